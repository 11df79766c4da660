"""Statistics over a period: their time, their memory, a repeat, and the page's redrawing."""

import statistics
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import psutil

from benchmarks import bench_browser
from benchmarks.bench_sweep import repeated
from benchmarks.bench_winds import CYCLE
from benchmarks.measure import Ratio, against
from qccore import Profile, run, simulate
from qccore.loading.index import FileIndex
from qccore.observations import Entry
from qccore.periods.gathering import Where
from qccore.periods.period import Question, Run, add_up
from qccore.periods.rows import frame_of
from qccore.results import write_observations
from tests.browser.driver import Server, Tab, chromium

MANY, FEW, EVERY, ROUNDS = 120, 12, 4, 12
BY = ("satellite", "method", "level", "latitude")
_UNRECORDED = "-m", "tests.browser.unrecorded_demonstration"
_MOVE = f"""(set) => {{ {bench_browser._PAINTED}
  const root = document.documentElement, start = performance.now()
  return new Promise((resolve) => {{
    const watcher = new MutationObserver(() => {{
      if (root.dataset.busy == "false") {{ watcher.disconnect(); resolve(painted(start)) }}
    }})
    watcher.observe(root, {{attributes: true}})
    satqc.send({{set}})
  }})
}}"""


def timed(entries: list[Entry], beside: bool = True) -> tuple[float, float, float]:
    """The seconds of the statistics and of loading and checking, and the statistics' peak (MB).

    Both are in this process. Every fourth cycle is also only loaded and checked, in between, and
    stands for four: they are all one file.
    """
    plain, peak, watching, process = 0.0, 0, threading.Event(), psutil.Process()
    waiting, done = enumerate(entries), threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.02):
            peak = max(peak, process.memory_info().rss * watching.is_set())

    def load_and_check(_: object) -> None:
        nonlocal plain
        number, entry = next(waiting)
        if beside and number % EVERY == 0:
            watching.clear()
            start = time.perf_counter()
            run(entry.load())
            plain += time.perf_counter() - start
            watching.set()

    watching.set()
    threading.Thread(target=watch, daemon=True).start()
    start, cycles = time.perf_counter(), [[Run(entry, Profile())] for entry in entries]
    periods, problems = add_up(cycles, Question(BY), Where(workers=0), so_far=load_and_check)
    rows, seconds = frame_of(periods, BY), time.perf_counter() - start
    done.set()
    if problems or len(periods[0].cycles) != len(entries) or rows.empty:
        raise RuntimeError(f"the benchmark's cycles were not all added up: {problems}")
    return seconds - plain, plain * EVERY, peak / 1e6


def over_a_month(size: str = "full") -> Iterator[Ratio]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "winds.nc")
        write_observations(simulate.winds(CYCLE, size=size), path)
        index = FileIndex([path])
        index.scan()

        def uncached(count: int) -> list[Entry]:
            return repeated(replace(index.entries[0], revision=uuid4().hex), count)

        timed(uncached(2))
        *_, little = timed(uncached(FEW))
        entries = uncached(MANY + 1)
        seconds, plain, much = timed(entries[:MANY])
        again, *_ = timed(entries, beside=False)
    work = f"statistics of {MANY} wind cycles"
    detail = f"{seconds:.1f} s against {plain:.1f} s"
    yield Ratio(f"{work}: time", seconds / plain, "× loading and checking", 1.5, detail=detail)
    detail = f"{much:,.0f} MB against {little:,.0f} MB"
    yield Ratio(f"{work}: memory", much / little, f"× {FEW} cycles", 1.2, detail=detail)
    detail = f"{again:.1f} s against {seconds:.1f} s"
    yield Ratio(f"{work}: again, with one more", again / seconds, "× the first", 0.1, detail=detail)


def redrawing(size: str = "full", days: int = 10) -> Iterator[Ratio]:
    """On the demonstration's winds. No two moves in a row leave the same picture."""
    levels = [{"level": level} for level in ("high", "low", None)]
    moves = {
        ("selection", "time"): [*levels, {"select": "all"}, {"select": "kept"}, {"satellite": 270}],
        ("selection", "maps"): [{"satellite": None}, *levels],
        ("grouping", "table"): [{"by": key} for key in ("cycle", "level", "latitude", "method")],
    }
    with (
        chromium() as browser,
        Server(command=_UNRECORDED, env={"SATQC_DEMO_SIZE": size}) as server,
        Server(command=("-m", "benchmarks.bare_page")) as bare_server,
    ):
        window = {"width": 1366, "height": 768}
        tab = Tab(
            browser.new_context(viewport=window), server, {"page": "statistics", "days": days}
        )
        tab.page.locator("[data-action=cancel_task]").wait_for(state="detached", timeout=900_000)
        bare = browser.new_page(viewport=window)
        bare.goto(bare_server.url, timeout=120_000)
        bare.wait_for_timeout(6000)
        for (what, view), changes in moves.items():
            tab.go(view=view)
            ours, theirs = [], []
            for n in range(ROUNDS):
                ours.append(tab.page.evaluate(_MOVE, changes[n % len(changes)]))
                theirs.append(bare.evaluate(bench_browser._BARE, ["slider", 4 + n]))
            times = statistics.median(ours), statistics.median(theirs)
            work = f"Statistics page ({view}), {days} days of winds: another {what}"
            yield Ratio(work, times[0] / times[1], "× the bare page", 1, detail=against(*times))


def measure() -> Iterator[Ratio]:
    yield from over_a_month()
    yield from redrawing()
