"""Continuous colour scales."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from dashboard.plots import palette
from dashboard.ui.displays import colour_bar, number


@dataclass(frozen=True)
class Scale:
    """Values from `low` to `high` as colours: diverging if that range spans zero."""

    low: float
    high: float
    label: str
    """The quantity with its unit."""
    log: bool = False
    reverse: bool = False
    """Whether the colours run the other way, as where less is a loss."""

    @property
    def colours(self) -> tuple[str, ...]:
        """The colours of the codes from 1."""
        colours = palette.diverging() if self.low < 0 < self.high else palette.sequential()
        return colours[::-1] if self.reverse else colours

    def codes(self, values: np.ndarray) -> np.ndarray:
        """1 to 255 along the scale, and 0 where there is no value."""
        with np.errstate(invalid="ignore", divide="ignore"):
            warp = np.log if self.log else np.asarray
            low, high = warp(self.low), warp(self.high)
            share = (warp(values) - low) / ((high - low) or 1)
        return np.where(np.isfinite(share), 1.5 + 254 * np.clip(share, 0, 1), 0).astype(np.uint8)

    def legend(self) -> Markup:
        """The colour bar."""
        span = self.high - self.low
        decimals = 0 if self.log or span >= 10 else 1 if span >= 1 else 2
        low, high = (number(float(end), decimals) for end in (self.low, self.high))
        return colour_bar(self.colours, low, high, self.label)
