"""Winds from the elements of any of their templates."""

import numpy as np

from qccore.readers.bufr import elements
from qccore.readers.bufr.elements import Table, real
from qccore.readers.bufr.indicators import Overrides, read_indicators
from qccore.readers.columns import as_codes, over_land, wavelength

_SIGNIFICANCE, _FORECAST = 8021, 4
_MODEL_U, _MODEL_V = 11095, 11096
_VARIATION = 25148


def read_winds(
    table: Table, overrides: Overrides, dump: bool
) -> tuple[dict[str, np.ndarray], list[str]]:
    """The columns that the elements give, and notes on how the indicators were told apart.

    The forecast is as the message has it: `u_background` and `v_background`, or `forecast_speed`
    and `forecast_direction`. `dump` says that the table is from one of NCEP's.
    """
    columns = {
        **elements.time_and_place(table),
        "pressure": real(table.first(elements.PRESSURE) / 100),
        "speed": real(table.first(elements.SPEED)),
        "direction": real(table.first(elements.DIRECTION)),
        "satellite": as_codes(table.first(elements.SATELLITE), np.int16),
        "producer": as_codes(table.first(elements.CENTRE), np.int16),
        "method": as_codes(table.first((elements.METHOD, elements.NCEP_METHOD)), np.int8),
        "wavelength": real(wavelength(table.first(elements.FREQUENCY))),
        "zenith": real(table.first(elements.ZENITH)),
        "over_land": as_codes(over_land(table.first(elements.LAND_SEA)), np.int8),
        "variation": real(table.first(_VARIATION)),
        **_components(table),
        **_forecast(table),
    }
    indicators, notes = read_indicators(
        table, columns["producer"], columns["satellite"], overrides, dump
    )
    return columns | indicators, notes


def _components(table: Table) -> dict[str, np.ndarray]:
    """The observation's own u and v: those before any further position."""
    first_u, further = table.find(elements.U)[:1], table.find(elements.LATITUDE)[1:2]
    if not first_u.size or (further.size and further[0] < first_u[0]):
        return {}
    return {"u": real(table.first(elements.U)), "v": real(table.first(elements.V))}


def _forecast(table: Table) -> dict[str, np.ndarray]:
    """The producer's forecast wind, which comes after time significance 4."""
    significances = table.find(_SIGNIFICANCE)
    if (model_u := table.find(_MODEL_U)).size:
        # The first guess and the best-fit wind use the same elements under other significances.
        u, v = np.full((2, len(table)), np.nan, np.float32)
        for column_u, column_v in zip(model_u, table.find(_MODEL_V), strict=False):
            if (before := significances[significances < column_u]).size:
                wanted = (table.at(before[-1]) == _FORECAST) & np.isnan(u)
                u[wanted], v[wanted] = table.at(column_u)[wanted], table.at(column_v)[wanted]
        return {"u_background": u, "v_background": v}
    speeds, directions = table.find(elements.SPEED), table.find(elements.DIRECTION)
    if min(speeds.size, directions.size) < 2:
        return {}
    # Without that significance the second wind is one of the vectors that were tracked.
    is_forecast = (table.at(significances[significances < speeds[1]]) == _FORECAST).any(axis=1)
    if not is_forecast.any():
        return {}
    return {
        "forecast_speed": real(np.where(is_forecast, table.at(speeds[1]), np.nan)),
        "forecast_direction": real(np.where(is_forecast, table.at(directions[1]), np.nan)),
    }
