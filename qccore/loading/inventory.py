"""What a dataset holds: its satellites, times and fields, and which checks can run on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from qccore import satellites
from qccore.chains import inputs
from qccore.engine.describing import unavailable
from qccore.lazy import in_memory
from qccore.observations import ORIGIN, DatasetKey, notices
from qccore.profile import Profile
from qccore.readers.schema import unit_of
from qccore.readers.variables import absent_value, row_dimension
from qccore.winds.columns import COLUMNS

SAMPLE_VALUES = 10_000_000
"""How many values of a streamed profile array are looked at."""
_SAMPLE_BLOCKS = 8


@dataclass(frozen=True)
class Field:
    """One variable. Its least, greatest and mean are None for text, or where it has no value."""

    name: str
    unit: str
    minimum: float | None
    maximum: float | None
    mean: float | None
    missing: float
    """The share of its values that are absent, from 0 to 1."""
    sampled: bool = False
    """Whether the figures come from a sample of the views."""


@dataclass(frozen=True)
class SatelliteCount:
    """One satellite's observations."""

    id: int
    name: str
    count: int


@dataclass(frozen=True)
class CheckState:
    """Whether a check has its inputs for any of the observations."""

    name: str
    stage: str
    can_run: bool
    why_not: str = ""


@dataclass(frozen=True)
class Inventory:
    """A dataset, described in plain values."""

    key: DatasetKey
    count: int
    """Winds, views × channels, or sounding levels."""
    sizes: dict[str, int]
    first_time: str | None
    """ISO 8601, in UTC."""
    last_time: str | None
    satellites: list[SatelliteCount]
    fields: list[Field]
    checks: list[CheckState]
    notices: list[str]


def describe(observations: xr.Dataset, profile: Profile | None = None) -> Inventory:
    """Take stock of a dataset."""
    key, data = DatasetKey.of(observations), inputs(observations, profile)
    why_not = unavailable(data)
    present = observations["present"].values if "present" in observations else None
    count = observations.sizes[row_dimension(observations)] * observations.sizes.get("channel", 1)
    count = count if present is None else int(present.sum())
    return Inventory(
        key,
        count,
        {str(dim): size for dim, size in observations.sizes.items()},
        *_time_span(observations),
        _satellites(observations, count),
        [
            _field(str(name), variable, present)
            for name, variable in observations.variables.items()
            if name not in ("present", ORIGIN)
        ],
        [
            CheckState(c.name, c.stage, c.name not in why_not, why_not.get(c.name, ""))
            for c in data.chain.steps
            if (c.gives_reason or c.excerpt) and c.applies(data)
        ],
        notices(observations),
    )


def _time_span(observations: xr.Dataset) -> tuple[str | None, str | None]:
    times = observations["time"].values if "time" in observations else np.empty(0, "M8[s]")
    times = times[~np.isnat(times)]
    if not times.size:
        return None, None
    return f"{times.min().astype('M8[s]')}Z", f"{times.max().astype('M8[s]')}Z"


def _satellites(observations: xr.Dataset, count: int) -> list[SatelliteCount]:
    if "satellite" in observations:
        ids = np.nan_to_num(observations["satellite"].values, nan=-1).astype(int)
        counts = pd.Series(ids).value_counts().sort_index().to_dict()
    else:
        counts = {int(observations.attrs.get("satellite", -1)): count}
    return [SatelliteCount(id_, satellites.name(id_), n) for id_, n in counts.items()]


def _field(name: str, variable: xr.Variable, present: np.ndarray | None) -> Field:
    sampled = not in_memory(variable) and variable.size > SAMPLE_VALUES
    values = _sample(variable) if sampled else variable.values
    if present is not None and variable.dims == ("fov", "channel"):
        values = values[present]
    if values.dtype.kind in "fM":
        known = values[np.isfinite(values)]
    elif values.dtype.kind == "b" or name == "channel_use":  # There -1 is "passive".
        known = values
    else:
        known = values[values != absent_value(values.dtype)]
    missing = 1 - known.size / values.size if values.size else 0.0
    of_winds = name in COLUMNS and "channel" not in variable.dims
    unit = COLUMNS[name].unit if of_winds else unit_of(name, variable.dims)
    if not known.size or values.dtype.kind not in "fiub":
        return Field(name, unit, None, None, None, missing)
    # Through text, so that a 32-bit 0.7 shows as 0.7.
    least, greatest = (float(str(end + 0)) for end in (known.min(), known.max()))
    return Field(name, unit, least, greatest, float(known.mean(dtype=float)), missing, sampled)


def _sample(variable: xr.Variable) -> np.ndarray:
    views = max(1, SAMPLE_VALUES * len(variable) // variable.size // _SAMPLE_BLOCKS)
    starts = np.linspace(0, len(variable) - views, _SAMPLE_BLOCKS).astype(int)
    return np.concatenate([variable[start : start + views].values for start in starts])
