"""Drawing pages with no browser, to check what they say on many inputs."""

import tempfile
from pathlib import Path

from markupsafe import Markup
from panel.widgets import Tabulator

from dashboard.frame import choice, shell, thresholds
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty
from dashboard.frame.state import State
from dashboard.frame.tasks import Task
from dashboard.pages.catalogue import PAGES
from dashboard.ui.components import Html
from dashboard.ui.markup import join
from dashboard.ui.updates import collect_updates
from dashboard.workspace.workspace import Workspace
from qccore import Profile
from qccore.loading.options import ReadOptions
from qccore.progress import silent
from qccore.simulate import demo
from tests.processes import until

_STATES = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def workspace(*paths, profile=None, state=None, background=None):
    """What a server would hold for these files; with none, the small demonstration."""
    state = Path(state or tempfile.mkdtemp(dir=_STATES.name))
    options = ReadOptions(background=background, profile=profile or Profile())
    served = Workspace([Path(path) for path in paths], options, state, memory_bytes=300 * 2**20)
    if paths:
        served.index.scan()
    served.offer(served.index.entries if paths else demo.entries("small"))
    served.ready = True
    return served


class _Tab:
    """Stands in for a browser's tab, which views only call when someone clicks."""

    steered = change = None
    tasks = {}  # noqa: RUF012

    def start(self, name, work):
        """A task is done by the time that the view looks at it."""
        self.tasks[name] = task = Task(name, work, lambda: None)
        until(lambda: not task.running, 240)


_VIEWS = {}


def draw(served, query):
    """The text of a page's view and thresholds. Every export that it offers is made too."""
    start = State(PAGES, served.baseline, served.baseline, offered=served.profiles)
    state, problems = start.changed(query)
    assert problems == []
    ctx = DrawContext(
        choice.settled(state, served.entries, False, False), served, served.entries, silent
    )
    kind = ctx.page.views[ctx["view"]]
    with collect_updates() as picture:
        try:
            side = thresholds.panel(ctx) if ctx.page.thresholds else None
            filters = ctx.page.filters(ctx) if ctx.page.filters else None
            cautions = ctx.found and shell._cautions(ctx)
            view = _VIEWS[kind] = _VIEWS.get(kind) or kind(_Tab())
            view.draw(ctx)
        except Empty as nothing:
            return _text(join(nothing.args))
    for update in picture.updates:
        update()
    for rows in picture.exports.values():
        assert len({len(row) for row in rows()}) == 1
    pieces = [Markup(piece.markup) for piece in view.layout.select(Html)]
    lists = [
        table.value.iloc[:, :-1].to_string(index=False) for table in view.layout.select(Tabulator)
    ]
    return _text(join(filters, cautions, pieces, " ", lists, side))


def _text(markup):
    return Markup(str(markup).replace("<", " <")).striptags()
