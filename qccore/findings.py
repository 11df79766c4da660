"""Which of a centre's filters are idle, and where a rerun's codes differ from the file's."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.counts import count_overlaps, count_reasons
from qccore.engine.describing import count_selected, unavailable
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Step
from qccore.engine.verdict import ABSENT, check_bit, check_words, reason_names
from qccore.flags.compare import UNEXPLAINED
from qccore.flags.origin import stored_by

NOT_EVALUATED, SELECTS_NOTHING = "not evaluated", "selects nothing"
REJECTS_NOTHING, REDUNDANT = "rejects nothing", "rejects nothing that others do not"


class Use(NamedTuple):
    """What one filter does to a dataset. The last three counts are None if it cannot reject."""

    step: Step
    finding: str
    selected: int
    first: int | None = None
    """How many it is the first to reject."""
    failed: int | None = None
    alone: int | None = None
    """How many fail it and no other."""


def uses(data: Inputs, verdict: xr.Dataset) -> list[Use]:
    """For each step that comes from a centre's file."""
    steps = [step for step in data.chain.steps if step.excerpt]
    why_not, selected, found = unavailable(data), count_selected(data, steps), []
    pairs, alone = count_overlaps(verdict)
    counts = count_reasons(verdict).sum(axis=(0, 1))[1:], pairs.diagonal(), alone
    by_check = dict(zip(data.chain.checks, np.transpose(counts).tolist(), strict=True))
    redundant = _redundant(verdict, [s for s in steps if by_check.get(s, (0, 0, 1))[2] == 0])
    for step in steps:
        own = by_check.get(step, ())
        cases = {
            NOT_EVALUATED: step.name in why_not,
            SELECTS_NOTHING: not selected[step],
            REJECTS_NOTHING: own and not own[1],
            REDUNDANT: step in redundant,
        }
        found.append(Use(step, next(filter(cases.get, cases), ""), selected[step], *own))
    return found


def _redundant(verdict: xr.Dataset, candidates: list[Step]) -> set[Step]:
    """Those that could all go together. Of two that only cover for each other, it is the later."""
    failures, found = sum(map(np.bitwise_count, check_words(verdict))), set[Step]()
    for step in reversed(candidates):
        fails = check_bit(verdict, step.name)
        if not np.any(fails & (failures < 2)):
            failures, found = failures - fails, found | {step}
    return found


def code_differences(
    observations: xr.Dataset, verdict: xr.Dataset
) -> list[tuple[int, int, str, int]] | None:
    """Where JEDI's `EffectiveQC` is not the rerun's: both codes, the rerun's reason, and a count.

    None unless both have codes.
    """
    if "effective_qc" not in verdict or stored_by(observations) != "jedi":
        return None
    reason, names = verdict["reason"].values, reason_names(verdict)
    stored = observations["stored_reason"].transpose(*verdict["reason"].dims).values
    held = reason == names.index(UNEXPLAINED) if UNEXPLAINED in names else False
    rerun = np.where(held, 0, verdict["effective_qc"].values)
    differ = (stored != rerun) & (stored >= 0) & (reason != ABSENT)
    rows, counts = np.unique(
        [a[differ] for a in (stored, rerun, reason)], axis=1, return_counts=True
    )
    found = zip(*rows.astype(int).tolist(), counts.tolist(), strict=True)
    return sorted(((a, b, names[code], n) for a, b, code, n in found), key=lambda row: -row[-1])
