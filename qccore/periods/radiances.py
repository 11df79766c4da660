"""The keys and the tables of radiances."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qccore import geography
from qccore.chains import inputs
from qccore.engine.counts import moments
from qccore.engine.sums import Sums
from qccore.periods.checked import Checked
from qccore.periods.keys import name_code
from qccore.periods.tables import Table, grouped, stacked
from qccore.radiances import quantities
from qccore.radiances.statistics import TERMS, correction_sign, radiance_statistics, values_of
from qccore.readers.centres.predictors import PREFIX

MOST_CORRELATED = 700
"""With more channels in use than this, their correlations are not worked out."""
_FIT = TERMS[:10]
_BRIEF = (*_FIT[:4], "uncorrected_total", *_FIT[7:])
_VIEWS_AT_ONCE = 2000


class CheckedRadiances(Checked):
    """One cycle of one instrument on one satellite."""

    KEYS = (
        *("cycle", "satellite", "latitude", "box", "region", "surface", "daylight", "channel"),
        *("scan_position", "detector", "reason"),
    )
    COLUMNS = (
        *("count", "mean", "std", "rms", "analysis_mean", "analysis_rms", "bias_correction"),
        *("uncorrected_mean", "assigned_error", "diagnosed_error"),
    )
    UNIT = "K"
    FILTERS = ("status", "region", "channel")

    def final_error(self) -> np.ndarray:
        """Where the file's own stands, a what-if's σ scales it, and leaves its inflation."""
        data, error = self.data, super().final_error()
        profile = data.profile
        stored = any(what.name == "final_error" for what in data.chain.errors)
        if stored and profile.given("radiance.") != profile.baseline.given("radiance."):
            before = inputs(data.observations, profile.baseline)[quantities.error]
            return error * np.nan_to_num(data[quantities.error] / before, nan=1)
        return error

    def satellite(self) -> np.ndarray:
        return self.data[quantities.satellite]

    def channel(self) -> np.ndarray:
        return self.data[quantities.channel]

    def scan_position(self) -> np.ndarray:
        return _whole(self.data[quantities.scan_position])

    def detector(self) -> np.ndarray:
        return _whole(self.data[quantities.detector])

    def surface(self) -> np.ndarray:
        if "surface_type" in self.data:
            return self.data[quantities.surface]
        self.notices.append("The data have no surface type: sea and land are from a land mask.")
        lat, lon = self.position()
        return np.where(np.isnan(lat + lon), -1, geography.over_land(lat, lon))

    def solar_zenith(self) -> np.ndarray:
        stated = self.data[quantities.solar_zenith]
        return np.where(np.isnan(stated), super().solar_zenith(), stated)

    def position(self) -> tuple[np.ndarray, np.ndarray]:
        lat = self.data[quantities.latitude]
        return np.where(np.abs(lat) <= 90, lat, np.nan), self.data[quantities.longitude]

    def components(self) -> list[np.ndarray]:
        return [quantities.table(self.data, quantities.departure)]

    def squares(self) -> tuple[np.ndarray, np.ndarray]:
        both = (quantities.read(self.data, name) for name in ("departure", "departure_analysis"))
        first, second = (np.broadcast_to(np.square(d, dtype=float), self.data.shape) for d in both)
        return first, second

    def identity(self) -> list[Any]:
        value = self.data[quantities.brightness_temperature]
        return [self.time(), *self.position(), self.channel(), value]

    def sums(self, keys: Sequence[str]) -> Table:
        index, found, size = grouped(self.codes(keys), self.selected)
        table = Table(found, radiance_statistics(self.observations, index, size, self.error))
        return table.take(np.flatnonzero(table.sums.count))

    def survey(self) -> dict[str, Table]:
        filters, boxes = self.FILTERS, self.sums([*self.FILTERS, "zone", "wide_box"])
        scan = self.sums([*filters, "scan_position", "detector"])
        zones = boxes.merged([*filters, "zone"])
        return {
            "cycles": zones.merged(filters).compact(),
            "latitude cycles": zones.compact(_BRIEF),
            "zone": zones.compact(_FIT),
            "scan_position": scan.merged([*filters, "scan_position"]).compact(_FIT),
            "detector": scan.merged([*filters, "detector"]).compact(_FIT),
            "map": Table({k: v for k, v in boxes.keys.items() if k != "zone"}, boxes.sums).compact(
                _BRIEF
            ),
            "normalised": self.normalised(filters),
            **self._covariances(),
            **self._predictor_terms(),
        }

    def _covariances(self) -> dict[str, Table]:
        """For two channels, the sums of O−A in one and O−B in the other, where both pass QC.

        With no analysis O−B stands for both, and `analysed` is 0.
        """
        (departure,), analysis = (
            self.components(),
            values_of(self.observations, "departure_analysis"),
        )
        analysed = bool(np.isfinite(analysis).any())
        left = analysis if analysed else departure
        sound = self.selected & (self.status() < 2) & np.isfinite(departure) & np.isfinite(left)
        columns = np.flatnonzero(sound.any(axis=0))
        if not 1 < columns.size <= MOST_CORRELATED:
            return {}
        sums = np.zeros((4, columns.size, columns.size))
        for start in range(0, len(sound), _VIEWS_AT_ONCE):
            rows = slice(start, start + _VIEWS_AT_ONCE)
            there = sound[rows, columns]
            a, b = (np.where(there, one[rows, columns], 0) for one in (left, departure))
            n = there.astype(np.float32)
            sums += [n.T @ n, a.T @ n, n.T @ b, a.T @ b]
        first, second = np.nonzero(sums[0])
        numbers, terms = self.channel()[0, columns], ("count", "first", "second", "products")
        keys = {"channel": numbers[first], "other": numbers[second]}
        table = Table(keys, Sums(sums[:, first, second].T, terms)).labelled(analysed=analysed)
        return {"covariances": table.compact()}

    def _predictor_terms(self) -> dict[str, Table]:
        """Each predictor times its coefficient, signed as what is taken off O−B.

        Files give no coefficients. The correction is linear in the predictors, so least squares
        recovers them, for each channel in each cycle.
        """
        names = [str(name) for name in self.observations.variables if str(name).startswith(PREFIX)]
        correction = values_of(self.observations, "bias_correction")
        if not names or not correction.size:
            return {}
        shape = self.data.shape
        predictors = [np.broadcast_to(quantities.read(self.data, name), shape) for name in names]
        coefficients = np.full((len(names), shape[1]), np.nan, np.float32)
        for j in range(shape[1]):
            known = np.column_stack([*(one[:, j] for one in predictors), correction[:, j]])
            known = known[np.isfinite(known).all(axis=1) & (known[:, -1] != 0)].astype(float)
            if len(known) > len(names):
                products = known.T @ known
                coefficients[:, j] = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1])[0]
        usable = self.selected & np.isfinite(self.components()[0])
        index, found, size = grouped(self.codes(self.FILTERS), usable)
        tables, sign = [], correction_sign(self.observations)
        for name, predictor, own in zip(names, predictors, coefficients, strict=True):
            code = name_code(title := name.removeprefix(PREFIX))
            self.names[code] = title
            number, total, _ = moments((sign * own * predictor).ravel(), None, index.ravel(), size)
            sums = Sums(np.hstack([number, total]), ("count", "total"))
            tables.append(Table(found, sums).labelled(predictor=code))
        return {"predictor cycles": stacked(tables).compact()}


def _whole(values: np.ndarray) -> np.ndarray:
    return np.where((values >= 0) & (values < 2**15), np.rint(values), -1).astype(np.int16)
