"""Wind barbs and arrows as line segments."""

import numpy as np

_KNOTS = 3600 / 1852
_SLOTS = 9
"""Places along the staff, from its far end: enough for 245 knots."""


def barb_lines(
    x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray, southern: np.ndarray, length: float
) -> tuple[np.ndarray, np.ndarray]:
    """Barbs for winds in m/s, NaN between strokes. The staff points to where the wind comes from.

    A pennant is 50 knots, a feather 10 and a half feather 5, on the side of low pressure.
    """
    speed = np.hypot(u, v)
    fives = np.round(np.nan_to_num(speed) * _KNOTS / 5).astype(int)[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        along = (-(u + 1j * v) / speed * length)[:, None]
    across = along * np.where(southern, 0.4j, -0.4j)[:, None]
    origin = (x + 1j * y)[:, None]
    pennants, feathers = fives // 10, fives % 10 // 2
    # A lone half feather stands in from the end, so that it is not read as a whole one.
    slot = np.arange(_SLOTS)[None, :]
    foot = origin + along * (1 - 0.13 * (slot + (fives == 1)))
    size = np.where(slot < pennants + feathers, 1.0, 0.5)
    used = slot < pennants + feathers + fives % 2
    tip = foot + size * (across + np.where(slot < pennants, -0.06, 0.15) * along)
    back = np.where(slot < pennants, foot - 0.13 * along, tip)
    gap = complex(np.nan, np.nan)
    strokes = np.stack([foot, tip, back, np.full(foot.shape, gap)], axis=-1)[used]
    staffs = np.hstack([origin, origin + along, np.full(origin.shape, gap)])[fives[:, 0] > 0]
    points = np.concatenate([staffs.ravel(), strokes.ravel()])
    return points.real, points.imag


def arrow_lines(
    x: np.ndarray, y: np.ndarray, dx: np.ndarray, dy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Arrows of these lengths, centred on the positions, NaN between strokes."""
    outline = np.array([-0.5, 0.5, 0.2 + 0.15j, 0.5, 0.2 - 0.15j, complex(np.nan, np.nan)])
    points = ((x + 1j * y)[:, None] + (dx + 1j * dy)[:, None] * outline).ravel()
    return points.real, points.imag
