"""What a filter does to the observations that it flags."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.masks import Bits, both, either, negated, unpack
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.engine.steps import Action
from qccore.readers.centres.netcdf import plain
from qccore.systems.ufo import state
from qccore.systems.ufo.options import Declared, Options, Unsupported
from qccore.systems.ufo.sources import ABSENT, Column, stored
from qccore.systems.ufo.variables import Compute, Reader, Targets, computed, part_name, variable
from qccore.systems.ufo.wording import Term, Words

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


def write(declared: Declared, target: Quantity, change: Callable[[Inputs, Any], Any]) -> None:
    """Have a filter change a quantity, from what its earlier parts have made of it."""
    before = declared.written.get(target, target)
    declared.written[target] = Quantity(
        part_name(declared), lambda data: change(data, data[before])
    )


def skipped(declared: Declared, what: str) -> tuple[str]:
    """The sentence on what is absent because a filter was not evaluated."""
    return (f"The filter on line {declared.node.line} could not {what}.",)


def overlaid(old: Column, new: Column, where: Mask, unknown: Mask, why: tuple[str]) -> Column:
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


def mask_of(data: Inputs, bits: Bits) -> Mask:
    """Bits as a mask."""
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

    write(declared, state.codes, lambda data, old: state.each(change, old, data[flagged].planes))
    return Effect(lambda _: _SAID.get(kind, ""), kind)


def source_of(
    given: Options, build: Callable[[Options], tuple[Compute, Words]], otherwise: str
) -> tuple[Quantity, Words]:
    """What an effect takes its values from. One that cannot be read is unknown everywhere."""
    found = given.attempt(build)
    given.ignore(*given.node)
    compute, words = (found, lambda _: otherwise) if isinstance(found, Unsupported) else found
    return computed(given.declared, compute), words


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

    source, words = source_of(given, build, "error")

    def change(data: Inputs, before: tuple[Column, ...]) -> tuple[Column, ...]:
        found, new, why = data[flagged], data[source], skipped(declared, "assign the error")

        def assign(old: Column, values: Any, bits: Bits, unknown: Bits) -> Column:
            if state.is_ioda(data) and not old.why:  # To JEDI, what no filter assigns is missing.
                old = old._replace(lacks=False)
            where = both(mask_of(data, bits), either(~np.isnan(values), new.lacks))
            return overlaid(old, new._replace(values=values), where, mask_of(data, unknown), why)

        return state.each(assign, before, _planes(new, len(before)), found.planes, found.unknown)

    write(declared, state.errors, change)
    return Effect(words, source=source)


def _inflate(given: Options, targets: Targets, flagged: Quantity) -> Effect:
    def build(given: Options) -> tuple[Compute, Words]:
        term = Term("", "×", (0.1, 10, 0.05))
        if factor := given.number("inflation factor", "Factor", term, least=0):
            return (lambda reader: reader.value(factor)), lambda v: f"error × {v(factor):g}"
        return _from_variable(given, "inflation variable", targets, "error inflated for")

    source, words = source_of(given, build, "error inflated")

    def change(data: Inputs, before: tuple[Column, ...]) -> tuple[Column, ...]:
        found, new, after = data[flagged], data[source], []
        for n, (old, factor) in enumerate(zip(before, _planes(new, len(before)), strict=True)):
            where = mask_of(data, found.planes[n])
            unsure = found.unknown[n] is not None or bool(np.any(both(where, new.lacks)))
            if (where := both(where, negated(new.lacks))) is not False:
                where = both(where, mask_of(data, data[state.codes][n].passing))
                old = old._replace(values=np.where(where, old.values * factor, old.values))
            after.append(old._replace(approximate=old.approximate or unsure or new.approximate))
        return tuple(after)

    write(given.declared, state.errors, change)
    return Effect(words, source=source)


def flag_of(flag: str, name: str) -> Quantity:
    """One variable's diagnostic flag."""
    return stored(plain(f"DiagnosticFlags/{flag}"), name)


def _set_flag(given: Options, targets: Targets, flagged: Quantity, name: str) -> Effect:
    given.refuse("set observation report flags", "set variable flags to observation report")
    flag, why = given.word("flag"), skipped(given.declared, f"{name} its flag")
    ignored = given.choice("ignore", "none", "rejected observations", "defective observations")

    def writer(n: int) -> Callable[[Inputs, Column], Column]:
        def change(data: Inputs, old: Column) -> Column:
            found, left = data[flagged], True
            if ignored == "rejected observations":
                left = mask_of(data, data[state.codes][n].passing)
            elif ignored == "defective observations":
                left = negated(mask_of(data, data[state.codes][n].having(*state.DEFECTIVE)))
            where, unknown = (both(mask_of(data, bits[n]), left) for bits in found[:2])
            return overlaid(old, Column(np.float32(name == "set")), where, unknown, why)

        return change

    for n, plane in enumerate(targets.planes):
        write(given.declared, flag_of(flag, plane), writer(n))
    return Effect(lambda _: f"{name} the flag {flag[:40]}")
