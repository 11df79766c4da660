import gzip
import os
import struct

import numpy as np
import pytest

import qccore
from qccore import Profile
from qccore.loading.decoding import decode
from qccore.readers import odb
from tests.readers.odb.writing import (
    ACTIVE,
    BLACKLISTED,
    PASSIVE,
    RADIANCE,
    REJECTED,
    WIND,
    frames,
)

NAN = np.nan
ONE_WIND = WIND | {"seqno@hdr": 1, "varno@body": [3, 4]}
FRAME = frames(ONE_WIND)


def read(tmp_path, data):
    (tmp_path / "feedback").write_bytes(data)
    contents, datasets = decode(tmp_path / "feedback")
    return datasets, [(p.where, p.cause) for p in contents.problems], contents.notes


def reasons(observations):
    verdict = qccore.run(observations, Profile.load("stored"))
    names = [*verdict["reason"].attrs["flag_meanings"].split(), *["absent"] * 256]
    return [names[code] for code in verdict["reason"].values.ravel()]


def test_the_real_file(shared):
    [amsua] = qccore.read(shared / "odb/amsua.odb")
    assert [amsua.attrs[key] for key in ("instrument", "satellite", "cycle")] == [
        *("amsua", 4, "2010122200")
    ]
    assert (amsua["channel"].values.tolist(), reasons(amsua)) == ([5], ["kept"] * 273)
    before, after = amsua["departure"].values, amsua["departure_analysis"].values
    assert (before.mean(), after.mean()) == pytest.approx((-0.0265, -0.0046), abs=5e-5)
    np.testing.assert_allclose(amsua["observation_error"], 0.28, rtol=1e-6)
    covariance = np.mean((before - before.mean()) * (after - after.mean()))
    assert np.sqrt(covariance) == pytest.approx(0.183, abs=1e-3)


@pytest.mark.parametrize("bare", [False, True], ids=["with tables", "bare names, big-endian"])
def test_winds_pair_their_components_across_frames(tmp_path, bare):
    columns = WIND | {
        "seqno@hdr": [1, 2, 2, 1, 3, 3, 1],
        "obstype@hdr": [3, 3, 3, 3, 2, 2, 3],
        "varno@body": [3, 4, 3, 4, 3, 4, 112],
        "obsvalue@body": [3.0, -10, 0, 4, 1, 1, 5],
        "fg_depar@body": [1.0, 2, 3, 4, 0, 0, 0],
        "an_depar@body": [0.5, 1, 1.5, NAN, 0, 0, 0],
        "obs_error@errstat": 2.5,
        "final_obs_error@errstat": 3.5,
        "comp_method@satob": [1, 5, 5, 1, 0, 0, 1],
        "QI_fc@satob": 70,
        "QI_nofc@satob": 80,
        "chan_freq@satob": 2.7758e13,
    }
    columns = {name.partition("@")[0] if bare else name: one for name, one in columns.items()}
    [winds], problems, notes = read(tmp_path, frames(columns, rows_per_frame=2, bigendian=bare))
    assert (problems, winds.attrs["cycle"]) == ([], "2024011506")
    assert notes == [
        "Also holds aircraft data (2 rows), varno 112 (1 row), which satqc does not check"
    ]
    expected = {"speed": [5, 10], "direction": [216.8699, 0], "pressure": 250, "lon": -160}
    expected |= {"u_background": [2, -3], "v_background": [0, -12], "v_analysis": [NAN, -11]}
    expected |= {"input_error": 2.5, "final_error": 3.5, "qi1": 70, "qi2": 80, "method": [1, 5]}
    for name, values in (expected | {"satellite": 57, "wavelength": 10.8}).items():
        np.testing.assert_allclose(winds[name], values, atol=1e-3, err_msg=name)
    assert (winds["time"] == np.datetime64("2024-01-15T05:30:15")).all()


def test_radians_and_a_satellite_in_the_station_name(tmp_path):
    columns = ONE_WIND | {"latlon_rad@desc": 1, "lat@hdr": np.pi / 4, "statid@hdr": "      70"}
    del columns["satellite_identifier@sat"]
    [winds], _, _ = read(tmp_path, frames(columns))
    assert (winds["lat"].item(), winds["satellite"].item()) == (pytest.approx(45), 70)


def test_reasons_go_by_the_names_of_the_files_own_bits(tmp_path):
    events = ["varQC_performed", "contam_cld_flag", "home_made", "fg2big", "report_rejected"]
    cases = [
        (ACTIVE, 0b00001, ACTIVE, 0, "kept"),
        (REJECTED, 0b01001, ACTIVE, 0, "fg2big"),
        (REJECTED, 0b01010, ACTIVE, 0, "contam_cld_flag"),
        (REJECTED, 0b10000, REJECTED, 1, "redundant"),
        (ACTIVE, 0, REJECTED, 1, "redundant"),
        (PASSIVE, 0, ACTIVE, 0, "monitored"),
        (PASSIVE | BLACKLISTED, 0, ACTIVE, 0, "monitored"),
        (REJECTED | BLACKLISTED, 0b01000, ACTIVE, 0, "blacklisted"),
        (REJECTED, 0b00100, ACTIVE, 0, "not_used"),
    ]
    *words, expected = map(list, zip(*cases, strict=True))
    names = ("datum_status@body", "datum_event1@body", "report_status@hdr", "report_event1@hdr")
    columns = RADIANCE | dict(zip(names, words, strict=True))
    columns |= {"seqno@hdr": range(len(cases)), "vertco_reference_1@body": 5.0}
    data = frames(columns, {names[1]: events, names[3]: ["redundant"]})
    [amsua], _, notes = read(tmp_path, data)
    assert reasons(amsua) == expected
    assert notes[0].endswith("unknown to satqc: home_made (1)")


def test_every_event_that_rejects_is_a_reason_of_its_own_name(tmp_path):
    names = list(odb.reasons.EVENTS)
    columns = RADIANCE | {"seqno@hdr": range(len(names)), "vertco_reference_1@body": 5.0}
    columns |= {f"datum_event1.{name}@body": np.equal(names, name) * 1 for name in names}
    [amsua], _, _ = read(tmp_path, frames(columns | {"datum_status@body": REJECTED}))
    assert reasons(amsua) == names


def test_a_wind_is_used_only_with_both_components(tmp_path):
    columns = ONE_WIND | {"datum_status@body": [ACTIVE, REJECTED], "datum_event1@body": [0, 1]}
    data = frames(columns, {"datum_event1@body": ["fg2big"], "datum_status@body": None})
    assert reasons(read(tmp_path, data)[0][0]) == ["fg2big"]


def test_radiances_are_split_by_sensor_and_may_lack_channels(tmp_path):
    columns = RADIANCE | {
        "seqno@hdr": [1, 1, 2, 3, 3],
        "sensor@hdr": [3, 3, 3, 15, 15],
        "vertco_reference_1@body": [6.0, 5, 6, 2, NAN],
        "obsvalue@body": [230.0, 240, 231, 260, 261],
    }
    (amsua, mhs), problems, _ = read(tmp_path, frames(columns))
    np.testing.assert_array_equal(amsua["brightness_temperature"], [[240, 230], [NAN, 231]])
    assert reasons(amsua) == ["kept", "kept", "absent", "kept"]
    assert (mhs.attrs["instrument"], mhs["channel"].values.tolist()) == ("mhs", [2])
    assert problems == [("vertco_reference_1", "1 row with no channel")]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (ONE_WIND | {"obstype@hdr": 9}, "holds scatterometer data (2 rows), not satellite winds"),
        ({"lat": [1.0], "lon": 2.0, "varno": 3}, "is ODB-2, but has no column obsvalue, vertco"),
    ],
)
def test_other_content_is_named(tmp_path, columns, cause):
    datasets, [(_, said)], _ = read(tmp_path, frames(columns))
    assert datasets == []
    assert said.startswith(cause)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        *((FRAME[:length], "cut short") for length in (100, len(FRAME) - 1)),
        (FRAME[:200] + b"?" + FRAME[201:], "its header is damaged"),
        (FRAME[:73] + struct.pack("<q", 10**15) + FRAME[81:], "its header is damaged"),
        (b"junk" * 30, "does not start as a frame does"),
    ],
    ids=["cut header", "cut data", "header", "rows", "junk"],
)
def test_damage_costs_one_frame(tmp_path, bad, cause):
    [winds], problems, _ = read(tmp_path, FRAME + bad + FRAME + FRAME[:3])
    assert winds.sizes["obs"] == 2
    assert problems == [("frame 2", cause), ("frame 4", "cut short")]


@pytest.mark.parametrize(("lost", "last"), [(0, []), (9, [("frame 2", "cut short")])])
def test_a_cut_gzip_file_keeps_its_whole_frames(tmp_path, lost, last):
    packed = gzip.compress(FRAME * 2, compresslevel=0)[: -8 - lost]  # Its trailer has 8 bytes.
    [winds], problems, _ = read(tmp_path, packed)
    assert winds.sizes["obs"] == 2 - len(last)
    assert problems == [("", "the gzip file is cut short"), *last]


def test_damaged_data_never_cost_their_neighbours(tmp_path):
    rng, other = np.random.default_rng(0), frames(ONE_WIND | {"satellite_identifier@sat": 70})
    start, data = 57 + int.from_bytes(FRAME[53:57], "little"), other
    for _ in range(8):
        data += FRAME[:start] + rng.bytes(len(FRAME) - start) + other
    [winds], problems, _ = read(tmp_path, data)
    assert (winds["satellite"] == 70).sum() == 9
    assert problems
    assert all(int(where.split()[1]) % 2 == 0 for where, _ in problems)


def crashing(batch):
    return os.abort() if any(frame.number == 2 for frame in batch) else odb.decode(batch)


def test_a_crash_costs_one_frame(tmp_path, monkeypatch):
    monkeypatch.setattr(odb, "_attempt", crashing)
    [winds], problems, _ = read(tmp_path, FRAME * 3)
    assert winds.sizes["obs"] == 2
    assert problems == [("frame 2", "is damaged: its decoder crashed (Aborted)")]


def test_too_many_rows_are_refused_before_decoding(tmp_path, monkeypatch):
    monkeypatch.setattr(odb, "MAX_ROWS", 5)
    monkeypatch.setattr(odb, "_attempt", None)
    assert read(tmp_path, FRAME * 3)[1] == [("", "declares 6 rows, over the limit of 5")]
