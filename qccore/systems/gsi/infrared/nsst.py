"""Step 10: retrieve the water temperature, and reject the window channels if it is far off."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.describing import lacking
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.steps import Step
from qccore.kernels import kernel, read_only, rule
from qccore.radiances import quantities as radiance
from qccore.radiances.limits import limit
from qccore.radiances.quantities import SEA, column, table, views
from qccore.systems.gsi.infrared import cloud
from qccore.systems.gsi.infrared.weights import GSI, needs_model, weight_left

# fmt: off
LIMITS = (
    GSI.number("nsst.max_increment", "Largest water temperature increment",
               "The limit on the retrieved increment, for a channel of average skin Jacobian.",
               0.85, (0, 10, 0.05), "K"),
    GSI.number("nsst.min_jacobian", "Least skin Jacobian",
               "Channels from this skin Jacobian up take part in the retrieval.",
               0.2, (0, 1, 0.01)),
    GSI.number("nsst.tightening", "Tightening for window channels",
               "What is left of the limit for a channel whose skin Jacobian is 1.",
               0.5, (0.01, 1, 0.01)),
    GSI.number("nsst.power", "Power of the tightening",
               "How sharply the limit changes away from the average skin Jacobian.",
               3, (1, 9, 1)),
    GSI.number("nsst.water_error", "Water temperature error",
               "The background's error in water temperature.", 0.5, (0.01, 10, 0.05), "K"),
    GSI.number("nsst.air_error", "Air temperature error",
               "The background's error in air temperature.", 1, (0.01, 10, 0.05), "K"),
    GSI.number("nsst.humidity_scale", "Humidity error scale",
               "Scales the background's error in humidity.", 0.85, (0.01, 10, 0.05)),
    GSI.number("nsst.humidity_slope", "Humidity error slope",
               "How the humidity error grows with the water temperature.",
               0.03, (0, 1, 0.005), "K⁻¹"),
    GSI.number("nsst.humidity_floor", "Humidity error over cold water",
               "The humidity error over cold water, before scaling.", 0.1, (0.001, 10, 0.01)),
    GSI.number("nsst.cold_water", "Cold water up to",
               "The water temperature from which the humidity error grows.",
               273.16, (250, 320, 0.5), "K"),
)
# fmt: on
NSST_ON = GSI.switch(
    "nsst",
    "Water temperature check",
    "Over sea, rejects window channels that imply another water temperature.",
)
_REQUIRES = (
    *("departure", "jacobian_skin", "jacobian_temperature", "jacobian_humidity"),
    *("water_temperature", "surface_type"),
)


class Limits(NamedTuple):
    """The values of LIMITS."""

    max_increment: float
    min_jacobian: float
    tightening: float
    power: float
    water_error: float
    air_error: float
    humidity_scale: float
    humidity_slope: float
    humidity_floor: float
    cold_water: float


@rule
def humidity_error(water: float, limits: Limits) -> float:
    """The background's humidity error, eq, over water of this temperature (K)."""
    warmth = max(limits.humidity_slope * (np.float64(water) - limits.cold_water), 0.0)
    return limits.humidity_scale * (warmth + limits.humidity_floor)


@rule
def increment_limit(skin_jacobian: float, mean: float, limits: Limits) -> float:
    """The largest water temperature increment (K) that a channel stands."""
    excess = 0.0 if skin_jacobian == mean else (skin_jacobian - mean) / (1 - mean)
    exponent = np.sign(excess) * abs(excess) ** limits.power
    return limits.max_increment * limits.tightening**exponent


@rule
def first_unknown(
    ss: float,
    st: float,
    sq: float,
    tt: float,
    tq: float,
    qq: float,
    sd: float,
    td: float,
    qd: float,
) -> float:
    """x₀ of the symmetric system [[ss, st, sq], [st, tt, tq], [sq, tq, qq]]·x = [sd, td, qd]."""
    a, b, c = tt * qq - tq * tq, sq * tq - st * qq, st * tq - sq * tt
    return (a * sd + b * td + c * qd) / (a * ss + b * st + c * sq)


@quantity()
def retrieved(data: Inputs) -> np.ndarray:
    """For each view the water temperature increment (K), and the mean Js of its retrieval."""
    return np.full((2, data.shape[0]), np.nan, np.float32)


@quantity(keep=1)
def _retrieval(data: Inputs) -> tuple[np.ndarray, ...]:
    """`retrieved`, then whether each channel fails, and whether it had its inputs."""
    if lacking(data, _REQUIRES):
        return data[retrieved], np.zeros((1, 1), bool), np.zeros((1, 1), bool)
    found = data[retrieved].copy(), np.zeros(data.shape, bool), np.zeros(data.shape, bool)
    under = column(data, radiance.surface, np.int8), column(data, views(data, "water_temperature"))
    read = radiance.departure, radiance.skin_jacobian, cloud.temperature_sum, cloud.humidity_sum
    limits, sigma = Limits(*(limit(data, s) for s in LIMITS)), data[radiance.error]
    sigma = read_only(np.broadcast_to(sigma, (len(sigma), data.shape[1])))
    tables = (table(data, one) for one in read)
    retrieve(limits, data[weight_left], cloud.active(data), *under, *tables, sigma, *found)
    return found


def _near_the_background(data: Inputs) -> Iterator[Comparison]:
    (increment, _), fails, known = data[_retrieval]
    relation, over_sea = "for an average channel, within", data[radiance.surface] <= SEA
    yield Comparison(
        "Increment", "K", increment[:, None], relation, data[LIMITS[0]], fails, known, over_sea
    )


@kernel
def retrieve(
    limits: Limits,
    weight: np.ndarray,
    active: np.ndarray,
    surface: np.ndarray,
    water: np.ndarray,
    departure: np.ndarray,
    jacobian: np.ndarray,
    jt: np.ndarray,
    jq: np.ndarray,
    errors: np.ndarray,
    found: np.ndarray,
    fails: np.ndarray,
    known: np.ndarray,
) -> None:
    """Fill `found` as `retrieved`, and say which channels fail, and which had their inputs."""
    takes_part, chosen = np.empty(active.size, np.bool_), np.empty(active.size + 1, np.uint32)
    for i in range(surface.size):
        if surface[i] != SEA or not np.isfinite(water[i]):
            continue
        sigma = errors[min(i, len(errors) - 1)]
        for j in range(active.size):
            known[i, j] = np.isfinite(
                departure[i, j] + jacobian[i, j] + sigma[j] + jt[i, j] + jq[i, j]
            )
        for j in range(active.size):
            sees_water = jacobian[i, j] >= limits.min_jacobian
            takes_part[j] = known[i, j] & active[j] & (weight[i, j] > 0) & sees_water
        count = 0
        for j in range(active.size):
            chosen[count] = j
            count += takes_part[j]
        if not count:
            continue

        ss, tt = 1 / np.float64(limits.water_error) ** 2, 1 / np.float64(limits.air_error) ** 2
        qq = 1 / humidity_error(water[i], limits) ** 2
        st = sq = tq = sd = td = qd = total = 0.0
        for j in chosen[:count]:
            r, d = 1 / np.float64(sigma[j]) ** 2, departure[i, j]
            s, t, q = jacobian[i, j], jt[i, j], jq[i, j]
            ss, st, sq = ss + r * s * s, st + r * s * t, sq + r * s * q
            tt, tq, qq = tt + r * t * t, tq + r * t * q, qq + r * q * q
            sd, td, qd, total = sd + r * s * d, td + r * t * d, qd + r * q * d, total + s
        increment, mean = first_unknown(ss, st, sq, tt, tq, qq, sd, td, qd), total / count
        found[0, i], found[1, i] = increment, mean

        # Up to Js = 1 no limit is tighter than this one, which spares most views the powers.
        within = abs(increment) <= limits.max_increment * limits.tightening
        for j in chosen[:count]:
            if jacobian[i, j] > limits.min_jacobian and not (
                within and max(jacobian[i, j], mean) < 1
            ):
                fails[i, j] = abs(increment) > increment_limit(jacobian[i, j], mean, limits)


STEP = Step(
    "nsst",
    "Water temperature",
    cloud.STAGE,
    "the water temperature that the view implies is too far from the background's",
    Rule(_near_the_background),
    switch=NSST_ON,
    also=LIMITS,
    requires=_REQUIRES,
    assigns={retrieved: lambda data: data[_retrieval][0]},
    why_not=needs_model,
    flag_bits=(19, 11),
)
