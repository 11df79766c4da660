"""A tab's state: everything that its URL holds, validated."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from dashboard.frame.page import Page, Parameter
from dashboard.workspace.profiles import Offered
from qccore.cycles import cycle_time
from qccore.errors import ProfileError, SatqcError
from qccore.profile import Choice, FilePath, Integer, ListOf, Number, Profile, Text
from qccore.profile.registry import resolve
from qccore.profile.types import suggest, to_text
from qccore.systems.own_steps import STEPS

LATEST = "latest"
"""The cycle of a tab that follows the newest data."""
FRESH = "fresh"
"""The key of a change that first takes off all that the page was narrowed to."""
_LASTING = ("profile", "cycle", "data", "scope", "find", "projection")


class Cycle:
    """The type of a parameter that names a cycle."""

    def parse(self, value: Any) -> str:
        if value != LATEST:
            cycle_time(str(value))
        return str(value)

    def describe(self) -> str:
        return f"YYYYMMDDHH or {LATEST}"


COMMON = {
    "profile": Parameter(Text(80)),
    "cycle": Parameter(Cycle()),
    "data": Parameter(Text(200)),
    "scope": Parameter(Integer(0, 32767), cleared_by=("data",)),
    "find": Parameter(Text(80), cleared_by=("page",)),
    "projection": Parameter(
        Choice(("global", "pacific", "north", "south")), cleared_by=("page", "data")
    ),
    "zoom": Parameter(ListOf(Number(-1e4, 1e4), 4, 4), cleared_by=("page", "data", "projection")),
}


@dataclass(frozen=True)
class State:
    """A page, its view and parameters, and the tab's what-if."""

    pages: Mapping[str, Page]
    baseline: Profile
    profile: Profile
    page: str = ""
    """Empty until the data tell which page should open."""
    values: Mapping[str, Any] = field(default_factory=dict)
    following: bool = True
    """Whether the user has not picked a cycle. One that a link has set does not count."""
    offered: Callable[[], Offered] = field(default=dict, compare=False)
    """Gives the profiles that can be the baseline."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters that the current page takes."""
        if not self.page:
            return COMMON
        page = self.pages[self.page]
        view = Parameter(Choice(tuple(page.views)), next(iter(page.views)), ("page",))
        return {"view": view, **COMMON, **page.parameters}

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key, self.parameters[key].default)

    def changed(self, changes: Mapping[str, Any]) -> tuple["State", list[str]]:
        """The state after some changes, and what was wrong with those that were refused."""
        changes = {key: None if value == "" else value for key, value in changes.items()}
        state, problems = self, []
        for key in sorted(changes, key=lambda key: (key != "page", key != FRESH, key != "profile")):
            try:
                state = state._with(key, changes[key], changes.keys())
            except (SatqcError, ValueError) as error:
                named = isinstance(error, ProfileError)
                problems.append(str(error) if named else f"{key[:80]}: {error}"[:400])
        if state.baseline is not self.baseline:
            moved = self.profile.changes(self.baseline)
            if lost := [str(change) for change in moved if not state.baseline.declares(change.key)]:
                problems.append(
                    f"This profile has no such filter, so it drops {'; '.join(lost)}"[:400]
                )
        return state, problems

    def query(self) -> str:
        """The URL's query string."""
        pairs = [("page", self.page)] if self.page else []
        pairs += [(key, _spelt(self.values[key])) for key in self.parameters if key in self.values]
        own = dict(self.profile.given())
        for change in self.profile.changes(self.baseline):
            pairs.append((change.key, to_text(own[change.key]) if change.key in own else ""))
        return urlencode(pairs, safe=",:", quote_via=quote)

    def _with(self, key: str, value: Any, asked: Collection[str]) -> "State":
        if "." in key or key == STEPS.key:
            return self._with_setting(key, value, alone=len(asked) == 1)
        if key == FRESH:
            return replace(self, values={k: v for k, v in self.values.items() if k in _LASTING})
        if key == "page":
            return self._on_page(Choice(tuple(self.pages)).parse(value))
        parameters = self.parameters
        if key not in parameters:
            raise ValueError(f"this page has no such parameter{suggest(key, parameters)}")
        parsed = parameters[key].default if value is None else parameters[key].type.parse(value)
        if parsed == self[key]:
            return self
        stale = {
            key,
            *(k for k in self.values if key in parameters[k].cleared_by and k not in asked),
        }
        values = {k: v for k, v in self.values.items() if k not in stale}
        values |= {} if parsed == parameters[key].default else {key: parsed}
        picked = key == "cycle" and "page" not in asked
        following = parsed == LATEST if picked else self.following
        state = self._on_baseline(parsed) if key == "profile" else self
        return replace(state, values=values, following=following)

    def _on_baseline(self, name: str | None) -> "State":
        """The what-if's changes go along, but for those of filters that it does not have."""
        offered = self.offered()
        baseline = offered.get(name) or offered.get(None)
        if isinstance(baseline, Path):
            baseline = Profile.load(baseline).named(str(name))
        if baseline is None or name not in (*offered, baseline.name):
            raise ValueError(
                f"none is called {name!r}{suggest(str(name), [*filter(None, offered)])}"
            )
        own = dict(self.profile.given())
        moved = {change.key: own.get(change.key) for change in self.profile.changes(self.baseline)}
        declared = {key: value for key, value in moved.items() if baseline.declares(key)}
        return replace(self, baseline=baseline, profile=baseline.set(declared))

    def _on_page(self, page: str) -> "State":
        if page == self.page:
            return self
        state = replace(self, page=page, values={})
        before, after = self.parameters, state.parameters
        values = {
            key: value
            for key, value in self.values.items()
            if after.get(key) is before[key]
            and not (self.page and "page" in before[key].cleared_by)
        }
        if self.page and self.pages[page].history and self.following:
            values["cycle"] = LATEST  # Else every later alarm would be missed.
        return replace(state, values=values)

    def _with_setting(self, key: str, value: Any, alone: bool) -> "State":
        key, setting, overrides = resolve(key)
        if isinstance(setting.type, FilePath):
            raise ProfileError(f"{key} names a file, which only the server's profile can do")
        profile = self.profile.set({key: value})
        # A satellite moved back to the others' value follows them again. Among other changes, as
        # in a URL, the others' value may be yet to come.
        if (
            alone
            and overrides
            and profile[key] == profile[overrides]
            and key not in dict(self.baseline.given())
        ):
            profile = profile.set({key: None})
        if alone and setting.from_files and key not in dict(self.baseline.given()):
            unset = profile.set({key: None})  # Back at the value in the centre's file.
            profile = unset if unset.in_force(key) == profile[key] else profile
        return replace(self, profile=profile)


def _spelt(value: Any) -> str:
    return ",".join(map(to_text, value)) if isinstance(value, tuple) else to_text(value)
