"""Cloud, ice and humidity from brightness temperatures (K), by the formulas of CMC's MIDAS.

`t1` is channel 1 and so on; `zenith` is in degrees. An absent input gives NaN.
"""

import numpy as np


def liquid_water(t1: np.ndarray, t2: np.ndarray, zenith: np.ndarray) -> np.ndarray:
    """AMSU-A's cloud liquid water path (mm) over open water. There is none from 285 K up."""
    c = np.cos(np.radians(zenith))
    log1, log2 = (np.log(np.where(t < 285, 285 - t, np.nan)) for t in (t1, t2))
    path = c * (8.240 - (2.622 - 1.846 * c) * c + 0.754 * log1 - 2.265 * log2) - 0.03
    return np.clip(path, 0, 3)


def ice_index(t1: np.ndarray, t3: np.ndarray) -> np.ndarray:
    """From AMSU-A: above 0 over sea ice."""
    return 2.85 + 0.020 * t1 - 0.028 * t3


def amsua_scattering(t1: np.ndarray, t2: np.ndarray, t15: np.ndarray) -> np.ndarray:
    """How much colder (K) channel 15 is than the low frequencies predict, over open water."""
    return -113.2 + (2.41 - 0.0049 * t1) * t1 + 0.454 * t2 - t15


def amsub_scattering(
    t1: np.ndarray, t2: np.ndarray, zenith: np.ndarray, land: np.ndarray
) -> np.ndarray:
    """How much more (K) channel 1 exceeds channel 2 than under a clear sky: AMSU-B and MHS."""
    angle = np.abs(zenith)
    return (t1 - t2) - np.where(land, 0.158 + 0.0163 * angle, -39.201 + 0.1104 * angle)
