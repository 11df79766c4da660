"""The quantities of winds. Each is held as precisely as the file gives it, and no more."""

from typing import Any

import numpy as np

from qccore import geography, satellites
from qccore.engine.quantities import Inputs, Quantity, quantity
from qccore.profile import Integer, ListOf
from qccore.profile.codes import Methods, SatelliteId
from qccore.winds.columns import METHODS, Derived, is_possible
from qccore.winds.priority import Places

_INDICATORS = ("qi1", "qi2", "rff")
_VECTORS = ("speed", "direction", "u", "v", "u_background", "v_background", "background_error")
_COMPARED = ("lat", "lon", "pressure", "zenith", "wavelength", *_INDICATORS, *_VECTORS)
_BACKGROUND = ("u_background", "v_background")
_PER_CENT = (0, 101, 1)


def columns(data: Inputs) -> Derived:
    """The Dataset's own columns."""
    return Derived(data.observations, data.memo)


@quantity()
def precision(data: Inputs) -> dict[str, Any]:
    """The floating type of each column; under "real" the finest, in which others are derived."""
    given = columns(data)
    types = {n: given.column(n).dtype for n in _COMPARED if given.has(n) or n == "speed"}
    floats = {name: kind for name, kind in types.items() if kind.kind == "f"}
    real = np.float64 if any(kind.itemsize > 4 for kind in floats.values()) else np.float32
    held: dict[str, Any] = dict.fromkeys(_COMPARED, real)
    held |= {name: kind.type for name, kind in floats.items() if kind.itemsize <= 4}
    coarsest = min((held[name] for name in _INDICATORS), key=lambda kind: kind().itemsize)
    return held | dict.fromkeys(_INDICATORS, coarsest) | {"real": real}


@quantity()
def epsilon(data: Inputs) -> float:
    """The relative rounding error of the winds and their backgrounds."""
    return max(float(np.finfo(data[precision][name]).eps) for name in _VECTORS)


def slack(data: Inputs) -> float:
    """The relative error that rounding of the input can leave in a squared departure."""
    return min(64 * data[epsilon], 1e-3)


def real(data: Inputs, values: np.ndarray) -> np.ndarray:
    """Values in the type that derived quantities have."""
    return _compact(values.astype(data[precision]["real"], copy=False))


def _compact(values: np.ndarray) -> np.ndarray:
    """A column with no value takes no memory."""
    empty = np.isnan(values).all()
    return np.broadcast_to(values.dtype.type("nan"), values.shape) if empty else values


def _given(data: Inputs, name: str) -> np.ndarray:
    return columns(data).column(name).astype(data[precision][name], copy=False)


def _where(values: np.ndarray, usable: np.ndarray) -> np.ndarray:
    same = (usable | np.isnan(values)).all()
    return _compact(values if same else np.where(usable, values, np.nan))


def _possible(data: Inputs, name: str) -> np.ndarray:
    return _where(_given(data, name), is_possible(name, columns(data).column(name)))


@quantity("Satellite", codes=ListOf(SatelliteId(), 1, 200), names=satellites.name)
def satellite(data: Inputs) -> np.ndarray:
    return columns(data).codes("satellite")


@quantity()
def satellite_index(data: Inputs) -> np.ndarray:
    return columns(data).satellite_index


@quantity("Producer", requires=("producer",), codes=ListOf(Integer(0, satellites.MAX_ID), 1, 20))
def producer(data: Inputs) -> np.ndarray:
    return columns(data).codes("producer")


@quantity(
    "Method",
    requires=("method",),
    codes=Methods(),
    names=lambda code: f"{code} ({METHODS.get(code, 'unknown')})",
)
def method(data: Inputs) -> np.ndarray:
    return columns(data).codes("method")


@quantity("Over land")
def over_land(data: Inputs) -> np.ndarray:
    """As the file says, else by the land mask."""
    given, lat, lon = map(columns(data).column, ("over_land", "lat", "lon"))
    land, unknown = given > 0, ~(given >= 0)
    if unknown.any():
        land[unknown] = geography.over_land(lat[unknown], lon[unknown])
    return land


@quantity("Surface", labels=("sea", "land"))
def surface(data: Inputs) -> np.ndarray:
    return data[over_land].view(np.int8)


@quantity("Latitude", "°", span=(-90, 90, 1))
def latitude(data: Inputs) -> np.ndarray:
    return _possible(data, "lat")


@quantity("Longitude", "°", span=(-180, 180, 1))
def longitude(data: Inputs) -> np.ndarray:
    lon = _possible(data, "lon")
    return geography.wrap_longitude(real(data, lon)) if ((lon < -180) | (lon >= 180)).any() else lon


@quantity("Time from the cycle", "min", span=(-360, 360, 5))
def minutes(data: Inputs) -> np.ndarray:
    return real(data, columns(data).since_cycle() / np.timedelta64(1, "m"))


@quantity("In an even hour")
def even_hour(data: Inputs) -> np.ndarray:
    time = columns(data).time()
    return ~np.isnat(time) & (time.astype("datetime64[h]").view(np.int64) & 1 == 0)


@quantity("Pressure", "hPa", span=(0, 1100, 5))
def pressure(data: Inputs) -> np.ndarray:
    return _given(data, "pressure")


@quantity("Speed", "m/s", span=(0, 150, 0.5))
def speed(data: Inputs) -> np.ndarray:
    return _given(data, "speed")


@quantity("Direction", "°", span=(0, 360, 5))
def direction(data: Inputs) -> np.ndarray:
    return _possible(data, "direction")


@quantity("Time, position and direction possible")
def placed(data: Inputs) -> np.ndarray:
    usable = ~np.isnat(columns(data).time())
    for name in ("lat", "lon", "direction"):
        usable &= is_possible(name, columns(data).column(name))
    return usable


@quantity("Satellite zenith angle", "°", requires=("zenith",), span=(0, 90, 0.5))
def zenith(data: Inputs) -> np.ndarray:
    """Files may sign it."""
    values = _given(data, "zenith")
    return np.abs(values) if (values < 0).any() else values


@quantity("Wavelength", "µm", requires=("wavelength",), span=(0, 20, 0.1))
def wavelength(data: Inputs) -> np.ndarray:
    values = _given(data, "wavelength")
    return _where(values, values > 0)


def _indicator(name: str, title: str) -> Quantity:
    return Quantity(name, lambda data: _possible(data, name), title, "%", (name,), _PER_CENT)


qi1 = _indicator("qi1", "QI with forecast")
qi2 = _indicator("qi2", "QI without forecast")
rff = _indicator("rff", "RFF")


@quantity("QI", "%", requires=("qi1|qi2",), span=_PER_CENT)
def qi(data: Inputs) -> np.ndarray:
    """With forecast, else without."""
    return data[qi1] if data.known(qi1) is True else np.where(data.known(qi1), data[qi1], data[qi2])


@quantity("Background error", "m/s", requires=("background_error",), span=(0, 20, 0.1))
def background_error(data: Inputs) -> np.ndarray:
    return real(data, _possible(data, "background_error"))


@quantity()
def _departures(data: Inputs) -> tuple[np.ndarray, ...]:
    given = columns(data)
    u, v = given.observed()
    (du2, dv2, model_speed), analysed = (
        ((u - model_u) ** 2, (v - model_v) ** 2, speed)
        for model_u, model_v, speed in map(given.model_wind, ("background", "analysis"))
    )
    faster = given.column("speed") < model_speed * (1 - 4 * data[epsilon])  # Else they are equal.
    found = (
        du2 + dv2,
        np.maximum(du2, dv2),
        np.add(*analysed[:2]),
        np.where(faster, model_speed, np.nan),
    )
    return tuple(real(data, values) for values in found)


def _part(place: int) -> Quantity:
    return Quantity(f"departures {place}", lambda data: data[_departures][place], keep=0)


squared_departure = _part(0)
"""Δu² + Δv² from the background (m²/s²)."""
largest_squared_departure = _part(1)
"""max(Δu², Δv²) from the background."""
squared_analysis_departure = _part(2)
"""Δu² + Δv² from the analysis."""
faster_background = _part(3)
"""The background's speed (m/s) where it exceeds the wind's, else NaN."""


@quantity("Vector O−B", "m/s", requires=_BACKGROUND, span=(0, 50, 0.25))
def departure(data: Inputs) -> np.ndarray:
    return _compact(np.sqrt(data[squared_departure]))


@quantity("Speed O−B", "m/s", requires=_BACKGROUND, span=(-50, 50, 0.25))
def speed_departure(data: Inputs) -> np.ndarray:
    return columns(data).speed_bias


@quantity()
def places(data: Inputs) -> Places:
    import pandas as pd

    since = columns(data).since_cycle()
    index, times = pd.factorize(np.where(np.isnat(since), 0, since.view(np.int64)))
    position = (real(data, data[one]) for one in (latitude, longitude, pressure))
    return Places(data[placed], data[satellite_index], times, index.astype(np.int32), *position)


NAMED = (
    *(satellite, producer, method, surface, latitude, longitude, minutes, pressure, speed),
    *(direction, zenith, wavelength, qi, qi1, qi2, rff, departure, speed_departure),
    background_error,
)
"""Those that a profile's own steps can name."""
