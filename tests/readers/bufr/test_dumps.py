import gzip
import os
from unittest import mock

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore import InputError
from qccore.loading.decoding import decode
from qccore.loading.index import FileIndex
from qccore.observations import notices
from qccore.readers.bufr import arrow, decoder, reader
from qccore.readers.bufr.bulletins import split
from tests.readers.bufr import dumps
from tests.readers.bufr.dumps import dump, message, place, tables
from tests.readers.bufr.encode import cris_message, planck_radiance
from tests.readers.bufr.reading import problems, read
from tests.readers.bufr.test_winds import read_bytes

STANDARD = [(4, 40), (5, 50), (6, 60), (7, 70)]
GOES = dumps.winds(STANDARD, speed=[10, 20])
TABLES, WINDS = tables({"NC005030": GOES}), message("NC005030", GOES, 2)
NAN = np.nan


def test_the_real_dump_of_mhs_is_one_cycle_of_antenna_temperatures(shared):
    [mhs] = qccore.read(shared / "ncep/gdas.t00z.1bmhs.tm00.bufr_d")
    assert [mhs.attrs[key] for key in ("instrument", "satellite", "cycle")] == [
        *("mhs", 3, "2020102700")
    ]
    assert mhs.sizes == {"fov": 22_336, "channel": 5}
    mean = mhs["brightness_temperature"].sel(channel=5).values.mean(dtype=float)
    assert mean == pytest.approx(243.307, abs=5e-4)
    assert "antenna temperatures" in notices(mhs)[0]


def test_the_shared_dump_of_winds(shared):
    [winds] = qccore.read(shared / "ncep/gdas.t00z.satwnd.tm00.bufr_d")
    found = [winds[name].values.tolist() for name in ("satellite", "speed", "pressure")]
    assert found == [[272, 272], [20, 10], [250, 850]]


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        (dumps.winds(STANDARD), (60, 50, 70)),
        (dumps.winds(STANDARD[::-1]), (60, 50, 70)),
        (dumps.winds([(NAN, 40), (NAN, 50), (NAN, 60), (NAN, 70)]), (None, 50, 70)),
        (dumps.winds([(1, 10), (3, 30), (4, 40)], code="GNAP"), (30, 10, 40)),
        (dumps.winds([(1, 10), (2, 20), (3, 30)], producer=254, code="GNAP"), (10, 20, 30)),
        (dumps.winds([(102, 20), (101, 10), (103, 30)], producer=34, code="GNAP"), (10, 20, 30)),
    ],
    ids=["standard", "reversed", "unlabelled", "NESDIS", "EUMETSAT", "JMA"],
)
def test_indicators_go_by_application_and_producer(tmp_path, layout, expected):
    (winds,), source = read_bytes(tmp_path, dump("NC005030", layout, 1))
    names = ("qi1", "qi2", "expected_error")
    assert tuple(winds[name].item() if name in winds else None for name in names) == expected
    assert any("As in GSI" in note for note in source.notes) == (expected[0] is None)


def test_replications_of_any_length_leave_the_wind_its_own_values(tmp_path):
    data = [message("NC005030", dumps.winds(STANDARD, 5 + n, n), 1) for n in (2, 0, 1)]
    (winds,), source = read_bytes(tmp_path, TABLES + b"".join(data))
    assert problems(source) == []
    assert winds["speed"].values.tolist() == [7, 5, 6]
    for name, value in {"pressure": 250, "lat": 10, "qi2": 50, "wavelength": 11.186}.items():
        np.testing.assert_allclose(winds[name], value, rtol=1e-4)
    np.testing.assert_allclose(winds["variation"], [0.05, NAN, 0.05])


def test_cris_leaves_out_its_guard_channels(tmp_path):
    temperature = [[220, 250, 280], [230, 260, 290]]
    layout = dumps.cris_view(2, [[0, 1024, 0], [4, 0, 0]])
    layout += dumps.cris_spectrum([1, 1000, 2211], temperature)
    (cris,), source = read_bytes(tmp_path, dump("NC021206", layout, 2))
    assert (problems(source), notices(cris), cris.attrs["resolution"]) == ([], [], "full")
    np.testing.assert_allclose(cris["brightness_temperature"], temperature, atol=0.01)
    assert cris["wavenumber"].values.tolist() == [650, 1388.75, 2550]
    assert cris["flags_033077"].values.tolist() == [[0, 1024, 0], [4, 0, 0]]


def test_iasi_is_scaled_by_band_and_leaves_out_its_imager(tmp_path):
    layout = [*place(3), ("SIID", 221)]
    for band in ((1, 3340, 7), (3341, 8461, 8), (NAN, NAN, NAN)):
        layout += zip(("STCH", "ENCH", "CHSF"), band, strict=True)
    scaled = planck_radiance(280, np.array([895, 1645])) / 100 * [1e7, 1e8]
    spectrum = [[("CHNM", n), ("SCRA", one)] for n, one in zip((1001, 4001), scaled, strict=True)]
    layout += [("(IASICHN)", spectrum), ("SIID", 591), ("CHNM", 4), ("CHSF", 9)]
    (iasi,), _ = read_bytes(tmp_path, dump("NC021241", layout, 1))
    assert iasi["channel"].values.tolist() == [1001, 4001]
    np.testing.assert_allclose(iasi["brightness_temperature"], 280, atol=0.01)


@pytest.mark.parametrize(
    ("kind", "satellite", "code", "values", "expected"),
    [
        ("NC021203", 225, 621, [("TMANT", 248), ("TMBR", 250)], ("atms", 250, False)),
        ("NC021203", 225, 621, [("TMANT", 248), ("TMBR", NAN)], ("atms", 248, True)),
        ("NC021023", 223, 570, [("TMBR", 248)], ("amsua", 248, True)),
        ("NC021023", 206, 570, [("TMBR", 250)], ("amsua", 250, False)),
    ],
)
def test_antenna_temperatures_are_named(tmp_path, kind, satellite, code, values, expected):
    layout = [*place(satellite), ("SIID", code), ("(CHANNEL)", [[("CHNM", 1), *values]])]
    (views,), _ = read_bytes(tmp_path, dump(kind, layout, 1))
    antenna = any("antenna" in notice for notice in notices(views))
    assert (views.attrs["instrument"], views["brightness_temperature"].item(), antenna) == expected


def test_joined_dumps_keep_their_own_tables(tmp_path):
    other = dumps.winds([(1, 80)], speed=30, code="GNAP")
    (winds,), source = read_bytes(tmp_path, TABLES + WINDS + dump("NC005030", other, 1))
    assert (winds["qi2"].values.tolist(), problems(source)) == ([50, 50, 80], [])


def test_the_first_empty_message_states_the_cycle(tmp_path):
    empty = b"".join(message("NC005030", [], 0, hour) for hour in ("2024011501", "2024011503"))
    for data, count in ((WINDS, 2), (b"", 0)):
        (winds,), source = read_bytes(tmp_path, TABLES + empty + data)
        assert (winds.attrs["cycle"], winds.sizes["obs"]) == ("2024011501", count)
        assert problems(source) == []


def test_other_dumps_are_named(tmp_path):
    with pytest.raises(InputError, match=r"holds aircraft reports \(1 message\)"):
        read_bytes(tmp_path, dump("NC004004", GOES, 2))


def test_a_dump_without_its_tables_is_named(tmp_path, shared):
    real = (shared / "ncep/gdas.t00z.1bmhs.tm00.bufr_d").read_bytes()
    messages = [part.data for part in split(real)]
    with pytest.raises(InputError, match="NCEP's dumps without its tables"):
        read_bytes(tmp_path, b"".join(messages[5:]))
    datasets, source = read_bytes(tmp_path, b"".join(messages[:1] + messages[2:17]))
    assert datasets == []
    assert problems(source) == [
        ("messages 5 to 16", "is damaged, or its tables are: Unknown Table B descriptor 0-12-206")
    ]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(WINDS[:60], "cut short"), (message("NC005030", GOES[:-3], 2), "is damaged")],
    ids=["cut", "too few bits"],
)
def test_damage_costs_one_message(tmp_path, bad, cause):
    (winds,), source = read_bytes(tmp_path, TABLES + WINDS + bad + WINDS + WINDS[:-9])
    assert winds.sizes["obs"] == 4
    (first, said), last = problems(source)
    assert (first, last) == ("message 4", ("message 6", "cut short"))
    assert said.startswith(cause)


def test_a_cut_gzip_file_keeps_its_whole_messages(tmp_path):
    path = tmp_path / "satwnd.gz"
    path.write_bytes(gzip.compress(TABLES + WINDS * 3, compresslevel=0)[:-30])
    contents, (winds,) = decode(path)
    assert winds.sizes["obs"] == 4
    assert [p.cause for p in contents.problems] == ["the gzip file is cut short", "cut short"]


def crashing(batch, overrides):
    def tables(messages):
        return os.abort() if any(m.number == 4 for m in messages) else real(messages)

    real = arrow.tables
    with mock.patch.object(arrow, "tables", tables):
        return decoder.decode(batch, overrides)


def test_a_crash_costs_one_message(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_attempt", crashing)
    (winds,), source = read_bytes(tmp_path, TABLES + WINDS * 3)
    assert winds.sizes["obs"] == 4
    assert problems(source) == [("message 4", "its decoder crashed (Aborted)")]


def test_a_long_file_reports_its_progress(tmp_path):
    layout = dumps.winds(STANDARD)
    path = tmp_path / "satwnd"
    path.write_bytes(TABLES + message("NC005030", layout, 5000) * 10)
    heard = []
    FileIndex([path]).scan(lambda *report: heard.append(report))
    assert heard[1:-1] == [(share, 100, "Reading satwnd") for share in range(10, 101, 10)]


def assert_the_decoders_agree(path):
    messages = list(split(path.read_bytes()))
    theirs = [decoder._unpack(one)[1][0] for one in messages]
    [(_, ours)] = arrow.tables(messages)
    stated = theirs[0].codes // 1000 != 31  # The counts of replications are no values.
    assert ours.codes.tolist() == theirs[0].codes[stated].tolist()
    expected = np.concatenate([one.values[:, stated] for one in theirs])
    expected[expected == -1e100] = NAN
    np.testing.assert_allclose(ours.at(slice(None)), expected, rtol=1e-14)
    with mock.patch.object(decoder, "is_cris", lambda message: False):
        [by_eccodes] = reader.radiance_datasets(decoder.decode(messages, ()).radiances)
    xr.testing.assert_identical(read(path)[0][0], by_eccodes)


def test_real_cris_decodes_as_with_eccodes(shared):
    assert_the_decoders_agree(shared / "bufr/crit_202.bufr")


@pytest.mark.parametrize("last", [1305, 2211])
def test_cris_with_gaps_decodes_as_with_eccodes(tmp_path, last):
    temperature = np.where(np.eye(9, 3), NAN, 250 + np.arange(27).reshape(9, 3))
    options = {"resolution": "full" if last > 1305 else "normal", "flags": {"033077": [0, NAN, 4]}}
    (tmp_path / "cris").write_bytes(cris_message(9, (1, 900, last), temperature, **options) * 2)
    assert_the_decoders_agree(tmp_path / "cris")
