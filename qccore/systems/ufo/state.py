"""What the filters hand on: each variable's codes and errors.

A wind has two variables, and so each of these has two planes. Radiances have one, of all channels.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.masks import Bits, common, pack, union, without, words
from qccore.engine.quantities import Inputs, quantity
from qccore.observations import origins
from qccore.systems.ufo.sources import Column, stored
from qccore.systems.ufo.spaces import VARIABLES

PASSIVE, MISSING, PRE_QC, BOUNDS, DOMAIN, LISTED, NO_HOFX, THINNED, DIFFERENCE = 1, *range(10, 18)
BACKGROUND, OUTSIDE = 19, 127
"""The last is ours, for what is in no observation space."""
DEFECTIVE = (MISSING, PRE_QC, NO_HOFX, OUTSIDE)
"""What no filter can accept again."""


class Codes(NamedTuple):
    """One variable's codes."""

    passing: Bits
    rejected: Mapping[int, Bits]

    def marked(self, flagged: Bits, code: int) -> "Codes":
        """With a code on those that are flagged and still pass."""
        if (newly := common(flagged, self.passing)) is None:
            return self
        rejected = {**self.rejected, code: union([self.rejected.get(code), newly])}
        return Codes(without(self.passing, newly), rejected)

    def accepted(self, flagged: Bits) -> "Codes":
        """With those that are flagged passing again, unless they are defective."""
        back = without(flagged, self.having(*DEFECTIVE))
        rejected = {code: without(bits, back) for code, bits in self.rejected.items()}
        return Codes(union([self.passing, back]), rejected)

    def having(self, *wanted: int) -> Bits:
        """Where the code is one of some."""
        return union(self.rejected.get(code) for code in wanted)

    def array(self, shape: tuple[int, ...]) -> np.ndarray:
        """The codes as int8, with -1 outside the observation spaces."""
        planes = [self.having(*(c for c in self.rejected if c >> bit & 1)) for bit in range(7)]
        return words([*planes, self.having(OUTSIDE)], np.empty(shape, np.uint8)).view(np.int8)


@quantity()
def codes(data: Inputs) -> tuple[Codes, ...]:
    return (Codes(pack(True, data.shape), {}),) * len(VARIABLES[data.kind.name])


@quantity()
def errors(data: Inputs) -> tuple[Column, ...]:
    """To begin with, the file's."""
    return tuple(newest(data, "obserror", name) for name in VARIABLES[data.kind.name])


def newest(data: Inputs, group: str, name: str, read: Any = None) -> Column:
    """A variable, for which one in the group's Derived twin stands if there is one, as in IODA."""
    read = read or data.__getitem__
    if group in ("metadata", "obsvalue", "obserror"):
        derived = read(stored(f"derived{group}", name))
        if derived.lacks is False or derived.why:
            return derived
        if derived.lacks is not True:
            own = read(stored(group, name))
            values = np.where(derived.lacks, own.values, derived.values)
            return own._replace(values=values, lacks=derived.lacks & own.lacks)
    return read(stored(group, name))


def is_ioda(data: Inputs) -> bool:
    """Whether the data are what JEDI would be given, so that what they lack is missing to it."""
    return bool(origins(data.observations))


def each(work: Callable[..., Any], *planes: Any) -> tuple[Any, ...]:
    """`work` on each plane. Where the planes are the same objects it is done once."""
    done: dict[tuple[int, ...], Any] = {}
    for given in (rows := list(zip(*planes, strict=True))):
        if (key := tuple(map(id, given))) not in done:
            done[key] = work(*given)
    return tuple(done[tuple(map(id, given))] for given in rows)


def combined(planes: tuple[Codes, ...]) -> Codes:
    """One code for an observation: its first variable's or, if that passes, the next one's."""
    found = planes[0]
    for other in planes[1:]:
        if other is not found:
            for code, bits in other.rejected.items():
                found = found.marked(bits, code)
    return found
