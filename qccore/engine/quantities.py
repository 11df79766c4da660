"""Quantities, and the inputs from which a run works them out.

A result is cached with a note of all that was read to make it, and serves any later run in which
those things are the same. So no step declares what it depends on, and none can declare it wrongly.
"""

import itertools
import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import xarray as xr

from qccore.memo import Memo, array_bytes, memo_of
from qccore.profile import Profile, Setting
from qccore.profile.types import ValueType
from qccore.progress import Progress, silent

if TYPE_CHECKING:
    from qccore.engine.steps import Chain

T = TypeVar("T")
Mask = Any
"""Booleans that broadcast to the verdict's shape, or a plain True or False for all."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """A named column, read or derived. It broadcasts to the verdict's shape, and is never changed.

    An absent value is NaN, or -1 among codes.
    """

    name: str
    compute: Callable[["Inputs"], Any]
    title: str = ""
    unit: str = ""
    requires: tuple[str, ...] = ()
    """The variables that it needs. "a|b" is met by either."""
    span: tuple[float, float, float] = (-1000, 1000, 1)
    """The ends and the step of a slider on it."""
    codes: ValueType | None = None
    """For a quantity of codes, reads a list of them as people write it."""
    names: Callable[[Any], str] = str
    labels: tuple[str, ...] = ()
    """The words that stand for the codes 0, 1 and so on, if people never write the numbers."""
    keep: int = 2
    """How many versions stay cached. With none it is worked out at each use."""

    @property
    def is_coded(self) -> bool:
        """Whether it is selected by a list of codes, and not by a range."""
        return bool(self.codes or self.labels)

    def in_words(self, code: Any) -> str:
        """A code as people read it."""
        return self.labels[code] if self.labels and not isinstance(code, str) else self.names(code)


def quantity(title: str = "", unit: str = "", **more: Any) -> Callable[[Callable], Quantity]:
    """Declare a function of the `Inputs` as the quantity of its name."""
    return lambda compute: Quantity(compute.__name__, compute, title, unit, **more)


@dataclass(eq=False)
class Result:
    """One version of a quantity."""

    value: Any
    stamp: Hashable = field(default_factory=itertools.count().__next__)
    reads: tuple[tuple[Any, Any], ...] = ()

    @cached_property
    def nbytes(self) -> int:
        """Counted once, since every picture asks it of all that is in memory."""
        return array_bytes(self.value)


@dataclass
class _Slot:
    versions: list[tuple[Quantity, Result]] = field(default_factory=list)
    lock: Any = field(default_factory=threading.RLock)

    @property
    def nbytes(self) -> int:
        return sum(result.nbytes for _, result in tuple(self.versions))


class Inputs:
    """What steps read: `data[quantity]` and `data[setting]`, for one dataset under one profile."""

    def __init__(
        self, chain: "Chain", observations: xr.Dataset, profile: Profile, memo: Memo | None = None
    ) -> None:
        self.chain, self.kind, self.observations = chain, chain.kind, observations
        self.memo, self._profile = memo or memo_of(observations), profile
        self.shape = self.kind.shape(observations)
        self.rows = slice(0, self.shape[0])
        self.progress: Progress = silent
        self._whole: Inputs | None = None
        self.assigned: dict[Quantity, Result] = {}
        self._slots: dict[str, _Slot] = self.memo.get(f"engine.{chain.name}", None, dict)
        self._current: dict[Quantity, Result] = {}
        self._behind_current: set[Quantity] = set()
        self._chosen: dict[Hashable, Result] = {}
        self._reads: dict[Any, Any] = {}

    @property
    def whole(self) -> "Inputs":
        """The inputs of all rows. Were it held, the cycle would keep a dropped Dataset alive."""
        return self._whole or self

    def part(self, rows: slice | None = None) -> "Inputs":
        """The inputs as they stand before any step: of all rows, or of a few with no cache."""
        part = Inputs(self.chain, self.observations, self._profile, self.memo)
        if rows is not None:
            part.rows, part.shape = rows, (rows.stop - rows.start, *self.shape[1:])
            part._whole, part._slots = self, {}
        return part

    def __contains__(self, variable: str) -> bool:
        return variable in self.observations.variables

    def __getitem__(self, what: Quantity | Setting) -> Any:
        """A quantity as the steps so far have left it, or a setting's value for each row."""
        if isinstance(what, Quantity):
            return self.result(what).value if what.keep else what.compute(self)
        values = self.of_profile(_for_each_satellite, what)
        if len(set(values)) > 1:
            return np.array(values)[self[self.kind.satellite_index]]
        return values[0] if values else what.default

    @property
    def profile(self) -> Profile:
        """The whole profile. What reads it here is worked out again whenever any setting moves."""
        return self.of_profile(_whole_profile)[0]

    def of_profile(self, choose: Callable[..., T], *arguments: Hashable) -> T:
        """`choose(data, profile, *arguments)`, which must be quick: it is called in every run.

        What reads it is worked out again only if the answer has changed.
        """
        whole, key = self.whole, (choose, arguments)
        if key not in whole._chosen:
            reads, whole._reads = whole._reads, {}
            try:
                value = choose(whole, whole._profile, *arguments)
            finally:
                whole._reads = reads
            stamp = value.tobytes() if isinstance(value, np.ndarray) else value
            whole._chosen[key] = Result(value, stamp)
        chosen = whole._chosen[key]
        self._reads[key] = whole._reads[key] = chosen.stamp
        return chosen.value

    def groups(self, what: Setting | Callable[[Any], Hashable]) -> list[tuple[Any, Mask]]:
        """Each value that a setting, or a function of a satellite, takes, with the rows it is for.

        None is left out, and so are the satellites to which a setting does not apply.
        """
        values = self.of_profile(_where_it_applies, what)
        distinct = [value for value in dict.fromkeys(values) if value is not None]
        chosen = [tuple(own == value for own in values) for value in distinct]
        return [(v, all(c) or self[_rows_of(c)]) for v, c in zip(distinct, chosen, strict=True)]

    def piecewise(
        self, what: Setting | Callable, compute: Callable[[Any], Any], absent: Any
    ) -> Any:
        """For each row, what `compute` gives for its value among `groups`; else `absent`."""
        found = absent
        for value, rows in self.groups(what):
            found = compute(value) if rows is True else np.where(rows, compute(value), found)
        return found

    def known(self, what: Quantity) -> Mask:
        """Where a quantity has a value."""
        return self[_known(what)]

    def assign(self, what: Quantity, result: Result) -> None:
        """Give a quantity a new value for the later steps."""
        self.assigned[what] = result
        if what in self._behind_current:
            self._current, self._behind_current = {}, set()

    def forget(self, *quantities: Quantity) -> None:
        """Drop the cached versions of some quantities."""
        for what in quantities:
            self._slots.pop(what.name, None)

    def result(self, what: Quantity) -> Result:
        """A quantity with its stamp, from the cache if nothing that it read has changed."""
        found = self.assigned.get(what) or self._current.get(what)
        if found is None:
            slot = self._slots.setdefault(what.name, _Slot())
            reads, self._reads = self._reads, {}
            try:
                with slot.lock:
                    found = self._current[what] = self._cached(what, slot)
            finally:
                self._reads = reads
            self._behind_current.update(key for key, _ in found.reads if isinstance(key, Quantity))
        self._reads[what] = found.stamp
        return found

    def _cached(self, what: Quantity, slot: _Slot) -> Result:
        for place, (owner, result) in enumerate(slot.versions):
            if owner is what and all(self._stamp(key) == was for key, was in result.reads):
                slot.versions.insert(0, slot.versions.pop(place))
                return result
        self._reads = {}
        with np.errstate(all="ignore"):  # Absent and infinite inputs are ordinary here.
            result = Result(what.compute(self))
        result.reads = tuple(self._reads.items())
        slot.versions = [(what, result), *slot.versions][: what.keep]
        return result

    def _stamp(self, key: Any) -> Any:
        if isinstance(key, Quantity):
            self.result(key)
        else:
            self.of_profile(key[0], *key[1])
        return self._reads[key]


def _whole_profile(data: Inputs, profile: Profile) -> tuple[Profile, Hashable]:
    return profile, profile.file_stamps()


def _for_each_satellite(data: Inputs, profile: Profile, setting: Setting) -> tuple[Any, ...]:
    return profile.for_satellites(setting, data.of_profile(data.kind.satellites))


def _where_it_applies(data: Inputs, profile: Profile, what: Setting | Callable) -> tuple[Any, ...]:
    present = data.of_profile(data.kind.satellites)
    if not isinstance(what, Setting):
        return tuple(map(what, present.values()))
    values = profile.for_satellites(what, present)
    if what.applies is None:
        return values
    return tuple(
        v if what.applies(s) else None for v, s in zip(values, present.values(), strict=True)
    )


def _fixed(mask: np.ndarray) -> np.ndarray:
    mask.flags.writeable = False
    return mask


@lru_cache(maxsize=256)
def _rows_of(chosen: tuple[bool, ...]) -> Quantity:
    def rows(data: Inputs) -> np.ndarray:
        return _fixed(np.array(chosen)[data[data.kind.satellite_index]])

    return Quantity("rows of satellites", rows, keep=16)


@cache
def _known(what: Quantity) -> Quantity:
    def known(data: Inputs) -> Mask:
        values = np.asarray(data[what])
        if values.dtype.kind == "f":
            found = ~np.isnan(values)
        else:
            found = values >= 0 if what.is_coded and values.dtype.kind == "i" else np.True_
        return bool(found.all()) or (bool(found.any()) and _fixed(found))

    return Quantity(f"known {what.name}", known)


Satellites = Mapping[int, Any]
"""By WMO id, what a kind knows of each satellite present, in the order of `satellite_index`."""
