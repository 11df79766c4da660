"""The filters that write variables: assignments, diagnostic flags and a transform."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Quantity
from qccore.systems.ufo.actions import Effect, flag_of, mask_of, overlaid, skipped, source_of, write
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Options, Unsupported
from qccore.systems.ufo.sources import ABSENT, Column, stored
from qccore.systems.ufo.variables import (
    Compute,
    Reader,
    Targets,
    computed,
    named,
    variable,
)
from qccore.systems.ufo.wording import Term, Words

_LIGHT = 299_792_458


def create_flags(given: Options, targets: Targets, flagged: Quantity) -> list[Effect]:
    """Create Diagnostic Flags."""
    given.ignore("force bitmap reinitialization", "create observation report flags")
    given.refuse("bitmap diagnostic flags")

    def writer(n: int, start: bool, again: bool) -> Callable[[Inputs, Column], Column]:
        def change(data: Inputs, old: Column) -> Column:
            own = both(data[given.declared.space.rows], targets.masks(data)[n], again or old.lacks)
            return overlaid(old, Column(np.float32(start)), own, False, ("",))

        return change

    for flag in map(given.inner, given.items("flags")):
        name = flag.word("name")
        start, again = map(flag.switch, ("initial value", "force reinitialization"))
        flag.finish()
        for n, plane in enumerate(targets.planes):
            write(given.declared, flag_of(name, plane), writer(n, start, again))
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
            values = reader.paired([source], target.channels)
            return np.trunc(values + np.copysign(0.5, values)) if kind == "int" else values

        return compute, words

    def words(_: Any) -> str:
        return f"work out {target.term.title}"

    source, _ = source_of(given, build, "")
    _store(given, target, flagged, source)
    return Effect(words, source=source)


def _store(
    given: Options, target: Any, flagged: Quantity, source: Quantity, absent: bool = True
) -> None:
    """Write a source into a variable. Unless `absent`, one that cannot be had changes nothing."""
    why, space = skipped(given.declared, f"assign {target.label[:80]}"), given.declared.space

    def change(data: Inputs, old: Column) -> Column:
        if (new := data[source]).lacks is True and not absent:
            return old
        own = Targets((target,), (target.name,)).masks(data)[0]
        where, unknown = (both(mask_of(data, bits[0]), own) for bits in data[flagged][:2])
        if not target.channels and len(data.shape) > 1:
            where, unknown = (m[:, :1] if np.ndim(m) else m for m in (where, unknown))
        if not old.why:  # The variable exists from now on, and is missing where it is not written.
            old = old._replace(lacks=both(old.lacks, negated(data[space.rows])))
        return overlaid(old, new, where, unknown, why)

    write(given.declared, stored(target.group, target.name), change)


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

    source = computed(given.declared, compute)
    target = named(given, "DerivedObsValue/brightnessTemperature", radiance.channels)
    _store(given, target, flagged, source, absent=False)  # A reader has made temperatures already.
    return [Effect(lambda _: "brightness temperature from radiance", source=source)]
