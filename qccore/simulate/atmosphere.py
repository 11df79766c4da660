"""The ground, temperature and moisture beneath a sounder's views."""

from typing import NamedTuple

import numpy as np

from qccore.geography import over_land
from qccore.radiances.quantities import ICE, LAND, MIXED, SEA, SNOW
from qccore.simulate.clouds import GRID, clouds
from qccore.simulate.common import bell, hours_of, normal, uniform
from qccore.simulate.weather import jets, season
from qccore.sun import solar_zenith

_SEA_FREEZES = 271.4  # K
# Latitude, longitude, half the extent in each (degrees), and height (m).
_HIGHLANDS = (
    (33, 88, 6, 15, 4800),
    (46, 100, 7, 15, 1300),
    (34, 54, 6, 16, 1300),
    (41, -111, 11, 8, 1900),
    (22, -102, 5, 4, 1600),
    (-20, -68, 12, 4, 3800),
    (2, 36, 12, 6, 1400),
    (-22, 24, 10, 9, 1100),
    (73, -40, 8, 17, 2800),
    (-81, 70, 13, 110, 3400),
    (-88, -110, 10, 90, 1800),
)


class Columns(NamedTuple):
    """The state of each view, in K, hPa, m and degrees."""

    solar_zenith: np.ndarray
    surface_type: np.ndarray
    sea_fraction: np.ndarray
    surface_height: np.ndarray
    surface_pressure: np.ndarray
    skin_temperature: np.ndarray
    air_temperature: np.ndarray
    """At 1000 hPa, even where that is below the ground."""
    tropopause_pressure: np.ndarray
    humidity: np.ndarray
    """The troposphere's relative humidity, 0 to 1."""
    vapour: np.ndarray
    """Precipitable water, mm."""
    liquid: np.ndarray
    """Cloud water, mm."""
    cloud_fraction: np.ndarray
    cloud_pressure: np.ndarray
    """Of the highest cloud, where `cloud_fraction` is above 0."""

    def temperature(self, pressure: np.ndarray) -> np.ndarray:
        """The air temperature at pressures that broadcast to (view, level)."""
        base, tropopause = self.air_temperature[:, None], self.tropopause_pressure[:, None]
        lapse = 0.145 + 0.0007 * (base - 255)
        below = base * (np.maximum(pressure, tropopause) / 1000) ** lapse
        lower = np.clip(np.log(tropopause / pressure) / np.log(tropopause / 25), 0, 1)
        # The stratosphere reaches 222 K at 25 hPa, and warms on to the stratopause at 1 hPa.
        upper = np.clip(3.2 - np.abs(np.log(pressure)), 0, 3.2) * (pressure < 25)
        return below + (222 - below) * lower + 14 * upper


def level_fractions(levels: int) -> np.ndarray:
    """A model's levels as fractions of the surface pressure, from 1 up to about 0.5 hPa."""
    rise = np.linspace(0, 1, levels, dtype=np.float32)
    return np.exp(-1.6 * rise - 6 * rise**4)


def columns(
    cycle: str,
    seed: int,
    lat: np.ndarray,
    lon: np.ndarray,
    hours: np.ndarray,
    random: np.random.Generator,
) -> Columns:
    """The atmosphere and the surface at each place and time."""
    sun, summer = solar_zenith(lat, lon, hours), season(hours_of(cycle))
    corners = [(north, east) for north in (-0.1, 0.1) for east in (-0.1, 0.1)]
    land = np.mean([over_land(lat + north, lon + east) for north, east in corners], axis=0)
    ranges = [top * bell((lat - y) / dy) * bell((lon - x) / dx) for y, x, dy, dx, top in _HIGHLANDS]
    height = land * (180 + np.max(ranges, axis=0))

    polar = np.zeros_like(lat)  # 1 on the cold side of the polar jets, 0 on the warm side
    for jet in jets(lon, hours_of(cycle), seed):
        if jet.polar:
            polar += 0.5 + 0.5 * np.tanh(np.sign(jet.lat) * (lat - jet.lat) / 9)
    sine = np.sin(np.radians(lat))
    climate = 301 - 27 * sine**2 - 6 * sine**8 + 4 * summer * sine
    frozen = (lat > 73 + 6 * summer) | (lat < 4 * summer - 65)
    air = climate - 1 - 8 * polar + (9 * summer * sine - 4 * sine**4) * np.maximum(land, frozen)
    ground = air - 0.0065 * height + 13 * np.maximum(np.cos(np.radians(sun)), 0) - 3
    skin = np.where((land > 0) | frozen, ground, np.maximum(climate, _SEA_FREEZES))
    surface = np.select(
        [(land == 0) & frozen, land == 0, land < 1, air - 0.0065 * height < 268],
        [ICE, SEA, MIXED, SNOW],
        LAND,
    )

    sky, cells = clouds(cycle, seed), GRID.cells(lat, lon)
    cover = sky.cover[:, cells]
    cloudy = uniform(random, cover.shape) < cover
    layer = np.argmax(cloudy, axis=0)
    fraction = np.clip(1.4 * uniform(random, lat.size), 0.05, 1) * cloudy.any(axis=0)
    humidity = 0.4 + 0.3 * cover[0] + 0.15 * cover[1] + 0.1 * cover[2]
    liquid = (0.3 * cover[0] * cover[1] + 0.07 * cover[1] + 0.07 * cover[2]) * (fraction > 0)
    state = {
        "solar_zenith": sun,
        "sea_fraction": np.where(frozen, 0, 1 - land),
        "surface_height": height,
        "surface_pressure": 1013 * np.exp(-height / 8000),
        "skin_temperature": skin,
        "air_temperature": air,
        "tropopause_pressure": 220 + 80 * polar - 120 * bell((lat / 33) ** 2),
        "humidity": humidity,
        "vapour": 70 * humidity * np.exp(0.06 * (air - 300) - height / 2500),
        "liquid": liquid * np.exp(0.7 * normal(random, lat.size) + 0.03 * (air - 295)),
        "cloud_fraction": fraction,
        "cloud_pressure": sky.top[layer, cells],
    }
    single = {name: values.astype(np.float32) for name, values in state.items()}
    return Columns(surface_type=surface.astype(np.int8), **single)
