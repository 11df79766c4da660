"""Plots, maps and tables as plain data, so that the page and the report show the same."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dashboard.plots import palette
from dashboard.plots.marks import Mark
from qccore.loading.inventory import Inventory
from qccore.onboarding.case import Case
from qccore.onboarding.pooling import Study
from qccore.onboarding.signs import worst
from qccore.onboarding.wind_study import WindStudy

NEWCOMER, REFERENCE = "#aa4499", "#56b4e9"
_BOTH = "#ddcc77"
_NO_MEAN = re.compile(r"satellite|producer|method|direction|.*_(kind|type)|.*flags.*")
"""Codes, flag words and compass directions, whose arithmetic mean says nothing."""


class Plot(NamedTuple):
    """A chart. With no marks, `hint` says why."""

    title: str
    marks: Sequence[Mark]
    hint: str
    x_label: str = ""
    y_label: str = ""
    downward: bool = False


class Table(NamedTuple):
    """A table. With no rows, `hint` says why."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    hint: str = ""


class Areas(NamedTuple):
    """A map of the grid: code n has the nth colour, and 0 is empty."""

    title: str
    codes: np.ndarray
    colours: Mapping[str, str]


def sides(study: Study, case: Case) -> list[tuple[str, str, Any]]:
    """The name, colour and side of the newcomer and of the reference, if they have data."""
    both = zip(case.names, (NEWCOMER, REFERENCE), (study.newcomer, study.reference), strict=True)
    return [(name, colour, side) for name, colour, side in both if side is not None]


def no_reference(study: Study, case: Case) -> str:
    """Why there is nothing to compare with."""
    if case.reference is None:
        what = (
            "winds of another satellite"
            if case.kind == "amv"
            else "data of this instrument on another satellite"
        )
        return f"There is no reference: no {what} are loaded for its cycles."
    return f"{case.names[1]} has no data here. Pool more cycles, or choose another reference."


def coverage(study: Study, case: Case) -> Areas:
    """The cells that either satellite covers."""
    assert study.newcomer is not None
    own, name = study.newcomer.coverage > 0, case.names[0]
    if study.reference is None:
        return Areas("Coverage", own.astype(np.uint8), {name: NEWCOMER})
    codes = (study.reference.coverage > 0) + 2 * own
    colours = {f"{case.names[1]} only": REFERENCE, f"{name} only": NEWCOMER, "both": _BOTH}
    return Areas("Coverage", codes.astype(np.uint8), colours)


def changed_cells(study: Study) -> Areas:
    """The cells that have more kept observations, or fewer, once the newcomer is active."""
    if not isinstance(study, WindStudy):
        assert study.newcomer is not None
        added = study.newcomer.kept_coverage > 0
        return Areas("Views that add radiances", added.astype(np.uint8), {"gained": palette.GAINED})
    assert study.activation is not None
    gained, lost = study.activation.gained, study.activation.lost
    codes = np.select([lost > gained, gained > lost, gained > 0], [3, 2, 1]).astype(np.uint8)
    colours = {"replaced": palette.BASELINE, "gained": palette.GAINED, "lost": palette.LOST}
    return Areas("Gained and lost", codes, colours)


def signs(study: Study) -> Table:
    """Each sign of wrong decoding, with its evidence."""
    rows = [sign[:3] for sign in worst(study.signs)]
    return Table("Signs of wrong decoding", ("sign", "outcome", "evidence"), rows)


def fields(found: Inventory | None, cycle: str) -> Table:
    """The newcomer's variables in one cycle."""
    header = ("field", "unit", "least", "greatest", "mean", "missing (%)")
    if found is None:
        return Table("Fields", header, [], f"It has no data at {cycle}.")
    rows = []
    for field in found.fields:
        ends = [
            end if end is None or end % 1 else int(end) for end in (field.minimum, field.maximum)
        ]
        name = field.name + " (sampled)" * field.sampled
        mean = None if _NO_MEAN.fullmatch(field.name) else field.mean
        rows.append((name, field.unit, *ends, mean, 100 * field.missing))
    times = [time[:16].replace("T", " ") for time in (found.first_time, found.last_time) if time]
    span = f", observed {' to '.join(dict.fromkeys(times))} UTC" if times else ""
    return Table("Fields", header, rows, f"The cycle of {cycle}{span}.")


def reasons(study: Study, case: Case) -> Table:
    """What the chain does with each satellite's observations if it is active."""
    both = sides(study, case)
    header = ["reason", *(text for name, *_ in both for text in (name, "%"))]
    totals = [sum(side.reasons.values()) or 1 for *_, side in both]
    rows = []
    for reason in both[0][2].reasons:
        counts = [side.reasons.get(reason, 0) for *_, side in both]
        if any(counts) or reason == "kept":
            shares = zip(counts, totals, strict=True)
            rows.append([reason, *(cell for n, total in shares for cell in (n, 100 * n / total))])
    return Table("By reason, if active", header, rows)
