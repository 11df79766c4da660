"""Declaring a chain's thresholds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qccore.engine.quantities import Inputs
from qccore.profile import Number, Origin, Setting, Switch


@dataclass(frozen=True)
class Section:
    """Makes the settings of one section of a profile. One satellite can override each."""

    name: str
    origin: Origin

    def number(
        self,
        key: str,
        label: str,
        meaning: str,
        default: float,
        span: tuple[float, float, float],
        unit: str = "",
        **more: Any,
    ) -> Setting:
        """A threshold. `span` is its lowest value, its highest, and a slider's step."""
        key, kind = f"{self.name}.{key}", Number(*span)
        return Setting(key, label, meaning, kind, default, unit, self.origin, True, **more)

    def switch(self, step: str, label: str, meaning: str) -> Setting:
        """The switch of one step."""
        key = f"{self.name}.{step}.enabled"
        return Setting(key, label, meaning, Switch(), True, "", self.origin, True)


def limit(data: Inputs, setting: Setting) -> Any:
    """A setting in float32 like the data, so that a value typed on a limit is exactly on it."""
    return np.float32(data[setting])
