"""Where satellites look, and where the sun stands. Angles are in degrees, on a spherical Earth."""

from typing import NamedTuple

import numpy as np

from qccore.geography import EARTH_RADIUS_KM, wrap_longitude

GEOSTATIONARY_RADIUS_KM = 42164.0
_GRAVITY = 398600.44  # km³/s²


class Orbit(NamedTuple):
    """A circular, sun-synchronous orbit."""

    altitude: float
    """km"""
    inclination: float
    node_hour: float
    """The local solar time at which it crosses the equator northward."""
    phase: float
    """Revolutions past that crossing when the simulator's clock starts."""

    @property
    def period(self) -> float:
        """Hours, by Kepler's third law."""
        return 2 * np.pi * ((EARTH_RADIUS_KM + self.altitude) ** 3 / _GRAVITY) ** 0.5 / 3600


ORBITS = {
    3: Orbit(827, 98.7, 21.5, 0.0),  # Metop-B
    4: Orbit(827, 98.7, 21.5, 0.48),  # Metop-A
    5: Orbit(827, 98.7, 21.5, 0.52),  # Metop-C
    206: Orbit(807, 98.7, 17.7, 0.2),  # NOAA-15
    209: Orbit(854, 99.0, 17.9, 0.7),  # NOAA-18
    223: Orbit(855, 99.0, 14.5, 0.4),  # NOAA-19
    224: Orbit(829, 98.7, 13.4, 0.1),  # NPP
    225: Orbit(829, 98.7, 13.4, 0.6),  # NOAA-20
    226: Orbit(829, 98.7, 13.4, 0.35),  # NOAA-21
    783: Orbit(705, 98.2, 22.5, 0.3),  # Terra
    784: Orbit(705, 98.2, 13.5, 0.8),  # Aqua
}


class Footprints(NamedTuple):
    """The places that a scanner sees."""

    lat: np.ndarray
    lon: np.ndarray
    zenith: np.ndarray
    ascending: np.ndarray


def footprints(orbit: Orbit, hours: np.ndarray, scan_angle: np.ndarray) -> Footprints:
    """What a cross-track scanner sees at each time, looking `scan_angle` to the left of nadir."""
    revolutions = hours / orbit.period + orbit.phase
    along = (2 * np.pi * (revolutions - np.floor(revolutions))).astype(np.float32)
    scan, tilt = np.radians(scan_angle, dtype=np.float32), np.float32(np.radians(orbit.inclination))
    zenith = np.arcsin(np.sin(scan) * (1 + orbit.altitude / EARTH_RADIUS_KM))
    in_plane, aside = np.cos(zenith - scan), np.sin(zenith - scan)
    x, ahead = in_plane * np.cos(along), in_plane * np.sin(along)
    y, z = ahead * np.cos(tilt) - aside * np.sin(tilt), ahead * np.sin(tilt) + aside * np.cos(tilt)
    lon = np.degrees(np.arctan2(y, x)) + 15 * (orbit.node_hour - hours % 24)
    return Footprints(
        np.degrees(np.arctan2(z, np.hypot(x, y))),
        wrap_longitude(wrap_longitude(lon).astype(np.float32)),
        np.degrees(np.abs(zenith)),
        np.cos(along) > 0,
    )


def geostationary_zenith(lat: np.ndarray, lon: np.ndarray, satellite_lon: float) -> np.ndarray:
    """The zenith angle of a geostationary satellite; above 90 where it is out of sight."""
    cosine = np.cos(np.radians(lat)) * np.cos(np.radians(lon - satellite_lon))
    sine = np.sqrt(1 - cosine**2)
    return np.degrees(np.arctan2(sine, cosine - EARTH_RADIUS_KM / GEOSTATIONARY_RADIUS_KM))
