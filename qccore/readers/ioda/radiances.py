"""Radiances from an IODA file: a (location, channel) table, or one variable for each channel."""

import re
from functools import partial

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.errors import InputError
from qccore.observations import ORIGIN
from qccore.radiances.planck import brightness_temperature
from qccore.readers.centres import gsi_codes
from qccore.readers.centres.datasets import Columns, radiance_dataset
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.predictors import predictors
from qccore.readers.centres.spectrum import check_channels, least_errors, spectrum
from qccore.readers.centres.values import label, real
from qccore.readers.columns import as_codes, first_present, minus
from qccore.readers.contract import MAX_RADIANCES, Source, refuse_above
from qccore.readers.ioda import profiles
from qccore.readers.ioda.layout import Group, Ioda

_NAME = "brightnessTemperature"
_RADIANCE = ("ObsValue/radiance", "ObsValue/spectralRadiance")
_RADIANCE_UNITS = {"W per cm⁻¹": 1, "W per m⁻¹": 100, "mW per cm⁻¹": 1e-3}
"""Per m² and steradian, and their factors to the first. Files label all three alike."""
_TYPICAL_KELVIN = 255
_HIGHEST_GROUND = 9000
_OF_VIEWS = {
    "zenith": ("sensorZenithAngle", "satelliteZenithAngle", "sat_zenith_angle"),
    "solar_zenith": ("solarZenithAngle", "sol_zenith_angle"),
    "scan_position": ("sensorScanPosition", "scan_position", "fieldOfRegardNumber"),
    "scan_line": ("scanLineNumber",),
    "surface_height": ("heightOfSurface", "height_above_mean_sea_level"),
}
_RETRIEVED = {
    "liquid_water": "cloudWaterRetrievedFromObservation",
    "scattering_index": "scatteringIndexRetrievedFromObservation",
}
_WITH_FORMULAS = ("amsua", "amsub", "mhs")
_FREQUENCY = ("sensorCentralFrequency", "sensor_band_central_radiation_frequency")
_WAVENUMBER = ("sensorCentralWavenumber", "sensor_band_central_radiation_wavenumber")
_SATINFO = "Name GSI's satinfo file in radiance.satinfo."
_NO_USE_FLAGS = (
    "The file does not say which channels GSI only monitors, so every channel is taken as "
    f"active. {_SATINFO}"
)
_FOLDED = "ObsError runs along the views instead of the channels, as JCSDA's converter leaves it"


def is_radiance(ioda: Ioda) -> bool:
    """Whether the file holds radiances or, if it is empty, is named for them."""
    if ioda.count or ioda.observed():
        names = ("obsvalue/brightnesstemperature", "derivedobsvalue/brightnesstemperature")
        found = any(key.startswith(names) for key in ioda.file.variables)
        return found or ioda.file.find(*_RADIANCE) is not None
    sensor = gsi_codes.sensor(ioda.file.path, ioda.file.attribute("sensor"), "")
    return sensor["instrument"] in instruments.known_instruments() and not re.search(
        "satw|amv", ioda.file.path.name.lower()
    )


def read_radiances(ioda: Ioda, source: Source) -> list[xr.Dataset]:
    """One Dataset for each satellite in the file."""
    file = ioda.file
    sensor = gsi_codes.sensor(
        source.path,
        file.attribute("sensor", "sensorCommonName", "instrument"),
        file.attribute("satellite", "platform", "platformCommonName"),
    )
    key = str(sensor["instrument"])
    channels, listed = channels_of(file, key)
    refuse_above(ioda.count * len(channels), MAX_RADIANCES, "radiances")
    table = partial(_table, file, ioda.count, channels)

    def of_channel(*names: str) -> np.ndarray | None:
        spelt = [f"{group}/{name}" for name in names for group in ("MetaData", "VarMetaData")]
        values = file.numbers((len(listed),), *spelt, below=1e16, dtype=float)
        if values is None or not np.isin(channels, listed).all():
            return None
        order = np.argsort(listed)
        return values[order[np.searchsorted(listed, channels, sorter=order)]]

    use = of_channel("gsi_use_flag", "use_flag", "channel_use")
    channel_error = of_channel("ObsError", "channel_error")
    errors = _input_errors(ioda, table, channel_error)
    per_channel, infrared = spectrum(
        key,
        of_channel(*_FREQUENCY),
        of_channel(*_WAVENUMBER),
        use,
        first_present(channel_error, least_errors(errors)),
    )
    observed = first_present(table("DerivedObsValue"), table("ObsValue"))
    if not ioda.count:
        observed = np.empty((0, len(channels)), np.float32)
    elif observed is None:
        observed = _from_radiances(ioda, sensor, channels, per_channel.get("wavenumber"))
    decided, stored_by = ioda.decision(table)
    if stored_by == "gsi":
        decided |= _gsi_decisions(decided["stored_kept"], table("PreQC"), use)
    if ioda.from_gsi and use is None and ioda.count:
        file.notices.append(_NO_USE_FLAGS)
    columns: Columns = {
        **ioda.places(),
        **{name: ioda.meta(*names) for name, names in _OF_VIEWS.items()},
        **_retrieved(ioda, key),
        **decided,
        **predictors([name for name in file.handle.groups if name.endswith("Predictor")], table),
        "brightness_temperature": observed,
        "departure": ioda.departure(partial(_simulated, table), observed),
        "departure_analysis": table("oman"),
        "bias_correction": _bias_correction(file, table),
        "observation_error": errors,
    }
    # Some producers' `height` is the satellite's.
    if (height := ioda.meta("height")) is not None and not np.any(height > _HIGHEST_GROUND):
        columns["surface_height"] = first_present(columns["surface_height"], height)
    if key == "cris":
        columns["detector"] = ioda.meta("fieldOfViewNumber")
    if infrared:
        per_channel["max_departure"] = of_channel("obserr_bound_max", "max_departure")
        if (detecting := of_channel("use_flag_clddet", "cloud_detection_use")) is not None:
            per_channel["cloud_detection_use"] = detecting > 0
    extra = profiles.read_twins(source, columns, channels, infrared)
    columns |= {name: values for name, values in extra.items() if values is not None}
    datasets = []
    for satellite, views in _satellites(ioda, int(sensor["satellite"])):
        own = sensor | {"satellite": satellite}
        chosen = {name: one[views] for name, one in columns.items() if one is not None}
        chosen[ORIGIN] = xr.Variable("fov", np.arange(ioda.count)[views])
        attrs = {**own, "stream": gsi_codes.stream("ioda", own), "stored_by": stored_by}
        datasets.append(radiance_dataset(channels, chosen, per_channel, **attrs))
    return datasets


def _from_radiances(
    ioda: Ioda, sensor: dict[str, str | int], channels: np.ndarray, stated: np.ndarray | None
) -> np.ndarray:
    """Brightness temperatures from radiances, in whichever unit makes them the Earth's."""
    radiance = ioda.file.numbers((ioda.count, len(channels)), *_RADIANCE)
    if radiance is None:
        raise InputError("its brightness temperatures cannot be read")
    resolution = str(sensor.get("resolution", "")) or None
    known = instruments.wavenumbers(str(sensor["instrument"]), channels.astype(int), resolution)
    wavenumber = known if stated is None else np.where(np.isnan(stated), known, stated)
    if np.isnan(wavenumber).all():
        raise InputError("has radiances, and no MetaData/sensorCentralWavenumber to convert them")
    sample = radiance[:: 1 + ioda.count // 100]

    def distance(unit: str) -> float:
        kelvin = brightness_temperature(sample * _RADIANCE_UNITS[unit], wavenumber)
        kelvin = kelvin[np.isfinite(kelvin)]
        return abs(np.log(np.median(kelvin) / _TYPICAL_KELVIN)) if kelvin.size else 0

    unit = min(_RADIANCE_UNITS, key=distance)
    ioda.file.notices.append(
        f"The brightness temperatures are from the file's radiances, taken as {unit} "
        "for each m² and steradian."
    )
    for block in np.array_split(radiance, 1 + radiance.size // 1_000_000):
        block[:] = brightness_temperature(block * _RADIANCE_UNITS[unit], wavenumber)
    return radiance


def _input_errors(ioda: Ioda, table: Group, of_channels: np.ndarray | None) -> np.ndarray | None:
    """The error of each view and channel before QC.

    From NOAA's diagnostics, JCSDA's converter repeats each channel's error once for every view, and
    then folds that list into rows: so the errors change along the views, not the channels.
    """
    errors = first_present(table("GsiInputObsError"), table("DerivedObsError"), table("ObsError"))
    if errors is None or np.isnan(errors).all():
        shape = (ioda.count, -1 if of_channels is None else len(of_channels))
        return None if of_channels is None else np.broadcast_to(of_channels, shape)
    if not ioda.from_gsi or errors.shape[1] < 2:
        return errors
    unfolded, along_views = errors.reshape(errors.shape[::-1]), np.any(np.ptp(errors, axis=0) > 0)
    if along_views and not np.any(np.ptp(unfolded, axis=1) != 0):
        ioda.file.notices.append(f"{_FOLDED}: it is put back in order.")
        return np.broadcast_to(unfolded[:, 0], errors.shape)
    if np.mean(np.ptp(errors, axis=1) == 0) > 0.5:  # Some of such a file's views.
        if of_channels is not None:
            return np.broadcast_to(of_channels, errors.shape)
        if along_views:
            ioda.file.notices.append(f"{_FOLDED}, so it is not used. {_SATINFO}")
            return None
    return errors


def _bias_correction(file: File, table: Group) -> np.ndarray | None:
    """What is added to the background."""
    if (own := first_present(table("ObsBias"), table("ObsBias0"))) is not None:
        return own
    difference = minus(_simulated(table, "GsiHofXBc"), _simulated(table, "GsiHofX"))
    if difference is None and (difference := table("GsiBc")) is not None:
        file.notices.append("The bias correction is GsiBc, whose sign depends on GSI's version.")
    return difference


def _gsi_decisions(kept: np.ndarray, mark: np.ndarray | None, use: np.ndarray | None) -> Columns:
    """GSI's decisions and reasons. The converter marks a passive channel's good values as used."""
    passive = np.zeros(kept.shape[1], bool) if use is None else use < 1
    kept = np.where(passive & (kept == 1), 0, kept)
    mark = np.full(kept.shape, np.nan) if mark is None else mark
    return {"stored_kept": kept, "stored_reason": gsi_codes.radiance_reasons(kept, mark, passive)}


def channels_of(file: File, instrument: str) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the channels observed, and of those that the file's metadata describe."""
    lists = (
        "MetaData/sensorChannelNumber",
        "MetaData/sensor_channel",
        "VarMetaData/sensor_channel",
    )
    found = [one for name in (*lists, "Channel", "nchans") if (one := file.find(name)) is not None]
    variable = next((one for one in found if one.ndim == 1), None)
    listed = None if variable is None else real(variable, variable.shape)
    names = (re.fullmatch(r"obsvalue/brightnesstemperature([0-9]{1,5})", n) for n in file.variables)
    channels = np.array(sorted(int(name[1]) for name in names if name), float)
    if file.find(f"ObsValue/{_NAME}", f"DerivedObsValue/{_NAME}", *_RADIANCE) is not None:
        if listed is None:
            raise InputError("has no variable Channel, to number its channels")
        channels = listed
    check_channels(channels, instrument, "" if variable is None else label(variable))
    return channels, channels if listed is None else listed


def _table(file: File, count: int, channels: np.ndarray, group: str) -> np.ndarray | None:
    """One group's values for each location and channel."""
    if file.find(f"{group}/{_NAME}") is not None:
        return file.numbers((count, len(channels)), f"{group}/{_NAME}")
    return profiles.by_channel(file, (f"{group}/{_NAME}",), channels, (count,))


def _simulated(table: Group, group: str) -> np.ndarray | None:
    """As `table`, but a simulated temperature of 0 K stands for none."""
    values = table(group)
    return values if values is None or group == "ombg" else np.where(values > 0, values, np.nan)


def _retrieved(ioda: Ioda, instrument: str) -> Columns:
    """The centre's own retrievals, where the chain has no formula. GSI writes zeros for none."""
    if instrument in _WITH_FORMULAS:
        return {}
    found = {name: ioda.meta(theirs) for name, theirs in _RETRIEVED.items()}
    return {name: one for name, one in found.items() if one is not None and np.any(np.abs(one) > 0)}


def _satellites(ioda: Ioda, named: int) -> list[tuple[int, slice | np.ndarray]]:
    """Each satellite, and its views."""
    stated = ioda.meta("satelliteIdentifier", "satellite_id")
    if stated is None or not ioda.count:
        return [(named, slice(None))]
    numbers = as_codes(stated, np.int16)
    numbers[numbers < 0] = named
    distinct = np.unique(numbers)
    refuse_above(len(distinct), 100, "satellites", "variable MetaData/satelliteIdentifier")
    if len(distinct) == 1:
        return [(int(distinct[0]), slice(None))]
    return [(int(one), np.flatnonzero(numbers == one)) for one in distinct]
