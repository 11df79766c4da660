"""Histograms of millions of values."""

from collections.abc import Sequence

import numpy as np

from dashboard.plots.marks import Boxes, Mark
from qccore.kernels import kernel

_SAMPLE = 20_000


def bin_edges(values: np.ndarray, limits: Sequence[float] = (), bins: int = 80) -> np.ndarray:
    """Round, even edges that cover the limits and all but the wildest values."""
    sample = values.ravel()[:: max(1, values.size // _SAMPLE)]
    sample = sample[np.isfinite(sample)]
    sample = sample if sample.size else values[np.isfinite(values)]
    ends = [*(np.quantile(sample, (0.002, 0.998)) if sample.size else (0, 1)), *limits]
    ends = [end for end in ends if np.isfinite(end)]
    low, high = float(min(ends)), float(max(ends))
    rough = (high - low) / bins or 1
    power = 10 ** np.floor(np.log10(rough))
    width = next(power * step for step in (1, 2, 5, 10) if power * step >= rough * 0.8)
    if np.all(sample == np.round(sample)):
        width = max(width, 1)
    return width * np.arange(np.floor(low / width), np.floor(high / width) + 2)


def histogram(
    values: np.ndarray, edges: np.ndarray, groups: np.ndarray | None = None, size: int = 1
) -> np.ndarray:
    """Counts by group (uint8) and bin. The end bins take what lies beyond; NaN is left out."""
    counts = np.zeros((size, len(edges) - 1), np.int64)
    groups = np.zeros(values.size, np.uint8) if groups is None else groups
    flat = np.ascontiguousarray(values, np.float32).ravel()
    _count(flat, np.ascontiguousarray(groups).ravel(), edges[0], edges[1] - edges[0], counts)
    return counts


def stacked(edges: np.ndarray, counts: np.ndarray, keys: Sequence[tuple[str, str]]) -> list[Mark]:
    """A `histogram` as bars, each group that occurs with its colour and label."""
    return [
        Boxes(edges[:-1], edges[1:], top - own, top, *key, open_ends=True)
        for key, own, top in zip(keys, counts, counts.cumsum(0), strict=True)
        if own.any()
    ]


@kernel
def _count(
    values: np.ndarray, groups: np.ndarray, first: float, width: float, counts: np.ndarray
) -> None:
    last = counts.shape[1] - 1
    for i in range(values.size):
        if values[i] == values[i] and groups[i] < counts.shape[0]:
            # The nudge keeps a 32-bit value that is on an edge in the bin that starts there.
            place = min(max((values[i] - first) / width + 1e-4, 0.0), last)
            counts[groups[i], int(place)] += 1
