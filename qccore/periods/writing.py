"""A table of statistics as CSV, as JSON's values, and as netCDF that follows the CF conventions."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qccore.cycles import cycle_time
from qccore.lazy import NETCDF_LOCK
from qccore.periods.asking import Answer
from qccore.storage import atomic_write
from qccore.text import spreadsheet_safe
from qccore.version import __version__

FORMAT_VERSION = 1
_FIT = {
    "mean": "mean {} (winds: of speed)",
    "rms": "root mean square {} (winds: of the vector difference)",
}
_CHANGE = {
    "control_{}rms": "root mean square {} of the control, on the common observations",
    "experiment_{}rms": "root mean square {} of the experiment, on the common observations",
    "{}change_percent": "change in root mean square {}, from control to experiment",
    "{}change_low": "lower end of the 95% interval of the change in root mean square {}",
    "{}change_high": "upper end of the 95% interval of the change in root mean square {}",
    "{}significant": "whether the interval of the change in {} leaves out zero",
}
_DEPARTURES = {"": "O-B", "analysis_": "O-A"}
_MEANINGS = {
    **{p + name: text.format(d) for name, text in _FIT.items() for p, d in _DEPARTURES.items()},
    **{n.format(p): text.format(d) for n, text in _CHANGE.items() for p, d in _DEPARTURES.items()},
    "count": "observations with an O-B",
    "std": "standard deviation of O-B (winds: of the vector difference)",
    "mvd": "mean vector difference",
    "nrmsvd": "root mean square vector difference over mean background speed",
    "bias_correction": "mean bias correction",
    "uncorrected_mean": "mean O-B before the bias correction",
    "assigned_error": "root mean square of the final observation error",
    "diagnosed_error": "square root of the covariance of O-A and O-B",
    "control_count": "observations selected in the control",
    "experiment_count": "observations selected in the experiment",
    "common": "observations selected in both runs",
    "cycles": "cycles in which the runs could be compared",
    "satellite": "WMO satellite identifier",
    "level": "middle of the 50 hPa layer",
    "latitude": "middle of the 5 degree band",
}
_PLACES = {
    "level": ("air_pressure", "hPa"),
    "latitude": ("latitude", "degrees_north"),
    "box_latitude": ("latitude", "degrees_north"),
    "box_longitude": ("longitude", "degrees_east"),
}
_UNITS = {"K": "K", "m/s": "m s-1"}


def records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows in plain values, with None for what is absent."""
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def write_csv(answer: Answer, path: Path) -> None:
    """Write the rows, whole or not at all."""
    rows = answer.rows
    texts = {n: rows[n].map(spreadsheet_safe) for n in rows if rows[n].dtype.kind not in "biuf"}
    with atomic_write(path) as partial:
        rows.assign(**texts).to_csv(partial, index=False, errors="replace")


def write_netcdf(answer: Answer, path: Path) -> None:
    """Write each column as a variable along `row`. The keys are its auxiliary coordinates."""
    import netCDF4

    rows, profiles = answer.rows, dict.fromkeys(period.profile for period in answer.periods)
    if "cycle" in rows:
        hours = [cycle_time(cycle) for cycle in rows["cycle"]]
        rows = rows.assign(time=np.array(hours, "datetime64[h]").astype(np.int32))
    figures = list(answer.rows)[list(answer.rows).index("unit") + 1 :]
    with atomic_write(path) as partial:
        name = os.fsencode(partial.absolute()).decode("latin-1")
        with NETCDF_LOCK, netCDF4.Dataset(name, "w", encoding="latin-1") as file:
            file.setncatts(
                {
                    "Conventions": "CF-1.11",
                    "title": "Departure statistics of satellite observations",
                    "source": f"satqc {__version__}"
                    + ", simulated data" * bool(rows["simulated"].any()),
                    "satqc_statistics_version": np.int32(FORMAT_VERSION),
                    "satqc_profile": "\n".join(profile.to_toml() for profile in profiles),
                    "comment": "\n".join(answer.notices) or "Nothing was left out.",
                }
            )
            file.createDimension("row", len(rows))
            for column in rows:
                variable = _variable(file, column, rows[column])
                variable.setncatts(_attributes(column, column in figures, rows))
                if column in figures:
                    variable.coordinates = " ".join(name for name in rows if name not in figures)


def _variable(file: Any, name: str, values: pd.Series) -> Any:
    if values.dtype.kind not in "biuf":
        variable = file.createVariable(name, str, "row")
        variable[:] = values.fillna("").to_numpy(object)
    elif values.dtype.kind == "f":
        variable = file.createVariable(name, float, "row", fill_value=np.nan)
        variable[:] = values.to_numpy()
    else:
        kind, fill = "i1" if values.dtype.kind == "b" else "i8", -1 if values.hasnans else False
        variable = file.createVariable(name, kind, "row", fill_value=fill)
        variable[:] = values.fillna(-1).to_numpy(kind)
    return variable


def _attributes(name: str, is_figure: bool, rows: pd.DataFrame) -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": _MEANINGS.get(name, name.replace("_", " "))}
    if name == "time":
        since = "hours since 1970-01-01 00:00:00"
        return {"standard_name": "time", "units": since, "calendar": "standard"}
    if name in _PLACES:
        attrs["standard_name"], attrs["units"] = _PLACES[name]
    elif rows[name].dtype.kind == "b":
        attrs |= {"flag_values": np.array([0, 1], np.int8), "flag_meanings": "no yes"}
    elif "change" in name:
        attrs["units"] = "percent"
    elif is_figure and (name == "nrmsvd" or rows[name].dtype.kind == "i"):
        attrs["units"] = "1"
    elif is_figure and len(units := set(rows["unit"][rows[name].notna()])) == 1:
        attrs["units"] = _UNITS[units.pop()]
    elif is_figure:
        attrs["comment"] = "in the unit that the variable unit gives for each row"
    return attrs
