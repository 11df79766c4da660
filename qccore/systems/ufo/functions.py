"""UFO's general functions, and those for winds, as its source has them."""

from typing import Any

import numpy as np

from qccore.kernels import kernel, read_only
from qccore.readers.ioda.variables import own_variable
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Options, Unsupported, is_number, truth
from qccore.systems.ufo.sources import ABSENT, Column
from qccore.systems.ufo.variables import (
    Compute,
    Lacking,
    Reader,
    Variable,
    computed,
    function,
    named,
    variable,
)
from qccore.systems.ufo.wording import SPEED, Term

_NO_LIMIT = np.float32(1e20)
_SLOW_BIASED = {
    244: (0, np.inf),
    245: (300, 400),
    246: (300, 400),
    253: (200, 400),
    254: (200, 400),
}
_SLOW_BIASED |= dict.fromkeys((257, 258, 259), (0, np.inf))
"""The types whose limit is tighter for a slow wind, each between two pressures (hPa)."""


def cached(given: Options, compute: Compute) -> Variable:
    """A part of a function that its own numbers do not change, so that a slider spares it."""
    found = computed(given.declared, compute)
    return Variable("", "function", "", (), Term(), lambda data: data[found])


def current_error(given: Options, name: str) -> Variable:
    """The error that a function reads."""
    if (flags := given.word("test_qcflag", "QCflagsData")) != "QCflagsData":
        raise Unsupported(flags.line, f"a test_qcflag of {flags[:40]} is not supported")
    return named(given, f"{given.word('test_obserr', 'ObsErrorData')}/{name}")


@function("Arithmetic", "LinearCombination", term=Term("derived value"))
def _arithmetic(given: Options) -> Compute:
    given.value("variables")
    terms = [variable(given, node) for node in given.items("variables")]
    places, channels = range(1, len(terms) + 1), given.outer_channels
    channels = channels or max((one.channels for one in terms), key=len, default=())
    if odd := [one for one in terms if one.size not in (1, len(channels))]:
        raise Fault(
            given.node.line, f"{odd[0].label} has {odd[0].size} channels, for {len(channels)}"
        )
    coefs, powers, steps = (
        given.vector(name, label, "term", places) if name in given else None
        for name, label in (
            ("coefs", "Coefficient"),
            ("exponents", "Power"),
            ("truncate", "Truncate"),
        )
    )
    bases, sizes = (_for_each(given, name, len(terms)) for name in ("log bases", "absolute value"))
    absolute = [bool(word) and truth(word, "absolute value") for word in sizes]
    power, factor, offset = (
        given.number(name, name.capitalize())
        for name in ("total exponent", "total coefficient", "intercept")
    )
    base, numbers = given.word("total log base", ""), given.switch("use channel numbers")
    for word in (*bases, base):
        if word not in ("", "e") and not (is_number(word) and 0 < float(word) != 1):
            raise Fault(word.line, f"{word[:40]!r} is not the base of a logarithm")

    def compute(reader: Reader) -> Any:
        reader(*terms)
        total, ones = np.float32(0), np.ones(len(terms))
        rules = reader.value(coefs, ones), reader.value(powers, ones), reader.value(steps, 0 * ones)
        for one, size, log, coef, exponent, step in zip(
            terms, absolute, bases, *rules, strict=True
        ):
            values = reader.paired([one], channels)
            values = reader.by_channel(terms[0].channels, channels) if numbers else values
            values = np.where((values < 0) & (exponent % 1 != 0), ABSENT, values)
            values = np.abs(values) if size else values
            values = np.trunc(values / step) * step if step > 0 else values
            total = total + coef * _raised(values, exponent, log)
        return reader.value(factor, 1) * _raised(
            total, reader.value(power, 1), base
        ) + reader.value(offset, 0)

    return compute


def _for_each(given: Options, name: str, count: int) -> list[Any]:
    if (words := given.words(name)) and len(words) != count:
        raise Fault(given.node[name].line, f"{name} has {len(words)} values, for {count} terms")
    return words or [""] * count


def _raised(values: Any, exponent: Any, base: str) -> Any:
    if not base:
        return values**exponent
    scale = np.float32(1 if base == "e" else np.log(float(base)))
    return exponent * np.log(np.where(values > 0, values, ABSENT)) / scale


@function("ObsErrorModelStepwiseLinear", term=Term("a table"))
def _stepwise_linear(given: Options) -> Compute:
    along = variable(given, given.value("xvar"))
    given.value("xvals")
    written = [f"{float(word):g}" if is_number(word) else word for word in given.words("xvals")]
    unit = "m/s" if given.declared.space.kind == "amv" else "K"
    by = along.term.title + f" ({along.term.unit})" * bool(along.term.unit)
    knots = given.vector("xvals", "Levels", "place", range(1, len(written) + 1), along.term)
    sizes = given.vector("errors", "Error", by, written, Term("", unit), least=0, along=knots)
    if not _in_order(knots.default):
        raise Fault(
            given.node["xvals"].line, "xvals must be two or more, all rising or all falling"
        )
    scale = (
        variable(given, given.value("scale_factor_var")) if "scale_factor_var" in given else None
    )
    whole = "round_to_the_nearest_integer" in given

    def compute(reader: Reader) -> Any:
        x, y = reader.value(knots), reader.value(sizes)
        if not _in_order(x):
            raise Lacking("Its xvals are no longer in order.")
        values, order = reader.paired([along], ()), np.argsort(x)
        found = np.interp(values, x[order], y[order]).astype(np.float32)
        found = found * reader(scale)[0] if scale else found
        return np.floor(found + 0.5) if whole else found

    return compute


def _in_order(knots: Any) -> bool:
    return abs(np.sign(np.diff(knots)).sum()) == len(knots) - 1 > 0


@function("ObsErrorModelRamp", term=Term("a ramp"))
def _ramp(given: Options) -> Compute:
    along, channels = variable(given, given.value("xvar")), given.channels()
    by, entries = ("channel", channels) if channels else ("place", [1])
    labels = {"x0": "Ramp from", "x1": "Ramp to", "err0": "Error before", "err1": "Error after"}
    if "x2" in given and "err2" in given:
        labels |= {"x2": "Second ramp to", "err2": "Error after the second"}
    given.ignore("save", "err2")
    vectors = {name: given.vector(name, label, by, entries) for name, label in labels.items()}
    given.declared.errors = vectors["err0"] if channels else None

    def compute(reader: Reader) -> Any:
        own = {name: reader.value(one) for name, one in vectors.items()}
        at = {n: reader.by_channel(v, channels) if channels else v[0] for n, v in own.items()}
        x = reader.paired([along], channels)
        found = at["err0"] + 0 * x
        for n in range(len(at) // 2 - 1):
            x0, x1, e0, e1 = (at[f"{name}{m}"] for name in ("x", "err") for m in (n, n + 1))
            rising = np.where(x < x1, e0 + (e1 - e0) / (x1 - x0) * (x - x0), e1)
            found = np.where((x > at["x0"]) & (x >= x0), rising, found)
        return found

    return compute


@function("Velocity", term=SPEED)
def _velocity(given: Options) -> Compute:
    group = given.word("type", "ObsValue")
    given.ignore("channels")
    u = named(given, f"{group}/{given.word('eastward wind variable', 'windEastward')}")
    v = named(given, f"{group}/{given.word('northward wind variable', 'windNorthward')}")
    return lambda reader: _length(*reader(u, v))


def _length(u: Any, v: Any) -> Any:
    return np.sqrt(u * u + v * v)


def _winds(given: Options, modelled: bool = True) -> list[Variable]:
    groups = ["ObsValue", *([given.word("test_hofx", "HofX")] if modelled else [])]
    return [named(given, f"{group}/wind{to}ward") for group in groups for to in ("East", "North")]


def _is_calm(reader: Reader, least: Any, default: float, u: Any, v: Any) -> np.ndarray:
    limit = max(np.float32(1e-4), reader.value(least, default))
    return (np.abs(u) < limit) & (np.abs(v) < limit)


@function("WindDirAngleDiff", term=Term("direction O−B", "°", (0, 180, 1)), kind="amv")
def _direction_difference(given: Options) -> Compute:
    winds, least = _winds(given), given.number("minimum_uv", "Calm below", Term("", "m/s"))

    def compute(reader: Reader) -> np.ndarray:
        u, v, model_u, model_v = reader(*winds)
        apart = np.abs(
            np.degrees(np.arctan2(-u, -v).astype(float) - np.arctan2(-model_u, -model_v))
        )
        apart = np.minimum(apart, np.abs(apart - 360)).astype(np.float32)
        return np.where(_is_calm(reader, least, 0.5, u, v), np.float32(0), apart)

    return compute


@function("SatWindsLNVDCheck", term=Term("O−B over log speed", "", (0, 10, 0.1)), kind="amv")
def _log_normalised(given: Options) -> Compute:
    winds = _winds(given)

    def compute(reader: Reader) -> np.ndarray:
        u, v, model_u, model_v = reader(*winds)
        apart = _length(u - model_u, v - model_v)
        return np.where(u * u + v * v > 1.01, apart / np.log(_length(u, v)), apart)

    return compute


@function(
    "SatWindsErrnormCheck", term=Term("expected error over speed", "", (0, 3, 0.01)), kind="amv"
)
def _normalised_expected_error(given: Options) -> Compute:
    inputs = *_winds(given, False), named(given, "MetaData/expectedError")
    least = given.number("minimum_uv", "Calm below", Term("", "m/s"))

    def compute(reader: Reader) -> np.ndarray:
        u, v, confidence = (np.asarray(one, float) for one in reader(*inputs))
        speed, error = np.hypot(u, v), 10 - 0.1 * confidence
        found = np.where((speed > 0.1) | (error >= 0), error / speed, np.nan)
        return np.where(_is_calm(reader, least, 0, u, v), 0, found).astype(np.float32)

    return compute


@function("WindsSPDBCheck", term=Term("gross limit by type", "m/s"), kind="amv")
def _gross_limit(given: Options) -> Compute:
    name = given.word("variable")
    given.value("wndtype")
    if not all(word.isdecimal() for word in given.words("wndtype")):
        raise Fault(given.node["wndtype"].line, "wndtype must be a list of whole numbers")
    types = [int(word[:9]) for word in given.words("wndtype")]
    gross = given.vector("cgross", "Gross limit", "type", types, Term("", "×", (0, 8, 0.05)))
    least, most = (
        given.vector(f"error_{end}", f"Error {words}", "type", types, Term("", "m/s", (0, 30, 0.1)))
        for end, words in (("min", "at least"), ("max", "at most"))
    )
    error, kind = current_error(given, name), named(given, f"ObsType/{name}")
    inputs = *_winds(given), kind, named(given, "MetaData/pressure")

    def by_wind(reader: Reader) -> tuple[np.ndarray, ...]:
        """Each wind's place among the types, and the share of the limit for this component."""
        u, v, model_u, model_v, own, pressure = np.broadcast_arrays(*reader(*inputs))
        place, tighter = np.full(own.shape, len(types), np.uint32), np.zeros(own.shape, bool)
        for n, code in reversed(list(enumerate(types))):
            place[own == code] = n
        for code, (low, high) in _SLOW_BIASED.items():
            tighter |= (own == code) & ~((pressure <= low * 100) | (pressure >= high * 100))
        tighter &= _length(u, v) < _length(model_u, model_v)
        du, dv = u - model_u, v - model_v
        share = np.abs(du if kind.name == "windeastward" else dv) / _length(du, dv)
        share = np.where(tighter, np.float32(0.7), np.float32(1)) * share
        return place, np.where((place == len(types)) | (share == 0) | np.isnan(share), 1, share)

    fixed = cached(given, by_wind)

    def compute(reader: Reader) -> np.ndarray:
        (place, share), sigma = reader(fixed, error)
        rows = [
            np.append(reader.value(s), n) for s, n in ((gross, _NO_LIMIT), (least, 1), (most, 1))
        ]
        return _limit_by_type(
            place, share, read_only(np.broadcast_to(sigma, share.shape)), read_only(rows)
        )

    return compute


@kernel
def _limit_by_type(
    place: np.ndarray, share: np.ndarray, error: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    limit = np.empty(place.size, np.float32)
    for i in range(place.size):
        n = place[i]
        limit[i] = rows[0, n] * max(rows[1, n], min(error[i], rows[2, n])) * share[i]
    return limit


@function("ObsErrorFactorPressureCheck", term=Term("the model's top and bottom"), kind="amv")
def _pressure_check(given: Options) -> Compute:
    """As for winds that are placed by pressure, which all satellite winds are."""
    error = current_error(given, given.word("variable"))
    given.value("inflation factor")
    factor = given.number("inflation factor", "Error for each level below ground", Term("", "m/s"))
    given.ignore("adjusted_error_name", "geovar_sfc_geomz", "surface_obs")
    given.ignore("request_saturation_specific_humidity_geovals")
    inputs = named(given, "MetaData/pressure"), named(given, "GeoVaLs/air_pressure_at_surface")

    def levels(reader: Reader) -> tuple[np.ndarray, ...]:
        """How many levels each wind is below the ground, and whether it is above the top."""
        found = own_variable(reader.data.observations, "geovals", ["air_pressure"], levels=True)
        profile, lacks = found or (np.empty((0, 0)), True)
        lacks = lacks is True or profile.shape[1] < 2 or lacks
        reader.note(("GeoVaLs/air_pressure", Column(ABSENT, lacks)))
        own, ground = (_level(profile, np.broadcast_to(p, len(profile))) for p in reader(*inputs))
        return np.maximum(ground - own, 0), own > profile.shape[1]

    fixed = cached(given, levels)

    def compute(reader: Reader) -> np.ndarray:
        (below, above), sigma = reader(fixed, error)
        return np.where(above, _NO_LIMIT, (sigma + reader.value(factor) * below) / sigma)

    return compute


def _level(profile: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """A pressure's place among a profile's levels, from 1 at the lowest, in log pressure."""
    rows, count = np.arange(len(profile)), profile.shape[1]
    beneath = np.clip((profile > pressure[:, None]).sum(axis=1) - 1, 0, count - 2)
    top_first = profile[:, 0] < profile[:, -1]
    lower, upper = (
        np.log(profile[rows, np.where(top_first, count - 1 - k, k)]) for k in (beneath, beneath + 1)
    )
    return (1 + beneath + (np.log(pressure) - lower) / (upper - lower)).astype(np.float32)
