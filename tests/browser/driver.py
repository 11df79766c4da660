"""Starting the real server, and using its pages as a person would."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from shutil import which
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import Error, sync_playwright

from tests.processes import ROOT, Forked, until

PATIENCE_SECONDS = 240
"""The first start on a machine compiles every kernel."""
_SERVE = ("-m", "dashboard", "serve")
# Bokeh and the page put off some of their answers for a moment, as to see if a click is double.
_COUNT_TIMERS = """{
  const [set, clear] = [window.setTimeout, window.clearTimeout], due = window.timersDue = new Set()
  window.setTimeout = (call, delay, ...more) => {
    const id = set(() => { due.delete(id); call(...more) }, delay)
    if (!(delay > 500)) due.add(id)
    return id
  }
  window.clearTimeout = (id) => { due.delete(id); clear(id) }
}"""
_SETTLED = """async () => {
  for (let frames = 0; frames < 3; frames++) {
    if (document.documentElement.dataset.busy !== "false" || timersDue.size) return false
    await new Promise(requestAnimationFrame)
  }
  return true
}"""


class Server:
    """`satqc serve` in a process of its own, on a free port unless one is given.

    In a test it is forked, with its imports done, unless it is to be `fresh`.
    """

    def __init__(
        self, *arguments, state=None, port=0, env=None, cwd=ROOT, command=_SERVE, fresh=False
    ):
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._scratch.name, "log")
        state = state or Path(self._scratch.name, "state")
        words = [*command, *arguments, "--port", port, "--state", state, "--no-browser"]
        env = {**os.environ, **(env or {})}
        with self._log.open("a") as log:
            if fresh or command[0] != "-m" or "PYTEST_CURRENT_TEST" not in env:
                self.process = subprocess.Popen(
                    [sys.executable, *map(str, words)], stdout=log, stderr=log, cwd=cwd, env=env
                )
            else:
                self.process = Forked([sys.executable, *words], env=env, cwd=cwd, log=self._log)
        try:
            until(lambda: "is at" in self.log or self.process.poll() is not None, PATIENCE_SECONDS)
        finally:
            if not (found := re.search(r"is at (\S+)", self.log)):
                self.stop()
                raise RuntimeError(f"the server did not start:\n{self.log}")
        self.url = found[1]

    @property
    def log(self):
        return self._log.read_text()

    def stop(self):
        """Ctrl-C. Gives the exit status."""
        self.process.send_signal(signal.SIGINT)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.stop()
        assert failure[0] or "Traceback" not in self.log, self.log


def chromium_path(playwright):
    """The browser that SATQC_CHROMIUM names, else one on the PATH, else Playwright's own."""
    names = (os.environ.get("SATQC_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    found = (which(name) for name in (*names, playwright.chromium.executable_path) if name)
    return next(filter(None, found), None)


def launch(playwright, *flags):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
    path = chromium_path(playwright)
    return playwright.chromium.launch(executable_path=path, args=[*quiet, *flags])


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


class Tab:
    """A browser tab. `faults` collects console errors and requests to other origins."""

    def __init__(self, context, server, query=None):
        self.page, self.server, self.faults = context.new_page(), server, []
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(_COUNT_TIMERS)
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._on_request)
        self.open(query)

    def _on_request(self, request):
        url = urlsplit(request.url)
        if url.scheme not in ("data", "blob") and url.netloc != urlsplit(self.server.url).netloc:
            self.faults.append(f"request to {request.url}")

    def open(self, query=None):
        text = query if isinstance(query, str) else urlencode(query or {})
        self.page.goto(f"{self.server.url}?{text}")
        return self.settle()

    def go(self, **changes):
        """Do what a link with these changes does."""
        self.page.evaluate("set => satqc.send({set})", changes)
        return self.settle()

    def reload(self):
        self.page.reload()
        return self.settle()

    def settle(self):
        """Wait until all that was asked for is on the page, a map's fit to its frame included."""
        while True:
            self.page.wait_for_function(
                "document.documentElement.dataset.busy === 'false' && !timersDue.size",
                timeout=PATIENCE_SECONDS * 1000,
                polling=25,
            )
            with suppress(Error):  # The page may be loading itself again.
                if self.page.evaluate(_SETTLED):
                    break
        return self

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def text(self):
        """All the visible text."""
        return "\n".join(self.page.locator(".satqc:visible").all_inner_texts())

    def toasts(self):
        return self.page.locator("#satqc-toasts div").all_inner_texts()

    def click(self, name):
        """Click the first button or link with this name, or with a name that matches a pattern."""
        by_role = [self.page.get_by_role(r, name=name, exact=True) for r in ("button", "link")]
        by_role[0].or_(by_role[1]).first.click()
        return self.settle()

    def control(self, key, kind=":not([type=range])"):
        control = self.page.locator(f'[data-key="{key}"]{kind}').first
        control.evaluate(
            "c => { for (; c; c = c.parentElement) if (c.tagName == 'DETAILS') c.open = true }"
        )
        return control

    def slide(self, key, value):
        self.control(key, "[type=range]").fill(f"{value:g}")
        return self.settle()

    def type(self, key, value):
        self.control(key).fill(str(value))
        self.control(key).press("Enter")
        return self.settle()

    def choose(self, key, value):
        self.control(key).select_option(str(value))
        return self.settle()

    def switch(self, key, on):
        self.control(key).set_checked(on)
        return self.settle()

    def figure(self, name):
        """The whole number in a tile."""
        return whole(self.page.locator(f'[data-figure="{name}"]').first.inner_text())

    def bars(self, title):
        """The counts of a chart of bars, by label."""
        counts = self.page.locator(f'[data-bars="{title}"] [data-count]')
        pairs = counts.evaluate_all("all => all.map((n) => [n.dataset.count, n.innerText])")
        return {name: whole(text) for name, text in pairs}

    def table(self, title):
        """A table's rows, as lists of text."""
        return self.page.locator(f'[data-table="{title}"] tbody tr').evaluate_all(
            "rows => rows.map((row) => [...row.querySelectorAll('td')].map((c) => c.innerText))"
        )

    def download(self, selector):
        """The bytes of the file that a click gives."""
        with self.page.expect_download() as waiting:
            self.page.locator(selector).first.click()
        return Path(waiting.value.path()).read_bytes()

    def export(self, name):
        """The text of a table's or chart's CSV."""
        return self.download(f'[data-export="{name}"]').decode("utf-8-sig")

    def _on_plot(self, title, code, *arguments):
        button = self.page.locator(".heading", has_text=title).locator("[data-picture]").first
        script = f"([id, a, b]) => {{ const view = Bokeh.index.find_one_by_id(id); {code} }}"
        return self.page.evaluate(script, [button.get_attribute("data-picture"), *arguments])

    def ranges(self, title):
        """Left, right, bottom and top of the plot whose heading has this text."""
        code = (
            "const {x_range: x, y_range: y} = view.model; return [x.start, x.end, y.start, y.end]"
        )
        return self._on_plot(title, code)

    def pixel(self, title, x, y):
        """Where a plot's point lies in the window."""
        code = """
            view.el.scrollIntoView({block: "nearest"})
            const box = view.el.getBoundingClientRect(), {x_scale, y_scale} = view.frame
            return [box.left + x_scale.compute(a), box.top + y_scale.compute(b)]"""
        return self._on_plot(title, code, float(x), float(y))

    def tap(self, title, x, y):
        self.page.mouse.click(*self.pixel(title, x, y))
        return self.settle()

    def zoom(self, title, x, y, notches=3):
        self.page.mouse.move(*self.pixel(title, x, y))
        for _ in range(notches):
            self.page.mouse.wheel(0, -120)
            self.page.evaluate("new Promise(requestAnimationFrame)")
        return self.settle()


def whole(text):
    return int(text.replace(",", "").replace("−", "-"))
