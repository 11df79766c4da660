"""The wind chain on a full simulated cycle, against a copy of its columns and plain pandas."""

import itertools
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

import qccore
from benchmarks.measure import Ratio, against, best_times, copier
from benchmarks.plain_winds import plain_reasons
from qccore import Profile, simulate
from qccore.chains import inputs
from qccore.engine.describing import settings_of
from qccore.engine.verdict import reason_names
from qccore.observations import freeze
from qccore.profile import Integer, Number, Setting
from qccore.winds.quantities import slack

CYCLE = "2016030306"
SLIDER = "amv.min_speed"
COPY = "× a copy"
SCREENING = {"min_qi": 90, "min_speed": 5, "max_zenith": 55, "max_departure": 6}
"""Where the limits that are off at the baseline start from."""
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


def forty_steps() -> list[dict[str, object]]:
    """Bounds that each reject a few winds of one method and level."""
    bounds = {"speed": 60, "zenith": 52, "departure": 12, "latitude": 55}
    return [
        {
            "name": f"step_{n}",
            "kind": "amv",
            "where": {"method": 1 + n % 3, "pressure": [100 + 20 * n, 300 + 20 * n]},
            "quantity": name,
            "max": limit,
        }
        for n, (name, limit) in zip(range(40), itertools.cycle(bounds.items()))
    ]


def sliders(cycle: xr.Dataset, profile: Profile) -> list[Setting]:
    """Every slider that has an effect. One of a few whole numbers soon has no value left to try."""
    data = inputs(cycle, profile)
    named = {s.key: s for step in data.chain.steps for s in settings_of(data, step)}.values()
    numbers = (s for s in named if isinstance(s.type, Number) and not isinstance(s.type, Integer))
    return [setting for setting in numbers if not profile.idle(setting)]


def what_if(observations: xr.Dataset, profile: Profile, key: str = SLIDER) -> Callable[[], object]:
    """`qccore.run` after a baseline run, with one setting at a value not tried before."""
    qccore.run(observations, profile)
    start, turns = (
        profile.in_force(key) or SCREENING.get(key.rpartition(".")[2], 1),
        itertools.count(1),
    )
    return lambda: qccore.run(observations, profile.set({key: start * (1 - next(turns) / 1000)}))


def cold(observations: xr.Dataset, profile: Profile) -> Callable[[], object]:
    """`qccore.run` with its quantities at hand, and no step cached."""
    data = inputs(observations, profile)
    stale = [step.outcome for step in data.chain.steps]
    return lambda: (data.forget(*stale), qccore.run(observations, profile))


def over_sliders(cycle: xr.Dataset, profile: Profile, rounds: int = 20) -> list[tuple[float, str]]:
    """For each slider, from the quickest, its ratio to a copy and the times behind that."""
    copy, found = copy_of(cycle), []
    for setting in sliders(cycle, profile):
        times = best_times(what_if(cycle, profile, setting.key), copy, rounds=rounds)
        found.append((times[0] / times[1], f"{against(*times)}, `{setting.key}`"))
    return sorted(found)


def peak_bytes(observations: xr.Dataset) -> int:
    """The most memory that a first run needs beside the observations."""
    tracemalloc.start()
    qccore.run(observations.copy())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def speed(cycle: xr.Dataset) -> Iterator[Ratio]:
    default = Profile()
    for work, profile, most in (
        ("Wind what-if", default, (2, 5)),
        ("Wind what-if with 40 more steps", default.set({"steps": forty_steps()}), (3, None)),
    ):
        found = over_sliders(cycle, profile)
        for which, (ratio, detail), target in zip(
            ("median", "worst"), (found[len(found) // 2], found[-1]), most, strict=True
        ):
            yield Ratio(
                f"{work}, {which} of {len(found)} sliders", ratio, COPY, target, detail=detail
            )
    ruled = default.set({"amv.rules": twenty_rules()})
    shuffled = cycle.isel(obs=np.random.default_rng(0).permutation(cycle.sizes["obs"]))
    for work, job, target in (
        ("Cold wind chain", cold(cycle, default), 5),
        (
            "Wind what-if with loose limits",
            what_if(cycle, default.set(LOOSE)),
            None,
        ),
        (
            "Wind what-if with 20 rules",
            what_if(cycle, ruled),
            None,
        ),
        ("Wind what-if under midas", what_if(cycle, Profile.load("midas")), None),
        ("What-if on shuffled, writable winds", what_if(shuffled, default), 6),
    ):
        times = best_times(job, copy_of(cycle))
        yield Ratio(work, times[0] / times[1], COPY, target, detail=against(*times))


def against_pandas(cycle: xr.Dataset) -> Iterator[Ratio]:
    table, verdict = cycle.to_dataframe(), qccore.run(cycle)
    ours = np.array(reason_names(verdict))[verdict["reason"].values]
    differing = np.count_nonzero(plain_reasons(table, CYCLE, slack(inputs(cycle))) != ours)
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
