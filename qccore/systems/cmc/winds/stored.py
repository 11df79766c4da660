"""Rejections in a file's own CMC flag words that the rerun cannot judge, and so carries over."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.describing import no_data
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.running import carried_flags
from qccore.engine.steps import Index, Remark, Step
from qccore.flags.origin import has_cmc_words
from qccore.flags.tables import ABSENT_WORD, VARQC_BIT, cmc_mask
from qccore.profile import Integer, ListOf, Origin, Setting
from qccore.systems.cmc.carrying import carry, stored_words
from qccore.systems.cmc.winds.departure import STAGE
from qccore.winds import quantities as wind

REJECTING_BITS = Setting(
    "amv.stored.rejecting_bits",
    "Stored bits that reject",
    "A wind is rejected if one of these bits is carried over from its stored flag word",
    ListOf(Integer(0, 31), longest=32),
    (8, 9, 11, 17),
    origin=Origin.CMC,
)


@quantity()
def _carried(data: Inputs) -> np.ndarray | None:
    """Variational QC comes later, but whether it has its inputs is known already."""
    if not has_cmc_words(data.observations):
        return None
    departures = data[wind.squared_departure], data[wind.squared_analysis_departure]
    return carry(data, {VARQC_BIT: np.isnan(departures[0]) & np.isnan(departures[1])})


def _rejecting(data: Inputs) -> Iterator[Comparison]:
    if (carried := data[_carried]) is not None:
        rejected = carried & np.uint32(cmc_mask(*set(data[REJECTING_BITS]))) != 0
        yield Comparison("Stored flag word", "", None, "", None, rejected)


def _explain(data: Inputs, at: Index) -> Remark | None:
    if not has_cmc_words(data.observations) or (word := data[stored_words][at]) == ABSENT_WORD:
        return None
    bits = ", ".join(map(str, data[REJECTING_BITS]))
    return Remark(f"flag word {word}", f"none of bits {bits} is carried over")


STEP = Step(
    "stored",
    "Stored rejection",
    STAGE,
    "its stored flag word rejects it, for a cause that could not be checked again",
    Rule(_rejecting),
    also=(REJECTING_BITS,),
    assigns={carried_flags: lambda data: data[_carried]},
    why_not=lambda data, step: no_data(
        [] if has_cmc_words(data.observations) else ["stored_flags"]
    ),
    explain=_explain,
)
