"""The columns of a Dataset of winds, and those that follow from them whatever the profile."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.satellites import MAX_ID, identify
from qccore.winds.vectors import components, speed_direction

if TYPE_CHECKING:
    import xarray as xr

    from qccore.memo import Memo

T = TypeVar("T")

MAX_SPEED = 250
"""No wind is faster (m/s)."""

BACKGROUND_KINDS = {
    0: "the file's own departures",
    1: "the producer's forecast",
    2: "the model's file",
}
"""What each value of `background_kind` stands for. -1 is none, and no such variable means 0."""

METHODS = {
    1: "infrared",
    2: "visible",
    3: "cloudy vapour",
    4: "combined channels",
    5: "clear-air vapour",
    6: "ozone",
    7: "unspecified vapour",
}
"""WMO code table 0-02-023."""


@dataclass(frozen=True)
class Column:
    """One variable along `obs`."""

    name: str
    meaning: str
    unit: str = ""
    dtype: str = "float32"
    possible: tuple[float, float] | None = None
    """The values that can occur, ends included."""
    required: bool = False


COLUMNS = {
    column.name: column
    for column in (
        Column("time", "time", "UTC", "datetime64[ns]", required=True),
        Column("lat", "latitude", "degrees", possible=(-90, 90), required=True),
        Column("lon", "longitude", "degrees", possible=(-720, 720), required=True),
        Column("pressure", "assigned pressure", "hPa", possible=(1, 1100), required=True),
        Column("speed", "wind speed", "m/s", possible=(0, MAX_SPEED), required=True),
        Column("direction", "direction blown from", "degrees", possible=(0, 360), required=True),
        Column("u", "eastward wind", "m/s", possible=(-250, 250)),
        Column("v", "northward wind", "m/s", possible=(-250, 250)),
        Column("satellite", "satellite (WMO 0-01-007)", dtype="int16", required=True),
        Column("producer", "producing centre (WMO)", dtype="int16"),
        Column("method", "derivation method (WMO 0-02-023)", dtype="int8"),
        Column("wavelength", "channel wavelength", "µm", possible=(0.3, 20)),
        Column("zenith", "satellite zenith angle", "degrees", possible=(-90, 90)),
        Column("qi1", "quality indicator with forecast", "%", possible=(0, 100)),
        Column("qi2", "quality indicator without forecast", "%", possible=(0, 100)),
        Column("rff", "recursive filter flag", "%", possible=(0, 100)),
        Column("over_land", "over land", dtype="int8", possible=(0, 1)),
        Column("u_background", "background eastward wind", "m/s", possible=(-250, 250)),
        Column("v_background", "background northward wind", "m/s", possible=(-250, 250)),
        Column("u_analysis", "analysed eastward wind", "m/s", possible=(-250, 250)),
        Column("v_analysis", "analysed northward wind", "m/s", possible=(-250, 250)),
        Column("background_error", "background error", "m/s", possible=(0, 250)),
        Column("background_kind", "whose background it is", dtype="int8", possible=(0, 2)),
        Column("best_fit_pressure", "best-fit pressure", "hPa", possible=(1, 1100)),
        Column("expected_error", "expected error, as a confidence", "%", possible=(0, 100)),
        Column("variation", "the tracking's coefficient of variation"),
        Column("surface_pressure", "the model's surface pressure", "hPa", possible=(1, 1100)),
        Column("tropopause_pressure", "the model's tropopause", "hPa", possible=(1, 1100)),
        Column("surface_type", "the model's surface", dtype="int8", possible=(0, 4)),
        Column("observation_type", "GSI's observation type", dtype="int16"),
        Column("quality_mark", "quality mark on reading", dtype="int8"),
        # Where GSI's error table has no value, the first two are 5e8: GSI clips that to `ermax`.
        Column("input_error", "the centre's error on reading", "m/s"),
        Column("adjusted_error", "the centre's error before its checks", "m/s"),
        Column("final_error", "the centre's final error", "m/s"),
        Column("stored_kept", "used by the centre", dtype="int8", possible=(0, 1)),
        Column("stored_reason", "the centre's reason", dtype="int16"),
    )
}


def is_possible(name: str, values: np.ndarray) -> np.ndarray:
    """Whether each value can occur in the column. An absent one cannot."""
    low, high = COLUMNS[name].possible or (-np.inf, np.inf)
    return (values >= low) & (values <= high)


def derived(observations: "xr.Dataset") -> "Derived":
    """The columns that follow from a Dataset's own, each worked out once, when first used."""
    return Derived(observations)


def _kept(make: Callable[["Derived"], T]) -> property:
    """A property whose value stays in the Dataset's memo."""
    topic = f"winds.{make.__name__}"
    return property(lambda self: self.memo.get(topic, None, lambda: make(self)), doc=make.__doc__)


class Derived:
    """Columns in input order: float32 unless stated, and NaN where an input is absent."""

    def __init__(self, observations: "xr.Dataset", memo: "Memo | None" = None) -> None:
        from qccore.memo import memo_of  # Imports Numba, which the readers do not need.

        self.observations = observations
        self.memo = memo or memo_of(observations)
        self.size: int = observations.sizes.get("obs", 0)

    def has(self, name: str) -> bool:
        """Whether the Dataset has a variable."""
        return name in self.observations.variables

    def column(self, name: str) -> np.ndarray:
        """A variable's numbers in their own type, or NaN if the Dataset lacks it."""
        if not self.has(name):
            if name in ("speed", "direction") and self.has("u") and self.has("v"):
                return speed_direction(self.column("u"), self.column("v"))[name == "direction"]
            return np.broadcast_to(np.float32("nan"), self.size)
        variable = self.observations.variables[name]
        if variable.dims != ("obs",) or variable.dtype.kind not in "biuf":
            raise InputError("must hold one number for each wind, along 'obs'", name)
        return variable.values

    def codes(self, name: str) -> np.ndarray:
        """A column of codes as int16, with -1 where it is absent."""
        if name == "satellite" and self.has(name) and self.observations[name].dtype.kind in "OSU":
            return self._satellite_ids()
        values = self.column(name)
        return np.where((values >= 0) & (values <= MAX_ID), values, np.int16(-1)).astype(np.int16)

    def distinct(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The `codes` that occur, ascending, and each row's place among them (int16)."""

        def find() -> tuple[np.ndarray, np.ndarray]:
            codes = self.codes(name).astype(np.int32) + 1
            present = np.bincount(codes) > 0
            places = (np.cumsum(present) - 1).astype(np.int16)
            return (np.flatnonzero(present) - 1).astype(np.int16), places[codes]

        return self.memo.get(f"winds.distinct {name}", None, find)

    def time(self) -> np.ndarray:
        """The time of each wind."""
        variable = self.observations.variables.get("time")
        if variable is None or variable.dims != ("obs",) or variable.dtype.kind != "M":
            raise InputError("must hold one date and time for each wind, along 'obs'", "time")
        return variable.values

    def since_cycle(self) -> np.ndarray:
        """The time from the cycle, as timedelta64[us]."""
        cycle = cycle_time(str(self.observations.attrs.get("cycle", "")))
        return self.time().astype("datetime64[us]") - np.datetime64(cycle, "us")

    def observed(self) -> tuple[np.ndarray, np.ndarray]:
        """The wind's components in 64 bits: the file's own, where it gives those."""
        direction = self.column("direction")
        u, v = components(self.column("speed"), direction)
        own = np.isfinite(self.column("u")) & np.isfinite(self.column("v"))
        for component, name in ((u, "u"), (v, "v")):
            np.copyto(component, self.column(name), where=own)
            component[~is_possible("direction", direction)] = np.nan
        return u, v

    def model_wind(self, model: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """u, v and speed (m/s) of the "background" or "analysis": NaN where that is impossible."""
        u, v = self.column(f"u_{model}"), self.column(f"v_{model}")
        with np.errstate(over="ignore"):
            speed = np.hypot(u, v, dtype=float)
        impossible = speed > MAX_SPEED
        if impossible.any():
            u, v, speed = (np.where(impossible, np.nan, values) for values in (u, v, speed))
        return u, v, speed

    @property
    def u(self) -> np.ndarray:
        """Eastward wind (m/s)."""
        return self._components[0]

    @property
    def v(self) -> np.ndarray:
        """Northward wind (m/s)."""
        return self._components[1]

    @property
    def satellites(self) -> np.ndarray:
        """The WMO ids present, ascending (int16); -1 for winds that name none."""
        return self.distinct("satellite")[0]

    @property
    def satellite_index(self) -> np.ndarray:
        """Each wind's place in `satellites` (int16)."""
        return self.distinct("satellite")[1]

    @_kept
    def background_speed(self) -> np.ndarray:
        """The background's speed (m/s), where both it and the wind are possible."""
        *_, speed = self.model_wind("background")
        return np.where(np.isfinite(self.u), speed, np.nan).astype(np.float32)

    @_kept
    def speed_bias(self) -> np.ndarray:
        """Observed minus background speed (m/s)."""
        return (self.column("speed") - self.background_speed).astype(np.float32, copy=False)

    @_kept
    def vector_difference(self) -> np.ndarray:
        """The length of observed minus background (m/s)."""
        length = np.hypot(
            self.u - self.column("u_background"), self.v - self.column("v_background")
        )
        return np.where(np.isnan(self.background_speed), np.nan, length).astype(np.float32)

    @_kept
    def background_kind(self) -> np.ndarray:
        """Whose background each wind has (int8): a key of BACKGROUND_KINDS, or -1 for none."""
        kind = self.codes("background_kind")
        known = np.where(np.isin(kind, list(BACKGROUND_KINDS)), kind, 0)
        return np.where(np.isnan(self.background_speed), -1, known).astype(np.int8)

    @_kept
    def _components(self) -> tuple[np.ndarray, ...]:
        possible = is_possible("speed", self.column("speed"))
        return tuple(np.where(possible, c, np.nan).astype(np.float32) for c in self.observed())

    def _satellite_ids(self) -> np.ndarray:
        texts = np.asarray(self.observations["satellite"].values).astype(str)
        names, places = np.unique(texts, return_inverse=True)
        ids = {name: identify(name) for name in names.tolist()}
        for name, number in ids.items():
            if number is None:
                raise InputError(f"unknown satellite {name!r}; give its WMO id", "satellite")
        return np.array(list(ids.values()), np.int16)[places]
