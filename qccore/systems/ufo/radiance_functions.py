"""UFO's functions for radiances. Cloud and water temperature are found by GSI's kernels."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qccore.engine.describing import lacking
from qccore.engine.quantities import Inputs, quantity
from qccore.kernels import read_only
from qccore.profile import Setting
from qccore.radiances import quantities as radiance
from qccore.radiances.profiles import CLEAR, profiles, sum_levels, views_at_once
from qccore.radiances.quantities import LAND, SEA, column, table
from qccore.systems.gsi.infrared import cloud, nsst, surface
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.functions import current_error
from qccore.systems.ufo.options import Options, Unsupported
from qccore.systems.ufo.sources import ABSENT, Column
from qccore.systems.ufo.variables import Compute, Reader, Variable, function, named, variable
from qccore.systems.ufo.wording import Term

_NAME = "brightnessTemperature"
_TAU = "transmittance|layer_optical_depth"
_SURFACES = ("sea", "land", "ice", "snow", "mixed")
_JEDI_NAMES = {
    _TAU: "ObsDiag/transmittances_of_atmosphere_layer",
    "jacobian_temperature": "ObsDiag/brightness_temperature_jacobian_air_temperature",
    "jacobian_humidity": "ObsDiag/brightness_temperature_jacobian_humidity_mixing_ratio",
    "temperature": "GeoVaLs/air_temperature",
    "pressure": "GeoVaLs/air_pressure",
    "tropopause_pressure": "GeoVaLs/tropopause_pressure",
    "skin_temperature": "GeoVaLs/average_surface_temperature_within_field_of_view",
    "surface_type": "GeoVaLs/water_area_fraction",
}
_ONE = np.float32(1)


def _blocks(data: Inputs) -> Iterator[Inputs]:
    total, size = data.shape[0], max(1, views_at_once(data))
    for start in range(0, total, size):
        data.progress(start, total, "Reading profiles")
        yield data.part(slice(start, min(start + size, total)))


@quantity()
def _ends(data: Inputs) -> np.ndarray:
    """τ at the surface and at the top, and the sums of the temperature and humidity Jacobians."""
    found = np.empty((4, *data.shape), np.float32)
    for block in _blocks(data):
        own, part = block[profiles], found[:, block.rows]
        part[0], part[1] = own.transmittance[..., 0], own.transmittance[..., -1]
        sum_levels(own.jacobian_temperature, part[2])
        sum_levels(own.jacobian_humidity, part[3])
    return found


def _require(reader: Reader, *needs: str) -> None:
    absent = (need for need in needs if lacking(reader.data, (need,)))
    reader.note(*((_JEDI_NAMES[need], Column(ABSENT, True)) for need in absent))


def _known(reader: Reader, need: str, values: np.ndarray, unknown: Any = None) -> np.ndarray:
    """Values from satqc's own columns, in which a gap is a lack of input."""
    unknown = np.isnan(values) if unknown is None else unknown
    reader.note((f"{_JEDI_NAMES[need]} for some", Column(ABSENT, bool(unknown.any()) and unknown)))
    return values


def _transmittance(reader: Reader, end: int) -> np.ndarray:
    _require(reader, _TAU)
    return _known(reader, _TAU, reader.data[_ends][end])


def _surface(reader: Reader) -> np.ndarray:
    _require(reader, "surface_type")
    code = reader.data[radiance.surface]
    return _known(reader, "surface_type", code, code < 0)


class _Channels:
    """A function's `channels`, and its vectors along them."""

    def __init__(self, given: Options, *groups: str) -> None:
        given.value("channels")
        given.declared.groups.update(groups)
        self.given, self.numbers = given, given.channels()

    def vector(self, name: str, label: str, term: Term, **rules: Any) -> Any:
        setting = self.given.vector(name, label, "channel", self.numbers, term, **rules)
        return lambda reader: reader.by_channel(reader.value(setting), self.numbers)

    def use(self) -> Any:
        return self.vector("use_flag", "Use flag", Term("", "", (-2, 4, 1)), whole=True)

    def detection(self) -> Any:
        return self.vector(
            "use_flag_clddet", "Cloud and surface flag", Term("", "", (-1, 63, 1)), whole=True
        )

    def original_error(self) -> Any:
        """UFO takes each channel's from the first location."""
        if "error parameter vector" in self.given:
            return self.vector("error parameter vector", "Original error", Term("", "K"), least=0)
        own = named(self.given, f"ObsError/{_NAME}")

        def first(reader: Reader) -> np.ndarray:
            values = np.broadcast_to(reader(own)[0], reader.data.shape)
            usable = ~np.isnan(values) & reader.data[reader.space.rows]
            return (
                np.take_along_axis(values, usable.argmax(axis=0)[None], 0)
                if len(values)
                else values
            )

        return first

    def departure(self) -> tuple[Variable, Variable]:
        self.given.ignore("test_bias")
        groups = "ObsValue", self.given.word("test_hofx", "HofX")
        return named(self.given, f"{groups[0]}/{_NAME}"), named(self.given, f"{groups[1]}/{_NAME}")


def _by_surface(given: Options, name: str) -> Setting:
    label, unit = ("Skin error", "K") if name == "obserr_dtempf" else ("Emissivity error", "")
    return given.vector(name, label, "surface", _SURFACES, Term("", unit), least=0)


def _jacobian(given: Options, of: str = "skin_temperature_at_surface") -> Variable:
    return named(given, f"ObsDiag/brightness_temperature_jacobian_{of}")


def _instrument(given: Options) -> str:
    return given.word("sensor").partition("_")[0]


@function("ChannelUseflagCheckRad", term=Term("channel not in use", is_test=True), kind="radiance")
def _use_flags(given: Options) -> Compute:
    use, passive_too = _Channels(given).use(), given.switch("use passive_bc")
    return lambda reader: np.where(passive_too & (use(reader) == -1), _ONE, use(reader))


@function(
    "InterChannelConsistencyCheck",
    term=Term("a higher channel rejected", is_test=True),
    kind="radiance",
)
def _inter_channel(given: Options) -> Compute:
    channels, name = _Channels(given, "obsdiag"), _instrument(given)
    use, passive_too = channels.use(), given.switch("use passive_bc")
    current_error(given, _NAME)
    count = {"atms": 7, "amsub": 5, "mhs": 5, "hsb": 4, "msu": 4}.get(name, 6)
    windows = {"amsua": (15,), "atms": (16, 17, 18)}.get(name, ())

    def compute(reader: Reader) -> np.ndarray:
        # As in UFO, channels count by their places in the list.
        columns, flags = reader.columns(channels.numbers), use(reader)
        out = ~reader.passing() & ((flags >= 1) | (passive_too & (flags >= -1)))
        below = np.zeros((len(out), 1), int)
        for place in range(3 if windows else 1, min(count, len(columns))):
            if columns[place] >= 0:
                below[out[:, columns[place]]] = count if name in ("amsub", "hsb", "mhs") else place
        places = reader.by_channel(np.arange(1, len(columns) + 1), channels.numbers)
        return ((places <= below) | ((below > 0) & np.isin(places, windows))).astype(np.float32)

    return compute


@function(
    "SurfTypeCheckRad", term=Term("surface excluded for the channel", is_test=True), kind="radiance"
)
def _surface_type(given: Options) -> Compute:
    channels = _Channels(given, "geovals")
    use, detection = channels.use(), channels.detection()
    current_error(given, _NAME)

    def compute(reader: Reader) -> np.ndarray:
        flags = np.where((use(reader) >= 1) & (detection(reader) >= 2), detection(reader), 0)
        bits = np.array([32, 2, 16, 4, 8, 0])[_surface(reader)]
        return (flags.astype(int) & bits != 0).astype(np.float32)

    return compute


@function("ObsErrorFactorLatRad", term=Term("the tropics"))
def _tropics(given: Options) -> Compute:
    lat, parts = named(given, "MetaData/latitude"), ("latitude", "factor", "slope", "offset")
    numbers = given.vector("latitude_parameters", "Tropics", "parameter", parts)

    def compute(reader: Reader) -> np.ndarray:
        (end, factor, slope, offset), size = reader.value(numbers), np.abs(reader(lat)[0])
        return np.where(size < end, 1 / np.sqrt(factor * (size * slope + offset)), _ONE)

    return compute


@function("ObsErrorFactorWavenumIR", term=Term("sunlight on water"), kind="radiance")
def _sunlight(given: Options) -> Compute:
    _Channels(given, "obsdiag")
    inputs = named(given, "GeoVaLs/water_area_fraction"), named(given, "MetaData/solarZenithAngle")

    def compute(reader: Reader) -> np.ndarray:
        tau, (water, sun) = _transmittance(reader, 0), reader(*inputs)
        excess = reader.data[radiance.wavenumber] - 2000
        lit = (water > 0) & (sun <= 89) & (excess > 0) & (excess <= 400)
        left = 1 - excess * tau * np.maximum(np.cos(np.radians(sun)), 0) / 400
        return np.where(lit, 1 / np.sqrt(left), _ONE)

    return compute


@function("ObsErrorFactorTopoRad", term=Term("high ground"), kind="radiance")
def _topography(given: Options) -> Compute:
    channels, name = _Channels(given, "obsdiag"), _instrument(given)
    ground = named(given, "GeoVaLs/geopotential_height_at_surface")
    current_error(given, _NAME)
    if name not in ("amsua", "atms", "mhs", "iasi", "cris-fsr", "cris", "airs", "avhrr3", "seviri"):
        raise Unsupported(given.node["sensor"].line, f"UFO has no topography rule for {name[:40]}")

    def compute(reader: Reader) -> np.ndarray:
        [height] = reader(ground)
        if name not in ("amsua", "atms", "mhs"):
            left = 1 - (1 - (2000 / height) ** 4) * _transmittance(reader, 0)
            return np.where(height > 2000, 1 / np.sqrt(left), _ONE)
        places = reader.by_channel(np.arange(1, len(channels.numbers) + 1), channels.numbers)
        last, window = {"amsua": (6, 15), "atms": (7, 16)}.get(name, (0, 0))
        low = (places <= last) | (places >= window)
        start = np.select([low, places == last + 1], [2000, 4000], np.inf).astype(np.float32)
        return np.where(height > start, np.sqrt(height / start), _ONE)

    return compute


@function("ObsErrorFactorTransmitTopRad", term=Term("the air above the model"), kind="radiance")
def _model_top(given: Options) -> Compute:
    _Channels(given, "obsdiag")
    return lambda reader: 1 / np.sqrt(np.abs(_transmittance(reader, 1)) + np.finfo(np.float32).eps)


@function("ObsErrorFactorSurfJacobianRad", term=Term("surface errors"), kind="radiance")
def _surface_errors(given: Options) -> Compute:
    channels, name = _Channels(given), _instrument(given)
    skin, emissivity = (_by_surface(given, f"obserr_{one}") for one in ("dtempf", "demisf"))
    inputs = [_jacobian(given), _jacobian(given, "surface_emissivity"), current_error(given, _NAME)]
    water = named(given, f"{given.word('test_biasterm', 'ObsBiasTerm')}/cloudWaterContent")
    cloudy = {"amsua": (1, 2, 3, 4, 5, 15), "atms": (1, 2, 3, 4, 5, 6, 16)}.get(name, ())
    cloudy = cloudy if given.switch("use_biasterm") else ()

    def compute(reader: Reader) -> np.ndarray:
        (of_skin, of_emissivity, sigma), under = reader(*inputs), _surface(reader)
        size = reader.value(skin)[under] * np.abs(of_skin)
        term = (size + reader.value(emissivity)[under] * np.abs(of_emissivity)) ** 2
        if cloudy:
            places = reader.by_channel(np.arange(1, len(channels.numbers) + 1), channels.numbers)
            term = term + np.where(np.isin(places, cloudy), 0.2 * reader(water)[0] ** 2, 0)
        return np.where(term > 0, np.sqrt(1 + term / sigma**2), _ONE)

    return compute


@function("ObsErrorBoundIR", term=Term("bound", "K"), kind="radiance")
def _bound(given: Options) -> Compute:
    channels = _Channels(given)
    most = channels.vector("obserr_bound_max", "Largest O−B", Term("", "K"), least=0)
    factors = [
        variable(given, given.value(f"obserr_bound_{n}")) for n in ("latitude", "transmittop")
    ]
    original = channels.original_error()
    current_error(given, _NAME)
    if factors[1].size not in (1, len(channels.numbers)):
        raise Fault(
            given.node.line, "obserr_bound_transmittop has other channels than its function"
        )

    def compute(reader: Reader) -> np.ndarray:
        tropics, top = reader(*factors)
        return np.fmin(3 * original(reader) / tropics**2 / top**2, most(reader))

    return compute


def _weights(reader: Reader, error: Any) -> np.ndarray:
    return read_only(np.where(reader.passing() & (error > 0), 1 / np.square(error), 0))


@function(
    "CloudDetectMinResidualIR",
    term=Term("cloud, or a wrong skin temperature", is_test=True),
    kind="radiance",
)
def _cloud(given: Options) -> Compute:
    channels = _Channels(given, "obsdiag")
    use, detection, original = channels.use(), channels.detection(), channels.original_error()
    skin_errors = _by_surface(given, "obserr_dtempf")
    given.ignore("obserr_demisf")
    inputs = *channels.departure(), _jacobian(given), current_error(given, _NAME)
    needs = _TAU, "jacobian_temperature", "pressure", "temperature", "tropopause_pressure"

    def compute(reader: Reader) -> np.ndarray:
        _require(reader, *needs, "skin_temperature")
        observed, modelled, jacobian, error = reader(*inputs)
        data, under = reader.data, _surface(reader)
        weight, flags = _weights(reader, error), detection(reader)[0]
        detects, active = read_only((flags > 0) & (flags % 2 == 1), bool), ~(use(reader)[0] < 0)
        seen = table(data, observed - modelled), table(data, jacobian)
        tau, level = np.empty(data.shape, np.float32), np.empty((data.shape[0], 1), np.int16)
        for block in _blocks(data):
            own = (one[block.rows] for one in (weight, *seen))
            found = cloud.search(block, np.float32(0.75), detects, read_only(active, bool), *own)
            tau[block.rows], level[block.rows, 0] = found.cloud_transmittance, found.cloud_level
        # With no channel to detect by, UFO takes a view to be clear.
        blind = ~(weight[:, detects] > 0).any(axis=1, keepdims=True)
        clear, shift = (level == CLEAR) | blind, np.zeros(level.shape)
        _known(reader, "jacobian_temperature", tau, np.isnan(tau) & ~clear)
        surface.skin_errors(np.flatnonzero(clear), weight, detects, *seen, np.float32(-1e30), shift)
        most = np.where(under == SEA, 3, reader.value(skin_errors)[under])
        effect = np.abs(np.where(shift > 1, np.minimum(shift, most), 0) * jacobian)
        wrong = clear & (effect > np.maximum(0.05 * original(reader), 0.02))
        return np.select([~clear & (tau > 0.02), wrong], [1, 2]).astype(np.float32)

    return compute


@function(
    "NearSSTRetCheckIR", term=Term("water temperature too far off", is_test=True), kind="radiance"
)
def _water_temperature(given: Options) -> Compute:
    channels = _Channels(given, "obsdiag")
    use, original = channels.use(), channels.original_error()
    given.ignore("obserr_demisf", "obserr_dtempf")
    inputs = *channels.departure(), _jacobian(given), current_error(given, _NAME)
    names = "GeoVaLs/water_area_fraction", "GeoVaLs/skin_temperature_at_surface_where_sea"
    around = [named(given, name) for name in (*names, "MetaData/solarZenithAngle")]

    def compute(reader: Reader) -> np.ndarray:
        _require(reader, "jacobian_temperature", "jacobian_humidity")
        data = reader.data
        observed, modelled, jacobian, error, water, warmth, sun = reader(*inputs, *around)
        weight, active = _weights(reader, error), read_only(use(reader)[0] >= 1, bool)
        sunlit = (sun <= 89) & (data[radiance.wavenumber] > 2400)
        under = column(data, np.where(water >= 0.99, SEA, LAND), np.int8), column(data, warmth)
        tables = (table(data, one) for one in (observed - modelled, jacobian, *data[_ends][2:]))
        found = np.full((2, data.shape[0]), ABSENT)
        nsst.retrieve(
            nsst.Limits._make(np.float32(one.default) for one in nsst.LIMITS),
            *(read_only(np.where(sunlit, 0, weight)), active, *under, *tables),
            *(read_only(original(reader)), found, *np.zeros((2, *data.shape), bool)),
        )
        increment, mean = found[..., None]
        limit = 0.85 * 0.5 ** (((jacobian - mean) / (1 - mean)) ** 3)
        return (active & (weight > 0) & (jacobian > 0.2) & (np.abs(increment) > limit)).astype(
            np.float32
        )

    return compute
