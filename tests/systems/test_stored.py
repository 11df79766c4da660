"""The `stored` profile, holding a rerun to the file, and GSI's rerun of stored radiances."""

import json

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore import Profile
from qccore.chains import inputs
from qccore.engine import describing
from qccore.radiances.satinfo import satinfo_rows
from tests.winds.cases import departing, names, winds

STORED = Profile.load("stored")
USED = {"stored_kept": 1, "stored_reason": 0, "attrs": {"stored_by": "gsi"}}


def summary_of(observations, profile=STORED):
    return qccore.summarize(observations, qccore.run(observations, profile))


def radiances(codes, departures=0.1, instrument="amsua", by="gsi", **more):
    codes = np.array(codes, np.int16)
    pairs = {
        "stored_reason": codes,
        "stored_kept": (codes == 0).astype(np.int8),
        "brightness_temperature": np.float32(250),
        "departure": np.float32(departures),
        "final_error": np.float32(0.5),
    }
    variables = {n: (("fov", "channel"), np.broadcast_to(v, codes.shape)) for n, v in pairs.items()}
    variables |= {name: ("fov", np.array(values)) for name, values in more.items()}
    attrs = {"kind": "radiance", "cycle": "2022121618", "instrument": instrument, "satellite": 223}
    channels = {"channel": np.arange(codes.shape[1]) + 5}
    return xr.Dataset(variables, channels, {**attrs, "stored_by": by})


def test_the_real_files_give_their_own_counts(shared):
    first = qccore.read(shared / "gsi")[0]
    summary = summary_of(first)
    assert summary["kept"] == summary["stored"]["kept_by_both"] == 1776
    assert summary["departures"][0]["rmsvd"] == pytest.approx(3.5, abs=5e-4)
    screened = summary_of(first, STORED.set({"screen.min_qi": 95}))
    assert screened["kept"] == 1308
    assert any("might refill" in notice for notice in screened["notices"])
    [amsua] = qccore.read(*(shared / "ioda").glob("amsua*"))
    assert summary_of(amsua)["kept"] == 71_950
    summary = summary_of(qccore.read(shared / "jedi")[0])
    assert (summary["kept"], summary["rejects"]) == (932, {"bounds": 511, "background": 57})


def test_the_default_profile_opens_with_the_centre_s_counts(satqc, shared):
    file = shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz"
    lines = satqc("check", file).out.splitlines()
    assert lines[2] == "GSI used 1,776 of 20,432 winds: --profile stored follows its decisions."
    assert "keeps 75 of GSI's 1,776, and 393 others" in lines[3]
    [found] = json.loads(satqc("check", file, "--json").out)["datasets"]
    expected = {"system": "gsi", "kept": 1776, "kept_by_both": 75, "kept_in_file_only": 1701}
    assert found["stored"].items() >= {**expected, "kept_by_rerun_only": 393}.items()


def test_reasons_are_each_centre_s_own():
    rows = [{"stored_kept": 0, "stored_reason": code} for code in (15, 14, 100, 1, 77)]
    assert names(qccore.run(winds({}, *rows, {"stored_kept": -1}, **USED), STORED)) == [
        *("kept", "reading", "thinning", "monitored", "setup", "not_used", "undecided")
    ]
    for instrument, by, expected in [
        ("amsua", "gsi", ["kept", "satinfo", "cloud_channel_6", "cold_air_outbreak"]),
        ("cris", "gsi", ["kept", "satinfo", "solar_2400", "cold_air_outbreak"]),
        ("cris", "jedi", ["kept", "monitored", "not_used", "bounds"]),
    ]:
        assert names(qccore.run(radiances([[0, 1, 50, 12]], 0, instrument, by), STORED)) == [
            expected
        ]


def test_cmc_s_words_give_their_reasons_and_stay_as_they_are():
    words = [1 << 12, 1 << 16 | 1 << 9, 1 << 11, 1 << 17]
    verdict = qccore.run(winds(*({"stored_flags": word} for word in words)), STORED)
    assert names(verdict) == ["kept", "departure", "left_out", "varqc"]
    assert verdict["flags"].values.tolist() == words


def test_soundings_follow_their_descriptors():
    columns = {"lat": 0.0, "lon": 0.0, "pressure": 500.0, "temperature": 250.0, "satellite": 257}
    levels = xr.Dataset(
        {name: ("obs", np.full(3, value)) for name, value in columns.items()},
        attrs={"kind": "sounding", "cycle": "2022121618"},
    ).assign(stored_temperature_dd=("obs", np.array(["S", "X", "B"])))
    summary = summary_of(levels)
    assert (summary["kept"], summary["rejects"]) == (1, {"validity": 1, "blocked": 1})


def test_with_no_decisions_nothing_is_kept_and_the_cause_is_named():
    summary = summary_of(winds({}))
    assert summary["rejects"] == {"undecided": 1}
    assert "store no decisions" in summary["notices"][0]


@pytest.mark.parametrize(
    ("key", "limit", "fails", "passes"),
    [
        ("min_qi", 90, {"qi2": 89}, {"qi2": 90, "qi1": 10}),
        ("min_qi", 90, {"qi1": 89}, {"qi1": 90}),
        ("min_speed", 5, {"speed": 4.9}, {"speed": 5}),
        ("max_zenith", 50, {"zenith": -51}, {"zenith": 50}),
        ("max_departure", 5, departing(3, 4.1), departing(3, 4)),
        ("max_normalised_departure", 2, departing(5, final_error=2), departing(5, final_error=2.5)),
    ],
)
def test_screening_is_off_until_it_is_set(key, limit, fails, passes):
    some = winds(fails, passes, **USED)
    assert (summary_of(some)["kept"], summary_of(some)["not_evaluated"]) == (2, {})
    reason = f"screen_{key[4:]}"
    assert names(qccore.run(some, STORED.set({f"screen.{key}": limit}))) == [reason, "kept"]


def test_a_type_s_limit_comes_before_a_satellite_s_and_a_channel_has_its_own():
    some = winds({}, {"satellite": 259}, {"satellite": 259, "method": 3}, qi2=80, **USED)
    limits = {"min_qi": 90, "satellites.259.min_qi": 70, "types.246.min_qi": 85}
    profile = STORED.set({f"screen.{key}": value for key, value in limits.items()})
    assert names(qccore.run(some, profile)) == ["screen_qi", "kept", "screen_qi"]
    own = {"screen.max_departure": 1, "screen.instruments.amsu-a.channels.6.max_departure": 3}
    verdict = qccore.run(radiances([[0, 0]], -2), STORED.set(own))
    assert names(verdict) == [["screen_departure", "kept"]]


def test_selection_rules_and_own_steps_screen_too():
    rules = [{"pressure": [0, 200], "block": True}, {"pressure": [800, 900], "quality": 90}]
    step = {"name": "fast", "kind": "amv", "quantity": "speed", "max": 50}
    rows = {}, {"pressure": 200}, {"pressure": 850}, {"speed": 51}
    verdict = qccore.run(
        winds(*rows, qi2=80, **USED), STORED.set({"amv.rules": rules, "steps": [step]})
    )
    assert names(verdict) == ["kept", "screen_rules", "screen_rules", "fast"]


def test_any_profile_can_hold_to_the_file():
    some = winds({}, {"stored_kept": 0}, {"stored_kept": 0, "speed": 2}, **USED)
    held = Profile().set({"stored.hold": True, "amv.min_speed": 1})
    assert names(qccore.run(some, held)) == ["kept", "unexplained", "kept"]
    assert describing.explain(inputs(some, held), 1).lines[-1].outcome == "failed"


def test_profiles_of_different_systems_differ_and_survive_toml():
    assert Profile() != STORED == Profile.from_toml(STORED.to_toml())


@pytest.fixture
def satinfo(tmp_path):
    rows = [(5, 1, 1), (6, 1, -1), (7, -1, -1)]
    lines = (f" amsua_n19 {n} {use} 0.3 0.3 2.0 10.0 0.0 -2 {cloud} -1\n" for n, use, cloud in rows)
    (tmp_path / "satinfo").write_text("".join(lines))
    return Profile.load(tmp_path)


def test_gsi_reruns_the_use_flags_and_ermax_and_the_other_reasons_stand(satinfo):
    codes = [[0, 0, 100], [7, 3, 7], [0, 3, 100]]
    some = radiances(codes, [[0.1], [2.5], [1.5]], surface_type=[1, 1, 1])
    assert names(qccore.run(some, satinfo)) == [
        ["kept", "kept", "monitored"],
        ["cloud", "gross", "cloud"],
        ["kept", "unexplained", "monitored"],
    ]
    key = "radiance.instruments.amsua.channels"
    verdict = qccore.run(some, satinfo.set({f"{key}.7.use": True, f"{key}.6.max_departure": 3}))
    assert verdict["kept"].values.astype(int).tolist() == [[1, 1, 1], [0, 1, 0], [1, 0, 1]]
    assert "gains at most 3 radiances" in verdict.attrs["at_most"]
    assert names(qccore.run(some, Profile.load("gsi")))[2] == ["kept", "gross", "monitored"]


def test_ermax_is_not_for_a_cloudy_channel_over_the_sea(satinfo):
    some = radiances([[0, 0], [0, 0]], 2.5, surface_type=[0, 1])
    verdict = qccore.run(some, satinfo)
    assert names(verdict) == [["kept", "gross"], ["gross", "gross"]]
    assert json.loads(verdict.attrs["contradictions"]) == {"gross": 3}


def test_gmao_s_cloud_column_is_a_bit_field(shared):
    rows = satinfo_rows(str(shared / "gsi-info/gmao_global_satinfo.txt"), "cris", 225, "full")
    assert (len(rows), sum(row["cloud_detection"] for row in rows.values())) == (431, 143)
    assert {row["excluded_surfaces"] for row in rows.values()} == {1 + 2 + 4 + 8}


def test_an_excluded_surface_rejects_infrared_under_gsi():
    some = radiances([[0]] * 3, instrument="iasi", surface_type=[0, 1, 2]).drop_vars("stored_kept")
    profile = Profile.load("gsi").set({"radiance.instruments.iasi.channels.5.excluded_surfaces": 1})
    failed = [row == ["excluded_surface"] for row in names(qccore.run(some, profile))]
    assert failed == [False, True, False]


@pytest.mark.parametrize("name", ["stored", "gsi"])
def test_every_step_offers_its_settings_for_one_channel(name):
    data = inputs(radiances([[0, 3]]), Profile.load(name).set({"screen.max_zenith": 50}))
    keys = {s.key for step in data.chain.steps for s in describing.settings_of(data, step, 223, 6)}
    assert "screen.instruments.amsua.channels.6.max_departure" in keys
