"""Winds and soundings in tables, as programs, people and spreadsheets save them.

Units. Pa, kPa, mb, knots, km/h, mph, °C, °F, g/kg, nm, radians and degrees west or south convert,
and any other is an error. With none stated, the whole column decides: pressure is Pa from a median
of 5000; an indicator or relative humidity is 0–1 if over 90% of its positive values are at most 1;
a temperature is °C if mostly below 100; a humidity is g/kg if over 10% exceed 0.05.

Times. Beside ISO 8601, the usual spellings with slashes, points (day first) or month names are
read; so are `201603140552`, seconds or milliseconds since 1970, a spreadsheet's serial number, an
offset or zone in the heading, and dates and times in parts. No zone means UTC. A clock in digits
has the form of its column's longest, or of its heading (`hhmm`), so `552` beside `1200` is 05:52.

Layout. Cells part at a comma, semicolon, tab, `|` or spaces, in UTF-8, -16, -32 or Windows-1252; a
UTF-16 file cut within a character is refused. Between commas, a number with a comma needs quotes.
Empty cells, `NaN` and the like, fills of nines, sizes from 10⁹ and negative indicators or codes are
absent; in `pressure` and `satellite` only negative nines are fills. After 20 bad rows the rest are
only counted. Rows may leave off empty last cells if the whole file does.

CIMSS's `hms` is HHMM and its `qi` is `qi1`. Its types IR and SWIR are method 1, VIS 2, WVCT 3, WV
7, and WVCA, WV10 and WV11 5.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from qccore.errors import InputError
from qccore.readers import schema
from qccore.readers.contract import MAX_ROWS, Format, Source
from qccore.readers.table.columns import Columns
from qccore.readers.table.header import Header, find_header, text_of
from qccore.readers.table.names import OF_TABLE

MAX_BYTES = 4 * 10**9
MAX_CYCLES = 2000


def read_table(source: Source) -> Iterator[xr.Dataset]:
    """A table's Dataset, or one for each cycle that it names."""
    text = _text(source)
    if (header := find_header(text)) is None:
        raise InputError("mixes encodings: save it as UTF-8")
    if "brightness_temperature" in header.names:
        raise InputError("is a table of radiances: those are read from netCDF or BUFR")
    kind = schema.kind_of(header.names)
    schema.require(header.quantities, kind, "column", f"line {header.line}")
    text = b"".join(text.split(b"\n", header.last_line)[header.last_line :])
    columns = Columns(source, text, header).read()
    cycles = columns.get("cycle", np.empty(0))
    labels = {name: list(pd.unique(columns.pop(name, np.empty(0)))) for name in OF_TABLE}
    for name, values in columns.items():
        if name in schema.STORED_DESCRIPTORS:
            columns[name] = values.astype("U1")
        elif name in schema.UNITS and labels["float_bits"] == ["32"]:
            columns[name] = values.astype(np.float32)
    dataset = schema.dataset_of(columns, kind).assign_attrs(_attributes(header, labels))
    if len(labels["cycle"]) > MAX_CYCLES:
        raise InputError(f"names over {MAX_CYCLES:,} cycles: split the file", "column cycle")
    if len(labels["cycle"]) < 2:
        yield dataset.assign_attrs(cycle="".join(labels["cycle"]))
        return
    which = pd.factorize(cycles)[0]
    for number, cycle in enumerate(labels["cycle"]):
        yield dataset.isel(obs=which == number).assign_attrs(cycle=cycle)


def _text(source: Source) -> bytes:
    if source.content.stat().st_size > MAX_BYTES:
        raise InputError(f"is over the limit of {MAX_BYTES // 10**9} GB for a table")
    data = source.content.read_bytes()
    if len(data) > MAX_ROWS and max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise InputError(f"has more lines than the limit of {MAX_ROWS:,}")
    return text_of(data)


def _attributes(header: Header, labels: dict[str, list[str]]) -> dict[str, str | int]:
    attrs: dict[str, str | int] = {"thinned": 1} if labels["thinned"] == ["1"] else {}
    texts = (*header.titles, *labels["source"])
    if simulated := next((text for text in texts if "simulated" in text.lower()), ""):
        attrs["source"] = simulated.strip("#,; \t") if len(simulated) < 200 else "simulated"
    if labels["stored_by"]:
        attrs["stored_by"] = labels["stored_by"][0]
    if {"reason", "kept", "failed"} <= set(header.names):
        attrs["stream"] = "table:result"
    return attrs


FORMAT = Format("Table", lambda s: find_header(text_of(s.head)) is not None, read_table)
