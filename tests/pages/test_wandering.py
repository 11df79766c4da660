"""A long random walk on the demonstration, through a real tab with no browser."""

import queue
from urllib.parse import parse_qsl

import pytest

from dashboard.frame.state import State
from dashboard.frame.tab import Tab
from dashboard.pages.catalogue import PAGES
from dashboard.ui.components import Html
from dashboard.workspace.uploads import UploadStore
from tests.pages.drawing import workspace
from tests.pages.wandering import wander


class Visitor:
    """A tab, which stands in for its own event loop, and a second tab to open its URL in."""

    def __init__(self, served, other=None):
        self.posted, self.other = queue.Queue(), other
        self.tab = Tab(PAGES, served, UploadStore(served.options).of(None), self, {}, dark=False)

    def post(self, update):
        self.posted.put(update)

    def post_if_slow(self, update):
        pass

    def open(self, query):
        own, offered = self.tab.workspace.baseline, self.tab.state.offered
        self.tab.state, problems = State(PAGES, own, own, offered=offered).changed(query)
        assert problems == []
        return self

    def send(self, changes):
        self.tab.change(changes)
        self.posted.get(timeout=600)()
        return self

    def query(self):
        return dict(parse_qsl(self.tab.channel.query, keep_blank_values=True))

    def html(self):
        def pieces(part):
            if part.visible:
                yield part.markup if isinstance(part, Html) else ""
                for child in getattr(part, "objects", ()):
                    yield from pieces(child)

        page = self.tab.shell.page
        return "".join(piece for part in (page.header[0], *page.main) for piece in pieces(part))

    def reloaded(self):
        html = self.listed({})
        assert self.other.tab.state.profile == self.tab.state.profile
        return html

    def listed(self, changes):
        return self.other.open(self.query()).send(changes).html()


@pytest.fixture(scope="module")
def visitor():
    served = workspace()
    return Visitor(served, Visitor(served))


@pytest.mark.parametrize("page", ["winds", "radiances", "flags", "soundings"])
def test_a_reload_gives_the_same_counts_and_a_count_opens_that_many(visitor, page):
    followed = wander(visitor.open({"page": page}).send({}), page, steps=40, counts_wanted=12)
    assert len(followed) >= 12
    assert len(set(followed)) >= 3
