"""What IODA files of every age have in common: locations, times, and groups of results."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from qccore.cycles import cycle_time
from qccore.readers.centres.datasets import Columns
from qccore.readers.centres.gsi_codes import final_error
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.values import UNIX_SECONDS, real, text, times
from qccore.readers.columns import decision, minus
from qccore.readers.contract import MAX_ROWS, refuse_above
from qccore.readers.epochs import after

LOCATIONS = ("Location", "nlocs")
Group = Callable[[str], np.ndarray | None]
"""Gives one observed quantity's values in the group of that name, if the file has them."""

_OUTER_LOOPS = ("0", "", "1", "2", "3", "4", "5")
"""The first is made against the background, and the later ones at the analysis."""


class Ioda:
    """An open file of observations."""

    def __init__(self, file: File) -> None:
        self.file = file
        sizes = [len(file.handle.dimensions[n]) for n in LOCATIONS if n in file.handle.dimensions]
        self.count = sizes[0] if sizes else file.require("MetaData/latitude").size
        refuse_above(self.count, MAX_ROWS, "locations")
        self.cycle = file.cycle()
        converted = "gsi" in file.attribute("converter")
        self.from_gsi = converted or any(name.startswith("gsi") for name in file.variables)

    def observed(self) -> list[str]:
        """The names of the observed quantities."""
        members = self.file.variables.items()
        return [one.name.partition("@")[0] for key, one in members if key.startswith("obsvalue/")]

    def meta(self, *names: str) -> np.ndarray | None:
        """An optional value for each location."""
        return self.file.numbers((self.count,), *(f"MetaData/{n}" for n in names))

    def places(self) -> dict[str, np.ndarray]:
        """`time`, `lat` and `lon`."""
        if not self.count:
            return {"time": np.array([], "datetime64[ns]"), "lat": np.empty(0), "lon": np.empty(0)}
        lat, lon = (
            real(self.file.require(f"MetaData/{name}"), (self.count,), dtype=float)
            for name in ("latitude", "longitude")
        )
        return {"time": self._times(), "lat": lat, "lon": lon}

    def departure(self, group: Group, observed: np.ndarray) -> np.ndarray | None:
        """O-P: JEDI's own if the file has it, else GSI's; bias-corrected if it can be."""
        for name in ("ombg", "hofx", "hofx0", "GsiHofXBc", "GsiHofX"):
            if (values := group(name)) is not None:
                if name == "GsiHofX":
                    self.file.notices.append("The departures are GSI's before its bias correction.")
                if name == "ombg":
                    return np.where(np.isnan(observed), np.nan, values)
                return minus(observed, values)
        return None

    def decision(self, group: Group) -> tuple[Columns, str]:
        """`stored_kept`, `final_error` and JEDI's `stored_reason`, and whose they are."""
        for loop in _OUTER_LOOPS:
            if (marks := group(f"EffectiveQC{loop}")) is not None:
                return {
                    "stored_kept": decision(marks == 0, marks),
                    "stored_reason": marks,
                    "final_error": final_error(group(f"EffectiveError{loop}")),
                }, "jedi"
        columns = {"final_error": final_error(group("GsiFinalObsError"))}
        if (marks := group("GsiEffectiveQC")) is not None:
            return columns | {"stored_kept": decision(marks == 0, marks)}, "gsi"
        if (marks := group("GsiUseFlag")) is not None:
            return columns | {"stored_kept": decision(marks > 0, marks)}, "gsi"
        return columns, ""

    def _times(self) -> np.ndarray:
        variable = self.file.require("MetaData/dateTime", "MetaData/time")
        if variable.dtype is str or variable.dtype.kind == "S":
            which, distinct = pd.factorize(text(variable, self.count))
            parsed = pd.to_datetime(distinct, format="ISO8601", utc=True, errors="coerce")
            seconds = (parsed - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()
            return after(np.datetime64(0, "s"), seconds[which])
        otherwise = UNIX_SECONDS if "date" in variable.name.lower() else ""
        if self.cycle and not otherwise:
            otherwise = f"hours since {cycle_time(self.cycle)}"
        return times(variable, self.count, otherwise)
