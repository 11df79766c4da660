"""The inverse of the Planck function, with the radiation constants of CODATA 2018."""

import numpy as np
from numpy.typing import ArrayLike

FIRST_CONSTANT = 1.191042972e-8
"""2hc², in W m⁻² sr⁻¹ cm⁴."""
SECOND_CONSTANT = 1.438776877
"""hc/k, in K cm."""


def brightness_temperature(radiance: ArrayLike, wavenumber: ArrayLike) -> np.ndarray:
    """The temperature (K) of a black body with this radiance (W m⁻² sr⁻¹ per cm⁻¹).

    The wavenumber is in cm⁻¹. A radiance that is not positive and finite gives NaN.
    """
    energy, nu = np.asarray(radiance, float), np.asarray(wavenumber, float)
    nu = np.where(nu > 0, nu, np.nan)
    with np.errstate(all="ignore"):
        temperature = np.asarray(FIRST_CONSTANT * nu**3 / energy)
        np.divide(SECOND_CONSTANT * nu, np.log1p(temperature, out=temperature), out=temperature)
    temperature[(temperature <= 0) | (temperature == np.inf)] = np.nan
    return temperature
