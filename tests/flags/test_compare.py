import numpy as np
import pytest
import xarray as xr

from qccore.flags.compare import UNKNOWN, compare, stored_kept
from tests.flags.make import flagged, word


def verdict_of(reason):
    attrs = {"flag_meanings": "kept range rogue"}
    codes = ("fov", "channel"), np.array(reason, np.uint8), attrs
    return xr.Dataset({"reason": codes}, attrs={"profile": ""})


def test_bits_8_9_11_and_17_reject():
    observations = flagged([64, word(8), word(9), word(11), word(17), word(13), 2**32 - 1])
    assert stored_kept(observations).ravel().tolist() == [1, 0, 0, 0, 0, 1, -1]


def test_each_outcome_is_counted_and_coded():
    observations = flagged([[64, 512], [512, 64], [2**32 - 1, 64], [64, 64]])
    verdict = verdict_of([[0, 1], [0, 2], [0, 255], [0, 0]])
    comparison = compare(observations, verdict)
    assert comparison.codes.tolist() == [[0, 1], [2, 3], [UNKNOWN, UNKNOWN], [0, 0]]
    assert comparison.row_codes().tolist() == [0, 3, UNKNOWN, 0]
    assert list(comparison.counts.values()) == [3, 1, 1, 1]
    assert (comparison.undecided, comparison.reasons) == (1, {"rogue": 1})
    said = "keeps 3 of CMC's 4, and 1 others; explains 1 of its 2 rejections"
    assert (comparison.phrase, comparison.caveat) == (said, "")
    first = compare(observations, verdict, np.array([True, False]))
    assert list(first.counts.values()) == [2, 0, 1, 0]


@pytest.mark.parametrize("centre", ["gsi", "jedi"])
def test_another_centre_is_for_comparison_alone(centre):
    observations = flagged([512], stored_by=centre)
    assert compare(observations, verdict_of([[0]])) is None
    observations["stored_kept"] = (("fov", "channel"), np.ones((1, 1), np.int8))
    comparison = compare(observations, verdict_of([[0]]))
    assert comparison.figures["kept_by_both"] == 1
    assert comparison.caveat.startswith(f"For comparison alone: {centre.upper()}")
