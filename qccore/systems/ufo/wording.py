"""JEDI's names in words, with their units and the ranges of their sliders."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from qccore.profile import Setting

Values = Callable[[Setting], Any]
"""Gives a setting's value, so that a title can follow a slider."""
Words = Callable[[Values], str]


class Term(NamedTuple):
    """What a variable or a function is called."""

    title: str = ""
    unit: str = ""
    span: tuple[float, float, float] | None = None
    is_test: bool = False
    """Whether it only says yes or no, so that a limit on it tells the reader nothing."""

    def amount(self, *numbers: float) -> str:
        """A number, or a range of two, with the unit that people use."""
        scale, unit = (0.01, "hPa") if self.unit == "Pa" else (1, self.unit)
        said = [f"{float(f'{n * scale:.4g}'):g}".replace("-", "−") for n in numbers]
        return (" to " if numbers[0] < 0 else "–").join(said) + " " * (unit not in "°%") + unit


PLAIN = Term()
_PRESSURE, _SHARE, _PER_CENT = (0, 110_000, 100), (0, 1, 0.01), (0, 101, 1)
SPEED, KELVIN = Term("speed", "m/s", (0, 200, 0.5)), Term("temperature", "K", (50, 600, 1))
_TERMS = {
    "pressure": Term("pressure", "Pa", _PRESSURE),
    "surfacepressure": Term("surface pressure", "Pa", _PRESSURE),
    "tropopausepressure": Term("tropopause", "Pa", _PRESSURE),
    "latitude": Term("latitude", "°", (-90, 90, 1)),
    "longitude": Term("longitude", "°", (-180, 360, 1)),
    "satellitezenithangle": Term("zenith angle", "°", (0, 90, 0.5)),
    "sensorzenithangle": Term("zenith angle", "°", (0, 90, 0.5)),
    "solarzenithangle": Term("solar zenith angle", "°", (0, 180, 1)),
    "qiwithoutforecast": Term("QI", "%", _PER_CENT),
    "qiwithforecast": Term("QI with forecast", "%", _PER_CENT),
    "coefficientofvariation": Term("tracking variation", "", _SHARE),
    "waterareafraction": Term("water fraction", "", _SHARE),
    "landareafraction": Term("land fraction", "", _SHARE),
    "satelliteidentifier": Term("satellite"),
    "windcomputationmethod": Term("method"),
    "sensorscanposition": Term("scan position"),
    "brightnesstemperaturejacobiansurfacetemperature": Term("skin Jacobian", "", _SHARE),
    "obstype": Term("type"),
    "preqc": Term("PreQC mark"),
    "preuseflag": Term("use flag"),
}
_OBSERVED = {
    "windeastward": Term("u", "m/s", (-200, 200, 1)),
    "windnorthward": Term("v", "m/s", (-200, 200, 1)),
    "windspeed": SPEED,
    "brightnesstemperature": KELVIN,
}


def term(group: str, name: str, written: str) -> Term:
    """The term for a variable: by its plain names, else made from its name as it is written."""
    if group == "obsvalue" and name in _OBSERVED:
        return _OBSERVED[name]
    return _TERMS.get(group) or _TERMS.get(name) or Term(spaced(written))


def spaced(name: str) -> str:
    """A name in camel case, or with underscores, as words. Abbreviations keep their capitals."""
    words = re.findall(r"AMSUA|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+", name[:80])
    return " ".join(word if word.isupper() else word.lower() for word in words) or "value"


def capital(text: str) -> str:
    """With a first capital, and the other letters as they are."""
    return text[:1].upper() + text[1:]


def listed(ranges: Iterable[tuple[int, int]], dash: str = "–") -> str:
    """Ranges of whole numbers: "240, 245–247"."""
    return ", ".join(str(a) if a == b else f"{a}{dash}{b}" for a, b in ranges)


def channels_in_words(channels: tuple[int, ...]) -> str:
    """Some channels, or else how many."""
    among = set(channels)
    firsts, lasts = ([n for n in channels if n + step not in among] for step in (-1, 1))
    if len(firsts) > 3:
        return f"{len(channels):,} channels"
    return f"channel{'s' * (len(channels) > 1)} {listed(zip(firsts, lasts, strict=True))}"
