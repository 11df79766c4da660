import math
import weakref
from dataclasses import replace

import numpy as np
import pytest

from qccore import InputError, Profile, run
from qccore.observations import DatasetKey
from qccore.progress import Cancelled
from qccore.simulate import demo
from qccore.tuning.compare import compare
from qccore.tuning.curve import curve, paired
from qccore.tuning.figures import Figures
from qccore.tuning.sweep import Point, Sample, sweep, sweep_loaded
from qccore.tuning.sweep_plan import plan

EVERY_KIND = demo.entries("small")[-15:]
WINDS = [entry for entry in EVERY_KIND if entry.key.kind == "amv"]
PLAN = plan("amv.max_zenith", "50,55,60", Profile())


def test_each_cycle_is_loaded_once_and_released_before_the_next():
    loaded = []

    def watched(entry):
        def load():
            assert not any(earlier() is not None for earlier in loaded)
            loaded.append(weakref.ref(observations := entry.load()))
            return observations

        return replace(entry, load=load)

    samples, problems = sweep([watched(entry) for entry in EVERY_KIND], PLAN)
    assert (len(loaded), problems) == (3, [])
    assert [sample.dataset for sample in samples] == [entry.key for entry in WINDS]


def test_an_unreadable_cycle_costs_only_itself():
    def unreadable():
        raise InputError("cut short", "message 3", "a.bufr")

    samples, [problem] = sweep([replace(WINDS[0], load=unreadable), WINDS[1]], PLAN)
    assert [sample.dataset for sample in samples] == [WINDS[1].key]
    assert str(problem) == "a.bufr: Winds, 2025-10-03 00 UTC: message 3: cut short"


def test_progress_is_reported_and_can_cancel():
    steps = set()

    def progress(done, total, doing):
        steps.add((done, total))
        if done == 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        sweep(WINDS, PLAN, progress=progress)
    assert steps == {(0, 3), (1, 3)}


def test_one_satellite_is_counted_but_all_are_thinned_together():
    winds = WINDS[0].load()
    sample = sweep_loaded(winds, replace(PLAN, satellite=273))
    own = winds["satellite"] == 273
    was, now = (run(winds, PLAN.profile(value))["kept"] & own for value in (55, 50))
    assert sample.input == own.sum()
    counts = [now.sum(), (now & ~was).sum(), (was & ~now).sum()]
    assert [part.number for part in sample.points[0]] == counts


def test_soundings_are_swept_too():
    wanted = plan("sounding.max_dewpoint_excess", "5,0", Profile())
    [sample], _ = sweep(EVERY_KIND[-5:], wanted)
    assert sample.points[0].kept.number > sample.points[1].kept.number


def test_the_spread_of_a_paired_change():
    # Mean 12 and standard deviation 2; Student's t for 2 degrees of freedom is 4.303.
    change = paired([10, 12, 14, math.nan])
    assert change[:3] == pytest.approx((12, 2, 4.303 * 2 / 3**0.5), rel=1e-3)
    assert not paired([-1, 1, 3, -2, 0]).is_clear and not paired([5]).is_clear


def test_it_takes_five_cycles_to_call_a_change_significant():
    changes = [100, 101, 99, 101, 100]
    assert [paired(changes[:n]).is_clear for n in (2, 3, 4, 5)] == [False, False, False, True]


def sample(cycle, background, before, after):
    """`before` and `after` are a count and an RMS."""
    was, now = (Figures(n, n, 0, n * rms**2) for n, rms in (before, after))
    point = Point(now, Figures(), Figures())
    return Sample(DatasetKey(cycle, "amv", "bufr"), 5000, background, "m/s", was, [point], [])


def test_changes_are_paired_and_backgrounds_are_not_pooled_over_cycles():
    found = curve(
        [
            sample("2016030300", "a model", (90, 2.9), (100, 3)),
            sample("2016030306", "a model", (288, 4.7), (300, 5)),
            sample("2016030312", "the producer", (986, 1), (1000, 50)),
        ],
        replace(PLAN, values=(60,)),
    )
    [row] = found.rows
    assert (row.kept.number, row.kept_change[:2]) == (1400, (12, 2))
    assert row.kept.rms == pytest.approx(math.sqrt((100 * 9 + 300 * 25) / 400))
    assert row.rms_change.mean == pytest.approx(0.2)
    assert "leaves out 1 cycle" in found.notices[0] and "2016030312" in found.notices[0]


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("satellite", [None, 273])
def test_every_value_gives_the_figures_of_a_whole_verdict(shuffled, satellite):
    winds, random = WINDS[0].load(), np.random.default_rng(0)
    if shuffled:
        winds = winds.isel(obs=random.permutation(winds.sizes["obs"]))
        rejected = random.random(winds.sizes["obs"]) < 0.3
        winds["stored_flags"] = "obs", (rejected * (1 << 8 | 1 << 11)).astype(np.uint32)
    wanted = plan("amv.departure.high", "3,5,0.5,20", Profile(), satellite=satellite)
    for value, point in zip(wanted.values, sweep_loaded(winds, wanted).points, strict=True):
        after = run(winds, wanted.profile(value))
        whole = compare(winds, run(winds), after, wanted.counted(winds)).whole
        assert np.array(point) == pytest.approx(np.array(whole[1:]), rel=1e-9)
