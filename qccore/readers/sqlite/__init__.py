"""CMC's SQLite files of observations, which have the tables `header` and `data`."""

import numpy as np
import xarray as xr

from qccore.readers.contract import Format, Source


def _read(source: Source) -> list[xr.Dataset]:
    from qccore.readers.cmc.content import READ_TYPES, read_content
    from qccore.readers.cmc.reports import stage_of
    from qccore.readers.sqlite.reports import SqliteReports, read_tables

    header, data = read_tables(source)
    types = header["codtyp"]
    groups = (SqliteReports(header, data, int(one)) for one in np.intersect1d(types, READ_TYPES))
    return read_content(source, "sqlite", stage_of(source.path), types, groups)


FORMAT = Format("CMC SQLite", lambda source: source.head.startswith(b"SQLite format 3\0"), _read)
