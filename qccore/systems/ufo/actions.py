"""What a filter does to the observations that it flags, and what the assigning filters write."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.masks import Bits, both, either, negated, unpack
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.engine.steps import Action
from qccore.readers.centres.netcdf import plain
from qccore.systems.ufo import state
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Declared, Options, Unsupported
from qccore.systems.ufo.sources import ABSENT, Column, stored
from qccore.systems.ufo.variables import (
    Compute,
    Reader,
    Targets,
    computed,
    named,
    part_name,
    variable,
)
from qccore.systems.ufo.wording import Term, Words

_LIGHT = 299_792_458
_OF_CODES = {
    "reject": Action.REJECT,
    "reduce obs space": Action.REJECT,
    "passivate": Action.MONITOR,
    "accept": Action.ACCEPT,
}
_SAID = {Action.MONITOR: "only monitored", Action.ACCEPT: "accepted again"}
NAMES = (*_OF_CODES, "assign error", "inflate error", "set", "unset")


class Flagged(NamedTuple):
    """What a filter's `where` and test find together."""

    planes: tuple[Bits, ...]
    unknown: tuple[Bits, ...]
    """Where it is not known whether a variable is flagged."""
    why: tuple[str, ...]
    nowhere: bool
    approximate: bool


class Effect(NamedTuple):
    """One action or assignment, once read. What it writes is in its filter's `written`."""

    words: Words
    action: Action = Action.ADJUST
    source: Quantity | None = None
    """The `Column` that it takes its values from."""


def _write(declared: Declared, target: Quantity, change: Callable[[Inputs, Any], Any]) -> None:
    before = declared.written.get(target, target)
    declared.written[target] = Quantity(
        part_name(declared), lambda data: change(data, data[before])
    )


def _skipped(declared: Declared, what: str) -> tuple[str]:
    return (f"The filter on line {declared.node.line} could not {what}.",)


def _overlaid(old: Column, new: Column, where: Mask, unknown: Mask, why: tuple[str]) -> Column:
    """New values in some places. Those that might have been written are unknown from now on."""
    unknown = either(unknown, both(where, new.lacks))
    if (where := both(where, negated(unknown))) is not False:
        values = new.values if where is True else np.where(where, new.values, old.values)
        lacks, approximate = both(old.lacks, negated(where)), old.approximate or new.approximate
        old = Column(values, bool(np.any(lacks)) and lacks, old.why, approximate)
    if np.any(unknown):
        lacks = either(old.lacks, unknown)
        return old._replace(lacks=bool(np.all(lacks)) or lacks, why=why)
    return old


def _mask(data: Inputs, bits: Bits) -> Mask:
    return bits is not None and unpack(bits, data.shape)


def action(given: Options, targets: Targets, flagged: Quantity, code: int) -> Effect:
    """One of a filter's actions."""
    name, declared = given.choice("name", *NAMES), given.declared
    if name in ("set", "unset"):
        return _set_flag(given, targets, flagged, name)
    if name not in _OF_CODES:
        return (_assign if name == "assign error" else _inflate)(given, targets, flagged)
    kind, code = _OF_CODES[name], state.PASSIVE if name == "passivate" else code

    def change(codes: state.Codes, bits: Bits) -> state.Codes:
        return codes.accepted(bits) if kind is Action.ACCEPT else codes.marked(bits, code)

    _write(declared, state.codes, lambda data, old: state.each(change, old, data[flagged].planes))
    return Effect(lambda _: _SAID.get(kind, ""), kind)


def _source(
    given: Options, build: Callable[[Options], tuple[Compute, Words]], otherwise: str
) -> tuple[Quantity, Words]:
    """What an effect takes its values from. One that cannot be read is unknown everywhere."""
    found = given.attempt(build)
    given.ignore(*given.node)
    compute, words = (found, lambda _: otherwise) if isinstance(found, Unsupported) else found
    return computed(part_name(given.declared), given.declared.space, compute), words


def _planes(column: Column, count: int) -> tuple[Any, ...]:
    return column.values if isinstance(column.values, tuple) else (column.values,) * count


def _from_variable(
    given: Options, name: str, targets: Targets, words: str
) -> tuple[Compute, Words]:
    source = variable(given, given.value(name))
    targets.check_pairs([source], given.node[name].line, name)
    title = source.term.title.removeprefix("obs ").removeprefix("error ").removeprefix("factor ")
    return (lambda reader: targets.spread(reader, [source])), lambda _: f"{words} {title}"


def _assign(given: Options, targets: Targets, flagged: Quantity) -> Effect:
    declared, winds = given.declared, given.declared.space.kind == "amv"
    term = Term("", "m/s" if winds else "K")

    def build(given: Options) -> tuple[Compute, Words]:
        if size := given.number("error parameter", "Error", term, least=0):
            return (lambda reader: reader.value(size)), lambda v: f"error of {term.amount(v(size))}"
        if "error parameter vector" not in given:
            return _from_variable(given, "error function", targets, "error from")
        names = [one.name for one in targets.variables]
        by, entries = ("variable", names) if winds else ("channel", targets.channels)
        if not entries:
            raise Unsupported(given.node.line, "an error for each channel needs a list of channels")
        vector = given.vector("error parameter vector", "Error", by, entries, term, least=0)
        declared.errors = vector

        def compute(reader: Reader) -> tuple[Any, ...]:
            sizes = reader.value(vector)
            if winds:
                return tuple(
                    dict(zip(names, sizes, strict=True)).get(n, ABSENT) for n in targets.planes
                )
            return (reader.by_channel(sizes, entries),)

        return compute, lambda _: f"error by {by}"

    source, words = _source(given, build, "error")

    def change(data: Inputs, before: tuple[Column, ...]) -> tuple[Column, ...]:
        found, new, why = data[flagged], data[source], _skipped(declared, "assign the error")

        def assign(old: Column, values: Any, bits: Bits, unknown: Bits) -> Column:
            if state.is_ioda(data) and not old.why:  # To JEDI, what no filter assigns is missing.
                old = old._replace(lacks=False)
            where = both(_mask(data, bits), either(~np.isnan(values), new.lacks))
            return _overlaid(old, new._replace(values=values), where, _mask(data, unknown), why)

        return state.each(assign, before, _planes(new, len(before)), found.planes, found.unknown)

    _write(declared, state.errors, change)
    return Effect(words, source=source)


def _inflate(given: Options, targets: Targets, flagged: Quantity) -> Effect:
    def build(given: Options) -> tuple[Compute, Words]:
        term = Term("", "×", (0.1, 10, 0.05))
        if factor := given.number("inflation factor", "Factor", term, least=0):
            return (lambda reader: reader.value(factor)), lambda v: f"error × {v(factor):g}"
        return _from_variable(given, "inflation variable", targets, "error inflated for")

    source, words = _source(given, build, "error inflated")

    def change(data: Inputs, before: tuple[Column, ...]) -> tuple[Column, ...]:
        found, new, after = data[flagged], data[source], []
        for n, (old, factor) in enumerate(zip(before, _planes(new, len(before)), strict=True)):
            where = _mask(data, found.planes[n])
            skipped = found.unknown[n] is not None or bool(np.any(both(where, new.lacks)))
            if (where := both(where, negated(new.lacks))) is not False:
                where = both(where, _mask(data, data[state.codes][n].passing))
                old = old._replace(values=np.where(where, old.values * factor, old.values))
            after.append(old._replace(approximate=old.approximate or skipped or new.approximate))
        return tuple(after)

    _write(given.declared, state.errors, change)
    return Effect(words, source=source)


def _flag(flag: str, name: str) -> Quantity:
    return stored(plain(f"DiagnosticFlags/{flag}"), name)


def _set_flag(given: Options, targets: Targets, flagged: Quantity, name: str) -> Effect:
    given.refuse("set observation report flags", "set variable flags to observation report")
    flag, why = given.word("flag"), _skipped(given.declared, f"{name} its flag")
    ignored = given.choice("ignore", "none", "rejected observations", "defective observations")

    def writer(n: int) -> Callable[[Inputs, Column], Column]:
        def change(data: Inputs, old: Column) -> Column:
            found, left = data[flagged], True
            if ignored == "rejected observations":
                left = _mask(data, data[state.codes][n].passing)
            elif ignored == "defective observations":
                left = negated(_mask(data, data[state.codes][n].having(*state.DEFECTIVE)))
            where, unknown = (both(_mask(data, bits[n]), left) for bits in found[:2])
            return _overlaid(old, Column(np.float32(name == "set")), where, unknown, why)

        return change

    for n, plane in enumerate(targets.planes):
        _write(given.declared, _flag(flag, plane), writer(n))
    return Effect(lambda _: f"{name} the flag {flag[:40]}")


def create_flags(given: Options, targets: Targets, flagged: Quantity) -> list[Effect]:
    """Create Diagnostic Flags."""
    given.ignore("force bitmap reinitialization", "create observation report flags")
    given.refuse("bitmap diagnostic flags")

    def writer(n: int, start: bool, again: bool) -> Callable[[Inputs, Column], Column]:
        def change(data: Inputs, old: Column) -> Column:
            own = both(data[given.declared.space.rows], targets.masks(data)[n], again or old.lacks)
            return _overlaid(old, Column(np.float32(start)), own, False, ("",))

        return change

    for flag in map(given.inner, given.items("flags")):
        name, options = (
            flag.word("name"),
            map(flag.switch, ("initial value", "force reinitialization")),
        )
        start, again = options
        flag.finish()
        for n, plane in enumerate(targets.planes):
            _write(given.declared, _flag(name, plane), writer(n, start, again))
    return [Effect(lambda _: "create diagnostic flags")]


def assignments(given: Options, targets: Targets, flagged: Quantity) -> list[Effect]:
    """Variable Assignment."""
    return [_assignment(given.inner(node), flagged) for node in given.items("assignments")]


def _assignment(given: Options, flagged: Quantity) -> Effect:
    target = named(given, given.word("name"), given.channels())
    if target.group == "obsvalue":
        raise Fault(given.node.line, "ObsValue cannot be assigned: use DerivedObsValue")

    def build(given: Options) -> tuple[Compute, Words]:
        kind = given.choice("type", "float", "int", "bool", "string", "datetime")
        given.refuse("epoch", "skip derived")
        if kind in ("string", "datetime"):
            raise Unsupported(given.node["type"].line, f"a {kind} variable is not supported")
        if "value" in given:
            fixed = {"missing": ABSENT, "true": 1, "false": 0}.get(given.word("value").lower())
            number = given.number("value", "Value", target.term) if fixed is None else None
            return (lambda reader: reader.value(number, fixed)), words
        source = variable(
            given, given.value("source variable" if "source variable" in given else "function")
        )
        if source.size not in (1, target.size):
            cause = f"{source.label} has {source.size:,} channels, for {target.size:,}"
            raise Fault(given.node.line, cause)

        def compute(reader: Reader) -> Any:
            values = (
                reader.paired([source], target.channels) if source.channels else reader(source)[0]
            )
            return np.trunc(values + np.copysign(0.5, values)) if kind == "int" else values

        return compute, words

    def words(_: Any) -> str:
        return f"work out {target.term.title}"

    source, _ = _source(given, build, "")
    _store(given, target, flagged, source)
    return Effect(words, source=source)


def _store(
    given: Options, target: Any, flagged: Quantity, source: Quantity, absent: bool = True
) -> None:
    """Write a source into a variable. Unless `absent`, one that cannot be had changes nothing."""
    why, space = _skipped(given.declared, f"assign {target.label[:80]}"), given.declared.space

    def change(data: Inputs, old: Column) -> Column:
        if (new := data[source]).lacks is True and not absent:
            return old
        own = Targets((target,), (target.name,)).masks(data)[0]
        where, unknown = (both(_mask(data, bits[0]), own) for bits in data[flagged][:2])
        if not target.channels and len(data.shape) > 1:
            where, unknown = (m[:, :1] if np.ndim(m) else m for m in (where, unknown))
        if not old.why:  # The variable exists from now on, and is missing where it is not written.
            old = old._replace(lacks=both(old.lacks, negated(data[space.rows])))
        return _overlaid(old, new, where, unknown, why)

    _write(given.declared, stored(target.group, target.name), change)


def transform(given: Options, targets: Targets, flagged: Quantity) -> list[Effect]:
    """Variable Transforms, of which satqc has SatBrightnessTempFromRad."""
    if (name := given.word("Transform")) != "SatBrightnessTempFromRad":
        raise Unsupported(name.line, f"the transform {name[:60]} is not supported")
    given.ignore("Method", "Formulation", "UseValidDataOnly", "SkipWhenNoObs")
    given.refuse("FillMissingDerivedFromOriginal")
    radiance, spectral = (
        variable(given, given.value(n)) for n in ("transform from", "spectral variable")
    )
    given.value("radiance units")
    units = given.choice("radiance units", "wavenumber", "frequency", "wavelength")
    low, high = (
        given.number(f"{end} value", f"{end.title()} temperature", Term("", "K"))
        for end in ("minimum", "maximum")
    )
    first, second = (given.number(f"planck{n}", f"Planck's constant c{n}") for n in (1, 2))

    def compute(reader: Reader) -> np.ndarray:
        seen, stated = (np.asarray(one, float) for one in reader(radiance, spectral))
        number = {"wavenumber": stated, "frequency": stated / _LIGHT, "wavelength": 1e6 / stated}[
            units
        ]
        seen = np.where(seen > 0, seen, np.nan) * stated / number
        c1, c2 = reader.value(first, 1.191042972e-16), reader.value(second, 1.4387769e-2)
        kelvin = (c2 * number / np.log1p(c1 * number**3 / seen)).astype(np.float32)
        possible = (kelvin >= reader.value(low, 0)) & (kelvin <= reader.value(high, np.inf))
        return np.where(possible, kelvin, ABSENT)

    source = computed(part_name(given.declared), given.declared.space, compute)
    target = named(given, "DerivedObsValue/brightnessTemperature", radiance.channels)
    _store(given, target, flagged, source, absent=False)  # A reader has made temperatures already.
    return [Effect(lambda _: "brightness temperature from radiance", source=source)]
