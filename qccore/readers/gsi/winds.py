"""Satellite winds from a GSI diagnostic file of conventional winds."""

from functools import partial

import numpy as np
import xarray as xr

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.readers.centres import gsi_codes, winds
from qccore.readers.centres.datasets import wind_dataset
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.values import real, text
from qccore.readers.columns import decision, first_present, minus
from qccore.readers.contract import MAX_ROWS, refuse_above
from qccore.readers.epochs import after
from qccore.text import counted

_REQUIRED = ("Time", "Latitude", "Longitude", "u_Observation", "v_Observation")
_INVERSE_ERRORS = {
    "input_error": "Errinv_Input",
    "adjusted_error": "Errinv_Adjust",
    "final_error": "Errinv_Final",
}


def read_winds(file: File, cycle: str, stage: str, notes: list[str]) -> xr.Dataset:
    """The AMVs, with their departures as O-P (stage ges) or as O-A (stage anl)."""
    stream = f"gsi:{stage}"
    if not file.variables:
        return wind_dataset({"time": np.array([], "datetime64[ns]")}, stream=stream)
    if file.find("u_Observation", "v_Observation") is None:
        raise InputError(f"is a GSI diagnostic file of {_content(file)}, not winds or radiances")
    count = file.require("Observation_Type").size
    refuse_above(count, MAX_ROWS, "observations")
    types = real(file.require("Observation_Type"), (count,))
    amv = gsi_codes.is_amv(types)
    if not amv.all():
        listed = ", ".join(f"{code:g}" for code in np.unique(types[~amv])[:30])
        others = f"{counted(count - int(amv.sum()), 'wind')} of other kinds (GSI types {listed})"
        if not amv.any():
            raise InputError(f"holds no satellite winds (types 240 to 260), only {others}")
        notes.append(f"Skipped {others}.")

    column = partial(file.numbers, (count,))
    hours, lat, lon, u, v = (real(file.require(name), (count,)) for name in _REQUIRED)
    file.require("Pressure")
    columns = winds.describe(file, count, from_gsi=True)
    columns |= {"lat": lat, "lon": lon, "u": u, "v": v}
    columns["time"] = after(np.datetime64(cycle_time(cycle)), hours.astype(float) * 3600)
    for name, theirs in _INVERSE_ERRORS.items():
        columns[name] = first_present(gsi_codes.inverse(column(theirs)), columns.get(name))
    columns["final_error"] = gsi_codes.final_error(columns["final_error"])
    if (use := column("Analysis_Use_Flag")) is not None:
        columns["stored_kept"] = kept = decision(use > 0, use)
        columns["stored_reason"] = winds.gsi_reasons(file, kept, columns["quality_mark"])
    for name, observed in (("u", u), ("v", v)):
        columns[f"{name}_{'omp' if stage == 'ges' else 'oma'}"] = first_present(
            column(f"{name}_Obs_Minus_Forecast_adjusted"),
            minus(observed, column(f"{name}_Forecast_adjusted")),
        )
    chosen = {name: one[amv] for name, one in columns.items() if one is not None}
    return wind_dataset(chosen, stream=stream, stored_by="gsi")


def _content(file: File) -> str:
    variable = file.find("Observation_Class")
    if variable is None or not variable.size or not variable.ndim:
        return "other observations"
    return f"the variable {str(text(variable, variable.shape[0])[0]).strip()[:20]!r}"
