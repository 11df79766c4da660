"""Sweeps: many values on a loaded cycle, many cycles in turn, and a second worker."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.bench_winds import CYCLE, what_if
from benchmarks.measure import Ratio, against, best_times
from qccore import Profile, simulate
from qccore.cycles import shift_cycle
from qccore.loading.index import FileIndex
from qccore.observations import Entry, freeze
from qccore.results import write_observations
from qccore.tuning.cluster import Cluster
from qccore.tuning.local import local_cluster
from qccore.tuning.sweep import sweep, sweep_loaded
from qccore.tuning.sweep_plan import plan

PLAN = plan("amv.max_zenith", "50:69:1", Profile())
"""Twenty values, the reference among them: outside them it would be a 21st run."""
MANY, FEW = 40, 10


def repeated(entry: Entry, count: int) -> list[Entry]:
    """One file as many cycles. Each is loaded and prepared anew, as another file would be."""
    cycles = (shift_cycle(CYCLE, 6 * n) for n in range(count))
    return [replace(entry, key=replace(entry.key, cycle=cycle)) for cycle in cycles]


def swept(cluster: Cluster, entries: list[Entry]) -> tuple[float, float]:
    """The seconds that a sweep takes, and the most memory (MB) seen in all its processes."""
    processes, peak = [psutil.Process(), *psutil.Process().children()], 0

    def watch(done: int, total: int, doing: str) -> None:
        nonlocal peak
        peak = max(peak, sum(process.memory_info().rss for process in processes))

    start = time.perf_counter()
    samples, problems = sweep(entries, PLAN, cluster, watch)
    if len(samples) != len(entries):
        raise RuntimeError(f"the benchmark's cycles were not all swept: {problems}")
    return time.perf_counter() - start, peak / 1e6


def loaded_cycle(size: str, path: Path) -> Ratio:
    """Twenty values against twenty what-ifs. The cycle is also written to `path`."""
    winds = freeze(simulate.winds(CYCLE, size=size))
    write_observations(winds, path)
    one = what_if(winds, Profile(), "amv.max_zenith")

    def twenty_what_ifs() -> None:
        for _ in PLAN.values:
            one()

    whole, apart = best_times(partial(sweep_loaded, winds, PLAN), twenty_what_ifs)
    work = "a 20-value sweep of a loaded cycle"
    return Ratio(work, whole / apart, "× 20 what-ifs", at_most=1, detail=against(whole, apart))


def measure(size: str = "full") -> Iterator[Ratio]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "winds.nc")
        yield loaded_cycle(size, path)
        index = FileIndex([path])
        index.scan()
        entries = repeated(index.entries[0], MANY)
        # A cluster's start, and each worker's first cycle, are outside the times.
        with local_cluster(1) as cluster:
            swept(cluster, entries[:1])
            few, many = swept(cluster, entries[:FEW]), swept(cluster, entries)
        with local_cluster(2) as cluster:
            swept(cluster, entries[:6])
            shared, _ = swept(cluster, entries)
    work, unit = f"a sweep of {MANY} cycles", f"× {FEW} cycles"
    detail = f"{many[0]:.1f} s against {few[0]:.1f} s"
    yield Ratio(f"{work}: time", many[0] / few[0], unit, at_most=1.2 * MANY / FEW, detail=detail)
    detail = f"{many[1]:,.0f} MB against {few[1]:,.0f} MB"
    yield Ratio(f"{work}: memory", many[1] / few[1], unit, at_most=1.2, detail=detail)
    detail = f"{shared:.1f} s against {many[0]:.1f} s"
    work = f"{work}: speed on two workers"
    yield Ratio(work, many[0] / shared, "× one worker", at_least=1.6, detail=detail)
