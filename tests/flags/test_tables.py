import numpy as np
import pytest

from qccore.flags.tables import CMC, FAMILIES, TABLES


@pytest.mark.parametrize(
    ("table", "bit", "mask"),
    [
        ("cmc", 0, 1), ("cmc", 23, 8388608), ("madis", 1, 1), ("madis", 4, 8), ("madis", 10, 512),
        ("033077", 9, 1024), ("033077", 1, 262144), ("002165", 4, 2048), ("033075", 1, 4096),
        ("033076", 2, 128), ("033078", 0, 0), ("033003", 3, 3),
    ],
)  # fmt: skip
def test_each_system_numbers_its_bits_its_own_way(table, bit, mask):
    assert TABLES[table].mask(bit) == mask
    assert [flag.bit for flag in TABLES[table].decode(mask)] == [bit]


def test_all_24_cmc_bits_have_a_meaning_in_each_family():
    assert CMC.bits == tuple(range(24))
    assert all(CMC.meaning(bit, family) != "reserved" for bit in CMC.bits for family in FAMILIES)
    assert CMC.meaning(24) == "reserved"
    assert (CMC.meaning(23, "IA"), CMC.meaning(23, "MW")) == (
        "affected by cloud",
        "not used for microwave radiances",
    )


def test_a_missing_word_has_no_bit():
    words = np.array([1024, 524287, -1, 0], np.int32)
    assert TABLES["033077"].is_set(words, 9).tolist() == [True, False, False, False]
    assert TABLES["033077"].decode(524287) == []
    assert TABLES["033077"].missing == 524287


def test_all_ones_is_an_ordinary_madis_word():
    assert len(TABLES["madis"].decode(1023)) == 10


def test_bufr_has_no_bit_0():
    with pytest.raises(ValueError, match="no bit 0"):
        TABLES["033077"].mask(0)
