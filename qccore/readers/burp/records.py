"""The records of a BURP file: where they lie, and what their first five words say.

Positions count words from 0 here; addresses in the file count them from 1. Every record starts
with its own address, by which the next sound one is found after damage.
"""

import numpy as np

from qccore.errors import InputError
from qccore.kernels import kernel
from qccore.readers.contract import MAX_ROWS, Source, refuse_above
from qccore.readers.epochs import calendar_times

MAX_BYTES = 8 * 10**9
HEADER_WORDS = 5
_PAGE_ENTRIES, _ENTRY_WORDS = 256, 4
_PAGE_WORDS = 4 + _PAGE_ENTRIES * _ENTRY_WORDS
_END, _DELETED = 127, 255
_LAST_DATA_TYPE = 111
_POSTFIX_WORDS = 2
_LISTED = 200
"""How many damaged records are reported one by one."""

RECORD = np.dtype(
    [
        ("start", "i8"),
        ("length", "i8"),
        ("blocks", "i8"),
        ("codtyp", "i2"),
        ("station", "S9"),
        ("time", "M8[ns]"),
        ("lat", "f8"),
        ("lon", "f8"),
    ]
)


def bits(words: np.ndarray, before: int, width: int) -> np.ndarray:
    """A field of each word, with `before` bits above it."""
    return ((words >> np.uint64(64 - before - width)) & np.uint64(2**width - 1)).astype(np.int64)


def report(source: Source, starts: np.ndarray, cause: str) -> None:
    """Report the records at these positions as damaged."""
    for start in starts[:_LISTED]:
        source.skip(f"record at byte {8 * int(start):,}", cause)
    if len(starts) > _LISTED:
        source.skip(f"{len(starts) - _LISTED:,} more records", cause)


def read_records(source: Source) -> tuple[np.ndarray, np.ndarray]:
    """The file's words, and a row for each of its sound records."""
    refuse_above(source.content.stat().st_size, MAX_BYTES, "bytes")
    stored = np.fromfile(source.content, ">u8")
    words = stored if stored.dtype.isnative else stored.byteswap(inplace=True).view(np.uint64)
    first = int(bits(words[:1], 8, 24)[0])
    if len(words) < max(first, HEADER_WORDS) or first < HEADER_WORDS:
        raise InputError("is cut short or damaged", "file header")
    has_directory = bits(words[3], 32, 32) > 0
    starts = (_listed if has_directory else _chained)(words, first, source)
    refuse_above(len(starts), MAX_ROWS, "records")
    lengths = bits(words[starts], 8, 24)
    whole = (lengths >= HEADER_WORDS) & (starts + lengths <= len(words))
    report(source, starts[~whole], "is cut short, or its length is damaged")
    return words, _headers(words, starts[whole])


def _directory(words: np.ndarray, page: int) -> tuple[np.ndarray, bool]:
    """The first word of each entry in the directory, and whether all its pages were sound."""
    entries = [np.empty(0, np.uint64)]
    while page + _PAGE_WORDS <= len(words) and words[page] == _PAGE_WORDS << 32 | page + 1:
        following, count = (int(bits(words[page + 2], at, 32)) for at in (0, 32))
        firsts = words[page + 4 : page + _PAGE_WORDS : _ENTRY_WORDS]
        if count > _PAGE_ENTRIES or firsts[count:].any():
            break
        entries.append(firsts[:count])
        if not following:
            return np.concatenate(entries), True
        if following <= page + _PAGE_WORDS:
            break
        page = following - 1
    return np.concatenate(entries), False


def _listed(words: np.ndarray, first: int, source: Source) -> np.ndarray:
    """The records of a random-access file, in the order of its directory."""
    listed, sound = _directory(words, first)
    starts, live = bits(listed, 32, 32) - 1, bits(listed, 0, 8) != _DELETED
    inside = (starts >= 0) & (starts < len(words))
    agreed = inside & (words[np.where(inside, starts, 0)] == listed) & (bits(listed, 0, 8) > 0)
    if len(lost := starts[live & ~inside]):
        others = f", as do {len(lost) - 1:,} more" if len(lost) > 1 else ""
        report(source, lost[:1], f"lies beyond the end of the file{others}: is it cut short?")
    report(source, starts[live & inside & ~agreed], "differs from its entry in the directory")
    chosen = starts[live & agreed]
    _, firsts = np.unique(chosen, return_index=True)
    if len(firsts) < len(chosen):
        source.skip("directory", "lists a record twice; it is read once")
    chosen = chosen[np.sort(firsts)]
    if sound:
        return chosen
    source.skip("directory", "is damaged or cut short; records were sought without it")
    found = np.flatnonzero(_self_addressed(words))
    found = found[(bits(words[found], 0, 8) <= _LAST_DATA_TYPE) & ~np.isin(found, starts)]
    return np.concatenate([chosen, found])


def _chained(words: np.ndarray, first: int, source: Source) -> np.ndarray:
    """The records of a sequential file, each followed by a copy of its first word."""
    found = np.flatnonzero(_self_addressed(words))
    found = found[found >= first]
    kinds, ends = bits(words[found], 0, 8), found + bits(words[found], 8, 24) + _POSTFIX_WORDS
    # The postfix ends with the record's length and address. Its type is not changed by a deletion.
    postfix = words[np.minimum(ends, len(words)) - 1]
    whole = (ends <= len(words)) & (bits(postfix, 8, 56) == bits(words[found], 8, 56))
    closing = (kinds == _END) & (ends - found == 1 + _POSTFIX_WORDS)
    last = found[closing][0] if closing.any() else len(words)
    whole &= found < last
    found, kinds, ends = found[whole], kinds[whole], ends[whole]
    outer = found >= np.maximum.accumulate(np.append(first, ends))[:-1]
    found, kinds, ends = found[outer], kinds[outer], ends[outer]
    expected = np.append(first, ends)
    gaps = expected[expected < np.append(found, last)]
    report(source, gaps, "is damaged or cut short")
    if not closing.any() and expected[-1] == len(words) and len(found):
        source.skip("end of the file", "has no closing record: it may be cut short")
    odd = (kinds > _END) & (kinds != _DELETED)
    report(source, found[odd], "has a damaged type")
    return found[kinds <= _LAST_DATA_TYPE]


@kernel
def _self_addressed(words: np.ndarray) -> np.ndarray:
    """Which words could start a record."""
    marks = np.empty(len(words), np.bool_)
    for i in range(len(words)):
        word = np.int64(words[i])
        marks[i] = (
            (word & 0xFFFFFFFF) == i + 1 and (word >> 56) != 0 and (word >> 32) & 0xFFFFFF > 0
        )
    return marks


def _headers(words: np.ndarray, starts: np.ndarray) -> np.ndarray:
    records = np.empty(len(starts), RECORD)
    place, when = words[starts + 2], words[starts + 3]
    names = np.stack([words[starts + 1], place], axis=1).astype(">u8").view(np.uint8)
    records["station"] = np.ascontiguousarray(names[:, :9]).view("S9")[:, 0]
    records["start"], records["length"] = starts, bits(words[starts], 8, 24)
    records["blocks"], records["codtyp"] = bits(words[starts + 4], 0, 16), bits(when, 32, 8)
    records["lat"] = (bits(place, 32, 16) - 9000) / 100
    records["lon"] = np.where(bits(place, 48, 16) <= 36000, bits(place, 48, 16) / 100, np.nan)
    date = bits(when, 0, 20)
    # YYMMDD, with 12 added to the month for each century after 1900.
    century, month = np.divmod(date // 100 % 100 - 1, 12)
    year = 1900 + 100 * century + date // 10000
    clock = bits(when, 52, 6) * 10000 + bits(when, 58, 6) * 100
    full = np.where(century >= 0, year * 10000 + (month + 1) * 100 + date % 100, 0)
    records["time"] = calendar_times(full, clock)
    return records
