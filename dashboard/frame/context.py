"""Everything that one draw of a page works from. Each part is worked out when first asked for."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from dashboard.frame import choice
from dashboard.frame.page import Empty
from dashboard.frame.state import LATEST, State
from dashboard.ui.controls import link
from dashboard.workspace.workspace import Workspace
from qccore import satellites
from qccore.chains import inputs
from qccore.cycles import cycle_label, cycle_time
from qccore.engine.counts import count_reasons
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Chain
from qccore.engine.verdict import reason_names
from qccore.errors import Problem
from qccore.flags.origin import has_cmc_words
from qccore.loading.index import FileReport
from qccore.memo import Memo, memo_of
from qccore.monitor.duty import Duty
from qccore.observations import KIND_NOUNS, Entry
from qccore.profile import Profile
from qccore.progress import Progress
from qccore.text import in_words

T = TypeVar("T")


def once(work: Callable[["DrawContext"], T]) -> Callable[["DrawContext"], T]:
    """Make a function of the context run once in a draw, however many parts of the page call it."""

    @wraps(work)
    def remembered(ctx: "DrawContext") -> T:
        if work not in ctx.worked_out:
            ctx.worked_out[work] = work(ctx)
        return ctx.worked_out[work]

    return remembered


class DrawContext:
    """A state, and the data that it points to. `context["satellite"]` is a URL parameter."""

    def __init__(
        self,
        state: State,
        workspace: Workspace,
        entries: list[Entry],
        progress: Progress,
        uploaded: Sequence[FileReport] = (),
    ) -> None:
        self._reports = [*workspace.reports, *uploaded]
        self.state, self.workspace = state, workspace
        self.entries, self.progress = entries, progress
        self.profile, self.baseline = state.profile, state.baseline
        self.page = state.pages[state.page]
        self.view = self.page.views[state["view"]]
        self.cycle = choice.current_cycle(state, entries)
        if self.page.history and state["cycle"] == LATEST:
            self.cycle = workspace.newest_cycle() or self.cycle
        self.found = choice.current_entry(state, entries) if self.page.kinds else None
        self.worked_out: dict[Any, Any] = {}

    def __getitem__(self, key: str) -> Any:
        value = self.state[key]
        # A satellite that was chosen on another page has no thresholds here.
        foreign = key == "scope" and value is not None and self.found
        return None if foreign and value not in self.satellites else value

    def takes(self, key: str) -> bool:
        """Whether a parameter has an effect in this view."""
        return key in self.page.parameters and key not in self.view.ignores

    def get(self, key: str) -> Any:
        """A parameter's value; None where it has no effect."""
        return self[key] if self.takes(key) else None

    @property
    def is_what_if(self) -> bool:
        """Whether a setting differs from the baseline."""
        return self.profile != self.baseline

    @property
    def entry(self) -> Entry:
        """The dataset on show. Where there is none, the view is empty and says why."""
        if self.found is not None:
            return self.found
        nouns = in_words([f"{KIND_NOUNS[kind].split()[0]}s" for kind in self.page.kinds], "or")
        elsewhere = choice.of_kinds(self.entries, self.page.kinds)
        if not elsewhere or self.cycle is None:
            raise Empty(f"No {nouns} are loaded.", link("Add files", {"page": "files"}, "button"))
        now = cycle_time(self.cycle)
        cycle = min((e.key.cycle for e in elsewhere), key=lambda c: abs(cycle_time(c) - now))
        remedy = link(f"Go to {cycle_label(cycle)}", {"cycle": cycle}, "button")
        raise Empty(f"There are no {nouns} for {cycle_label(self.cycle)}.", remedy)

    @property
    @once
    def observations(self) -> xr.Dataset:
        """The observations on show: shared by all tabs, and read-only."""
        return self.open(self.entry)

    @property
    def positions(self) -> xr.Dataset:
        """Where the rows are, for a map."""
        if "lat" in self.observations and "lon" in self.observations:
            return self.observations
        nowhere = "row", np.full(len(self.verdict["reason"]), np.nan)
        return xr.Dataset({"lat": nowhere, "lon": nowhere})

    @property
    def noun(self) -> str:
        """What one of the observations is called."""
        return KIND_NOUNS[self.entry.key.kind]

    @property
    @once
    def satellites(self) -> dict[int, str]:
        """The satellites on show, by the names that the profile gives them."""
        key, given = self.entry.key, self.observations
        if key.kind == "radiance":
            return {key.satellite: satellites.name(key.satellite)} if key.satellite >= 0 else {}
        ids = self.cached("satellites", None, lambda: np.unique(given["satellite"].values))
        return {
            n: (key.kind == "amv" and self.profile[f"amv.satellites.{n}.name"])
            or satellites.name(n)
            for n in ids[ids >= 0].astype(int).tolist()
        }

    @property
    def has_flag_word(self) -> bool:
        """Whether the verdict's CMC flag word says anything: the rules or the file are CMC's."""
        system = self.profile.system
        return system == "cmc" or (system == "stored" and has_cmc_words(self.observations))

    @property
    def duty(self) -> Duty | None:
        """The history and alerts under the baseline. A profile from an upload has none."""
        served = self["profile"] in (*self.workspace.profiles(), self.workspace.baseline.name)
        return self.workspace.duty.under(self.baseline) if served else None

    def title(self, reason: str) -> str:
        """A reason in words."""
        return self.chain.title(reason)

    @property
    def chain(self) -> Chain:
        """The chain that checks them."""
        return self.inputs.chain

    @property
    @once
    def inputs(self) -> Inputs:
        """The observations under the tab's what-if, as `qccore.engine.describing` takes them."""
        return inputs(self.observations, self.profile)

    @property
    @once
    def baseline_inputs(self) -> Inputs:
        """The same under the baseline."""
        return inputs(self.observations, self.baseline)

    @property
    @once
    def verdict(self) -> xr.Dataset:
        """The verdict under the tab's what-if."""
        return self.run(self.observations, self.profile)

    @property
    @once
    def baseline_verdict(self) -> xr.Dataset:
        """The verdict under the baseline."""
        return self.run(self.observations, self.baseline)

    def column_counts(self, baseline: bool = False, satellite: int | None = None) -> np.ndarray:
        """The count by column and reason, whatever the filters: of all, or of one satellite."""
        verdict = self.baseline_verdict if baseline else self.verdict

        def count() -> np.ndarray:
            groups = None
            if satellite is not None and "satellite" in self.observations:
                groups = (self.observations["satellite"].values == satellite) - np.int16(1)
            return count_reasons(verdict, groups)[0]

        counts = self.cached("reason counts", (self.key(baseline), satellite), count, keep=8)
        return self.aligned(counts, verdict)

    def aligned(self, counts: np.ndarray, verdict: xr.Dataset) -> np.ndarray:
        """A verdict's counts by reason, under the what-if's reasons: its steps may be others."""
        codes = {name: code for code, name in enumerate(reason_names(verdict))}
        padded = np.pad(counts, ((0, 0), (0, 1)))
        return padded[:, [codes.get(name, -1) for name in self.chain.reasons]]

    def problems_of(self, entry: Entry) -> list[Problem]:
        """What was skipped of an entry's files."""
        files = set(entry.files)
        return [p for r in self._reports if r.problems and str(r.path) in files for p in r.problems]

    def key(self, baseline: bool = False) -> Hashable:
        """What a verdict depends on, as part of a key for `cached`."""
        profile = self.baseline if baseline else self.profile
        return profile, profile.file_stamps()

    def open(self, entry: Entry) -> xr.Dataset:
        """Any entry's observations."""
        if self.workspace.library.held(entry) is None:
            doing = "Simulating" if entry.key.simulated and not entry.files else "Loading"
            self.progress(0, 0, f"{doing} {entry.key.title}, {cycle_label(entry.key.cycle)}")
        return self.workspace.library.open(entry)

    def run(self, observations: xr.Dataset, profile: Profile) -> xr.Dataset:
        """Any verdict."""
        return self.workspace.library.verdict(observations, profile, self.progress)

    def cached(self, topic: str, key: Hashable, make: Callable[[], T], keep: int = 2) -> T:
        """Something worked out from the observations on show, shared with other tabs."""
        return self._memo.get(topic, key, make, keep)

    @property
    @once
    def _memo(self) -> Memo:
        return memo_of(self.observations)
