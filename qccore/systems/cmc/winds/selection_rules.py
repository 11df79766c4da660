"""Selection rules, which block the winds that they match or set their quality threshold."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qccore import satellites
from qccore.engine.conditions import Condition, selection
from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.profile import Choice, Integer, ListOf, Number, Record, Setting, Switch, Text
from qccore.profile.codes import Methods, SatelliteId
from qccore.profile.types import Fields
from qccore.winds import quantities as wind
from qccore.winds.satellites import PER_CENT


class Rule(Record):
    """A selection and one action."""

    def parse(self, value: Any) -> Fields:
        fields = super().parse(value)
        if fields.get("block", False) == ("quality" in fields):
            raise ValueError("a rule needs either block = true or a quality threshold, not both")
        if fields.get("method") == ():
            raise ValueError("method: the list is empty")
        return fields


RULE = Rule(
    {
        "satellite": ListOf(SatelliteId(), 1, 200),
        "producer": ListOf(Integer(0, satellites.MAX_ID), 1, 20),
        "method": Methods(),
        "surface": Choice(("land", "sea")),
        "wavelength": ListOf(Number(0, 100), 2, 2, ascending=True),
        "pressure": ListOf(Number(0, 1100), 2, 2, ascending=True),
        "latitude": ListOf(Number(-90, 90), 2, 2, ascending=True),
        "block": Switch(),
        "quality": PER_CENT,
        "note": Text(200),
    }
)
RULES = Setting(
    "amv.rules",
    "Selection rules",
    "Each blocks the winds that it selects or sets their quality threshold; the last match wins",
    ListOf(RULE, longest=500),
    (),
)


def _selection(rule: Mapping[str, Any]) -> Condition:
    wanted = {**rule, "surface": (rule["surface"],)} if "surface" in rule else rule
    return selection({one: wanted[one.name] for one in wind.NAMED if one.name in wanted})


@quantity()
def deciding_rule(data: Inputs) -> np.ndarray | int:
    """The number, from 1, of the last rule to match each wind; 0 if none does."""
    if not data[RULES]:
        return 0
    number = np.zeros(data.shape, np.uint16)
    for n, rule in enumerate(data[RULES], 1):
        np.maximum(number, _selection(rule).holds(data) * np.uint16(n), out=number)
    return number


@quantity("Blocked by a rule")
def blocked_by_rule(data: Inputs) -> Mask:
    return np.array([False, *(rule.get("block", False) for rule in data[RULES])])[
        data[deciding_rule]
    ]


def count_matches(data: Inputs) -> list[int]:
    """How many winds each rule matches, whether or not a later rule does too."""
    matching = (np.broadcast_to(_selection(rule).holds(data), data.shape) for rule in data[RULES])
    return [int(np.count_nonzero(mask)) for mask in matching]


@quantity()
def notices(data: Inputs) -> list[str]:
    """A sentence for each rule that cannot be evaluated on some of its winds."""
    lines = []
    for number, rule in enumerate(data[RULES], 1):
        own = _selection({"satellite": rule["satellite"]} if "satellite" in rule else {})
        for one in (wind.producer, wind.method, wind.wavelength):
            if one.name in rule and np.any(both(own.holds(data), negated(data.known(one)))):
                winds = f"the winds that have no {one.name}"
                lines.append(f"Selection rule {number} is not evaluated on {winds}.")
    return lines
