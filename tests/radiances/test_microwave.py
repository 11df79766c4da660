"""Each microwave row on a case worked by hand."""

import numpy as np
import pytest
from pytest import approx

import qccore
from qccore.chains import inputs
from qccore.engine.describing import unavailable
from qccore.radiances import retrievals
from qccore.systems.shipped import shipped_chain
from tests.radiances.cases import (
    AMSUA,
    MHS,
    bits,
    changed,
    failing,
    microwave,
    reasons,
    run,
    unevaluated,
)

WINDOWS = [1, 2, 3, 4, 5, 15]
ALL = list(range(1, 16))


def amsua(views=1, settings=None, **values):
    return run(microwave("amsua", views, **values), settings)


def mhs(views=1, settings=None, **values):
    return run(microwave("mhs", views, **values), settings)


def first_channel(verdict):
    return reasons(verdict.isel(channel=0))


@pytest.mark.parametrize("instrument", ["amsua", "amsub", "mhs"])
def test_clear_open_water_passes_every_row(instrument):
    verdict = run(microwave(instrument))
    assert verdict["kept"].all() and not verdict["flags"].any()
    assert (verdict["evaluated"] == 2 ** len(shipped_chain("microwave").checks) - 1).all()


def test_metadata():
    expected = ["metadata", "kept", "kept", "metadata"]
    assert first_channel(amsua(4, scan_position=[0, 1, 30, 31])) == expected
    assert first_channel(mhs(4, scan_position=[0, 1, 90, 91])) == expected
    assert first_channel(amsua(4, zenith=[-60.1, -60, 60, 60.1])) == expected
    assert first_channel(amsua(4, surface_type=[99, -1, 0, 5])) == expected
    assert (amsua(zenith=61)["flags"] == bits(7, 9)).all()
    assert unevaluated(amsua(scan_position=-1), "metadata") == ALL


LOW = [120, 120, 160, 190, 190, 200, 190, 180, 180, 180, 180, 190, 190, 200, 130]
HIGH = [310, 310, 310, 300, 300, 260, 250, 250, 250, 260, 260, 270, 280, 290, 330]


@pytest.mark.parametrize(
    ("instrument", "limits", "outwards"),
    [("amsua", LOW, -1), ("amsua", HIGH, 1), ("mhs", [130] * 5, -1), ("mhs", [330] * 5, 1)],
)
def test_any_channel_out_of_range_rejects_all(instrument, limits, outwards):
    size = len(limits)
    values = np.vstack([limits + 0.1 * outwards * np.eye(size), limits])
    verdict = run(microwave(instrument, size + 1, brightness_temperature=values))
    assert [len(failing(verdict, "range", view)) for view in range(size + 1)] == [size] * size + [0]


def test_topography():
    verdict = amsua(4, surface_height=[249, 250, 1999, 2000])
    assert [failing(verdict, "topography", view) for view in range(4)] == [[], [6], [6], [6, 7]]
    assert verdict["flags"].values[1, 5] == bits(18, 9)
    verdict = mhs(4, surface_height=[999, 1000, 2000, 2500])
    assert [failing(verdict, "topography", v) for v in range(4)] == [[], [5], [4, 5], [3, 4, 5]]
    assert unevaluated(amsua(surface_height=np.nan), "topography") == [6, 7]


@pytest.mark.parametrize("code", [1, 2, 3, 4])
def test_surface_over_land_ice_snow_and_coast(code):
    assert failing(amsua(surface_type=code), "surface") == WINDOWS
    assert failing(mhs(surface_type=code), "surface") == [1, 2]


def test_with_no_surface_code_the_land_mask_decides():
    verdict = amsua(3, surface_type=None, lat=[20, 20, np.nan], lon=[10, -40, 0])
    assert first_channel(verdict) == ["surface", "kept", "kept"]
    assert unevaluated(verdict, "surface", view=2) == WINDOWS


def test_sea_ice_from_the_temperatures_where_there_is_no_ice_field():
    # 2.85 + 0.02·180 − 0.028·T3 is 0.01 at 230 K and −0.018 at 231 K.
    assert first_channel(amsua(3, lat=[50, 51, -70])) == ["kept", "surface", "surface"]
    assert amsua(lat=70, brightness_temperature=changed(AMSUA, t3=231))["kept"].all()
    assert first_channel(amsua(2, lat=70, ice_fraction=[0, 0.5])) == ["kept", "surface"]


def test_a_cold_sea_whose_ice_cannot_be_told_is_not_evaluated():
    verdict = mhs(lat=70)
    assert unevaluated(verdict, "surface") == [1, 2] and "no ice field" in verdict.attrs["notices"]
    verdict = amsua(lat=70, brightness_temperature=changed(AMSUA, t3=np.nan))
    assert unevaluated(verdict, "surface") == unevaluated(verdict, "cloud") == WINDOWS


def test_liquid_water():
    # At nadir: 7.464 + 0.754·ln 85 − 2.265·ln 95 − 0.03 = 7.464 + 3.34976 − 10.31453 − 0.03.
    t1, t2 = np.array([200, 200, 150, 284, 285]), np.array([190, 190, 140, 284, 200])
    path = retrievals.liquid_water(t1, t2, np.array([0, -60, 0, 0, 0]))
    # At 60°: 0.5·(7.3905 + 3.34976 − 10.31453) − 0.03.
    assert path == approx([0.46923, 0.18286, 0, 3, np.nan], abs=1e-5, nan_ok=True)


def test_cloud():
    wet = {"brightness_temperature": changed(AMSUA, t1=200, t2=190, t15=260)}
    assert failing(amsua(**wet), "cloud") == WINDOWS
    assert amsua(**wet)["flags"].values[0, 0] == bits(7, 9)
    assert failing(amsua(zenith=60, **wet), "cloud") == []
    assert failing(amsua(surface_type=1, **wet), "cloud") == []
    assert failing(amsua(settings={"microwave.max_liquid_water": 0.47}, **wet), "cloud") == []


@pytest.mark.parametrize(
    ("index", "rejected"), [(-20, []), (-19, [5]), (-10, [5]), (0, [4, 5]), (0.5, [3, 4, 5])]
)
def test_dryness(index, rejected):
    values = changed(MHS, t3=268 + index)
    verdict = mhs(3, surface_type=[1, 2, 0], brightness_temperature=values)
    assert [failing(verdict, "dryness", view) for view in range(3)] == [rejected, rejected, []]


def test_amsua_scattering():
    # −113.2 + (2.41 − 0.882)·180 + 0.454·170 = 239.02, so the limit is at T15 = 230.02.
    values = [changed(AMSUA, t15=t15) for t15 in (230.1, 230, 230)]
    verdict = amsua(3, brightness_temperature=values, surface_type=[0, 0, 1])
    assert [failing(verdict, "scattering", v) for v in range(3)] == [[], [1, 2, 3, 4, 5, 6, 15], []]


@pytest.mark.parametrize(
    ("surface", "limit"),
    # At 50°, the clear T1 − T2 is −33.681 over sea and 0.973 over land.
    [(0, -33.681 + 15), (2, -33.681 + 40), (1, 0.973)],
)
def test_mhs_scattering(surface, limit):
    values = [changed(MHS, t1=260 + limit + step) for step in (-0.01, 0.01)]
    verdict = mhs(2, zenith=-50, surface_type=surface, brightness_temperature=values)
    assert [failing(verdict, "scattering", view) for view in range(2)] == [[], [1, 2, 3, 4, 5]]


@pytest.mark.parametrize(
    ("instrument", "factors"), [("amsua", [2, 2, 2, 3, *[4] * 10, 2]), ("mhs", [2, 2, 4, 4, 4])]
)
def test_rogue_from_the_limit_up(instrument, factors):
    limits = 0.5 * np.array(factors)
    departure = [limits - 0.01, -limits]
    verdict = run(microwave(instrument, 2, departure=departure, observation_error=0.5))
    assert reasons(verdict) == ["kept"] * len(factors) + ["rogue"] * len(factors)
    assert (verdict["flags"][1] == bits(16, 9)).all()


def test_the_profiles_error_comes_before_the_files_which_is_labelled():
    key = "radiance.instruments.mhs.channels.{}.error"
    verdict = mhs(departure=1, settings={key.format(3): 0.25})
    assert failing(verdict, "rogue") == [3]
    assert "file's observation error for 4 channels" in verdict.attrs["notices"]
    assert not mhs(settings={key.format(n): 1 for n in range(1, 6)}).attrs["notices"]
    assert unevaluated(mhs(observation_error=None, settings={key.format(3): 1}), "rogue") == [
        1,
        2,
        4,
        5,
    ]


def test_amsua_companions():
    verdict = amsua(4, departure=9 * np.eye(15)[:4])
    assert [failing(verdict, "companion", view) for view in range(4)] == [WINDOWS] * 3 + [[]]
    assert reasons(verdict)[:3] == ["rogue", "companion", "companion"]
    assert verdict["flags"].values[0, 1] == bits(16, 9)


def test_mhs_companions():
    departure = [[0, size, 0, 0, 0] for size in (4.9, -5, 5)]
    verdict = mhs(3, departure=departure, surface_type=[0, 0, 1], observation_error=None)
    assert [failing(verdict, "companion", view) for view in range(3)] == [[], [2, 3, 4, 5], []]


def test_every_row_sets_its_bits_and_the_first_gives_the_reason():
    verdict = amsua(zenith=65, surface_height=300, departure=9).sel(channel=[6])
    assert (reasons(verdict), verdict["flags"].item()) == (["metadata"], bits(7, 9, 18, 16))


def test_a_dead_channel_rejects_itself_alone_and_stops_the_formulas_that_need_it():
    view = microwave(brightness_temperature=changed(AMSUA, t1=np.nan), departure=[99] + [0] * 14)
    verdict = run(view)
    assert reasons(verdict) == ["missing"] + ["kept"] * 14
    assert verdict["flags"].values[0, 0] == bits(9)
    assert unevaluated(verdict, "cloud") == unevaluated(verdict, "companion") == WINDOWS
    assert "channel 1" in unavailable(inputs(view))["scattering"]


def test_channels_go_by_number_and_padding_is_no_observation():
    view = microwave(channels=[0, 33, 34], brightness_temperature=[0, 235, 225], surface_height=300)
    verdict = run(view)
    assert reasons(verdict) == ["", "topography", "kept"]
    assert list(qccore.summarize(view, verdict)["channels"]) == ["6", "7"]


@pytest.mark.parametrize("instrument", ["atms", "ssmis", "ssmi", "georad", "new"])
def test_other_instruments_leave_the_rows_with_formulas_unevaluated(instrument):
    view = microwave(instrument, channels=[1, 7], departure=[0, 9])
    verdict, lacking = run(view), unavailable(inputs(view))
    assert reasons(verdict) == ["kept", "rogue"]
    for name in ("cloud", "dryness", "scattering", "companion"):
        assert name in lacking and unevaluated(verdict, name) == [1, 7]


def test_an_index_in_the_file_stands_in_for_the_formula():
    indices = {"liquid_water": [0.31, 0], "scattering_index": [9.5, 0], "dryness_index": [5, -15]}
    verdict = run(microwave("atms", 2, [1, 7, 10, 18, 22], surface_type=[0, 1], **indices))
    assert (failing(verdict, "cloud"), failing(verdict, "scattering")) == ([1], [1, 7, 18, 22])
    assert (failing(verdict, "dryness"), failing(verdict, "dryness", view=1)) == ([], [18])


def test_the_rain_flag_of_ssmis():
    verdict = run(microwave("ssmis", 3, rain_flag=[0, 1, -1]))
    assert reasons(verdict) == ["kept", "rain", "kept"] and verdict["flags"][1] == bits(7, 9)
    assert unevaluated(verdict, "rain", view=2) == [1]
    assert unevaluated(run(microwave("ssmis")), "rain") == [1]


def test_a_profile_adds_an_instrument_channel_by_channel():
    profile = qccore.Profile.from_toml("""
        [microwave.instruments.mws]
        scan_positions = 95
        [radiance.instruments.mws.channels]
        1 = { open_water_only = true }
        2 = { max_height = 500, max_temperature = 260 }
        3 = { error = 0.1, rogue_factor = 5 }
    """)
    views = microwave("MWS", 2, [1, 2, 3], surface_type=1, surface_height=500, departure=0.5)
    views["scan_position"][1] = 96
    assert reasons(qccore.run(views, profile)) == [
        "surface",
        "topography",
        "rogue",
        *["metadata"] * 3,
    ]


def test_a_profile_adds_an_instrument_like_a_known_one():
    view = microwave("hsb", channels=range(1, 6), brightness_temperature=changed(MHS, t1=260))
    assert failing(run(view, {"microwave.instruments.hsb.like": "mhs"}), "scattering") == [
        1,
        2,
        3,
        4,
        5,
    ]


@pytest.mark.parametrize("name", list(microwave().data_vars))
@pytest.mark.parametrize("instrument", ["amsua", "mhs"])
@pytest.mark.filterwarnings("error")
def test_any_variable_may_be_absent_or_infinite(instrument, name):
    view = microwave(instrument)
    assert run(view.drop_vars(name))["kept"].all()
    verdict = run(view.assign({name: view[name] + np.inf}))
    assert qccore.summarize(view, verdict)["input"] == view.sizes["channel"]


def test_each_row_has_a_switch():
    view = microwave(zenith=61, surface_type=1, surface_height=3000, departure=9, rain_flag=1)
    off = {
        setting.key: False
        for check in shipped_chain("microwave").checks
        for setting in check.settings
        if setting.key.endswith("enabled")
    }
    assert not run(view)["kept"].any() and run(view, off)["kept"].all()


def test_real_amsua_loses_only_its_dead_channel_as_missing(shared):
    (observations,) = qccore.read(shared / "bufr" / "amsa_55.bufr")
    summary = qccore.summarize(observations, run(observations))
    assert summary["rejects"]["missing"] == summary["channels"]["7"]["rejects"]["missing"] == 660
    assert summary["channels"]["9"]["kept"] == 660
