"""Sums for each combination of keys that occurs. Tables add up, and can be pooled further."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qccore.engine.sums import Sums
from qccore.kernels import kernel

Codes = Mapping[str, np.ndarray]
"""Each key's whole numbers, with -1 where it is not known."""


@dataclass(frozen=True)
class Table:
    """A row of sums for each group."""

    keys: Codes
    sums: Any
    """Some kind of `Sums`."""

    def __len__(self) -> int:
        return len(self.sums.sums)

    def __getitem__(self, key: str) -> np.ndarray:
        return self.keys[key]

    def take(self, rows: np.ndarray) -> "Table":
        """Some rows, by their places."""
        keys = {name: codes.take(rows) for name, codes in self.keys.items()}
        return Table(keys, self.sums.holding(self.sums.sums.take(rows, axis=0)))

    def where(self, **wanted: Any) -> "Table":
        """The rows that have a code, or one in a range or list. None, or a key not here, is all."""
        mask: Any = True
        for key, value in wanted.items():
            if value is not None and key in self.keys:
                codes = self.keys[key]
                if isinstance(value, range):
                    mask = mask & (codes >= value.start) & (codes < value.stop)
                else:
                    mask = mask & (np.isin(codes, value) if np.ndim(value) else codes == value)
        return self if mask is True else self.take(np.flatnonzero(mask))

    def labelled(self, **codes: int) -> "Table":
        """With more keys, which are the same in every row."""
        added = {key: _narrow(np.full(len(self), code)) for key, code in codes.items()}
        return Table({**self.keys, **added}, self.sums)

    def merged(self, keys: Sequence[str]) -> "Table":
        """Pooled over all other keys, in the order in which the groups first occur."""
        index, found, size = grouped(
            {key: self.keys[key] for key in keys}, np.ones(len(self), bool)
        )
        sums = np.zeros((size, len(self.sums.terms)))
        _add_rows(np.ascontiguousarray(self.sums.sums), index, sums)
        return Table(found, self.sums.holding(sums))

    def by(self, *keys: str) -> "Table":
        """The same, sorted by the keys."""
        table = self.merged(keys)
        return table.take(np.lexsort([table[key] for key in keys[::-1]])) if keys else table

    def compact(self, terms: Sequence[str] | None = None) -> "Table":
        """Some terms or all, in 32 bits, which is plenty for a picture."""
        sums = self.sums.only(terms) if terms else self.sums
        return Table(self.keys, sums.holding(sums.sums.astype(np.float32)))


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of tables that have the same keys and terms, one after the other."""
    if len(tables) == 1:
        return tables[0]
    keys = {key: np.concatenate([table[key] for table in tables]) for key in tables[0].keys}
    return Table(keys, tables[0].sums.holding(np.concatenate([t.sums.sums for t in tables])))


def summed(keys: Codes, selected: np.ndarray, **terms: Any) -> Table:
    """The sums of some values, or for None the count, over the selected in each group."""
    index, found, size = grouped(keys, selected)
    chosen = index[selected]
    sums = [
        np.bincount(chosen, None if v is None else np.broadcast_to(v, index.shape)[selected], size)
        for v in terms.values()
    ]
    return Table(found, Sums(np.column_stack(sums).astype(float), tuple(terms)))


def grouped(keys: Codes, selected: np.ndarray) -> tuple[np.ndarray, Codes, int]:
    """Each observation's group (int32; -1 if not selected), the groups' keys, and their number.

    The keys broadcast to the shape of `selected`.
    """
    code, span = np.zeros((1,) * selected.ndim, np.int64), 1
    for values in sorted(keys.values(), key=np.size) if selected.size else ():
        low = int(values.min())
        width = int(values.max()) - low + 1
        if span * width >= 2**62:
            places, distinct = pd.factorize(code.ravel())
            code, span = places.reshape(code.shape), len(distinct)
        if width > 1:
            code, span = code * width + (values - np.int64(low)), span * width
    places = np.flatnonzero(selected)
    numbers, distinct = pd.factorize(np.broadcast_to(code, selected.shape)[selected])
    index, examples = np.full(selected.size, -1, np.int32), np.empty(len(distinct), np.intp)
    index[places], examples[numbers] = numbers, places
    at = np.unravel_index(examples, selected.shape)
    found = {key: _narrow(np.broadcast_to(v, selected.shape)[at]) for key, v in keys.items()}
    return index.reshape(selected.shape), found, len(distinct)


def _narrow(codes: np.ndarray) -> np.ndarray:
    return codes.astype(np.int16 if codes.max(initial=0) < 2**15 else np.int32)


@kernel
def _add_rows(rows: np.ndarray, index: np.ndarray, sums: np.ndarray) -> None:
    for i in range(rows.shape[0]):
        for term in range(rows.shape[1]):
            sums[index[i], term] += rows[i, term]
