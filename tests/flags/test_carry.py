import numpy as np
import pytest
from qccore.checks import Check
from qccore.flags.carry import carried_flags

from tests.flags.make import word

CHECKS = (
    Check("range", "", "", (7, 9)),
    *(Check(f"other{n}", "", "") for n in range(16)),
    Check("rogue", "", "", (16, 9)),
    Check("stored", "", "", (8, 9, 11)),
)


@pytest.mark.parametrize(
    ("evaluated", "carried"),
    [
        (word(), word(6, 7, 8, 9, 16)),
        (word(0), word(6, 8, 9, 16)),
        (word(17), word(6, 7, 8, 9)),
        (word(0, 17), word(6, 8)),
        (word(0, 17, 18), word(6, 8)),
    ],
)
def test_a_shared_bit_is_cleared_only_if_all_its_checks_were_evaluated(evaluated, carried):
    stored = np.array([[word(6, 7, 8, 9, 16)]], np.uint32)
    assert carried_flags(CHECKS, stored, np.array([[evaluated]], np.uint32)) == [[carried]]


@pytest.mark.parametrize("stored", [np.array([2**32 - 1, 64], np.uint32), [-1, 64], [np.nan, 64]])
def test_an_absent_word_carries_nothing(stored):
    assert carried_flags(CHECKS, np.array(stored), np.zeros(2, np.uint32)).tolist() == [0, 64]
