"""How far a mean over cycles can be trusted, when each cycle resembles the one before."""

import numpy as np

FEWEST_CYCLES = 5
_MOST_CORRELATION = 0.95


def margins(residuals: np.ndarray, groups: np.ndarray, size: int) -> np.ndarray:
    """Half the 95% interval of each group's mean; NaN for one of fewer than FEWEST_CYCLES.

    `residuals` are each cycle's difference from its group's mean, sorted by group and then by time.
    They are taken as a first-order autoregression, so that n cycles are worth n(1 − r)/(1 + r)
    independent ones (Wilks, Statistical Methods in the Atmospheric Sciences, section 5.2.4).
    """
    from scipy.special import stdtrit

    n = np.bincount(groups, minlength=size).astype(float)
    n[n < FEWEST_CYCLES] = np.nan
    squares = np.bincount(groups, residuals**2, size)
    lagged = residuals[1:] * residuals[:-1] * (groups[1:] == groups[:-1])
    r = np.bincount(groups[1:], lagged, size) / np.where(squares > 0, squares, 1)
    # A short series understates r (Marriott and Pope, 1954). A negative one is given no credit.
    r = np.clip(r + (1 + 4 * r) / n, 0, _MOST_CORRELATION)
    independent = np.maximum(n * (1 - r) / (1 + r), 2)
    return stdtrit(independent - 1, 0.975) * np.sqrt(squares / n / (independent - 1))
