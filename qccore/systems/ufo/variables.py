"""The variables and functions that a filter names, and reading them as it runs."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from qccore.engine.masks import both, either, negated, unpack
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.profile import Setting
from qccore.profile.types import suggest
from qccore.radiances import quantities as radiance
from qccore.readers.centres.netcdf import plain
from qccore.systems.ufo import state, wording
from qccore.systems.ufo.document import Fault, Table, Word
from qccore.systems.ufo.options import Declared, Options, Unsupported, single, value
from qccore.systems.ufo.sources import ABSENT, Column, canonical
from qccore.systems.ufo.spaces import VARIABLES, Space
from qccore.systems.ufo.wording import Term
from qccore.text import in_words

MAX_VARIABLES = 300
"""In one filter."""
Compute = Callable[["Reader"], Any]
FUNCTIONS: dict[str, tuple[Callable[[Options], Compute], Term, str]] = {}
"""By name: what reads a function's options, its term, and the kind that it is for, if only one."""
_SIMULATED = {"amv": ("windEastward", "windNorthward"), "radiance": ("brightnessTemperature",)}
_OUT_OF_SCOPE = re.compile("MW$|^Hydrometeor|^SatWinds|^ObsErrorFactor(Dup|Conv|Sfc|Quot)|^Draw")


def function(*names: str, term: Term, kind: str = "") -> Callable[[Any], Any]:
    """Declare one of UFO's ObsFunctions."""

    def declare(build: Any) -> Any:
        FUNCTIONS.update(dict.fromkeys(names, (build, term, kind)))
        return build

    return declare


@dataclass(frozen=True, eq=False)
class Variable:
    """`Group/name`, of some channels or of none."""

    label: str
    group: str
    name: str
    channels: tuple[int, ...]
    term: Term
    read: Callable[[Inputs], Column]

    @property
    def size(self) -> int:
        """How many single variables it stands for."""
        return len(self.channels) or 1


class Lacking(Exception):
    """Raised, with sentences on why, where something can be worked out for no observation."""


class Reader:
    """Gives the inputs of one part of a filter, and notes where any is unknown."""

    def __init__(self, data: Inputs, space: Space) -> None:
        self.data, self.space = data, space
        self.lacks: Mask = False
        self.why: dict[str, None] = {}
        self.approximate = False

    def __call__(self, *variables: Variable) -> list[Any]:
        """The values of some variables, in the data's own columns."""
        columns = [one.read(self.data) for one in variables]
        pairs = zip(variables, columns, strict=True)
        self.note(*((one.label, column) for one, column in pairs))
        return [column.values for column in columns]

    def note(self, *columns: tuple[str, Column]) -> None:
        """Take account of what some columns lack, each with its name."""
        unnamed, nowhere = [], False
        for label, column in columns:
            self.approximate |= column.approximate
            if column.lacks is not False:
                rows = self.data[self.space.rows]
                if np.any(both(column.lacks, rows)):
                    self.lacks = either(self.lacks, column.lacks)
                    self.why.update(dict.fromkeys(column.why))
                    unnamed += [label] * (not column.why)
                    nowhere |= not np.any(both(negated(column.lacks), rows))
        if unnamed:
            self.why[f"The data have no {in_words([*dict.fromkeys(unnamed)], 'or')}."] = None
        if nowhere:
            raise Lacking(*self.why)

    def value(self, setting: Setting | None, default: Any = None) -> Any:
        """A number or a vector in 32 bits, in which UFO works."""
        found = value(self.data, setting, default)
        return None if found is None else np.asarray(found, np.float32)[()]

    def columns(self, channels: Sequence[int]) -> np.ndarray:
        """Each channel's column in the data, or -1."""
        own = {n: place for place, n in enumerate(self.data[radiance.channel][0].tolist())}
        return np.array([own.get(n, -1) for n in channels], int)

    def by_channel(self, values: Any, channels: Sequence[Any]) -> np.ndarray:
        """A value for each of some channels, as a row of the data's. The others' are missing."""
        row = np.full(self.data.shape[1] + 1, ABSENT)
        row[self.columns(channels)] = values
        return row[None, :-1]

    def paired(self, variables: Sequence[Variable], channels: Sequence[int]) -> Any:
        """Some variables' channels, in order, in the columns of others. A single one serves all."""
        tables = self(*variables)
        if len(tables) == 1 and variables[0].channels in ((), tuple(channels)):
            return tables[0]
        rows, width = self.data.shape
        found, targets = np.full((rows, width + 1), ABSENT), self.columns(channels)
        for one, table in zip(variables, tables, strict=True):
            sources = self.columns(one.channels) if one.channels else np.zeros(1, int)
            values = np.broadcast_to(table, (rows, width))[:, sources]
            if len(variables) == 1 and one.size == 1:
                self.note((f"{one.label}_{one.channels[0]}", Column(ABSENT, bool(sources[0] < 0))))
                return values
            own, targets = targets[: one.size], targets[one.size :]
            found[:, own] = values
            if (unknown := np.isin(np.arange(width), own[sources < 0])).any():
                self.note((f"{one.label} in some channels", Column(ABSENT, unknown[None])))
        return found[:, :-1]

    def passing(self, plane: int = 0) -> np.ndarray:
        """Where a variable still passes."""
        return unpack(self.data[state.codes][plane].passing, self.data.shape)


def computed(declared: Declared, compute: Compute | Unsupported, name: str = "") -> Quantity:
    """A part of a filter, whose value is a `Column` of what `compute` gives."""

    def column(data: Inputs) -> Column:
        if isinstance(compute, Unsupported):
            return Column(ABSENT, True, (wording.capital(f"{compute}.".replace("?.", "?")),))
        reader = Reader(data, declared.space)
        try:
            values = compute(reader)
        except Lacking as lacking:
            return Column(ABSENT, True, lacking.args)
        return Column(values, reader.lacks, tuple(reader.why), reader.approximate)

    return Quantity(name or part_name(declared), column)


def part_name(declared: Declared) -> str:
    """A name of its own for the quantity of one of a filter's parts."""
    declared.variables += 1
    if declared.variables > MAX_VARIABLES:
        raise Fault(
            declared.node.line, f"a filter has more than the limit of {MAX_VARIABLES} parts"
        )
    return f"{declared.key} part {declared.variables}"


def split(written: str) -> tuple[str, str]:
    """The group and the name in `Group/name`, or in the older `name@Group`."""
    name, at, group = written.partition("@")
    return (group, name) if at else written.rpartition("/")[::2]


def named(options: Options, written: str, channels: tuple[int, ...] = ()) -> Variable:
    """A variable that is no function, by its name."""
    declared, (group, name) = options.declared, split(written)
    numbered = re.fullmatch(r"(.+)_([0-9]{1,5})", name)
    if numbered and declared.space.kind == "radiance" and not channels and "Meta" not in group:
        name, channels = numbered[1], (int(numbered[2]),)
    group, own, earlier = plain(group), canonical(name), dict(declared.written)
    planes = VARIABLES.get(declared.space.kind, ())
    declared.groups.add(group)

    def read(data: Inputs) -> Column:
        if group == "obserrordata" and own in planes:
            return data[earlier.get(state.errors) or state.errors][planes.index(own)]
        if group == "qcflagsdata" and own in planes:
            return Column(data[state.codes][planes.index(own)].array(data.shape).astype(np.float32))
        return state.newest(data, group, own, lambda what: data[earlier.get(what) or what])

    return Variable(written, group, own, channels, wording.term(group, own, name), read)


def variable(options: Options, node: Any) -> Variable:
    """A variable or a function, as a name alone or as a table."""
    if isinstance(node, Word):
        node, word = Table(), node
        node[Word("name")], node.line = word, word.line
    given, declared = options.inner(node), options.declared
    written, channels, part = given.word("name"), given.channels(), part_name(declared)
    own = given.inner(node["options"] if "options" in given else Word())
    given.finish()
    group, name = split(single(written, "name"))
    if not group.endswith("ObsFunction"):
        return named(options, written, channels)
    build, term, kind = FUNCTIONS.get(name, (None, Term(wording.spaced(name)), ""))

    def compute(inner: Options) -> Compute:
        if build is None or kind not in ("", declared.space.kind):
            hint = "" if build or _OUT_OF_SCOPE.search(name) else _nearest(name)
            declared.groups.add("hofx")  # It is not known what it reads.
            raise Unsupported(written.line, f"the function {name[:60]} is not supported{hint}")
        return build(inner)

    own.node.line, own.outer_channels = own.node.line or node.line, channels
    found = computed(declared, own.attempt(compute), part)
    return Variable(name, "function", name, channels, term, lambda data: data[found])


def _nearest(name: str) -> str:
    return suggest(name[:60], FUNCTIONS).replace("did you mean", "the nearest is").rstrip("?")


@dataclass(frozen=True)
class Targets:
    """The variables that a filter acts on."""

    variables: tuple[Variable, ...]
    planes: tuple[str, ...]

    @classmethod
    def of(cls, options: Options) -> "Targets":
        """A filter's `filter variables`; by default all those of the space."""
        space, found = options.declared.space, []
        for node in options.items("filter variables") or map(Word, _SIMULATED[space.kind]):
            given = None if isinstance(node, Word) else options.inner(node)
            name, channels = (given.word("name"), given.channels()) if given else (node, ())
            one = named(options, f"ObsValue/{split(single(name, 'name'))[1]}", channels)
            if one.name not in VARIABLES[space.kind]:
                for near in get_close_matches(split(name)[1], _SIMULATED[space.kind], 1, 0.88):
                    cause = f"unknown filter variable {name[:60]!r}; did you mean {near!r}?"
                    raise Unsupported(name.line, cause)
            found.append(one if one.channels else named(options, one.label, space.channels))
            if given:
                given.ignore("options")
                given.finish()
        return cls(tuple(found), VARIABLES[space.kind])

    @classmethod
    def all(cls, options: Options) -> "Targets":
        """Every variable and channel that the data have."""
        kind = options.declared.space.kind
        return cls(
            tuple(named(options, f"ObsValue/{n}") for n in _SIMULATED[kind]), VARIABLES[kind]
        )

    @property
    def size(self) -> int:
        """How many single variables they are."""
        return sum(one.size for one in self.variables)

    @property
    def channels(self) -> tuple[int, ...]:
        """In order, with 0 for those of a variable that is not simulated."""
        return tuple(n * (one.name in self.planes) for one in self.variables for n in one.channels)

    def within(self, options: Options, group: str) -> list[Variable]:
        """The same variables in another group."""
        names = (f"{group}/{split(one.label)[1]}" for one in self.variables)
        return [named(options, n, v.channels) for n, v in zip(names, self.variables, strict=True)]

    def masks(self, data: Inputs) -> tuple[Mask, ...]:
        """For each plane, which of its columns they are."""
        names = [one.name for one in self.variables]
        if data.kind.name == "amv" or not self.channels:
            return tuple(name in names for name in self.planes)
        own = np.isin(data[radiance.channel], self.channels)
        return (bool(own.all()) or own,)

    def spread(self, reader: Reader, variables: Sequence[Variable]) -> tuple[Any, ...]:
        """For each plane, the values of the variables that pair with these."""
        if reader.data.kind.name == "radiance":
            return (reader.paired(variables, self.channels),)
        names, tables = [one.name for one in self.variables], reader(*variables)
        places = (names.index(name) if name in names else 0 for name in self.planes)
        return tuple(tables[place if tables[1:] else 0] for place in places)

    def check_pairs(self, variables: Sequence[Variable], line: int, what: str) -> None:
        """Refuse variables that are neither a single one nor one for each of these."""
        if (size := sum(one.size for one in variables)) not in (1, self.size):
            raise Fault(line, f"{what} has {size:,} variables, for {self.size:,} filter variables")

    def words(self, space: Space) -> str:
        """Which they are, unless they are all."""
        if space.kind == "amv":
            own = [one.term.title for one in self.variables if one.name in self.planes]
            return "" if len(set(own)) == 2 else f"for {own[0]}" if own else "for no wind component"
        own_channels = tuple(sorted(set(self.channels) - {0}))
        everything = own_channels == space.channels or not self.channels
        return "" if everything else wording.channels_in_words(own_channels)
