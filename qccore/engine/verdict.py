"""The one shape of verdict that every chain gives."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from qccore.lazy import lazy_variable
from qccore.profile import Profile
from qccore.version import __version__

KEPT = 0
"""The `reason` of a kept observation. A chain's check i has reason i + 1, and bit i of `failed`."""
ABSENT = 255
"""The `reason` of a slot that holds no observation. Counts leave it out."""
WORD_BITS = 32
LARGE = 2**25
"""Beyond this many observations a verdict holds only `reason`, at a byte each. Its other arrays
would take 17, and are worked out whenever they are read."""
_BLOCK = 2**22


def is_large(shape: tuple[int, ...]) -> bool:
    """Whether a verdict of this shape is beyond LARGE."""
    return prod(shape) > LARGE


def row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """All rows as one slice; or if the shape is large, as many."""
    size = -(-_BLOCK // prod(shape[1:]) // 8) * 8 if is_large(shape) else max(shape[0], 1)
    return [slice(n, min(n + size, shape[0])) for n in range(0, max(shape[0], 1), size)]


def in_blocks(verdict: xr.Dataset) -> Iterator[tuple[slice, xr.Dataset]]:
    """A verdict in the parts that `row_blocks` gives."""
    reason = verdict.variables["reason"]
    if not is_large(reason.shape):
        return iter([(slice(None), verdict)])
    return ((rows, verdict.isel({reason.dims[0]: rows})) for rows in row_blocks(reason.shape))


def deferred(
    rows_of: Callable[[slice], np.ndarray], shape: tuple[int, ...], dtype: Any = None
) -> Any:
    """An array of a verdict of some shape, from what gives its rows. If large, it is not held.

    With no `dtype`, its first row is worked out to find its type and any further dimension.
    """
    if not is_large(shape):
        return rows_of(slice(0, shape[0]))
    first = np.empty((1, *shape[1:]), dtype) if dtype else rows_of(slice(0, 1))
    dims = tuple(map(str, range(first.ndim)))
    fetch = partial(_gathered, rows_of, first)
    return lazy_variable(dims, (shape[0], *first.shape[1:]), first.dtype, fetch)


def _gathered(rows_of: Callable[[slice], np.ndarray], like: np.ndarray, rows: slice) -> np.ndarray:
    found = np.empty((rows.stop - rows.start, *like.shape[1:]), like.dtype)
    size = max(_BLOCK // like.size, 1)
    for n in range(0, len(found), size):
        found[n : n + size] = rows_of(slice(rows.start + n, min(rows.start + n + size, rows.stop)))
    return found


def _kept(reason: np.ndarray, rows: slice) -> np.ndarray:
    return reason[rows] == KEPT


def make_verdict(
    checks: Sequence[str],
    profile: Profile,
    dims: tuple[str, ...],
    *,
    reason: np.ndarray,
    flags: np.ndarray,
    failed: np.ndarray,
    evaluated: np.ndarray,
    extra: Mapping[str, Any] | None = None,
    notices: Iterable[str] = (),
    attrs: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """Arrays in the observations' order, as a Dataset with CF flag attributes.

    `reason` (uint8) is KEPT, ABSENT or 1 + the index of the first check failed, and `flags`
    (uint32) the CMC flag word. `failed` and `evaluated` (uint16 or uint32) have a bit for each
    check; with more than 32, check i is bit i % 32 of word i // 32, along a last dimension `word`.
    A check that does not apply to an observation counts as evaluated; one that lacks its input
    does not.
    """
    if len(checks) >= ABSENT:
        raise ValueError(f"a chain has room for {ABSENT - 1} reasons, not {len(checks)}")
    names, places = " ".join(checks), np.arange(len(checks))
    codes = np.arange(len(checks) + 1, dtype=np.uint8)
    masks = {"flag_masks": (1 << places % WORD_BITS).astype(failed.dtype), "flag_meanings": names}
    word_dims = dims
    if len(checks) > WORD_BITS:
        word_dims, masks["flag_words"] = (*dims, "word"), (places // WORD_BITS).astype(np.int8)
    return xr.Dataset(
        {
            "reason": (dims, reason, {"flag_values": codes, "flag_meanings": f"kept {names}"}),
            "flags": (dims, flags, {"long_name": "CMC flag word"}),
            "failed": (word_dims, failed, {"long_name": "checks failed", **masks}),
            "evaluated": (word_dims, evaluated, {"long_name": "checks evaluated", **masks}),
            "kept": (dims, deferred(partial(_kept, reason), reason.shape)),
            **(extra or {}),
        },
        attrs={
            "profile": profile.to_toml(),
            "satqc_version": __version__,
            "notices": "\n".join(notices),
            **(attrs or {}),
        },
    )


def reason_names(verdict: xr.Dataset) -> list[str]:
    """The name of each `reason` code."""
    return verdict["reason"].attrs["flag_meanings"].split()


def check_words(verdict: xr.Dataset, which: str = "failed") -> list[np.ndarray]:
    """`failed` or `evaluated` as one array for each 32 checks, in the shape of `reason`."""
    words = verdict[which]
    return list(np.moveaxis(words.values, -1, 0)) if "word" in words.dims else [words.values]


def check_bit(verdict: xr.Dataset, check: str, which: str = "failed") -> np.ndarray:
    """Whether each observation has one check's bit of `failed` or `evaluated`."""
    word, bit = divmod(reason_names(verdict).index(check) - 1, WORD_BITS)
    return check_words(verdict, which)[word] & (1 << bit) != 0


def profile_of(verdict: xr.Dataset) -> Profile:
    """The profile that gave a verdict."""
    return Profile.from_toml(verdict.attrs["profile"])
