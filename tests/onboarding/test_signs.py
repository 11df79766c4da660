"""Each fault of decoding is pointed out, alone, and sound data raise none."""

import numpy as np
import pytest

import qccore
from qccore import simulate
from qccore.onboarding.radiance_study import study_radiances
from qccore.onboarding.signs import FOUND, NOT_EVALUATED, Sign, worst
from qccore.onboarding.study_setup import wind_counts
from qccore.onboarding.wind_study import study_winds
from qccore.simulate.incidents import ConstantIndicator, DeadChannel, SwappedComponents
from tests.onboarding import cases
from tests.onboarding.cases import CYCLE, INSAT, setup

BACKGROUND = ["u_background", "v_background"]
REAL = (
    "amv2_87 b005_87 cmwn_87 goee_87 goes_87 avhn_87 modi_87 modw_87 amv-insat-3d goes16_nm "
    "amv-noaa-20"
)


def named(winds, state=FOUND, subject=None):
    return [s.name for s in study_winds(winds, winds, subject or setup()).signs if s.state == state]


def spoilt(name, change):
    winds = cases.winds()
    return winds.assign({name: winds[name].where(winds["satellite"] != INSAT, change(winds[name]))})


@pytest.mark.parametrize(
    ("column", "change", "expected"),
    [
        ("qi2", lambda qi: qi / 100, ["Wrong units"]),
        ("pressure", lambda p: p * 100, ["Wrong units", "Impossible values"]),
        ("pressure", lambda p: p / 10, ["Wrong units"]),
        ("speed", lambda speed: speed * 1.944, ["Wrong unit of speed"]),
        ("direction", np.radians, ["Wrong units"]),
        ("direction", lambda d: (d + 180) % 360, ["Reversed direction"]),
        ("direction", lambda d: 360 - d, ["Reversed direction"]),
        ("direction", lambda d: (270 - d) % 360, ["Swapped u and v"]),
        ("lon", lambda lon: -lon, ["Outside its disc"]),
        ("lat", lambda lat: lat * 0 + 12, ["Repeated positions"]),
        ("qi1", lambda qi: qi + 60, ["Impossible values"]),
    ],
)
def test_a_spoilt_column(column, change, expected):
    assert named(spoilt(column, change)) == expected


def test_winds_that_arrive_twice():
    winds = cases.winds()
    twice = winds.isel(obs=np.r_[: winds.sizes["obs"], : winds.sizes["obs"] : 5])
    assert named(twice) == ["Repeated positions"]


def test_planted_faults():
    assert named(cases.winds(ConstantIndicator(INSAT, "qi2", 70))) == ["Constant indicator"]
    assert named(cases.winds(SwappedComponents(INSAT))) == ["Swapped u and v"]


def test_collocated_winds_stand_in_for_a_background():
    swapped = cases.winds(SwappedComponents(INSAT)).drop_vars(BACKGROUND)
    assert named(swapped) == ["Swapped u and v"]
    assert named(cases.winds().drop_vars(BACKGROUND)) == []
    lacking = ["Wrong unit of speed", "Swapped u and v", "Reversed direction"]
    assert named(swapped, NOT_EVALUATED, setup(reference=None)) == lacking


def test_a_handful_of_winds_shows_no_pattern():
    winds = cases.winds(ConstantIndicator(INSAT))
    few = winds.isel(obs=np.flatnonzero(winds["satellite"] == INSAT)[:5])
    assert named(few) == [] and "Constant indicator" in named(few, NOT_EVALUATED)


def test_sound_satellites_raise_no_sign(shared):
    real = [shared / "bufr" / f"{name}.bufr" for name in REAL.split()]
    datasets = qccore.read(*real, shared / "gsi", shared / "madis", shared / "tables")
    tried = set()
    for winds in (*datasets, simulate.winds(CYCLE, size="small")):
        for satellite in wind_counts(winds):
            assert named(winds, FOUND, setup(satellite, None)) == [], satellite
            tried.add(satellite)
    assert len(tried) > 20


def test_radiance_signs():
    def found(views):
        signs = study_radiances(views, None, setup(3, None, "microwave")).signs
        return {sign.name: sign.evidence for sign in signs if sign.state == FOUND}

    sound = simulate.amsua(CYCLE, 3, size="small")
    kelvin = sound["brightness_temperature"]
    assert found(sound) == {}
    dead = simulate.amsua(CYCLE, 3, size="small", incidents=[DeadChannel(3, 7)])
    assert found(dead) == {"Dead channel": "There is no value in channel 7."}
    assert list(found(sound.assign(brightness_temperature=kelvin - 273.15))) == ["Wrong units"]
    stuck = sound.assign(brightness_temperature=kelvin.where(sound["channel"] != 4, 251.3))
    assert found(stuck) == {"Constant channel": "One value repeats in channel 4."}


def test_one_faulty_cycle_shows_in_a_range():
    cycles = [Sign("A", "not found", "Fine.", "2016030312"), Sign("A", FOUND, "Bad.", "2016030306")]
    [sign] = worst(cycles)
    assert sign[1:3] == (FOUND, "In 1 of 2 cycles. At 2016-03-03 06 UTC: Bad.")


@pytest.mark.parametrize(
    "name", ["gsi", "bufr/goee_87.bufr", "bufr/goes_87.bufr", "bufr/avhn_87.bufr"]
)
def test_faults_planted_in_real_winds(shared, name):
    winds = qccore.read(shared / name)[0].drop_vars(["u", "v"], errors="ignore")
    subject, direction = setup(max(wind_counts(winds)), None), winds["direction"]
    for sign, wrong in (
        ("Swapped u and v", 90 - direction),
        ("Reversed direction", direction + 180),
    ):
        assert named(winds.assign(direction=wrong % 360), FOUND, subject) == [sign]
