"""The decisions that files store, against those of a rerun."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.verdict import ABSENT, KEPT, check_bit, profile_of, reason_names
from qccore.flags.origin import stored_by
from qccore.flags.tables import ABSENT_WORD, REJECTING_BITS, VARQC_BIT, cmc_mask
from qccore.flags.word_sets import by_row, stored_words
from qccore.kernels import kernel
from qccore.soundings.descriptors import stored_decisions

OUTCOMES = ("kept by both", "rejected by both", "kept by the rerun only", "kept in the file only")
BOTH_KEPT, BOTH_REJECTED, RERUN_ONLY, STORED_ONLY = range(4)
UNEXPLAINED = "unexplained"
"""The reason of an observation that stays rejected only because its file rejects it."""
UNKNOWN = 255
"""The code where the file stores no decision, or the slot holds no observation."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Stored against rerun, for one dataset."""

    stored_by: str
    """As people write it: "GSI"."""
    codes: np.ndarray
    """For each observation its index in OUTCOMES, or UNKNOWN; uint8, in the verdict's shape."""
    counts: dict[str, int]
    """For each of OUTCOMES."""
    undecided: int
    """Observations with no stored decision."""
    reasons: dict[str, int]
    """Why the rerun rejects those that the file keeps."""
    foreign: bool
    unexplained: int
    """Those that the file rejects and the baseline would keep. No what-if explains them."""

    @property
    def figures(self) -> dict[str, Any]:
        """The `stored` of a summary."""
        both, rejected, rerun_only, file_only = self.counts.values()
        return {
            "system": self.stored_by.lower(),
            "kept": both + file_only,
            "kept_by_both": both,
            "kept_in_file_only": file_only,
            "kept_by_rerun_only": rerun_only,
            "rejected": rejected + rerun_only,
            "explained": rejected - self.unexplained,
            "undecided": self.undecided,
        }

    @property
    def phrase(self) -> str:
        """What the rerun does. No one share is given: rejecting everything would score well."""
        return (
            "keeps {kept_by_both:,} of {0}'s {kept:,}, and {kept_by_rerun_only:,} others; "
            "explains {explained:,} of its {rejected:,} rejections"
        ).format(self.stored_by, **self.figures)

    @property
    def caveat(self) -> str:
        """What must be said where the rerun has another centre's rules."""
        if not self.foreign:
            return ""
        return f"For comparison alone: {self.stored_by}'s decisions follow another centre's rules."

    def row_codes(self) -> np.ndarray:
        """One code for each wind, view or level, for a map. A disagreement in any column wins."""
        if self.codes.ndim == 1:
            return self.codes
        codes = np.full(len(self.codes), UNKNOWN, np.uint8)
        for code in (BOTH_REJECTED, BOTH_KEPT, RERUN_ONLY, STORED_ONLY):
            codes[(self.codes == code).any(axis=1)] = code
        return codes


def stored_kept(observations: xr.Dataset) -> np.ndarray | None:
    """The files' decisions in the verdict's shape, as int8: 1 kept, 0 rejected, -1 none.

    Where a file has CMC words and no decision, the REJECTING_BITS and bit 17 decide.
    """
    if observations.attrs["kind"] == "sounding":
        return stored_decisions(observations)
    if "stored_kept" in observations:
        kept = by_row(observations["stored_kept"])
        return (np.nan_to_num(kept, nan=-1) if kept.dtype.kind == "f" else kept).astype(
            np.int8, copy=False
        )
    if (stored := stored_words(observations)) is None:
        return None
    kept = ((stored.words & cmc_mask(*REJECTING_BITS, VARQC_BIT)) == 0).astype(np.int8)
    kept[stored.words == ABSENT_WORD] = -1
    return kept


def compare(
    observations: xr.Dataset, verdict: xr.Dataset, selected: np.ndarray | None = None
) -> Comparison | None:
    """Stored against rerun, for all observations or those selected; None if nothing is stored."""
    if (stored := stored_kept(observations)) is None:
        return None
    reason = np.ascontiguousarray(verdict["reason"].values)
    if selected is not None:
        reason = np.where(selected, reason, np.uint8(ABSENT))
    codes, table = np.empty(reason.shape, np.uint8), np.zeros((3, 256), np.int64)
    _compare(np.ascontiguousarray(stored).reshape(-1), reason.reshape(-1), codes.reshape(-1), table)
    undecided, rejected, kept = table[:, :ABSENT].tolist()
    counts = kept[KEPT], sum(rejected[1:]), rejected[KEPT], sum(kept[1:])
    names, centre = reason_names(verdict), stored_by(observations)
    held = UNEXPLAINED in names and check_bit(verdict, UNEXPLAINED) & (reason != ABSENT)
    reasons = zip(names[1:], kept[1:], strict=False)
    return Comparison(
        centre.upper(),
        codes,
        dict(zip(OUTCOMES, counts, strict=True)),
        sum(undecided),
        {name: count for name, count in reasons if count},
        centre in ("gsi", "jedi") and profile_of(verdict).system not in (centre, "stored", "ufo"),
        int(np.count_nonzero(held)),
    )


@kernel
def _compare(stored: np.ndarray, reason: np.ndarray, codes: np.ndarray, table: np.ndarray) -> None:
    for i in range(reason.size):
        was, now = stored[i] > 0, reason[i] == KEPT
        code = (BOTH_KEPT if now else STORED_ONLY) if was else RERUN_ONLY if now else BOTH_REJECTED
        codes[i] = UNKNOWN if (stored[i] < 0) | (reason[i] == ABSENT) else code
    for i in range(reason.size):
        table[np.uint8(stored[i] >= 0) + np.uint8(stored[i] > 0), reason[i]] += 1
