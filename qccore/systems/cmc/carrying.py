"""Which bits of a stored CMC word survive a rerun."""

from collections.abc import Mapping

import numpy as np

from qccore.engine.masks import pack, union, words
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.running import standing
from qccore.flags.tables import ABSENT_WORD, cmc_mask
from qccore.flags.word_sets import as_words


@quantity()
def stored_words(data: Inputs) -> np.ndarray:
    """The file's flag words, in the verdict's shape."""
    stored = data.observations["stored_flags"].transpose(*data.kind.dims)
    return as_words(stored.values[data.rows])


def carry(data: Inputs, later: Mapping[int, Mask] = {}) -> np.ndarray:
    """The stored bits that no step sets, or that one which was not evaluated could have set.

    `later` gives the bits of steps still to come, each with where it will not be evaluated.
    """
    doubtful = {bit: [pack(lacks, data.shape)] for bit, lacks in later.items()}
    for step, outcome in data[standing].outcomes.items():
        for bit in (*step.flag_bits, *step.marks):
            doubtful.setdefault(bit, []).append(outcome.unknown)
    planes = [union(doubtful.get(bit, ())) for bit in range(32)]
    carried = words(planes, np.empty(data.shape, np.uint32), ABSENT_WORD & ~cmc_mask(*doubtful))
    carried &= data[stored_words]
    carried[data[stored_words] == ABSENT_WORD] = 0
    return carried
