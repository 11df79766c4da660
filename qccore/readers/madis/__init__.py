"""Satellite winds and soundings from NOAA's Meteorological Assimilation Data Ingest System.

Both have `validTime`, `pressure` and `satelliteID`, and state no cycle. −9999 and −99999 are fills.

Winds are `obLat`, `obLon`, `windSpd`, `windDir`, `RFF`, `QIwithModel`, `QIwithoutModel`, `landSea`
(a coast is land) and `satelliteWindMethod`, whose 7 is a sounder channel and becomes 5. A wind was
rejected if `windSpdDD` or `windDirDD` is X, Q or B, else kept if either is C, S, V or G.

A sounding is a record's first `numLevels` levels, less any with neither pressure nor temperature:
`staLat`, `staLon`, `temperature` and `mixingRatio`, the last two each with `DD`, `QCA` and `QCR`.
"""

import xarray as xr

from qccore.errors import InputError
from qccore.readers.centres import netcdf
from qccore.readers.contract import Format, Source
from qccore.readers.madis.records import Records
from qccore.readers.madis.soundings import read_soundings
from qccore.readers.madis.winds import read_winds


def _recognises(source: Source) -> bool:
    with netcdf.opened(source) as file:
        return "recNum" in file.handle.dimensions


def _read(source: Source) -> list[xr.Dataset]:
    with netcdf.opened(source) as file:
        if all(file.find(name) is not None for name in ("satelliteID", "obLat", "windSpd")):
            return [file.noticed(read_winds(Records(file, source)))]
        if all(file.find(name) is not None for name in ("satelliteID", "staLat", "temperature")):
            return [file.noticed(read_soundings(Records(file, source)))]
        title = file.attribute("title")[:80] or "observations from another source"
    raise InputError(f"is a MADIS file of {title}, not of satellite winds or soundings")


FORMAT = Format("MADIS", _recognises, _read)
