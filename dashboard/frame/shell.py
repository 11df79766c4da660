"""The frame around every page: header, thresholds, view tabs, filters and notices."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import panel_material_ui as pmui
from panel.util import edit_readonly

from dashboard.frame import choice, header, thresholds
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.frame.state import LATEST
from dashboard.frame.tasks import explain
from dashboard.ui import assets, controls
from dashboard.ui.components import Html
from dashboard.ui.displays import empty, note, popover, progress_parts
from dashboard.ui.layout import column, row
from dashboard.ui.markup import tag
from dashboard.ui.updates import later
from qccore.chains import idle
from qccore.cycles import cycle_label
from qccore.flags.compare import compare
from qccore.monitor.board import Status
from qccore.observations import notices
from qccore.progress import Cancelled
from qccore.text import counted

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

# The page's own progress note stands in for the template's spinner, which would cover it.
_TEMPLATE = (
    '{% extends "base.html" %}{% block loader %}{% endblock %}'
    "{% block loader_script %}{% endblock %}"
    f'{{% block custom_css %}}<script src="{assets.url("satqc.js")}"></script>{{% endblock %}}'
)
_STARTING = "Getting the data ready. The first start on a machine also compiles the checks, once."
_LEVELS: dict[str, str] = {Status.ALARM: "error", Status.WARNING: "warning"}
_HEIGHT = "calc(100vh - 48px)"
_FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif"


class Shell:
    """The layout of a tab, and the views that have been opened in it."""

    def __init__(self, tab: "Tab", dark: bool) -> None:
        self._tab = tab
        self._views: dict[type[View], View] = {}
        self._header, self._bar, self._message = Html(), Html(flex="none"), Html(flex="none")
        self._side = Html(
            width="292px", flex="none", height=_HEIGHT, overflow_y="auto", background="var(--card)",
            border_right="1px solid var(--line)",
        )  # fmt: skip
        self._side.visible = False
        self._header.markup, self._message.markup = str(header.brand()), str(empty(_STARTING))
        self._stage = column(flex="1 0 auto", gap="0")
        main = column(
            self._bar, self._message, self._stage, height=_HEIGHT, overflow_y="auto", gap="0",
            padding="0 12px 10px", box_sizing="border-box", scrollbar_gutter="stable",
        )  # fmt: skip
        self.page = pmui.Page(
            header=[self._header, tab.channel],
            main=[row(self._side, main, gap="0", background="var(--page)")],
            meta_title="satqc",
            favicon=assets.FOLDER / "logo.svg",
            template=_TEMPLATE,
            raw_css=[assets.stylesheet()],
            busy_indicator=None,
            dark_theme=dark,
            theme_config={
                "palette": {"primary": {"main": "#14304f"}},
                "typography": {"fontFamily": _FONT},
            },
            sx={
                "& .MuiToolbar-root": {
                    "minHeight": "48px",
                    "height": "48px",
                    "padding": "0 4px 0 12px",
                    "margin": 0,
                },
                "& .header": {
                    "boxShadow": "none",
                    "height": "48px",
                    "background": "#14304f",
                    "color": "#fff",
                },
            },
        )
        # A Page follows Panel's global busy flag, which would keep every closed tab alive.
        with edit_readonly(self.page):
            self.page.busy = False
        tab.channel.dark = self.page.param.dark_theme

    def view(self, ctx: DrawContext) -> View:
        """The context's view, built on first use."""
        if ctx.view not in self._views:
            self._views[ctx.view] = ctx.view(self._tab)
        return self._views[ctx.view]

    def draw(self, ctx: DrawContext | None) -> None:
        """Draw the whole tab; with no context, how far the first reading of the files has come."""
        if ctx is None:
            self._header.show(header.brand())
            self._message.show(empty(*progress_parts(*self._tab.workspace.progress)))
            return
        side = filters = remarks = cautions = message = layout = newer = None
        try:
            newer = _newer_cycle(ctx)
            if ctx.found is not None:
                remarks, cautions = _notices(ctx), _cautions(ctx)
                side = thresholds.panel(ctx) if ctx.page.thresholds else None
            filters = ctx.page.filters(ctx) if ctx.page.filters else None
            view = self.view(ctx)
            view.draw(ctx)
            layout = view.layout
        except Empty as nothing:
            message = empty(*nothing.args)
        except Cancelled:
            raise
        except Exception as error:  # noqa: BLE001 - the header must stay, as the way out
            message = note(explain(error), level="error")
        self._header.show(header.header(ctx, self._tab.uploads.user))
        self._bar.show(newer, _bar(ctx, filters, remarks), tag("div", cautions, cls="cautions"))
        self._side.show(side)
        self._message.show(
            [note(trouble, level="error") for trouble in ctx.workspace.troubles], message
        )
        later(lambda: self._arrange(layout, side is not None))

    def fail(self, message: str) -> None:
        """Say that not even the frame could be drawn."""
        self._message.show(note(message, level="error"))

    def _arrange(self, layout: Any, has_side: bool) -> None:
        self._side.visible = has_side
        # A view that is empty for now stays in the page, hidden, so that its plots keep their zoom.
        self._stage.visible = layout is not None
        if layout is not None and self._stage.objects != [layout]:
            self._stage.objects = [layout]


def _bar(ctx: DrawContext, filters: Any, remarks: Any) -> Any:
    views = {
        name: view.title
        for name, view in ctx.page.views.items()
        if view.is_offered(ctx) or view is ctx.view
    }
    tabs = controls.segmented("view", views, ctx["view"], "tabs") if len(views) > 1 else None
    top = tag("div", tabs, controls.controls(remarks, _dataset_picker(ctx)), cls="topline")
    return tag("div", top, controls.controls(filters) if filters else None, cls="pagebar")


def _newer_cycle(ctx: DrawContext) -> Any:
    """On an older cycle, a line on the newest and its status."""
    newest = ctx.workspace.newest_cycle()
    if not (ctx.cycle and newest and ctx.cycle < newest):
        return None
    board = (ctx.duty or ctx.workspace.duty).board(newest)
    status, said = "being checked", None
    if board and board.cycle == newest:
        status, said = board.status, board.headline
    overview = next(name for name, page in ctx.state.pages.items() if page.history)
    level = _LEVELS.get(status, "info")
    news = "A newer cycle has come," if ctx.workspace.watching else "The newest cycle is"
    return tag(
        "div",
        tag("span", f"{news} {cycle_label(newest)}: ", tag("b", status), ". ", said),
        controls.link("Follow the newest", {"cycle": LATEST}) if ctx["cycle"] != LATEST else None,
        None
        if ctx.page.history
        else controls.link("See its status", {"page": overview, "cycle": LATEST}),
        cls=f"note newer {level}",
        role="status",
    )


def _dataset_picker(ctx: DrawContext) -> Any:
    if ctx.found is None:
        return None
    present = [e for e in choice.of_kinds(ctx.entries, ctx.page.kinds) if e.key.cycle == ctx.cycle]
    streams = len(present) == 1 or len({entry.key.stream for entry in present}) > 1
    names = {e.key.series: e.key.title + (f" · {e.key.stream}" if streams else "") for e in present}
    asked = ctx["data"]
    unknown = asked is not None and all(entry.key.series != asked for entry in ctx.entries)
    instead = tag("span", f"No dataset is called “{asked}”.", cls="warning") if unknown else None
    if len(names) == 1:
        return instead, tag("span", *names.values(), cls="hint")
    return instead, controls.select("Dataset", "data", names, ctx.found.key.series)


def _cautions(ctx: DrawContext) -> Any:
    """What must be known to read the counts rightly."""
    said = ctx.verdict.attrs
    warnings = [said.get("at_most"), *idle(ctx.inputs)]
    warnings += notices(ctx.verdict) if ctx.profile.system == "stored" else []
    warnings += [said.get("unmatched")]
    against = note(said["contradiction"], level="error") if "contradiction" in said else None
    return against or _agreement(ctx), [note(text, level="warning") for text in warnings if text]


def _agreement(ctx: DrawContext) -> Any:
    """How a rerun of the centre's rules stands to its files, until a what-if has more to say."""
    if ctx.is_what_if or "contradictions" not in ctx.verdict.attrs:
        return None
    found = ctx.cached("agreement", ctx.key(), lambda: compare(ctx.observations, ctx.verdict))
    return found and note(f"No contradiction: this profile {found.phrase}.")


def _notices(ctx: DrawContext) -> Any:
    damaged = {Path(p.file).name: p.cause for p in reversed(ctx.problems_of(ctx.entry))}
    lines = [f"Part of {name} was skipped: {damaged[name]}." for name in sorted(damaged)[:5]]
    lines += dict.fromkeys([*notices(ctx.observations), *notices(ctx.verdict)])
    if not lines:
        return None
    warning = tag("span", "Part was skipped: ", cls="warning") if damaged else None
    return popover((warning, f"{counted(len(lines), 'note')} on these data"), lines)
