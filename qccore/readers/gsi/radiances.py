"""Radiances from a GSI diagnostic file, which has one row for each view and channel."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.cycles import cycle_time
from qccore.lazy import lazy_variable
from qccore.readers.centres import gsi_codes, model_state
from qccore.readers.centres.datasets import Columns, radiance_dataset
from qccore.readers.centres.netcdf import File, opened_path
from qccore.readers.centres.predictors import predictors
from qccore.readers.centres.spectrum import check_channels, spectrum
from qccore.readers.centres.values import label, real
from qccore.readers.columns import decision, first_present, minus
from qccore.readers.contract import MAX_RADIANCES, MAX_ROWS, refuse_above
from qccore.readers.epochs import after
from qccore.text import counted

_OF_VIEWS = {
    "lat": "Latitude",
    "lon": "Longitude",
    "zenith": "Sat_Zenith_Angle",
    "solar_zenith": "Sol_Zenith_Angle",
    "scan_position": "Scan_Position",
}
_PROFILES = {
    "transmittance": "Layer_to_Space_Transmittance",
    "layer_optical_depth": "Layer_Optical_Depth",
    "jacobian_temperature": "Jacobian_Temperature",
    "jacobian_humidity": "Jacobian_Moisture",
}
_FIRST_SENSOR_MARK = 50
"""QC marks below this always reject. Some of those from it up only reduce the weight."""


@dataclass(frozen=True)
class Rows:
    """Where each view and channel lies among the file's rows."""

    starts: np.ndarray
    """Each view's first row, and then the number of rows."""
    channels: int
    places: np.ndarray | None
    """Each row's channel from 0, or -1; None if every view has every channel, in order."""

    @property
    def count(self) -> int:
        return int(self.starts[-1])

    def arrange(self, values: np.ndarray, first: int = 0, last: int | None = None) -> np.ndarray:
        """The rows of a run of views as (view, channel, ...), with NaN for those left out."""
        starts = self.starts[first : None if last is None else last + 1]
        shape = (len(starts) - 1, self.channels, *values.shape[1:])
        if self.places is None:
            return values.reshape(shape)
        views = np.repeat(np.arange(shape[0]), np.diff(starts))
        places = self.places[starts[0] : starts[-1]]
        result = np.full(shape, np.nan, np.float32)
        result[views[places >= 0], places[places >= 0]] = values[places >= 0]
        return result

    def table(self, file: File, *names: str) -> np.ndarray | None:
        """An optional variable as (view, channel)."""
        values = file.numbers((self.count,), *names)
        return None if values is None else self.arrange(values)


def read_radiances(file: File, cycle: str, stage: str) -> xr.Dataset:
    """The radiances, with their departures as O-P (stage ges) or as O-A (stage anl)."""
    sensor = gsi_codes.sensor(
        file.path,
        file.attribute("Satellite_Sensor", "Observation_type"),
        file.attribute("Satellite"),
    )
    key = str(sensor["instrument"])
    channels = _channels(file, key)
    of_channel = partial(file.numbers, channels.shape)
    # In spite of its name, this is the standard deviation (K) in GSI's satinfo file.
    use, error = of_channel("use_flag"), of_channel("error_variance")
    per_channel, infrared = spectrum(
        key, of_channel("frequency", below=1e16), of_channel("wavenumber"), use, error
    )
    attrs = {**sensor, "stream": gsi_codes.stream(f"gsi:{stage}", sensor), "stored_by": "gsi"}
    if file.find("Channel_Index", "Observation") is None:
        empty = {"time": np.array([], "datetime64[ns]"), "lat": np.empty(0), "lon": np.empty(0)}
        empty["brightness_temperature"] = np.empty((0, len(channels)))
        return radiance_dataset(channels, empty, per_channel, **attrs)
    rows, hours = _rows(file, len(channels))
    views = rows.starts[:-1]
    columns = model_state.surface(file, rows.count, views) | _values(file, rows, stage, use, error)
    columns["time"] = after(np.datetime64(cycle_time(cycle)), hours.astype(float) * 3600)
    for name, theirs in _OF_VIEWS.items():
        if (values := file.numbers((rows.count,), theirs)) is not None:
            columns[name] = values[views]
    if stage == "ges" and infrared:
        columns |= _profiles(file, rows)
    return radiance_dataset(channels, columns, per_channel, **attrs)


def _channels(file: File, instrument: str) -> np.ndarray:
    """The channels' numbers. They need no list where the rows count up to the instrument's last."""
    index = file.find("Channel_Index")
    if file.find("sensor_chan") is None and index is not None:
        whole = np.arange(1.0, len(instruments.instrument(instrument).frequencies) + 1)
        if whole.size and np.fmax.reduce(real(index, (index.size,)), initial=0) == whole[-1]:
            return whole
    numbered = file.require("sensor_chan")
    channels = real(numbered, (numbered.size,))
    check_channels(channels, instrument, label(numbered))
    return channels


def _rows(file: File, channels: int) -> tuple[Rows, np.ndarray]:
    """The layout of the rows, and each view's time in hours from the cycle."""
    count = file.require("Channel_Index").size
    place = real(file.require("Channel_Index"), (count,)) - 1
    hours = real(file.require("Obs_Time", "Time"), (count,))
    lat, lon = (real(file.require(name), (count,)) for name in ("Latitude", "Longitude"))
    moved = np.zeros(count, bool)
    for values in (hours, lat, lon):
        moved[1:] |= np.abs(np.diff(values)) > 0
    whole = channels > 0 and count % channels == 0
    if whole and _in_turn(place.reshape(-1, channels), moved.reshape(-1, channels)):
        rows = Rows(np.arange(0, count + 1, channels), channels, None)
    else:
        valid = (place >= 0) & (place < channels)
        if not valid.all():
            lost = counted(count - int(valid.sum()), "row")
            where = f"variable Channel_Index, row {np.argmin(valid) + 1:,}"
            file.skip(where, f"{lost} with no valid channel, from this one on")
        new = moved | (np.arange(count) == 0)
        new[1:] |= (np.diff(place) <= 0) & valid[1:] & valid[:-1]
        places = np.where(valid, place, -1).astype(np.int16)
        rows = Rows(np.append(np.flatnonzero(new), count), channels, places)
    refuse_above(len(rows.starts) - 1, MAX_ROWS, "views")
    refuse_above((len(rows.starts) - 1) * channels, MAX_RADIANCES, "radiances")
    return rows, hours[rows.starts[:-1]]


def _in_turn(place: np.ndarray, moved: np.ndarray) -> bool:
    """Whether each run of rows is every channel, in order, of one view."""
    return bool(np.all(place == np.arange(place.shape[1])) and not moved[:, 1:].any())


def _values(
    file: File, rows: Rows, stage: str, use: np.ndarray | None, channel_error: np.ndarray | None
) -> Columns:
    """What the file has for each view and channel."""
    table = partial(rows.table, file)
    observed = rows.arrange(real(file.require("Observation"), (rows.count,)))
    departure = first_present(
        table("Obs_Minus_Forecast_adjusted"), minus(observed, table("Forecast_adjusted"))
    )
    if departure is not None:
        departure[np.isnan(observed)] = np.nan
    error = table("Input_Observation_Error")
    if error is None and channel_error is not None:
        error = np.broadcast_to(channel_error, observed.shape)
    mark, inverse_error = table("QC_Flag"), table("Inverse_Observation_Error")
    return {
        **_predictors(file, rows),
        **({} if mark is None else _decisions(mark, inverse_error, use)),
        "brightness_temperature": observed,
        "departure" if stage == "ges" else "departure_analysis": departure,
        "bias_correction": minus(table("Obs_Minus_Forecast_unadjusted"), departure),
        "observation_error": error,
        "jacobian_skin": table("Jacobian_Surface_Temperature", "dTb_dTs"),
        "jacobian_emissivity": table("Jacobian_Surface_Emissivity"),
        "final_error": gsi_codes.final_error(gsi_codes.inverse(inverse_error)),
        "present": None if rows.places is None else rows.arrange(np.ones(rows.count)) > 0,
    }


def _decisions(
    mark: np.ndarray, inverse_error: np.ndarray | None, use: np.ndarray | None
) -> Columns:
    # A passive channel's mark is negated, so its "good" is a negative zero.
    kept = (mark == 0) & ~np.signbit(mark)
    if inverse_error is not None:
        kept = (kept | (mark >= _FIRST_SENSOR_MARK)) & (inverse_error > 1e-8)
    passive = np.zeros(mark.shape[1], bool) if use is None else ~(use > 0)
    kept = decision(kept & ~passive, mark)
    return {"stored_kept": kept, "stored_reason": gsi_codes.radiance_reasons(kept, mark, passive)}


def _predictors(file: File, rows: Rows) -> Columns:
    """The bias predictors. `BCPred_angord` has the scan angle's powers, the highest first."""
    table = partial(rows.table, file)
    named = {name: one for name, one in file.handle.variables.items() if name.startswith("BCPred_")}
    columns = predictors([name for name, one in named.items() if one.ndim == 1], table)
    powers = named.get("BCPred_angord")
    if powers is not None and powers.ndim == 2 and powers.shape[1] < 10:
        values = file.numbers((rows.count, powers.shape[1]), powers.name)
        for power, one in enumerate([] if values is None else values.T[::-1], 1):
            name = f"scan_angle_order_{power}".removesuffix("_order_1")
            columns |= predictors([name], {name: rows.arrange(one)}.get)
    return columns


def _profiles(file: File, rows: Rows) -> Columns:
    """The model's column at each view, and the (fov, channel, level) arrays, left in the file."""
    columns, top_first = model_state.air(file, rows.count, rows.starts[:-1])
    if not columns:
        return {}
    levels = columns["pressure"].shape[1]
    for name, theirs in _PROFILES.items():
        variable = file.find(theirs)
        if variable is None or (name == "layer_optical_depth" and "transmittance" in columns):
            continue
        if variable.shape != (rows.count, levels):
            file.skip(label(variable), f"does not have the {levels} levels of the pressure")
            continue
        fetch = partial(_fetch, file.path.absolute(), theirs, rows, levels, top_first)
        shape = (len(rows.starts) - 1, rows.channels, levels)
        columns[name] = lazy_variable(("fov", "channel", "level"), shape, np.float32, fetch)
    return columns


def _fetch(path: Path, name: str, rows: Rows, levels: int, top_first: bool, views: slice) -> Any:
    run = slice(int(rows.starts[views.start]), int(rows.starts[views.stop]))
    with opened_path(path) as file:
        values = real(file.require(name), (rows.count, levels), run)
    return rows.arrange(values, views.start, views.stop)[..., :: -1 if top_first else 1]
