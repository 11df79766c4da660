"""A profile's own `[[steps]]`: each selects observations, bounds a quantity, and acts."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from math import inf
from typing import Any

import numpy as np

from qccore.engine.conditions import AllOf, AtLeast, AtMost, Comparison, Rule, selection
from qccore.engine.masks import unpack
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.steps import Action, Chain, Step
from qccore.profile import Choice, ListOf, Number, Profile, Record, Setting, Switch, Text
from qccore.profile.types import Fields, ValueType, part, suggest
from qccore.systems.shipped import NAMES, SYSTEMS, shipped_chain, system_chains

STAGE = "Your steps"
MAX_STEPS = 200
ACTIONS = {"reject": Action.REJECT, "monitor": Action.MONITOR, "inflate": Action.ADJUST}
_LIMIT, _FACTOR = Number(-1e9, 1e9, 0.01), Number(0.01, 100, 0.05)
_RANGE = ListOf(Number(-inf, inf), 2, 2, ascending=True)
_SPELLINGS = {
    "°": "deg degree degrees °n °e degrees_north degrees_east",
    "m/s": "ms-1 m.s-1 ms^-1 ms⁻¹",
    "%": "percent",
    "hPa": "mb mbar",
    "µm": "um μm micron microns",
    "min": "minute minutes",
    "K": "kelvin",
    "cm⁻¹": "cm-1 cm^-1 1/cm",
    "": "1",
}


def quantities_of(kind: str) -> dict[str, Quantity]:
    """What a step on one kind of observation can name."""
    chains = [shipped_chain(name) for name in NAMES[kind]]
    return {q.name: q for chain in chains for q in (*chain.kind.quantities, *chain.quantities)}


def selector(what: Quantity) -> ValueType:
    """The type of a quantity's entry in `where`: a list of codes, or else a range."""
    return what.codes or (ListOf(Choice(what.labels), 1, 20) if what.labels else _RANGE)


class _AsGiven:
    def parse(self, value: Any) -> Any:
        return value

    def describe(self) -> str:
        return "a table of quantities"


class _Declaration(Record):
    def parse(self, value: Any) -> Fields:
        given = {"action": "reject", **super().parse(value)}
        kind, known = given["kind"], quantities_of(given["kind"])
        with part("name"):
            _check_name(given["name"], kind)
        with part("where"):
            given["where"] = _selected(given.get("where", {}), known)
        if "quantity" in given:
            with part("quantity"):
                what = _named(given["quantity"], known)
                if what.is_coded:
                    raise ValueError(f"{what.name} has codes, not a size: select by it in `where`")
                if not given.keys() & {"min", "max"}:
                    raise ValueError(f"{what.name} needs a min, a max or both")
            given["quantity"] = what.name
            with part("unit"):
                _check_unit(given.pop("unit", what.unit), what)
            with part("min"):
                if given.get("min", -inf) > given.get("max", inf):
                    raise ValueError(f"{given['min']:g} is above max, {given['max']:g}")
        elif given.keys() & {"min", "max", "unit"}:
            raise ValueError("a min, max or unit needs a quantity")
        elif not given["where"] and given["action"] != "inflate":
            raise ValueError("it would take out every observation: give a quantity, or `where`")
        with part("action"):
            if (given["action"] == "inflate") != ("factor" in given):
                raise ValueError('"inflate" and a factor go together')
            if given["action"] == "inflate" and not shipped_chain(NAMES[kind][0]).errors:
                raise ValueError(f"a {kind} has no error to inflate")
        if given.get("enabled", True):
            given.pop("enabled", None)
        return Fields({name: given[name] for name in self.fields if given.get(name, {}) != {}})


def _check_name(name: str, kind: str) -> None:
    if not re.fullmatch("[a-z][a-z0-9_]*", name):
        raise ValueError(f"{name!r} must be small letters, digits and _, from a letter")
    if name in _taken(kind) or name.startswith("screen_"):
        raise ValueError(f"{name!r} is one of the product's own reasons: choose another")


@cache
def _taken(kind: str) -> set[str]:
    profiles = Profile(), *map(Profile.load, SYSTEMS[1:])
    chains = (chain for one in profiles for chain in system_chains(one) if chain.kind.name == kind)
    return {"kept", "rejected", "unexplained", *(s.name for chain in chains for s in chain.steps)}


def _named(name: Any, known: Mapping[str, Quantity]) -> Quantity:
    word = re.sub(r"[\s-]+", "_", str(name).strip().lower())
    word = {"lat": "latitude", "lon": "longitude"}.get(word, word)
    if word not in known:
        hint = suggest(word[:80], known) or f"; there are {', '.join(known)}"
        raise ValueError(f"unknown quantity {str(name)[:80]!r}{hint}")
    return known[word]


def _selected(where: Any, known: Mapping[str, Quantity]) -> Fields:
    if not isinstance(where, Mapping):
        raise ValueError("must be a table, such as { latitude = [-20, 20] }")
    selected = {}
    for name, wanted in where.items():
        with part(str(name)[:80]):
            what = _named(name, known)
            selected[what.name] = selector(what).parse(wanted)
            if not selected[what.name]:
                raise ValueError("the list is empty")
    return Fields(selected)


def _check_unit(unit: str, what: Quantity) -> None:
    spellings = [what.unit.lower(), *_SPELLINGS.get(what.unit, "").split()]
    if unit.lower().replace(" ", "") not in spellings:
        own = f"is in {what.unit}" if what.unit else "has no unit"
        raise ValueError(f"{what.name} {own}, not {unit!r}; did you mean {what.unit!r}?")


class _Declarations(ListOf):
    def parse(self, value: Any) -> tuple[Fields, ...]:
        steps = super().parse(value)
        names = [step["name"] for step in steps]
        for number, name in enumerate(names, 1):
            with part(number), part("name"):
                if name in names[: number - 1]:
                    raise ValueError(f"two steps are called {name!r}")
        return steps

    def describe(self) -> str:
        return f"up to {self.longest} tables; see [profiles](profiles.md#steps-of-your-own)"


DECLARATION = _Declaration(
    {
        "name": Text(40),
        "title": Text(),
        "kind": Choice(tuple(NAMES)),
        "where": _AsGiven(),
        "quantity": Text(),
        "min": _LIMIT,
        "max": _LIMIT,
        "unit": Text(),
        "action": Choice(tuple(ACTIONS)),
        "factor": _FACTOR,
        "enabled": Switch(),
    },
    required=("name", "kind"),
)
STEPS = Setting(
    "steps",
    "Your steps",
    "Each selects observations, bounds a quantity, and rejects, monitors or inflates the error",
    _Declarations(DECLARATION, longest=MAX_STEPS),
    (),
)
_FIELDS = {
    "min": Setting("steps.{step}.min", "At least", "A smaller value fails the step", _LIMIT, None),
    "max": Setting("steps.{step}.max", "At most", "A greater value fails the step", _LIMIT, None),
    "factor": Setting("steps.{step}.factor", "Factor", "Multiplies the error", _FACTOR, None, "×"),
    "enabled": Setting("steps.{step}.enabled", "Step on", "Whether it runs", Switch(), True),
}
SETTINGS = (STEPS, *_FIELDS.values())


def describe(declared: Mapping[str, Any]) -> str:
    """What a step takes, as a phrase: "speed is above 80 m/s, and method is 2 (visible)"."""
    known, clauses = quantities_of(declared["kind"]), []

    def clause(what: Quantity, said: str) -> None:
        title = what.title[0].lower() + what.title[1:] if what.title[1].islower() else what.title
        clauses.append(f"{title} is {said}{'' if what.unit in '°%' else ' '}{what.unit}")

    if "quantity" in declared:
        ends = (("below", "min"), ("above", "max"))
        said = " or ".join(f"{word} {declared[end]:g}" for word, end in ends if end in declared)
        clause(known[declared["quantity"]], said)
    for name, wanted in declared.get("where", {}).items():
        what = known[name]
        coded = what.is_coded and " or ".join(map(what.in_words, wanted))
        span = "at most {1:g}" if -inf in wanted else "at least {:g}" if inf in wanted else ""
        clause(what, coded or (span or "{:g} to {:g}").format(*wanted))
    return ", and ".join(clauses) or "there is an observation"


def _everything(data: Inputs) -> Iterator[Comparison]:
    yield Comparison("Selected", "", True, "", None, True, names=lambda _: "selected")


@lru_cache(maxsize=4 * MAX_STEPS)
def _step(chain: Chain, declared: Fields) -> Step:
    own = {q.name: q for q in (*chain.kind.quantities, *chain.quantities)}

    def named(name: str) -> Quantity:
        """A quantity of the kind's other chain is absent in this one."""
        other = quantities_of(declared["kind"])[name]
        return own.get(name) or replace(other, compute=lambda data: np.nan, requires=(name,))

    def setting(field: str, **changes: Any) -> Setting:
        key, default = f"steps.{declared['name']}.{field}", declared.get(field, True)
        return replace(_FIELDS[field], key=key, default=default, **changes)

    bounds = []
    for field, bound in (("min", AtLeast), ("max", AtMost)):
        if field in declared:
            what, limit = named(declared["quantity"]), declared[field]
            span = Number(min(what.span[0], limit), max(what.span[1], limit), what.span[2])
            label = f"{what.title}, {bound.relation}"
            slider = setting(field, label=label, type=span, unit=what.unit, often_tuned=True)
            bounds.append(bound(what, slider))

    def inflated(error: Quantity, power: int) -> Callable[[Inputs], np.ndarray]:
        return lambda data: np.where(
            unpack(data[step.outcome].fails, data.shape),
            data[error] * declared["factor"] ** power,
            data[error],
        )

    inflates, where = "factor" in declared, declared.get("where", {})
    step = Step(
        declared["name"],
        declared.get("title") or declared["name"].replace("_", " ").capitalize(),
        STAGE,
        describe(declared),
        AllOf(tuple(bounds)) if bounds else Rule(_everything),
        selection({named(name): wanted for name, wanted in where.items()}) if where else None,
        ACTIONS[declared["action"]],
        setting("enabled"),
        (setting("factor", often_tuned=True),) if inflates else (),
        assigns={q: inflated(q, power) for q, power in chain.errors.items() if inflates},
    )
    return step


@lru_cache(maxsize=32)
def with_own_steps(chain: Chain, declarations: tuple[Fields, ...]) -> Chain:
    """A chain with those of a profile's steps that are for its kind, each in its place."""
    return chain.with_steps(
        _step(chain, one) for one in declarations if one["kind"] == chain.kind.name
    )
