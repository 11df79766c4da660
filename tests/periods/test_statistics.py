"""One run over a period: its figures, its keys, its cache and its workers."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import qccore
from qccore import InputError, InputWarning, Profile, SatqcError, simulate
from qccore.periods import period
from qccore.periods.gathering import Where
from qccore.periods.keys import KEYS
from qccore.periods.period import KINDS, Question, absent_cycles, add_up
from qccore.periods.rows import frame_of
from qccore.readers import cache
from qccore.simulate import decided
from tests.periods import cases, plain
from tests.periods.cases import cycle
from tests.tuning.clusters import dask_cluster, dying_once

JEDI = Path(__file__).parents[2] / "sample_data/example-jedi.yaml"
HERE = Where(workers=0)


def rows(runs, *by, select="kept", where=HERE):
    periods, problems = add_up([[run] for run in runs], Question(by, select), where)
    assert problems == []
    return frame_of(periods, by)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = [make(n) for make in (cases.winds, cases.radiances) for n in range(4)]
    return cases.written(tmp_path_factory.mktemp("period"), *made)


def test_winds_against_the_analysis_equal_plain_pandas():
    cycles = [cases.winds(n) for n in range(3)]
    table = pd.concat([winds.to_dataframe() for winds in cycles]).drop(columns="time").astype(float)
    table = table.assign(
        **{f"d{way}": table[way] - table[f"{way}_background"] for way in "uv"},
        **{f"a{way}": table[way] - table[f"{way}_analysis"] for way in "uv"},
        error=table.final_error,
    )
    expected = table.groupby("satellite").apply(plain.wind_figures)
    found = rows(map(cases.run, cycles), "satellite")
    np.testing.assert_allclose(found[list(expected)], expected, atol=1e-5)


def test_the_diagnosed_error_is_the_one_that_the_departures_were_drawn_with():
    winds = rows([cases.run(cases.winds(n, 5000, error=2.5)) for n in range(4)])
    assert winds["diagnosed_error"][0] == pytest.approx(2.5, rel=0.03)
    errors, background = np.array([0.15, 0.3, 0.6]), 0.05 + 0.1 * np.eye(3)
    made = [cases.radiances(n, 5000, np.diag(errors**2), background) for n in range(4)]
    found = rows(map(cases.run, made), "channel")
    np.testing.assert_allclose(found["diagnosed_error"], errors, rtol=0.03)
    assert (found["std"] > 1.15 * errors).all() and found["assigned_error"].tolist() == [0.5] * 3


def test_a_negative_covariance_gives_no_diagnosed_error():
    made = cases.radiances()
    found = rows([cases.run(made.assign(departure_analysis=-made["departure"]))], "channel")
    assert found["diagnosed_error"].isna().all() and found["analysis_rms"].notna().all()


@pytest.mark.parametrize(
    ("make", "profile"),
    [
        (partial(simulate.winds, size="small", scale=0.2), "cmc-2016"),
        (partial(simulate.winds, size="small", scale=0.2), JEDI),
        (decided.decided_winds, "gsi"),
        (decided.decided_winds, "stored"),
        (partial(simulate.cris, views=60), "cmc-2016"),
        (partial(simulate.amsua, views=150), "cmc-2016"),
        (partial(simulate.amsua, views=150), "gsi"),
    ],
)
def test_every_key_shares_out_what_each_profile_keeps(make, profile):
    observations, profile = make("2025100312"), Profile.load(profile)
    run, kept = cases.run(observations, profile), qccore.run(observations, profile)["kept"].values
    name = "departure" if "fov" in observations.dims else "u_background"
    keys = KINDS[observations.kind].KEYS
    found = rows([run], *keys)
    assert found["count"].sum() == np.isfinite(observations[name].values[kept]).sum() > 0
    assert found["assigned_error"].notna().all() and found["analysis_rms"].notna().all()
    lacking = ["detector"] * (observations.attrs.get("instrument") == "amsua")
    assert [key for key in keys if found[key].isna().all()] == lacking
    assert set(found["daylight"]) <= {"day", "night"} and set(found["reason"]) == {"kept"}


def test_the_keys_of_one_wind():
    wind = cases.winds(count=1).assign(lat=("obs", [45.0]), lon=("obs", [-100.0]))
    wind = wind.assign(pressure=("obs", [400.0]), method=("obs", np.int8([1])))
    (row,) = rows([cases.run(wind)], *KINDS["amv"].KEYS).to_dict("records")
    assert [row[key] for key in KEYS[:10]] == [
        *("2024010100", 270, 245, 1, 375, 47.5, "47.5N 97.5W", "north", "land"),
        "night",  # The sun has set on Dakota at 17:20 in January.
    ]


def test_monitored_observations_are_those_that_only_their_status_keeps_out():
    made = simulate.amsua("2025100312", views=150)
    run = cases.run(made, Profile())
    assert set(rows([run], "channel", select="monitored")["channel"]) == {1, 2, 3, 15}
    assert rows([run], select="all")["count"][0] == np.isfinite(made["departure"]).sum()


def test_kinds_are_kept_apart_and_each_is_split_by_the_keys_that_it_has(folder):
    found = qccore.statistics(folder, by="channel,satellite")
    assert found["kind"].tolist() == ["amv"] * 2 + ["radiance"] * 3
    assert found["count"].tolist() == [400] * 2 + [800] * 3
    assert found["channel"].isna().tolist() == [True] * 2 + [False] * 3
    assert "The winds have no channel, and are not split by it." in found.attrs["notices"]


def test_departures_from_different_backgrounds_are_not_pooled():
    made = cases.winds().assign(background_kind=("obs", np.resize(np.int8([0, 2, 2, 2]), 200)))
    found = rows([cases.run(made)])
    assert found["count"].tolist() == [50, 150] and found["background"][1] == "the model's file"


def test_a_message_names_what_is_wrong(folder, tmp_path):
    bare = cases.written(tmp_path, cases.winds().drop_vars(["u_background", "v_background"]))
    for paths, options, said in [
        (folder, {"by": "chanel"}, "unknown key 'chanel'.*channel"),
        (list(folder.glob("amv*")), {"by": "detector"}, "winds have no detector"),
        (folder, {"select": "some"}, "kept, monitored or all"),
        (folder, {"start": "2030-01-01"}, "could be read in the period from 2030010100"),
        (folder, {"start": cycle(2), "end": cycle(1)}, "before it starts"),
        (folder, {"start": "yesterday"}, "not a cycle"),
        (bare, {}, "no departures from a background"),
    ]:
        with pytest.raises(SatqcError, match=said):
            qccore.statistics(paths, **options)


def test_absent_and_unreadable_cycles_are_listed_and_cost_nothing_else(tmp_path, satqc):
    cases.written(tmp_path, *(cases.winds(n) for n in (0, 1, 3, 4)))
    damaged = tmp_path / f"amv_{cycle(4)}.nc"
    damaged.write_bytes(damaged.read_bytes()[:900])
    status, out, err = satqc("stats", tmp_path, "--by", "cycle", "--json", "--to", cycle(4))
    found = json.loads(out)
    assert [row["cycle"] for row in found["rows"]] == [cycle(0), cycle(1), cycle(3)]
    assert (status, found["absent"]) == (1, [cycle(2), cycle(4)]) and damaged.name in err
    with pytest.warns(InputWarning) as warned:
        qccore.statistics(tmp_path)
    assert [damaged.name in str(w.message) for w in warned] == [True, False]


def test_the_step_between_cycles_is_that_of_the_data():
    assert absent_cycles(["2024010101", "2024010102", "2024010104"], None, None) == ["2024010103"]
    assert absent_cycles([f"202401{day:02}00" for day in (1, 2, 3, 5)], None, None) == [
        "2024010400"
    ]
    assert absent_cycles([cycle(1)], "2023123123", "2024010113") == [cycle(0), cycle(2)]


def test_sums_are_cached_until_anything_that_they_rest_on_changes(tmp_path, monkeypatch):
    data, reduced, reduce = cases.written(tmp_path / "data", cases.radiances(0)), [], period._reduce
    monkeypatch.setattr(
        period, "_reduce", lambda run, *more: reduced.append(1) or reduce(run, *more)
    )

    def read(**options):
        reduced.clear()
        return qccore.statistics(data, **options)["count"].sum(), len(reduced)

    assert [read(), read()] == [(600, 1), (600, 0)]
    cases.written(data, cases.radiances(1))
    assert read() == (1200, 1)
    cases.written(data, cases.radiances(1, count=100))
    assert read() == (900, 1)
    assert read(profile=cases.STORED.set({"screen.max_departure": 0.3}))[0] < 900
    satinfo, gsi = tmp_path / "satinfo", Profile.load("gsi")
    for use, count in ((1, 900), (-1, 600)):
        lines = [f" amsua_metop-b {n} {u:2} 0.3 0 9 10 0 -1" for n, u in ((5, use), (6, 1), (7, 1))]
        satinfo.write_text("\n".join(lines) + "\n")
        assert read(profile=gsi.set({"radiance.satinfo": str(satinfo)})) == (count, 2)
    for file in cache.folder(cache.SUMS).iterdir():
        file.write_bytes(b"damaged")
    assert [read(), read()] == [(900, 2), (900, 0)]
    monkeypatch.setattr(cache, "code_version", lambda: "another")
    assert read() == (900, 2)


def test_neither_order_nor_workers_nor_a_killed_worker_change_a_bit(tmp_path):
    runs = [cases.run(cases.winds(n)) for n in range(6)]
    expected = rows(runs, "level")
    pd.testing.assert_frame_equal(rows(runs[::-1], "level"), expected, check_exact=True)
    entry, profile = runs[2]
    dying = replace(entry, load=partial(dying_once, tmp_path / "died", entry.load))
    unreadable = replace(
        entry, key=replace(entry.key, cycle=cycle(9)), load=partial(qccore.read, "absent")
    )
    others = [*runs[3:], period.Run(dying, profile), *runs[:2], period.Run(unreadable, profile)]
    with dask_cluster(tmp_path) as started:
        asked = [[run] for run in others], Question(("level",)), Where(started.address)
        periods, (problem,) = add_up(*asked)
        files = cases.written(tmp_path / "files", *(cases.winds(n) for n in range(6)))
        remote = qccore.statistics(files, by="level", scheduler=started.address)
    pd.testing.assert_frame_equal(frame_of(periods, ["level"]), expected, check_exact=True)
    assert (tmp_path / "died").exists() and problem.where == "Winds, 2024-01-03 06 UTC"
    np.testing.assert_allclose(remote["rms"], expected["rms"], rtol=1e-5)


def test_the_command_prints_and_writes_the_same_table(folder, tmp_path, satqc):
    words, expected = (
        ["stats", folder, "--by", "cycle,channel,level"],
        qccore.statistics(folder, by=["cycle", "channel", "level"]),
    )
    status, out, _ = satqc(*words)
    assert status == 0 and f"{expected['rms'][0]:.3f}" in out and "AMSU-A on Metop-B" in out
    csv, netcdf = tmp_path / "t.csv", tmp_path / "t.nc"
    found = json.loads(satqc(*words, "--json", "--out", csv, "--out", netcdf).out)["rows"]
    assert found[0]["channel"] is None and found[-1]["channel"] == 7 and found[0]["mvd"] > 0
    with xr.open_dataset(netcdf) as file:
        assert file.Conventions.startswith("CF-") and file["time"][-4] == np.datetime64(
            "2024-01-01T12"
        )
        assert file["mvd"].units == "m s-1" and {"cycle", "channel"} <= set(file["rms"].coords)
        for table in (pd.DataFrame(found), pd.read_csv(csv), file):
            np.testing.assert_allclose(table["diagnosed_error"], expected["diagnosed_error"])
    for out, said in (
        (tmp_path / "t.txt", "must end in"),
        (next(folder.iterdir()), "one of the inputs"),
    ):
        status, _, err = satqc(*words, "--out", out)
        assert status == 2 and said in err


def test_sweep_and_history_are_tables_too(folder, tmp_path, satqc):
    paths = sorted(folder.glob("amv*"))
    swept = qccore.sweep("screen.min_speed", [0, 20], paths, profile=cases.STORED)
    fast = sum(int((np.hypot(w.u, w.v) >= 20).sum()) for w in map(cases.winds, range(4)))
    assert swept[["value", "kept", "lost"]].values.tolist() == [[0, 800, 0], [20, fast, 800 - fast]]
    with pytest.raises(InputError, match="no history"):
        qccore.history(tmp_path)
    satqc("monitor", *paths, "--state", tmp_path)
    history = qccore.history(tmp_path, start=cycle(1))
    assert history["cycle"].tolist() == [cycle(n) for n in (1, 1, 2, 2, 3, 3)]
    assert set(history["received"]) == {100} and set(history["satellite"]) == {270, 272}
    assert (history.filter(like="reason_").sum(axis=1) + history["kept"] == 100).all()


def test_a_sound_file_with_no_observations_is_not_called_unreadable(shared):
    with pytest.raises(SatqcError, match=r"nc4: there are no observations$"):
        qccore.statistics(shared / "ioda/satwind.20211211T210000Z.nc4")
