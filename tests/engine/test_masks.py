import numpy as np
import pytest

from qccore.engine.masks import compact, pack, places, words


@pytest.mark.parametrize("shape", [(0,), (1,), (4097,), (140_001,), (131, 37)])
@pytest.mark.parametrize(("dtype", "count"), [(np.uint8, 8), (np.uint16, 13), (np.uint32, 32)])
def test_planes_of_bits_become_the_words_that_numpy_makes(shape, dtype, count):
    masks = np.random.default_rng(0).random((count, *shape)) < 0.3
    masks[[1, *range(8, min(count, 16))]] = False
    expected = sum(mask.astype(np.int64) << n for n, mask in enumerate(masks))
    planes = [pack(mask, shape) for mask in masks]
    np.testing.assert_array_equal(words(planes, np.empty(shape, dtype)), expected)
    np.testing.assert_array_equal(words(planes, np.empty(shape, dtype), 6), expected ^ 6)
    np.testing.assert_array_equal(places(planes[0]), np.flatnonzero(masks[0]))


def test_only_a_mask_that_cannot_change_is_packed_once():
    mask = np.array([True, False, True])
    assert compact(mask, (3,)).tolist() == [0b101]
    mask[1], mask.flags.writeable = True, False
    assert compact(mask, (3,)).tolist() == [0b111]
    assert compact(mask, (3,)) is compact(mask, (3,))
