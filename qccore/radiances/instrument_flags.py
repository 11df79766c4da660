"""The instrument's own flags (CrIS): which of them reject, and how often each is set."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from qccore import instruments
from qccore.errors import InputError
from qccore.flags.tables import TABLES
from qccore.memo import Memo, memo_of
from qccore.profile import Profile, Setting, Switch
from qccore.radiances.channels import channel_numbers, resolution_of, satellite_of

FLAG_TABLES = ("033077", "033076", "033075", "033078", "033003", "002165")
_REJECTING = {"033077": (2, 3, 5, 7, 10, 11, 12), "033078": (3,), "033003": (3,)}

_CAUSES = {
    "033077": {
        1: "The spectrum is usable, but below its usual quality",
        2: "Set with any of bits 5, 7, 10, 11 and 12",
        3: "The view's position cannot be trusted",
        4: "The radiances may be biased",
        5: "The radiances were calibrated with bad data, or not at all",
        6: "The wavenumbers may be slightly off",
        7: "A fringe error or a suspect laser puts the wavenumbers in doubt",
        8: "The interferogram slipped, and was shifted back",
        10: "The instrument had an error while it measured",
        11: "The interferogram slipped too far to be processed",
        12: "The interferogram was not packed properly on board",
    },
    "033076": dict.fromkeys((1, 2), "The Moon spoiled a spectrum of the cold reference"),
    "033075": {
        1: "One or more scans were lost just before",
        2: "The scan's start does not follow the last one's",
        3: "The laser diode's current or temperature is out of range",
        4: "The warm reference was worked out with a substitute temperature",
        5: "The instrument is not thermally stable",
    },
    "033078": {
        1: "The position bridges a short loss of orbit data",
        2: "The position bridges a longer loss of orbit data",
        3: "The position has no orbit data near it",
    },
    "033003": {
        1: "The producer has some doubt of the view",
        2: "The producer has strong doubt of the view",
        3: "The producer has ruled the view out",
    },
}
"""Each bit or code that can reject. The others, such as night, are no faults."""
_BY_BAND = ("033077", "033076")


class Fault(NamedTuple):
    """A bit or code that can reject."""

    table: str
    bit: int


def _switch(fault: Fault) -> Setting:
    table = TABLES[fault.table]
    meaning, cause = table.meaning(fault.bit), _CAUSES[fault.table][fault.bit]
    extent = "band" if fault.table in _BY_BAND else "view"
    return Setting(
        f"infrared.flags.{fault.table}.{fault.bit}",
        meaning[0].upper() + meaning[1:],
        f"{cause}. Rejects the {extent} ({fault.table} {table.noun} {fault.bit}).",
        Switch(),
        fault.bit in _REJECTING.get(fault.table, ()),
        per_satellite=True,
    )


SWITCHES = {Fault(name, b): _switch(Fault(name, b)) for name in _CAUSES for b in _CAUSES[name]}
REQUIRES = "|".join(dict.fromkeys(f"flags_{fault.table}" for fault in SWITCHES))


class Words(NamedTuple):
    """Some views' flags. Their last band stands for the channels that are in none."""

    tables: dict[str, np.ndarray]
    """For each table in the data, (views, bands + 1) or (views, 1); -1 where missing."""
    shape: tuple[int, int]

    def raised(self, faults: Iterable[Fault]) -> np.ndarray:
        """Whether any of these faults is set, for each view and band."""
        raised = np.zeros(self.shape, bool)
        for name, bit in faults:
            if name in self.tables:
                raised |= TABLES[name].is_set(self.tables[name], bit)
        return raised

    def known(self) -> np.ndarray:
        """Whether each view and band has a word in the foremost table that the data hold."""
        name = next((name for name in self.tables if name != "002165"), None)
        held = TABLES[name].holds(self.tables[name]) if name else False
        return np.broadcast_to(held, self.shape)


def words_of(observations: xr.Dataset, rows: slice = slice(None)) -> Words:
    """The flags of a run of views."""
    views, bands = len(range(observations.sizes["fov"])[rows]), observations.sizes.get("band", 0)
    tables = {}
    for name in FLAG_TABLES:
        if (variable := observations.variables.get(f"flags_{name}")) is None:
            continue
        if set(variable.dims) not in ({"fov"}, {"fov", "band"}):
            raise InputError("must lie along fov, or fov and band", f"variable flags_{name}")
        given = (variable.values if variable.dims[0] == "fov" else variable.values.T)[rows]
        given = given if given.ndim == 2 else given[:, None]
        words = tables[name] = np.full((views, given.shape[1] + variable.ndim - 1), -1)
        np.copyto(words[:, : given.shape[1]], given, casting="unsafe", where=given >= 0)
    return Words(tables, (views, bands + 1))


def distinct_words(observations: xr.Dataset, memo: Memo) -> tuple[Words, np.ndarray]:
    """Each set of flags that any view has, and which of them each view has. There are few."""

    def find() -> tuple[Words, np.ndarray]:
        words = words_of(observations)
        which = np.zeros(words.shape[0], np.intp)
        for column in (column for table in words.tables.values() for column in table.T):
            codes, distinct = pd.factorize(column)
            which = pd.factorize(which * distinct.size + codes)[0]
        first = np.unique(which, return_index=True)[1]
        tables = {name: table[first] for name, table in words.tables.items()}
        return Words(tables, (first.size, words.shape[1])), which

    return memo.get("distinct flags", None, find)


def channel_bands(observations: xr.Dataset) -> np.ndarray:
    """Each channel's place along `band`, or -1."""
    if "channel_band" in observations.variables:
        band = np.nan_to_num(observations.variables["channel_band"].values, nan=-1).astype(int)
    else:
        key, numbers = instruments.instrument_key(observations), channel_numbers(observations)
        band = instruments.band_index(key, numbers, resolution_of(observations))
    return np.where((band >= 0) & (band < observations.sizes.get("band", 0)), band, -1)


def rejecting_faults(profile: Profile, satellite: int) -> tuple[Fault, ...]:
    """The faults whose switch is on."""
    return tuple(f for f, switch in SWITCHES.items() if profile.for_satellite(switch, satellite))


class FlagCounts(NamedTuple):
    """How many of one table's words have each bit or code."""

    bits: tuple[int, ...]
    """Every bit or code of the table, reserved ones included."""
    groups: np.ndarray
    """The bands (from 0), detectors or scan positions; a single 0 where there is no grouping."""
    counts: np.ndarray
    """(bits, groups)."""
    words: np.ndarray
    """For each group, the words that are present: one a view, or one a view and band."""
    missing: np.ndarray


def count_flags(observations: xr.Dataset, by: str | None = None) -> dict[str, FlagCounts]:
    """Each table's counts, in all or by "band", "detector" or "scan_position".

    By band, a flag of the whole view counts in every band. Nothing, if the data lack `by`.
    """
    views, bands = observations.sizes["fov"], observations.sizes.get("band", 0)
    if by == "band":
        labels = np.arange(bands)[None, :]
    elif by is None:
        labels = np.zeros((views, 1), int)
    elif by in observations.variables:
        labels = np.nan_to_num(observations[by].values, nan=-1).astype(int)[:, None]
    else:
        return {}
    groups = np.unique(labels[labels >= 0])
    place = np.where(labels >= 0, np.searchsorted(groups, labels), groups.size)
    return {
        name: _count(name, words[:, :bands] if words.shape[1] > 1 else words, place, groups)
        for name, words in words_of(observations).tables.items()
    }


def _count(name: str, words: np.ndarray, place: np.ndarray, groups: np.ndarray) -> FlagCounts:
    table = TABLES[name]
    words, place = np.broadcast_arrays(words, place)

    def total(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(place[chosen], minlength=groups.size + 1)[:-1]

    bits, held = tuple(table.positions), table.holds(words)
    counts = np.array([total(table.is_set(words, bit)) for bit in bits])
    return FlagCounts(bits, groups, counts, total(held), total(~held))


class SwitchEffect(NamedTuple):
    """What one flag's switch does to a dataset."""

    fault: Fault
    on: bool
    flagged: int
    """The views that have the flag, in any band."""
    changed: int
    """The views in which turning this switch alone would change what the flags reject."""

    @property
    def note(self) -> str:
        """A few words to show beside the switch."""
        if not self.flagged:
            return "no view has this flag"
        if not self.changed:
            return "changes nothing: other flags already reject its views"
        return f"{'alone rejects' if self.on else 'would reject'} {self.changed:,} of the views"


def switch_effects(observations: xr.Dataset, profile: Profile) -> list[SwitchEffect]:
    """For each switch, how many views it alone would change. Bands with no channel don't count."""
    words, which = distinct_words(observations, memo_of(observations))
    used, views = np.unique(channel_bands(observations)), np.bincount(which)
    on = rejecting_faults(profile, satellite_of(observations))
    raised = {fault: words.raised([fault])[:, used] for fault in SWITCHES}
    rejections = sum(
        (raised[fault] for fault in on), np.zeros((words.shape[0], used.size), np.int8)
    )
    return [
        SwitchEffect(
            fault,
            fault in on,
            int(views[flagged.any(axis=1)].sum()),
            int(views[(flagged & (rejections == (fault in on))).any(axis=1)].sum()),
        )
        for fault, flagged in raised.items()
    ]
