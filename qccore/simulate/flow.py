"""The simulated atmosphere's wind, and a forecast of it that is slightly wrong."""

from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from qccore.cycles import cycle_time
from qccore.kernels import kernel
from qccore.simulate.common import bell, hours_of, source_text
from qccore.simulate.grid import Grid
from qccore.simulate.weather import convergence_latitude, jets, storms

GRID = Grid(1.0)
LEVELS = np.array([1000, 850, 700, 500, 400, 300, 250, 200, 150, 100, 50], np.float32)

# How strong each part of the flow is at each of the levels.
_SHAPES = {
    "trades": (0.85, 1, 0.7, 0.25, 0.1, 0, 0, 0, 0, 0, 0),
    "polar jet": (0.12, 0.22, 0.35, 0.6, 0.78, 1, 0.98, 0.8, 0.58, 0.4, 0.25),
    "subtropical jet": (0, 0, 0.1, 0.35, 0.52, 0.77, 0.92, 1, 0.85, 0.5, 0.1),
    "cyclones": (0.8, 1, 0.9, 0.7, 0.55, 0.35, 0.25, 0.15, 0.08, 0, 0),
    "middle eddies": (0, 0.2, 0.7, 1, 0.8, 0.3, 0, -0.3, -0.6, -0.9, -0.5),
    "upper eddies": (0, 0, 0, 0.15, 0.4, 0.75, 0.92, 1, 1, 0.7, 0.3),
}
_FORECAST_ERROR = (0.9, 1, 1.1, 1.3, 1.5, 1.7, 1.8, 1.8, 1.7, 1.5, 1.3)  # m/s in each component
_SUBTROPICAL_HIGHS = ((32, -140), (31, -35), (-31, -98), (-29, -10), (-32, 80))


def true_wind(
    cycle: str, lat: ArrayLike, lon: ArrayLike, pressure: ArrayLike, *, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """u and v (m/s) of the simulated atmosphere, at degrees and hPa that broadcast together."""
    u, v, _, _ = sample(cycle, lat, lon, pressure, seed)
    return u, v


def background_wind(
    cycle: str, lat: ArrayLike, lon: ArrayLike, pressure: ArrayLike, *, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """u and v (m/s) of the simulated forecast, as `true_wind` gives the truth."""
    _, _, u, v = sample(cycle, lat, lon, pressure, seed)
    return u, v


def model_background(cycle: str, *, seed: int = 0, step: float = 1.0) -> xr.Dataset:
    """The forecast as a model would write it in CF netCDF, every `step` degrees."""
    lat, lon = np.linspace(-90, 90, round(180 / step) + 1), np.arange(0, 360, step)
    wind = background_wind(cycle, lat[:, None], lon, LEVELS[:, None, None], seed=seed)
    dims = ("time", "level", "latitude", "longitude")
    return xr.Dataset(
        {
            name: (dims, values[None], {"standard_name": f"{way}_wind", "units": "m s-1"})
            for name, way, values in zip("uv", ("eastward", "northward"), wind, strict=True)
        },
        coords={
            "time": ("time", [np.datetime64(cycle_time(cycle), "ns")], {"standard_name": "time"}),
            "level": ("level", LEVELS, {"standard_name": "air_pressure", "units": "hPa"}),
            "latitude": ("latitude", lat, {"standard_name": "latitude", "units": "degrees_north"}),
            "longitude": (
                "longitude",
                lon,
                {"standard_name": "longitude", "units": "degrees_east"},
            ),
        },
        attrs={"Conventions": "CF-1.8", "source": source_text(seed)},
    )


def sample(
    cycle: str, lat: ArrayLike, lon: ArrayLike, pressure: ArrayLike, seed: int
) -> np.ndarray:
    """The true u and v, then the forecast's, along the first axis. NaN where a place is absent."""
    places = np.broadcast_arrays(*(np.asarray(x, np.float32) for x in (lat, lon, pressure)))
    lat, lon, pressure = (np.array(place).ravel() for place in places)
    wind = np.empty((4, lat.size), np.float32)
    height = -np.log(np.clip(pressure, LEVELS[-1], LEVELS[0]))
    _interpolate(_fields(cycle, seed), -np.log(LEVELS), lat, lon, height, wind)
    return wind.reshape(4, *places[0].shape)


@kernel
def _interpolate(
    fields: np.ndarray,
    heights: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    height: np.ndarray,
    out: np.ndarray,
) -> None:
    """Bilinear between the centres of 1° cells, and linear in log pressure."""
    rows, columns = fields.shape[:2]
    for i in range(lat.size):
        if not np.isfinite(lat[i] + lon[i] + height[i]):
            out[0, i] = out[1, i] = out[2, i] = out[3, i] = np.nan
            continue
        y, x = min(max(lat[i] + 89.5, 0.0), rows - 1.0), lon[i] + 179.5
        x -= columns * np.floor(x / columns)
        row, west = min(int(y), rows - 2), min(max(int(x), 0), columns - 1)
        east = west + 1 if west + 1 < columns else 0
        level = 0
        for k in range(1, heights.size - 1):
            level += height[i] > heights[k]
        up = (height[i] - heights[level]) / (heights[level + 1] - heights[level])
        north, across = np.float32(y - row), np.float32(x - west)
        a = b = c = d = np.float32(0)
        one = np.float32(1)
        for r, row_weight in ((row, one - north), (row + 1, north)):
            for column, column_weight in ((west, one - across), (east, across)):
                for k, level_weight in ((level, one - up), (level + 1, up)):
                    weight = row_weight * column_weight * level_weight
                    a += weight * fields[r, column, k, 0]
                    b += weight * fields[r, column, k, 1]
                    c += weight * fields[r, column, k, 2]
                    d += weight * fields[r, column, k, 3]
        out[0, i], out[1, i], out[2, i], out[3, i] = a, b, c, d


@lru_cache(maxsize=1)
def _fields(cycle: str, seed: int) -> np.ndarray:
    """What `sample` gives, by row, column and level."""
    hours = hours_of(cycle)
    parts = _parts(hours, seed)
    low, high = (_eddies(hours, 14, 4, 6, seed, "forecast", layer) for layer in ("low", "high"))
    fields = np.empty((*GRID.shape, LEVELS.size, 4), np.float32)
    for level, tilt in enumerate(np.linspace(0, np.pi / 2, LEVELS.size, dtype=np.float32)):
        truth = sum(shape[level] * parts[name] for name, shape in _SHAPES.items())
        error = _FORECAST_ERROR[level] * (np.cos(tilt) * low + np.sin(tilt) * high)
        fields[:, :, level] = np.moveaxis(np.concatenate([truth, truth + error]), 0, -1)
    return fields


def _parts(hours: float, seed: int) -> dict[str, np.ndarray]:
    """u and v of each part of the flow, where it is strongest."""
    parts = {name: np.zeros((2, *GRID.shape), np.float32) for name in _SHAPES}
    away = GRID.lat - convergence_latitude(GRID.lon, hours)
    parts["trades"][0] = -8 * bell((np.abs(away) - 11) / 11) - 5 * bell((np.abs(GRID.lat) - 74) / 7)
    parts["trades"][1] = -0.8 * away * bell(away / 11)
    parts["upper eddies"][0] = -7 * bell(away / 9)
    parts["upper eddies"][1] = 0.6 * away * bell(away / 12)
    for jet in jets(GRID.lon, hours, seed):
        across = (GRID.lat - jet.lat) / jet.width
        u = jet.speed * (0.8 * bell(across) + 0.3 * bell(across / 2.2)) / np.hypot(1, jet.slope)
        parts["polar jet" if jet.polar else "subtropical jet"] += [u, u * jet.slope]
    for lat, lon in _SUBTROPICAL_HIGHS:
        _add_vortex(parts["trades"], lat, lon, 12, -4)
    for storm in storms(hours, seed):
        _add_vortex(parts["cyclones"], storm.lat, storm.lon, storm.radius, storm.speed)
        if storm.tropical:
            _add_vortex(parts["upper eddies"], storm.lat, storm.lon, 5, -0.35 * storm.speed)
    for name, speed in (("cyclones", 2.5), ("middle eddies", 4), ("upper eddies", 6.5)):
        parts[name] += speed * _eddies(hours, 45, 14, 60, seed, name)
    return parts


def _add_vortex(wind: np.ndarray, lat: float, lon: float, radius: float, speed: float) -> None:
    """Add a vortex whose wind peaks at `radius` degrees; cyclonic if `speed` is positive."""
    cells, east, north = GRID.around(lat, lon, 3.5 * radius)
    spin = np.sign(lat) * speed / radius * np.exp(0.5 - (east**2 + north**2) / (2 * radius**2))
    wind[0][cells] -= spin * north
    wind[1][cells] += spin * east


def _eddies(
    hours: float, largest: float, smallest: float, lifetime: float, *labels: object
) -> np.ndarray:
    """u and v, of about 1 m/s each, from a random stream function."""
    stream = GRID.noise(hours, largest, smallest, lifetime, *labels)
    eastward = (np.roll(stream, -1, axis=1) - np.roll(stream, 1, axis=1)) / 2
    wind = np.array([-np.gradient(stream, axis=0), eastward / np.cos(np.radians(GRID.lat))])
    return wind / wind.std()
