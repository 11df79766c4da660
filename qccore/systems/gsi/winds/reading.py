"""What GSI rejects as it reads the winds, in read_satwnd.f90, with its option EC_AMV_QC on."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import (
    Above,
    AllOf,
    AtLeast,
    AtMost,
    Below,
    Comparison,
    Condition,
    Is,
    OneOf,
    Rule,
    Satellite,
    Within,
)
from qccore.engine.masks import negated
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.steps import Step
from qccore.flags.origin import stored_by
from qccore.profile import Setting
from qccore.systems.gsi.winds import tables
from qccore.systems.gsi.winds.declaring import (
    EUMETSAT,
    GOES_R,
    JMA,
    PER_CENT,
    PRESSURE,
    Choice,
    every,
    goes_r,
    legacy_goes,
    limit,
    only,
    step,
    types,
)
from qccore.winds import quantities as wind
from qccore.winds.columns import is_possible
from qccore.winds.gsi_types import among, given, gsi_type, spread, type_name

STAGE = "Reading (read_satwnd)"
_ROUNDING = 1e-5


@quantity("Values present and possible")
def complete(data: Inputs) -> np.ndarray:
    sized = (is_possible(one.name, data[one]) for one in (wind.pressure, wind.speed))
    return data[wind.placed] & np.logical_and(*sized)


@quantity("Time from the cycle", "h")
def hours(data: Inputs) -> np.ndarray:
    return data[wind.minutes] / 60


def _listed(data: Inputs) -> Iterator[Comparison]:
    kind, typed = data[gsi_type], data.known(gsi_type)
    known = "method" in data or "observation_type" in data
    yield Comparison("GSI type", "", kind, "", None, negated(typed), known, names=type_name)
    lacking = spread(data, tables.by_pair(data, "row") < 0)
    yield Comparison("GSI type", "", None, "", None, lacking, bool(data[tables.CONVINFO]) and typed)


def _min_qi(choice: Choice, key: str, whose: str, default: float) -> Setting:
    meaning = f"The least QI without forecast of {whose} winds"
    label = f"QI at least, {whose}"
    return limit(choice, key, label, default, PER_CENT, "%", meaning=meaning, often_tuned=True)


def _has_qi(data: Inputs) -> Iterator[Comparison]:
    """An absent QI counts as above 100, unless the data have none at all."""
    absent, known = negated(data.known(wind.qi2)), data.kind.has(data, "qi2")
    yield Comparison(wind.qi2.title, "%", data[wind.qi2], "", None, absent, known)


_OLD_GOES, _OLD_CLEAR, _VIIRS = legacy_goes(240, 245, 246, 251), legacy_goes(247), types(260)
_OLD_SEQUENCE = Quantity("old sequence", lambda data: data.known(wind.qi1))
"""Only VIIRS's first BUFR sequence has a QI with forecast, and GSI screens no other."""
_QUALITY = (
    (AtLeast(wind.qi2, _min_qi(GOES_R, "min_qi", "GOES-R", 90)) & Rule(_has_qi)).where(
        only(GOES_R)
    ),
    *(
        AtLeast(wind.qi2, _min_qi(choice, f"{key}.min_qi", whose, 85)).where(only(choice) & more)
        for choice, key, whose, more in (
            (EUMETSAT, "eumetsat", "EUMETSAT's", AllOf(())),
            (JMA, "jma", "JMA's", AllOf(())),
            (_OLD_GOES, "legacy_goes", "earlier GOES", AllOf(())),
            (_VIIRS, "viirs", "old-format VIIRS", Is(_OLD_SEQUENCE)),
        )
    ),
    AtLeast(
        wind.speed,
        limit(_OLD_CLEAR, "legacy_goes.min_speed", "Speed at least, 247", 10, (0, 50, 0.5), "m/s"),
    ).where(only(_OLD_CLEAR)),
)

_EXPECTED = given("expected_error", "Expected error", "", (0, 100, 1))


@quantity("Expected error over speed", requires=("expected_error",))
def relative_error(data: Inputs) -> np.ndarray:
    """The producer's confidence of 0 to 100 stands for an error of 10 to 0 m/s."""
    return (10 - 0.1 * data[_EXPECTED]) / data[wind.speed]


def _relative(choice: Choice, key: str, label: str, default: float) -> Condition:
    setting = limit(choice, key, f"Expected error over speed at most{label}", default, (0, 5, 0.05))
    return AtMost(
        relative_error, setting, lambda data, most: data[relative_error] > most + _ROUNDING
    )


_OLD_TRACKED = legacy_goes(245, 246)
_LOW = limit(_OLD_TRACKED, "legacy_goes.low_from", "Low winds from", 800, PRESSURE, "hPa")
_SLOWEST = limit(GOES_R, "min_speed", "Speed above", 0.1, (0, 50, 0.1), "m/s")
_EXPECTED_ERROR = (
    Above(wind.speed, _SLOWEST) & _relative(GOES_R, "max_expected_error", "", 0.9)
).where(only(GOES_R)) & (
    _relative(_OLD_TRACKED, "legacy_goes.max_expected_error", ", earlier GOES", 0.8)
    & _relative(_OLD_TRACKED, "legacy_goes.max_low_expected_error", ", low", 0.55).where(
        AtLeast(wind.pressure, _LOW)
    )
).where(only(_OLD_TRACKED))

_VARIATION = given("variation", "Coefficient of variation", "", (0, 1, 0.01))
_TRACKED = goes_r(240, 245, 246, 251)


@quantity("Surface", labels=("open water", "land", "ice", "snow", "mixed"))
def model_surface(data: Inputs) -> np.ndarray:
    """The model's, else that of the mask. GSI's files were judged by a mask that we lack."""
    if "surface_type" in data or stored_by(data.observations) == "gsi":
        return wind.columns(data).codes("surface_type")
    return data[wind.surface]


_ICY = types(240, 241, 245, 252, 253)
_OVER_LAND = limit(GOES_R, "land.max_pressure", "Over land, pressure at most", 850, PRESSURE, "hPa")
_NORTH = limit(_ICY, "land.latitude", "Water only, north of", 20, (-90, 90, 1), "°")
_LAND = OneOf(model_surface, ("open water", "ice", "snow", "mixed")).where(
    only(GOES_R) & Above(wind.pressure, _OVER_LAND)
) & OneOf(model_surface, ("open water",)).where(only(_ICY) & Above(wind.latitude, _NORTH))


def _no_mask(data: Inputs, step: Step) -> str | None:
    lacking = data.known(model_surface) is False
    return "GSI used its model's land mask, which the file lacks." if lacking else None


def _layer(
    choice: Choice, key: str, whose: str, top: float | None, bottom: float | None
) -> Condition:
    """Winds may lie from `top` to `bottom`; or, where `top` is the greater, not between them."""

    def end(name: str, label: str, value: float) -> Setting:
        return limit(choice, f"pressure.{key}{name}", f"{label}, {whose}", value, PRESSURE, "hPa")

    if top and bottom:
        first = AtMost(wind.pressure, end("gap_top", "Gap from", bottom))
        return first.where(only(choice) & Below(wind.pressure, end("gap_bottom", "Gap to", top)))
    test = (
        AtLeast(wind.pressure, end("min", "Pressure at least", top))
        if top
        else AtMost(wind.pressure, end("max", "Pressure at most", bottom or 0))
    )
    return test.where(only(choice))


_ON_READING = (
    _layer(every, "", "all", 125, None),
    _layer(GOES_R, "goes_r.", "GOES-R", 150, None),
    _layer(goes_r(246), "goes_r_vapour.", "GOES-R's 246", None, 300),
    _layer(goes_r(251), "goes_r_visible.", "GOES-R's 251", 700, None),
)
# setupw.f90 rules these out after thinning, so their winds can still take a box.
IN_SETUP = AllOf(
    (
        _layer(types(242, 243), "visible.", "242 and 243", 700, None),
        _layer(types(246, 250, 254), "vapour.", "246, 250 and 254", None, 399),
        _layer(types(245), "goes_infrared.", "245", 801, 399),
        _layer(types(252), "jma_infrared.", "252", 801, 499),
        _layer(types(253), "eumetsat_infrared.", "253", 801, 401),
        _layer(types(241), "cimss.", "241", 601, 399),
        _layer(types(257, 259), "modis.", "257 and 259", 249, None),
        _layer(types(258, 259), "modis_vapour.", "258 and 259", None, 600),
    )
)
_GEOSTATIONARY = types(240, 242, 243, 245, 246, 247, 250, 251, 252, 253, 254)
_WINDOW = limit(every, "time_window", "Time from the cycle at most", 3, (0, 6, 0.25), "h")
_ZENITH = limit(
    _GEOSTATIONARY, "max_zenith", "Zenith angle at most", 68, (0, 90, 0.5), "°", often_tuned=True
)

BEFORE_PRESSURE = (
    step("missing", "Missing values", STAGE, "a value is absent or impossible", Is(complete)),
    step("time", "Time window", STAGE, "it is too far from the cycle", Within(hours, _WINDOW)),
    step(
        *("unlisted", "Type in convinfo", STAGE),
        "GSI has no type for it, or convinfo has no row for that type",
        Rule(_listed),
        also=(tables.CONVINFO,),
    ),
    step(
        *("zenith", "Satellite zenith angle", STAGE),
        "a geostationary satellite's zenith angle is too large",
        AtMost(wind.zenith, _ZENITH).where(only(_GEOSTATIONARY)),
    ),
    step(
        *("quality", "Quality indicator", STAGE),
        "its QI without forecast is too low, or it is a slow clear-air wind of an earlier GOES",
        AllOf(_QUALITY),
        requires=("qi2",),
    ),
    step(
        *("expected_error", "Expected error", STAGE),
        "its expected error is too large for its speed",
        _EXPECTED_ERROR,
    ),
    step(
        *("variation", "Tracking variation", STAGE),
        "the tracking's coefficient of variation is too small or too large",
        (
            AtLeast(
                _VARIATION, limit(_TRACKED, "min_variation", "Least variation", 0.04, (0, 1, 0.01))
            )
            & AtMost(
                _VARIATION, limit(_TRACKED, "max_variation", "Most variation", 0.5, (0, 2, 0.01))
            )
        ).where(only(_TRACKED)),
    ),
    step(
        *("land", "Over land", STAGE),
        "it is low over land, or is an infrared wind in the north and not over water",
        _LAND,
        why_not=_no_mask,
    ),
)
PRESSURE_STEP = step(
    *("pressure", "Pressure", STAGE),
    "it lies in a layer that its type may not use",
    AllOf((*_ON_READING, IN_SETUP)),
)
_VAPOUR = types(250, 254)


@quantity()
def deep_layer(data: Inputs) -> Mask:
    """EUMETSAT's and JMA's clear-air vapour winds. A method that a type implies does not tell."""
    method, vapour = data[wind.method], data[among(_VAPOUR)]
    return np.any(vapour) and vapour & (method >= 4) & (
        (method != 7) | ("observation_type" not in data)
    )


@quantity()
def read_in(data: Inputs) -> Mask:
    """Where the clauses on pressure that come before thinning are met."""
    assert PRESSURE_STEP.switch
    fails = AllOf(_ON_READING).where(Satellite(PRESSURE_STEP.switch)).broken(data)[0]
    return negated(fails)
