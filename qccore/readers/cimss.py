"""CIMSS's text winds: a table whose longitudes are positive west."""

from collections.abc import Iterator

import xarray as xr

from qccore.readers.contract import Format, Source
from qccore.readers.table import read_table
from qccore.readers.table.header import find_header, text_of
from qccore.readers.table.names import plain

_HEADINGS = {"sat", "day", "hms", "lon"}


def _recognises(source: Source) -> bool:
    header = find_header(text_of(source.head))
    return header is not None and set(map(plain, header.headings)) >= _HEADINGS


def _read(source: Source) -> Iterator[xr.Dataset]:
    for winds in read_table(source):
        yield winds.assign(lon=0 - winds["lon"])
    source.notes.append("Longitudes in the file are positive west, as CIMSS writes them.")


FORMAT = Format("CIMSS text winds", _recognises, _read)
