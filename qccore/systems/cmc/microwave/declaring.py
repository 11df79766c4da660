"""How a step of the microwave chain is declared."""

from collections.abc import Callable
from typing import Any

from qccore.engine.describing import lacking, no_data
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Step
from qccore.systems.cmc.microwave.quantities import MIDAS, option


def microwave_step(
    name: str,
    *fields: Any,
    switch: tuple[str, str],
    lacks: Callable[[Inputs], list[str]] = lambda data: [],
    **more: Any,
) -> Step:
    """A step that an instrument can skip, with its switch's label and meaning.

    `lacks` names what it needs beside its variables.
    """
    usual: dict[str, Any] = {
        "switch": MIDAS.switch(name, *switch),
        "flag_bits": (7, 9),
        "applies": lambda data: name not in option(data, "skip", ()),
        "why_not": lambda data, step: no_data(lacking(data, step.needs) + lacks(data)),
    }
    return Step(name, *fields, **usual | more)
