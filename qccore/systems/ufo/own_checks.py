"""The checks that UFO makes around any filters, and what steps say of how they ran."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from qccore.engine.conditions import Comparison, Condition
from qccore.engine.masks import Bits, both, either, negated, pack, union
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.running import walk_to
from qccore.engine.steps import Remark, Step
from qccore.profile import Profile
from qccore.radiances import quantities as radiance
from qccore.systems.ufo import state
from qccore.systems.ufo.configuration import POST
from qccore.systems.ufo.filters import Report
from qccore.systems.ufo.sources import Column
from qccore.systems.ufo.spaces import VARIABLES, Space

STAGES = "Pre filters", "Prior filters", "Post filters"
_FIRST, _LAST = "Before the filters", "Final check"


@quantity()
def reports(data: Inputs) -> Mapping[str, Report]:
    """By step, those of the filters so far."""
    return {}


def _walked(data: Inputs, profile: Profile) -> Mapping[str, Report]:
    return noted(data, lambda: walk_to(data.part())[reports])


def noted(data: Inputs, find: Callable[[], Mapping[str, Report]]) -> Mapping[str, Report]:
    """The reports of a whole run. A run leaves them, which spares the pages another."""
    return data.memo.get("ufo reports", (data.profile, data.profile.file_stamps()), find, keep=4)


def why_not(data: Inputs, step: Step) -> str | None:
    """Why a step is evaluated nowhere, which only a run can tell."""
    found = data.of_profile(_walked).get(step.name)
    return found.why if found and found.nowhere else None


class _Own(Condition):
    """One of UFO's own checks, from what gives each plane's failures and what it lacks."""

    def __init__(self, name: str, find: Callable[[Inputs], list[Column]]) -> None:
        def packed(data: Inputs) -> tuple[tuple[Bits, ...], Bits, Report]:
            planes = find(data)
            lacks = either(*(one.lacks for one in planes))
            fails = (pack(both(one.values, negated(one.lacks)), data.shape) for one in planes)
            why = " ".join(dict.fromkeys(s for one in planes for s in one.why if np.any(one.lacks)))
            return tuple(fails), pack(lacks, data.shape), Report(why, lacks is True, False)

        self.found = (Quantity(f"ufo {name}", packed),)

    def bits(self, data: Inputs) -> tuple[Bits, Bits]:
        planes, unknown, _ = data[self.found[0]]
        return union(planes), unknown

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        return iter(())


def _own(
    name: str, title: str, stage: str, meaning: str, code: int, find: Any, **more: Any
) -> Step:
    test = _Own(name, find)

    def marked(data: Inputs) -> tuple[state.Codes, ...]:
        planes = data[test.found[0]][0]
        if planes[1:] and np.array_equal(planes[0], planes[1]):
            planes = planes[:1] * 2
        return state.each(lambda old, bits: old.marked(bits, code), data[state.codes], planes)

    def reported(data: Inputs) -> Mapping[str, Report]:
        return {**data[reports], name: data[test.found[0]][2]}

    return Step(
        *(name, title, stage, meaning, test),
        assigns={state.codes: marked, reports: reported},
        why_not=why_not,
        explain=lambda data, at: Remark("", ""),
        **more,
    )


def _missing(data: Inputs, group: str, lacking: str) -> list[Column]:
    columns = (state.newest(data, group, name) for name in VARIABLES[data.kind.name])
    return [Column(np.isnan(one.values), one.lacks, one.why or (lacking,)) for one in columns]


def _no_error(data: Inputs) -> list[Column]:
    said = ("The data have no ObsError, and no filter assigns one to these observations.",)
    return [Column(np.isnan(one.values), one.lacks, one.why or said) for one in data[state.errors]]


@quantity("Final error")
def final_error(data: Inputs) -> np.ndarray:
    """The first variable's."""
    error = data[state.errors][0]
    return error.values if error.lacks is False else np.where(error.lacks, np.nan, error.values)


MISSING = _own(
    *("missing", "Missing value", _FIRST, "its observed value is missing", state.MISSING),
    lambda data: _missing(data, "obsvalue", "The data have no ObsValue."),
)
NO_HOFX = _own(
    *("forward_model", "H(x) failed", STAGES[POST], "it has no H(x)", state.NO_HOFX),
    lambda data: _missing(data, "hofx", "The data have no H(x)."),
)
NO_ERROR = _own(
    "no_error", "Missing error", _LAST, "no filter has given it an error", state.MISSING, _no_error
)


def outside(spaces: tuple[Space, ...]) -> list[Step]:
    """The steps that leave out what is in none of some spaces."""

    def unmatched(data: Inputs) -> Mask:
        return negated(either(*(data[space.rows] for space in spaces)))

    def unlisted(data: Inputs) -> Mask:
        own = (space for space in spaces if space.channels)
        return either(
            *(both(data[s.rows], ~np.isin(data[radiance.channel], s.channels)) for s in own)
        )

    rows = (
        ("no_space", "In no observation space", "no observation space is for it", unmatched),
        ("unlisted", "Channel not in the space", "the space does not list its channel", unlisted),
    )
    return [
        _own(
            *(name, title, _FIRST, meaning, state.OUTSIDE),
            lambda data, find=find: [Column(find(data))] * len(VARIABLES[data.kind.name]),
            applies=lambda data, find=find: bool(np.any(find(data))),
        )
        for name, title, meaning, find in rows
    ]
