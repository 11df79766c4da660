"""Volume, collocation, activation and pooling, against plain searches and counts."""

import gc
import weakref

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore import InputError, Profile, simulate
from qccore.background import apply_background
from qccore.observations import DatasetKey, Entry
from qccore.onboarding.assessment import assess
from qccore.onboarding.collocation import PairLimits, collocate
from qccore.onboarding.pooling import cycle_entries, pool
from qccore.onboarding.radiance_study import outliers, study_radiances
from qccore.onboarding.study_setup import likeliest_newcomer, nearest_reference
from qccore.onboarding.sums import median_of
from qccore.onboarding.volume import closest
from qccore.onboarding.wind_study import study_winds
from qccore.onboarding.wind_sums import HEIGHT_ERRORS
from qccore.simulate.incidents import ChannelBias, HeightError, Outage, SpeedBias
from tests.onboarding import cases
from tests.onboarding.cases import CYCLE, INSAT, METEOSAT_7, setup

RULE = {"amv.rules": [{"satellite": [INSAT], "method": [2], "quality": 70}]}
JEDI = """
obs space: {name: winds, simulated variables: [windEastward, windNorthward]}
obs pre filters:
- {filter: Bounds Check, test variables: [{name: MetaData/pressure}], minvalue: 20000}
obs post filters:
- {filter: Background Check, absolute threshold: 1}
- {filter: Bounds Check, test variables: [{name: MetaData/pressure}], maxvalue: 80000}
- {filter: Gaussian Thinning, horizontal_mesh: 500}
"""


def study(winds, subject=None):
    return study_winds(winds, winds, subject or setup())


def levels(winds):
    return {f.topic: f.level for f in assess(study(winds), setup()).findings}


def test_jedi_s_volume_is_after_every_filter_but_thinning_and_departures(tmp_path):
    (tmp_path / "winds.yaml").write_text(JEDI)
    profile, winds = Profile.load(tmp_path / "winds.yaml"), cases.winds()
    found = study(winds, setup()._replace(profile=profile, baseline=profile))
    pressure, own = winds["pressure"].values, winds["satellite"].values == INSAT
    whole = own & np.isfinite(winds["speed"].values + winds["direction"].values)
    expected = np.sum(whole & (pressure >= 200) & (pressure <= 800))
    assert 0 < expected < 0.9 * own.sum()
    assert found.newcomer.passing.number == found.volume.passing[0] == expected


def test_the_newcomer_and_its_neighbour_are_found():
    winds = cases.winds()
    assert likeliest_newcomer(winds, Profile()) == INSAT
    assert nearest_reference(winds, winds, setup()) == METEOSAT_7
    westerly = cases.winds(newcomer=999, longitude=-100.0, scale=0.5)
    assert nearest_reference(westerly, westerly, setup(999)) == 257


@pytest.mark.parametrize(
    ("newcomer", "settings"), [(INSAT, {}), (INSAT, RULE), (257, {"amv.min_speed": 8})]
)
def test_the_volume_is_that_of_a_run_at_each_threshold(newcomer, settings):
    subject, winds = setup(newcomer, **settings), cases.winds()
    winds = winds.assign(
        qi1=winds["qi1"].where(winds["lat"] < 40), qi2=winds["qi2"].where(winds["lat"] < 45)
    )
    counts = cases.brute_force(winds, newcomer, subject.profile)
    found, target = study(winds, subject), cases.passing(winds, METEOSAT_7, subject.profile)
    assert found.volume.passing[::100].tolist() == list(counts.values())
    assert found.match.target == target
    assert found.match.passing == counts[found.match.threshold]
    assert abs(found.match.passing - target) == min(abs(n - target) for n in counts.values())


def test_fractional_indicators_get_a_fractional_threshold():
    winds = cases.winds()
    tenths = np.arange(winds.sizes["obs"]) % 10 / 10
    winds = winds.assign(qi1=(winds["qi1"] - tenths).clip(0).astype(np.float32))
    match = study(winds).match
    counts = cases.brute_force(winds, INSAT, thresholds=[n / 10 for n in range(920, 980)])
    assert match.passing == counts[match.threshold]
    assert abs(match.passing - match.target) == min(abs(n - match.target) for n in counts.values())


def test_no_threshold_is_offered_where_none_matters():
    assert closest(np.full(10_001, 7), 3) is None
    assert study(cases.winds().drop_vars(["qi1", "qi2", "rff"])).match is None


def test_a_blocked_satellite_is_studied_as_if_active():
    blocked = setup(**{f"amv.satellites.{s}.status": "blocked" for s in (INSAT, METEOSAT_7)})
    assert study(cases.winds(), blocked).match == study(cases.winds()).match


@pytest.mark.parametrize("limits", [PairLimits(), PairLimits(300, 5, 10), PairLimits(20, 200, 360)])
def test_collocation_agrees_with_trying_every_pair(limits):
    random, count = np.random.default_rng(0), 1500
    lat, lon = random.uniform(58, 64, count), (random.uniform(175, 185, count) + 180) % 360 - 180
    pressure, minutes = 5.0 * random.integers(40, 80, count), 10 * random.integers(-9, 9, count)
    columns = {"lat": lat, "lon": lon, "pressure": pressure, "speed": lat, "direction": lat}
    columns["time"] = np.datetime64("2016-03-03T12:00", "ns") + minutes.astype("m8[m]")
    winds = xr.Dataset({k: ("obs", v) for k, v in columns.items()}, attrs={"cycle": CYCLE})
    own = np.arange(count) < 600
    rows, partners = collocate(winds, own, winds, ~own, limits)

    north, east = np.radians(lat), np.radians(lon)
    across = np.cos(north[:, None]) * np.cos(north) * np.sin((east[:, None] - east) / 2) ** 2
    km = 2 * 6371 * np.arcsin(np.sqrt(np.sin((north[:, None] - north) / 2) ** 2 + across))
    gaps = np.abs([km, pressure[:, None] - pressure, minutes[:, None] - minutes])
    gaps /= np.array(limits)[:, None, None]
    apart = np.where((gaps <= 1).all(axis=0) & own[:, None] & ~own, (gaps**2).sum(axis=0), np.inf)
    assert rows.size > 50
    assert rows.tolist() == np.flatnonzero(np.isfinite(apart.min(axis=1))).tolist()
    np.testing.assert_allclose(apart[rows, partners], apart[rows].min(axis=1), atol=1e-3)


def test_collocations_and_departures_show_a_speed_bias():
    fast = cases.winds(SpeedBias(INSAT, 3))
    sound, biased = (
        study(w).all_pairs.by_layer.pooled().speed_bias[0] for w in (cases.winds(), fast)
    )
    assert biased - sound == pytest.approx(3, abs=0.3)
    assert (levels(cases.winds())["Departures"], levels(fast)["Departures"]) == ("good", "caution")


def test_best_fit_pressure_shows_a_height_error(tmp_path):
    simulate.model_background(CYCLE, step=2.5).to_netcdf(tmp_path / "model.nc")
    sound, low = (
        apply_background(cases.winds(*faults), tmp_path / "model.nc")
        for faults in ((), (HeightError(INSAT, 50),))
    )
    error = median_of(study(low).newcomer.received.height_errors, HEIGHT_ERRORS)
    assert error == pytest.approx(50, abs=10)
    assert [levels(w)["Heights"] for w in (cases.winds(), sound, low)] == [
        "unknown",
        "good",
        "caution",
    ]


def test_activation_is_the_difference_of_two_runs():
    winds = cases.winds()
    before = qccore.run(winds)["kept"].values
    after = qccore.run(winds, Profile().set({"amv.satellites.471.status": "active"}))["kept"].values
    effect, lost = study(winds).activation, before & ~after
    assert effect.gained.sum() == effect.whole.gained.number == np.sum(after & ~before)
    assert effect.by_satellite[METEOSAT_7].lost.number == lost[winds["satellite"] == 54].sum() > 0


def entry(cycle, load):
    return Entry(DatasetKey(cycle, "amv", "test"), None, load)


def pooled(entries, **options):
    return pool(cycle_entries(entries, "amv_test", "amv_test", "2016030318", 9), setup(), **options)


def test_a_predecessor_need_not_overlap_and_a_bad_cycle_is_left_out():
    old, new = cases.winds(Outage(INSAT), cycle="2016030300"), cases.winds(Outage(METEOSAT_7))

    def unreadable():
        raise InputError("it is cut short")

    entries = [
        entry("2016030300", lambda: old),
        entry("2016030306", unreadable),
        entry(CYCLE, lambda: new),
    ]
    found, problems = pooled(entries)
    assert found.match.target == cases.passing(old, METEOSAT_7, Profile())
    assert found.newcomer.passing.number == cases.passing(new, INSAT, Profile())
    assert found.all_pairs is None and found.cycles == ["2016030300", CYCLE]
    assert problems == ["2016-03-03 06 UTC is left out: it is cut short"]
    with pytest.raises(InputError, match="No cycle"):
        pooled(entries[1:2])


def test_pooling_adds_up_and_holds_one_cycle_at_a_time():
    alive, most = weakref.WeakValueDictionary(), []

    def load():
        alive[len(most)] = winds = cases.winds().copy(deep=True)
        return winds

    entries = [entry(f"20160303{hour:02}", load) for hour in (0, 6, 12)]
    gc.disable()
    try:
        thrice = pooled(entries, progress=lambda *_: most.append(len(alive))).study
    finally:
        gc.enable()
    once = study(cases.winds())
    assert most == [0, 0, 0]
    assert thrice.match == once.match
    np.testing.assert_array_equal(thrice.newcomer.coverage, 3 * once.newcomer.coverage)
    np.testing.assert_allclose(
        thrice.newcomer.passing.statistics.rmsvd, once.newcomer.passing.statistics.rmsvd
    )


def test_only_the_biased_channels_stand_out():
    warm = [ChannelBias(4, 9, 10, 0.4)]
    new, old = (simulate.amsua(CYCLE, s, size="small", incidents=warm) for s in (4, 3))
    subject = setup(4, 3, "microwave", **{"radiance.satellites.4.status": "monitored"})
    found = study_radiances(new, old, subject)
    standing_out = outliers(found.newcomer, found.reference)
    assert (standing_out.biased.tolist(), standing_out.noisy.tolist()) == ([9, 10], [])
    assert outliers(found.reference, found.newcomer).biased.size == 0
    kept = new["departure"].where(qccore.run(new)["kept"])
    np.testing.assert_allclose(found.newcomer.departures().mean, kept.mean("fov"), atol=1e-4)
