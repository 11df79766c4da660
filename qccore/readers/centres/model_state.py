"""The model's surface and column at each view, under GSI's names and JEDI's."""

from typing import Any

import numpy as np
import xarray as xr

from qccore.readers.centres.datasets import Columns
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.values import label
from qccore.readers.columns import first_present
from qccore.readers.contract import refuse_above

MAX_LEVELS = 1000
PURE_SURFACE = np.float32(0.99)
"""The share of a view that one surface must cover for GSI not to call the view mixed."""

# In the order of `surface_type`: sea, land, ice, snow.
_FRACTIONS = (
    ("water_area_fraction", "Water_Fraction"),
    ("land_area_fraction", "Land_Fraction"),
    ("ice_area_fraction", "Ice_Fraction"),
    ("surface_snow_area_fraction", "Snow_Fraction"),
)
_TEMPERATURES = tuple(
    (f"surface_temperature_where_{jedi}", f"skin_temperature_at_surface_where_{jedi}", gsi)
    for jedi, gsi in (
        ("sea", "Water_Temperature"),
        ("land", "Land_Temperature"),
        ("ice", "Ice_Temperature"),
        ("snow", "Snow_Temperature"),
    )
)
_SKIN = ("average_surface_temperature_within_field_of_view", "tsavg5")
_HEIGHT = (
    "surface_geopotential_height",
    "geopotential_height_at_surface",
    "Sfc_Height",
    "Elevation",
)
_PRESSURE = ("air_pressure", "atmosphere_pressure_coordinate")
_TROPOPAUSE = ("tropopause_pressure", "air_pressure_at_tropopause")
_SURFACE_PRESSURE = ("surface_pressure", "surface_air_pressure", "air_pressure_at_surface")


def around_winds(file: File, count: int) -> Columns:
    """The model's surface pressure and tropopause (hPa) at each wind."""
    return {
        "surface_pressure": file.measured("hPa", (count,), *_SURFACE_PRESSURE),
        "tropopause_pressure": file.measured("hPa", (count,), *_TROPOPAUSE),
    }


def surface(file: File, count: int, views: Any = slice(None)) -> Columns:
    """The surface under the given rows, of which the file has `count`."""

    def column(names: tuple[str, ...]) -> np.ndarray | None:
        values = file.numbers((count,), *names)
        return None if values is None else values[views]

    fractions = [column(names) for names in _FRACTIONS]
    temperatures = [column(names) for names in _TEMPERATURES]
    tropopause = file.measured("hPa", (count,), *_TROPOPAUSE)
    return {
        "surface_type": _surface_types(fractions),
        "sea_fraction": fractions[0],
        "land_fraction": fractions[1],
        "ice_fraction": fractions[2],
        "water_temperature": temperatures[0],
        "skin_temperature": first_present(column(_SKIN), _mean_skin(fractions, temperatures)),
        "surface_height": column(_HEIGHT),
        "tropopause_pressure": None if tropopause is None else tropopause[views],
    }


def air(file: File, count: int, views: Any = Ellipsis) -> tuple[Columns, bool]:
    """Pressure (hPa) and temperature (K) from the surface up, and whether the file is top first."""
    variable = file.find(*_PRESSURE)
    if variable is None or variable.ndim != 2 or not variable.shape[1]:
        return {}, False
    refuse_above(variable.shape[1], MAX_LEVELS, "levels", label(variable))
    shape = (count, variable.shape[1])
    if (pressure := file.measured("hPa", shape, *_PRESSURE, rows=views)) is None:
        return {}, False
    steps = np.diff(pressure)
    top_first = bool(np.sum(steps > 0) > np.sum(steps < 0))
    profiles = {
        "pressure": pressure,
        "temperature": file.numbers(shape, "air_temperature", rows=views),
    }
    return {
        name: xr.Variable(("fov", "level"), values[:, :: -1 if top_first else 1].copy())
        for name, values in profiles.items()
        if values is not None
    }, top_first


def _surface_types(fractions: list[np.ndarray | None]) -> np.ndarray | None:
    known = {code: share for code, share in enumerate(fractions) if share is not None}
    if not known:
        return None
    pure = [share >= PURE_SURFACE for share in known.values()]
    # With some fractions left out, a view may be wholly of a surface that the file does not give.
    mixed = np.sum(list(known.values()), axis=0) > 1 - PURE_SURFACE
    return np.select([*pure, mixed], [*known, 4], np.nan)


def _mean_skin(
    fractions: list[np.ndarray | None], temperatures: list[np.ndarray | None]
) -> np.ndarray | None:
    """The mean surface temperature by area, where the surfaces given cover the view."""
    pairs = [
        np.where((share > 0) & (kelvin > 0), (share, share * kelvin), 0)
        for share, kelvin in zip(fractions, temperatures, strict=True)
        if share is not None and kelvin is not None
    ]
    if not pairs:
        return None
    covered, total = np.sum(pairs, axis=0)
    return total / np.where(covered >= PURE_SURFACE, covered, np.nan)
