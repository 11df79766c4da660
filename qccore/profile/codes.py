"""Types of value for codes that people may write as names."""

from typing import Any

from qccore import instruments, satellites
from qccore.profile.types import Integer, ListOf, suggest

METHOD_NAMES = {"infrared": (1,), "visible": (2,), "vapour": (3, 5, 7)}


class SatelliteId:
    """A WMO id, which may be given as a name."""

    def parse(self, value: Any) -> int:
        number = satellites.identify(str(value))
        if number is None:
            names = [entry.name for entry in satellites.catalogue().values()]
            raise ValueError(f"unknown satellite {value!r}{suggest(str(value), names)}")
        return number

    def describe(self) -> str:
        return "a satellite's WMO id or name"


class InstrumentKey:
    """An instrument, in any usual spelling."""

    def parse(self, value: Any) -> str:
        if (key := instruments.identify(str(value))) is None:
            known = instruments.known_instruments()
            raise ValueError(f"unknown instrument {value!r}{suggest(str(value).lower(), known)}")
        return key

    def describe(self) -> str:
        return "an instrument's name"


class Methods:
    """Codes of WMO table 0-02-023, which may be given as infrared, visible or vapour."""

    def parse(self, value: Any) -> tuple[int, ...]:
        return tuple(sorted({code for codes in ListOf(_Method()).parse(value) for code in codes}))

    def describe(self) -> str:
        return "a list of method codes (0 to 15), or infrared, visible, vapour"


class _Method(Methods):
    def parse(self, value: Any) -> tuple[int, ...]:
        word = str(value).strip().lower().replace("vapor", "vapour")
        if word[:1].isalpha() and word not in METHOD_NAMES:
            raise ValueError(f"{value!r} is not a code, nor one of {', '.join(METHOD_NAMES)}")
        return METHOD_NAMES.get(word) or (Integer(0, 15).parse(value),)
