"""The Overview on two years of history, a watching server's memory, and a run with nothing new."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import psutil

from benchmarks.measure import Ratio, against, best_times
from benchmarks.synthetic import FIRST_CYCLE, SOURCES, cycle_at, datasets, fill
from qccore import Profile, simulate
from qccore.monitor.duty import Duty
from qccore.results import write_observations
from tests.browser.driver import Server, Tab, chromium
from tests.monitor.tables import winds as table
from tests.monitor.tables import write

MONTH, TWO_YEARS = 31 * 4, 731 * 4
_SOURCES = (*SOURCES[:3], SOURCES[10])  # three satellites' winds, and CrIS in 431 channels
_LOADS = 7
_WATCHED, _SETTLING = 100, 20


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        _record_histories(Path(scratch))
        yield from _overview(Path(scratch))
        yield _watching(Path(scratch))
        yield nothing_new(Path(scratch))


def _record_histories(scratch: Path) -> None:
    for name, cycles in (("years", TWO_YEARS), ("month", MONTH)):
        duty = Duty(scratch / name, Profile())
        fill(duty.history(), datasets(_SOURCES, cycles, 0))
        duty.board()


def _overview(scratch: Path) -> Iterator[Ratio]:
    (empty := scratch / "empty").mkdir(exist_ok=True)
    states = scratch / "years", scratch / "month"
    # A new Duty remembers no board, as is so for each new cycle.
    years, month = best_times(*(lambda s=state: Duty(s, Profile()).board() for state in states))
    work = "alerts and status grid, two years of history"
    yield Ratio(work, years / month, "× a month", at_most=1.5, detail=against(years, month))

    with (
        Server(empty, state=states[0]) as first,
        Server(empty, state=states[1]) as second,
        chromium() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        tabs = [Tab(context, server, {"page": "overview"}) for server in (first, second)]
        loads: list[list[float]] = [[], []]
        for _ in range(_LOADS):
            for tab, times in zip(tabs, loads, strict=True):
                start = time.perf_counter()
                tab.page.reload()
                tab.page.locator('[data-table="Status"]').wait_for()
                times.append(time.perf_counter() - start)
    years, month = map(statistics.median, loads)
    work = "Overview in the browser, two years of history"
    yield Ratio(work, years / month, "× a month", at_most=1.5, detail=against(years, month))


def _watching(scratch: Path) -> Ratio:
    """Small cycles arrive ten at a time, with a tab open on the Overview."""
    (folder := scratch / "watched").mkdir()
    memory, winds = {}, simulate.winds(FIRST_CYCLE, size="small")
    with Server(folder, "--watch") as server, chromium() as browser:
        tab = Tab(browser.new_context(), server, {"page": "overview"})
        for count in range(1, _SETTLING + _WATCHED + 1):
            cycle = cycle_at(count)
            later = winds.assign(time=winds["time"] + np.timedelta64(6 * count, "h"))
            write_observations(later.assign_attrs(cycle=cycle), folder / f"{cycle}.nc")
            if count % 10 == 0:
                while json.load(urlopen(f"{server.url}health"))["cycle"] != cycle:
                    time.sleep(0.2)
                tab.settle()
                memory[count] = psutil.Process(server.process.pid).memory_info().rss / 2**20
    before, after = memory[_SETTLING], memory[_SETTLING + _WATCHED]
    work = f"server's memory after {_WATCHED} more cycles watched"
    detail = f"{after:,.0f} MB against {before:,.0f} MB"
    return Ratio(work, after / before, "× before", at_most=1.1, detail=detail)


def nothing_new(scratch: Path) -> Ratio:
    """`satqc monitor` on an archive that it has recorded, with a cache that holds none of it."""

    def monitor(folder: Path, **cache: str) -> None:
        words = ["-m", "dashboard", "monitor", folder, "--state", f"{folder}.state"]
        env = os.environ | cache
        subprocess.run([sys.executable, *words], env=env, check=True, stdout=subprocess.DEVNULL)

    folders = {files: scratch / f"archive-{files}" for files in (3000, 300)}
    for files, folder in folders.items():
        for number in range(0 if folder.exists() else files):
            cycle, satellite = cycle_at(number // 2), (257, 259)[number % 2]
            write(folder, cycle, table(cycle, satellite, 40), str(satellite))
        monitor(folder, SATQC_CACHE=str(scratch / "recording"))
    uncached = {"SATQC_CACHE": str(scratch / "outgrown"), "SATQC_CACHE_MB": "0"}
    runs = (partial(monitor, folder, **uncached) for folder in folders.values())
    many, few = best_times(*runs, rounds=5)
    work = "`satqc monitor` with nothing new, 3,000 files"
    return Ratio(work, many / few, "× 300 files", at_most=2, detail=against(many, few))
