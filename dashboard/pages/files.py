"""Files: did my data load?"""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page, View
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, heading, number, table, tile, tiles
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join, tag
from dashboard.workspace.uploads import MAX_FILE_BYTES, as_upload
from qccore.cycles import cycle_label
from qccore.loading.index import FileReport
from qccore.observations import DatasetKey, Entry

_LISTED = 6
"""Datasets and notes shown for one file."""
# FilePond fits its list of files to the height that it finds, and hides a list with no room.
_DROP_ZONE = """
.bk-input.filepond--root {
  font: 14px system-ui, sans-serif; background: var(--wash); height: 130px; flex: none; margin: 0
}
.filepond--root > .filepond--panel { display: none }
.bk-input.filepond--root .filepond--drop-label {
  background: none; color: var(--text); min-height: 3em
}
.filepond--root .filepond--file-status .filepond--file-status-sub { opacity: 1; font-size: 12px }
"""


class FilesView(View):
    """What was read, what was skipped and why, and a place to drop more."""

    title = "Files"

    def build(self) -> Any:
        self._tiles, self._invitation, self._problems, self._files = (Html() for _ in range(4))
        self._dropper = pn.widgets.FileDropper(
            multiple=True,
            max_file_size=f"{MAX_FILE_BYTES // 10**6}MB",
            chunk_size=4_000_000,
            previews=[],
            sizing_mode="stretch_width",
            margin=0,
            stylesheets=[_DROP_ZONE],
        )
        self._dropper.param.watch(self._on_drop, "value")
        return column(
            row(column(self._tiles), card(self._invitation, self._dropper)),
            card(self._problems, self._files),
        )

    def draw(self, ctx: DrawContext) -> None:
        uploads, workspace = self.tab.uploads, ctx.workspace
        reports = [*uploads.reports, *workspace.reports]
        name = self._namer()
        problems = [
            (name(p.file), Cell(p.where, tag("span", p.where, cls="whole")), name(p.cause))
            for report in reports
            for p in report.problems
        ]
        read = sum(bool(report.datasets) for report in reports)
        faulty = sum(bool(report.problems) for report in reports)
        figures = tiles(
            tile("Files read", number(read), name="read"),
            tile("With a problem", number(faulty), name="problems"),
            tile("Datasets", number(len(ctx.entries))),
            tile("Cycles", number(len({entry.key.cycle for entry in ctx.entries}))),
        )
        self._tiles.show(figures, tag("p", _served(ctx), cls="hint", style="margin-top:8px"))
        remove = controls.button("Remove my uploads", "clear") if uploads.reports else None
        hint = (
            "BUFR, NCEP's dumps, ODB-2, tables, netCDF, GSI, IODA, MADIS, BURP or SQLite, also "
            f"gzipped or in a tar file, up to {MAX_FILE_BYTES // 10**6} MB each. Only you see "
            "them, in this browser, until the server stops. A convinfo, a satinfo or a JEDI "
            "configuration appears in the header's profile picker."
        )
        self._invitation.show(heading("Add files", remove, hint=hint))
        self._problems.show(
            table("Skipped", ("file", "where", "why"), problems) if problems else None
        )
        rows = [_row(r, name, True) for r in uploads.reports] + [
            _row(r, name, False) for r in workspace.reports
        ]
        header = ("file", "state", "format", "size (kB)", "holds", "notes")
        if rows:
            self._files.show(table("Files", header, rows, most=300, decimals=0))
        elif ctx.entries:
            self._files.show(_simulated(ctx.entries))
        else:
            self._files.show(heading("Files", hint="No file has been read."))

    def on_clear(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Remove this browser's uploads."""
        self.tab.uploads.clear()

    def _on_drop(self, event: Any) -> None:
        # Taken out of the widget, which would otherwise hold every file in memory.
        dropped = {name: event.new.pop(name) for name in list(event.new)}
        files = {
            name: data.encode() if isinstance(data, str) else data for name, data in dropped.items()
        }
        if files:
            self.tab.act(lambda ctx: self.tab.uploads.add(files, ctx.progress))

    def _namer(self) -> Callable[[object], str]:
        """Gives text with the folder of the uploads, or the one served folder, left out."""
        index, uploads = self.tab.workspace.index, self.tab.uploads
        folder = index.paths[0] if index and len(index.paths) == 1 else Path()
        return lambda text: uploads.without_folder(text).removeprefix(f"{folder}/")


def _served(ctx: DrawContext) -> str:
    workspace = ctx.workspace
    if workspace.index is None:
        return "The demonstration is simulated. To see your own files: satqc serve FOLDER."
    paths = [str(path) for path in workspace.index.paths]
    listed = ", ".join(paths[:3]) + (f" and {len(paths) - 3:,} more" if paths[3:] else "")
    return f"{'Watching' if workspace.watching else 'Serving'} {listed}."


def _simulated(entries: list[Entry]) -> Markup:
    """What the demonstration holds in place of files."""
    series = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.key.cycle):
        series[entry.key.series].append(entry.key)
    rows = []
    for keys in series.values():
        last = keys[-1]
        title = last.title + last.stream.removeprefix("simulated").replace(":", " · ")
        name = Cell(title, _link(last, title))
        rows.append([name, cycle_label(keys[0].cycle), cycle_label(keys[-1].cycle), len(keys)])
    return table("Simulated datasets", ("dataset", "from", "to", "cycles"), rows)


def _row(report: FileReport, name: Callable[[object], str], uploaded: bool) -> list[Any]:
    if report.problems:
        # A tar file's own report has only the members that were refused.
        partly = report.datasets or (not report.size and all(p.where for p in report.problems))
        state, style = ("partly read", "warning") if partly else ("not read", "error")
    else:
        state, style = ("read", "good") if report.datasets else ("no observations", "hint")
    datasets = [(as_upload(key) if uploaded else key, count) for key, count in report.datasets]
    texts = [f"{key.title}, {cycle_label(key.cycle)}: {count:,}" for key, count in datasets]
    links = [_link(key, text) for (key, _), text in zip(datasets, texts, strict=True)]
    notes = [name(note) for note in report.notes]
    return [
        name(report.path) + (" (upload)" if uploaded else ""),
        Cell(state, tag("span", state, cls=f"{style} whole")),
        report.format,
        report.size / 1000 if report.size or report.digest else None,
        Cell("; ".join(texts), _lines(links)),
        Cell(" ".join(notes), tag("div", _lines(notes), cls="hint notes")),
    ]


def _link(key: DatasetKey, text: str) -> Markup:
    changes = links.dataset(key)
    return controls.link(text + (" (simulated)" if key.simulated else ""), changes)


def _lines(items: list[Any]) -> Markup:
    more = [f"and {len(items) - _LISTED:,} more"] if len(items) > _LISTED else []
    return join(tag("div", item) for item in [*items[:_LISTED], *more])


PAGE = Page(views={"files": FilesView})
