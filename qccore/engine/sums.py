"""Sums of departures, which add up over groups and cycles, and the figures that follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from qccore.engine.counts import Moments

NO_WEIGHT = 1e6
"""An error above this gives its observation no weight."""


@dataclass(frozen=True)
class Sums:
    """Named sums along the last axis of `sums`. A term that is not there is a sum of nothing.

    Each figure has the shape of the other axes, and is NaN where it has no observations.
    """

    sums: np.ndarray
    terms: tuple[str, ...] = ("count",)

    def __getitem__(self, term: str) -> np.ndarray:
        if term not in self.terms:
            return np.zeros(self.sums.shape[:-1])
        return self.sums[..., self.terms.index(term)].astype(float, copy=False)

    def __add__(self, other: Self) -> Self:
        return self.holding(self.sums + other.sums)

    def holding(self, sums: np.ndarray) -> Self:
        """The same terms, in other groups."""
        return replace(self, sums=sums)

    def only(self, terms: Sequence[str]) -> Self:
        """Fewer terms."""
        places = [self.terms.index(term) for term in terms]
        return replace(self, sums=self.sums.take(places, axis=-1), terms=tuple(terms))

    def pooled(self) -> Self:
        """All the groups along the first axis as one."""
        return self.holding(self.sums.sum(axis=0, keepdims=True, dtype=float))

    def average(self, term: str, over: str = "count") -> np.ndarray:
        """One term divided by another, which counts."""
        number = self[over]
        return self[term] / np.where(number > 0, number, np.nan)

    @property
    def count(self) -> np.ndarray:
        """How many observations have an O−B."""
        return self["count"].astype(np.int64)

    @property
    def moments(self) -> Moments:
        """Those from which `mean` and `rms` follow."""
        return Moments(self.count, self["total"], self["squares"])

    @property
    def mean(self) -> np.ndarray:
        """The mean O−B."""
        return self.average("total")

    @property
    def rms(self) -> np.ndarray:
        """The root mean square O−B."""
        return np.sqrt(self.average("squares"))

    @property
    def std(self) -> np.ndarray:
        """The standard deviation of O−B, with n as the divisor."""
        return spread(self.mean, self.rms)

    @property
    def analysis_mean(self) -> np.ndarray:
        """The mean O−A."""
        return self.average("analysis_total", "analysed")

    @property
    def analysis_rms(self) -> np.ndarray:
        """The root mean square O−A."""
        return np.sqrt(self.average("analysis_squares", "analysed"))

    @property
    def assigned_error(self) -> np.ndarray:
        """The root mean square of the final error, over the observations that have weight."""
        return np.sqrt(self.average("error_squares", "weighted"))

    @property
    def diagnosed_error(self) -> np.ndarray:
        """√cov(O−A, O−B) (Desroziers and others, 2005), where that is a real number."""
        covariance = self._covariance()
        return np.sqrt(np.where((covariance >= 0) & (self["analysed"] > 1), covariance, np.nan))

    def _covariance(self) -> np.ndarray:
        paired = self.average("paired_total", "analysed")
        return self.average("products", "analysed") - paired * self.analysis_mean


def spread(mean: Any, rms: Any) -> np.ndarray:
    """The standard deviation, from the mean and the root mean square."""
    return np.sqrt(np.maximum(rms**2 - mean**2, 0))
