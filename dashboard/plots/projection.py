"""The map's projections, whose units are degrees at the equator or at the pole."""

from functools import cache
from typing import Any

import numpy as np

from qccore.geography import coastlines

TITLES = {"global": "Global", "pacific": "Pacific", "north": "North", "south": "South"}
Extent = tuple[float, float, float, float]
"""Left, right, bottom, top."""
_POLAR_EDGE = 45
WHOLE: dict[str, Extent] = {
    "global": (-180, 180, -90, 90),
    "pacific": (0, 360, -90, 90),
    "north": (-49, 49, -49, 49),
    "south": (-49, 49, -49, 49),
}


def is_polar(projection: str) -> bool:
    """Whether it is polar stereographic, not equirectangular."""
    return projection in ("north", "south")


def project(projection: str, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x and y as float32; NaN for what a polar view leaves out, which is the other hemisphere."""
    lon, lat = np.asarray(lon, np.float32), np.asarray(lat, np.float32)
    with np.errstate(invalid="ignore"):
        if not is_polar(projection):
            return (lon % 360 if projection == "pacific" else lon), lat
        sign = 1 if projection == "north" else -1
        colatitude = np.where((sign * lat >= 0) & (sign * lat <= 90), 90 - sign * lat, np.nan)
        radius = np.degrees(2 * np.tan(np.radians(colatitude) / 2))
        return radius * np.sin(np.radians(lon)), -sign * radius * np.cos(np.radians(lon))


def polar_position(projection: str, x: Any, y: Any) -> tuple[Any, Any]:
    """The longitudes and latitudes of points of a polar view."""
    sign = 1 if projection == "north" else -1
    colatitude = np.degrees(2 * np.arctan(np.radians(np.hypot(x, y)) / 2))
    return np.degrees(np.arctan2(x, -sign * y)), sign * (90 - colatitude)


def place(lat: float, lon: float) -> str:
    """A position as people write it."""
    return f"{abs(lat):.2f}°{'S' if lat < 0 else 'N'} {abs(lon):.2f}°{'W' if lon < 0 else 'E'}"


def describe(projection: str, extent: Extent) -> str:
    """An extent in words, by two opposite corners."""
    corners = extent[::2], extent[1::2]
    if is_polar(projection):
        ends = [place(*polar_position(projection, x, y)[::-1]) for x, y in corners]
    else:
        x, y = np.clip(extent[:2], *WHOLE[projection][:2]), np.clip(extent[2:], -90, 90)
        ends = list(map(place, y, np.where(x > 180, x - 360, x)))
    return f"{' to '.join(ends)} on the {TITLES[projection]} map"


def turn(
    projection: str, lon: np.ndarray, u: np.ndarray, v: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Eastward and northward components as the map's x and y."""
    if not is_polar(projection):
        return u, v
    angle = np.radians(lon if projection == "north" else -lon)
    return u * np.cos(angle) - v * np.sin(angle), u * np.sin(angle) + v * np.cos(angle)


def home(lon: np.ndarray, lat: np.ndarray) -> str:
    """The projection that shows these positions best."""
    valid = (np.abs(lat) <= 90) & np.isfinite(lon)
    lon, lat = lon[valid], lat[valid]
    if not lat.size:
        return "global"
    if lat.min() > _POLAR_EDGE or lat.max() < -_POLAR_EDGE:
        return "north" if lat[0] > 0 else "south"
    return "pacific" if np.ptp(lon % 360) < np.ptp(lon) - 30 else "global"


def around(projection: str, x: np.ndarray, y: np.ndarray) -> Extent:
    """An extent that holds the positions, with some room round them."""
    left, right, bottom, top = WHOLE[projection]
    inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    if not inside.any():
        return WHOLE[projection]
    x, y = x[inside], y[inside]
    room = max(3.0, 0.06 * float(max(np.ptp(x), np.ptp(y))))
    return (
        max(left, float(x.min()) - room),
        min(right, float(x.max()) + room),
        max(bottom, float(y.min()) - room),
        min(top, float(y.max()) + room),
    )


def fit(extent: Extent, width: int, height: int) -> Extent:
    """The least extent that holds this one and has the true aspect on so many pixels."""
    left, right, bottom, top = extent
    half = max(abs(right - left) / width, abs(top - bottom) / height, 1e-4) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    return x - half * width, x + half * width, y - half * height, y + half * height


def slid_inside(projection: str, extent: Extent) -> Extent:
    """An extent moved so that as little as can be lies off the map."""

    def slid(low: float, high: float, least: float, most: float) -> tuple[float, float]:
        if high - low >= most - least:
            shift = (least + most - low - high) / 2
        else:
            shift = max(least - low, 0) + min(most - high, 0)
        return low + shift, high + shift

    whole = WHOLE[projection]
    return *slid(*extent[:2], *whole[:2]), *slid(*extent[2:], *whole[2:])


@cache
def coasts(projection: str, detailed: bool) -> tuple[np.ndarray, np.ndarray]:
    """The coastlines, broken where they cross the map's edge."""
    x, y = project(projection, *coastlines("l" if detailed else "c"))
    jumps = np.flatnonzero(np.abs(np.diff(x)) > 180) + 1
    return np.insert(x, jumps, np.nan), np.insert(y, jumps, np.nan)


@cache
def graticule(projection: str) -> tuple[np.ndarray, np.ndarray]:
    """Parallels and meridians, NaN between lines."""
    if is_polar(projection):
        sign = 1 if projection == "north" else -1
        circle = np.linspace(-180, 180, 121)
        lines = [(circle, np.full(121, sign * lat)) for lat in (30, 45, 60, 75)]
        lines += [(np.full(2, lon), sign * np.array([30, 75])) for lon in range(0, 360, 30)]
        lines = [project(projection, *line) for line in lines]
    else:
        left, right, *_ = WHOLE[projection]
        lines = [(np.array([left, right]), np.full(2, lat)) for lat in range(-90, 91, 30)]
        lines += [(np.full(2, left + lon), np.array([-90, 90])) for lon in range(0, 361, 30)]
    x, y = (np.concatenate([np.append(line[n], np.nan) for line in lines]) for n in (0, 1))
    return x, y


def polar_labels(projection: str) -> dict[str, list]:
    """The labels of a polar view's parallels and meridians, which has no axes."""
    sign, letter = (1, "N") if projection == "north" else (-1, "S")
    texts = [*(f"{lat}°{letter}" for lat in (45, 60, 75)), "0°", "90°E", "180°", "90°W"]
    lat = sign * np.array([45, 60, 75, 46.5, 43, 46.5, 43])
    x, y = project(projection, np.array([45, 45, 45, 0, 90, 180, -90]), lat)
    return {
        "x": list(x),
        "y": list(y),
        "text": texts,
        "align": ["center"] * 7,
        "baseline": ["middle"] * 7,
    }
