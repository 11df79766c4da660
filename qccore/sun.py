"""Where the sun stands."""

import numpy as np

EPOCH = np.datetime64("2016-01-01T00", "s")


def solar_zenith(lat: np.ndarray, lon: np.ndarray, hours: np.ndarray | float) -> np.ndarray:
    """The sun's zenith angle, to about a degree, at so many hours from EPOCH."""
    year = 2 * np.pi * (hours / 24 - 79.2) / 365.2422  # from the March equinox
    ecliptic = year + 0.0334 * (np.sin(year + 1.33) - 0.97)
    declination = np.float32(np.arcsin(0.3978 * np.sin(ecliptic)))
    equation_of_time = 2.47 * np.sin(2 * ecliptic) - 1.91 * np.sin(year + 1.33)
    hour_angle = np.radians(lon + np.float32(15 * (hours % 24 - 12) + equation_of_time))
    lat = np.radians(lat)
    cosine = np.sin(lat) * np.sin(declination)
    cosine += np.cos(lat) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))
