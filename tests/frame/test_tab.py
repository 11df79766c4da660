"""The loop behind a browser tab, with no server."""

import gc
import threading
import time
import weakref

import pytest

from dashboard.frame import choice
from dashboard.frame.tab import Tab
from dashboard.pages.catalogue import PAGES
from dashboard.workspace.uploads import UploadStore
from qccore.chains import run
from tests.pages.drawing import workspace


class Loop:
    """Keeps what is posted to the event loop, for the test to run."""

    def __init__(self):
        self.posted = []

    def post(self, callback):
        self.posted.append(callback)

    post_if_slow = post

    def finish(self):
        """Wait for the tab's job, then apply all that it has posted."""
        for thread in threading.enumerate():
            if thread.name == "tab":
                thread.join()
        while self.posted:
            self.posted.pop(0)()


@pytest.fixture(scope="module")
def served():
    return workspace()


def open_tab(served, query):
    loop = Loop()
    tab = Tab(PAGES, served, UploadStore(served.options).of(None), loop, query, dark=False)
    tab.redraw()
    loop.finish()
    return tab, loop


def test_a_result_that_a_later_move_has_overtaken_is_never_shown(served, monkeypatch):
    tab, loop = open_tab(served, {"page": "winds"})
    shown, ran, started, go_on = [], [], threading.Event(), threading.Event()
    tab.channel.param.watch(lambda event: shown.append(event.new), "query")

    def held_up(observations, profile, progress):
        ran.append(profile["amv.min_speed"])
        started.set()
        go_on.wait()
        return run(observations, profile)

    monkeypatch.setattr("qccore.loading.library.run", held_up)
    tab.change({"amv.min_speed": 4})
    started.wait()
    for speed in (5, 6, 7):
        tab.change({"amv.min_speed": speed})
    go_on.set()
    loop.finish()
    assert ran == [4, 7]
    assert [query.rpartition("=")[2] for query in shown] == ["7"]


def test_a_closed_tab_is_released(served):
    tab, loop = open_tab(served, {"page": "winds"})
    tab.start(
        "long", lambda progress: [progress(0, 0, "") or time.sleep(0.01) for _ in range(9999)]
    )
    task, released = tab.tasks["long"], weakref.ref(tab)
    tab.close()
    for thread in threading.enumerate():
        if thread.name == "long":
            thread.join()
    loop.finish()
    assert (task.cancelled, task.result) == (True, None)
    del tab, loop, task
    gc.collect()
    assert released() is None


def test_onboarding_takes_over_the_radiances_only_if_they_were_chosen(served):
    tab, loop = open_tab(served, {"page": "radiances"})

    def shown_after(**changes):
        tab.change(changes)
        loop.finish()
        return choice.current_entry(tab.state, served.entries).key

    assert shown_after(page="onboarding").kind == "amv"
    amsua = next(entry.key.series for entry in served.entries if entry.key.instrument == "amsua")
    shown_after(page="radiances", data=amsua)
    assert shown_after(page="onboarding").series == amsua
