"""The (view, channel, level) arrays, which are read for a few views at a time."""

from typing import NamedTuple

import numpy as np

from qccore.engine.quantities import Inputs, quantity
from qccore.kernels import kernel, read_only
from qccore.lazy import in_memory
from qccore.radiances import quantities

_DIMS = ("fov", "channel", "level")
_LARGE = ("transmittance", "layer_optical_depth", "jacobian_temperature", "jacobian_humidity")
_FEWEST_LEVELS = 15
CHUNK_SIZE = 6_000_000
"""The values of each profile array that are in memory at once."""
_HELD_CHUNKS = 10
"""So many go at once where the profiles are in memory anyway: each turn costs some milliseconds."""
CLEAR, UNKNOWN = -1, -2
"""The cloud levels of a clear view, and of one that could not be searched."""
ANY_ORDER = {"reassoc", "contract", "nsz"}
"""Lets a kernel's sums run in vector registers. NaN spreads as usual, but `isfinite` is blind."""


class Profiles(NamedTuple):
    """Some views' profiles, from the surface up. What the data lack is a single level of NaN."""

    pressure: np.ndarray
    temperature: np.ndarray
    transmittance: np.ndarray
    jacobian_temperature: np.ndarray
    jacobian_humidity: np.ndarray


def has_profiles(data: Inputs) -> bool:
    """Whether the data have any of the large arrays."""
    return any(name in data for name in _LARGE)


def views_at_once(data: Inputs) -> int:
    """How many views' profiles fit in a chunk. Short ones must not make it very many radiances."""
    levels = max(data.observations.sizes.get("level", 0) * has_profiles(data), _FEWEST_LEVELS)
    held = {in_memory(data.observations.variables[name]) for name in _LARGE if name in data}
    return CHUNK_SIZE * (_HELD_CHUNKS if held == {True} else 1) // max(1, data.shape[1] * levels)


@quantity()
def profiles(data: Inputs) -> Profiles:
    """Whichever way up they are stored."""
    sizes = {**data.observations.sizes, "fov": data.shape[0]}

    def read(name: str, dims: tuple[str, ...] = _DIMS) -> np.ndarray:
        shape = [sizes.get(dim, 0) for dim in dims]
        if name in data and shape[-1]:
            return read_only(np.broadcast_to(quantities.read(data, name, dims), shape))
        return read_only(np.full((*shape[:-1], 1), np.nan, np.float32))

    pressure, temperature = (read(name, ("fov", "level")) for name in ("pressure", "temperature"))
    from_depth = "transmittance" not in data and "layer_optical_depth" in data
    optical = read("layer_optical_depth" if from_depth else "transmittance")
    jacobians = read("jacobian_temperature"), read("jacobian_humidity")
    flipped = top_first(pressure, None if from_depth else optical)
    found = Profiles(*(_upright(a, flipped) for a in (pressure, temperature, optical, *jacobians)))
    if from_depth:
        zenith = quantities.column(data, quantities.zenith)
        return found._replace(transmittance=slant_transmittance(found.transmittance, zenith))
    return found


@quantity()
def surface_transmittance(data: Inputs) -> np.ndarray:
    """τ₀, or 0 where it is absent."""
    return quantities.finite(_at_level(data, 0), 0)


@quantity("τ at the model top", requires=("transmittance|layer_optical_depth",))
def top_transmittance(data: Inputs) -> np.ndarray:
    return quantities.finite(_at_level(data, -1))


def _at_level(data: Inputs, level: int) -> np.ndarray:
    if not has_profiles(data):
        return quantities.read(data, "transmittance")
    return read_only(data[profiles].transmittance[..., level])


def top_first(pressure: np.ndarray, transmittance: np.ndarray | None) -> np.ndarray:
    """Whether each view's levels are stored from the top down.

    The pressure tells; failing that the transmittance, which grows upwards; failing that the
    other views.
    """
    downwards = np.nansum(np.sign(np.diff(pressure)), axis=1)
    if transmittance is not None and not downwards.all():
        ends = np.nansum(np.sign(transmittance[..., 0] - transmittance[..., -1]), axis=1)
        downwards = np.where(downwards == 0, ends, downwards)
    return np.where(downwards == 0, downwards.sum(), downwards) > 0


def slant_transmittance(depth: np.ndarray, zenith: np.ndarray) -> np.ndarray:
    """τ from each level to space, from layers' vertical optical depths and the zenith (degrees).

    A level's own layer is on its path, as in GSI.
    """
    cosine = np.where(np.abs(zenith) < 90, np.cos(np.radians(zenith)), np.nan)
    path = np.empty(depth.shape, np.float32)
    _sum_from_top(depth, -1 / cosine.astype(float), path)
    with np.errstate(over="ignore"):
        return read_only(np.exp(path, out=path))


def _upright(array: np.ndarray, flipped: np.ndarray) -> np.ndarray:
    if not flipped.any():
        return array
    upright = np.empty(array.shape, np.float32)
    shape = (len(array), -1, array.shape[-1])
    _flip(array.reshape(shape), flipped, upright.reshape(shape))
    return read_only(upright)


@kernel
def _flip(array: np.ndarray, flipped: np.ndarray, upright: np.ndarray) -> None:
    views, channels, levels = array.shape
    for i in range(views):
        for j in range(channels):
            for k in range(levels):
                upright[i, j, k] = array[i, j, levels - 1 - k if flipped[i] else k]


@kernel
def _sum_from_top(depth: np.ndarray, scale: np.ndarray, path: np.ndarray) -> None:
    for i in range(depth.shape[0]):
        for j in range(depth.shape[1]):
            total = 0.0
            for k in range(depth.shape[2] - 1, -1, -1):
                total += depth[i, j, k]
                path[i, j, k] = total * scale[i]


@kernel(fastmath=ANY_ORDER)
def sum_levels(profile: np.ndarray, sums: np.ndarray) -> None:
    """Sum a (view, channel, level) array over its levels. A NaN at any level gives NaN."""
    for i in range(profile.shape[0]):
        for j in range(profile.shape[1]):
            total = np.float32(0)
            for k in range(profile.shape[2]):
                total += profile[i, j, k]
            sums[i, j] = total
