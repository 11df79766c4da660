"""The settings that all radiances share: what each channel and satellite is used for."""

from dataclasses import replace
from functools import partial
from typing import Any

from qccore.flags.tables import REJECTING_BITS
from qccore.profile import Choice, FilePath, Integer, ListOf, Number, Origin, Setting, Switch
from qccore.profile.types import ValueType


def _per_channel(
    name: str, label: str, meaning: str, kind: ValueType, unit: str = "", **more: Any
) -> Setting:
    key = f"radiance.instruments.{{instrument}}.channels.{{channel}}.{name}"
    return Setting(key, label, meaning, kind, None, unit, per_satellite=True, **more)


_midas = partial(_per_channel, origin=Origin.MIDAS)

ERROR = _per_channel(
    "error",
    "Channel error",
    "The channel's expected spread of O−B, σ.",
    Number(0.001, 1e3, 0.05),
    "K",
)
USE = _per_channel(
    "use", "Channel in use", "Whether the channel is active, or only monitored.", Switch()
)
MAX_DEPARTURE = _per_channel(
    "max_departure",
    "Largest departure",
    "GSI's gross limit is never wider than this: satinfo's ermax.",
    Number(0, 1e3, 0.1),
    "K",
)
CLOUD_DETECTION = _per_channel(
    "cloud_detection", "Detects cloud", "Infrared: whether the cloud search uses it.", Switch()
)
EXCLUDED_SURFACES = _per_channel(
    "excluded_surfaces",
    "Excluded surfaces",
    "GSI: where it is not used, as a sum of 1 land, 2 snow, 4 mixed, 8 sea ice and 16 sea.",
    Integer(0, 31),
)
ALL_SKY = _per_channel(
    "all_sky", "All-sky", "GSI: whether cloud is simulated for it: satinfo's icloud.", Switch()
)
FOR_EXPORT = tuple(
    _per_channel(name, label, f"GSI: satinfo's {column}. Only exported.", Number(0, 1e3, 0.01))
    for name, label, column in (
        ("cloudy_error", "Cloudy error", "error_cld"),
        ("var_b", "Variational QC's b", "var_b"),
        ("var_pg", "Probability of gross error", "var_pg"),
    )
)
MIN_TEMPERATURE = _midas(
    "min_temperature",
    "Channel's lowest temperature",
    "Microwave: the channel's lowest brightness temperature.",
    Number(0, 1000),
    "K",
)
MAX_TEMPERATURE = replace(
    MIN_TEMPERATURE,
    key=MIN_TEMPERATURE.key.replace("min_", "max_"),
    label="Channel's highest temperature",
    meaning="Microwave: the channel's highest brightness temperature.",
)
MAX_HEIGHT = _midas(
    "max_height",
    "Channel's terrain limit",
    "Microwave: the surface height from which the channel is rejected.",
    Number(-500, 10_000, 50),
    "m",
)
OPEN_WATER_ONLY = _midas(
    "open_water_only",
    "Open water only",
    "Microwave: whether the channel is rejected over land and sea ice.",
    Switch(),
)
MAX_DRYNESS = _midas(
    "max_dryness",
    "Channel's dryness limit",
    "Microwave: the dryness index above which the channel is rejected.",
    Number(-100, 100),
    "K",
)
ROGUE_FACTOR = _midas(
    "rogue_factor",
    "Channel's rogue factor",
    "Microwave: the multiple of σ from which the channel's O−B is a rogue.",
    Number(0.1, 100, 0.1),
)
CHANNEL_SETTINGS = (
    ERROR,
    USE,
    MAX_DEPARTURE,
    CLOUD_DETECTION,
    EXCLUDED_SURFACES,
    ALL_SKY,
    *FOR_EXPORT,
    MIN_TEMPERATURE,
    MAX_TEMPERATURE,
    MAX_HEIGHT,
    OPEN_WATER_ONLY,
    MAX_DRYNESS,
    ROGUE_FACTOR,
)

SATINFO = Setting(
    "radiance.satinfo",
    "GSI satinfo file",
    "A GSI satinfo file, for each channel's use, error, largest departure and cloud detection.",
    FilePath(),
    "",
    origin=Origin.GSI,
)
STATUS = Setting(
    "radiance.satellites.{satellite}.status",
    "Satellite status",
    "The radiances of a monitored or blocked satellite are checked, but none is kept.",
    Choice(("active", "monitored", "blocked")),
    "active",
)
REJECTING = Setting(
    "radiance.rejecting_bits",
    "Rejecting bits",
    "The bits of a stored CMC flag word that keep a radiance out of the analysis.",
    ListOf(Integer(0, 31), longest=32),
    REJECTING_BITS,
    origin=Origin.CMC,
)
REQUIRE_CORRECTION = Setting(
    "radiance.require_bias_correction",
    "Require bias correction",
    "Reject a radiance whose stored CMC flag word says that it was not bias corrected.",
    Switch(),
    True,
    origin=Origin.CMC,
    per_satellite=True,
)

SETTINGS = (SATINFO, STATUS, REJECTING, REQUIRE_CORRECTION, *CHANNEL_SETTINGS)
