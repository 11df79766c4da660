"""The keys and the tables of winds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qccore.periods.checked import Checked
from qccore.periods.keys import BINS
from qccore.periods.tables import Table, grouped, stacked, summed
from qccore.winds import gsi_types, quantities
from qccore.winds.columns import Derived, is_possible
from qccore.winds.statistics import TERMS, WindStatistics, nwp_saf_selection, wind_statistics

_FIT = (*TERMS[:5], "analysed", "analysis_total", "analysis_squares")


class CheckedWinds(Checked):
    """One cycle's winds."""

    KEYS = (
        *("cycle", "satellite", "type", "method", "level", "latitude", "box", "region"),
        *("surface", "daylight", "reason"),
    )
    APART = ("background",)
    COLUMNS = (
        *("count", "mean", "std", "rms", "mvd", "nrmsvd", "analysis_mean", "analysis_rms"),
        *("assigned_error", "diagnosed_error"),
    )
    UNIT = "m/s"
    FILTERS = ("satellite", "method", "status", "region", "layer", "nwp_saf")

    @property
    def columns(self) -> Derived:
        return quantities.columns(self.data)

    def satellite(self) -> np.ndarray:
        return self.data[quantities.satellite]

    def type(self) -> np.ndarray:
        return np.maximum(self.data[gsi_types.gsi_type], -1)

    def method(self) -> np.ndarray:
        return self.data[quantities.method]

    def surface(self) -> np.ndarray:
        return self.data[quantities.surface]

    def background(self) -> np.ndarray:
        return self.columns.background_kind

    def level(self) -> np.ndarray:
        pressure = self.data[quantities.pressure]
        return BINS["level"].codes(np.where(is_possible("pressure", pressure), pressure, np.nan))

    def layer(self) -> np.ndarray:
        middles = BINS["level"].centres(np.arange(BINS["level"].number))
        layers = np.append(np.searchsorted([400, 700], middles), -1).astype(np.int8)
        return layers[self.codes(["level"])["level"]]

    def nwp_saf(self) -> np.ndarray:
        return nwp_saf_selection(self.observations, self.data.profile).view(np.int8)

    def quality(self) -> np.ndarray:
        """The indicator without forecast, else that with."""
        without = self.data[quantities.qi2]
        return BINS["quality"].codes(
            np.where(np.isnan(without), self.data[quantities.qi1], without)
        )

    def observed(self) -> np.ndarray:
        return BINS["observed"].codes(self.data[quantities.speed])

    def modelled(self) -> np.ndarray:
        return BINS["modelled"].codes(self.columns.background_speed)

    def position(self) -> tuple[np.ndarray, np.ndarray]:
        return self.data[quantities.latitude], self.data[quantities.longitude]

    def components(self) -> list[np.ndarray]:
        columns = self.columns
        u, v, _ = columns.model_wind("background")
        return [columns.u - u, columns.v - v]

    def squares(self) -> tuple[np.ndarray, np.ndarray]:
        columns = self.columns
        u, v, _ = columns.model_wind("analysis")
        left = np.square(columns.u - u, dtype=float) + np.square(columns.v - v, dtype=float)
        return np.square(columns.vector_difference, dtype=float), left

    def identity(self) -> list[Any]:
        known = self.codes(["satellite", "type"]).values()
        value = self.data[quantities.pressure], self.columns.u, self.columns.v
        return [*known, self.time(), *self.position(), *value]

    def sums(self, keys: Sequence[str]) -> Table:
        index, found, size = grouped(self.codes(keys), self.selected)
        by_kind = wind_statistics(self.observations, None, index, size, self.error)
        none = {0: WindStatistics(np.zeros((size, len(TERMS))))}
        table = stacked(
            [Table(found, s).labelled(background=k) for k, s in (by_kind or none).items()]
        )
        return table.take(np.flatnonzero(table.sums.count))

    def survey(self) -> dict[str, Table]:
        section = self.sums([*self.FILTERS, "level", "latitude"])
        filters = (*self.FILTERS, *self.APART)
        speeds = self.codes([*filters, "observed", "modelled"])
        compared = self.selected & (speeds["background"] >= 0)
        return {
            "cycles": section.merged([*filters, "level"]).compact(),
            "latitude cycles": section.merged([*filters, "latitude"]).compact(_FIT),
            "section": section.compact(_FIT),
            "map": self.sums([*self.FILTERS, "box"]).compact((*_FIT, "east", "north")),
            "quality": self.sums([*self.FILTERS, "quality"]).compact(_FIT),
            "speeds": summed(speeds, compared, count=None, total=self.columns.speed_bias),
            "normalised": self.normalised(filters),
        }
