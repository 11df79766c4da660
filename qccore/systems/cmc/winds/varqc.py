"""Variational QC: the posterior probability of gross error (PGE).

No analysis is run. The PGE is that at the analysis where a wind has one, else at the background.
"""

from typing import Any

import numpy as np

from qccore.engine.conditions import AtMost, Satellite
from qccore.engine.describing import value_at
from qccore.engine.masks import both, places
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.running import standing
from qccore.engine.steps import Index, Remark, Step
from qccore.profile import Number, Origin, Switch
from qccore.systems.cmc.winds.background import DEFAULT_ERROR, variance
from qccore.systems.cmc.winds.observation_error import error
from qccore.winds import quantities as wind
from qccore.winds.satellites import LATITUDE, PRESSURE, Limit

MAX_PGE = Limit(
    "amv.varqc.max_pge",
    "Greatest PGE",
    "Winds with a greater probability of gross error are rejected",
    Number(0, 1, 0.01),
    0.75,
    origin=Origin.CMC,
    often_tuned=True,
)
PRIOR = Limit(
    "amv.varqc.prior",
    "Prior probability",
    "A, the probability of a gross error in one component before the wind is compared",
    Number(0, 0.99, 0.005),
    0.02,
    origin=Origin.MIDAS,
)
WIDTH = Limit(
    "amv.varqc.width",
    "Width of gross errors",
    "d: gross errors are spread evenly over this many standard deviations either side",
    Number(0.5, 50, 0.5),
    5,
    "σ",
    Origin.MIDAS,
)
ASYMMETRIC_FACTOR = Limit(
    "amv.varqc.asymmetric_factor",
    "Asymmetric test: factor",
    "For a wind slower than the background, A is multiplied by this and the background's speed",
    Number(0, 10, 0.05),
    0.7,
    "s/m",
    Origin.CMC,
)
ASYMMETRIC_LATITUDE = Limit(
    "amv.varqc.asymmetric_latitude",
    "Asymmetric test: beyond",
    "The test applies further from the equator than this",
    LATITUDE,
    20,
    "°",
    Origin.CMC,
)
ASYMMETRIC_PRESSURE = Limit(
    "amv.varqc.asymmetric_pressure",
    "Asymmetric test: above",
    "The test applies at lower pressures than this",
    PRESSURE,
    550,
    "hPa",
    Origin.MIDAS,
)
LEAST_SPEED = Limit(
    "amv.varqc.asymmetric_min_speed",
    "Asymmetric test: least speed",
    "A slower background counts as this fast",
    Number(0, 50, 0.5),
    1,
    "m/s",
    Origin.MIDAS,
)
SYMMETRIC_FACTOR = Limit(
    "amv.varqc.symmetric_factor",
    "Factor outside the asymmetric test",
    "Multiplies A where the asymmetric test does not apply",
    Number(0, 50, 0.5),
    1,
    "×",
    Origin.CMC,
)
MAX_PRIOR = Limit(
    "amv.varqc.max_prior",
    "Greatest prior",
    "No factor raises A above this",
    Number(0, 0.999, 0.001),
    0.99,
    origin=Origin.MIDAS,
)
SETS_BIT_9 = Limit(
    "amv.varqc.sets_bit_9",
    "Also set bit 9",
    "If on, a rejected wind gets bit 9 beside bit 17",
    Switch(),
    False,
    origin=Origin.CMC,
)


def gross_error_probability(cost: np.ndarray, prior: np.ndarray, width: Any) -> np.ndarray:
    """The PGE of a two-component observation with the cost J (Andersson and Järvinen, 1999)."""
    good = (1 - prior) ** 2
    gamma = 2 * np.pi * (1 - good) / (good * (2 * width) ** 2)
    return gamma / (gamma + np.exp(-np.minimum(cost, 700)))


@quantity()
def _asymmetric(data: Inputs) -> np.ndarray:
    """The background's speed (m/s) where the asymmetric test applies, else 0."""
    lat, p, faster = np.abs(data[wind.latitude]), data[wind.pressure], data[wind.faster_background]
    poleward = lat > np.asarray(data[ASYMMETRIC_LATITUDE], lat.dtype)
    return np.fmax(faster, 0) * (poleward & (p < np.asarray(data[ASYMMETRIC_PRESSURE], p.dtype)))


@quantity(
    "Probability of gross error", requires=("u_background|u_analysis", "v_background|v_analysis")
)
def pge(data: Inputs) -> np.ndarray:
    """Of the winds that have come this far."""
    chosen, real = places(data[standing].passing), data[wind.precision]["real"]

    def of(what: Any) -> Any:
        values = np.asarray(data[what], real)
        return values[chosen] if values.ndim else values

    faster = of(_asymmetric)
    for_slow_wind = of(ASYMMETRIC_FACTOR) * np.maximum(of(LEAST_SPEED), faster)
    factor = np.where(faster > 0, for_slow_wind, of(SYMMETRIC_FACTOR))
    prior = np.minimum(of(MAX_PRIOR), factor * of(PRIOR)).astype(float)

    own = of(error)
    expected = variance(own, of(wind.background_error), of(DEFAULT_ERROR))
    at_analysis = of(wind.squared_analysis_departure) / (2 * own.astype(float) ** 2)
    at_background = of(wind.squared_departure) / (2 * expected.astype(float))
    cost = np.where(np.isnan(at_analysis), at_background, at_analysis)
    found = np.full(data.shape, np.nan, real)
    found[chosen] = gross_error_probability(cost, prior, of(WIDTH).astype(float))
    return found


def _sets_bit_9(data: Inputs) -> Mask:
    wanted = Satellite(SETS_BIT_9).holds(data)
    return wanted is not False and both(wanted, STEP.test.broken(data)[0])


def _explain(data: Inputs, at: Index) -> Remark:
    against = "background" if np.isnan(data[wind.squared_analysis_departure][at]) else "analysis"
    value = "no PGE" if np.isnan(data[pge][at]) else f"PGE {data[pge][at]:.4g} at the {against}"
    return Remark(value, f"at most {value_at(data, MAX_PGE, at):g}")


STEP = Step(
    "varqc",
    "Variational QC",
    "Variational QC",
    "its probability of gross error is too high",
    AtMost(pge, MAX_PGE),
    also=(
        *(PRIOR, WIDTH, ASYMMETRIC_FACTOR, ASYMMETRIC_LATITUDE, ASYMMETRIC_PRESSURE),
        *(LEAST_SPEED, SYMMETRIC_FACTOR, MAX_PRIOR, SETS_BIT_9),
    ),
    assigns={pge: lambda data: data[pge]},
    flag_bits=(17,),
    marks={9: _sets_bit_9},
    explain=_explain,
)
