"""Winds and soundings in tables, as programs, people and spreadsheets save them."""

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


FORMAT = Format("table", "Table", lambda s: find_header(text_of(s.head)) is not None, read_table)
