import os
import subprocess
import sys
import time
from functools import partial
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qccore import InputError
from qccore.readers.bufr import decoder, reader
from qccore.readers.bufr.bulletins import Damage, Message, holds_bufr, split
from tests.readers.bufr.encode import cris_message, message, wind_message
from tests.readers.bufr.reading import problems
from tests.readers.bufr.test_winds import older_message, read_bytes, three_winds

ATTEMPT = reader._attempt
WINDS = wind_message(three_winds())
OLDER = older_message(160, [(1, 10), (2, 20)], edition=3, compressed=False)
HEADER = b"\x01\r\r\n777\r\r\nIUCN53 KNES 030600 BUFR FOLLOWS\r\r\n"
SECTION_3 = 8 + int.from_bytes(WINDS[8:11])


def patched(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda data: HEADER + data + b"\r\r\n\x03",
        lambda data: b"0000777700" + HEADER + data,
        lambda data: len(data).to_bytes(4) + data + len(data).to_bytes(4),
        lambda data: data + bytes(1000),
    ],
    ids=["GTS", "FTP bulletin", "Fortran", "padding"],
)
def test_what_lies_between_messages_is_no_damage(tmp_path, wrap):
    (winds,), source = read_bytes(tmp_path, wrap(WINDS) + wrap(OLDER) + wrap(WINDS))
    assert winds.sizes["obs"] == 7
    assert problems(source) == []


@pytest.mark.parametrize("length", [2, 4, 7, 8, 30, len(WINDS) - 1])
def test_a_last_message_cut_short(tmp_path, length):
    (winds,), source = read_bytes(tmp_path, WINDS * 11 + WINDS[:length])
    assert winds.sizes["obs"] == 33
    assert problems(source) == [("message 12", "cut short")]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (WINDS[:100], "cut short"),
        (WINDS[:-1] + b"8", "does not end where its header says"),
        (patched(WINDS, 4, b"\xff\xff\xff"), "cut short"),
        (patched(WINDS, 0, b"BUFX"), "do not start as a BUFR message"),
        (patched(WINDS, 7, b"\x01"), "edition 1"),
        (patched(WINDS, 8, b"\x01"), "sections do not add up"),
        (patched(WINDS, SECTION_3 + 7, b"\xe9\xfe"), "does not know its descriptors"),
        (patched(WINDS, SECTION_3 + 4, b"\x20\x00"), "cannot decode its data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_costs_one_message_and_makes_no_noise(tmp_path, capfd, bad, cause):
    (winds,), source = read_bytes(tmp_path, WINDS + bad + WINDS)
    assert winds.sizes["obs"] == 6
    ((where, said),) = problems(source)
    assert where == "message 2"
    assert cause in said
    assert capfd.readouterr() == ("", "")


def test_a_long_run_of_the_same_damage_is_one_problem(tmp_path):
    _, source = read_bytes(tmp_path, WINDS + WINDS[:100] * 50 + WINDS)
    assert problems(source) == [("messages 2 to 51", "cut short")]


def with_fault(fault, batch, overrides):
    """Decode as the reader does, but go wrong on the second message."""

    def decode(messages, overrides):
        if any(one.number == 2 for one in messages):
            fault()
        return decoder.decode(messages, overrides)

    with mock.patch.object(reader, "decode", decode):
        return ATTEMPT(batch, overrides)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (os.abort, "crashed"),
        (partial(time.sleep, 60), "gave no answer"),
        (partial(int, ""), "failed"),
    ],
)
def test_a_message_that_brings_the_decoder_down_costs_itself(tmp_path, monkeypatch, fault, cause):
    monkeypatch.setattr(reader, "_attempt", partial(with_fault, fault))
    monkeypatch.setattr(reader, "PATIENCE_SECONDS", 2)
    (winds,), source = read_bytes(tmp_path, WINDS * 4)
    assert winds.sizes["obs"] == 9
    ((where, said),) = problems(source)
    assert where == "message 2"
    assert said.startswith(f"its decoder {cause}")


def test_the_command_outlives_a_crash_in_eccodes(tmp_path):
    (tmp_path / "winds").write_bytes(WINDS + OLDER + WINDS)
    script = f"""
import os, sys, eccodes
from dashboard.cli.main import main
real = eccodes.codes_new_from_message
eccodes.codes_new_from_message = lambda data: os.abort() if data == {OLDER!r} else real(data)
sys.exit(main(["inspect", "winds"]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 1
    assert b"winds: message 2: its decoder crashed" in done.stderr
    assert b"6 winds" in done.stdout


def test_declared_counts_are_refused_before_decoding(tmp_path):
    many = patched(WINDS, SECTION_3 + 4, b"\xff\xff")
    with pytest.raises(InputError, match="declares 65,535,000 subsets, over the limit"):
        read_bytes(tmp_path, many * 1000)
    wide = message([1007, 7004, 11002, 104255, 11001, 12001, 12001, 12001], {})
    _, source = read_bytes(tmp_path, WINDS + patched(wide, SECTION_3 + 4, b"\xff\xff"))
    assert problems(source) == [
        ("message 2", "declares 67,042,305 values, over the limit of 50,000,000")
    ]


def test_ncep_tables_are_named(tmp_path):
    tables = message([1001], {}, category=11, centre=7)
    local = patched(wind_message(three_winds(), centre=7), SECTION_3 + 7, b"\xff\x00")
    with pytest.raises(InputError, match="NCEP's dumps without its tables"):
        read_bytes(tmp_path, local)
    (winds,), source = read_bytes(tmp_path, WINDS + tables + local)
    assert winds.sizes["obs"] == 3
    assert [where for where, _ in problems(source)] == ["message 3"]


@pytest.mark.parametrize(
    "head", [b"", b"source,lat\nBUFR,1\n", b"CDF\x01" + WINDS, bytes(range(256)) + b"BUFR\0\0\0\4"]
)
def test_the_word_alone_does_not_make_a_file_bufr(head):
    assert not holds_bufr(head)


@given(st.integers(0, len(OLDER)), st.integers(0, len(OLDER)), st.binary(max_size=40))
def test_the_splitter_finds_the_neighbours_of_any_damage(start, length, junk):
    bad = OLDER[:start] + junk + OLDER[start + length :]
    parts = list(split(WINDS + bad + WINDS))
    assert [part.number for part in parts] == list(range(1, len(parts) + 1))
    assert parts[0].data == parts[-1].data == WINDS


def test_the_splitter_is_not_slowed_by_false_starts():
    parts = list(split(b"BUFR\xff\xff\xff\x04" * 20_000 + WINDS))
    assert [type(part) for part in parts] == [Damage] * 20_000 + [Message]


@pytest.mark.parametrize("original", [WINDS, OLDER, cris_message()], ids=["new", "older", "CrIS"])
def test_mutated_messages_never_cost_their_neighbours(tmp_path, original):
    rng = np.random.default_rng(len(original))
    marker = wind_message(three_winds().assign(satellite=("obs", [999, 999, 999])))
    data = marker
    for _ in range(100):
        mutant = np.frombuffer(original, np.uint8).copy()
        mutant[rng.integers(0, mutant.size, 3)] = rng.integers(0, 256, 3)
        data += mutant.tobytes() + marker
    datasets, source = read_bytes(tmp_path, data)
    assert (datasets[0].satellite == 999).sum() == 3 * 101
    assert problems(source)
    assert all(int(where.split()[1]) % 2 == 0 for where, _ in problems(source))
