import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from qccore.loading.decoding import decode
from qccore.readers.burp import blocks
from tests.readers.burp import cases
from tests.readers.burp.editing import FIXTURES, record_starts, words_of
from tests.readers.centres import read_damaged

SPEEDS = cases.winds().speed.to_numpy("f4")
BOTH_KINDS = pytest.mark.parametrize("name", ["winds_grouped.burp", "winds_sequential.burp"])


def damaged(words, tmp_path):
    words.tofile(tmp_path / "damaged")
    return read_damaged(tmp_path / "damaged")


@BOTH_KINDS
@pytest.mark.parametrize(
    ("word", "mask"),
    [
        (0, 0x00F0_0000_0000_0000),  # the record's length
        (0, 0x0000_0000_0000_0100),  # its address
        (4, 0xFF00_0000_0000_0000),  # its number of blocks
        (9, 0x0000_0000_000F_0000),  # where a block's values start
        (10, 0x8000_0000_0000_0000),  # a block that claims to be wide
        (11, 0x0000_0000_0100_0000),  # the flags' number of observations
        (9, 0x0000_0000_0010_0000),  # numbers that claim to be characters
        (5, 0x0008_0000_0000_0000),  # the kind of the block of positions
    ],
)
def test_damage_costs_one_record(tmp_path, name, word, mask):
    words = words_of(name)
    start = record_starts(words)[2]  # the second group of 75 winds
    words[start + word] ^= mask
    problems, (winds,) = damaged(words, tmp_path)
    assert problems.count("\n") == 0
    assert f"record at byte {8 * start:,}" in problems
    assert_array_equal(winds.speed, np.delete(SPEEDS, np.s_[75:150]))


@BOTH_KINDS
def test_a_file_cut_short_keeps_its_whole_records(tmp_path, name):
    words = words_of(name)
    problems, (winds,) = damaged(words[: record_starts(words)[3] + 40], tmp_path)
    assert "cut short" in problems
    assert_array_equal(winds.speed, SPEEDS[:150])


def test_a_sequential_file_cut_between_records_says_so(tmp_path):
    words = words_of("winds_sequential.burp")
    problems, (winds,) = damaged(words[: record_starts(words)[3]], tmp_path)
    assert "no closing record" in problems
    assert winds.sizes["obs"] == 150


@pytest.mark.parametrize("third_word", [32 << 32 | 256, 0xFFFFFFF << 32 | 256, 0xFFFFFFFF, 100])
def test_a_directory_that_loops_or_lies_loses_nothing(tmp_path, third_word):
    words = words_of("winds_ungrouped.burp")
    words[33] = third_word
    problems, (winds,) = damaged(words, tmp_path)
    assert "directory: is damaged" in problems
    assert_array_equal(winds.speed, SPEEDS)


def test_counts_over_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(blocks, "MAX_RADIANCES", 1000)
    problems, datasets = read_damaged(FIXTURES / "amsua.burp")
    assert "declares 3,960 radiances, over the limit of 1,000" in problems
    assert datasets == []


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.glob("*.burp")))
def test_mutations_never_crash_or_allocate_much(tmp_path, name):
    random, original = np.random.default_rng(len(name)), words_of(name)
    starts = record_starts(original)
    structure = np.concatenate([np.arange(60), *(start + np.arange(20) for start in starts[:8])])
    structure = structure[(structure < len(original)) & (structure != 1)]
    decode(FIXTURES / name)
    reported = 0
    for trial in range(60):
        words = original.copy()
        places = random.choice(structure if trial % 3 else len(words), random.integers(1, 8))
        flipped = words[places] ^ np.uint64(1) << random.integers(0, 64, len(places), np.uint64)
        noise = random.integers(0, 2**64, len(places), np.uint64)
        words[places] = (flipped, noise, flipped, 0, 2**64 - 1)[trial % 5]
        words[1] = original[1]
        content = words.tobytes()
        (tmp_path / name).write_bytes(
            content if trial % 7 else content[: random.integers(16, len(content))]
        )
        tracemalloc.start()
        contents, _ = decode(tmp_path / name)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert contents.lasting, (trial, contents.problems)
        assert peak < 50e6, trial
        reported += bool(contents.problems)
    assert reported > 5
