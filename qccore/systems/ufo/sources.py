"""Where `Group/name` comes from: an IODA file's own variable, or else one of satqc's columns."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.masks import negated
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.radiances import quantities as radiance
from qccore.readers.centres.netcdf import plain
from qccore.readers.ioda.variables import own_variable
from qccore.winds import gsi_types
from qccore.winds import quantities as wind

ABSENT = np.float32("nan")
_LIGHT = 299_792_458
_RENAMED = (
    "windEastward eastward_wind",
    "windNorthward northward_wind",
    "dateTime time",
    "surface_pressure air_pressure_at_surface surface_air_pressure",
    "tropopause_pressure air_pressure_at_tropopause",
    "surface_geopotential_height geopotential_height_at_surface",
    "surface_temperature_where_sea skin_temperature_at_surface_where_sea",
    "brightness_temperature_jacobian_surface_temperature "
    "brightness_temperature_jacobian_skin_temperature_at_surface",
    "qiWithoutForecast qualityInformationWithoutForecast percentConfidenceWithoutForecast",
    "qiWithForecast qualityInformationWithForecast percentConfidenceWithForecast",
    "pressure air_pressure",
)
"""What JEDI has called one thing over the years. The first stands for all."""
_SPELLINGS = {plain(name): names.split() for names in _RENAMED for name in names.split()}
_BACKGROUNDS = ("hofx", "hofx0", "ombg", "gsihofxbc", "gsihofx")
_DERIVED_ON_READING = ("obsvalue", "geovals", "obsdiag")


class Column(NamedTuple):
    """Values that broadcast to the verdict's shape, NaN where they are missing."""

    values: Any
    lacks: Mask = False
    """Where they are not missing but unknown: the data have no such variable."""
    why: tuple[str, ...] = ()
    """Sentences on that, where the variable's name does not say it all."""
    approximate: bool = False


def canonical(name: str) -> str:
    """The one spelling of a variable's name."""
    return plain(_SPELLINGS.get(plain(name), [name])[0])


@cache
def stored(group: str, name: str) -> Quantity:
    """A variable as a `Column`, by its plain group and canonical name. Filters may assign it."""

    def read(data: Inputs) -> Column:
        values, lacks = _own(data, group, name)
        final = lacks is False or (values is not None and group not in _DERIVED_ON_READING)
        if final or (other := _mapped(data, group, name)) is None:
            return Column(ABSENT if values is None else values, lacks)
        return Column(other if lacks is True else np.where(lacks, other, values))

    return Quantity(f"{group}/{name}", read, keep=1)


def _own(data: Inputs, group: str, name: str) -> tuple[Any, Mask]:
    """The values are None unless the data come from IODA files."""
    spellings = _SPELLINGS.get(name, [name])
    if name == "datetime" or (group == "hofx" and "background_kind" in data):  # --background
        return None, True
    groups = {"hofx": _BACKGROUNDS, "obsbiasdata": ("obsbias", "obsbias0")}.get(group, (group,))
    values, lacks = None, True
    for one in groups:
        if (found := own_variable(data.observations, one, spellings)) is None:
            return None, True
        new, absent = found
        if one == "ombg" and absent is not True:
            new = data[stored("obsvalue", name)].values - new
        if group == "hofx" and data.kind.name == "radiance":
            new = np.where(new > 0, new, ABSENT)  # Converted from GSI, 0 K stands for none.
        values = new if lacks is True else np.where(lacks, new, values)
        lacks = absent if lacks is True else lacks & absent
        if not np.any(lacks):
            return values, False
    return values, bool(np.all(lacks)) or lacks


def _mapped(data: Inputs, group: str, name: str) -> np.ndarray | None:
    table = _OF_WINDS if data.kind.name == "amv" else _OF_RADIANCES
    key = f"{group}/{name}" if group in ("metadata", "geovals", "obsdiag", "obsvalue") else group
    if name not in ("windeastward", "windnorthward", "brightnesstemperature") and "/" not in key:
        return None
    if (source := table.get(f"{group}/{name}", table.get(key))) is None:
        return None
    values = np.asarray(_column(data, source) if isinstance(source, str) else source(data))
    if values.dtype.kind == "i":
        values = np.where(values >= 0, values, ABSENT)
    if values.size and np.isnan(values).all() and group != "obsvalue":
        return None
    return values if name == "datetime" else values.astype(np.float32, copy=False)


def _column(data: Inputs, name: str) -> np.ndarray:
    if data.kind.name == "amv":
        return wind.columns(data).column(name)
    dims = data.observations[name].dims if name in data else ()
    return radiance.views(data, name) if dims == ("fov",) else radiance.read(data, name)


def _pascals(name: str) -> Callable[[Inputs], np.ndarray]:
    """Rounded, so that 399.01 hPa in 32 bits is on a limit of 39901."""
    return lambda data: np.round(_column(data, name).astype(float) * 100, 2)


def _seconds(data: Inputs) -> np.ndarray:
    if "time" not in data:
        return np.full(1, ABSENT)
    seconds = (data.observations["time"].values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return seconds.reshape(-1, *[1] * (len(data.shape) - 1))


def _channel_error(data: Inputs) -> np.ndarray:
    own = _column(data, "observation_error")
    return np.where(negated(np.isnan(own)), own, _column(data, "channel_error"))


def _table(sources: dict[str, Any]) -> dict[str, Any]:
    """A key with no name stands for the simulated variables' group."""
    common = {
        "MetaData/latitude": "lat",
        "MetaData/longitude": lambda data: _column(data, "lon").astype(float) % 360,
        "MetaData/dateTime": _seconds,
        "MetaData/satelliteZenithAngle": "zenith",
        "MetaData/sensorZenithAngle": "zenith",
        "GeoVaLs/tropopause_pressure": _pascals("tropopause_pressure"),
        "GsiFinalObsError": "final_error",
    }
    return {plain(name): source for name, source in (common | sources).items()}


_OF_WINDS = _table(
    {
        "MetaData/pressure": _pascals("pressure"),
        "MetaData/satelliteIdentifier": lambda data: data[wind.satellite],
        "MetaData/dataProviderOrigin": "producer",
        "MetaData/windComputationMethod": "method",
        "MetaData/sensorCentralFrequency": lambda data: _LIGHT * 1e6 / data[wind.wavelength],
        "MetaData/qiWithForecast": "qi1",
        "MetaData/qiWithoutForecast": "qi2",
        "MetaData/qiRecursiveFilterFunction": "rff",
        "MetaData/expectedError": "expected_error",
        "MetaData/coefficientOfVariation": "variation",
        "GeoVaLs/surface_pressure": _pascals("surface_pressure"),
        "ObsValue/windEastward": lambda data: wind.columns(data).observed()[0],
        "ObsValue/windNorthward": lambda data: wind.columns(data).observed()[1],
        "ObsValue/windSpeed": "speed",
        "ObsValue/windDirection": "direction",
        "HofX/windEastward": "u_background",
        "HofX/windNorthward": "v_background",
        "ObsType": lambda data: data[gsi_types.gsi_type],
        "ObsError": "input_error",
        "GsiAdjustObsError": "adjusted_error",
        "PreQC": "quality_mark",
    }
)
_OF_RADIANCES = _table(
    {
        "MetaData/satelliteIdentifier": lambda data: data[radiance.satellite],
        "MetaData/solarZenithAngle": "solar_zenith",
        "MetaData/sensorScanPosition": lambda data: data[radiance.scan_position],
        "MetaData/fieldOfViewNumber": lambda data: data[radiance.detector],
        "MetaData/heightOfSurface": "surface_height",
        "MetaData/sensorChannelNumber": lambda data: data[radiance.channel],
        "MetaData/sensorCentralWavenumber": lambda data: data[radiance.wavenumber] * 100,
        "GeoVaLs/water_area_fraction": lambda data: data[radiance.sea_fraction],
        "GeoVaLs/land_area_fraction": "land_fraction",
        "GeoVaLs/ice_area_fraction": "ice_fraction",
        "GeoVaLs/surface_geopotential_height": "surface_height",
        "GeoVaLs/surface_temperature_where_sea": "water_temperature",
        "GeoVaLs/average_surface_temperature_within_field_of_view": "skin_temperature",
        "ObsDiag/brightness_temperature_jacobian_surface_temperature": "jacobian_skin",
        "ObsDiag/brightness_temperature_jacobian_surface_emissivity": "jacobian_emissivity",
        "ObsValue/brightnessTemperature": lambda data: data[radiance.brightness_temperature],
        "HofX": lambda data: data[radiance.brightness_temperature] - data[radiance.departure],
        "ObsBiasData": "bias_correction",
        "ObsError": _channel_error,
    }
)
