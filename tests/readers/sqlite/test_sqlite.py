import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from qccore.loading.decoding import decode
from qccore.readers.sqlite import reports
from tests.readers.burp import cases
from tests.readers.burp.editing import FIXTURES
from tests.readers.centres import read_clean, read_damaged
from tests.readers.sqlite.writing import radiance_tables, wind_tables, write_tables


@pytest.fixture
def tables():
    return wind_tables(cases.winds())


def execute(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_winds_in_any_letter_case_and_row_order_equal_those_of_burp(tmp_path, tables, case):
    header, data = tables
    path = write_tables(
        tmp_path / "2016030306_sw", header, data.sample(frac=1, random_state=1), case
    )
    (winds,), (burp,) = read_clean(path), read_clean(FIXTURES / "winds_grouped.burp")
    assert set(winds) == set(burp)
    xr.testing.assert_allclose(winds, burp, atol=1e-5)
    assert (winds.attrs["cycle"], winds.attrs["stream"]) == (cases.CYCLE, "sqlite")


def test_components_alone_with_fills_and_a_wind_with_no_rows(tmp_path, tables):
    header, _ = tables
    data = pd.DataFrame(
        [
            (1, 11003, 85000, 3, 1, 1.5),
            (1, 11004, 85000, -4, -999, 1.5),
            (3, 11003, 30000, "x", 0, 2),
        ],
        columns=["id_obs", "varno", "vcoord", "obsvalue", "omp", "fg_error"],
    )
    (winds,) = read_clean(write_tables(tmp_path / "sw", header[:3], data))
    assert_array_equal(winds.speed, [5, np.nan, np.nan])
    assert_allclose(winds.direction[0], 323.1301)
    assert_array_equal(winds.pressure, [850, np.nan, 300])
    assert (winds.u_background[0], winds.background_error[0]) == (2, 1.5)
    assert not {"v_background", "stored_flags"} & set(winds)


def test_impossible_dates_are_absent(tmp_path, tables):
    header, data = tables
    header.loc[:3, ["date", "time"]] = [
        [20160230, 0],
        [20160303, 66100],
        [0, 0],
        [20160229, 235959],
    ]
    (winds,) = read_clean(write_tables(tmp_path / "sw", header, data))
    assert np.isnat(winds.time[:3]).all()
    assert winds.time[3] == np.datetime64("2016-02-29T23:59:59")


def test_radiances_by_satellite(tmp_path):
    parts = [radiance_tables(views, 164, id_, 1000 * id_) for id_, views in cases.amsua().items()]
    header, data = (pd.concat(part) for part in zip(*parts, strict=True))
    metop, noaa = read_clean(write_tables(tmp_path / "2016030306_to_amsua", header, data))
    cases.assert_radiances(metop, cases.amsua()[3])
    cases.assert_radiances(noaa, cases.amsua()[223])
    assert_array_equal(noaa.channel, range(1, 16))


def test_a_channel_that_a_view_lacks_is_not_present(tmp_path):
    header, data = radiance_tables(cases.cris(), 202, 225)
    (cris,) = read_clean(write_tables(tmp_path / "cris", header, data.drop(index=[2, 300])))
    assert_array_equal(np.flatnonzero(~cris.present), [2, 300])
    assert (cris.attrs["resolution"], cris.attrs["satellite"]) == ("full", 225)


@pytest.mark.parametrize(
    ("place", "stream", "thinned"),
    [
        ("banco/postalt/x", "sqlite:postalt", 1),
        ("derialt/x", "sqlite:derivate", 1),
        ("a/x_sw_qc", "sqlite:sw_qc", None),
    ],
)
def test_the_path_tells_the_stage(tmp_path, tables, place, stream, thinned):
    (tmp_path / place).parent.mkdir(parents=True)
    (winds,) = read_clean(write_tables(tmp_path / place, *tables))
    assert (winds.attrs["stream"], winds.attrs.get("thinned")) == (stream, thinned)


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_nothing_is_written_whatever_the_name(tmp_path, tables, journal):
    path = write_tables(tmp_path / "sw?mode=rwc#é %41", *tables)
    execute(path, f"PRAGMA journal_mode = {journal}")
    before = path.read_bytes()
    assert read_clean(path)[0].sizes["obs"] == cases.WINDS
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_empty_tables_are_an_empty_dataset(tmp_path, tables):
    (winds,) = read_clean(write_tables(tmp_path / "sw", *(table[:0] for table in tables)))
    assert winds.sizes["obs"] == 0


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("ALTER TABLE data DROP COLUMN vcoord", "table data: has no column vcoord"),
        ("UPDATE header SET codtyp = 254", "only 300 scatterometer reports (codtyp 254)"),
        (
            "ALTER TABLE data RENAME TO x; CREATE VIEW data AS SELECT * FROM x",
            "its tables are header, x",
        ),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, tables, script, message):
    execute(write_tables(tmp_path / "sw", *tables), script)
    problems, datasets = read_damaged(tmp_path / "sw")
    assert message in problems
    assert datasets == []


def test_rows_that_belong_nowhere_are_reported(tmp_path, tables):
    execute(write_tables(tmp_path / "sw", *tables), "UPDATE header SET id_obs = 1 WHERE id_obs = 2")
    problems, (winds,) = read_damaged(tmp_path / "sw")
    assert "1 row whose id_obs is absent or is an earlier row's" in problems
    assert "7 rows whose id_obs is not in header" in problems
    assert winds.sizes["obs"] == cases.WINDS - 1


@pytest.mark.parametrize("cut", [False, True])
def test_a_lost_page_costs_its_own_rows(tmp_path, tables, cut):
    path = write_tables(tmp_path / "sw", *tables)
    content = path.read_bytes()
    path.write_bytes(content[:-4096] if cut else content[:-20480] + bytes(4096) + content[-16384:])
    problems, (winds,) = read_damaged(path)
    assert "table data: rows are lost after row" in problems
    whole = winds.speed.values == cases.winds().speed.to_numpy("f4")
    assert 270 < whole.sum() < 298
    assert whole[-1] != cut


def test_the_limit_on_rows(tmp_path, tables, monkeypatch):
    monkeypatch.setitem(reports._LIMITS, "data", 2000)
    problems, _ = read_damaged(write_tables(tmp_path / "sw", *tables))
    assert "table data: declares 2,100 rows, over the limit of 2,000" in problems


def test_mutations_never_crash(tmp_path, tables):
    path, random = write_tables(tmp_path / "sw", *tables), np.random.default_rng(5)
    original = np.fromfile(path, np.uint8)
    for trial in range(60):
        content = original.copy()
        near_page_starts = random.integers(0, len(content) // 4096, 4) * 4096 + random.integers(
            0, 30, 4
        )
        places = near_page_starts if trial % 2 else random.integers(16, len(content), 30)
        content[places] = random.integers(0, 256, len(places))
        content.tofile(path)
        contents, _ = decode(path)
        assert contents.lasting, (trial, contents.problems)
