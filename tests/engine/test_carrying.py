import numpy as np
import pytest
import xarray as xr

from qccore import Profile
from qccore.engine.conditions import Comparison, Rule
from qccore.engine.quantities import Inputs
from qccore.engine.running import walk_to
from qccore.engine.steps import Chain, Kind, Step
from qccore.systems.cmc.carrying import carry
from tests.flags.make import word

BITS = [(7, 9), *[()] * 16, (16, 9), ()]
KIND = Kind("rows", "row", ("obs",), lambda data: (data.sizes["obs"],), (), None, None, None)


def carried_flags(stored, evaluated):
    """`evaluated` has a bit for each of BITS' steps."""

    def step(n):
        test = Rule(lambda data: [Comparison("", "", 0, "", 0, False, bool(evaluated >> n & 1))])
        return Step(f"step{n}", "", "", "", test, flag_bits=BITS[n])

    chain = Chain("rows", KIND, tuple(map(step, range(len(BITS)))), None, None, {})
    observations = xr.Dataset({"stored_flags": ("obs", np.array(stored))})
    return carry(walk_to(Inputs(chain, observations, Profile()))).tolist()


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
    assert carried_flags([word(6, 7, 8, 9, 16)], evaluated) == [carried]


@pytest.mark.parametrize("stored", [np.array([2**32 - 1, 64], np.uint32), [-1, 64], [np.nan, 64]])
def test_an_absent_word_carries_nothing(stored):
    assert carried_flags(stored, 0) == [0, 64]
