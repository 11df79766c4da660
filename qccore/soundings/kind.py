"""Soundings as a kind of observation: a row for each level, and a column for each variable."""

from typing import Any

import numpy as np
import xarray as xr

from qccore import satellites
from qccore.engine.counts import count_reasons, nonzero
from qccore.engine.quantities import Inputs, Quantity, quantity
from qccore.engine.steps import Kind
from qccore.geography import wrap_longitude
from qccore.profile import ListOf
from qccore.profile.codes import SatelliteId
from qccore.soundings.columns import column, primary_values, satellite_ids
from qccore.soundings.descriptors import DESCRIPTORS, VARIABLES, tally

MOISTURE = "dewpoint|mixing_ratio|specific_humidity|relative_humidity"


def _given(data: Inputs, name: str) -> np.ndarray:
    """In the file's own precision, to which a limit is then rounded."""
    held = data.observations[name].dtype if name in data else np.dtype(float)
    return column(data.observations, name).astype(held if held.kind == "f" else float)[:, None]


@quantity("Satellite", codes=ListOf(SatelliteId(), 1, 200), names=satellites.name)
def satellite(data: Inputs) -> np.ndarray:
    return satellite_ids(data.observations)[:, None]


@quantity()
def _satellites(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
    ids, index = np.unique(data[satellite][:, 0], return_inverse=True)
    return ids, index[:, None]


@quantity("Variable", labels=VARIABLES)
def variable(data: Inputs) -> np.ndarray:
    return np.arange(len(VARIABLES))[None]


@quantity("Latitude", "°", requires=("lat",), span=(-90, 90, 1))
def latitude(data: Inputs) -> np.ndarray:
    return _given(data, "lat")


@quantity("Longitude", "°", requires=("lon",), span=(-180, 180, 1))
def longitude(data: Inputs) -> np.ndarray:
    return wrap_longitude(_given(data, "lon"))


@quantity("Pressure", "hPa", requires=("pressure",), span=(0, 1100, 5))
def pressure(data: Inputs) -> np.ndarray:
    return _given(data, "pressure")


@quantity()
def values(data: Inputs) -> np.ndarray:
    return primary_values(data.observations)


@quantity("Temperature or dewpoint", "K", span=(150, 350, 0.5))
def value(data: Inputs) -> np.ndarray:
    return data[values].astype(_given(data, "temperature").dtype)


@quantity("Dewpoint depression", "K", requires=("temperature", MOISTURE), span=(-10, 80, 0.5))
def dewpoint_depression(data: Inputs) -> np.ndarray:
    return data[values][:, :1] - data[values][:, 1:]


@quantity()
def present(data: Inputs) -> np.ndarray:
    return ~np.isnan(data[values])


def _details(observations: xr.Dataset, verdict: xr.Dataset) -> dict[str, Any]:
    """The counts by satellite and by descriptor, and those of the stored descriptors."""
    ids, groups = np.unique(satellite_ids(observations), return_inverse=True)
    counts = count_reasons(verdict, groups, len(ids)).sum(axis=1)
    summary: dict[str, Any] = {
        "satellites": {
            str(id_): {"name": satellites.name(id_), "input": int(row.sum()), "kept": int(row[0])}
            for id_, row in zip(ids, counts, strict=True)
        }
    }
    for source, prefix in ((verdict, ""), (observations, "stored_")):
        table = tally(source, prefix, np.zeros_like(groups), 1)[0]
        if table.any() or source is verdict:
            summary[f"{prefix}descriptors"] = {
                name: nonzero(DESCRIPTORS, row) for name, row in zip(VARIABLES, table, strict=True)
            }
    return summary


SOUNDINGS = Kind(
    "sounding",
    "sounding value",
    ("obs", "variable"),
    lambda observations: (observations.sizes.get("obs", 0), len(VARIABLES)),
    (satellite, variable, latitude, longitude, pressure, value, dewpoint_depression),
    lambda data, profile: dict.fromkeys(data[_satellites][0].tolist()),
    Quantity("satellite_index", lambda data: data[_satellites][1]),
    _details,
    present=present,
)
