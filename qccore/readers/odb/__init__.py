"""ODB-2 feedback, as ECMWF, the Met Office and the ACCORD centres write it."""

import struct
from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from qccore.errors import InputError
from qccore.readers.batches import decode_apart
from qccore.readers.contract import Format, Source, refuse_above
from qccore.readers.isolation import Crash
from qccore.readers.odb import frames
from qccore.readers.odb.datasets import datasets
from qccore.readers.odb.rows import Rows, decode
from qccore.text import counted

MAX_ROWS = 100_000_000
PATIENCE_SECONDS = 30
_BATCH_ROWS = 200_000


def _read(source: Source) -> list[xr.Dataset]:
    whole = frames.whole_frames(source)
    refuse_above(sum(frame.rows for frame in whole), MAX_ROWS, "rows")
    ends = np.cumsum([frame.rows for frame in whole], dtype=int) // _BATCH_ROWS
    batches = [[whole[n] for n in np.flatnonzero(ends == end)] for end in np.unique(ends)]
    parts: list[Rows] = []
    for batch, result in decode_apart(_attempt, batches, _patience, source):
        if isinstance(result, Crash):
            source.skip(f"frame {batch[0].number}", f"is damaged: its decoder {result.cause}")
        else:
            parts += result
    lacking = sorted({part.lacks for part in parts if part.lacks})
    others = sum((part.others for part in parts), Counter[str]())
    unnamed = sum((part.unnamed for part in parts), Counter[str]())
    listed = ", ".join(f"{name} ({counted(n, 'row')})" for name, n in others.most_common(10))
    tables = [part.table for part in parts if not part.lacks]
    if not any(map(len, tables)) and (others or lacking):
        held = f"holds {listed}, not satellite winds or radiances"
        raise InputError(held if others else f"is ODB-2, but has no column {lacking[0]}")
    for columns in lacking:
        source.skip("some frames", f"have no column {columns}")
    if others:
        source.notes.append(f"Also holds {listed}, which satqc does not check")
    if unnamed:
        events = ", ".join(f"{name} ({n:,})" for name, n in unnamed.most_common(10))
        source.notes.append(f"Some that were not used have only events unknown to satqc: {events}")
    if not tables:
        return []
    rows = pd.concat(tables, ignore_index=True)
    del parts, tables
    return datasets(rows, source)


def _patience(batch: list[frames.Frame]) -> float:
    speed = 5e4 if any(frame.big_endian for frame in batch) else 1e6  # bytes a second
    return PATIENCE_SECONDS + sum(frame.size for frame in batch) / speed


def _attempt(batch: list[frames.Frame]) -> list[Rows] | Crash:
    try:
        return decode(batch)
    except (RuntimeError, ValueError, LookupError, AssertionError, struct.error):
        return Crash("cannot make sense of its rows")


FORMAT = Format("ODB-2", lambda source: source.head.startswith(frames.MARK), _read)
