"""The infrared chain at 431 channels × 127 levels, and the counting of a cycle's flag words."""

import os
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

import qccore
from benchmarks.bench_winds import what_if
from benchmarks.measure import Ratio, against, best_times, copier
from qccore.engine.counts import count_bits
from qccore.memo import memo_of
from qccore.observations import freeze
from qccore.simulate.infrared import cris

PROFILES = ("transmittance", "jacobian_temperature", "jacobian_humidity")
VIEWS, LEVELS = 1000, 127
WHAT_IFS = {"infrared.gross_factor": 2.0, "infrared.cloud_transmittance": 0.1}


def measure() -> Iterator[Ratio]:
    if hasattr(os, "sched_setaffinity"):  # One thread each side: the chain would use several.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    yield from _speed()
    yield _memory()
    yield _counting()


def _simulated(views: int) -> xr.Dataset:
    """CrIS with every other channel detecting cloud, and its profiles not yet in memory."""
    observations = cris("2024011500", views=views, levels=LEVELS)
    detects = np.arange(observations.sizes["channel"]) % 2
    return observations.assign(cloud_detection_use=("channel", detects.astype(np.int8)))


def _afresh(observations: xr.Dataset, profile: qccore.Profile | None = None) -> xr.Dataset:
    memo_of(observations).forget("engine.infrared")
    return qccore.run(observations, profile)


def _speed() -> Iterator[Ratio]:
    observations = freeze(_simulated(VIEWS).load())
    profiles = [qccore.Profile().set({key: value}) for key, value in WHAT_IFS.items()]
    for profile in profiles:
        _afresh(observations)
        xr.testing.assert_identical(
            qccore.run(observations, profile), _afresh(observations, profile)
        )
    copy, whole, *what_ifs = best_times(
        copier(observations[name].values for name in PROFILES),
        partial(_afresh, observations),
        *(what_if(observations, qccore.Profile(), key) for key in WHAT_IFS),
    )
    work = f"infrared chain, {VIEWS:,} views × 431 channels × {LEVELS} levels"
    yield Ratio(work, whole / copy, "× a copy", at_most=2, detail=against(whole, copy))
    for key, time in zip(WHAT_IFS, what_ifs, strict=True):
        work = f"what-if on `{key}`, equal to a full rerun"
        yield Ratio(work, time / copy, "× a copy", at_most=0.15, detail=against(time, copy))


def _memory() -> Ratio:
    """Peak memory grows only by what is kept for each view and channel, and by the verdict."""
    peaks, sizes = [], []
    for views in (VIEWS, 10 * VIEWS):
        observations = freeze(_simulated(views))
        tracemalloc.start()
        qccore.run(observations)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        sizes.append(sum(observations[name].nbytes for name in PROFILES) / 1e6)
    return Ratio(
        "growth of the infrared chain's peak memory at 10× the views",
        (peaks[1] - peaks[0]) / (sizes[1] - sizes[0]),
        "× that of the profile arrays",
        at_most=0.05,
        detail=f"{peaks[0]:,.0f} to {peaks[1]:,.0f} MB, for {sizes[0]:,.0f} to {sizes[1]:,.0f} MB",
    )


def _counting() -> Ratio:
    words = np.tile(qccore.run(_simulated(VIEWS))["flags"].values, (100_000 // VIEWS, 1))
    copy, count = best_times(copier([words]), partial(count_bits, words))
    work = f"counts by channel and bit of {words.size / 1e6:.0f} million flag words"
    return Ratio(work, count / copy, "× a copy", at_most=3, detail=against(count, copy))
