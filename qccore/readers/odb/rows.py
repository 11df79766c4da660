"""From frames to a table of their wind components and radiances, with the decision on each.

The library can crash on damage, so this runs in a child process.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qccore.readers.batches import scratch_file
from qccore.readers.epochs import calendar_times
from qccore.readers.odb.frames import Frame
from qccore.readers.odb.reasons import decisions

U, V, BRIGHTNESS_TEMPERATURE = 3, 4, 119
# Ours, and the columns that may hold it in order of preference, without their tables.
_NAMES = {
    "varno": "varno",
    "value": "obsvalue",
    "level": "vertco_reference_1 press initial_vertco_reference",
    "lat": "lat",
    "lon": "lon",
    "satellite": "satellite_identifier satid ident statid",
    "omp": "fg_depar",
    "oma": "an_depar",
    "bias_correction": "biascorr_fg biascorr",
    "error": "obs_error",
    "final_error": "final_obs_error obs_error",
    "background_error": "fg_error",
    "sensor": "sensor",
    "wmo_instrument": "satellite_instrument",
    "zenith": "zenith",
    "solar_zenith": "solar_zenith",
    "scan_position": "scanpos",
    "scan_line": "scanline",
    "land_fraction": "lsm",
    "ice_fraction": "seaice",
    "surface_height": "orography",
    "producer": "gen_centre",
    "method": "comp_method",
    "frequency": "chan_freq",
    "qi1": "qi_fc",
    "qi2": "qi_nofc",
    "rff": "rff",
}
_NEEDED = {"varno": "varno", "obsvalue": "value", "lat": "lat", "lon": "lon"}
_NEEDED |= {"vertco_reference_1": "level"}
_OTHERS = ("seqno", "date", "time", "andate", "antime", "obstype", "vertco_type", "latlon_rad")
_WORDS = ("datum_status", "report_status", "datum_event1", "report_event1")
_OLD_NAMES = {
    "status@body": "datum_status",
    "status@hdr": "report_status",
    "event1@body": "datum_event1",
    "event1@hdr": "report_event1",
}
_WANTED = {*" ".join(_NAMES.values()).split(), *_OTHERS, *_WORDS}
_STATUS_BITS = {"active": 0, "passive": 1, "rejected": 2, "blacklisted": 3}
"""For a status that was stored as a plain number."""
_SATOB, _PRESSURE_COORDINATE = 3, 1
_OBSTYPES = {1: "surface", 2: "aircraft", 4: "buoy", 5: "radiosonde", 6: "pilot or profiler"}
_OBSTYPES |= {7: "satellite sounding", 9: "scatterometer", 10: "limb", 13: "radar", 15: "lidar"}


class Rows(NamedTuple):
    """What some frames with the same columns hold."""

    table: pd.DataFrame
    others: Counter[str]
    """How many rows hold each other kind of datum."""
    unnamed: Counter[str]
    """How many that were not used, for no known reason, have each event that is not known."""
    lacks: str = ""
    """The columns that are needed and absent."""


def decode(frames: list[Frame]) -> list[Rows]:
    """The rows of each run of like frames."""
    import codc
    import pyodc

    with scratch_file(frame.read() for frame in frames) as file:
        if any(frame.big_endian for frame in frames):  # The compiled decoder fails on these.
            reader = pyodc.Reader(file, aggregated=False)
        else:
            reader = codc.Reader(f"/dev/fd/{file.fileno()}")  # Its frames must not outlive it.
        return [_rows(*_columns(frame)) for frame in reader.frames]


def _columns(frame: Any) -> tuple[dict[str, np.ndarray], dict[str, dict[str, np.ndarray]]]:
    """The wanted columns, NaN where absent; and for each status or event word, its bits by name."""
    chosen: dict[str, Any] = {}
    for column in frame.columns:
        name, at, table = column.name.lower().partition("@")
        stem, dot, bit = name.partition(".")
        stem = _OLD_NAMES.get(stem + at + table, stem)
        if stem in (_WORDS if dot else _WANTED):
            chosen.setdefault(stem + dot + bit, column)
    values: dict[str, np.ndarray] = {}
    for kind in {column.dtype for column in chosen.values()}:
        alike = {name: column.name for name, column in chosen.items() if column.dtype == kind}
        decoded = frame.dataframe(list(alike.values()))
        values |= {name: _numbers(decoded[theirs]) for name, theirs in alike.items()}
    words = {word: dict(_bits(word, chosen, values)) for word in _WORDS}
    return values, words


def _numbers(column: pd.Series) -> np.ndarray:
    """A station's name is text, and for a satellite its number."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)
    which, texts = pd.factorize(column)
    numbers = pd.to_numeric(pd.Series(texts, dtype=str).str.strip(), errors="coerce")
    return np.append(numbers.to_numpy(float, na_value=np.nan), np.nan)[which]


def _bits(
    word: str, chosen: dict[str, Any], values: dict[str, np.ndarray]
) -> Iterator[tuple[str, np.ndarray]]:
    """A word's bits by the file's own names. A query may have made a column of each."""
    if word in chosen:
        whole = np.nan_to_num(values[word]).astype(np.int64)
        fields = {b.name.lower(): (b.offset, b.size) for b in chosen[word].bitfields or ()}
        if not fields and word.endswith("status"):
            fields = {name: (offset, 1) for name, offset in _STATUS_BITS.items()}
        for name, (offset, size) in fields.items():
            yield name, whole >> offset & (1 << size) - 1 != 0
    for name in values:
        if name.startswith(f"{word}."):
            yield name.partition(".")[2], values[name] > 0


def _rows(values: dict[str, np.ndarray], words: dict[str, dict[str, np.ndarray]]) -> Rows:
    columns: dict[str, np.ndarray] = {}
    for ours, names in _NAMES.items():
        for name in filter(values.__contains__, reversed(names.split())):
            given = values[name]
            columns[ours] = np.where(np.isnan(given), columns.get(ours, np.nan), given)
    if lacks := [theirs for theirs, ours in _NEEDED.items() if ours not in columns]:
        return Rows(pd.DataFrame(), Counter(), Counter(), ", ".join(lacks))
    absent = np.full(len(varno := columns["varno"]), np.nan)
    if np.isnan(varno).any():  # So the decoder gives a row that it cannot make sense of.
        raise ValueError("a row has no varno")
    seqno, date, time, andate, antime, obstype, coordinate, radians = (
        values.get(name, absent) for name in _OTHERS
    )
    for name in ("lat", "lon"):
        columns[name] = np.where(radians == 1, np.degrees(columns[name]), columns[name])
    wind = (varno == U) | (varno == V)
    by_satellite = np.where(np.isnan(obstype), columns.get("satellite", absent) < 1023, False)
    wind &= (obstype == _SATOB) | by_satellite
    columns["level"][wind & (coordinate > _PRESSURE_COORDINATE)] = np.nan
    wanted = wind | (varno == BRIGHTNESS_TEMPERATURE)
    with np.errstate(over="ignore"):
        table = {name: column[wanted].astype(np.float32) for name, column in columns.items()}
    table["seqno"] = seqno[wanted]
    table["time"] = calendar_times(date[wanted], time[wanted], latest=245960)
    table["cycle"] = np.nan_to_num(andate * 100 + antime // 10_000)[wanted]
    stated = np.any(
        [np.isfinite(v) for n, v in values.items() if "_status" in n] or [False], axis=0
    )
    decided, unnamed = decisions(
        {word: {name: bit[wanted] for name, bit in bits.items()} for word, bits in words.items()},
        np.broadcast_to(stated, wanted.shape)[wanted],
    )
    others = pd.DataFrame({"obstype": obstype[~wanted], "varno": varno[~wanted]})
    counts = others.value_counts(dropna=False).items()
    named = Counter[str]()
    for (kind, number), count in counts:
        named[f"{_OBSTYPES[kind]} data" if kind in _OBSTYPES else f"varno {number:g}"] += count
    return Rows(pd.DataFrame(table | decided, copy=False), named, unnamed)
