"""Signs that one satellite's winds were wrongly decoded."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from qccore.onboarding import signs
from qccore.onboarding.signs import CLEAR, FEWEST, FOUND, NOT_EVALUATED, Sign, judged, too_few
from qccore.winds.columns import COLUMNS, Derived, derived

INDICATORS = ("qi1", "qi2", "rff")
_RANGED = ("lat", "lon", "pressure", "speed", "direction", "wavelength", "zenith", *INDICATORS)
_CONSTANT_SHARE = 0.99
_SPEED_RATIOS = (0.65, 1.5)
_SPEED_UNITS = {"knots": 1.944, "km/h": 3.6, "tenths of m/s": 10, "knots, converted twice": 0.514}
_MOST_COMPARED = 50_000
_CLEARLY_BETTER = 0.7
_NOTHING_EXPECTED = "winds with a background, or collocated with the reference's"
# Each way of misreading a vector u + iv is its own inverse.
_MISREADINGS = {
    "Swapped u and v": {
        "with u and v exchanged": lambda wind: 1j * wind.conj(),
        "with u and v exchanged and reversed": lambda wind: -1j * wind.conj(),
    },
    "Reversed direction": {
        "with the direction reversed": lambda wind: -wind,
        "with the sign of u changed": lambda wind: -wind.conj(),
        "with the sign of v changed": lambda wind: wind.conj(),
    },
}


class Expectation(NamedTuple):
    """Winds as u + iv (m/s), and what something else says that they should be."""

    name: str
    observed: np.ndarray
    expected: np.ndarray


def vectors(winds: xr.Dataset, rows: np.ndarray) -> np.ndarray:
    """Some winds as u + iv (m/s)."""
    columns = derived(winds)
    return columns.u[rows] + 1j * columns.v[rows]


def wind_signs(
    winds: xr.Dataset,
    rows: np.ndarray,
    geostationary: bool,
    longitude: float | None,
    collocated: Expectation | None = None,
) -> list[Sign]:
    """Every sign, for some rows. Collocated winds stand in for a missing background."""
    columns = derived(winds)
    own = {name: columns.column(name)[rows] for name in _RANGED}
    given = {name: values[np.isfinite(values)] for name, values in own.items()}
    apart = [n for n in ("lat", "lon", "pressure", "method", "wavelength") if columns.has(n)]
    places = pd.DataFrame(
        {"time": columns.time()[rows]} | {n: columns.column(n)[rows] for n in apart}
    )
    expectation = _expectation(columns, rows, collocated)
    found = [
        _constant_indicator(given),
        _units(given),
        _speed_unit(expectation),
        signs.impossible_values(own, {n: COLUMNS[n].possible or (0, 0) for n in own}),
        signs.repeated_positions(places, "winds"),
        *([signs.outside_disc(own["lat"], own["lon"], longitude, "winds")] * geostationary),
        *_misreadings(expectation),
    ]
    return [sign._replace(cycle=str(winds.attrs["cycle"])) for sign in found]


def _expectation(
    columns: Derived, rows: np.ndarray, collocated: Expectation | None
) -> Expectation | None:
    rows = rows[columns.background_kind[rows] >= 0]
    background = columns.column("u_background")[rows] + 1j * columns.column("v_background")[rows]
    modelled = Expectation("the background", vectors(columns.observations, rows), background)
    for name, observed, expected in filter(None, (modelled, collocated)):
        if observed.size >= FEWEST:
            step = 1 + observed.size // _MOST_COMPARED
            return Expectation(name, observed[::step], expected[::step])
    return None


def _constant_indicator(given: dict[str, np.ndarray]) -> Sign:
    name, faults = "Constant indicator", []
    varied = [indicator for indicator in INDICATORS if given[indicator].size >= FEWEST]
    if not varied:
        return too_few(name, "winds with a quality indicator")
    for indicator in varied:
        values = given[indicator]
        usual = np.median(values)
        if (same := np.sum(values == usual)) >= _CONSTANT_SHARE * values.size:
            faults.append(f"{indicator} is {usual:g} in {same:,} of {values.size:,} winds.")
    return judged(name, faults, f"No one value fills {' or '.join(varied)}.")


def _units(given: dict[str, np.ndarray]) -> Sign:
    name = "Wrong units"
    enough = {key: np.abs(values) for key, values in given.items() if values.size >= FEWEST}
    if not enough:
        return too_few(name, "winds")
    top = {key: float(values.max()) if np.ptp(values) else np.nan for key, values in enough.items()}
    middle = {key: float(np.median(values)) for key, values in enough.items()}

    def below(key: str, limit: float) -> bool:
        return top.get(key, np.nan) <= limit

    tests = {
        "pressure is mostly above 1,100: Pa, or metres?": middle.get("pressure", 0) > 1100,
        "pressure never exceeds 110: kPa?": below("pressure", 110),
        "speed is mostly above 70: not m/s?": middle.get("speed", 0) > 70,
        "direction never exceeds 2π: radians?": below("direction", 6.2832),
        "zenith never exceeds π/2: radians?": below("zenith", 1.5708),
        "lat and lon never exceed π/2 and 2π: radians?": below("lat", 1.5708)
        and below("lon", 6.2832),
        "wavelength is mostly above 20: not µm?": middle.get("wavelength", 0) > 20,
        **{
            f"{key} never exceeds 1: a fraction, not per cent?": below(key, 1) for key in INDICATORS
        },
    }
    faults = [fault for fault, shows in tests.items() if shows]
    return judged(name, faults, f"The ranges of {', '.join(enough)} suit their units.")


def _speed_unit(expectation: Expectation | None) -> Sign:
    name = "Wrong unit of speed"
    if expectation is None:
        return too_few(name, _NOTHING_EXPECTED)
    observed, expected = (float(np.median(np.abs(winds))) for winds in expectation[1:])
    if not expected:
        return Sign(name, NOT_EVALUATED, f"Most speeds of {expectation.name} are zero.")
    ratio = observed / expected
    sentence = f"The median speed is {ratio:.2f} times that of {expectation.name}."
    if _SPEED_RATIOS[0] <= ratio <= _SPEED_RATIOS[1]:
        return Sign(name, CLEAR, sentence)
    likely = [f" Is it in {u}?" for u, size in _SPEED_UNITS.items() if abs(ratio / size - 1) < 0.15]
    return Sign(name, FOUND, sentence + "".join(likely))


def _misreadings(expectation: Expectation | None) -> list[Sign]:
    if expectation is None:
        return [too_few(name, _NOTHING_EXPECTED) for name in _MISREADINGS]

    def misfit(winds: np.ndarray) -> float:
        return float(np.median(np.abs(winds - expectation.expected)))

    as_read = misfit(expectation.observed)
    # It must also beat a calm, or winds that are nonsense either way would seem to be mended.
    good = _CLEARLY_BETTER * min(as_read, misfit(0 * expectation.observed))
    best = {
        name: min((misfit(undo(expectation.observed)), how) for how, undo in ways.items())
        for name, ways in _MISREADINGS.items()
    }
    return [
        Sign(
            name,
            FOUND if (fit, how) == min(best.values()) and fit < good else CLEAR,
            f"The median vector difference from {expectation.name} is {as_read:.1f} m/s as read, "
            f"and {fit:.1f} m/s {how}.",
        )
        for name, (fit, how) in best.items()
    ]
