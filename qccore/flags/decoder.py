"""One decoder for flag tables that number their bits differently. It needs no array library."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from qccore.errors import InputError


class Numbering(Enum):
    """How a table's numbers relate to a word."""

    CMC = "bits count from 0, the least significant"
    MADIS = "bits count from 1, the least significant"
    BUFR = "bits count from 1, the most significant"
    CODE = "the value is a code, not a set of bits"


class Flag(NamedTuple):
    """One bit that is set, or a code table's code."""

    bit: int
    value: int
    meaning: str


@dataclass(frozen=True, eq=False)
class FlagTable:
    """A table of bits or, with `Numbering.CODE`, of codes, which then take the place of bits."""

    name: str
    title: str
    numbering: Numbering
    width: int
    meanings: Mapping[int, str]
    family_meanings: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    """For each family of observations, the meanings that differ from the general ones."""

    @property
    def is_code(self) -> bool:
        """Whether values are codes."""
        return self.numbering is Numbering.CODE

    @property
    def bits(self) -> tuple[int, ...]:
        """The bits or codes that have a meaning, ascending."""
        return tuple(sorted(self.meanings))

    @property
    def positions(self) -> range:
        """Every bit of the word, or every code but "missing", reserved ones included."""
        if self.is_code:
            return range(self.all_ones)
        first = 0 if self.numbering is Numbering.CMC else 1
        return range(first, first + self.width)

    @property
    def all_ones(self) -> int:
        """The largest value that fits."""
        return (1 << self.width) - 1

    @property
    def missing(self) -> int | None:
        """The value that stands for no word at all. MADIS has none."""
        return None if self.numbering is Numbering.MADIS else self.all_ones

    def mask(self, bit: int) -> int:
        """The word that has only this bit set; for a code table, the code itself."""
        if bit not in self.positions:
            raise ValueError(f"table {self.name} has no {self.noun} {bit}")
        if self.is_code:
            return bit
        shift = self.width - bit if self.numbering is Numbering.BUFR else bit - self.positions[0]
        return 1 << shift

    @property
    def noun(self) -> str:
        """What the table's numbers are: "bit" or "code"."""
        return "code" if self.is_code else "bit"

    def meaning(self, bit: int, family: str | None = None) -> str:
        """What a bit or code means for a family (MW, IA, GR or AMV), or else in general."""
        general = self.meanings.get(bit, "reserved")
        return self.family_meanings.get(family or "", {}).get(bit, general)

    def holds(self, words: Any) -> Any:
        """Whether a word, or each of an array, is present: neither negative nor all ones."""
        return (words >= 0) & (words < self.all_ones + (self.missing is None))

    def is_set(self, words: Any, bit: int) -> Any:
        """Whether a word, or each of an array, is present and has this bit or code."""
        mask = self.mask(bit)
        return self.holds(words) & (words == mask if self.is_code else (words & mask) != 0)

    def decode(self, value: int, family: str | None = None) -> list[Flag]:
        """The bits that are set in a value, with their meanings. A missing one has none."""
        if not 0 <= value <= self.all_ones:
            raise InputError(
                f"{value} does not fit table {self.name}, whose {self.width} bits hold"
                f" 0 to {self.all_ones}"
            )
        bits = (bit for bit in self.positions if self.is_set(value, bit))
        return [Flag(bit, self.mask(bit), self.meaning(bit, family)) for bit in bits]
