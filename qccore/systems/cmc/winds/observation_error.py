"""The error σo of a wind, which depends on its pressure alone."""

from typing import Any

import numpy as np

from qccore.engine.quantities import Inputs, quantity
from qccore.kernels import kernel, read_only
from qccore.profile import ListOf, Number, Origin, Switch
from qccore.winds import quantities as wind
from qccore.winds.satellites import Limit, Member


class ErrorTable:
    """Pairs of pressure (hPa) and error (m/s), held from the greatest pressure to the least."""

    def parse(self, value: Any) -> tuple[tuple[float, float], ...]:
        pairs = ListOf(ListOf(Number(0.01, 1100), 2, 2), 1, 50).parse(value)
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a pressure is given twice")
        return tuple(sorted(pairs, reverse=True))

    def describe(self) -> str:
        return "a list of [pressure, error] pairs"


_TILE = 2048
_LEVELS = (1000, 850, 700, 500, 400, 300, 250, 200, 150, 100)
_ERRORS = (2.5, 2.5, 3.0, 4.0, 4.5, 5.0, 5.5, 5.5, 5.5, 6.0)
TABLE = Limit(
    "amv.error.table",
    "Observation error by level",
    "σo at each pressure",
    ErrorTable(),
    tuple(zip(_LEVELS, _ERRORS, strict=True)),
    "hPa, m/s",
    Origin.CMC,
)
FACTOR = Limit(
    "amv.error.factor",
    "Observation error factor",
    "Multiplies every σo of the table",
    Number(0.1, 10, 0.05),
    1,
    "×",
)
INTERPOLATE = Limit(
    "amv.error.interpolate",
    "Interpolate the observation error",
    "If on, σo is interpolated in log pressure; if off, it is that of the nearest level",
    Switch(),
    False,
)
SETTINGS = (FACTOR, INTERPOLATE, TABLE)

Curve = tuple[tuple[tuple[float, float], ...], float, bool]


def _curve(satellite: Member) -> Curve:
    return satellite[TABLE], satellite[FACTOR], satellite[INTERPOLATE]


@quantity()
def _log_pressure(data: Inputs) -> np.ndarray:
    return np.log(wind.real(data, data[wind.pressure]))


@quantity("Observation error", "m/s", span=(0, 20, 0.1))
def error(data: Inputs) -> np.ndarray:
    """NaN for a wind with no pressure."""
    real = data[wind.precision]["real"]
    pressure = read_only(data[wind.pressure], real)

    def evaluate(curve: Curve) -> np.ndarray:
        logs = read_only(data[_log_pressure], real) if curve[2] else pressure
        errors = np.empty(data.shape, real)
        _evaluate(_pieces(curve, real).astype(real), pressure, logs, errors)
        return errors

    return read_only(
        data.piecewise(_curve, evaluate, np.broadcast_to(real("nan"), data.shape)), real
    )


def _pieces(curve: Curve, real: np.dtype) -> np.ndarray:
    """Lines in log pressure: the pressure at which each starts, its log, σo there, and slope."""
    pairs, factor, interpolate = curve
    levels, errors = np.array(pairs[::-1]).T
    errors = errors * factor
    pieces = np.zeros((len(levels) + interpolate, 4))
    pieces[0, 0], pieces[0, 2] = np.finfo(np.float32).tiny, errors[0]
    if interpolate:
        pieces[1:, :3] = np.column_stack([levels, np.log(levels.astype(real)), errors])
        pieces[1:-1, 3] = np.diff(errors) / np.diff(np.log(levels))
    else:
        pieces[1:, 0], pieces[1:, 2] = np.sqrt(levels[1:] * levels[:-1]), errors[1:]
    return pieces


@kernel
def _evaluate(
    table: np.ndarray, pressure: np.ndarray, logs: np.ndarray, errors: np.ndarray
) -> None:
    for start in range(0, errors.size, _TILE):
        tile = slice(start, start + _TILE)
        p, x, found = pressure[tile], logs[tile], errors[tile]
        found[:] = np.nan
        for level, log_level, at_level, slope in table:
            for i in range(found.size):
                earlier, on_line = found[i], at_level + slope * (x[i] - log_level)
                found[i] = on_line if p[i] >= level else earlier
