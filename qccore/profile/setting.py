"""How a setting is declared. Sliders, `--set`, validation and the docs' table all come from it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from qccore.profile.types import ValueType


class Origin(Enum):
    """Whose number a default is."""

    CMC = "CMC's documents"
    MIDAS = "CMC's published system, MIDAS"
    GSI = "NOAA's GSI"
    JEDI = "the JEDI configuration"
    MADIS = "NOAA's MADIS"
    SATQC = "satqc's own choice"

    @property
    def mark(self) -> str:
        """The sign that follows a value which the agency's own document does not give."""
        return {Origin.MIDAS: "‡", Origin.SATQC: "†"}.get(self, "")


@dataclass(frozen=True, eq=False)
class Setting:
    """One typed setting."""

    key: str
    """Dotted. It may hold the placeholders {satellite}, {instrument} and {channel}."""
    label: str
    """A few words for its control."""
    meaning: str
    """One line."""
    type: ValueType
    default: Any
    """None where there is no value until a profile gives one."""
    unit: str = ""
    origin: Origin = Origin.SATQC
    per_satellite: bool = False
    """Whether `<section>.satellites.<id>.<rest of the key>` overrides it for one satellite."""
    applies: Callable[[Any], bool] | None = None
    """Tells the satellites that it holds for, unless it holds for all."""
    only_if: "tuple[Setting, Any] | None" = None
    """Another setting, and the value without which this one has no effect."""
    often_tuned: bool = False
    instances: "Callable[[Any, Setting, int | None, int | None], list[Setting]] | None" = None
    """Gives it as it bears on some inputs, satellite and channel: never, once, or by type."""
    from_files: Callable[[Any, str], Any] | None = None
    """Gives the value that a profile's files hold for one of its keys, or None."""

    declared: "Callable[[Any, str], Setting] | None" = None
    """Gives the setting of one of its keys, where it is a profile's files that declare those."""
    entries: "tuple[Setting, ...]" = ()
    """For a list, the setting of each item. A profile holds those, and not the list."""

    def __post_init__(self) -> None:
        if self.default is not None:
            object.__setattr__(self, "default", self.type.parse(self.default))


def satellite_key(key: str, satellite: int | str) -> str:
    """The key that overrides `key` for one satellite."""
    section, rest = key.split(".", 1)
    return f"{section}.satellites.{satellite}.{rest}"
