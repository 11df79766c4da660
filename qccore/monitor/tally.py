"""What the history keeps of one cycle: sums for each satellite and each of its parts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from qccore.chains import chain_for
from qccore.cycles import cycle_time
from qccore.engine.counts import count_bits, count_reasons, moments
from qccore.engine.steps import Action
from qccore.engine.verdict import ABSENT, profile_of, reason_names
from qccore.flags.compare import stored_kept
from qccore.flags.origin import stored_by
from qccore.observations import DatasetKey
from qccore.winds.columns import derived
from qccore.winds.statistics import wind_statistics

CELL_DEGREES = 10
GRID = (180 // CELL_DEGREES, 360 // CELL_DEGREES)
"""The coverage grid's rows and columns, from (-90, -180)."""
SLOT_MINUTES = 30
SLOTS = 24
"""Time slots, half of them before the cycle. The first and last take in all beyond."""

Sums = dict[str, np.ndarray]


@dataclass(frozen=True)
class Tally:
    """One satellite in one cycle."""

    satellite: int
    parts: np.ndarray
    """Method codes, channel numbers or variables' indices, ascending."""
    sums: Sums
    """For each part: `received`, `kept`, `reason:<name>`, `bit:<n>`, and the `Moments`
    as `departure<background kind>:<moment>` and `correction:<moment>`. One left out is 0."""
    places: Sums
    """Winds, views or soundings in each cell of the `coverage` grid and each of the `slots`."""
    decided_by: str = ""
    """Whose stored decisions `kept` counts; empty where they are the rerun's."""

    def total(self, name: str) -> float:
        """One of the sums, over all parts."""
        return float(self.sums[name].sum()) if name in self.sums else 0.0


def tally_cycle(observations: xr.Dataset, verdict: xr.Dataset) -> list[Tally]:
    """A tally for each satellite in a dataset."""
    key, shape = DatasetKey.of(observations), verdict["reason"].shape
    if not verdict["reason"].size:
        return []
    if key.kind == "radiance":
        ids, owner = np.array([key.satellite]), np.zeros(shape[0], np.int32)
        parts = observations["channel"].values
    else:
        ids, owner = derived(observations).distinct("satellite")
        parts = np.arange(shape[-1] if key.kind == "sounding" else 0)
    groups, size = owner, len(ids)
    if key.kind == "amv":
        parts, method = derived(observations).distinct("method")
        groups, size = owner * np.int32(len(parts)) + method, size * len(parts)

    sums = _sums(observations, verdict, groups, size)
    sums = {name: values.reshape(len(ids), len(parts)) for name, values in sums.items()}
    counted = _first_levels(observations) if key.kind == "sounding" else np.ones(shape[0], bool)
    places = _places(observations, key.cycle, owner, len(ids), counted)
    stored = profile_of(verdict).system == "stored" and stored_kept(observations) is not None
    return [
        Tally(
            int(satellite),
            parts[present].astype(np.int64),
            {name: values[n, present] for name, values in sums.items() if values[n].any()},
            {name: counts[n] for name, counts in places.items()},
            stored_by(observations) if stored else "",
        )
        for n, satellite in enumerate(ids)
        if (present := sums["received"][n] > 0).any()
    ]


def _sums(observations: xr.Dataset, verdict: xr.Dataset, groups: np.ndarray, size: int) -> Sums:
    """The sums as (groups, columns)."""
    names, reason = reason_names(verdict), verdict["reason"].values
    counts = count_reasons(verdict, groups, size)
    sums = {"received": counts.sum(axis=2), "kept": counts[..., 0]}
    sums |= {f"reason:{name}": counts[..., n] for n, name in enumerate(names) if n}
    sums |= _bit_sums(verdict["flags"].values, groups, size)

    # O−B is followed for what passes QC, so for passive channels and monitored satellites too.
    passes = np.zeros(ABSENT + 1, bool)
    checks = chain_for(observations, profile_of(verdict)).checks
    passes[: len(names)] = [True, *(check.action is Action.MONITOR for check in checks)]
    return sums | _departure_sums(observations, passes[reason], groups, size)


def _bit_sums(words: np.ndarray, groups: np.ndarray, size: int) -> Sums:
    if size == 1:
        counts = count_bits(words)[None]
    else:
        order = np.argsort(groups.astype(np.min_scalar_type(size)), kind="stable")
        ends = np.cumsum(np.bincount(groups, minlength=size))[:-1]
        counts = np.stack([count_bits(part) for part in np.split(words[order], ends)])
    return {f"bit:{bit}": counts[..., bit] for bit in range(32)}


def _departure_sums(
    observations: xr.Dataset, passed: np.ndarray, groups: np.ndarray, size: int
) -> Sums:
    found = {}
    if observations.attrs["kind"] == "amv":
        # Satellites differ in their kind of background, and the chain gives only the commonest's.
        for kind, own in wind_statistics(observations, passed, groups, size).items():
            found[f"departure{kind}"] = own.moments
    elif (departures := chain_for(observations).kind.departures(observations)) is not None:
        found["departure0"] = moments(departures.signed, passed, groups, size, departures.squared)
    if "bias_correction" in observations:
        correction = observations["bias_correction"].transpose("fov", "channel").values
        found["correction"] = moments(correction, passed, groups, size)
    return {
        f"{name}:{moment}": values
        for name, sums in found.items()
        for moment, values in sums._asdict().items()
    }


def _first_levels(observations: xr.Dataset) -> np.ndarray:
    """One level of each sounding: its levels come and go together, and are no separate samples."""
    columns = [name for name in ("satellite", "time", "lat", "lon") if name in observations]
    return ~pd.DataFrame({name: observations[name].values for name in columns}).duplicated().values


def _places(
    observations: xr.Dataset, cycle: str, owner: np.ndarray, size: int, counted: np.ndarray
) -> Sums:
    def histogram(bins: np.ndarray, valid: np.ndarray, length: int) -> np.ndarray:
        valid = valid & counted
        index = owner[valid] * np.int64(length) + bins[valid].astype(np.int64)
        return np.bincount(index, minlength=size * length).reshape(size, length)

    places = {}
    if "lat" in observations and "lon" in observations:
        lat, lon = observations["lat"].values, observations["lon"].values
        with np.errstate(invalid="ignore"):
            row = np.minimum(np.floor((lat + 90) / CELL_DEGREES), GRID[0] - 1)
            column = np.floor((lon + 180) / CELL_DEGREES) % GRID[1]
        valid = (np.abs(lat) <= 90) & np.isfinite(lon)
        places["coverage"] = histogram(row * GRID[1] + column, valid, GRID[0] * GRID[1])
    if "time" in observations:
        start = np.datetime64(cycle_time(cycle))
        slot = np.floor((observations["time"].values - start) / np.timedelta64(SLOT_MINUTES, "m"))
        places["slots"] = histogram(
            np.clip(slot + SLOTS // 2, 0, SLOTS - 1), np.isfinite(slot), SLOTS
        )
    return places
