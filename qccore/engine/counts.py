"""Counts and moments of a verdict, written once for every kind of observation.

Arrays have the verdict's shape: (rows,) or (rows, columns), a column being a channel or a variable.
`groups` gives each row a group from 0, or -1 to leave it out; None puts all rows in one group.
Results have the shape (groups, columns, ...), with one column for winds.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.verdict import ABSENT, WORD_BITS, check_words, in_blocks, reason_names
from qccore.kernels import kernel, read_only


class Moments(NamedTuple):
    """Sums from which a mean and a spread follow, and which add up over groups and cycles."""

    number: np.ndarray
    total: np.ndarray
    squares: np.ndarray

    def pooled(self, axis: int | tuple[int, ...] | None = None) -> "Moments":
        """The moments summed along some axes, or all."""
        return Moments(*(np.asarray(sums.sum(axis=axis)) for sums in self))

    @property
    def mean(self) -> np.ndarray:
        """NaN where there are no values."""
        return self.total / np.where(self.number > 0, self.number, np.nan)

    @property
    def rms(self) -> np.ndarray:
        """The root mean square."""
        return np.sqrt(self.squares / np.where(self.number > 0, self.number, np.nan))

    @property
    def spread(self) -> np.ndarray:
        """The standard deviation, where `squares` are those of the same values."""
        return np.sqrt(np.maximum(self.rms**2 - self.mean**2, 0))


def count_reasons(
    verdict: xr.Dataset, groups: np.ndarray | None = None, size: int = 1
) -> np.ndarray:
    """How many observations have each reason: shape (size, columns, reasons)."""
    reason, names = _table(verdict["reason"].values), len(reason_names(verdict))
    rows, columns = reason.shape
    if columns == 1 and groups is None:  # As rows, a single column is counted as quickly as many.
        reason = np.pad(reason[:, 0], (0, -rows % _FOLD), constant_values=ABSENT)
        reason = _table(reason.reshape(-1, _FOLD))
    groups, width = _groups(groups, len(reason)), reason.shape[1]
    # A last count takes the absent. A single column is counted in several, since the processor
    # must wait where neighbours add to the same count.
    counts = np.zeros((size, _LANES if width == 1 else width, names + 1), np.int64)
    if width == 1:
        _count_column(reason.reshape(-1), groups, counts)
    elif size == 1 and names <= WORD_BITS and width >= _WIDE:
        _count_wide(reason, groups, np.zeros((names, width), np.uint8), counts[0])
    else:
        _count_reasons(reason, groups, counts)
    return (counts.sum(axis=1, keepdims=True) if columns == 1 else counts)[..., :-1]


def count_bits(words: np.ndarray, bits: int = 32) -> np.ndarray:
    """How many unsigned words have each bit set, from the least significant: (columns, bits)."""
    if words.ndim == 1:
        # Folded into rows, a single column is counted as quickly as many.
        whole = words.size - words.size % _FOLD
        parts = words[:whole].reshape(-1, _FOLD), words[whole:].reshape(1, -1)
        return sum(count_bits(part, bits).sum(axis=0) for part in parts).reshape(1, bits)  # type: ignore[union-attr]
    counts = np.zeros((32, words.shape[1]), np.int64)
    partial = (np.zeros((rows, words.shape[1]), np.uint32) for rows in (4, 8))
    _count_bits(np.ascontiguousarray(words), *partial, counts)
    return counts[:bits].T


def count_flag_bits(verdict: xr.Dataset, selected: np.ndarray | None = None) -> np.ndarray:
    """How many of the selected observations have each bit of `flags`: (columns, bits)."""
    parts = ((rows, part["flags"].values) for rows, part in in_blocks(verdict))
    chosen = (words if selected is None else words * selected[rows] for rows, words in parts)
    return reduce(np.add, map(count_bits, chosen))


def count_not_evaluated(verdict: xr.Dataset) -> np.ndarray:
    """How many observations reached each check without its input: (columns, checks)."""
    return reduce(np.add, (_not_evaluated(part) for _, part in in_blocks(verdict)))


def _not_evaluated(verdict: xr.Dataset) -> np.ndarray:
    reason = _table(verdict["reason"].values)
    counts = np.zeros((reason.shape[1], len(reason_names(verdict)) - 1), np.int64)
    rows = max(255, _BLOCK // max(reason.shape[1], 1))
    for n, evaluated in enumerate(map(_table, check_words(verdict, "evaluated"))):
        own = counts[:, n * WORD_BITS : (n + 1) * WORD_BITS]
        for start in range(0, len(reason), rows):
            codes, known = reason[start : start + rows], evaluated[start : start + rows]
            words = np.empty(codes.shape, np.uint32)
            _passed_unevaluated(codes.ravel(), n * WORD_BITS, known.ravel(), words.ravel())
            if np.bitwise_or.reduce(words, axis=None, initial=0) & ((1 << own.shape[1]) - 1):
                own += count_bits(words.ravel() if len(counts) == 1 else words, own.shape[1])
    return counts


def count_overlaps(
    verdict: xr.Dataset, selected: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """How many observations fail each two checks (checks, checks), and each one and no other.

    The diagonal of the first counts those that fail a check at all.
    """
    chosen = None if selected is None else np.broadcast_to(selected, verdict["reason"].shape)
    pairs, alone = zip(
        *(_overlaps(part, ... if chosen is None else chosen[n]) for n, part in in_blocks(verdict)),
        strict=True,
    )
    return reduce(np.add, pairs), reduce(np.add, alone)


def _overlaps(verdict: xr.Dataset, chosen: Any) -> tuple[np.ndarray, np.ndarray]:
    import pandas as pd

    words = [word[chosen].ravel() for word in check_words(verdict)]
    failing = np.logical_or.reduce(words)
    words = [word[failing] for word in words]
    patterns = pd.DataFrame(dict(enumerate(words))).value_counts(sort=False)
    distinct = np.ascontiguousarray(patterns.index.to_frame(), "<u4").view(np.uint8)
    checks, number = len(reason_names(verdict)) - 1, patterns.to_numpy(float)
    fails = np.unpackbits(distinct, axis=1, count=checks, bitorder="little").astype(float)
    pairs, alone = fails.T @ (fails * number[:, None]), (fails.sum(axis=1) == 1) * number @ fails
    return pairs.astype(np.int64), alone.astype(np.int64)


def nonzero(names: Iterable[object], counts: Iterable[int]) -> dict[str, int]:
    """Counts by name, leaving out the zeros."""
    return {str(name): int(count) for name, count in zip(names, counts, strict=True) if count}


def moments(
    values: np.ndarray,
    selected: np.ndarray | None = None,
    groups: np.ndarray | None = None,
    size: int = 1,
    squares: np.ndarray | None = None,
) -> Moments:
    """The moments of the finite, selected values: shape (size, columns).

    `squares` stand in for the values' own squares, as a wind's squared vector difference does.
    """
    table = _table(values)
    chosen = _table(np.ones(values.shape, bool) if selected is None else selected)
    squared = table if squares is None else _table(squares)
    sums = np.zeros((size, table.shape[1], 3))
    _sum_moments(table, squared, squares is None, chosen, _groups(groups, len(table)), sums)
    return Moments(sums[..., 0].astype(np.int64), sums[..., 1], sums[..., 2])


_FOLD, _LANES, _WIDE = 512, 8, 128
_NIBBLES, _OCTETS = np.uint32(0x11111111), np.uint32(0x0F0F0F0F)
_BLOCK = 2**17
"""Words worked on at a time, so that they stay in the processor's cache."""


def _table(array: np.ndarray) -> np.ndarray:
    return read_only(array[:, None] if array.ndim == 1 else array, array.dtype)


def _groups(groups: np.ndarray | None, rows: int) -> np.ndarray:
    groups = np.zeros(rows, np.int16) if groups is None else groups
    return read_only(groups, groups.dtype)


@kernel
def _count_reasons(reason: np.ndarray, groups: np.ndarray, counts: np.ndarray) -> None:
    last = np.uint64(counts.shape[2] - 1)
    for i in range(reason.shape[0]):
        if 0 <= groups[i] < counts.shape[0]:
            own, row = counts[groups[i]], reason[i]
            for j in range(row.size):
                own[j, min(np.uint64(row[j]), last)] += 1


@kernel
def _count_wide(
    reason: np.ndarray, groups: np.ndarray, octets: np.ndarray, counts: np.ndarray
) -> None:
    # Comparing a row with each reason in turn runs in vector registers, as indexing does not.
    for i in range(reason.shape[0]):
        if groups[i] == 0:
            row = reason[i]
            for code in range(octets.shape[0]):
                own, wanted = octets[code], np.uint8(code)
                for j in range(row.size):
                    own[j] += np.uint8(row[j] == wanted)
        if i % 255 == 254 or i == reason.shape[0] - 1:
            for code in range(octets.shape[0]):
                for j in range(octets.shape[1]):
                    counts[j, code] += octets[code, j]
                    octets[code, j] = 0


@kernel
def _count_column(reason: np.ndarray, groups: np.ndarray, counts: np.ndarray) -> None:
    last = np.uint64(counts.shape[2] - 1)
    for i in range(reason.size):
        if 0 <= groups[i] < counts.shape[0]:
            counts[np.uint64(groups[i]), i & (_LANES - 1), min(np.uint64(reason[i]), last)] += 1


@kernel
def _count_bits(
    words: np.ndarray, nibbles: np.ndarray, octets: np.ndarray, counts: np.ndarray
) -> None:
    # Eight 4-bit counters share a word for 15 rows, then spill into four 8-bit ones for 17 such
    # rounds, so each flag word costs four vector additions and not 32.
    rows, columns = words.shape
    for i in range(rows):
        for shift in range(4):
            for j in range(columns):
                nibbles[shift, j] += np.uint32(words[i, j] >> np.uint32(shift)) & _NIBBLES
        if i % 15 == 14 or i == rows - 1:
            for shift in range(4):
                for j in range(columns):
                    full, nibbles[shift, j] = nibbles[shift, j], 0
                    octets[shift, j] += full & _OCTETS
                    octets[shift + 4, j] += np.uint32(full >> np.uint32(4)) & _OCTETS
        if i % 255 == 254 or i == rows - 1:
            for bit in range(32):
                for j in range(columns):
                    counts[bit, j] += octets[bit % 8, j] & 0xFF
                    octets[bit % 8, j] >>= 8


@kernel
def _passed_unevaluated(
    reason: np.ndarray, first: int, evaluated: np.ndarray, words: np.ndarray
) -> None:
    for i in range(reason.size):
        # Reason r has passed r - 1 checks; kept (0) wraps round to all of them.
        # All stays within 32 bits and has no branch, so that it runs in vector registers.
        count = max(np.int32(np.int32(np.uint8(reason[i] - 1)) - np.int32(first)), np.int32(0))
        beyond = np.uint32(np.uint32(1) << np.uint32(count & 31)) * np.uint32(count < WORD_BITS)
        passed = np.uint32(beyond - np.uint32(1))
        words[i] = passed & ~np.uint32(evaluated[i]) * np.uint32(reason[i] != ABSENT)


@kernel
def _sum_moments(
    values: np.ndarray,
    squares: np.ndarray,
    square: bool,
    selected: np.ndarray,
    groups: np.ndarray,
    sums: np.ndarray,
) -> None:
    for i in range(values.shape[0]):
        group = groups[i]
        if 0 <= group < sums.shape[0]:
            for j in range(values.shape[1]):
                if selected[i, j] and np.isfinite(values[i, j]):
                    value = np.float64(values[i, j])
                    sums[group, j, 0] += 1
                    sums[group, j, 1] += value
                    sums[group, j, 2] += value * value if square else squares[i, j]
