"""What each filter flags, of the locations that its `where` selects."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.conditions import Comparison
from qccore.engine.masks import both, compact, either, negated
from qccore.engine.quantities import Mask
from qccore.profile import Setting
from qccore.systems.ufo import state
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Options, Unsupported, is_number
from qccore.systems.ufo.variables import Lacking, Reader, Targets, Variable, named, variable
from qccore.systems.ufo.wording import Term, Values, Words, capital


class Tested(NamedTuple):
    """What a check finds."""

    flagged: tuple[Mask, ...]
    """For each plane, as a `compact` mask."""
    shown: tuple[Comparison, ...] = ()
    """What it compared, for an explanation. A histogram has the first."""
    rivals: Any = None
    """For each row, the one that was kept in its box."""


class Check(NamedTuple):
    """A filter's test, once read."""

    test: Callable[[Reader], Tested]
    words: Words
    term: Term = Term()
    limits: tuple[Setting | None, Setting | None] = (None, None)
    """The least and the greatest that pass, of the first value that it shows."""


def _tested(reader: Reader, flagged: tuple[Mask, ...], *shown: Comparison) -> Tested:
    return Tested(state.each(lambda mask: compact(mask, reader.data.shape), flagged), shown)


def _beyond(values: Any, low: Any, high: Any, missing_too: bool = True) -> Mask:
    if np.asarray(values).dtype.kind == "O":
        raise Lacking("Its variable holds text, and is compared with numbers.")
    if missing_too and (low is not None or high is not None):
        return negated(both(low is None or values >= low, high is None or values <= high))
    below, above = low is not None and values < low, high is not None and values > high
    return either(below, above, missing_too and np.isnan(values))


def _shown(term: Term, values: Any, low: Any, high: Any) -> Comparison:
    if low is None or high is None:
        relation, limit = ("at most", high) if low is None else ("at least", low)
    else:
        relation, limit = "between", f"{low:g} and {high:g}"
    return Comparison(capital(term.title), term.unit, values, relation, limit, False)


def _limits(given: Options, term: Term, **rules: Any) -> tuple[Setting | None, Setting | None]:
    title = "The function's value" if term.is_test else capital(term.title)
    low = given.number("minvalue", f"{title} at least", term, **rules)
    return low, given.number("maxvalue", f"{title} at most", term, **rules)


def _outside(term: Term, low: Setting | None, high: Setting | None) -> Words:
    def words(values: Values) -> str:
        if term.is_test or not (low or high):
            return term.title + " missing" * (not term.is_test)
        side = "outside" if low and high else "below" if low else "above"
        return f"{term.title} {side} {term.amount(*(values(one) for one in (low, high) if one))}"

    return words


def bounds(given: Options, targets: Targets) -> Check:
    """Bounds Check."""
    own = [variable(given, node) for node in given.items("test variables")]
    tested = own or list(targets.variables)
    titles = list(dict.fromkeys(one.term.title for one in tested))
    term = tested[0].term._replace(title=" or ".join(titles[:3]).replace("u or v", "a component"))
    low, high = _limits(given, term)
    missing_too = given.switch("treat missing as out of bounds", True)
    for_all = given.switch("flag all filter variables if any test variable is out of bounds")
    passing = given.switch(
        "test only filter variables with passed qc when flagging all filter variables"
    )
    if passing or not for_all:
        targets.check_pairs(tested, given.node.line, "test variables")

    def test(reader: Reader) -> Tested:
        data, ends = reader.data, (reader.value(low), reader.value(high))
        if own and for_all and not passing:
            tables = reader(*tested)
            among = [Targets((one,), (one.name,)).masks(data)[0] for one in tested]
        else:
            tables, among = list(targets.spread(reader, tested)), list(targets.masks(data))
        flagged = state.each(lambda values: _beyond(values, *ends, missing_too), tables)
        if own and (for_all or (passing and len(own) == 1 and own[0].size == 1)):
            alive = (not passing or reader.passing(n) for n in range(len(tables)))
            found = either(*map(both, flagged, among, alive))
            found = found.any(axis=1, keepdims=True) if np.ndim(found) > 1 else found
            flagged = (found,) * len(targets.planes)
        distinct = {
            id(values): values for values, on in zip(tables, among, strict=True) if np.any(on)
        }
        return _tested(reader, flagged, *(_shown(term, v, *ends) for v in distinct.values()))

    return Check(test, _outside(term, low, high), term, (low, high))


def difference(given: Options, targets: Targets) -> Check:
    """Difference Check."""
    first, second = (variable(given, given.value(name)) for name in ("value", "reference"))
    span = (-50_000, 50_000, 100) if first.term.unit == "Pa" else None
    term = Term(f"{first.term.title} minus {second.term.title}", first.term.unit, span)
    low, high = _limits(given, term)
    size = given.number("threshold", f"{capital(term.title)} within", term._replace(span=None))

    def test(reader: Reader) -> Tested:
        reader(first, second)
        values = np.subtract(*(targets.spread(reader, [one])[0] for one in (first, second)))
        ends = [reader.value(one) for one in ((size, size) if size else (low, high))]
        ends[0] = -ends[0] if size else ends[0]
        flagged = (_beyond(values, *ends),) * len(targets.planes)
        return _tested(reader, flagged, _shown(term, values, *ends))

    if size:
        return Check(
            test, lambda v: f"{term.title} beyond ±{term.amount(v(size))}", term, (None, size)
        )
    return Check(test, _outside(term, low, high), term, (low, high))


def pre_qc(given: Options, targets: Targets) -> Check:
    """PreQC."""
    marks, term = (
        targets.within(given, given.word("inputQC", "PreQC")),
        Term("PreQC mark", "", (0, 15, 1)),
    )
    low, high = _limits(given, term, whole=True)

    def test(reader: Reader) -> Tested:
        tables, ends = targets.spread(reader, marks), (reader.value(low, 0), reader.value(high, 0))
        flagged = state.each(lambda values: _beyond(values, *ends), tables)
        return _tested(reader, flagged, *(_shown(term, values, *ends) for values in tables))

    def words(values: Values) -> str:
        return f"PreQC mark outside {term.amount(*(values(s) if s else 0 for s in (low, high)))}"

    return Check(test, words, term, (low, high))


def background(given: Options, targets: Targets) -> Check:
    """Background Check."""
    unit = "m/s" if given.declared.space.kind == "amv" else "K"
    given.refuse("threshold wrt background error")
    modelled = targets.within(given, given.word("test_hofx", "HofX"))
    errors = targets.within(given, "ObsErrorData")
    biases = targets.within(given, "ObsBiasData") if given.switch("remove bias correction") else []
    factor = _threshold(given, "threshold", "O−B at most, in errors", Term("", "×", (0, 10, 0.05)))
    size = _threshold(given, "absolute threshold", "O−B at most", Term("", unit))
    for node in given.items("function absolute threshold")[:1]:
        if factor or size:
            raise Fault(node.line, "a function absolute threshold goes with no other threshold")
        size, biases = variable(given, node), []
        targets.check_pairs([size], node.line, "function absolute threshold")
    if not (factor or size):
        given.finish()
        raise Unsupported(given.node.line, "a Background Check needs a threshold")

    def test(reader: Reader) -> Tested:
        def limits(one: Setting | Variable | None) -> tuple[Any, ...]:
            if isinstance(one, Variable):
                return targets.spread(reader, [one])
            return (reader.value(one, np.inf),) * len(targets.planes)

        observed, model = (targets.spread(reader, some) for some in (targets.variables, modelled))
        bias = targets.spread(reader, biases) if biases else (None,) * len(model)
        if factor:
            sigmas = [(e, False) for e in targets.spread(reader, errors)]
        else:
            sigmas = [(e.values, e.lacks) for e in reader.data[state.errors]]
        flagged, shown = [], []
        planes = zip(observed, model, bias, sigmas, limits(factor), limits(size), strict=True)
        for on, (y, h, b, (sigma, unknown), times, limit) in zip(
            targets.masks(reader.data), planes, strict=True
        ):
            if on is False:
                flagged.append(False)
                continue
            departure = h - y if b is None else h - y - b
            np.abs(departure, out=departure)
            limit = np.minimum(limit, times * sigma) if factor else limit
            # With no error UFO leaves it to the final check. A missing limit rejects.
            judged = both(either(~np.isnan(sigma), unknown), ~np.isnan(departure))
            flagged.append(both(~(departure <= limit), judged))
            shown.append(Comparison("|O−B|", unit, departure, "at most", limit, False))
        return _tested(reader, tuple(flagged), *shown)

    def words(values: Values) -> str:
        said = [f"{values(factor):g} errors" if isinstance(factor, Setting) else ""]
        said += [f"{values(size):g} {unit}" if isinstance(size, Setting) else ""]
        said += [f"its {one.term.title}" for one in (factor, size) if isinstance(one, Variable)]
        return f"O−B beyond {' or '.join(filter(None, said))}"

    fixed = size if isinstance(size, Setting) else None
    return Check(test, words, Term("|O−B|", unit), (None, fixed))


def _threshold(given: Options, name: str, label: str, term: Term) -> Setting | Variable | None:
    if name in given and not is_number(word := given.word(name)) and {"/", "@"} & set(word):
        return named(given, word)
    return given.number(name, label, term, least=0)
