"""A filter's `where`: the locations that it selects."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qccore.engine.masks import both, compact, either, negated
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.systems.ufo import wording
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Options, Unsupported, is_number, ranges, value
from qccore.systems.ufo.variables import Lacking, Reader, Variable, computed, part_name, variable
from qccore.systems.ufo.wording import Values, Words

Test = Callable[[Reader, np.ndarray], np.ndarray]
_VALUES = {
    "is_valid": (pd.notna, "present"),
    "is_not_valid": (pd.isna, "missing"),
    "is_true": (lambda values: values > 0, "set"),
    "is_false": (lambda values: values == 0, "not set"),
}
_NOT_SUPPORTED = (
    *("is_close_to_any_of", "is_not_close_to_any_of", "absolute_tolerance", "relative_tolerance"),
    *("matches_regex", "matches_wildcard", "matches_any_wildcard"),
)


class Chosen(NamedTuple):
    """Of a space's observations, as `compact` masks."""

    inside: Mask
    outside: Mask
    unknown: Mask
    why: tuple[str, ...]
    nowhere: bool
    """Whether a clause lacks its input for every observation."""


class Selection(NamedTuple):
    """A `where`, once read."""

    chosen: Quantity
    words: Words
    variables: tuple[Variable, ...]


def selection(options: Options) -> Selection:
    """A filter's `where`. With none it selects all."""
    space, clauses, said, read = options.declared.space, [], [], []
    every = options.word("where operator", "and") != "or"

    def clause(given: Options) -> list[tuple[Variable, Test, Words]]:
        options.choice("where operator", "and", "or")
        given.refuse(*_NOT_SUPPORTED)
        what = variable(given, given.value("variable"))
        return [(what, test, words) for test, words in _tests(given, what)]

    for number, node in enumerate(options.items("where"), 1):
        found = options.inner(node, f"where_{number}_").attempt(clause)
        if isinstance(found, Unsupported):
            clauses.append(computed(options.declared, found))
            continue
        for what, test, words in found:
            clauses.append(computed(options.declared, _holds(what, test, every)))
            said.append(words)
            read.append(what)

    def choose(data: Inputs) -> Chosen:
        columns, rows = [data[one] for one in clauses], compact(data[space.rows], data.shape)
        lacks = [compact(column.lacks, data.shape) for column in columns]
        # One clause that is known settles it: a false one under "and", and a true one under "or".
        settles = either(
            *(
                both(negated(column.values) if every else column.values, negated(unknown))
                for column, unknown in zip(columns, lacks, strict=True)
                if unknown is not True
            )
        )
        unknown = both(either(*lacks), negated(settles), rows)
        rest, settled = both(negated(settles), negated(unknown), rows), both(settles, rows)
        inside, outside = (rest, settled) if every or not clauses else (settled, rest)
        why = tuple(sentence for column in columns for sentence in column.why)
        return Chosen(inside, outside, unknown, why, any(one is True for one in lacks))

    return Selection(
        Quantity(part_name(options.declared), choose),
        lambda values: (", " if every else " or ").join(words(values) for words in said),
        tuple(read),
    )


def _holds(what: Variable, test: Test, every: bool) -> Callable[[Reader], Mask]:
    """A variable of several channels is one clause for each."""

    def holds(reader: Reader) -> Mask:
        [values], shape = reader(what), reader.data.shape
        if what.channels and len(shape) > 1:
            if not (columns := reader.columns(what.channels))[columns >= 0].size:
                raise Lacking(f"The data have none of the channels of {what.label}.")
            values = np.broadcast_to(values, shape)[:, columns[columns >= 0]]
        try:
            found: Any = np.asarray(test(reader, np.asarray(values)))
        except TypeError:
            raise Lacking(f"{what.label} holds text, and is compared with numbers.") from None
        if found.ndim > 1:
            found = (found.all if every else found.any)(axis=1, keepdims=True)
        return compact(found[()], shape)

    return holds


def _tests(given: Options, what: Variable) -> Iterator[tuple[Test, Words]]:
    strict = given.switch("min_exclusive"), given.switch("max_exclusive")
    if [name for name in ("minvalue", "maxvalue") if name in given]:
        yield (_times if what.name == "datetime" else _range)(given, what, *strict)
    if "value" in given:
        test, word = _VALUES[given.choice("value", *_VALUES)]
        yield (lambda _, values: test(values)), lambda _: f"{what.term.title} {word}"
    for name in ("is_in", "is_not_in"):
        if name in given:
            yield _membership(given, name, what)
    for name in ("any_bit_set_of", "any_bit_unset_of"):
        if name in given:
            yield _bits(given, name, what)


def _between(values: Any, low: Any, high: Any, strict_low: bool, strict_high: bool) -> Mask:
    """A missing value passes."""
    below = low is not None and (values <= low if strict_low else values < low)
    above = high is not None and (values >= high if strict_high else values > high)
    return negated(either(below, above))


def _range(given: Options, what: Variable, *strict: bool) -> tuple[Test, Words]:
    term = what.term
    low = given.number("minvalue", f"Where {term.title} from", term)
    high = given.number("maxvalue", f"Where {term.title} up to", term)

    def test(reader: Reader, values: np.ndarray) -> Mask:
        return _between(values, value(reader.data, low), value(reader.data, high), *strict)

    def words(values: Values) -> str:
        ends = term.amount(*(values(one) for one in (low, high) if one))
        sign = "" if low and high else f"{'≥>'[strict[0]] if low else '≤<'[strict[1]]} "
        return f"{term.title} {sign}{ends}"

    return test, words


def _times(given: Options, what: Variable, *strict: bool) -> tuple[Test, Words]:
    low, high = (seconds(given, name) for name in ("minvalue", "maxvalue"))
    return (lambda _, values: _between(values, low, high, *strict)), lambda _: "some times"


def seconds(given: Options, name: str) -> float | None:
    """A time, if it is given, as seconds since 1970."""
    if name not in given:
        return None
    if "*" in (word := given.word(name)):
        raise Unsupported(word.line, "a time with * in it is not supported")
    try:
        return pd.to_datetime(str(word), format="ISO8601", utc=True).timestamp()
    except ValueError:
        cause = f"{word[:40]!r} is not a time such as 2024-02-19T00:00:00Z"
        raise Fault(word.line, f"{name}: {cause}") from None


def _membership(given: Options, name: str, what: Variable) -> tuple[Test, Words]:
    title, inside = what.term.title, name == "is_in"
    texts = [word for word in given.words(name) if not is_number(word)]
    if any(character.isalpha() for word in texts for character in word):
        texts = given.words(name)
        return (
            lambda _, values: np.isin(values.astype(str), texts) == inside,
            lambda _: f"{title} {'not ' * (not inside)}{', '.join(texts)[:40]}",
        )
    codes = given.codes(name, f"Where {title} is{' not' * (not inside)}")

    def test(reader: Reader, values: np.ndarray) -> Mask:
        values = pd.to_numeric(values.ravel(), "coerce").reshape(values.shape)
        among = ((values >= a) & (values <= b) for a, b in ranges(value(reader.data, codes)))
        found = either(*among)
        return found if inside else both(negated(found), ~np.isnan(values))

    def words(values: Values) -> str:
        listed = wording.listed(own := ranges(values(codes)))
        several = " " not in title and (len(own) > 1 or "–" in listed)
        return f"{title}{'s' * several} {'not ' * (not inside)}{listed[:60]}"

    return test, words


def _bits(given: Options, name: str, what: Variable) -> tuple[Test, Words]:
    said = "unset" if "unset" in name else "set"
    codes = given.codes(name, f"Where any of these bits is {said}")

    def test(reader: Reader, values: np.ndarray) -> Mask:
        bits = ranges(value(reader.data, codes))
        mask = sum(1 << n for n in range(32) if any(a <= n <= b for a, b in bits))
        # UFO tests the bits of its mark for a missing value too.
        found = np.where(np.isnan(values), -(2**31) + 5, values.astype(float)).astype(int) & mask
        return found != (mask if said == "unset" else 0)

    return test, lambda values: f"{what.term.title} with bit {values(codes)} {said}"
