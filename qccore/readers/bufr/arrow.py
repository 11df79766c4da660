"""Decoding with earth2bufr: NCEP's dumps, which ecCodes cannot read, and CrIS, for its speed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qccore.readers.batches import scratch_file
from qccore.readers.bufr.bulletins import Message
from qccore.readers.bufr.elements import SPECTRA, SUBSETS_PER_MESSAGE, Table
from qccore.readers.bufr.layout import Undecodable

if TYPE_CHECKING:
    import pyarrow as pa

_BYTES_AT_ONCE = 1 << 20
"""Of messages: few enough for their values to stay in the processor's cache."""


@dataclass(frozen=True)
class _Replicated(Table):
    """A table whose blocks lie side by side: one for each element of a replication, as decoded."""

    places: np.ndarray
    """For each column its block, and its column in that."""

    def at(self, columns: int | np.ndarray | slice) -> np.ndarray:
        homes, within = self.places[columns].T
        if not homes.ndim:
            return self.blocks[homes][:, within]
        used = np.flatnonzero(np.bincount(homes))
        if used.size == 1 and np.array_equal(within, np.arange(self.blocks[used[0]].shape[1])):
            return self.blocks[used[0]]
        values = np.empty((len(self), homes.size))
        for home in used:
            values[:, homes == home] = self.blocks[home][:, within[homes == home]]
        return values

    def select(self, rows: np.ndarray) -> Table:
        if rows.all():
            return self
        return replace(self, blocks=[block[rows] for block in self.blocks], order=self.order[rows])


def tables(messages: list[Message], strict: bool = True) -> Iterator[tuple[Message, Table]]:
    """Each run of like messages: its first, and its values. All must have the same NCEP tables."""
    try:
        import earth2bufr
    except ImportError:
        raise Undecodable("needs the package earth2bufr, which is not installed") from None
    earth2bufr.set_num_threads(1)  # Also a new pool, since a forked process has lost its threads.
    first, numbers = len(messages[0].tables), np.array([message.number for message in messages])
    codes: dict[bytes, dict[str, int]] = {}
    done, at_once = 0, 1 + _BYTES_AT_ONCE // max(len(message.data) for message in messages)
    with scratch_file([*messages[0].tables, *(message.data for message in messages)]) as file:
        try:
            with earth2bufr.open_bufr(f"/dev/fd/{file.fileno()}", strict=strict) as source:
                for batch in source.iter_batches(messages_per_batch=at_once):
                    which = batch["_source_message_index"].to_numpy().astype(int) - first
                    subsets = batch["_source_subset_index"].to_numpy()
                    if (listed := messages[which[0]].descriptors) not in codes:
                        codes[listed] = _codes(source.source_structure(first + which[0]))
                    order = numbers[which] * SUBSETS_PER_MESSAGE + subsets
                    yield messages[which[0]], _table(batch, codes[listed], order)
                    done = which[-1] + 1
        except ValueError as error:
            if strict and "IA5" in str(error):  # Odd text is no damage, and none is read.
                yield from tables(messages[done:], strict=False)
                return
            cause = re.sub(r"^(Source|Strict) BUFR.*?: | in strict mode", "", str(error))[:200]
            raise Undecodable(f"is damaged, or its tables are: {cause}") from None


def _codes(structure: dict) -> dict[str, int]:
    """Each mnemonic's descriptor."""
    used = structure["active_elements"]
    return {one["mnemonic"]: int(one["descriptor"].replace("-", "")) for one in used}


def _table(batch: "pa.RecordBatch", codes: dict[str, int], order: np.ndarray) -> Table:
    """The elements, up to the end of a spectrum: guard channels and an imager's may follow it."""
    found: list[tuple[int, np.ndarray]] = []
    places = []
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        before = len(found)
        places.append(_flatten(name, column, codes, found))
        if any(code in SPECTRA for code, _ in found[before:]) and column.type.num_fields:
            break
    columns = np.concatenate(places)
    blocks = [values.reshape(len(order), -1) for _, values in found]
    return _Replicated(np.array([code for code, _ in found])[columns[:, 0]], blocks, order, columns)


def _flatten(
    name: str, column: "pa.Array", codes: dict[str, int], found: list[tuple[int, np.ndarray]]
) -> np.ndarray:
    """Add the code and values of each element in a column to `found`, and give their `places`.

    A replication is as long as its longest, with the others padded by missing values.
    """
    import pyarrow as pa

    if name in codes and pa.types.is_floating(column.type):
        found.append((codes[name], column.to_numpy(zero_copy_only=False)))
        return np.array([[len(found) - 1, 0]])
    lengths = np.diff(column.offsets) if pa.types.is_list(column.type) else np.zeros(1, int)
    if not (times := int(lengths.max())):
        return np.empty((0, 2), int)
    entries = column.flatten()
    if (lengths < times).any():
        filled = (np.arange(times) < lengths[:, None]).ravel()
        entries = entries.take(pa.array(filled.cumsum() - 1, mask=~filled))
    members = zip(entries.type, entries.flatten(), strict=True)
    once = np.concatenate([_flatten(field.name, own, codes, found) for field, own in members])
    repeated = np.tile(once, (times, 1, 1))
    repeated[..., 1] += np.arange(times)[:, None] * np.bincount(once[:, 0])[once[:, 0]]
    return repeated.reshape(-1, 2)
