"""One filter as a step: its `where`, its test and its actions, and its title in words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.conditions import AtLeast, AtMost, Comparison, Condition, Finding
from qccore.engine.describing import value_at, with_unit, worded
from qccore.engine.masks import (
    Bits,
    both,
    common,
    compact,
    either,
    expanded,
    negated,
    settled,
    union,
)
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.steps import Action, Index, Remark
from qccore.profile.types import suggest
from qccore.systems.ufo import actions, assignments, checks, functions, radiance_functions, state  # noqa: F401
from qccore.systems.ufo.actions import Effect, Flagged
from qccore.systems.ufo.checks import Check
from qccore.systems.ufo.document import Fault, Table, Word
from qccore.systems.ufo.options import Declared, Options, Unsupported, ranges
from qccore.systems.ufo.sources import Column
from qccore.systems.ufo.thinning import thinning
from qccore.systems.ufo.variables import Targets, computed, part_name
from qccore.systems.ufo.where import selection
from qccore.systems.ufo.wording import Values, capital, spaced

CHECKS: dict[str, tuple[int, Callable[..., Check] | None]] = {
    "Bounds Check": (state.BOUNDS, checks.bounds),
    "Domain Check": (state.DOMAIN, None),
    "Difference Check": (state.DIFFERENCE, checks.difference),
    "Background Check": (state.BACKGROUND, checks.background),
    "PreQC": (state.PRE_QC, checks.pre_qc),
    **dict.fromkeys(
        ("BlackList", "RejectList", "AcceptList", "Perform Action"), (state.LISTED, None)
    ),
    "Gaussian Thinning": (state.THINNED, thinning),
}
"""Each with its code, and what reads its test."""
WRITERS = {
    "Variable Assignment": assignments.assignments,
    "Create Diagnostic Flags": assignments.create_flags,
    "Variable Transforms": assignments.transform,
}
_IDLE = ("Print Filter Data", "GOMsaver", "YDIAGsaver", "QCmanager", "Final Check")
"""Those that change no decision."""
_OTHERS = (
    *("Thinning", "Temporal Thinning", "Poisson Disk Thinning", "DomainErr Check", "SuperOb"),
    *("Satwind Inversion Correction", "Model Best Fit Pressure", "Process AMV QI", "satname"),
    *("Bayesian Background Check", "ModelOb Threshold", "MWCLW Check", "RTTOV OneDVar Check"),
)
"""UFO's, and out of scope."""


class Report(NamedTuple):
    """What a filter says of its run."""

    why: str
    """Why it is not evaluated, for some observations or for all."""
    nowhere: bool
    approximate: bool


class Filter:
    """A filter, once read."""

    def __init__(self, declared: Declared, number: int) -> None:
        self.declared, self.number, self.space = declared, number, declared.space
        given = Options(declared.node, declared)
        self.kind: str = declared.node.get("filter", "") or "filter"
        self.flagged = Quantity(part_name(declared), self._flag)
        self.where, self.targets = selection(given), Targets.all(given)
        self.check: Check | None = None
        self.effects: list[Effect] = []
        self.deferred = given.switch("defer to post")
        self.runs = "apply at iterations" not in given or any(
            first <= 0 <= last for first, last in given.parsed("apply at iterations", ranges)
        )
        found = given.attempt(self._read)
        test = found if isinstance(found, Unsupported) else self.check and self.check.test
        self.tested = computed(declared, test) if test else None
        self.action = self.effects[-1].action if self.effects else Action.ADJUST
        if isinstance(found, Unsupported) and not self.effects and self.kind not in WRITERS:
            self.action = Action.REJECT

    def _read(self, given: Options) -> None:
        given.ignore("observation alias file")
        self.kind = kind = given.word("filter").replace("Gaussian_", "Gaussian ")
        if kind in _IDLE:
            return given.ignore(*given.node)
        if kind != "Variable Assignment":
            self.targets = Targets.of(given)
        if kind in WRITERS:
            self.effects = WRITERS[kind](given, self.targets, self.flagged)
            return None
        code, build = CHECKS.get(kind, (state.LISTED, None))
        if kind == "Perform Action" and "actions" not in given:
            given.value("action")
        for node in [*given.items("action"), *given.items("actions")] or [_default(kind)]:
            if self.effects and self.effects[-1].action is not Action.ADJUST:
                raise Fault(node.line, "an action that changes codes must be a filter's last")
            own = given.inner(node)
            own.value("name")
            self.effects.append(actions.action(own, self.targets, self.flagged, code))
            own.finish()
        if kind not in CHECKS:
            said = f"the filter {kind!r} is not supported"
            if kind not in _OTHERS:
                said = f"unknown filter {kind[:60]!r}{suggest(kind[:60], [*CHECKS, *WRITERS])}"
            raise Unsupported(given.node["filter"].line, said)
        if build:
            self.check = build(given, self.targets, *[self.where.chosen] * (build is thinning))
        return None

    def _flag(self, data: Inputs) -> Flagged:
        chosen = data[self.where.chosen]
        tested = data[self.tested] if self.tested else Column(None)
        among = chosen.outside if self.kind == "Domain Check" else chosen.inside
        lacks, own = compact(tested.lacks, data.shape), self.targets.masks(data)
        unknown = either(chosen.unknown, both(lacks, either(chosen.inside, among)))
        found = getattr(tested.values, "flagged", (True,) * len(own))
        among = both(among, negated(lacks))
        return Flagged(
            state.each(lambda one, on: settled(both(one, among, on), data.shape), found, own),
            state.each(lambda on: settled(both(unknown, on), data.shape), own),
            (*chosen.why, *tested.why),
            chosen.nowhere or tested.lacks is True,
            tested.approximate,
        )

    def sources(self, data: Inputs) -> list[Column]:
        """What its effects take their values from."""
        return [data[effect.source] for effect in self.effects if effect.source]

    def report(self, data: Inputs) -> Report:
        """For inputs as they stand before it."""
        found, sources = data[self.flagged], self.sources(data)
        why = dict.fromkeys((*found.why, *(one for source in sources for one in source.why)))
        nowhere = found.nowhere or any(source.lacks is True for source in sources)
        return Report(" ".join(why), nowhere, found.approximate)

    def words(self, values: Values) -> str:
        """What it does: "pressure above 950 hPa, types 240–260"."""
        where, done = self.where.words(values), [effect.words(values) for effect in self.effects]
        if self.kind == "Domain Check":
            where = f"all but {where}" if where else ""
        test = self.check.words(values) if self.check else ""
        if self.kind not in CHECKS and (self.kind not in WRITERS or not done):
            test = spaced(str(self.declared.node.get("Transform", self.kind)))
        done = [
            one for one in done if one and not (self.action is not Action.ADJUST and "flag" in one)
        ]
        said = ", ".join(filter(None, (test, where)))
        parts = (", ".join(done[:3]), said, self.targets.words(self.space))
        return ", ".join(filter(None, parts)) or (
            spaced(str(self.kind)) if self.declared.problems else "every observation"
        )


def _default(kind: str) -> Table:
    return Table({Word("name"): Word("accept" if kind == "AcceptList" else "reject")})


@dataclass(frozen=True, eq=False)
class Flags(Condition):
    """A filter as a step's test. It holds where the filter changes nothing."""

    filter: Filter

    @cached_property
    def bounds(self) -> tuple[Condition, ...]:
        """The limits on the first value that it shows, for a histogram."""
        check = self.filter.check
        if not check or not check.term.title or check.term.is_test:
            return ()
        name, (low, high) = f"shown by {self.filter.declared.key}", check.limits
        shown = Quantity(name, self._first, capital(check.term.title), check.term.unit, keep=0)
        return AtLeast(shown, low or -np.inf), AtMost(shown, high or np.inf)

    def _shown(self, data: Inputs) -> tuple[Comparison, ...]:
        return getattr(data[self.filter.tested].values, "shown", ()) if self.filter.tested else ()

    def _first(self, data: Inputs) -> Any:
        return next((one.value for one in self._shown(data)), np.nan)

    @property
    def parts(self) -> tuple[Condition, ...]:
        return self.bounds or (() if self.filter.action is Action.ADJUST else (self,))

    def where(self, selection: Condition | None) -> Condition:
        """Its own selection is in it already."""
        return self

    def bits(self, data: Inputs) -> tuple[Bits, Bits]:
        own, found = self.filter, data[self.filter.flagged]
        flagged, unknown = (union({id(b): b for b in planes}.values()) for planes in found[:2])
        if own.action is Action.ACCEPT:
            for codes in data[own.declared.written[state.codes]]:
                flagged = common(flagged, codes.passing)
        for source in own.sources(data):
            if (lacks := settled(compact(source.lacks, data.shape), data.shape)) is not None:
                unknown = union([unknown, common(flagged, lacks)])
                flagged = common(flagged, ~lacks) if own.action is Action.ADJUST else flagged
        return flagged, unknown

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        inside = expanded(data[self.filter.where.chosen].inside, data.shape)
        among = both(inside, either(*self.filter.targets.masks(data)))
        return (one._replace(applies=among) for one in self._shown(data))

    def remark(self, data: Inputs, at: Index) -> Remark | None:
        """The filter on one observation, in words."""
        own = self.filter
        if not value_at(data, Selects(own).holds(data), at):
            return None
        said = "approximate" if own.report(data).approximate else ""
        if shown := self._shown(data):
            pairs = [worded(data, one, at)[1:] for one in shown]
            values, limits = (", ".join(dict.fromkeys(texts)) for texts in zip(*pairs, strict=True))
            return Remark(values, "; ".join(filter(None, (limits, said))))
        if (rivals := getattr(own.tested and data[own.tested].values, "rivals", None)) is not None:
            rival = int(value_at(data, rivals, at))
            return Remark("", "one to a box", rival if rival >= 0 and len(at) == 1 else None)
        read = (
            (one.term, value_at(data, one.read(data).values, at)) for one in own.where.variables
        )
        return Remark(", ".join(f"{t.title} {with_unit(v, t.unit)}" for t, v in read), said)


@dataclass(frozen=True, eq=False)
class Selects(Condition):
    """A filter's `where`, as a step's."""

    filter: Filter

    def finding(self, data: Inputs) -> Finding:
        chosen, own = data[self.filter.where.chosen], either(*self.filter.targets.masks(data))
        among = chosen.inside, chosen.unknown, self.filter.kind == "Domain Check" and chosen.outside
        return Finding(negated(both(either(*among), own)), False, True)
