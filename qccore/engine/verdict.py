"""The one shape of verdict that every chain gives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from qccore.profile import Profile
from qccore.version import __version__

KEPT = 0
"""The `reason` of a kept observation. A chain's check i has reason i + 1, and bit i of `failed`."""
ABSENT = 255
"""The `reason` of a slot that holds no observation. Counts leave it out."""
WORD_BITS = 32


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
            "kept": (dims, reason == KEPT),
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
