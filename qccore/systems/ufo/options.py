"""Reading a filter's options. Each number that is read becomes a setting.

What is wrong for UFO too raises `Fault`. What only satqc cannot run raises `Unsupported`.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import chain, count
from typing import Any, TypeVar

from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.steps import Vector
from qccore.profile import ListOf, Number, Origin, Profile, Setting
from qccore.profile.types import suggest
from qccore.systems.ufo.document import Fault, Items, Table, Word, placeholder, within
from qccore.systems.ufo.spaces import Space
from qccore.systems.ufo.wording import PLAIN, Term, listed
from qccore.winds.gsi_types import pairs

T = TypeVar("T")
_FEW = ("surface", "parameter", "term", "variable")
MAX_CHANNEL = 99_999
_LARGEST = 3.4e38
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SWITCHES = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(
    ("false", "no", "off"), False
)


class Unsupported(Fault):
    """Something that satqc does not run, or does not know."""


@dataclass(frozen=True)
class Span(Number):
    """A slider's range. Any number from `least` up can be typed, as it can in the file."""

    least: float = -_LARGEST
    whole: bool = False

    def parse(self, value: Any) -> float:
        number = Number(-_LARGEST, _LARGEST).parse(value)
        if number < self.least or (self.whole and not number.is_integer()):
            raise ValueError(f"{number:g} is not {self.describe()}")
        return int(number) if self.whole else number

    def describe(self) -> str:
        least = f" from {self.least:g} up" if self.least > -_LARGEST else ""
        return f"a {'whole ' * self.whole}number{least}"


class Codes:
    """Whole numbers and ranges of them, held as UFO writes them: "240, 245-247"."""

    def parse(self, value: Any) -> str:
        text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return listed(ranges(text), "-")

    def describe(self) -> str:
        return "whole numbers or ranges, as in 240, 245-247"


@lru_cache(maxsize=512)
def ranges(text: str) -> tuple[tuple[int, int], ...]:
    """The first and last of each range in "1-6, 15"."""
    found = []
    for part in filter(None, map(str.strip, text.strip("[] ").split(","))):
        ends = re.fullmatch(r"(-?[0-9]{1,10})(?:\s*-\s*(-?[0-9]{1,10}))?", part)
        if not ends or int(ends[2] or ends[1]) < int(ends[1]):
            raise ValueError(f"{part[:40]!r} is not a whole number, or a range such as 245-247")
        found.append((int(ends[1]), int(ends[2] or ends[1])))
    return tuple(found)


@lru_cache(maxsize=512)
def _channels(text: str) -> tuple[int, ...]:
    given = ranges(text)
    if sum(b - a + 1 for a, b in given) > MAX_CHANNEL or any(b > MAX_CHANNEL for _, b in given):
        raise ValueError(f"has channels beyond the limit of {MAX_CHANNEL:,}")
    return tuple(sorted({n for first, last in given for n in range(first, last + 1)}))


@dataclass
class Declared:
    """What reading one filter has found, beside how to run it."""

    key: str
    """Its settings' keys start with this."""
    space: Space
    node: Table
    by_node: dict[int, Setting]
    """For the whole file, by the id of the value. What an anchor shares is one setting."""
    settings: dict[str, Setting] = field(default_factory=dict)
    """By its own key for each. A shared one goes by that of its first filter."""
    vectors: list[Vector] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    groups: set[str] = field(default_factory=set)
    """Those that it reads, which decide when it runs."""
    written: dict[Quantity, Quantity] = field(default_factory=dict)
    """What it has assigned so far, for its own later parts to read."""
    errors: Setting | None = None
    """Its table of errors by channel, if it has one."""
    variables: int = 0

    def __post_init__(self) -> None:
        self.uses = Counter[Any](key for key, _ in within(self.node))
        kind = str(self.node.get("filter")) if isinstance(self.node, Table) else ""
        self.has_test = kind.endswith(("Check", "Thinning", "PreQC")) and kind != "Domain Check"


class Options:
    """One table of a filter. What is not asked for by the time of `finish` is unknown."""

    def __init__(self, node: Any, declared: Declared, prefix: str = "") -> None:
        if isinstance(node, Word) and not node:
            line, node = node.line, Table()
            node.line = line
        if not isinstance(node, Table):
            raise Fault(node.line, _needed(node) or "must be a table of options")
        self.node, self.declared, self._prefix = node, declared, prefix
        self._asked: set[str] = set()
        self.outer_channels: tuple[int, ...] = ()
        """For a function's options, the channels that stand beside its name."""

    def __contains__(self, name: str) -> bool:
        self._asked.add(name)
        return name in self.node

    def value(self, name: str) -> Any:
        """An option that must be there."""
        if name in self:
            return self.node[name]
        others: list[Any] = [key for key in self.node if key not in self._asked]
        for near in (key for key in others if get_close_matches(name, [key], 1, 0.75)):
            raise Unsupported(near.line, f"unknown option {near[:60]!r}; did you mean {name!r}?")
        raise Unsupported(self.node.line, f"the option {name!r} is missing")

    def word(self, name: str, default: str | None = None) -> Word:
        """A single value, as text."""
        if default is not None and name not in self:
            return Word(default)
        return single(self.value(name), name)

    def choice(self, name: str, *choices: str) -> str:
        """One of some words; the first if it is not given."""
        if (word := self.word(name, choices[0])) not in choices:
            raise Unsupported(word.line, f"unknown {name} {word[:60]!r}{suggest(word, choices)}")
        return word

    def switch(self, name: str, default: bool = False) -> bool:
        """True or false."""
        return truth(self.word(name, str(default)), name)

    def items(self, name: str) -> list[Any]:
        """The items of a list, of which there are none if it is not given."""
        value = self.node[name] if name in self else ""
        if isinstance(value, Word) and (cause := _needed(value)):
            raise Fault(value.line, f"{name}: {cause}")
        return value if isinstance(value, Items) else [value] if value != "" else []

    def words(self, name: str) -> list[Word]:
        """The same, of single values."""
        return [single(item, name) for item in self.items(name)]

    def inner(self, node: Any, prefix: str = "") -> "Options":
        """A table within this one."""
        return Options(node, self.declared, prefix or self._prefix)

    def parsed(self, name: str, parse: Callable[[str], T]) -> T:
        """An option that may be written as a list or with commas."""
        line, text = self.value(name).line, ", ".join(self.words(name))
        try:
            return parse(text)
        except ValueError as error:
            raise Fault(line, f"{name}: {error}") from None

    def channels(self) -> tuple[int, ...]:
        """In ascending order, as UFO takes them."""
        return self.parsed("channels", _channels) if "channels" in self else ()

    def number(self, name: str, label: str, term: Term = PLAIN, **rules: Any) -> Setting | None:
        """A number's setting, if it is given. `rules` are a Span's."""
        if name not in self:
            return None
        word = self.word(name)
        # The limits of a `where` matter most to the filters that have no test of their own.
        tuned = not (self._prefix and self.declared.has_test)
        return self._declare(
            name, word, lambda key: _setting(key, word, name, label, term, rules, tuned)
        )

    def codes(self, name: str, label: str) -> Setting:
        """The setting of a list of whole numbers."""
        node, value = self.value(name), self.parsed(name, Codes().parse)
        where = f"“{name}” on line {node.line}"
        return self._declare(
            name, node, lambda key: Setting(key, label, where, Codes(), value, "", Origin.JEDI)
        )

    def vector(
        self,
        name: str,
        label: str,
        by: str,
        entries: Sequence[Any],
        term: Term = PLAIN,
        along: Setting | None = None,
        **rules: Any,
    ) -> Setting:
        """The setting of a list of numbers, which has one for each of some `entries`."""
        node, words = self.value(name), self.words(name)
        if not isinstance(node, Items):
            raise Fault(node.line, f"{name} must be a list, in square brackets")
        if len(words) != len(entries):
            raise Fault(node.line, f"{name} has {len(words):,} values, and needs {len(entries):,}")

        def declare(key: str) -> Setting:
            own = []
            names = [re.sub(r"[^a-z0-9-]+", "_", str(entry).lower()) for entry in entries]
            if len(set(names)) < len(names):
                names = [str(n + 1) for n in range(len(names))]
            for part, entry, word in zip(names, entries, words, strict=True):
                title, tuned = f"{label}, {by} {entry}", name in ("cgross", "obserr_bound_max")
                one = _setting(f"{key}.{part}", word, name, title, term, rules, tuned)
                own.append(self.declared.by_node.setdefault(id(word), one))
            kind, values = ListOf(Span(0, 1, **rules), len(own), len(own)), [s.default for s in own]
            whole = Setting(key, label, f"“{name}” on line {node.line}", kind, values, term.unit)
            return replace(whole, entries=tuple(own), instances=_bearing(by, entries))

        found = self._declare(name, node, declare)
        self.declared.vectors.append(Vector(found, by, tuple(entries), along))
        return found

    def ignore(self, *names: str) -> None:
        """Options that change no result."""
        self._asked.update(names)

    def refuse(self, *names: str) -> None:
        """Options of UFO's that satqc does not run, unless they are switched off."""
        for name in names:
            if name in self and str(self.node[name]).lower() not in ("false", "no", "off"):
                raise Unsupported(self.node[name].line, f"the option {name!r} is not supported")

    def finish(self) -> None:
        """Refuse what nothing has asked for."""
        for key in self.node.twice:
            raise Unsupported(key.line, f"{key[:60]!r} is given twice, with different values")
        for key in self.node:
            if key not in self._asked:
                near = get_close_matches(key[:60].lower(), self._asked, 1, 0.55)
                hint = f"; did you mean {near[0]!r}?" if near else " here"
                raise Unsupported(key.line, f"unknown option {key[:60]!r}{hint}")

    def attempt(self, build: Callable[["Options"], T]) -> T | Unsupported:
        """What `build` makes of all the options, or else why it cannot."""
        try:
            found = build(self)
            self.finish()
        except Unsupported as error:
            self.declared.problems.append(str(error))
            return error
        return found

    def _declare(self, name: str, node: Any, make: Callable[[str], Setting]) -> Setting:
        declared, plain = self.declared, re.sub("[^a-z0-9]+", "_", name.lower())
        ambiguous = declared.uses[name] > 1 or (declared.has_test and name.endswith("value"))
        if ambiguous and self.node is not declared.node:
            plain = self._prefix + plain
        key = unused(f"{declared.key}.{plain}", declared.settings)
        if id(node) not in declared.by_node:
            declared.by_node[id(node)] = make(key)
        declared.settings[key] = declared.by_node[id(node)]
        return declared.settings[key]


def in_force(profile: Profile, setting: Setting) -> Any:
    """A setting's value: the what-if's, else the file's."""
    moved = dict(profile.given("ufo."))
    if setting.entries:
        return tuple(moved.get(one.key, one.default) for one in setting.entries)
    return moved.get(setting.key, setting.default)


def value(data: Inputs, setting: Setting | None, default: Any = None) -> Any:
    """The same in a run; `default` for an option that is not given."""
    return default if setting is None else data.of_profile(_in_force, setting)


def _in_force(data: Inputs, profile: Profile, setting: Setting) -> Any:
    return in_force(profile, setting)


def unused(key: str, taken: Container[str]) -> str:
    """The key, or else the first of key_2, key_3 and so on that is not taken."""
    return next(k for k in chain([key], (f"{key}_{n}" for n in count(2))) if k not in taken)


def single(node: Any, name: str) -> Word:
    """A node that must be one value."""
    if cause := _needed(node) if isinstance(node, Word) else "must be a single value":
        raise Fault(node.line, f"{name}: {cause}")
    return node


def truth(word: Word, name: str) -> bool:
    """A value that must be true or false."""
    if word.lower() not in _SWITCHES:
        raise Fault(word.line, f"{name}: {word[:40]!r} is not true or false")
    return _SWITCHES[word.lower()]


def is_number(node: Any) -> bool:
    """Whether a node is a number."""
    return isinstance(node, Word) and bool(_NUMBER.fullmatch(node))


def _needed(node: Any) -> str | None:
    found = isinstance(node, Word) and placeholder(node)
    return f"the placeholder {found[:100]} needs a value: fill it in" if found else None


def _setting(
    key: str, word: Word, name: str, label: str, term: Term, rules: Any, tuned: bool
) -> Setting:
    try:
        if not is_number(word):
            hint = ": write a decimal point" * bool(re.fullmatch(r"-?\d+,\d+", word))
            raise ValueError(f"{word[:40]!r} is not a number{hint}")
        value, where = float(word), f"“{name}” on line {word.line}"
        kind = Span(*_span(Span(0, 1, **rules).parse(value), term, **rules), **rules)
    except ValueError as error:
        raise Fault(word.line, f"{name}: {error}") from None
    tuned &= not 0 < abs(value) < 1e-6  # Such a limit only tells a function's yes from its no.
    return Setting(key, label, where, kind, value, term.unit, Origin.JEDI, often_tuned=tuned)


def _span(
    value: float, term: Term, least: float = -_LARGEST, whole: bool = False
) -> tuple[float, float, float]:
    if term.span and term.span[0] <= value <= term.span[1]:
        low, high, step = term.span
    else:
        decade = 10.0 ** math.floor(math.log10(abs(value))) if abs(value) > 1e-6 else 1
        step, reach = decade / 20, decade * math.ceil(max(3 * abs(value) / decade, 3))
        low, high = (-reach, reach / 3) if value < 0 else (0, reach)
    step = math.ceil(step) if whole else step
    return low if low >= least else step * math.ceil(least / step), high, step


def _bearing(by: str, entries: Sequence[Any]) -> Callable[..., list[Setting]]:
    """A side bar has the entries for the types that are present, or for the chosen channel."""

    def instances(data: Inputs, whole: Setting, satellite: int | None, channel: int | None) -> Any:
        wanted: Any = [channel] if by == "channel" else entries if by in _FEW else ()
        if by == "type":
            wanted = [kind for kind, own in data[pairs][0] if satellite in (None, own)]
        return [one for one, entry in zip(whole.entries, entries, strict=True) if entry in wanted]

    return instances
