"""Declaring GSI's clauses: the winds that each is for, and its numbers as settings."""

from collections.abc import Callable
from typing import Any

from qccore.engine.conditions import Condition, Is
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Step
from qccore.profile import Origin, Setting
from qccore.radiances.limits import Section
from qccore.winds.gsi_types import FIRST_GOES_R, among, pairs

Choice = Callable[[int, int], bool]
"""Tells winds by their type and satellite."""
_SECTION = Section("gsi", Origin.GSI)
_NESDIS = (240, 245, 246, 247, 251)
PRESSURE, PER_CENT = (0, 1100, 1), (0, 101, 1)


def types(*wanted: int) -> Choice:
    """Some types, from any satellite."""
    return lambda kind, satellite: kind in wanted


def goes_r(*wanted: int) -> Choice:
    """Some or all of NESDIS's types, from GOES-16 and later."""
    return lambda kind, satellite: kind in (wanted or _NESDIS) and satellite >= FIRST_GOES_R


def legacy_goes(*wanted: int) -> Choice:
    """Likewise from the earlier ones."""
    return lambda kind, satellite: kind in (wanted or _NESDIS) and 0 <= satellite < FIRST_GOES_R


def every(kind: int, satellite: int) -> bool:
    """All winds."""
    return True


EUMETSAT, JMA, GOES_R = types(243, 253, 254), types(242, 250, 252), goes_r()


def only(choice: Choice) -> Condition:
    """The selection of some winds."""
    return Is(among(choice))


def limit(
    choice: Choice, key: str, label: str, default: float, span: Any, unit: str = "", **more: Any
) -> Setting:
    """A number of GSI's source. It is offered where the data have the winds that it is for."""

    def instances(
        data: Inputs, setting: Setting, satellite: int | None, _: object
    ) -> list[Setting]:
        present = (pair for pair in data[pairs][0] if satellite in (None, pair[1]))
        return [setting] if any(choice(*pair) for pair in present) else []

    meaning = more.pop("meaning", label)
    return _SECTION.number(key, label, meaning, default, span, unit, instances=instances, **more)


def step(name: str, title: str, stage: str, meaning: str, test: Condition, **more: Any) -> Step:
    """A step with its switch."""
    switch = _SECTION.switch(name, f"Check: {title}", "Whether this step runs")
    return Step(name, title, stage, meaning, test, switch=switch, **more)
