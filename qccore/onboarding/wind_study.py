"""All that onboarding asks of one cycle's winds, as sums that add up over cycles."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from qccore.chains import run
from qccore.cycles import cycle_time
from qccore.engine.counts import count_not_evaluated, count_reasons
from qccore.engine.verdict import reason_names
from qccore.memo import memo_of
from qccore.onboarding.collocation import collocate
from qccore.onboarding.signs import Sign
from qccore.onboarding.study_setup import StudySetup, wind_counts, winds_of
from qccore.onboarding.volume import Match, Volume, closest, passes_first_checks, volume
from qccore.onboarding.wind_signs import Expectation, vectors, wind_signs
from qccore.onboarding.wind_sums import Pairs, WindSums, bias_grids, coverage, pairs, wind_sums
from qccore.tuning.compare import Sides, compare, selections
from qccore.tuning.figures import background_of
from qccore.winds.columns import derived
from qccore.winds.satellites import geostationary, longitude, member


class Side(NamedTuple):
    """One satellite, judged as if it were active."""

    cycles: list[str]
    """Those that have winds of it."""
    received: WindSums
    passing: WindSums
    """Those that pass the setup's `first_checks`."""
    coverage: np.ndarray
    reasons: dict[str, int]
    unchecked: dict[str, int]
    """For each check, how many winds reached it without its input."""


class Activation(NamedTuple):
    """The winds kept with the newcomer active, against those kept without it."""

    whole: Sides
    by_satellite: dict[int, Sides]
    gained: np.ndarray
    """Counts on the grid, as are the lost."""
    lost: np.ndarray
    backgrounds: frozenset[str]


class WindStudy(NamedTuple):
    """A part is None where the satellite that it needs has no winds."""

    cycles: list[str]
    newcomer: Side | None
    reference: Side | None
    signs: list[Sign]
    bias: dict[int, np.ndarray] | None = None
    volume: Volume | None = None
    activation: Activation | None = None
    all_pairs: Pairs | None = None
    passing_pairs: Pairs | None = None
    """The pairs of which both winds pass them."""

    @property
    def match(self) -> Match | None:
        """The threshold that matches the volume, as a mean over each satellite's own cycles."""
        if not (self.volume and self.newcomer and self.reference and self.reference.passing.number):
            return None
        target = self.reference.passing.number / len(self.reference.cycles)
        return closest(self.volume.passing / len(self.newcomer.cycles), target)


def study_winds(
    winds: xr.Dataset | None, others: xr.Dataset | None, setup: StudySetup
) -> WindStudy:
    """Study the newcomer in `winds` and the reference in `others`, which are often the same."""
    cycles = {str(data.attrs["cycle"]) for data in (winds, others) if data is not None}
    study = WindStudy(sorted(cycles), None, None, [])
    if (
        others is not None
        and setup.reference is not None
        and setup.reference in wind_counts(others)
    ):
        reference, others_pass = _side(others, setup.reference, setup)
        study = study._replace(reference=reference)
    if winds is None or setup.newcomer not in wind_counts(winds):
        return study
    newcomer, passing = _side(winds, setup.newcomer, setup)
    own, memo = winds_of(winds, setup.newcomer), memo_of(winds)
    collocated = pairing = None
    if others is not None and setup.reference is not None and study.reference:
        theirs = winds_of(others, setup.reference)
        # The other Dataset's memo stands for it: it lasts as long, and holds no reference to it.
        pairing = (
            setup.newcomer,
            setup.reference,
            setup.limits,
            None if others is winds else memo_of(others),
        )
        rows, partners = memo.get(
            "onboarding.pairs", pairing, lambda: collocate(winds, own, others, theirs, setup.limits)
        )
        both = passing[rows] & others_pass[partners]
        study = study._replace(
            all_pairs=pairs(winds, rows, others, partners),
            passing_pairs=pairs(winds, rows[both], others, partners[both]),
        )
        name = f"collocated winds of {setup.names[1]}"
        collocated = Expectation(name, vectors(winds, rows), vectors(others, partners))
    orbit = (
        geostationary(member(setup.profile, setup.newcomer)),
        longitude(setup.profile, setup.newcomer, cycle_time(study.cycles[0])),
    )
    signs = memo.get(
        "onboarding.signs",
        (setup.newcomer, setup.names[1], orbit, pairing),
        lambda: wind_signs(winds, np.flatnonzero(own), *orbit, collocated),
    )
    return study._replace(
        newcomer=newcomer,
        signs=signs,
        bias=memo.get("onboarding.bias", setup.newcomer, lambda: bias_grids(winds, own)),
        volume=volume(winds, setup),
        activation=activation(winds, setup),
    )


def activation(winds: xr.Dataset, setup: StudySetup) -> Activation:
    """What activating the newcomer does, with any change to the reference's status."""
    without: dict[str, Any] = {setup.status_key(setup.newcomer): "monitored"}
    if not setup.has_status:
        block = {"satellite": setup.newcomer, "block": True}
        without = {"amv.rules": [*setup.profile["amv.rules"], block]}
    elif setup.reference is not None:
        without[setup.status_key(setup.reference)] = setup.status(setup.reference, baseline=True)
    before, after = (
        run(winds, setup.profile.set(without)),
        run(winds, setup.with_active(setup.newcomer)),
    )
    columns = derived(winds)
    ids = columns.satellites.tolist()
    comparison = compare(winds, before, after, None, columns.satellite_index, len(ids))
    gained, lost = selections(before, after)[2:]
    return Activation(
        comparison.whole,
        dict(zip(ids, comparison.parts, strict=True)),
        coverage(winds, gained),
        coverage(winds, lost),
        frozenset([background_of(winds)]) - {""},
    )


def _side(winds: xr.Dataset, satellite: int, setup: StudySetup) -> tuple[Side, np.ndarray]:
    """A satellite's side, and whether each wind of the Dataset passes the first checks."""
    own = winds_of(winds, satellite)
    verdict = run(winds, setup.with_active(setup.newcomer, satellite))
    passing, names = passes_first_checks(winds, verdict, setup), reason_names(verdict)
    mine = verdict[["reason", "evaluated"]].isel(obs=np.flatnonzero(own))
    received, cells = memo_of(winds).get(
        "onboarding.received", satellite, lambda: (wind_sums(winds, own), coverage(winds, own)), 4
    )
    reasons = dict(zip(names, count_reasons(mine)[0, 0].tolist(), strict=True))
    unchecked = dict(zip(names[1:], count_not_evaluated(mine)[0].tolist(), strict=True))
    cycles, passed = [str(winds.attrs["cycle"])], wind_sums(winds, own & passing)
    return Side(cycles, received, passed, cells, reasons, unchecked), passing
