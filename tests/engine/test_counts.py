import numpy as np
import pytest
import xarray as xr

from qccore import Profile
from qccore.engine.counts import count_bits, count_not_evaluated, count_reasons, moments
from qccore.engine.verdict import ABSENT, make_verdict

CHECKS = tuple("abc")


def verdict(reason, evaluated):
    zeros = np.zeros(len(reason), np.uint32)
    arrays = {"reason": np.uint8(reason), "evaluated": np.uint16(evaluated)}
    return make_verdict(CHECKS, Profile(), ("obs",), flags=zeros, failed=zeros, **arrays)


@pytest.mark.parametrize("shape", [(0,), (1,), (513,), (300_000,), (0, 3), (16, 1), (700, 37)])
def test_bits_are_counted_as_numpy_counts_them(shape):
    words = np.random.default_rng(1).integers(0, 2**32, shape, dtype=np.uint32) | np.uint32(1 << 7)
    table = words if words.ndim == 2 else words[:, None]
    expected = ((table[..., None] >> np.arange(32, dtype=np.uint32)) & 1).sum(axis=0)
    np.testing.assert_array_equal(count_bits(words), expected)


def test_reasons_are_counted_by_group_without_absent_slots():
    counts = count_reasons(
        verdict([0, 1, 1, 3, ABSENT, 2], [7] * 6), np.array([0, 0, 1, 1, 1, -1]), 2
    )
    assert counts[:, 0].tolist() == [[1, 1, 0, 0], [0, 1, 0, 1]]


def test_only_those_that_reached_a_check_count_as_not_evaluated():
    # None could be evaluated by b: the one that a rejected never got there.
    assert count_not_evaluated(verdict([0, 1, 3, ABSENT], [0b101] * 4)).tolist() == [[0, 2, 0]]


def test_moments_leave_out_what_is_absent_or_not_selected():
    found = moments(
        np.array([1.0, 5.0, np.nan, 100.0]), np.array([True, True, True, False])
    ).pooled()
    assert (found.number, found.mean, found.spread) == (2, 3, pytest.approx(2))


@pytest.mark.parametrize("shape", [(0,), (513,), (140_000,), (0, 200), (300, 3), (600, 200)])
def test_reasons_of_any_shape_are_counted_as_numpy_counts_them(shape):
    reason = np.random.default_rng(2).choice(np.uint8([0, 0, 0, 0, 1, 3, ABSENT]), shape)
    attrs = {"flag_meanings": "kept a b c"}
    given = xr.Dataset({"reason": (("fov", "channel")[: len(shape)], reason, attrs)})
    table = reason if reason.ndim == 2 else reason[:, None]
    expected = (table[..., None] == np.arange(4)).sum(axis=0)
    np.testing.assert_array_equal(count_reasons(given)[0], expected)
