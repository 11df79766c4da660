"""Steps 8 and 9: channels that see a surface whose temperature or emissivity is in doubt."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import AtMost, Comparison, OneOf, Rule
from qccore.engine.masks import both
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.steps import Step
from qccore.kernels import kernel
from qccore.profile import ListOf, Origin, Setting, Text
from qccore.radiances import quantities as radiance
from qccore.radiances.limits import limit
from qccore.radiances.profiles import ANY_ORDER, CLEAR, UNKNOWN
from qccore.radiances.quantities import SEA, finite, table
from qccore.systems.gsi.infrared import cloud
from qccore.systems.gsi.infrared.gross import SKIN_ERRORS
from qccore.systems.gsi.infrared.weights import GSI, for_instruments, needs_model, weight_left

# fmt: off
SURFACE_LIMITS = (
    GSI.number("surface.min_increment", "Skin temperature error from",
               "The check acts where the departures imply a larger skin temperature error.",
               1, (0, 20, 0.1), "K"),
    GSI.number("surface.error_share", "Largest effect, in σ",
               "A channel is rejected if that error moves it by more than this share of its σ.",
               0.05, (0, 5, 0.01)),
    GSI.number("surface.min_effect", "Smallest effect that counts",
               "A channel that it moves by no more than this is never rejected.",
               0.02, (0, 5, 0.01), "K"),
    GSI.number("surface.max_sea_increment", "Largest error over sea",
               "Over sea, the skin temperature error is taken to be at most this.",
               3, (0, 20, 0.1), "K"),
    GSI.number("surface.min_jacobian", "Least skin Jacobian",
               "Channels with a larger skin Jacobian estimate the error.", 1e-4, (0, 1, 1e-4)),
)
MAX_LAND_JACOBIAN = GSI.number("land.max_jacobian", "Largest skin Jacobian off the sea",
                               "Away from open sea, channels with a larger skin Jacobian are "
                               "rejected.", 0.2, (0, 1, 0.01))
LAND_INSTRUMENTS = Setting("infrared.land.instruments", "Instruments with a land check",
                           "The instruments that the land check is for.",
                           ListOf(Text(60)), ["cris"], origin=Origin.GSI)
# fmt: on
SURFACE_ON = GSI.switch(
    "surface",
    "Surface check",
    "In clear views, rejects the channels that a wrong skin temperature moves.",
)
LAND_ON = GSI.switch(
    "land", "Land check", "Keeps window channels for open sea, where the emissivity is well known."
)


@kernel(fastmath=ANY_ORDER)
def skin_errors(
    rows: np.ndarray,
    weight: np.ndarray,
    detects: np.ndarray,
    departure: np.ndarray,
    jacobian: np.ndarray,
    least: float,
    found: np.ndarray,
) -> None:
    """|Σu·d·Js / Σu·Js²| over the channels of some views; NaN if none sees the surface."""
    for i in rows:
        above, below = 0.0, 0.0
        for j in range(detects.size):
            u, d, js = np.float64(weight[i, j]), departure[i, j], jacobian[i, j]
            used = detects[j] & (u > 0) & (js > least) & (abs(d) + js < np.inf)
            above += u * d * js if used else 0.0
            below += u * js * js if used else 0.0
        found[i, 0] = abs(above / below)


@quantity("Skin Jacobian", requires=("jacobian_skin",))
def _finite_jacobian(data: Inputs) -> np.ndarray:
    return finite(data[radiance.skin_jacobian])


def _insensitive(data: Inputs) -> Iterator[Comparison]:
    """In a clear view, the skin temperature error that the departures imply must matter little."""
    smallest, share, least_effect, over_sea, least = (limit(data, s) for s in SURFACE_LIMITS)
    level, surface = data[cloud.top_level][:, None], data[radiance.surface]
    if not data[cloud.CLOUD_ON]:
        compared = np.isfinite(data[radiance.departure]).any(axis=1, keepdims=True)
        level = np.where(compared, CLEAR, np.full(level.shape, UNKNOWN))
    clear, error = (level == CLEAR) & (surface >= 0), np.zeros(level.shape)
    if clear.any():
        seen = table(data, radiance.departure), table(data, radiance.skin_jacobian)
        skin_errors(
            np.flatnonzero(clear), data[weight_left], cloud.detectors(data), *seen, least, error
        )
    greatest = np.where(surface == SEA, over_sea, limit(data, SKIN_ERRORS)[surface])
    error = np.where(error > smallest, np.minimum(error, greatest), 0).astype(np.float32)
    effect = np.abs(error * data[_finite_jacobian])
    allowed = np.maximum(share * data[radiance.error], least_effect)
    known = both(clear, data.known(_finite_jacobian), data.known(radiance.error))
    title = "Effect of the skin temperature error"
    yield Comparison(title, "K", effect, "at most", allowed, effect > allowed, known, level < 0)


def _why_no_surface(data: Inputs, step: Step) -> str | None:
    searching = data[cloud.CLOUD_ON]
    return needs_model(
        data, step, None if searching else ("departure", "jacobian_skin", "surface_type")
    )


STEPS = (
    Step(
        "surface",
        "Skin temperature",
        cloud.STAGE,
        "the channel sees a surface whose temperature is wrong in the background",
        Rule(_insensitive),
        switch=SURFACE_ON,
        also=SURFACE_LIMITS,
        requires=(*cloud.REQUIRES, "surface_type"),
        why_not=_why_no_surface,
        flag_bits=(19, 11),
    ),
    Step(
        "land",
        "Land, snow or ice",
        cloud.STAGE,
        "the channel sees land, snow or ice",
        AtMost(_finite_jacobian, MAX_LAND_JACOBIAN),
        where=OneOf(radiance.surface, radiance.surface.labels[1:]),
        switch=LAND_ON,
        also=(LAND_INSTRUMENTS,),
        applies=for_instruments(LAND_INSTRUMENTS),
        flag_bits=(19, 11),
    ),
)
