"""The dashboard in Chromium against the bare page: median times from a move to its picture."""

import statistics
import time
from collections.abc import Iterator

import psutil

import qccore
from benchmarks.measure import Ratio, against
from qccore.simulate import demo
from tests.browser.driver import Server, Tab, chromium

ROUNDS = 15
TABS = 5
_PAINTED = """
const frame = () => new Promise(requestAnimationFrame)
const painted = async (start) => {
  await frame().then(frame)
  return (performance.now() - start) / 1000
}
const plot = () => [...Bokeh.index.all_views()].find((view) => view.model.x_range && view.frame)
const zoom = (half) => {
  plot().model.x_range.setv({start: -half, end: half})
  plot().model.y_range.setv({start: -half * 0.65, end: half * 0.65})
}
"""
# Leaves its result in `window.timing`, so that several tabs can be started before any is awaited.
_OURS = f"""([key, value, slider]) => {{ {_PAINTED}
  const root = document.documentElement, start = performance.now()
  window.timing = new Promise((resolve) => {{
    const watcher = new MutationObserver(() => {{
      if (root.dataset.busy == "false") {{ watcher.disconnect(); resolve(painted(start)) }}
    }})
    watcher.observe(root, {{attributes: true}})
  }})
  if (key == "zoom") return zoom(value)
  slider.value = value
  slider.dispatchEvent(new Event("input", {{bubbles: true}}))
}}"""
_BARE = f"""([key, value]) => {{ {_PAINTED}
  const start = performance.now(), source = plot().model.renderers[0].data_source
  const arrived = new Promise((resolve) => source.properties.data.change.connect(resolve))
  if (key == "zoom") {{ zoom(value); plot().trigger_ranges_update_event() }}
  else [...Bokeh.documents[0].all_models].find((m) => m.type.endsWith("Slider")).value = value
  return arrived.then(() => painted(start))
}}"""


def serve(scale: float = 1, **options) -> Server:
    return Server(command=("-m", "benchmarks.one_cycle", scale), **options)


def wait_for_history(tab: Tab) -> None:
    while tab.page.request.get(f"{tab.server.url}health").json()["unrecorded"]:
        time.sleep(0.5)


def open_page(browser, server: Server, page: str) -> Tab:
    tab = Tab(browser.new_context(viewport={"width": 1366, "height": 768}), server, {"page": page})
    time.sleep(3)
    wait_for_history(tab)
    return tab


def move(tabs: list[Tab], key: str, values: list[float]) -> list[float]:
    """Make a move in each tab at once, and give the seconds that each picture takes."""
    sliders = [
        None if key == "zoom" else t.control(key, "[type=range]").element_handle() for t in tabs
    ]
    for tab, value, slider in zip(tabs, values, sliders, strict=True):
        tab.page.evaluate(_OURS, [key, value, slider])
    return [tab.page.evaluate("window.timing") for tab in tabs]


def megabytes(server: Server) -> float:
    """The server's resident memory, once it has come to rest."""
    time.sleep(3)
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def against_bare_page(browser, server: Server) -> Iterator[Ratio]:
    with Server(command=("-m", "benchmarks.bare_page")) as bare_server:
        bare = browser.new_page(viewport={"width": 1366, "height": 768})
        bare.goto(bare_server.url, timeout=120_000)
        bare.wait_for_timeout(6000)
        for work, page, view, key, first, step, target in [
            ("Winds page: slider", "winds", {}, "amv.max_zenith", 35, 1, 0.45),
            ("Winds page: zoom", "winds", {}, "zoom", 170, -8, 0.75),
            ("Radiances page: slider", "radiances", {}, "infrared.gross_factor", 1, 0.1, 0.55),
            ("Radiances page: zoom", "radiances", {"view": "channel"}, "zoom", 171, -8, 0.75),
        ]:
            tab = open_page(browser, server, page).open({"page": page, **view})
            ours, theirs = [], []
            for n in range(ROUNDS):
                value = first + n * step
                ours += move([tab], key, [value])
                theirs.append(bare.evaluate(_BARE, [key, value if key == "zoom" else value % 50]))
                time.sleep(0.2)
            times = statistics.median(ours), statistics.median(theirs)
            yield Ratio(
                f"{work} to picture",
                times[0] / times[1],
                "× the bare page",
                target,
                detail=against(*times),
            )
            tab.page.context.close()
        bare.close()


def many_tabs(browser, layer: str) -> Iterator[Ratio]:
    winds = demo.entries()[-5].load()
    with serve(env={"NUMBA_THREADING_LAYER": layer}) as server:
        tabs = [open_page(browser, server, "winds")]
        for n in range(ROUNDS):
            move(tabs, "amv.max_zenith", [20 + n])
        before = megabytes(server)
        tabs += [open_page(browser, server, "winds") for _ in range(TABS - 1)]
        singly, together = [], []
        for n in range(ROUNDS):
            # No value is among the last few, whose verdicts the server keeps.
            singly += move(tabs[:1], "amv.max_zenith", [20 + n])
            values = [35 + n % 8 * TABS + k for k in range(TABS)]
            together += move(tabs, "amv.max_zenith", values)
        for tab, value in zip(tabs, values, strict=True):
            verdict = qccore.run(winds, qccore.Profile().set({"amv.max_zenith": value}))
            assert tab.figure("kept") == int(verdict["kept"].sum()), "a tab shows a wrong count"
        times = statistics.median(together), statistics.median(singly)
        work = f"{TABS} tabs moving at once, each count checked (threading layer {layer})"
        yield Ratio(work, times[0] / times[1], "× one tab", 5, detail=against(*times))
        if layer == "default":
            after = megabytes(server)
            detail = f"{before:,.0f} MB with one tab, {after:,.0f} MB with {TABS}"
            yield Ratio(
                "memory for each extra tab", (after - before) / (TABS - 1), "MB", 25, detail=detail
            )
        for tab in tabs:
            tab.page.context.close()


def one_tab(browser, scale: float) -> tuple[float, float]:
    """The seconds that a move takes, and the server's megabytes after many."""
    with serve(scale) as server:
        tab = open_page(browser, server, "winds")
        seconds = statistics.median(
            move([tab], "amv.max_zenith", [35 + n])[0] for n in range(ROUNDS)
        )
        memory = megabytes(server)
        tab.page.context.close()
    return seconds, memory


def measure() -> Iterator[Ratio]:
    with chromium() as browser:
        with serve() as server:
            yield from against_bare_page(browser, server)
        for layer in ("default", "workqueue"):
            yield from many_tabs(browser, layer)
        (seconds, memory), (slower, more) = one_tab(browser, 1), one_tab(browser, 10)
        yield Ratio("the server with one full cycle of every kind", memory, "MB", 1500)
        yield Ratio(
            "ten cycles' winds: slider to picture",
            slower / seconds,
            "× one",
            12,
            detail=against(slower, seconds),
        )
        yield Ratio(
            "ten cycles' winds: the server's memory",
            more / memory,
            "× one",
            12,
            detail=f"{more:,.0f} MB",
        )
