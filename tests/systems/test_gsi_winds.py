"""GSI's rules for winds: the real cycles' figures, and cases worked from its Fortran."""

import json

import numpy as np
import pytest

import qccore
from qccore import Profile
from qccore.chains import inputs
from qccore.engine import describing
from qccore.winds.gsi_types import gsi_type
from tests.winds.cases import checks, departing, names, winds

GOES_16, GOES_13, MSG, JMA, TERRA, NOAA_19, NPP = 270, 257, 57, 173, 783, 223, 224
TYPES = [*range(240, 248), *range(250, 256), *range(257, 261)]


def row(kind, sub=0, iuse=1, gross=2.5, ithin=0, ptime=0):
    thinning = f"{ithin} 200. 100. 0 0. {ptime}"
    return f" uv {kind} {sub} {iuse} 3.0 0 0 0 {gross} 5.0 1.4 10.0 0.0 {thinning}\n"


@pytest.fixture
def gsi(tmp_path):
    def profile(*rows, **values):
        path = tmp_path / f"convinfo{len(list(tmp_path.iterdir()))}"
        path.write_text("".join(rows or map(row, TYPES)))
        return Profile.load(path).set({k.replace("__", "."): v for k, v in values.items()})

    return profile


def judged(profile, *rows, **shared):
    return names(qccore.run(winds(*rows, **{"satellite": GOES_16, "qi2": 95, **shared}), profile))


@pytest.fixture(scope="module")
def cycles(shared):
    return qccore.read(shared / "gsi")


@pytest.mark.parametrize(
    ("cycle", "kept", "unexplained", "moved", "rmsvd"),
    [
        (0, 1776, 1181, (1308, 2036, 1654, 1892), 3.5),
        (1, 1694, 1154, (1238, 1982, 1579, 1798), 3.413),
    ],
)
def test_the_real_cycles(shared, cycles, cycle, kept, unexplained, moved, rmsvd):
    observations, profile = cycles[cycle], Profile.load(shared / "gsi-info/convinfo")
    summary = qccore.summarize(observations, qccore.run(observations, profile))
    assert (summary["kept"], summary["rejects"]["unexplained"]) == (kept, unexplained)
    assert summary["stored"]["contradictions"] == {}
    assert summary["departures"][0]["rmsvd"] == pytest.approx(rmsvd, abs=5e-4)
    changes = [("min_qi", 95), ("min_qi", 85), ("types.245.gross", 2), ("types.245.gross", 3)]
    verdicts = [qccore.run(observations, profile.set({f"gsi.{k}": v})) for k, v in changes]
    assert tuple(int(verdict["kept"].sum()) for verdict in verdicts) == moved
    assert ["at_most" in verdict.attrs for verdict in verdicts] == [False, True, False, True]
    assert f"gains at most {moved[3] - kept} winds" in verdicts[3].attrs["at_most"]
    tightened = qccore.summarize(observations, verdicts[0])["stored"]
    assert tightened["explained"] == tightened["rejected"] - unexplained
    loose = qccore.run(observations, profile.set({"stored.hold": False}))
    assert int(loose["kept"].sum()) == kept + unexplained


def test_check_words_the_agreement_and_names_a_contradiction(satqc, shared):
    file, info = shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz", shared / "gsi-info"
    said = "keeps 1,776 of GSI's 1,776, and 0 others; explains 17,475 of its 18,656 rejections"
    assert said in satqc("check", file, "--profile", info / "convinfo").out
    out = satqc("check", file, "--profile", info / "global_convinfo.txt", "--json").out
    [found] = json.loads(out)["datasets"]
    against = found["stored"]["contradictions"]
    assert set(against) == {"gross", "monitored"}
    assert sum(against.values()) == found["stored"]["kept_in_file_only"] == 1776 - found["kept"]
    assert any("not the configuration of that run" in notice for notice in found["notices"])


def test_types_follow_producer_satellite_and_method():
    cases = [
        (GOES_16, 1, 10.8, 160, 245), (GOES_16, 1, 3.9, 160, 240), (GOES_16, 2, 0.6, 160, 251),
        (GOES_13, 3, 6.5, 160, 246), (GOES_13, 5, 6.5, 160, 247), (GOES_16, 1, 10.8, 176, 241),
        (MSG, 1, 10.8, 254, 253), (MSG, 2, 0.8, 254, 243), (MSG, 5, 6.2, 254, 254),
        (JMA, 1, 10.4, 34, 252), (JMA, 2, 0.6, 34, 242), (JMA, 3, 6.9, 34, 250),
        (TERRA, 1, 11, 173, 257), (TERRA, 3, 6.7, 173, 258), (TERRA, 5, 6.7, 173, 259),
        (NOAA_19, 1, 11, 160, 244), (4, 1, 11, 254, 244), (NPP, 1, 11, 160, 260),
        (854, 1, 11, 176, 255), (514, 1, 11, 38, -1), (GOES_16, -1, 11, 160, -1),
    ]  # fmt: skip
    keys = ("satellite", "method", "wavelength", "producer")
    data = inputs(winds(*(dict(zip(keys, case, strict=False)) for case in cases)))
    assert data[gsi_type].tolist() == [case[-1] for case in cases]


SLOW = {"speed": 20, "u_background": 24, "v_background": 0, "adjusted_error": 2}
CLEAR = {"method": 5, "pressure": 400}


@pytest.mark.parametrize(
    ("reason", "fails", "passes"),
    [
        ("missing", {"speed": np.nan}, {}),
        ("time", {"minutes": -181}, {"minutes": 180}),
        ("unlisted", {"satellite": 514}, {}),
        ("zenith", {"zenith": 68.1}, {"zenith": 68}),
        ("zenith", {"zenith": 69, "satellite": MSG}, {"zenith": 69, "satellite": NOAA_19}),
        ("quality", {"qi2": 89}, {"qi2": 90}),
        ("quality", {"qi2": np.nan}, {}),
        ("quality", {"qi2": 0}, {"qi2": np.nan, "satellite": MSG}),
        ("quality", {"qi2": 101}, {"qi2": 10, "producer": 176}),
        *(("quality", {"qi2": 84, "satellite": s}, {"qi2": 85, "satellite": s})
          for s in (MSG, JMA, GOES_13, NPP)),
        ("quality", {"satellite": NPP, "qi2": 9}, {"satellite": NPP, "qi2": 9, "qi1": np.nan}),
        ("quality", {"satellite": GOES_13, "speed": 9, **CLEAR},
         {"satellite": GOES_13, "qi2": 50, **CLEAR}),
        ("expected_error", {"speed": 0.1}, {"speed": 0.2}),
        ("expected_error", {"speed": 4.9, "expected_error": 55},
         {"speed": 5, "expected_error": 55}),
        ("expected_error", {"satellite": GOES_13, "speed": 6, "expected_error": 50},
         {"satellite": GOES_13, "speed": 7, "expected_error": 50}),
        ("expected_error",
         {"satellite": GOES_13, "speed": 9, "expected_error": 50, "pressure": 900},
         {"satellite": GOES_13, "speed": 10, "expected_error": 50, "pressure": 900}),
        ("variation", {"variation": 0.03}, {"variation": 0.04}),
        ("variation", {"variation": 0.51}, {"variation": 0.51, **CLEAR}),
        ("land", {"over_land": 1, "pressure": 851}, {"over_land": 1, "pressure": 850}),
        ("land", {"over_land": 1, "lat": 21}, {"over_land": 1, "lat": 20}),
        ("land", {"surface_type": 2, "lat": 60}, {"surface_type": 2, "pressure": 900}),
        ("pressure", {"pressure": 149}, {"pressure": 150}),
        ("pressure", {"pressure": 124, "satellite": MSG}, {"pressure": 125, "satellite": MSG}),
        *(("pressure", {"satellite": s, "method": m, "pressure": bad},
           {"satellite": s, "method": m, "pressure": good})
          for s, m, bad, good in [
              (GOES_16, 3, 301, 300), (GOES_13, 3, 400, 399), (GOES_16, 2, 699, 700),
              (MSG, 2, 699, 700), (JMA, 3, 400, 399), (GOES_16, 1, 400, 399),
              (GOES_16, 1, 800, 801), (JMA, 1, 500, 499), (MSG, 1, 402, 401),
              (TERRA, 1, 248, 249), (TERRA, 3, 601, 600), (TERRA, 5, 248, 600)]),
        ("pressure", {"producer": 176, "pressure": 600}, {"producer": 176, "pressure": 601}),
        ("tropopause", {"tropopause_pressure": 301}, {"tropopause_pressure": 300}),
        ("near_surface", {"pressure": 951}, {"pressure": 950}),
        ("near_surface", {**CLEAR, "over_land": 1, "surface_pressure": 509},
         {**CLEAR, "over_land": 1, "surface_pressure": 510}),
        ("near_surface", {"satellite": TERRA, "over_land": 1, "surface_pressure": 449},
         {"satellite": TERRA, "surface_pressure": 449}),
        # 3 ln 20 is 8.99.
        ("log_departure", departing(9, **CLEAR), departing(8.9, **CLEAR)),
        ("direction", {**CLEAR, "speed": 3, "u_background": 2, "v_background": -2.5},
         {**CLEAR, "speed": 3, "u_background": 2, "v_background": 2.3}),
        ("gross", departing(5.1, adjusted_error=2), departing(5, adjusted_error=2)),
        ("gross", departing(3.6, adjusted_error=1), departing(3.4, adjusted_error=1)),
        ("gross", departing(12.6, adjusted_error=9), departing(12.5, adjusted_error=9)),
        ("gross", {**SLOW, "pressure": 350}, {**SLOW, "pressure": 300}),
        ("gross", {**SLOW, "satellite": MSG}, {**SLOW, "satellite": JMA}),
        ("gross", {**SLOW, "satellite": TERRA}, {**SLOW, "satellite": NPP}),
        ("gross", {**SLOW, "quality_mark": 3},
         {**SLOW, "u_background": 23, "quality_mark": 3, "pressure": 350}),
        ("monitored", {"satellite": MSG, "method": 5}, {"satellite": MSG, "method": 3}),
    ],
)  # fmt: skip
def test_each_clause_on_either_side_of_its_limit(gsi, reason, fails, passes):
    assert judged(gsi(), fails, passes) == [reason, "kept"]
    assert judged(gsi(**{f"gsi__{reason}__enabled": False}), fails, passes)[0] != reason


def test_the_regional_rule_goes_by_the_surface(gsi):
    rows = {"pressure": 960, "surface_pressure": 1060}, {"pressure": 850, "surface_pressure": 949}
    assert judged(gsi(gsi__near_surface__regional=True), *rows) == ["kept", "near_surface"]


def test_a_wind_takes_the_row_of_its_satellite_else_its_decade_else_0(gsi):
    rows = row(245, 0, iuse=-1), row(245, 270), row(245, 272, iuse=-1), row(245, 273, iuse=-3)
    ids = [{"satellite": number} for number in (271, 272, 259, 273, MSG)]
    assert judged(gsi(*rows), *ids) == ["kept", "monitored", "monitored", "kept", "unlisted"]
    one = gsi(*rows, gsi__types__245__iuse=1, gsi__types__245__271__iuse=-1)
    assert judged(one, *ids[:3]) == ["monitored", "kept", "kept"]


def test_with_no_convinfo_its_steps_are_not_evaluated():
    verdict = qccore.run(winds(departing(30, adjusted_error=2), qi2=95), Profile.load("gsi"))
    assert names(verdict) == ["kept"]
    assert not {"unlisted", "thinning", "gross", "monitored"} & checks(verdict, "evaluated", 0)
    assert "names no convinfo" in verdict.attrs["notices"]


def test_the_error_table_is_linear_in_pressure_at_least_1_and_halved_for_goes_r(gsi, tmp_path):
    levels = [(300, 6), (200, 4), (150, 0.5)]
    lines = (
        f" {p:12.5E}{1e9:12.5E}{1e9:12.5E}{e:12.5E}{1e9:12.5E}{1e9:12.5E}\n" for p, e in levels
    )
    (table := tmp_path / "errors").write_text(" 245 OBSERVATION TYPE\n" + "".join(lines))
    some = winds({}, {"satellite": GOES_16}, {"pressure": 130}, {"adjusted_error": 9}, qi2=95)
    profile = gsi(gsi__errtable=table)
    assert qccore.run(some, profile)["obs_error"].values.tolist() == [5, 2.5, 1, 9]
    assert qccore.run(some, profile.set({"gsi.errors.245.300": 8}))["obs_error"][0] == 6


def test_thinning_keeps_the_best_of_a_box(gsi):
    # 200 km gives 100 bands of 1.8°, and 200 boxes of 1.8° at the equator.
    rows = [
        {"lon": 0.1, "qi2": 90},
        {"lon": 1.7, "qi2": 95, "minutes": -20},  # 5 points of QI outweigh 20 minutes.
        {"lon": 1.9},
        {"lon": 0.1, "lat": -0.1},
        {"lon": 0.1, "pressure": 310},
        {"lon": 0.1, "minutes": 61, "qi2": 90},
        {"lon": 0.1, "qi2": 100, "zenith": 70},
    ]
    common = {"satellite": MSG, "lat": 0.1}
    rest = ["kept"] * 4
    assert judged(gsi(row(253, ithin=1)), *rows, **common) == [
        "thinning",
        *rest,
        "thinning",
        "zenith",
    ]
    profile = gsi(row(253, ithin=1, ptime=2))
    assert judged(profile, *rows, **common) == ["thinning", *rest, "kept", "zenith"]
    assert describing.explain(inputs(winds(*rows, qi2=95, **common), profile), 0).rival == 1


def test_a_wind_that_setupw_rejects_has_taken_its_box(gsi):
    rows = {"pressure": 850, "minutes": 30}, {"pressure": 800.5}
    assert judged(gsi(row(252, ithin=1)), *rows, satellite=JMA, lon=0) == ["thinning", "pressure"]


def test_sliders_are_offered_for_the_types_present_with_the_file_s_values(gsi):
    data = inputs(winds({}, {"method": 3}, satellite=GOES_16), gsi(row(245, gross=1.3), row(246)))

    def offered(step, *satellite):
        return {
            s.key: s.default
            for s in describing.settings_of(data, data.chain.step(step), *satellite)
        }

    assert (
        offered("gross").items() >= {"gsi.types.245.gross": 1.3, "gsi.types.246.gross": 2.5}.items()
    )
    assert offered("gross", GOES_16)["gsi.types.245.270.gross"] == 1.3
    assert set(offered("quality")) == {"gsi.min_qi", "gsi.quality.enabled"}


def test_another_system_s_setting_is_said_to_be_idle(gsi):
    for profile, key in ((gsi(), "amv.min_speed"), (Profile(), "gsi.min_qi")):
        summary = qccore.summarize(some := winds({}), qccore.run(some, profile.set({key: 5})))
        assert f"reads {key} here" in summary["notices"][-1]
