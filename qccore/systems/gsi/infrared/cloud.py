"""Step 7: find the cloud top by the minimum residual method, and reject what sees it."""

from typing import Any, NamedTuple

import numpy as np

from qccore.engine.conditions import AtMost
from qccore.engine.describing import lacking
from qccore.engine.quantities import Inputs, Quantity, quantity
from qccore.engine.steps import Step
from qccore.kernels import kernel, read_only, rule
from qccore.radiances import quantities as radiance
from qccore.radiances.limits import limit
from qccore.radiances.profiles import (
    ANY_ORDER,
    CLEAR,
    UNKNOWN,
    Profiles,
    has_profiles,
    profiles,
    sum_levels,
)
from qccore.radiances.quantities import column, per_channel, table, views
from qccore.radiances.settings import CLOUD_DETECTION
from qccore.systems.gsi.infrared.weights import GSI, needs_model, weight_left

STAGE = "Cloud and surface"
CLOUD_TRANSMITTANCE = GSI.number(
    "cloud_transmittance",
    "Cloud transmittance",
    "Rejects channels that transmit more than this from cloud top to space.",
    0.02,
    (0, 1, 0.005),
    often_tuned=True,
)
CLEAR_SHARE = GSI.number(
    "cloud.clear_share",
    "Residual that a cloud must beat",
    "A view is cloudy if a cloud leaves less than this share of the clear residual.",
    0.75,
    (0, 1, 0.01),
)
CLOUD_ON = GSI.switch(
    "cloud",
    "Cloud check",
    "Off, no channel is rejected for cloud, and every view takes the surface check.",
)
REQUIRES = (
    *("departure", "transmittance|layer_optical_depth", "jacobian_temperature", "jacobian_skin"),
    *("pressure", "temperature", "skin_temperature", "tropopause_pressure"),
)


class Digest(NamedTuple):
    """All that the steps after the cloud search need of the profiles. NaN where they lack it."""

    cloud_transmittance: np.ndarray
    """τ at the cloud top: 0 in a clear view, infinite for a passive channel that peaks below it."""
    temperature_sum: np.ndarray
    """The temperature Jacobian, summed over the levels."""
    humidity_sum: np.ndarray
    cloud_level: np.ndarray
    """For each view (int16): a level from the surface up, CLEAR or UNKNOWN."""
    cloud_fraction: np.ndarray
    cloud_pressure: np.ndarray


@rule
def cloud_fraction(dg: float, gg: float) -> float:
    """The cloud amount N that best explains the departures, from Σu·d·g and Σu·g²."""
    return min(max(dg / gg, 0.0), 1.0)


@rule
def residual(dd: float, dg: float, gg: float, fraction: float) -> float:
    """Σu·(d − N·g)², from Σu·d², Σu·d·g and Σu·g²."""
    return dd - 2 * fraction * dg + fraction * fraction * gg


@rule
def peaks_at_or_below(level: int, slopes: np.ndarray) -> bool:
    """Whether the peak level, 1 + the k of the largest |Δτ / Δln p|, is at most `level`."""
    # As integers these floats keep their order, and their maximum is found in vector registers.
    below, largest = np.int32(-1), np.int32(0)
    for k in range(slopes.size):
        order = np.float32(slopes[k]).view(np.int32)
        below = max(below, order if k < level else np.int32(-1))
        largest = max(largest, order)
    return below == largest


def active(data: Inputs) -> np.ndarray:
    """Whether each channel is in use. One that nothing describes is."""
    return read_only(per_channel(data, "use") != 0, bool)


def detectors(data: Inputs) -> np.ndarray:
    """Whether each channel takes part in the search. Unless it is told, an active one does."""
    told = per_channel(data, "cloud_detection")
    return read_only(np.where(np.isnan(told), active(data), told > 0), bool)


def _blank(data: Inputs) -> Digest:
    shape, size = data.shape if has_profiles(data) else (1, 1), data.shape[0]
    tables = (np.full(shape, np.nan, np.float32) for _ in range(3))
    cloud = (np.full(size, np.nan, np.float32) for _ in range(2))
    return Digest._make((*tables, np.full(size, UNKNOWN, np.int16), *cloud))


@quantity()
def _digest(data: Inputs) -> Digest:
    if not has_profiles(data):
        return _blank(data)
    if lacking(data, REQUIRES):
        digest = _blank(data)
        sum_levels(data[profiles].jacobian_temperature, digest.temperature_sum)
    else:
        seen = table(data, radiance.departure), table(data, radiance.skin_jacobian)
        share = limit(data, CLEAR_SHARE)
        digest = search(data, share, detectors(data), active(data), data[weight_left], *seen)
    sum_levels(data[profiles].jacobian_humidity, digest.humidity_sum)
    return digest


def search(
    data: Inputs, share: Any, detects: np.ndarray, in_use: np.ndarray, left: np.ndarray, *seen: Any
) -> Digest:
    """The cloud in some views, from their weights, and then their O−B and skin Jacobians."""
    digest = _blank(data)
    ends = (column(data, views(data, name)) for name in ("skin_temperature", "tropopause_pressure"))
    _search(data[profiles], digest, share, left, detects, *seen, *ends)
    # A view that earlier steps have emptied has no cloud, as in GSI, but was not searched.
    digest.cloud_fraction[(left == 0).all(axis=1)] = 0
    _look_up_transmittance(data[profiles], digest, in_use)
    return digest


def _found(name: str, title: str = "") -> Quantity:
    return Quantity(
        f"digest: {name}", lambda data: getattr(data[_digest], name), title, requires=REQUIRES
    )


transmittance = _found("cloud_transmittance", "τ at the cloud top")
temperature_sum, humidity_sum, top_level, amount, top_pressure = map(_found, Digest._fields[1:])
KEPT = (transmittance, temperature_sum, humidity_sum, top_level, amount, top_pressure)


def _of_view(found: Quantity, name: str, title: str, unit: str, span: tuple) -> Quantity:
    return Quantity(name, lambda data: data[found][:, None], title, unit, REQUIRES, span)


NAMED = (
    _of_view(amount, "cloud_fraction", "Cloud amount", "", (0, 1, 0.01)),
    _of_view(top_pressure, "cloud_pressure", "Cloud top", "hPa", (0, 1100, 5)),
)


@kernel(fastmath=ANY_ORDER)
def _raise_cloud(
    count: int,
    warming: float,
    jacobian: np.ndarray,
    u: np.ndarray,
    d: np.ndarray,
    g: np.ndarray,
    response: np.ndarray,
) -> tuple[float, float]:
    """Move the cloud up a level for the first `count` channels, and give Σu·d·g and Σu·g².

    That changes all that it hides by the same temperature, so g grows by that times `response`:
    Js and the sum of Jt below the level.
    """
    dg, gg = 0.0, 0.0
    for n in range(count):
        g[n] += warming * response[n]
        response[n] += jacobian[n]
        dg += u[n] * g[n] * d[n]
        gg += u[n] * g[n] * g[n]
    return dg, gg


@kernel
def _search(
    profiles: Profiles,
    digest: Digest,
    clear_share: float,
    weight: np.ndarray,
    detects: np.ndarray,
    departure: np.ndarray,
    skin_jacobian: np.ndarray,
    skin: np.ndarray,
    tropopause: np.ndarray,
) -> None:
    size = detects.size
    warming, column = np.empty(profiles.pressure.shape[1]), np.empty(size, np.float32)
    u, d, g, response = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    used = np.empty(size, np.uint32)
    for i in range(weight.shape[0]):
        pressure, jacobian = profiles.pressure[i], profiles.jacobian_temperature[i]
        top = _troposphere(pressure, profiles.temperature[i], skin[i], tropopause[i], warming)
        # Summed here, a view at a time, so that the search finds the Jacobian in the cache.
        sum_levels(profiles.jacobian_temperature[i : i + 1], digest.temperature_sum[i : i + 1])
        count, dd = np.int64(0), 0.0  # A plain 0 would have its callee compiled twice.
        for j in range(size):
            inputs = departure[i, j] + skin_jacobian[i, j] + digest.temperature_sum[i, j]
            if detects[j] and weight[i, j] > 0 and np.isfinite(inputs):
                used[count], u[count], d[count] = j, weight[i, j], departure[i, j]
                g[count], response[count] = 0, skin_jacobian[i, j]
                dd += u[count] * d[count] ** 2
                count += 1
        if top < 0 or not count:
            continue
        best = clear_share * dd
        digest.cloud_level[i], digest.cloud_fraction[i] = CLEAR, 0
        for k in range(top):
            for n in range(count):
                column[n] = jacobian[used[n], k]
            dg, gg = _raise_cloud(count, warming[k], column, u, d, g, response)
            fraction = cloud_fraction(dg, gg)
            left = residual(dd, dg, gg, fraction)
            if gg > 0 and left < best:
                best, digest.cloud_level[i] = left, k
                digest.cloud_fraction[i], digest.cloud_pressure[i] = fraction, pressure[k]


@rule
def _troposphere(
    pressure: np.ndarray,
    temperature: np.ndarray,
    skin: float,
    tropopause: float,
    warming: np.ndarray,
) -> int:
    """The number of levels below the tropopause, or -1 if an input is absent.

    `warming` gets each level's temperature less that of the level, or the skin, below it.
    """
    below = np.float64(skin)
    for k in range(pressure.size):
        if pressure[k] <= tropopause:
            return k
        warming[k], below = temperature[k] - below, np.float64(temperature[k])
        if not np.isfinite(warming[k] + pressure[k] + tropopause):
            return -1
    return pressure.size


@kernel
def _look_up_transmittance(profiles: Profiles, digest: Digest, active: np.ndarray) -> None:
    pressure, tau = profiles.pressure, profiles.transmittance
    slopes = np.empty(pressure.shape[1] - 1, np.float32)
    per_thickness = np.empty(slopes.size, np.float32)
    for i in range(digest.cloud_level.size):
        level, seen = digest.cloud_level[i], digest.cloud_transmittance[i]
        # The sum only shows whether a channel's profile is whole.
        sum_levels(tau[i : i + 1], digest.cloud_transmittance[i : i + 1])
        if level < 0:
            for j in range(active.size):
                whole = np.isfinite(seen[j] + digest.temperature_sum[i, j])
                seen[j] = 0 if whole and level == CLEAR else np.nan
            continue
        for k in range(slopes.size):
            thickness = abs(np.log(np.float64(pressure[i, k + 1]) / pressure[i, k]))
            per_thickness[k] = 1 / thickness if thickness > 0 else 0
        for j in range(active.size):
            if active[j]:
                seen[j] = tau[i, j, level]
            elif np.isfinite(seen[j]):
                for k in range(slopes.size):
                    slopes[k] = abs(tau[i, j, k + 1] - tau[i, j, k]) * per_thickness[k]
                seen[j] = np.inf if peaks_at_or_below(level, slopes) else tau[i, j, level]


STEP = Step(
    "cloud",
    "Cloud",
    STAGE,
    "the channel sees down to a cloud",
    AtMost(transmittance, CLOUD_TRANSMITTANCE),
    switch=CLOUD_ON,
    also=(CLEAR_SHARE, CLOUD_DETECTION),
    why_not=needs_model,
    flag_bits=(23, 11),
)
