"""From `satqc serve` to the demonstration's first map in Chromium, simulation included.

The very first start has empty caches, no history and a browser that has never seen the page.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing

from benchmarks.measure import Ratio, against
from tests.browser.driver import Server, chromium

ROUNDS = 3
UNIT = "× importing panel, holoviews and datashader"
_DRAWN = "document.documentElement.dataset.busy === 'false'"


def importing() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import panel, holoviews, datashader"], check=True)
    return time.perf_counter() - start


def starting(browser, cache: str) -> tuple[float, float]:
    """The seconds to the first map, and from there to the Radiances page."""
    with closing(browser.new_page(viewport={"width": 1366, "height": 768})) as page:
        page.set_default_timeout(120_000)
        start = time.perf_counter()
        with Server(env={"SATQC_CACHE": cache, "NUMBA_CACHE_DIR": ""}) as server:
            page.goto(server.url)
            page.locator("canvas").first.wait_for(state="attached")
            page.wait_for_function(_DRAWN)
            mapped = time.perf_counter()
            page.evaluate("satqc.send({set: {page: 'radiances'}})")
            page.wait_for_function(_DRAWN)
            end = time.perf_counter()
            assert page.get_by_text("Each channel by reason").is_visible()
            page.goto("about:blank")
    return mapped - start, end - mapped


def measure() -> Iterator[Ratio]:
    rounds = []
    with chromium() as browser:
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory() as cache:
                rounds.append((importing(), *starting(browser, cache), *starting(browser, cache)))
    yardstick, *times = map(statistics.median, zip(*rounds, strict=True))
    targets = {
        "The very first start, to the first map": 5,
        "The very first start, from there to the Radiances page": None,
        "A later start, to the first map": 3.5,
        "A later start, from there to the Radiances page": None,
    }
    for (work, target), seconds in zip(targets.items(), times, strict=True):
        yield Ratio(work, seconds / yardstick, UNIT, target, detail=against(seconds, yardstick))
