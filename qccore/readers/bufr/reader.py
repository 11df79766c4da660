"""Reading a BUFR file: its messages go in batches to child processes, which decode them."""

import mmap
from collections import Counter
from collections.abc import Iterable
from functools import partial
from importlib import import_module
from itertools import groupby

import xarray as xr

from qccore.errors import InputError
from qccore.readers.batches import decode_apart
from qccore.readers.bufr import content, ncep
from qccore.readers.bufr.bulletins import Damage, Message, split
from qccore.readers.bufr.datasets import radiance_datasets, wind_dataset
from qccore.readers.bufr.decoder import Decoded, decode, is_cris
from qccore.readers.bufr.indicators import Overrides
from qccore.readers.bufr.settings import INDICATORS
from qccore.readers.contract import MAX_RADIANCES, MAX_ROWS, Source, refuse_above
from qccore.readers.cycling import cycle_in_name
from qccore.readers.isolation import Crash
from qccore.text import counted

MAX_BYTES = 8 * 10**9
MAX_MESSAGES = 2_000_000
PATIENCE_SECONDS = 10
"""For a batch, and one more for each `_BYTES_PER_SECOND` in it."""
_BYTES_PER_SECOND, _ARROW_BYTES_PER_SECOND = 20_000, 200_000
_BATCH_BYTES, _BATCH_SUBSETS = 1 << 18, 1 << 13
_ARROW_BATCH_BYTES = 1 << 22
_MOST_TABLES = 200
"""Messages of them in a row. A real dump has about ten."""
_LISTED_SINGLY = 10
"""A longer run of messages with the same damage is one problem."""


def read(source: Source) -> list[xr.Dataset]:
    """The winds and radiances in a file. Damage is reported, and costs its own message only."""
    size = source.content.stat().st_size
    if size > MAX_BYTES:
        raise InputError(f"has {size:,} bytes, over the limit of {MAX_BYTES:,}: split it")
    decoded = Decoded()
    with (
        source.content.open("rb") as file,
        mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data,
    ):
        messages = _wanted_messages(data, decoded)  # type: ignore[arg-type]
    types = sorted({ncep.message_type(message) for message in messages if message.tables})
    cycle, batches = ncep.stated_cycle(messages), _batches(messages)
    if not all(message.tables or is_cris(message) for message in messages):
        import_module("eccodes")  # Once, and not in each child that is forked.
    declared = Counter[bytes]()
    for message in messages:
        declared[message.descriptors] += message.subsets
    del messages
    attempt, radiances = partial(_attempt, overrides=source.profile[INDICATORS]), 0
    for batch, part in decode_apart(attempt, batches, _patience, source):
        if isinstance(part, Crash):
            part = Decoded(damage=[Damage(batch[0].number, f"its decoder {part.cause}")])
        radiances += (own := sum(views.temperature.size for views in part.radiances))
        if own and len({message.descriptors for message in batch}) == 1:
            # Only decoding tells the channels, and with them what all such messages come to.
            alike = own * declared[batch[0].descriptors] // sum(one.subsets for one in batch)
            refuse_above(alike, MAX_RADIANCES, "radiances")
        refuse_above(radiances, MAX_RADIANCES, "radiances")
        decoded.add(part)
    _report(decoded, source)
    datasets = [wind_dataset(decoded.winds)] if decoded.winds else []
    datasets += radiance_datasets(decoded.radiances)
    if types:
        source.notes.append(f"One of NCEP's dumps, read with its own tables: {', '.join(types)}")
        for dataset in datasets:
            dataset.attrs["cycle"] = (
                cycle or cycle_in_name(source.path) or ncep.window_cycle(dataset)
            )
    return datasets


def _wanted_messages(data: bytes, decoded: Decoded) -> list[Message]:
    """The messages to decode. The others are accounted for in `decoded`."""
    messages: list[Message] = []
    tables: tuple[bytes, ...] = ()
    last_tables = count = 0
    for part in split(data):
        if part.number > MAX_MESSAGES:
            raise InputError(f"has more than the limit of {MAX_MESSAGES:,} messages: split it")
        if isinstance(part, Damage):
            decoded.damage.append(part)
        elif part.category == ncep.TABLES_CATEGORY:
            # Dumps may be joined end to end, each with tables of its own.
            anew = messages and messages[-1].number > last_tables
            tables = (*(() if anew else tables[-_MOST_TABLES:]), part.data)
            last_tables, count = part.number, count + 1
        elif not ncep.needs_tables(part, bool(tables)):
            messages.append(part)
        elif tables:
            messages.append(part._replace(tables=tables))
        else:
            decoded.damage.append(Damage(part.number, ncep.NO_TABLES))
    if not messages and any(damage.cause == ncep.NO_TABLES for damage in decoded.damage):
        raise InputError(ncep.NO_TABLES)
    if count and not messages:
        decoded.others[content.TABLES] = count
    refuse_above(sum(message.subsets for message in messages), MAX_ROWS, "subsets")
    return messages


def _batches(messages: list[Message]) -> list[list[Message]]:
    """Runs of messages that one decoder can take together."""
    batches: list[list[Message]] = []
    for (tables, cris), run in groupby(messages, lambda one: (one.tables, is_cris(one))):
        most = _ARROW_BATCH_BYTES if tables or cris else _BATCH_BYTES
        size, subsets = most, 0
        for message in run:
            size, subsets = size + len(message.data), subsets + message.subsets
            if size > most or subsets > _BATCH_SUBSETS:
                batches.append([])
                size, subsets = len(message.data), message.subsets
            batches[-1].append(message)
    return batches


def _patience(batch: list[Message]) -> float:
    speed = _ARROW_BYTES_PER_SECOND if batch[0].tables else _BYTES_PER_SECOND
    return PATIENCE_SECONDS + sum(len(message.data) for message in batch) / speed


def _attempt(batch: list[Message], overrides: Overrides) -> Decoded | Crash:
    try:
        return decode(batch, overrides)
    except Exception as error:  # noqa: BLE001 - the boundary: no message may cost the others
        return Crash(f"failed on an unusual layout ({type(error).__name__}: {str(error)[:200]})")


def _report(decoded: Decoded, source: Source) -> None:
    for where, cause in _runs(sorted(set(decoded.damage))):
        source.skip(where, cause)
    source.notes += decoded.notes
    others = ", ".join(f"{name} ({counted(n, 'message')})" for name, n in decoded.others.items())
    if others and not decoded.winds and not decoded.radiances:
        raise InputError(f"holds {others}, not satellite winds or radiances that satqc checks")
    if others:
        source.notes.append(f"Also holds {others}, which satqc does not check")


def _runs(damage: list[Damage]) -> Iterable[tuple[str, str]]:
    """The place and cause of each damage."""
    for (_, cause), run in groupby(enumerate(damage), lambda d: (d[1].number - d[0], d[1].cause)):
        numbers = [one.number for _, one in run]
        if len(numbers) > _LISTED_SINGLY:
            yield f"messages {numbers[0]} to {numbers[-1]}", cause
        else:
            yield from ((f"message {number}", cause) for number in numbers)
