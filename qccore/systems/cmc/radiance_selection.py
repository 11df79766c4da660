"""The last checks of both radiance chains: what is in use, and what operations had decided."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Rule, yes_or_no
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.running import carried_flags
from qccore.engine.steps import Action, Step
from qccore.flags.origin import before_background_check, has_cmc_words
from qccore.flags.tables import ABSENT_WORD, VARQC_BIT, cmc_mask
from qccore.radiances.coverage import SELECTION
from qccore.radiances.quantities import is_active, per_channel
from qccore.radiances.settings import REJECTING, REQUIRE_CORRECTION, SATINFO, STATUS, USE
from qccore.systems.cmc.carrying import carry, stored_words

CORRECTED_BIT = 6


def _has_words(data: Inputs) -> bool:
    return has_cmc_words(data.observations)


def _corrected(data: Inputs) -> Iterator[Comparison]:
    words = data[stored_words]
    known = not before_background_check(data.observations) and words != ABSENT_WORD
    done = words & cmc_mask(CORRECTED_BIT) != 0
    yield Comparison("Bias corrected", "", done, "must be", "yes", ~done, known, names=yes_or_no)


def _too_early(data: Inputs, step: Step) -> str | None:
    early = before_background_check(data.observations)
    return "The data are from before the bias correction." if early else None


def _in_use(data: Inputs) -> Iterator[Comparison]:
    """Where nothing says which channels are in use, operations' own selection stands."""
    use = per_channel(data, "use")
    used = (use != 0) & is_active(data)
    known = not _has_words(data) or (~used | ~np.isnan(use)) | (data[stored_words] == ABSENT_WORD)
    yield Comparison("In use", "", used, "must be", "yes", ~used, known, names=yes_or_no)


def _no_selection(data: Inputs, step: Step) -> str | None:
    if _has_words(data) and is_active(data) and np.isnan(per_channel(data, "use")).all():
        return "Nothing says which channels are in use: the stored flags decide."
    return None


@quantity()
def _carried(data: Inputs) -> np.ndarray:
    return carry(data)


def _not_rejected(data: Inputs) -> Iterator[Comparison]:
    bits = {*data[REJECTING], VARQC_BIT}
    rejected, listed = data[_carried] & cmc_mask(*bits) != 0, ", ".join(map(str, sorted(bits)))
    yield Comparison(
        "Word carried over", "", data[_carried], "none of bits", listed, rejected, names=str
    )


def steps(unselected_bit: int) -> tuple[Step, ...]:
    """The three checks. The chains differ in the bit that says "not in use"."""
    return (
        Step(
            "uncorrected",
            "Bias correction",
            SELECTION,
            "the stored flag word says that it was not bias corrected",
            Rule(_corrected),
            switch=REQUIRE_CORRECTION,
            flag_bits=(11,),
            applies=_has_words,
            why_not=_too_early,
        ),
        Step(
            "unselected",
            "Channel not in use",
            SELECTION,
            "the channel or satellite is not in use",
            Rule(_in_use),
            action=Action.MONITOR,
            also=(STATUS, USE, SATINFO),
            flag_bits=(unselected_bit,),
            why_not=_no_selection,
        ),
        Step(
            "stored",
            "Stored rejection",
            SELECTION,
            "operations rejected it, by a check that could not be rerun",
            Rule(_not_rejected),
            also=(REJECTING,),
            assigns={carried_flags: lambda data: data[_carried]},
            applies=_has_words,
        ),
    )
