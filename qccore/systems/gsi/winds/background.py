"""What GSI rejects against its background, in setupw.f90, and what it only monitors."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import AtLeast, AtMost, Below, Comparison, Condition, Is, Rule
from qccore.engine.describing import lacking, no_data
from qccore.engine.masks import both, either
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.steps import Action, Step
from qccore.profile import Origin, Setting, Switch
from qccore.systems.gsi.winds import reading, tables
from qccore.systems.gsi.winds.declaring import PRESSURE, Choice, every, limit, only, step, types
from qccore.winds import quantities as wind
from qccore.winds.gsi_types import among, given

STAGE = "Against the background (setupw)"
_BACKGROUND = ("u_background", "v_background")
_POLAR, _CLEAR = types(244, 257, 258, 259, 260), types(247)
_LOGARITHMIC = types(244, 247, 257, 258, 259, 260)


def _above(level: str, title: str) -> Quantity:
    pressure = given(f"{level}_pressure", title, "hPa", PRESSURE)
    return Quantity(
        f"above_{level}",
        lambda data: data[pressure] - data[wind.pressure],
        *(f"Height above the {level}", "hPa", pressure.requires),
    )


_ABOVE_TROPOPAUSE = _above("tropopause", "Tropopause pressure")
_ABOVE_SURFACE = _above("surface", "Surface pressure")
_REGIONAL = Setting(
    "gsi.near_surface.regional",
    "Regional rule",
    "Judges by the height above the surface in place of the pressure, as i_gsdqc = 2 does",
    Switch(),
    False,
    origin=Origin.GSI,
)
_IS_REGIONAL = Quantity("regional", lambda data: data[_REGIONAL])


def _off_water(data: Inputs) -> Iterator[Comparison]:
    surface, known = data[reading.model_surface], data.known(reading.model_surface)
    yield Comparison("Surface", "", None, "", None, surface == 0, known)


def _clearance(choice: Choice, key: str, label: str, default: float, **more: object) -> Condition:
    setting = limit(choice, f"near_surface.{key}", label, default, (0, 500, 5), "hPa", **more)
    return AtLeast(_ABOVE_SURFACE, setting).where(only(choice))


_LOWEST = limit(
    every, "near_surface.max_pressure", "Pressure at most", 950, PRESSURE, "hPa",
    only_if=(_REGIONAL, False),
)  # fmt: skip
_NEAR_SURFACE = (
    AtMost(wind.pressure, _LOWEST).where(Is(_IS_REGIONAL, False))
    & _clearance(every, "clearance", "Above the surface by", 100, only_if=(_REGIONAL, True)).where(
        Is(_IS_REGIONAL)
    )
    & (
        _clearance(_CLEAR, "clear_air", "Off open water, above it by, 247", 110)
        & _clearance(_POLAR, "polar", "Off open water, above it by, polar", 200)
    ).where(Rule(_off_water))
)


@quantity("Vector O−B over ln(speed)", requires=_BACKGROUND)
def log_departure(data: Inputs) -> np.ndarray:
    return data[wind.departure] / np.log(data[wind.speed])


@quantity("Angle to the background", "°", requires=_BACKGROUND)
def turning(data: Inputs) -> np.ndarray:
    (u, v), (model_u, model_v, _) = (
        wind.columns(data).observed(),
        wind.columns(data).model_wind("background"),
    )
    angle = np.arctan2(u * model_v - v * model_u, u * model_u + v * model_v)
    return wind.real(data, np.abs(np.degrees(angle)))


_GROSS, _ERMAX, _ERMIN, _IUSE = map(tables.column, ("gross", "ermax", "ermin", "iuse"))
_TIGHTER = limit(
    every, "gross.factor", "Tighter limit", 0.7, (0, 1, 0.05), "×",
    meaning="Multiplies the limit for quality mark 3, and for some slower than the background",
)  # fmt: skip


def _jet(choice: Choice, key: str, whose: str, top: float) -> tuple[Choice, Setting, Setting]:
    ends = (("top", "from", top), ("bottom", "to", 400))
    first, second = (
        limit(choice, f"gross.{key}.{end}", f"Tighter {word}, {whose}", value, PRESSURE, "hPa")
        for end, word, value in ends
    )
    return choice, first, second


_JETS = (
    _jet(types(241, 245, 246), "goes", "241, 245 and 246", 300),
    _jet(types(253, 254), "eumetsat", "253 and 254", 200),
)
_ALWAYS_TIGHTER = types(244, 257, 258, 259)


@quantity()
def _tighter(data: Inputs) -> Mask:
    pressure = data[wind.pressure]
    inside = (
        both(data[among(choice)], pressure > data[top], pressure < data[bottom])
        for choice, top, bottom in _JETS
    )
    slow = both(data.known(wind.faster_background), either(data[among(_ALWAYS_TIGHTER)], *inside))
    return either(slow, "quality_mark" in data and wind.columns(data).column("quality_mark") == 3)


@quantity("Vector O−B over the error", requires=_BACKGROUND)
def gross_ratio(data: Inputs) -> np.ndarray:
    """Where ermin and ermax cross, ermin holds."""
    error = np.maximum(np.minimum(data[tables.gsi_error], data[_ERMAX]), data[_ERMIN])
    return data[wind.departure] / error


@quantity()
def _factor(data: Inputs) -> np.ndarray:
    return np.where(data[_tighter], np.float32(data[_TIGHTER]), np.float32(1))


@quantity("Gross limit")
def gross_limit(data: Inputs) -> np.ndarray:
    return data[_GROSS] * data[_factor]


def _no_gross(data: Inputs, own: Step) -> str | None:
    no_error = data.known(tables.gsi_error) is False
    return (
        tables.needs_convinfo(data, own)
        or no_data(lacking(data, _BACKGROUND))
        or ("The data have no errors, and no error table gives them." if no_error else None)
    )


def _not_deep(data: Inputs) -> Iterator[Comparison]:
    deep = data[reading.deep_layer]
    yield Comparison("Method", "", None, "", None, deep, applies=deep)


STEPS = (
    step(
        *("tropopause", "Above the tropopause", STAGE),
        "it is too far above the tropopause",
        AtMost(
            _ABOVE_TROPOPAUSE,
            limit(every, "tropopause.margin", "Above it by at most", 50, (0, 300, 5), "hPa"),
        ),
    ),
    step(
        *("near_surface", "Near the surface", STAGE),
        "it is too near the surface",
        _NEAR_SURFACE,
        also=(_REGIONAL,),
        requires=(),
    ),
    step(
        *("log_departure", "Log-normalised departure", STAGE),
        "a polar or clear-air wind's departure is too large for its speed",
        Below(
            log_departure,
            limit(
                _LOGARITHMIC,
                "max_log_departure",
                "O−B over ln(speed) below",
                3,
                (0, 20, 0.1),
                often_tuned=True,
            ),
        ).where(only(_LOGARITHMIC)),
    ),
    step(
        *("direction", "Direction", STAGE),
        "a clear-air wind's direction is too far from the background's",
        AtMost(
            turning,
            limit(_CLEAR, "max_angle", "Angle to the background at most", 50, (0, 180, 1), "°"),
        ).where(only(_CLEAR)),
    ),
    step(
        *("gross", "Gross check", STAGE),
        "its departure is too large for its error",
        AtMost(gross_ratio, gross_limit),
        also=(
            *(one for name in ("gross", "ermax", "ermin") for one in tables.SETTINGS[name]),
            *(_TIGHTER, *(end for _, *ends in _JETS for end in ends)),
            *(tables.ERRTABLE, tables.ERRORS, tables.LEAST_ERROR, tables.GOES_R_FACTOR),
        ),
        why_not=_no_gross,
    ),
    step(
        *("monitored", "Monitored", STAGE),
        "convinfo's iuse is below 0, or it is a clear-air wind of EUMETSAT or JMA",
        AtLeast(_IUSE, 0) & Rule(_not_deep),
        action=Action.MONITOR,
        also=tables.SETTINGS["iuse"],
        why_not=tables.needs_convinfo,
    ),
)
