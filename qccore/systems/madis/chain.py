"""The sounding chain: MADIS's validity and consistency checks, and its two lists."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Rule, yes_or_no
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.running import failing, passing
from qccore.engine.steps import Action, Chain, Outputs, Step
from qccore.flags.tables import MADIS
from qccore.profile import Number, Origin, Profile, Setting
from qccore.soundings import kind as level
from qccore.soundings.columns import column
from qccore.soundings.derived import derived_variables
from qccore.soundings.descriptors import VARIABLES
from qccore.soundings.lists import ACCEPT_LIST, REJECT_LIST, Lists, listed, read_lists
from qccore.soundings.validity import HIGHEST, LOWEST, MARGIN, SLACK, limits_for
from qccore.systems.madis.report import report
from qccore.text import counted

DEWPOINT_EXCESS = Setting(
    "sounding.max_dewpoint_excess",
    "Dewpoint above temperature",
    "A dewpoint fails where it exceeds the temperature by more than this.",
    Number(0, 10, 0.1),
    0,
    "K",
    Origin.MADIS,
    per_satellite=True,
)

_MASTER, _VALIDITY, _CONSISTENCY = (np.uint16(MADIS.mask(bit)) for bit in MADIS.bits)


def _lists(data: Inputs, profile: Profile) -> Lists:
    return read_lists(profile)


def _not_on(which: str) -> Rule:
    def unlisted(data: Inputs) -> Iterator[Comparison]:
        named = listed(getattr(data.of_profile(_lists), which), data[level.satellite][:, 0])
        yield Comparison("Listed", "", named, "", None, named, data[level.present], names=yes_or_no)

    return Rule(unlisted)


@quantity()
def _limits(data: Inputs) -> tuple[np.ndarray, ...]:
    place = column(data.observations, "pressure"), data[level.satellite][:, 0]
    return tuple(end[:, None] for end in limits_for(*place, data.profile))


@quantity()
def _valid(data: Inputs) -> np.ndarray:
    values, (lowest, highest) = data[level.values], data[_limits]
    return (values >= lowest - SLACK) & (values <= highest + SLACK)


@quantity()
def _paired(data: Inputs) -> np.ndarray:
    return data[_valid].all(axis=1, keepdims=True)


def _within_limits(data: Inputs) -> Iterator[Comparison]:
    for relation, end in zip(("at least", "at most"), data[_limits], strict=True):
        invalid, present = ~data[_valid], data[level.present]
        yield Comparison("Value", "K", data[level.values], relation, end, invalid, present)


def _consistent(data: Inputs) -> Iterator[Comparison]:
    """Only the dewpoint fails."""
    values, greatest = data[level.values], data[level.values][:, :1] + data[DEWPOINT_EXCESS]
    above = (values > greatest + SLACK) & (data[level.variable] == 1)
    yield Comparison("Dewpoint", "K", values[:, 1:], "at most", greatest, above, data[_paired])


# The reject list overrides the checks, so it comes first and gives the reason.
BLOCKED = Step(
    "blocked",
    "Reject list",
    "Lists",
    "it is on the reject list",
    _not_on("reject"),
    also=(REJECT_LIST,),
)
VALIDITY = Step(
    "validity",
    "Validity limits",
    "Validity",
    "the value is outside the limits for its pressure",
    Rule(_within_limits),
    also=(MARGIN, LOWEST, HIGHEST),
)
CONSISTENCY = Step(
    "consistency",
    "Dewpoint against temperature",
    "Consistency",
    "the dewpoint is above the temperature",
    Rule(_consistent),
    also=(DEWPOINT_EXCESS,),
    requires=("temperature", level.MOISTURE),
)
ACCEPTED = Step(
    "accepted",
    "Accept list",
    "Lists",
    "it is on the accept list",
    _not_on("accept"),
    action=Action.ACCEPT,
    also=(ACCEPT_LIST,),
)


def _outputs(data: Inputs) -> Outputs:
    present, kept, paired = data[level.present], data[passing], data[_paired]
    accepted, blocked, invalid, inconsistent = (
        failing(data, [step]) for step in (ACCEPTED, BLOCKED, VALIDITY, CONSISTENCY)
    )
    outcomes = [~present, accepted, blocked, invalid, inconsistent, ~kept, paired]
    qc = {
        "dd": np.select(outcomes, list("ZGBXQBS"), "C"),
        "qca": present * (_MASTER | _VALIDITY) | paired * _CONSISTENCY,
        "qcr": invalid * (_MASTER | _VALIDITY) | inconsistent * (_MASTER | _CONSISTENCY),
    }
    primary = {
        f"{variable}_{word}": ("obs", qc[word][:, n])
        for n, variable in enumerate(VARIABLES)
        for word in qc
    }
    derived = derived_variables(column(data.observations, "pressure"), data[level.values], kept, qc)
    unplaced = int(np.count_nonzero(present & np.isnan(data[_limits][0])))
    notice = f"{counted(unplaced, 'value')} failed validity for want of a possible pressure."
    return Outputs(primary | derived | {"variable": list(VARIABLES)}, [notice] if unplaced else [])


CHAIN = Chain(
    "sounding",
    level.SOUNDINGS,
    (BLOCKED, VALIDITY, CONSISTENCY, ACCEPTED),
    _outputs,
    report,
    own_steps_before={Action.REJECT: "accepted", Action.MONITOR: "accepted"},
)
