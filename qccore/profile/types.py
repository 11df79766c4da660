"""The types of value that a setting can take.

`parse` takes a value from TOML, Python or typed text, and gives it in a hashable form or raises
ValueError with the cause.
"""

import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class ValueType(Protocol):
    """What a setting accepts."""

    def parse(self, value: Any) -> Any: ...

    def describe(self) -> str: ...


@dataclass(frozen=True)
class Number:
    """A real number in a closed range. `step` is a slider's; any value in range can be typed."""

    low: float
    high: float
    step: float = 1

    def parse(self, value: Any) -> float:
        if isinstance(value, str):
            value = _number_from_text(value)
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{value!r} is not a number")
        if not self.low <= value <= self.high:  # type: ignore[operator]
            raise ValueError(f"{str(value).removesuffix('.0')} is outside {self.describe()}")
        return float(value)

    def describe(self) -> str:
        return f"{self.low:g} to {self.high:g}"


class Integer(Number):
    """A whole number in a closed range."""

    def parse(self, value: Any) -> int:
        number = super().parse(value)
        if not number.is_integer():
            raise ValueError(f"{number:g} is not a whole number")
        return int(number)


@dataclass(frozen=True)
class Switch:
    """On or off."""

    def parse(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(f"{value!r} is not {self.describe()}")
        return word in ("true", "yes", "on", "1")

    def describe(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice:
    """One of a few lower-case words."""

    options: tuple[str, ...]

    def parse(self, value: Any) -> str:
        word = str(value).strip().strip("\"'").lower()
        if word not in self.options:
            raise ValueError(f"{value!r} is not {self.describe()}")
        return word

    def describe(self) -> str:
        return "one of " + ", ".join(self.options)


@dataclass(frozen=True)
class Text:
    """One line of text."""

    longest: int = 80

    def parse(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest or _CONTROL.search(value):
            raise ValueError(f"{str(value)[:80]!r} is not {self.describe()}")
        return value.strip()

    def describe(self) -> str:
        return f"a line of text, up to {self.longest} characters"


@dataclass(frozen=True)
class FilePath:
    """A file. In a profile, a relative path starts from the profile's folder.

    A browser can never set one: it would reach files that are not served.
    """

    def parse(self, value: Any) -> str:
        if not isinstance(value, str | PathLike) or "\0" in str(value):
            raise ValueError(f"{value!r} is not {self.describe()}")
        return str(Path(value).expanduser().absolute()) if str(value) else ""

    def describe(self) -> str:
        return "a file's path"


@dataclass(frozen=True)
class ListOf:
    """A list, held as a tuple. Typed text may leave out the brackets."""

    item: ValueType
    shortest: int = 0
    longest: int = 10_000
    ascending: bool = False
    """Whether no item may be less than the one before, as in a range."""

    def parse(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = _list_from_text(value)
        if isinstance(value, Mapping) or not isinstance(value, Iterable):
            value = [value]
        items = list(value)
        if not self.shortest <= len(items) <= self.longest:
            wanted = f"{self.shortest} to {self.longest}"
            exact = self.shortest == self.longest
            raise ValueError(f"has {len(items)} items, not {self.longest if exact else wanted}")
        parsed = tuple(_parse_part(self.item, v, n) for n, v in enumerate(items, 1))
        if self.ascending and list(parsed) != sorted(parsed):
            raise ValueError(f"{to_text(parsed)} must run from the lowest to the highest")
        return parsed

    def describe(self) -> str:
        count = f" of {self.longest}" if self.shortest == self.longest else ""
        return f"a list{count}, each {self.item.describe()}"


class Fields(dict[str, Any]):
    """A record's value: a dict that is hashable, and is never changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __setitem__(self, key: str, value: Any) -> None:
        raise TypeError("a profile's values cannot be changed: use Profile.set")

    def __reduce__(self) -> tuple[Any, ...]:
        return Fields, (dict(self),)


@dataclass(frozen=True, eq=False)
class Record:
    """A table of named values. Subclass it to check the fields against one another."""

    fields: Mapping[str, ValueType]
    required: tuple[str, ...] = ()

    def parse(self, value: Any) -> Fields:
        if not isinstance(value, Mapping):
            raise ValueError(f"{value!r} is not {self.describe()}")
        given = {str(name).strip().lower(): item for name, item in value.items()}
        for name in given:
            if name not in self.fields:
                raise PartError((name[:80],), f"unknown field{suggest(name, self.fields)}")
        for name in self.required:
            if name not in given:
                raise ValueError(f"the field {name!r} is missing")
        present = [name for name in self.fields if name in given]
        return Fields({name: _parse_part(self.fields[name], given[name], name) for name in present})

    def describe(self) -> str:
        return "a table of " + ", ".join(self.fields)


def to_text(value: Any) -> str:
    """A value as one line that `parse` reads back, as `--set` and URLs carry it."""
    return value if isinstance(value, str) else to_toml_value(value)


def to_toml_value(value: Any) -> str:
    """A value as inline TOML."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(to_toml_value, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{name} = {to_toml_value(v)}" for name, v in value.items()) + "}"
    if isinstance(value, str):
        return _quoted(value)
    return repr(value).removesuffix(".0")


def suggest(word: str, known: Iterable[str]) -> str:
    """A hint at the nearest known word, to end an error message with."""
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.4)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


class PartError(ValueError):
    """A fault in one part of a list or a table."""

    def __init__(self, path: tuple[int | str, ...], cause: str) -> None:
        places = (f"item {place}" if isinstance(place, int) else place for place in path)
        super().__init__(": ".join([*places, cause]))
        self.path, self.cause = path, cause


@contextmanager
def part(place: int | str) -> Iterator[None]:
    """Put a ValueError down to an item, counted from 1, or to a field."""
    try:
        yield
    except PartError as error:
        raise PartError((place, *error.path), error.cause) from None
    except ValueError as error:
        raise PartError((place,), str(error)) from None


def _parse_part(kind: ValueType, value: Any, place: int | str) -> Any:
    with part(place):
        return kind.parse(value)


@lru_cache(maxsize=4096)
def _quoted(text: str) -> str:
    import tomli_w

    return tomli_w.dumps({"v": text}).removeprefix("v = ").rstrip("\n")


def _number_from_text(text: str) -> float:
    plain = text.strip().replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise ValueError(f"{text!r} is ambiguous: write a decimal point, or no thousands separator")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


def _list_from_text(text: str) -> list[Any]:
    text = text.strip()
    try:
        return tomllib.loads(f"v = {text if text.startswith('[') else f'[{text}]'}")["v"]
    except RecursionError:
        raise ValueError("the list is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        if re.search(r"[\[{]", text[1:]) or text.startswith("{"):
            raise ValueError(f"{text[:80]!r} is not a list as TOML writes one: {error}") from None
        return [word.strip() for word in re.split("[,;]", text.strip("[]")) if word.strip()]
