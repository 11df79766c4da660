"""Turning messages into columns. A decoder can crash on damage, so this runs in a child process."""

import resource
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qccore.readers.bufr import arrow, content, ncep
from qccore.readers.bufr.bulletins import Damage, Message
from qccore.readers.bufr.elements import SATELLITE, SUBSETS_PER_MESSAGE, Table
from qccore.readers.bufr.indicators import Overrides
from qccore.readers.bufr.layout import Subsets, Undecodable, arrange
from qccore.readers.bufr.radiances import Views, no_views, read_radiances
from qccore.readers.bufr.winds import read_winds

MAX_VALUES = 50_000_000
"""Subsets × elements in one message."""
MAX_MEMORY = 4 << 30
"""Bytes that a decoder may take for one batch of messages."""
_UNPACK_FLAT = 2  # Quicker than 1, which also builds a tree of the keys.
_CRIS = {b"\xca\x3c", b"\x0e\x2c"}
"""The descriptors 3-10-060 and 0-14-044."""
_NO_ROWS = Table(np.array([SATELLITE]), [np.empty((0, 1))], np.arange(0))


@dataclass
class Decoded:
    """What some messages held."""

    winds: list[dict[str, np.ndarray]] = field(default_factory=list)
    """Columns, with each wind's place in the file under `order`."""
    radiances: list[Views] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)
    """How many messages hold each other kind of content."""
    damage: list[Damage] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, more: "Decoded") -> None:
        """Take in what further messages held."""
        self.winds += more.winds
        self.radiances += more.radiances
        self.others += more.others
        self.damage += more.damage
        self.notes += [note for note in dict.fromkeys(more.notes) if note not in self.notes]


def is_cris(message: Message) -> bool:
    """Whether a message's descriptors name CrIS's template or its radiance."""
    listed = message.descriptors
    return any(listed[n : n + 2] in _CRIS for n in range(0, len(listed), 2))


def decode(messages: list[Message], overrides: Overrides) -> Decoded:
    """Decode messages that have the same NCEP tables, or none."""
    with _memory_limit():
        if messages[0].tables:
            return _decode_dump(messages, overrides)
        if all(message.subsets and is_cris(message) for message in messages):
            with suppress(Undecodable):  # ecCodes has centres' local tables too.
                return _by_earth2bufr(messages, overrides)
        return _by_eccodes(messages, overrides)


def _decode_dump(messages: list[Message], overrides: Overrides) -> Decoded:
    decoded, full = Decoded(), []
    for message in messages:
        if not content.may_be_satellite_data(message.category):
            decoded.others[content.category_name(message.category)] += 1
        elif message.subsets:
            full.append(message)
        elif instrument := ncep.instrument_of(message):
            decoded.radiances.append(no_views(_NO_ROWS, instrument))
        elif message.category == ncep.WINDS_CATEGORY:
            decoded.add(_read(content.WINDS, _NO_ROWS, overrides))
    try:
        decoded.add(_by_earth2bufr(full, overrides) if full else Decoded())
    except Undecodable as error:
        if len(full) == 1:
            decoded.damage.append(Damage(full[0].number, str(error)))
        for message in full if len(full) > 1 else ():
            decoded.add(_decode_dump([message], overrides))
    return decoded


def _by_earth2bufr(messages: list[Message], overrides: Overrides) -> Decoded:
    decoded = Decoded()
    for first, table in arrow.tables(messages):
        kind = content.identify(table.codes, first.category)
        if kind not in (content.WINDS, content.RADIANCES):
            decoded.others[kind] += np.unique(table.order // SUBSETS_PER_MESSAGE).size
            continue
        part = _read(kind, table, overrides, bool(first.tables))
        if first.tables:
            part.radiances = [ncep.with_antenna_marked(views, first) for views in part.radiances]
        decoded.add(part)
    return decoded


def _by_eccodes(messages: list[Message], overrides: Overrides) -> Decoded:
    """Those with the same elements are worked on together."""
    decoded = Decoded()
    alike: dict[tuple[str, bytes], list[tuple[int, Subsets]]] = {}
    for message in messages:
        try:
            kind, groups = _unpack(message)
        except Undecodable as error:
            decoded.damage.append(Damage(message.number, str(error)))
            continue
        if not groups:
            decoded.others[kind] += 1
        for group in groups:
            alike.setdefault((kind, group.codes.tobytes()), []).append((message.number, group))
    for (kind, _), members in alike.items():
        order = np.concatenate([n * SUBSETS_PER_MESSAGE + group.numbers for n, group in members])
        table = Table(members[0][1].codes, [group.values for _, group in members], order)
        decoded.add(_read(kind, table, overrides))
    return decoded


def _read(kind: str, table: Table, overrides: Overrides, dump: bool = False) -> Decoded:
    if kind == content.WINDS:
        columns, notes = read_winds(table, overrides, dump)
        return Decoded(winds=[columns | {"order": table.order}], notes=notes)
    views, damage = read_radiances(table)
    return Decoded(radiances=views, damage=damage)


def _unpack(message: Message) -> tuple[str, list[Subsets]]:
    """What a message holds and, if that is winds or radiances, its values."""
    import eccodes

    handle = None
    try:
        handle = eccodes.codes_new_from_message(message.data)
        descriptors = _descriptors(handle, message)
        kind = content.identify(descriptors, message.category)
        if kind not in (content.WINDS, content.RADIANCES):
            return kind, []
        if not message.subsets:
            return kind, [Subsets(descriptors, np.empty((0, descriptors.size)), np.arange(0))]
        _check_size(message.subsets * descriptors.size)
        eccodes.codes_set_long(handle, "skipExtraKeyAttributes", 1)
        eccodes.codes_set_long(handle, "unpack", _UNPACK_FLAT)
        _check_size(eccodes.codes_get_size(handle, "numericValues"))
        # One call gives all values, subset by subset, where a call for each key would take 17,000
        # for IASI. It also spreads the constant columns of a compressed message.
        values = eccodes.codes_get_double_array(handle, "numericValues")
        return kind, list(arrange(descriptors, values, message.subsets))
    except eccodes.CodesInternalError as error:
        raise Undecodable(f"is damaged: ecCodes cannot decode its data ({error})") from None
    except MemoryError:
        raise Undecodable("needs more memory than there is") from None
    finally:
        if handle is not None:
            eccodes.codes_release(handle)


def _descriptors(handle: int, message: Message) -> np.ndarray:
    """The expanded descriptors; none where they are unknown and surely of no use."""
    import eccodes

    try:
        return eccodes.codes_get_long_array(handle, "expandedCodes")
    except eccodes.CodesInternalError:
        if not content.may_be_satellite_data(message.category):
            return np.arange(0)
        master, local = (
            eccodes.codes_get_long(handle, f"{table}TablesVersionNumber")
            for table in ("master", "local")
        )
        raise Undecodable(
            f"ecCodes does not know its descriptors (master tables version {master}, local tables "
            f"version {local} of centre {message.centre}): it is damaged, or needs other tables"
        ) from None


def _check_size(values: int) -> None:
    if values > MAX_VALUES:
        raise Undecodable(f"declares {values:,} values, over the limit of {MAX_VALUES:,}")


@contextmanager
def _memory_limit() -> Iterator[None]:
    """Have a runaway allocation fail, where the system tells how much is in use already."""
    usage, limits = Path("/proc/self/statm"), resource.getrlimit(resource.RLIMIT_AS)
    if limits[0] == resource.RLIM_INFINITY and usage.exists():
        used = int(usage.read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + MAX_MEMORY, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)
