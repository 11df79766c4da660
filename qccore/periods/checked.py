"""One cycle after its checks, ready to be summed by any keys."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from qccore.chains import idle, inputs
from qccore.engine.quantities import Inputs
from qccore.engine.running import run_chain
from qccore.engine.steps import Action
from qccore.engine.sums import NO_WEIGHT
from qccore.observations import freeze, notices
from qccore.periods.keys import BINS, BOXES, SELECTIONS, name_code
from qccore.periods.tables import Codes, Table, stacked, summed
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.sun import EPOCH, solar_zenith

_UNKNOWN = -1
_STATED_ERRORS = ("final_error", "observation_error", "obs_error")


class Checked:
    """The selected observations of one dataset. Each kind has its own subclass.

    A key's codes come from the method of its name, and broadcast to the shape of `selected`.
    """

    KEYS: ClassVar[tuple[str, ...]]
    """Those of the users' keys that the kind has."""
    APART: ClassVar[tuple[str, ...]] = ()
    """The keys across which its departures are never pooled."""
    COLUMNS: ClassVar[tuple[str, ...]]
    UNIT: ClassVar[str]
    FILTERS: ClassVar[tuple[str, ...]]
    """The keys that the tables of a `survey` have, so that a page can select by them."""

    def __init__(
        self, observations: xr.Dataset, profile: Profile, select: str, progress: Progress = silent
    ) -> None:
        self.data = data = inputs(observations, profile, progress)
        verdict, chain = run_chain(data), data.chain
        self.notices = [*notices(observations), *notices(verdict), *idle(data)]
        self.names = {name_code(name): name for name in chain.reasons}
        self._statuses = np.full(256, _UNKNOWN, np.int8)
        self._statuses[: len(chain.reasons)] = [
            0,
            *(1 if check.action is Action.MONITOR else 2 for check in chain.checks),
        ]
        self._reasons = verdict["reason"].values
        self.selected = np.isin(self._statuses, SELECTIONS[select])[self._reasons]
        self.error = self.final_error()
        self._codes: dict[str, np.ndarray] = {}
        if self.selected.ndim == 1 and not self.selected.all():  # Few winds are kept.
            rows = np.flatnonzero(self.selected)
            self.data = Inputs(chain, freeze(observations.isel(obs=rows)), profile)
            self._reasons, self.selected = self._reasons[rows], self.selected[rows]
            self.error = self.error[rows]
        self.observations = self.data.observations

    def final_error(self) -> np.ndarray:
        """Each observation's error as the steps have left it or, if they have none, the file's."""
        data, error = self.data, np.array(np.nan, np.float32)
        for what, power in list(data.chain.errors.items())[:1]:
            with np.errstate(all="ignore"):
                error = data[what] if power == 1 else data[what] ** (1 / power)
        if np.isnan(error).all() and (name := next((n for n in _STATED_ERRORS if n in data), "")):
            sizes = dict(zip(data.kind.dims, data.shape, strict=True))
            error = data.observations.variables[name].set_dims(sizes).values
        return np.broadcast_to(error, data.shape)

    def codes(self, keys: Iterable[str]) -> Codes:
        """The codes of some keys."""
        for key in keys:
            if key not in self._codes:
                if key in BOXES:
                    self._codes[key] = BOXES[key].codes(*self.position())
                elif key in ("latitude", "zone"):
                    self._codes[key] = BINS[key].codes(self.position()[0])
                else:
                    self._codes[key] = getattr(self, key)()
        return {key: self._codes[key] for key in keys}

    def status(self) -> np.ndarray:
        return self._statuses[self._reasons]

    def reason(self) -> np.ndarray:
        codes = np.array([*map(name_code, self.data.chain.reasons), _UNKNOWN], np.int32)
        return codes.take(self._reasons, mode="clip")

    def region(self) -> np.ndarray:
        lat = self.position()[0]
        return np.select([lat > 20, lat >= -20, lat < -20], [0, 1, 2], _UNKNOWN).astype(np.int8)

    def daylight(self) -> np.ndarray:
        angle = self.solar_zenith()
        return np.where(np.isnan(angle), _UNKNOWN, angle < 90).astype(np.int8)

    def solar_zenith(self) -> np.ndarray:
        """From the time and the place."""
        lat, lon = self.position()
        return solar_zenith(lat, lon, (self.time() - EPOCH) / np.timedelta64(1, "h"))

    def time(self) -> np.ndarray:
        """Each row's, to the second."""
        shape = (-1, *(1,) * (self.selected.ndim - 1))
        times = (
            self.observations["time"].values if "time" in self.data else np.array("NaT", "M8[s]")
        )
        return (times + np.timedelta64(500, "ms")).astype("datetime64[s]").reshape(shape)

    def weighted(self) -> np.ndarray:
        """Whether each observation has an error that gives it any weight."""
        return (self.error > 0) & (self.error <= NO_WEIGHT)

    def normalised(self, keys: Sequence[str]) -> Table:
        """The histogram of O−B over the assigned error. A wind's components count apart."""
        tables, usable = [], self.selected & self.weighted()
        for departure in self.components():
            with np.errstate(all="ignore"):
                ratio = departure / self.error
                codes = {**self.codes(keys), "normalised": BINS["normalised"].codes(ratio)}
                terms = {"count": None, "total": ratio, "squares": ratio * ratio}
            tables.append(summed(codes, usable & np.isfinite(ratio), **terms))
        return stacked(tables).merged([*keys, "normalised"]).compact()

    def position(self) -> tuple[np.ndarray, np.ndarray]:
        """Latitude and longitude, NaN where they are impossible."""
        raise NotImplementedError

    def components(self) -> list[np.ndarray]:
        """O−B, of each component if there are several."""
        raise NotImplementedError

    def squares(self) -> tuple[np.ndarray, np.ndarray]:
        """The squares of O−B and of O−A, NaN where there is none."""
        raise NotImplementedError

    def identity(self) -> list[Any]:
        """All that must be equal for two runs to have the same observation."""
        raise NotImplementedError

    def sums(self, keys: Sequence[str]) -> Table:
        """The statistics of the selected observations that have an O−B, by keys and `APART`."""
        raise NotImplementedError

    def survey(self) -> dict[str, Table]:
        """The tables behind all the figures of the Statistics page."""
        raise NotImplementedError
