"""What a column's heading means."""

import re
import unicodedata

from qccore.readers.schema import OF_CENTRES, STORED_DESCRIPTORS, STORED_WORDS, UNITS
from qccore.readers.units import conversion

OF_TABLE = ("cycle", "source", "stored_by", "thinned", "float_bits")
"""The columns that describe the table, and not its observations."""
# Headings in lower case with nothing but letters and digits. Each name also stands for itself.
_SYNONYMS = {
    "time": "datetime timestamp obstime observationtime validtime utc timeutc datetimeutc "
    "dateandtime hms hhmm hhmmss timeofday",
    "date": "yyyymmdd ymd obsdate dateutc",
    "year": "yyyy yr",
    "month": "mon",
    "day": "",
    "hour": "hh hr",
    "minute": "min",
    "second": "sec",
    "lat": "latitude lats obslat",
    "lon": "longitude long lng lons obslon",
    "pressure": "pre pres press prs p airpressure pressurelevel plev",
    "speed": "spd windspeed wspd windspd ws ff",
    "direction": "dir winddirection wdir winddir windfromdirection wd dd",
    "u": "uwind windu uwnd ucomponent eastwardwind zonalwind uobs",
    "v": "vwind windv vwnd vcomponent northwardwind meridionalwind vobs",
    "satellite": "sat satid satelliteid satellitename satname satelliteidentifier platform said",
    "producer": "centre center originatingcentre",
    "method": "windmethod computationmethod windcomputationmethod windcompmethod swcm",
    "type": "windtype",
    "wavelength": "wl channelwavelength",
    "zenith": "zen zenithangle satellitezenith satellitezenithangle satzen satzenith saza vza "
    "sensorzenithangle",
    "qi1": "qi qif qify qiwithforecast qiwithmodel qualityindicator",
    "qi2": "qinf qifn qiwithoutforecast qinoforecast qiwithoutmodel",
    "rff": "rf recursivefilterflag",
    "over_land": "land island",
    "u_background": "ubg ub ufg uguess backgroundu ubkg",
    "v_background": "vbg vb vfg vguess backgroundv vbkg",
    "u_analysis": "uan uanl analysisu",
    "v_analysis": "van vanl analysisv",
    "background_error": "bgerror",
    "background_kind": "",
    "best_fit_pressure": "",
    "stored_flags": "",
    "stored_kept": "",
    **dict.fromkeys(OF_CENTRES, ""),
    **dict.fromkeys((*STORED_DESCRIPTORS, *STORED_WORDS), ""),
    "temperature": "t temp tmp airtemperature",
    "dewpoint": "td tdew dpt dewpt dewpointtemperature dewpointtemp",
    "mixing_ratio": "mixr mr humiditymixingratio watervapourmixingratio watervapormixingratio",
    "specific_humidity": "q spfh",
    "relative_humidity": "rh relhum",
    "sounding": "soundingid profile profileid",
    **dict.fromkeys(OF_TABLE, ""),
    # These only tell what sort of table it is.
    "brightness_temperature": "",
    "reason": "",
    "kept": "",
    "failed": "",
}
UNREAD = ("brightness_temperature", "reason", "kept", "failed")
_WIDE_SIGNS = str.maketrans("（）［］％", "()[]%")


def plain(heading: str) -> str:
    """A heading with nothing but its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).lower())


_NAMES = {s: name for name, others in _SYNONYMS.items() for s in (plain(name), *others.split())}


def meaning(heading: str) -> tuple[str, str]:
    """The name that a heading stands for and the unit that it states; "" for none."""
    heading = heading.strip()[:100].translate(_WIDE_SIGNS)
    bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]", heading)
    if bracketed and plain(bracketed[1]) in _NAMES and not plain(bracketed[2]):
        return _NAMES[plain(bracketed[1])], bracketed[2].strip("- ")
    if name := _NAMES.get(plain(heading)):
        return name, "%" if heading.endswith("%") else ""
    if bracketed:
        return _NAMES.get(plain(bracketed[1]), ""), bracketed[2].strip()
    for gap in re.finditer(r"(?: in |[\s_/,]+)", heading):
        name, unit = _NAMES.get(plain(heading[: gap.start()]), ""), heading[gap.end() :]
        if name in UNITS and unit != "1" and conversion(unit, UNITS[name]):
            return name, unit
    return "", ""
