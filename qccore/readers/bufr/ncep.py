"""What NCEP's dumps do differently. Their elements are WMO's, under mnemonics."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import xarray as xr

from qccore.cycles import SYNOPTIC_HOURS, cycle_name, nearest_cycles
from qccore.readers.bufr.bulletins import Message
from qccore.readers.bufr.radiances import Views
from qccore.readers.cycling import is_cycle

TABLES_CATEGORY = 11
NO_TABLES = (
    "is one of NCEP's dumps without its tables, which are the first messages of the whole file: "
    "put them back in front of it"
)
_NCEP = 7
WINDS_CATEGORY, _RADIANCES = 5, 21
_INSTRUMENTS = {23: "amsua", 123: "amsua", 24: "amsub", 27: "mhs", 203: "atms", 241: "iasi"}
_INSTRUMENTS |= dict.fromkeys((202, 205, 206), "cris")
"""By the last digits of a message's type, as in NC021023."""
_ANTENNA_TYPES = {23: (206, 207), 24: (206, 207), 27: (), 123: ()}
"""The level-1b types whose TMBR is an antenna temperature, and the satellites for which it is not,
as GSI's read_bufrtovs has it."""


def needs_tables(message: Message, after_tables: bool) -> bool:
    """Whether a message is built on a sequence that NCEP's tables, inside the file, define."""
    # A descriptor's bytes are F and X, then Y. Sequences (F = 3) are local from X = 48 or Y = 192.
    pairs = zip(message.descriptors[::2], message.descriptors[1::2], strict=True)
    local = any(fx >= 0xC0 + 48 or (fx >= 0xC0 and y >= 192) for fx, y in pairs)
    return (local + after_tables + (message.centre == _NCEP)) >= 2


def message_type(message: Message) -> str:
    """NCEP's name for what a message holds: "NC005030"."""
    return f"NC{message.category:03}{message.subcategory:03}"


def with_antenna_marked(views: Views, message: Message) -> Views:
    """The views, with a mark if their temperatures are not corrected for the antenna's pattern."""
    corrected = _ANTENNA_TYPES.get(message.subcategory) if message.category == _RADIANCES else None
    return views if corrected is None or views.key[1] in corrected else replace(views, antenna=True)


def instrument_of(message: Message) -> str | None:
    """The instrument that a message's type names, even if it has no subsets."""
    return _INSTRUMENTS.get(message.subcategory) if message.category == _RADIANCES else None


def stated_cycle(messages: Iterable[Message]) -> str:
    """The cycle of a dump: the time of the first of the two empty messages that start it."""
    dumps: dict[int, list[Message]] = {}
    for message in messages:
        if message.tables:
            dumps.setdefault(id(message.tables), []).append(message)
    hours = {a.hour for a, *b in dumps.values() if b and not a.subsets and not b[0].subsets}
    return hours.pop() if len(hours) == 1 and is_cycle(min(hours)) else ""


def window_cycle(dataset: xr.Dataset) -> str:
    """The cycle whose window holds all the times, if one does. NCEP's window includes its start."""
    times = dataset["time"].values[~np.isnat(dataset["time"].values)]
    if not times.size:
        return ""
    [cycle] = nearest_cycles(np.array([times.min() + np.timedelta64(1, "s")]))
    within = times.max() - cycle <= np.timedelta64(SYNOPTIC_HOURS // 2, "h")
    return name if within and is_cycle(name := cycle_name(cycle)) else ""
