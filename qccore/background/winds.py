"""Giving winds their background from a model's files."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from qccore.background import catalogue
from qccore.background.choice import CYCLE_REACH, choose
from qccore.background.interpolation import at_pressure
from qccore.background.sampling import Sampler
from qccore.cycles import cycle_label, cycle_time
from qccore.errors import InputError
from qccore.observations import add_notice
from qccore.profile import Profile
from qccore.readers.foreign import foreign
from qccore.text import counted
from qccore.winds.best_fit import TOP, best_fit_pressure
from qccore.winds.vectors import components

_OWN, _MODEL = 0, 2
_COLUMN_BYTES = 200_000_000
"""The memory for model columns. More winds than fit are done in turns."""
_BEST_FIT_CHUNK = 50_000
_MAX_LISTED = 3


def apply_background(
    winds: xr.Dataset, location: catalogue.Location, profile: Profile | None = None
) -> xr.Dataset:
    """A copy of the winds with the model's wind as their background, and best-fit pressures.

    A wind for which the model has no value keeps the background that it had. One file that does not
    suit the cycle raises InputError; a folder with nothing for it only adds a notice. The profile
    gives the limits of the best fit.
    """
    cycle = str(winds.attrs["cycle"])
    single = catalogue.single_file(location)
    contents = {
        path: catalogue.contents_of(path)
        for path in ([single] if single else catalogue.files_in(location))
    }
    near = [path for path, found in contents.items() if catalogue.serves(found.times, cycle)]
    fields = (field for path in near for field in catalogue.fields_of(path))
    moments, levels = choose(fields, cycle_time(cycle))
    result = winds.copy()
    if not moments:
        if single:
            raise InputError(_why_not(single, contents[single], cycle), file=str(single))
        add_notice(result, f"No model file has u and v for {cycle_label(cycle)}.")
        _report(result, (f"{p.name}: {s.unusable}" for p, s in contents.items() if s.unusable))
        return result
    profile = profile or Profile()
    sampler = Sampler(moments, _needed(levels, winds, profile))
    u, v, best_fit = _sample(winds, sampler, profile)
    found = np.isfinite(u + v)
    if single and sampler.damage and not found.any():
        raise sampler.damage[0]
    result.update(_preferring(winds, u, v, found) | {"best_fit_pressure": ("obs", best_fit)})
    _describe(result, sampler, found)
    _report(result, (f"{path.name}: {cause}" for path in near for cause in contents[path].damage))
    _report(
        result,
        (
            f"{Path(e.problem.file).name}: {e.problem.where}: {e.problem.cause}"
            for e in sampler.damage
        ),
    )
    return result


def _needed(levels: list[float], winds: xr.Dataset, profile: Profile) -> list[float]:
    """The levels, without those above both the highest wind and any best fit."""
    pressure, satellites = winds["pressure"].values, np.unique(winds["satellite"]).tolist()
    searched = [profile.for_satellite(TOP, satellite) for satellite in satellites]
    top = min([*searched, np.min(pressure, initial=levels[-1], where=pressure > 0)])
    return levels[max(0, int(np.searchsorted(levels, top, "left")) - 1) :]


def _sample(winds: xr.Dataset, sampler: Sampler, profile: Profile) -> np.ndarray:
    """The model's u and v (m/s) at each wind, and its best-fit pressure (hPa)."""
    time, lat, lon, pressure = (winds[name].values for name in ("time", "lat", "lon", "pressure"))
    levels = np.array(sampler.levels)
    sampled = np.full((3, time.size), np.nan, np.float32)
    # In order of time, so that each turn needs few of the model's times.
    order = np.argsort(time, kind="stable")
    turn = max(1, _COLUMN_BYTES // (8 * levels.size))
    for rows in (order[start : start + turn] for start in range(0, order.size, turn)):
        columns = sampler.columns(time[rows], lat[rows], lon[rows])
        sampled[:2, rows] = [at_pressure(levels, column, pressure[rows]) for column in columns]
        for start in range(0, rows.size, _BEST_FIT_CHUNK):
            part = slice(start, start + _BEST_FIT_CHUNK)
            chunk = rows[part]
            sampled[2, chunk] = best_fit_pressure(
                *components(winds["speed"].values[chunk], winds["direction"].values[chunk]),
                levels,
                columns[0, :, part].T,
                columns[1, :, part].T,
                profile,
                winds["satellite"].values[chunk],
            )
        del columns  # Before the next turn's are made.
    return sampled


def _preferring(
    winds: xr.Dataset, u: np.ndarray, v: np.ndarray, found: np.ndarray
) -> dict[str, tuple[str, np.ndarray]]:
    """The model's background where it was found, and each wind's own elsewhere."""
    own_u, own_v = (
        winds[name].values if name in winds else np.full(found.size, np.nan, np.float32)
        for name in ("u_background", "v_background")
    )
    own_kind = winds["background_kind"].values if "background_kind" in winds else _OWN
    kind = np.where(found, _MODEL, np.where(np.isfinite(own_u + own_v), own_kind, -1))
    return {
        "u_background": ("obs", np.where(found, u, own_u)),
        "v_background": ("obs", np.where(found, v, own_v)),
        "background_kind": ("obs", kind.astype(np.int8)),
    }


def _describe(result: xr.Dataset, sampler: Sampler, found: np.ndarray) -> None:
    fields = (f for m in sampler.used.values() for p in sampler.levels for f in m.levels[p])
    if names := list(dict.fromkeys(field.path.name for field in fields)):
        more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
        files = ", ".join(names[:_MAX_LISTED]) + more
        add_notice(result, f"The background is from {files}, valid {_span(sampler.used)}.")
    if lacking := int((~found).sum()):
        kept = int((result["background_kind"].values[~found] >= 0).sum())
        add_notice(
            result,
            f"The model gives no background for {counted(lacking, 'wind')} outside its grid, "
            f"levels or times{f'; {kept:,} of them keep their own' if kept else ''}.",
        )


def _report(result: xr.Dataset, faults: Iterable[str]) -> None:
    for fault in list(dict.fromkeys(faults))[:_MAX_LISTED]:
        add_notice(result, f"Model file {fault}.")


def _why_not(path: Path, found: catalogue.Contents, cycle: str) -> str:
    """Why one file gives a cycle no background."""
    if not path.is_file():
        return "there is no such file"
    if not found.times:
        if catalogue.format_module(path) is None:
            what = foreign(catalogue.head_of(path))
            neither = "is neither GRIB nor netCDF, so it cannot be a background"
            return f"{neither}; it {what}" if what else neither
        return found.unusable or "; ".join(found.damage) or "holds no u and v on pressure levels"
    centre = cycle_time(cycle)
    if any(abs(time - centre) <= CYCLE_REACH for time in found.times):
        return "; ".join(["has no pressure level with both u and v", *found.damage])
    far = f"is valid {_span(found.times)}, too far from the cycle {cycle_label(cycle)}"
    return "; ".join([far, *found.damage])


def _span(times: Iterable[datetime]) -> str:
    first, last = (f"{pick(times):%Y-%m-%d %H:%M}" for pick in (min, max))
    return f"at {first} UTC" if first == last else f"from {first} to {last} UTC"
