"""GSI's observation types, by which GSI and JEDI group winds, and the error that they assign."""

from collections.abc import Callable
from functools import cache

import numpy as np

from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.profile import Integer, ListOf
from qccore.winds import quantities as wind

TYPES = {
    240: "GOES shortwave infrared",
    241: "CIMSS enhanced",
    242: "JMA visible",
    243: "EUMETSAT visible",
    244: "AVHRR",
    245: "GOES infrared",
    246: "GOES cloudy vapour",
    247: "GOES clear-air vapour",
    250: "JMA vapour",
    251: "GOES visible",
    252: "JMA infrared",
    253: "EUMETSAT infrared",
    254: "EUMETSAT vapour",
    255: "LEO-GEO",
    257: "MODIS infrared",
    258: "MODIS cloudy vapour",
    259: "MODIS clear-air vapour",
    260: "VIIRS",
}
FIRST_GOES_R = 270
# As GSI's read_satwnd.f90 assigns them: by the satellites' ids, for methods 1, 2, 3, and 4 or more.
_BY_METHOD = {
    (0, 9): (244, -1, -1, -1),
    (50, 79): (253, 243, 254, 254),
    (100, 199): (252, 242, 250, 250),
    (200, 223): (244, -1, -1, -1),
    (224, 249): (260, -1, -1, -1),
    (250, 299): (245, 251, 246, 247),
    (700, 799): (257, -1, 258, 259),
    (854, 854): (255, -1, -1, -1),
}
_SHORTWAVE, _CIMSS = 6.0, 176

Pair = tuple[int, int]
"""A type and a satellite."""


def type_name(code: int) -> str:
    """A type in words: "245 (GOES infrared)"."""
    return f"{code} ({TYPES[code]})" if code in TYPES else str(code)


@quantity(
    "GSI type",
    requires=("observation_type|method",),
    codes=ListOf(Integer(0, 999), 1, 30),
    names=type_name,
)
def gsi_type(data: Inputs) -> np.ndarray:
    """The file's, else from producer, satellite and method; -1 where GSI has none."""
    stated = wind.columns(data).codes("observation_type")
    if (stated >= 0).all():
        return stated
    satellite, method = data[wind.satellite], data[wind.method].clip(0, 4)
    found = np.full(data.shape, -1, np.int16)
    for (first, last), types in _BY_METHOD.items():
        own = (satellite >= first) & (satellite <= last)
        found[own] = np.take((-1, *types), method[own])
    goes_r = np.isin(found, _BY_METHOD[250, 299]) & (satellite >= FIRST_GOES_R)
    found[(found == 245) & (data[wind.wavelength] <= _SHORTWAVE)] = 240
    found[goes_r & (data[wind.producer] == _CIMSS)] = 241
    return np.where(stated >= 0, stated, found)


@quantity()
def pairs(data: Inputs) -> tuple[list[Pair], np.ndarray]:
    """The types and satellites that occur together, and each wind's place among them."""
    import pandas as pd

    ids = wind.columns(data).satellites.tolist()
    index, both = pd.factorize(
        data[gsi_type].astype(np.int64) * len(ids) + data[wind.satellite_index], sort=True
    )
    return [(code // len(ids), ids[code % len(ids)]) for code in both.tolist()], index


def spread(data: Inputs, values: np.ndarray) -> np.ndarray:
    """From a value for each of the `pairs`, one for each wind, or one for all."""
    same = np.unique(values)
    return same[0] if len(same) == 1 else values.take(data[pairs][1])


@cache
def among(choose: Callable[[int, int], bool]) -> Quantity:
    """Whether a wind's type and satellite pass a test."""

    def chosen(data: Inputs) -> Mask:
        return spread(data, np.array([choose(*pair) for pair in data[pairs][0]], bool))

    return Quantity(f"among {id(choose)}", chosen, "Type")


def given(name: str, title: str, unit: str, span: tuple[float, float, float]) -> Quantity:
    """A column that only some files have."""
    return Quantity(
        name,
        lambda data: wind.real(data, wind.columns(data).column(name)),
        title,
        unit,
        (name,),
        span,
    )


final_error = given("final_error", "Final error", "m/s", (0, 30, 0.1))
