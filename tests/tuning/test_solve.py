import pytest

from qccore import Profile, SatqcError, run, simulate
from qccore.observations import freeze
from qccore.tuning.solve import MAX_RUNS, solve
from qccore.tuning.sweep_plan import plan
from qccore.winds.statistics import wind_statistics


@pytest.fixture(scope="module")
def winds():
    return freeze(simulate.winds("2016030306", size="small"))


def kept(winds, key, value):
    return run(winds, Profile().set({key: value}))["kept"].values


def solved(winds, key, goal, target):
    return solve(winds, plan(key, [None], Profile()), goal, target)


@pytest.mark.parametrize(
    ("key", "value"),
    [("amv.max_zenith", 47.3), ("amv.min_speed", 11.2), ("amv.quality.threshold", 77)],
)
def test_a_count_that_some_value_gives_is_found(winds, key, value):
    target = kept(winds, key, value).sum()
    found = solved(winds, key, "count", target)
    assert found.reached == kept(winds, key, found.value).sum() == target
    assert found.in_reach and len(found.values) <= MAX_RUNS


def test_a_count_that_is_not_monotonic_is_no_worse_than_the_sliders_best(winds):
    key = "amv.thinning.box_degrees"
    counts = [int(kept(winds, key, step / 20).sum()) for step in range(2, 122)]
    assert sorted(counts) not in (counts, counts[::-1])
    target = (max(counts) + min(counts)) // 2
    best = min(abs(count - target) for count in counts)
    assert abs(solved(winds, key, "count", target).reached - target) <= best


def test_an_rms(winds):
    found = solved(winds, "amv.departure.high", "rms", 3.0)
    statistics = wind_statistics(winds, kept(winds, "amv.departure.high", found.value))[0]
    assert statistics.rmsvd[0] == pytest.approx(3.0, abs=0.005)


def test_a_target_out_of_reach_gives_the_least_change_that_comes_closest(winds):
    found = solved(winds, "amv.max_zenith", "count", 10**7)
    assert not found.in_reach and found.reached >= kept(winds, "amv.max_zenith", 90).sum()
    assert kept(winds, "amv.max_zenith", found.value - 0.1).sum() < found.reached


def test_what_cannot_be_solved_is_refused(winds):
    with pytest.raises(SatqcError, match="not a number"):
        solved(winds, "amv.hourly", "count", 1)
    with pytest.raises(SatqcError, match="no background"):
        solved(winds.drop_vars(["u_background", "v_background"]), "amv.min_speed", "rms", 3)


def test_an_own_steps_limit_is_searched_only_as_far_as_its_other(winds):
    step = {"name": "band", "kind": "amv", "quantity": "speed", "min": 10, "max": 60}
    profile = Profile().set({"steps": [step]})
    target = run(winds, profile.set({"steps.band.max": 25}))["kept"].sum()
    found = solve(winds, plan("steps.band.max", [60], profile), "count", int(target))
    assert (found.reached, found.values[0], found.values[-1]) == (target, 10, 150)
