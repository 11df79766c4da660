"""The product's own variables: their units and types, and Datasets made from plain columns."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from qccore.errors import InputError
from qccore.readers.units import evident_unit
from qccore.readers.variables import PROFILE_DIMS, absent_value
from qccore.soundings import moisture
from qccore.winds.columns import COLUMNS
from qccore.winds.vectors import speed_direction

_BY_UNIT = {
    "degrees_north": "lat",
    "degrees_east": "lon",
    "degree": "direction zenith solar_zenith",
    "hPa": "pressure best_fit_pressure tropopause_pressure cloud_pressure surface_pressure",
    "m s-1": "speed u v u_background v_background u_analysis v_analysis background_error obs_error "
    "input_error adjusted_error final_error",
    "percent": "qi1 qi2 rff expected_error relative_humidity",
    "um": "wavelength",
    "K": "temperature dewpoint skin_temperature water_temperature brightness_temperature",
    "kg kg-1": "mixing_ratio specific_humidity",
    "m": "surface_height cloud_top_height",
    "1": "sea_fraction land_fraction ice_fraction cloud_fraction variation",
    "cm-1": "wavenumber",
    "GHz": "frequency",
}
UNITS = {name: unit for unit, names in _BY_UNIT.items() for name in names.split()}
"""The unit, as CF spells it, of each variable that a file may give in another."""
TEMPERATURE_DIFFERENCES = (
    "departure",
    "departure_analysis",
    "bias_correction",
    "observation_error",
    "final_error",
    "channel_error",
    "max_departure",
)
OF_CENTRES = (
    *("stored_reason", "observation_type", "quality_mark", "expected_error", "variation"),
    *("input_error", "adjusted_error", "final_error"),
    *("surface_type", "surface_pressure", "tropopause_pressure"),
)
"""The columns of winds that only a centre's own rules need."""
STORED_DESCRIPTORS = ("stored_temperature_dd", "stored_dewpoint_dd")
STORED_WORDS = tuple(f"stored_{q}_{w}" for q in ("temperature", "dewpoint") for w in ("qca", "qcr"))
INTEGERS = {
    **{name: column.dtype for name, column in COLUMNS.items() if column.dtype.startswith("int")},
    **dict.fromkeys(("channel_use", "channel_band"), "int8"),
    **dict.fromkeys(STORED_WORDS, "int16"),
    "cloud_detection_use": "int8",
    "stored_flags": "uint32",
    "channel": "int32",
}
_BY_DIMS = {
    ("fov",): "time lat lon surface_type sea_fraction land_fraction ice_fraction surface_height "
    "solar_zenith zenith skin_temperature water_temperature tropopause_pressure detector "
    "scan_position scan_line",
    ("fov", "level"): "pressure temperature",
    ("channel",): "wavenumber frequency channel_error max_departure channel_use "
    "cloud_detection_use channel_band",
    ("fov", "channel"): "brightness_temperature radiance departure departure_analysis "
    "bias_correction observation_error jacobian_emissivity jacobian_skin present stored_flags "
    "stored_kept stored_reason final_error",
    PROFILE_DIMS: "transmittance layer_optical_depth jacobian_temperature jacobian_humidity",
}
RADIANCE_DIMS = {name: dims for dims, names in _BY_DIMS.items() for name in names.split()}
MOISTURES = ("dewpoint", "mixing_ratio", "specific_humidity", "relative_humidity")
_WIND_SIGNS = ("speed", "direction", "u", "v", "qi1", "qi2", "rff", "method")


def unit_of(name: str, dims: Collection[object] = ()) -> str:
    """A variable's unit as CF spells it, or "" for a count, a code or one that is not known."""
    of_winds = name in UNITS and "channel" not in dims  # Winds have a final error too.
    return "K" if name in TEMPERATURE_DIFFERENCES and not of_winds else UNITS.get(name, "")


def unstated_unit(name: str, values: np.ndarray, notes: list[str]) -> str:
    """The unit of a variable that states none, with a note if its values rule out ours."""
    if name == "expected_error":  # GSI gives it the value 1 for whole types of wind.
        return UNITS[name]
    if (unit := evident_unit(values, UNITS[name])) != UNITS[name]:
        notes.append(f"{name} states no unit, and its values show it to be {unit}.")
    return unit


def kind_of(names: Collection[str]) -> str:
    """Whether columns are those of winds or of soundings."""
    sounding = any(name in names for name in ("temperature", *MOISTURES))
    return "sounding" if sounding and not any(name in names for name in _WIND_SIGNS) else "amv"


def lacking(names: Collection[str], kind: str) -> list[str]:
    """The columns that winds or soundings must have, and that are not among these."""
    needed = ["time", "lat", "lon", "pressure", "satellite"]
    if kind == "sounding":
        needed += [] if "dewpoint" in names else ["temperature"]
    elif not {"u", "v"} <= set(names):
        components = ("u" in names or "v" in names) and "speed" not in names
        needed += ["u", "v"] if components else ["speed", "direction"]
    return [name for name in needed if name not in names]


def require(names: Collection[str], kind: str, noun: str, where: str = "") -> None:
    """Refuse winds or soundings that lack a column, which `noun` says what to call."""
    if missing := lacking(names, kind):
        what = "winds" if kind == "amv" else "soundings"
        raise InputError(f"has no {noun} for {', '.join(missing)}, which {what} need", where)


def typed(name: str, values: np.ndarray) -> np.ndarray:
    """Numbers in a code's own integer type, with what does not fit absent. Others pass."""
    if name not in INTEGERS and not name.startswith("flags_"):
        return values
    dtype = np.dtype(INTEGERS.get(name, "int32"))
    if values.dtype == dtype:
        return values
    values = values.astype(np.float64)
    fits = (values >= np.iinfo(dtype).min) & (values <= np.iinfo(dtype).max)
    return np.where(fits, values, absent_value(dtype)).astype(dtype)


def dataset_of(columns: Mapping[str, np.ndarray], kind: str) -> xr.Dataset:
    """Winds or soundings from columns in our units, with speed or dewpoint derived if need be."""
    given = {name: typed(name, values) for name, values in columns.items()}
    if kind == "amv" and "u" in given and "v" in given:
        derived = speed_direction(given["u"], given["v"])
        for name, values in zip(("speed", "direction"), derived, strict=True):
            _fill(given, name, values)
    if kind == "sounding":
        given.setdefault("temperature", np.full(len(given["lat"]), np.nan))
        for name, other in zip(MOISTURES[1:], ("pressure", "pressure", "temperature"), strict=True):
            if name in given:
                to_dewpoint = getattr(moisture, f"dewpoint_from_{name}")
                _fill(given, "dewpoint", to_dewpoint(given.pop(name), given[other]))
    return xr.Dataset({n: ("obs", values) for n, values in given.items()}, attrs={"kind": kind})


def _fill(columns: dict[str, np.ndarray], name: str, values: np.ndarray) -> None:
    own = columns.get(name)
    columns[name] = (
        values if own is None else np.where(np.isnan(own), values.astype(own.dtype), own)
    )
