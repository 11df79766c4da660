"""A whole CrIS cycle, from a dump to the Radiances page: memory, and a flag's switch."""

import re
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.bench_browser import _BARE, _PAINTED, wait_for_history
from benchmarks.measure import Ratio, against
from tests.browser.driver import Server, Tab, chromium
from tests.readers.bufr import dumps

SCANS, VIEWS, CHANNELS = 2700, 270, np.linspace(1, 2211, 431).astype(int)
FAULTS = (1, 4, 6, 8)
"""Bits of 0-33-077 that do not reject by default."""
_SWITCH = f"""(box) => {{ {_PAINTED}
  const root = document.documentElement, start = performance.now()
  return new Promise((resolve) => {{
    const watcher = new MutationObserver(() => {{
      if (root.dataset.busy == "false") {{ watcher.disconnect(); resolve(painted(start)) }}
    }})
    watcher.observe(root, {{attributes: true}})
    box.click()
  }})
}}"""


def write_cycle(path: Path, scans: int = SCANS) -> np.ndarray:
    """Write a made-up cycle, and give its words of 0-33-077."""
    rng = np.random.default_rng(0)
    kelvin = rng.normal(255, 15, (4, VIEWS, 1)) + 20 * np.sin(CHANNELS / 90)
    kelvin += rng.normal(0, 0.5, kelvin.shape)
    spectra = [dumps.packed(dumps.cris_spectrum(CHANNELS, one)) for one in kelvin]
    raised = (rng.random((scans, VIEWS, 3)) < 0.01 for _ in range(5))
    flags = sum(one << 19 - bit for one, bit in zip(raised, (*FAULTS, 5), strict=True)) * 1.0
    flags[scans // 2] = np.nan
    across = np.linspace(-10, 10, VIEWS)
    with path.open("wb") as file:
        for scan in range(scans):
            angle = 2 * np.pi * scan / 760
            lat = np.degrees(np.arcsin(0.988 * np.sin(angle)))
            lon = np.degrees(np.arctan2(-0.152 * np.sin(angle), np.cos(angle))) - scan / 30
            where = {"lat": lat, "lon": (lon + across / np.cos(np.radians(lat)) + 180) % 360 - 180}
            when = np.datetime64("2024-01-14T21:00:00") + 8 * scan
            sun, land = 90 - 70 * np.cos(angle), (np.abs(where["lon"] - 20) < 50) * 1.0
            layout = dumps.cris_view(VIEWS, flags[scan], sun, land, time=when, **where)
            if not scan:
                spectrum = dumps.cris_spectrum([1], 250)
                file.write(dumps.tables({"NC021206": layout + spectrum}))
            file.write(dumps.message("NC021206", layout, VIEWS, following=[spectra[scan % 4]]))
    return np.nan_to_num(flags).astype(int).reshape(-1, 3)


class Peak(threading.Thread):
    """The most memory (GB) that a process and its children have had together, sampled at 10 Hz."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.process, self.gigabytes = psutil.Process(pid), 0.0
        self.start()

    def run(self) -> None:
        while self.process.is_running():
            with suppress(psutil.Error):
                family = [self.process, *self.process.children(recursive=True)]
                now = sum(one.memory_info().rss for one in family) / 1e9
                self.gigabytes = max(self.gigabytes, now)
            time.sleep(0.1)


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        flags = write_cycle(path := Path(folder, "crisf4"))
        start = time.perf_counter()
        with Server(path, env={"SATQC_CACHE": f"{folder}/cache"}) as server:
            peak = Peak(server.process.pid)
            context = browser.new_context(viewport={"width": 1366, "height": 768})
            with context.new_page() as waiting:
                waiting.goto(server.url)
                waiting.get_by_text(re.compile(r"Reading crisf4 \(\d+ of 100\)")).wait_for()
            tab = Tab(context, server, {"page": "radiances"})
            tab.page.locator('[data-figure="received"]').wait_for(timeout=600_000)
            seconds = time.perf_counter() - start
            assert tab.settle().figure("received") == SCANS * VIEWS * CHANNELS.size
            wait_for_history(tab)
            yield _switches(browser, tab, flags)
            for view in ("channel", "view", "instrument", "flags", "checks", "list"):
                tab.go(view=view)
            detail = (
                f"{path.stat().st_size / 1e6:,.0f} MB of BUFR; first picture in {seconds:.0f} s"
            )
            work = "a whole CrIS cycle: the server and its decoders, through every tab"
            yield Ratio(work, peak.gigabytes, "GB", at_most=8, detail=detail)


def _switches(browser, tab: Tab, flags: np.ndarray) -> Ratio:
    """Each switch gives a set of faults that is new, so that no verdict is remembered."""
    per_band = np.histogram(CHANNELS, (1, 714, 1579, 2212))[0]
    with Server(command=("-m", "benchmarks.bare_page", SCANS * VIEWS)) as bare_server:
        bare = browser.new_page(viewport={"width": 1366, "height": 768})
        bare.goto(bare_server.url, timeout=120_000)
        bare.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle", timeout=120_000)
        bare.wait_for_timeout(3000)
        ours, theirs, rejecting = [], [], 1 << 19 - 5
        for n in range(1, 2 ** len(FAULTS)):
            bit = FAULTS[(n & -n).bit_length() - 1]  # A Gray code.
            ours.append(tab.control(f"infrared.flags.033077.{bit}").evaluate(_SWITCH))
            theirs.append(bare.evaluate(_BARE, ["slider", 3 + n]))
            rejecting ^= 1 << 19 - bit
            shown = tab.settle().bars("By reason")["instrument"]
            assert shown == (flags & rejecting != 0).sum(axis=0) @ per_band, "a wrong count"
        bare.close()
    times = statistics.median(ours), statistics.median(theirs)
    work = "a whole CrIS cycle: an instrument flag's switch to picture, each count checked"
    return Ratio(work, times[0] / times[1], "× the bare page", 4, detail=against(*times))
