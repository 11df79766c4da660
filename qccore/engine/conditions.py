"""Conditions on observations. One serves as a step's selection or as its test.

A condition is a list of comparisons, and holds where none of them is exceeded.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from qccore.engine.masks import Bits, both, compact, either, expanded, negated, settled
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.profile import Setting


class Comparison(NamedTuple):
    """A value against a limit. Its arrays broadcast to the verdict's shape."""

    title: str
    unit: str
    value: Any
    relation: str
    """What must hold, in the words that stand before the limit: "at most"."""
    limit: Any
    exceeds: Mask
    known: Mask = True
    """Where it has its inputs."""
    applies: Mask = True
    names: Callable[[Any], str] | None = None
    """Puts the value into words, if it is a code."""


class Finding(NamedTuple):
    """Where any of some comparisons fails, lacks an input, and applies, as `compact` masks."""

    fails: Mask
    lacks: Mask
    applies: Mask

    @property
    def unknown(self) -> Mask:
        """Where an input is lacking, and nothing else settles it."""
        return self.lacks is not False and both(self.lacks, negated(self.fails))


def _together(findings: Iterable[Finding]) -> Finding:
    columns = zip(Finding(False, False, False), *findings, strict=True)
    return Finding(*(either(*masks) for masks in columns))


class Condition:
    """`a & b` holds where both do, and `a.where(b)` wherever `b` does not."""

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        raise NotImplementedError

    @property
    def parts(self) -> tuple["Condition", ...]:
        """The simple conditions that it is made of."""
        return (self,)

    @property
    def settings(self) -> tuple[Setting, ...]:
        """The settings that it names."""
        named = (one for part in self.parts for one in vars(part).values())
        return tuple(one for one in named if isinstance(one, Setting))

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """The quantities that it names."""
        named = (one for part in self.parts for one in vars(part).values())
        return tuple(one for one in named if isinstance(one, Quantity))

    def finding(self, data: Inputs) -> "Finding":
        """What its comparisons find together."""
        masks = ((one.exceeds, one.known, one.applies) for one in self.comparisons(data))
        compacted = ([compact(mask, data.shape) for mask in three] for three in masks)
        return _together(
            Finding(both(exceeds, known, applies), both(negated(known), applies), applies)
            for exceeds, known, applies in compacted
        )

    def bits(self, data: Inputs) -> tuple[Bits, Bits]:
        """Where it does not hold; and where that is not known, for want of an input."""
        found = self.finding(data)
        return settled(found.fails, data.shape), settled(found.unknown, data.shape)

    def broken(self, data: Inputs) -> tuple[Mask, Mask]:
        """The same as masks."""
        found = self.finding(data)
        return expanded(found.fails, data.shape), expanded(found.unknown, data.shape)

    def holds(self, data: Inputs) -> Mask:
        """Where it is known to hold."""
        return negated(either(*self.broken(data)))

    def where(self, selection: "Condition | None") -> "Condition":
        """The condition, for the selected observations alone."""
        return self if selection is None else _Where(self, selection)

    def __and__(self, other: "Condition") -> "Condition":
        return AllOf((self, other))


@dataclass(frozen=True, eq=False)
class AllOf(Condition):
    """Several conditions. With none, it always holds."""

    conditions: tuple[Condition, ...]

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        for condition in self.conditions:
            yield from condition.comparisons(data)

    def finding(self, data: Inputs) -> Finding:
        return _together(condition.finding(data) for condition in self.conditions)

    @property
    def parts(self) -> tuple[Condition, ...]:
        return tuple(part for condition in self.conditions for part in condition.parts)


@dataclass(frozen=True, eq=False)
class _Where(Condition):
    test: Condition
    selection: Condition

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        outside, unknown = self.selection.broken(data)
        if (inside := negated(outside)) is not False:
            for one in self.test.comparisons(data):
                known = both(one.known, negated(unknown))
                yield one._replace(known=known, applies=both(one.applies, inside))

    def finding(self, data: Inputs) -> Finding:
        chosen = self.selection.finding(data)
        if (inside := negated(chosen.fails)) is False:
            return Finding(False, False, False)
        found = self.test.finding(data)
        lacks = either(found.lacks, both(chosen.lacks, found.applies))
        fails = both(found.fails, inside, negated(chosen.lacks))
        return Finding(fails, both(lacks, inside), both(found.applies, inside))

    @property
    def parts(self) -> tuple[Condition, ...]:
        return *self.test.parts, *self.selection.parts


@dataclass(frozen=True, eq=False)
class Bound(Condition):
    """A quantity against a number, a setting or another quantity.

    A number is rounded as the quantity is held, so that a value typed on a limit stays on it.
    """

    quantity: Quantity
    limit: Setting | Quantity | float
    beyond: Callable[[Inputs, Any], Mask] | None = None
    """Tells where a limit is exceeded, for a quantity whose rounding needs more care than that."""
    groups: Callable[[Inputs, Setting], list[tuple[Any, Mask]]] = Inputs.groups
    """Gives each value of a setting with its observations, if it differs by more than satellite."""

    relation: ClassVar[str]
    exceeds: ClassVar[Any]

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        what, limits = self.quantity, [(self.limit, True)]
        values, known = data[what], data.known(what)
        if isinstance(self.limit, Setting):
            limits = self.groups(data, self.limit)
        elif isinstance(self.limit, Quantity):
            limits, known = [(data[self.limit], True)], both(known, data.known(self.limit))
        for limit, rows in limits:
            exceeds = known is not False and (
                self.beyond(data, limit) if self.beyond else type(self).exceeds(values, limit)
            )
            yield Comparison(
                what.title, what.unit, values, self.relation, limit, exceeds, known, rows
            )


class AtMost(Bound):
    relation, exceeds = "at most", np.greater


class AtLeast(Bound):
    relation, exceeds = "at least", np.less


class Below(Bound):
    relation, exceeds = "below", np.greater_equal


class Above(Bound):
    relation, exceeds = "above", np.less_equal


class Within(Bound):
    """No further from zero than the limit."""

    relation, exceeds = "within", lambda values, limit: (values > limit) | (values < -limit)


@dataclass(frozen=True, eq=False)
class OneOf(Condition):
    """A code is among those of a list, or of a setting."""

    quantity: Quantity
    codes: Setting | tuple[Any, ...]

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        what, values = self.quantity, data[self.quantity]
        lists = data.groups(self.codes) if isinstance(self.codes, Setting) else [(self.codes, True)]
        for codes, rows in lists:
            numbers = map(what.labels.index, codes) if what.labels else codes
            other = negated(either(*(values == code for code in numbers)))
            listed = ", ".join(map(what.in_words, codes)) or "none"
            known = data.known(what)
            yield Comparison(
                what.title, "", values, "one of", listed, other, known, rows, what.in_words
            )


@dataclass(frozen=True, eq=False)
class Outside(Condition):
    """A quantity is in none of a setting's ranges, ends included."""

    quantity: Quantity
    ranges: Setting

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        what, values = self.quantity, data[self.quantity]
        for ranges, rows in data.groups(self.ranges):
            if ranges:
                inside = either(*((values >= low) & (values <= high) for low, high in ranges))
                listed = " and ".join(f"{low:g}–{high:g}" for low, high in ranges)
                known = data.known(what)
                yield Comparison(
                    what.title, what.unit, values, "outside", listed, inside, known, rows
                )


@dataclass(frozen=True, eq=False)
class Is(Condition):
    """A quantity of booleans has a value."""

    quantity: Quantity
    wanted: bool = True

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        values, wanted = data[self.quantity], "yes" if self.wanted else "no"
        exceeds = negated(values) if self.wanted else values
        yield Comparison(
            self.quantity.title, "", values, "must be", wanted, exceeds, names=yes_or_no
        )


@dataclass(frozen=True, eq=False)
class Needs(Condition):
    """Never fails, but is not evaluated where a quantity is absent."""

    quantity: Quantity

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        what, absent = self.quantity, negated(data.known(self.quantity))
        yield Comparison(what.title, what.unit, np.nan, "", None, False, False, absent)


@dataclass(frozen=True, eq=False)
class Satellite(Condition):
    """The satellite passes a test, or has a switch on."""

    test: Setting | Callable[[Any], bool]

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        chosen = dict(data.groups(self.test)).get(True, False)
        yield Comparison("Satellite", "", None, "", None, negated(chosen))


@dataclass(frozen=True, eq=False)
class Rule(Condition):
    """Comparisons that a function makes, for a test that the others cannot express."""

    function: Callable[[Inputs], Iterator[Comparison]]

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        return self.function(data)


def selection(wanted: Mapping[Quantity, tuple[Any, ...]]) -> Condition:
    """Each quantity among some codes, or else in a range with its ends."""
    return AllOf(
        tuple(
            OneOf(what, given)
            if what.is_coded
            else AtLeast(what, given[0]) & AtMost(what, given[1])
            for what, given in wanted.items()
        )
    )


def yes_or_no(value: Any) -> str:
    """A boolean in words."""
    return "yes" if value else "no"
