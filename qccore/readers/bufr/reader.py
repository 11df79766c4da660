"""Reading a BUFR file: its messages go in batches to child processes, which decode them."""

from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from itertools import groupby

import xarray as xr

from qccore.errors import InputError
from qccore.machine import processors
from qccore.readers.bufr import content
from qccore.readers.bufr.bulletins import Damage, Message, split
from qccore.readers.bufr.datasets import radiance_datasets, wind_dataset
from qccore.readers.bufr.decoder import Decoded, decode
from qccore.readers.bufr.indicators import Overrides
from qccore.readers.bufr.settings import INDICATORS
from qccore.readers.contract import MAX_RADIANCES, MAX_ROWS, Source, refuse_above
from qccore.readers.isolation import EXPENDABLE, Crash, isolated_map
from qccore.text import counted

MAX_BYTES = 2 << 30
MAX_MESSAGES = 2_000_000
PATIENCE_SECONDS = 10
"""For a batch, and one more for each `_BYTES_PER_SECOND` in it."""
_BYTES_PER_SECOND = 20_000
_BATCH_BYTES, _BATCH_SUBSETS = 1 << 18, 1 << 13
_BATCHES_PER_WORKER = 4
_LISTED_SINGLY = 10
"""A longer run of messages with the same damage is one problem."""


def read(source: Source) -> list[xr.Dataset]:
    """The winds and radiances in a file. Damage is reported, and costs its own message only."""
    size = source.content.stat().st_size
    if size > MAX_BYTES:
        raise InputError(f"has {size:,} bytes, over the limit of {MAX_BYTES:,}: split it")
    decoded = Decoded()
    batches = _batches(_wanted_messages(source.content.read_bytes(), decoded))
    radiances = 0
    for part in _decode_apart(batches, source):
        radiances += sum(views.temperature.size for views in part.radiances)
        refuse_above(radiances, MAX_RADIANCES, "radiances")
        decoded.add(part)
    _report(decoded, source)
    winds = [wind_dataset(decoded.winds)] if decoded.winds else []
    return winds + radiance_datasets(decoded.radiances)


def _wanted_messages(data: bytes, decoded: Decoded) -> list[Message]:
    """The messages to decode. The others are accounted for in `decoded`."""
    messages = []
    after_tables = False
    for part in split(data):
        if part.number > MAX_MESSAGES:
            raise InputError(f"has more than the limit of {MAX_MESSAGES:,} messages: split it")
        if isinstance(part, Damage):
            decoded.damage.append(part)
        elif part.category == content.TABLES_CATEGORY:
            after_tables = True
            decoded.others[content.TABLES] += 1
        elif content.needs_ncep_tables(part, after_tables):
            decoded.damage.append(Damage(part.number, content.NCEP_CAUSE))
        else:
            messages.append(part)
    if not messages and any(damage.cause == content.NCEP_CAUSE for damage in decoded.damage):
        raise InputError(content.NCEP_CAUSE)
    refuse_above(sum(message.subsets for message in messages), MAX_ROWS, "subsets")
    return messages


def _batches(messages: list[Message]) -> list[list[Message]]:
    batches: list[list[Message]] = []
    size = subsets = 0
    for message in messages:
        size, subsets = size + len(message.data), subsets + message.subsets
        if not batches or size > _BATCH_BYTES or subsets > _BATCH_SUBSETS:
            batches.append([])
            size, subsets = len(message.data), message.subsets
        batches[-1].append(message)
    return batches


def _decode_apart(batches: list[list[Message]], source: Source) -> Iterator[Decoded]:
    """Decode each batch in a child process. After a crash, try its messages one by one."""
    import_module("eccodes")  # Once, and not in each child that is forked.
    attempt = partial(_attempt, overrides=source.profile[INDICATORS])
    workers = len(batches) // _BATCHES_PER_WORKER
    results: Iterator[Decoded | Crash]
    if workers < 2 and EXPENDABLE.get():
        # A child would double a small file's time. If this one dies, the file gets a second try.
        results = map(attempt, batches)
    else:
        workers = max(1, min(processors(), workers))
        results = isolated_map(attempt, batches, patience=_patience, workers=workers)
    for result, batch in zip(results, batches, strict=True):
        if not isinstance(result, Crash):
            yield result
        elif len(batch) > 1:
            yield from _decode_apart([[message] for message in batch], source)
        else:
            source.hindered |= result.killed
            yield Decoded(damage=[Damage(batch[0].number, f"its decoder {result.cause}")])


def _patience(batch: list[Message]) -> float:
    return PATIENCE_SECONDS + sum(len(message.data) for message in batch) / _BYTES_PER_SECOND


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
