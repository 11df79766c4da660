"""Telling what a message holds."""

from functools import lru_cache

import numpy as np

from qccore.readers.bufr import elements

WINDS, RADIANCES = "satellite winds", "radiances"
TABLES = "BUFR tables, as NCEP's files carry them"

_TELLTALES = {
    "scatterometer winds": {21062, 21105, 21123, 21104},
    "radio occultations": {15037},
    "lidar winds": {40030},
    "altimeter data": {21137, 22151, 22156},
}
# WMO's Table A.
_CATEGORIES = {
    0: "surface reports from land",
    1: "surface reports from the sea",
    2: "radiosonde or profiler reports",
    3: "satellite retrievals",
    4: "aircraft reports",
    5: "satellite upper-air data with no wind",
    6: "radar data",
    7: "synoptic features",
    8: "physical or chemical constituents",
    9: "dispersal and transport data",
    10: "radiological data",
    12: "satellite surface data",
    13: "forecasts",
    21: "radiances in a template that is not read",
    22: "satellite radar data",
    23: "satellite lidar data",
    24: "scatterometer winds",
    25: "altimeter data",
    26: "satellite spectrometer data",
    31: "oceanographic data",
}


def identify(descriptors: np.ndarray, category: int) -> str:
    """WINDS, RADIANCES or the name of other content, from a message's expanded descriptors."""
    return _by_elements(descriptors.astype(np.int64).tobytes()) or category_name(category)


def category_name(category: int) -> str:
    """What the data category in a message's header stands for."""
    return _CATEGORIES.get(category, f"data of BUFR category {category}")


def may_be_satellite_data(category: int) -> bool:
    """Whether winds or radiances are ever filed under a data category."""
    return category in (3, 5, 21) or category not in _CATEGORIES


@lru_cache(maxsize=32)
def _by_elements(descriptors: bytes) -> str:
    codes = set(np.frombuffer(descriptors, np.int64).tolist())
    for name, telltales in _TELLTALES.items():
        if codes & telltales:
            return name
    if elements.SATELLITE not in codes and elements.METHOD not in codes:
        return ""
    # Geostationary radiances have room for a wind, so they are looked for first.
    if codes & {*elements.RADIANCE_VALUES} and codes & {*elements.CHANNEL, *elements.FREQUENCY}:
        return RADIANCES
    has_wind = codes >= {elements.DIRECTION, elements.SPEED} or codes >= {elements.U, elements.V}
    return WINDS if has_wind and codes & {elements.PRESSURE, elements.METHOD} else ""
