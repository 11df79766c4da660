"""The wind chain on a full simulated cycle, against a copy of its columns and plain pandas."""

import itertools
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr
from qccore.winds.chain import judge
from qccore.winds.prepared import prepared

import qccore
from benchmarks.measure import Ratio, against, best_times, copier
from benchmarks.plain_winds import plain_reasons
from qccore import Profile, simulate
from qccore.engine.verdict import reason_names
from qccore.memo import Memo
from qccore.observations import freeze

CYCLE = "2016030306"
COPY = "× a copy"
LOOSE = {
    "amv.quality.threshold": 0,
    "amv.max_zenith": 90,
    "amv.methods": [1, 2, 3, 5, 7],
    "amv.pressure.visible_min": 0,
    "amv.pressure.vapour_max": 1100,
    "amv.land.max_pressure": 1100,
    "amv.frequency.msg": [],
    "amv.frequency.himawari": [],
    "amv.departure.enabled": False,
}
"""Limits under which about 90% of the winds reach thinning."""


def twenty_rules() -> list[dict[str, object]]:
    """Rules that name no satellite, so that each must be tried on every wind."""
    return [
        {
            "method": 1 + n % 3,
            "surface": ("land", "sea")[n % 2],
            "wavelength": [0.5, 12],
            "pressure": [100 + 40 * n, 250 + 40 * n],
            "latitude": [-60 + 5 * n, -30 + 5 * n],
            **({"quality": 80 + n} if n % 4 else {"block": True}),
        }
        for n in range(20)
    ]


def copy_of(observations: xr.Dataset) -> Callable[[], None]:
    """The yardstick: a copy of 18 columns, at 72 bytes a wind."""
    return copier(observations["lat"].values + np.float32(n) for n in range(18))


def what_if(observations: xr.Dataset, *profiles: Profile) -> Callable[[], object]:
    """From prepared columns to the verdict's arrays, with no stage cached; each profile in turn."""
    winds, orders, turns = prepared(observations), Memo(), itertools.cycle(profiles)
    return lambda: judge(winds, next(turns), orders, Memo())


def second_run(observations: xr.Dataset) -> Callable[[], object]:
    """`qccore.run` as a notebook calls it, with a change that leaves no stage cached."""
    steps = itertools.count(1)

    def run() -> object:
        change = next(steps) / 1000
        values = {"amv.min_speed": 3, "amv.error.factor": 1, "amv.departure.low": 4}
        return qccore.run(observations, Profile().set({k: v + change for k, v in values.items()}))

    return run


def peak_bytes(observations: xr.Dataset) -> int:
    """The most memory that a first run needs beside the observations."""
    tracemalloc.start()
    qccore.run(observations.copy())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def speed(cycle: xr.Dataset) -> Iterator[Ratio]:
    default, loose = Profile(), Profile().set(LOOSE)
    reached = qccore.run(cycle, loose)
    reaching = np.isin(
        reached["reason"], [0, *(reason_names(reached).index(n) for n in ("thinning", "varqc"))]
    )
    steps = [default.set({"amv.thinning.step_minutes": step}) for step in range(10, 31)]
    order = np.random.default_rng(0).permutation(cycle.sizes["obs"])
    for work, job, most in (
        ("Wind what-if", what_if(cycle, default), 1.5),
        (f"Wind what-if, {reaching.mean():.0%} reaching thinning", what_if(cycle, loose), 2.5),
        ("Wind what-if, new time step", what_if(cycle, *steps), 10),
        ("Second `qccore.run` of winds", second_run(cycle), 6),
        ("Second `qccore.run` of shuffled, writable winds", second_run(cycle.isel(obs=order)), 6),
    ):
        times = best_times(job, copy_of(cycle))
        yield Ratio(work, times[0] / times[1], COPY, at_most=most, detail=against(*times))
    for work, profile in (
        ("Wind what-if under midas", Profile.load("midas")),
        ("Wind what-if with 20 rules", default.set({"amv.rules": twenty_rules()})),
    ):
        times = best_times(what_if(cycle, profile), what_if(cycle, default))
        yield Ratio(work, times[0] / times[1], "× the default's", at_most=3, detail=against(*times))


def against_pandas(cycle: xr.Dataset) -> Iterator[Ratio]:
    table, verdict = cycle.to_dataframe(), qccore.run(cycle)
    ours = np.array(reason_names(verdict))[verdict["reason"].values]
    differing = np.count_nonzero(plain_reasons(table, CYCLE, prepared(cycle).slack) != ours)
    yield Ratio("Winds whose reason differs from plain pandas", differing, "winds", at_most=0)
    times = best_times(lambda: plain_reasons(table, CYCLE), what_if(cycle, Profile()))
    work = "Wind what-if against plain pandas"
    yield Ratio(work, times[0] / times[1], "× faster", at_least=30, detail=against(*times))


def scaling(cycle: xr.Dataset) -> Iterator[Ratio]:
    large = freeze(simulate.winds(CYCLE, scale=10))
    peaks = peak_bytes(large), peak_bytes(cycle)
    detail = f"{peaks[0] / 1e6:,.0f} MB against {peaks[1] / 1e6:,.0f} MB"
    yield Ratio("Ten cycles' winds, peak memory", peaks[0] / peaks[1], "× one", 12, detail=detail)
    times = best_times(what_if(large, Profile()), what_if(cycle, Profile()))
    yield Ratio(
        "Ten cycles' winds, what-if", times[0] / times[1], "× one", 12, detail=against(*times)
    )


def measure() -> Iterator[Ratio]:
    cycle = freeze(simulate.winds(CYCLE))
    yield from speed(cycle)
    yield from against_pandas(cycle)
    yield from scaling(cycle)
