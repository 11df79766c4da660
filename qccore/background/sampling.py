"""The model's column at each wind, built from one field at a time."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from qccore.background.catalogue import format_module
from qccore.background.choice import Moment, time_weights
from qccore.background.fields import Field, Grid
from qccore.background.interpolation import Bracket, add_field, locate
from qccore.errors import InputError


@dataclass
class Sampler:
    """Reads columns from some moments, and keeps account of what it used and what it could not."""

    moments: list[Moment]
    levels: list[float]
    used: dict[datetime, Moment] = field(default_factory=dict)
    damage: list[InputError] = field(default_factory=list)

    def columns(self, time: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """u and v (m/s) as (component, level, wind); NaN where the model has none."""
        before, later = time_weights([moment.valid for moment in self.moments], time)
        columns = np.zeros((2, len(self.levels), time.size), np.float32)
        columns[:, :, before < 0] = np.nan
        cells: dict[tuple[bytes, bytes], tuple[Bracket, Bracket]] = {}
        for n, moment in enumerate(self.moments):
            weights = np.where(before == n, 1 - later, np.where(before == n - 1, later, 0))
            winds = np.flatnonzero((weights > 0) & (before >= 0))
            if not winds.size:
                continue
            self.used[moment.valid] = moment
            weights = weights[winds]
            for level, pressure in enumerate(self.levels):
                for total, one in zip(columns[:, level], moment.levels[pressure], strict=True):
                    if (loaded := self._load(one)) is None:
                        total[winds] = np.nan
                        continue
                    grid, values = loaded
                    if (axes := (grid.lat.tobytes(), grid.lon.tobytes())) not in cells:
                        cells[axes] = locate(grid, lat, lon)
                    add_field(total, winds, weights, values, cells[axes])
        return columns

    def _load(self, one: Field) -> tuple[Grid, np.ndarray] | None:
        try:
            module = format_module(one.path)
            if module is None:
                raise InputError("has changed or gone since it was read")
            grid, values = module.load(one)
            if not (
                values.size and np.all(np.abs(grid.lat) < 90.01) and np.isfinite(grid.lon).all()
            ):
                raise InputError("the latitudes or longitudes of its grid are impossible")
        except InputError as error:
            where = f"{one.component} at {one.pressure:g} hPa"
            self.damage.append(InputError(error.problem.cause, where, str(one.path)))
            return None
        return grid, values
