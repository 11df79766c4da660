"""CMC's BURP files, read directly from their 64-bit words."""

import numpy as np
import xarray as xr

from qccore.cycles import cycle_name
from qccore.readers.contract import Format, Source


def _read(source: Source) -> list[xr.Dataset]:
    from qccore.readers.burp.blocks import BurpReports, sound_blocks
    from qccore.readers.burp.records import read_records
    from qccore.readers.cmc.content import READ_TYPES, read_content
    from qccore.readers.cmc.reports import stage_of

    words, records = read_records(source)
    is_summary = np.strings.startswith(records["station"], b">>")
    summaries, reports = records[is_summary], records.compress(~is_summary)
    name = summaries["station"][0][2:].decode("latin-1").strip() if len(summaries) else ""
    groups = (
        BurpReports(words, *sound)
        for codtyp in np.intersect1d(reports["codtyp"], READ_TYPES)
        if len(
            (sound := sound_blocks(words, reports.compress(reports["codtyp"] == codtyp), source))[0]
        )
    )
    datasets = read_content(source, "burp", stage_of(source.path, name), reports["codtyp"], groups)
    times = np.unique(summaries["time"][~np.isnat(summaries["time"])].astype("datetime64[h]"))
    if len(times) == 1:
        for dataset in datasets:
            dataset.attrs["cycle"] = cycle_name(times[0])
    elif len(summaries):
        source.notes.append("The summary records do not state one valid time, so give no cycle.")
    return datasets


FORMAT = Format("CMC BURP", lambda source: source.head[8:16] == b"XDF0BRP0", _read)
