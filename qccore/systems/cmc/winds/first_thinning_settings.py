"""The settings of first thinning."""

from functools import partial

from qccore.profile import ListOf, Number, Origin, Switch
from qccore.profile.codes import Methods
from qccore.winds.satellites import (
    LATITUDE,
    PER_CENT,
    PRESSURE,
    Limit,
    geostationary,
    of_family,
    outside_family,
    polar,
)

_WAVELENGTHS = ListOf(ListOf(Number(0, 100), 2, 2, ascending=True), longest=3)
_cmc = partial(Limit, origin=Origin.CMC)
_geostationary = partial(_cmc, applies=geostationary)
_polar = partial(_cmc, applies=polar)
_goes = partial(_cmc, applies=of_family("goes"))


def _rff(level: str, default: float) -> Limit:
    key, label = f"amv.quality.rff_{level}", f"RFF, GOES {level}"
    meaning = f"The least RFF of a GOES wind at {level} levels"
    return _goes(key, label, meaning, PER_CENT, default, "%", often_tuned=level == "high")


MIN_PRESSURE = Limit(
    "amv.possible.min_pressure",
    "Least possible pressure",
    "A lower pressure is impossible",
    Number(0.1, 1100, 0.1),
    1,
    "hPa",
)
MAX_PRESSURE = Limit(
    "amv.possible.max_pressure",
    "Greatest possible pressure",
    "A greater pressure is impossible",
    Number(1, 1500),
    1100,
    "hPa",
)
MAX_SPEED = Limit(
    "amv.possible.max_speed",
    "Greatest possible speed",
    "A faster wind is impossible",
    Number(0, 500),
    250,
    "m/s",
)
MAX_ZENITH = _geostationary(
    "amv.max_zenith",
    "Maximum zenith angle",
    "Geostationary winds seen at a greater angle are rejected",
    Number(0, 90, 0.5),
    55,
    "°",
    often_tuned=True,
)
WINDOW = _cmc(
    "amv.window_minutes",
    "Time window",
    "Winds further than this from the cycle are rejected",
    Number(0, 1440, 5),
    180,
    "min",
    often_tuned=True,
)
HOURLY = _cmc(
    "amv.hourly",
    "Meteosat every hour",
    "If off, Meteosat winds of even hours are rejected",
    Switch(),
    True,
    applies=of_family("meteosat", "msg"),
)
METHODS = _geostationary(
    "amv.methods",
    "Geostationary methods",
    "The methods in use: 1 infrared, 2 visible; vapour: 3 cloudy, 5 clear-air, 7 unspecified",
    Methods(),
    (1, 2, 3, 7),
)
POLAR_METHODS = Limit(
    "amv.polar_methods",
    "Polar methods",
    "The methods in use for polar winds",
    Methods(),
    (1, 2, 3, 5, 7),
    applies=polar,
)
VISIBLE_MIN = _geostationary(
    "amv.pressure.visible_min",
    "Visible winds from",
    "Geostationary visible winds at a lower pressure are rejected",
    PRESSURE,
    700,
    "hPa",
)
VAPOUR_MAX = _geostationary(
    "amv.pressure.vapour_max",
    "Vapour winds up to",
    "Geostationary vapour winds at a greater pressure are rejected",
    PRESSURE,
    400,
    "hPa",
)
POLAR_INFRARED_MAX = _polar(
    "amv.pressure.polar_infrared_max",
    "Polar infrared winds up to",
    "Polar infrared winds at a greater pressure are rejected",
    PRESSURE,
    700,
    "hPa",
)
POLAR_VAPOUR_MAX = _polar(
    "amv.pressure.polar_vapour_max",
    "Polar vapour winds up to",
    "Polar vapour winds at a greater pressure are rejected",
    PRESSURE,
    550,
    "hPa",
)
MIN_SPEED = _cmc(
    "amv.min_speed",
    "Minimum speed",
    "Slower winds are rejected",
    Number(0, 100, 0.5),
    3,
    "m/s",
    often_tuned=True,
)
QI = _cmc(
    "amv.quality.qi",
    "QI, geostationary",
    "The least QI of a geostationary wind, other than Himawari's and those of GOES with an RFF",
    PER_CENT,
    85,
    "%",
    applies=outside_family("himawari"),
    often_tuned=True,
)
HIMAWARI_QI = _cmc(
    "amv.quality.himawari",
    "QI, Himawari",
    "The least QI of a Himawari wind",
    PER_CENT,
    98,
    "%",
    applies=of_family("himawari"),
    often_tuned=True,
)
POLAR_QUALITY = _polar(
    "amv.quality.polar",
    "RFF or QI, polar",
    "The least RFF of a polar wind, or QI if it has no RFF",
    PER_CENT,
    60,
    "%",
)
RFF_HIGH, RFF_MIDDLE, RFF_LOW = _rff("high", 65), _rff("middle", 70), _rff("low", 75)
RFF_TROPICS = _goes(
    "amv.quality.rff_tropics",
    "RFF, more in the tropics",
    "Added to the GOES thresholds in the tropics",
    Number(-50, 50),
    5,
    "%",
)
TROPICS = _goes(
    "amv.bands.tropics",
    "Tropics end at",
    "Winds this near the equator or nearer are tropical",
    LATITUDE,
    20,
    "°",
)
THRESHOLD = Limit(
    "amv.quality.threshold",
    "One quality threshold for all levels",
    "If set, the least indicator of every wind, in place of the other quality thresholds",
    PER_CENT,
    None,
    "%",
)
LAND_PRESSURE = _cmc(
    "amv.land.max_pressure",
    "Over land, up to",
    "Winds over land at a greater pressure are rejected",
    PRESSURE,
    400,
    "hPa",
    often_tuned=True,
)
LAND_LATITUDE = _cmc(
    "amv.land.max_latitude",
    "Over land, as far north as",
    "Geostationary winds over land further north are rejected",
    Number(-90, 90),
    20,
    "°N",
    applies=outside_family("meteosat", "msg"),
)
METEOSAT_LAND_LATITUDE = _cmc(
    "amv.land.meteosat_max_latitude",
    "Meteosat over land, as far north as",
    "Meteosat winds over land further north are rejected",
    Number(-90, 90),
    25,
    "°N",
    applies=of_family("meteosat", "msg"),
)
MSG_CHANNELS = _cmc(
    "amv.frequency.msg",
    "MSG channels left out",
    "Ranges of wavelength, ends included; by default channels 12 and 6",
    _WAVELENGTHS,
    ((0.70, 0.78), (7.1, 7.7)),
    "µm",
    applies=of_family("msg"),
)
HIMAWARI_CHANNELS = _cmc(
    "amv.frequency.himawari",
    "Himawari channels left out",
    "Ranges of wavelength, ends included; by default all vapour channels but 6.9 µm",
    _WAVELENGTHS,
    ((6.0, 6.6), (7.1, 7.7)),
    "µm",
    applies=of_family("himawari"),
)
HIGH_LEVELS = _geostationary(
    "amv.bands.high",
    "High levels end at",
    "Winds at this pressure or less are high",
    PRESSURE,
    400,
    "hPa",
)
MIDDLE_LEVELS = _geostationary(
    "amv.bands.middle",
    "Middle levels end at",
    "Winds at a greater pressure than this are low",
    PRESSURE,
    700,
    "hPa",
)
