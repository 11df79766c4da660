"""A board's status grid and badges as HTML, for the Overview and the hand-over report alike."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from markupsafe import Markup

from dashboard.ui.markup import tag
from qccore.cycles import cycle_label, cycle_time
from qccore.monitor.board import Board, Cell, Row, Status, deciders_name

COLOURS = {
    Status.NORMAL: "#009e7380",
    Status.WARNING: "#f0b030",
    Status.ALARM: "#c94a00",
    Status.ABSENT: "#8f2460",
    Status.INCOMPLETE: "#9cc9ee",
    Status.NO_HISTORY: "#8a93a088",
    Status.RETIRED: "#8a93a055",
    Status.NOT_DUE: "#8a93a01c",
}
_SIGNS = {
    Status.WARNING: "!",
    Status.ALARM: "!!",
    Status.ABSENT: "×",
    Status.INCOMPLETE: "…",
    Status.RETIRED: "–",
}
"""So that no state is told by its colour alone."""


Linker = Callable[[Row, str, Any], Any]
"""From a row, one of `label`, `received` and `kept`, and its text, what to show for it."""


def status_style(status: Status) -> str:
    """The CSS that colours a status."""
    ink = "#fff" if status in (Status.ALARM, Status.ABSENT) else "#1b2430"
    ink = "inherit" if len(COLOURS[status]) > len("#rrggbb") else ink  # The theme shows through.
    return f"background:{COLOURS[status]};color:{ink}"


def badge(status: Status) -> Markup:
    """A status as a coloured word."""
    return tag("span", status.capitalize(), cls="state", style=status_style(status))


def key(board: Board) -> Markup:
    """The legend of the statuses that a board shows."""
    shown = {cell.status for row in board.rows for cell in row.cells}
    items = (
        tag("span", tag("i", _SIGNS.get(status), style=status_style(status)), status.value)
        for status in Status
        if status in shown
    )
    return tag("div", items, cls="states")


def grid(board: Board, link: Linker | None = None) -> Markup:
    """Sources by cycles, with the last cycle's counts against the usual.

    With `link`, a click on a cell opens its cycle.
    """
    days = [(day, len(list(same))) for day, same in groupby(board.cycles, lambda cycle: cycle[:8])]
    dates = (
        tag(
            "span",
            f"{cycle_time(day + '00'):%d %b}" if 16 * count > len(board.cycles) else "",
            style=f"flex-grow:{count + 0.6 * (day == days[-1][0])};max-width:{65 * count}px",
        )
        for day, count in days
    )
    head = tag(
        "tr",
        tag("th", "Source"),
        tag("th", tag("div", dates), cls="strip"),
        [
            (tag("th", name, cls="right"), tag("th", "vs usual", cls="versus"))
            for name in ("Received", "Kept")
        ],
    )
    lines = []
    for _, rows in groupby(board.rows, lambda row: row.subject.kind):
        lines += [_line(row, link, first=n == 0) for n, row in enumerate(rows)]
    return tag(
        "table", tag("thead", head), tag("tbody", lines), cls="status-grid", data_table="Status"
    )


def grid_rows(board: Board) -> Iterator[tuple[Any, ...]]:
    """The grid as a plain table, the header first."""
    yield "name", "cycle", "status", "received", "usual received", "kept", "usual kept", "kept by"
    for row in board.rows:
        for cell in row.cells:
            counts = cell.received, cell.usual_received, cell.kept, cell.usual_kept
            yield row.label, cell.cycle, cell.status.value, *counts, deciders_name(cell.decided_by)


def _line(row: Row, link: Linker | None, first: bool) -> Markup:
    def shown(what: str, text: str) -> Any:
        return link(row, what, text) if link else text

    cell = row.cells[-1]
    counts = {
        "received": (cell.received, cell.usual_received),
        "kept": (cell.kept, cell.usual_kept),
    }
    return tag(
        "tr",
        tag("td", shown("label", row.label)),
        tag("td", tag("div", [_square(each, bool(link)) for each in row.cells]), cls="strip"),
        [
            (tag("td", shown(name, f"{count:,}"), cls="right"), _versus(count, usual))
            for name, (count, usual) in counts.items()
        ],
        cls="first" if first else None,
    )


def _square(cell: Cell, clickable: bool) -> Markup:
    counts = f", {cell.received:,} received, {cell.kept:,} kept" if cell.received else ""
    lines = [f"{cycle_label(cell.cycle)}: {cell.status}{counts}"]
    title = "\n".join([*lines, *(finding.message for finding in cell.findings)])
    looks = {"style": status_style(cell.status), "title": title, "data_status": cell.status.value}
    if not clickable:
        return tag("span", _SIGNS.get(cell.status), **looks)
    # The header's arrows step through the cycles, so the keyboard is spared these hundreds.
    changes = {"cycle": cell.cycle}
    return tag("button", _SIGNS.get(cell.status), data_set=changes, tabindex=-1, **looks)


def _versus(count: int, usual: float | None) -> Markup:
    if not usual:
        return tag("td", "–", cls="versus")
    change = round(100 * (count / usual - 1))
    text = f"{change:+,}%".replace("-", "−") if change else "0%"
    return tag("td", text, cls="versus", title=f"Usually {usual:,.0f}")
