"""Headings, numbers, bars, tables and legends, as HTML."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from markupsafe import Markup

from dashboard.ui.controls import export_button, link
from dashboard.ui.markup import join, tag

Changes = Mapping[str, Any]


class Bar(NamedTuple):
    """One horizontal bar. `changes` is what a click on it does."""

    label: str
    number: int
    colour: str
    changes: Changes | None = None
    selected: bool = False
    baseline: int | None = None
    hint: str = ""
    name: str = ""
    """What scripts and the CSV call it, if not by its label."""


class Cell(NamedTuple):
    """A table's cell that shows Markup, and exports as `value`."""

    value: Any
    shown: Any


def linked(value: Any, changes: Changes | None) -> Any:
    """A table's cell that leads somewhere, unless it is a count of none or has no `changes`."""
    if changes is None or value == 0:
        return value
    return Cell(value, link(value if isinstance(value, str) else number(value), changes))


def number(value: Any, decimals: int = 2) -> str:
    """A number with thousands separators; a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "–"
    text = (
        f"{value:,}"
        if isinstance(value, Integral)
        else f"{round(value, decimals) + 0:,.{decimals}f}"
    )
    return text.replace("-", "−")


def percent(part: float, whole: float) -> str:
    """A share that reads 0% or 100% only when it is."""
    if not whole:
        return "–"
    share = 100 * part / whole
    return "<0.1%" if 0 < share < 0.1 else ">99.9%" if 99.9 < share < 100 else f"{share:.1f}%"


def difference(value: Any, baseline: Any, decimals: int = 2) -> Markup:
    """The change from the baseline, or nothing where there is none."""
    if value is None or baseline is None or not abs(value - baseline) >= 10**-decimals / 2:
        return Markup()
    text = f"{'+' if value > baseline else ''}{number(value - baseline, decimals)}"
    return tag("span", text, cls="change", title="Change from the baseline")


def heading(title: Any, *tools: Any, hint: Any = None) -> Markup:
    """A card's title, with controls at its right and a line of explanation below."""
    line = tag("div", tag("h2", title), tag("div", tools, cls="controls"), cls="heading")
    return join(line, tag("p", hint, cls="hint") if hint else None)


def note(*content: Any, level: str = "info") -> Markup:
    """A sentence that stands out: level is info, warning or error."""
    return tag("div", content, cls=f"note {level}", role="status")


def empty(why: Any, *remedies: Any) -> Markup:
    """In place of a view that has nothing to show."""
    return tag("div", tag("p", why), tag("div", remedies, cls="controls"), cls="empty")


def tile(
    label: str, value: Any, *after: Any, changes: Changes | None = None, name: str = ""
) -> Markup:
    """A headline number. `name` lets scripts and tests find it."""
    figure = tag("div", tag("b", value, data_figure=name or None), after)
    content = join(tag("span", label), figure)
    return tag("div", content, cls="tile") if changes is None else link(content, changes, "tile")


def tiles(*children: Any) -> Markup:
    """Headline numbers in a line."""
    return tag("div", children, cls="tiles")


def bullets(lines: Iterable[Any], cls: str | None = None) -> Markup:
    """A list."""
    return tag("ul", [tag("li", line) for line in lines], cls=cls)


def popover(summary: Any, lines: Iterable[Any]) -> Markup:
    """A list that a click on its summary opens over the page."""
    return tag("details", tag("summary", summary), bullets(lines), cls="popover")


def swatch(colour: str) -> Markup:
    """A square of colour."""
    return tag("i", cls="swatch", style=f"background:{colour}")


def legend(colours: Mapping[str, str], changes: Mapping[str, Changes] | None = None) -> Markup:
    """Colours by label. A label that has changes can be clicked."""
    items = []
    for label, colour in colours.items():
        content, click = join(swatch(colour), label), (changes or {}).get(label)
        items.append(
            link(content, click, "key", data_colour=colour)
            if click
            else tag("span", content, cls="key", data_colour=colour)
        )
    return tag("div", items, cls="legend")


def colour_bar(colours: Sequence[str], low: str, high: str, label: str) -> Markup:
    """The legend of a continuous scale."""
    stops = ",".join(colours[round(n * (len(colours) - 1) / 8)] for n in range(9))
    ramp = tag("i", cls="ramp", style=f"background:linear-gradient(to right,{stops})")
    scale = {"stops": stops, "low": low, "high": f"{high}  {label}"}
    return tag(
        "div", tag("span", low, ramp, high, cls="key", data_scale=scale), label, cls="legend"
    )


def bars(title: str, rows: Sequence[Bar], *tools: Any, hint: Any = None) -> Markup:
    """Counts as horizontal bars with their numbers written out, and their export."""
    longest = max((bar.number for bar in rows), default=0) or 1
    lines = []
    for bar in rows:
        width = f"max({100 * bar.number / longest:.1f}%,{2 if bar.number else 0}px)"
        content = join(
            tag("span", bar.label, cls="name"),
            tag("span", tag("i", style=f"width:{width};background:{bar.colour}"), cls="track"),
            tag("span", number(bar.number), cls="count", data_count=bar.name or bar.label),
            tag("span", difference(bar.number, bar.baseline)),
        )
        hover = bar.hint or bar.label
        lines.append(
            tag("div", content, cls="bar", title=hover)
            if bar.changes is None
            else link(
                content, bar.changes, "bar", title=hover, aria_pressed=str(bar.selected).lower()
            )
        )
    data = [(bar.name or bar.label, bar.number, bar.baseline) for bar in rows]
    export = export_button(title, lambda: [("name", "count", "baseline"), *data])
    body = tag("div", lines, cls="bars", data_bars=title) if rows else tag("p", "None.", cls="hint")
    return join(heading(title, *tools, export, hint=hint), body)


def table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *tools: Any,
    hint: Any = None,
    most: int = 200,
    decimals: int = 2,
) -> Markup:
    """A table with its export. Cells are text, numbers, None or `Cell`s; `most` rows show."""
    rows = list(rows)
    numeric = [any(_is_number(row[n]) for row in rows[:most]) for n in range(len(header))]
    side = ["right" if is_numeric else None for is_numeric in numeric]
    head = tag("tr", [tag("th", name, cls=s) for name, s in zip(header, side, strict=True)])
    body = [
        tag(
            "tr",
            [tag("td", _shown(cell, decimals), cls=s) for cell, s in zip(row, side, strict=True)],
        )
        for row in rows[:most]
    ]
    export = export_button(title, lambda: [header, *([*map(_value, row)] for row in rows)])
    rest = f"The first {most:,} of {len(rows):,} rows; the CSV has them all."
    return join(
        heading(title, *tools, export, hint=hint),
        tag(
            "div",
            tag("table", tag("thead", head), tag("tbody", body), data_table=title),
            cls="scroll",
        ),
        tag("p", rest, cls="hint") if len(rows) > most else None,
    )


def _value(cell: Any) -> Any:
    value = cell.value if isinstance(cell, Cell) else cell
    return value.striptags() if isinstance(value, Markup) else value


def _is_number(cell: Any) -> bool:
    return isinstance(cell.value if isinstance(cell, Cell) else cell, Real)


def _shown(cell: Any, decimals: int) -> Any:
    if isinstance(cell, Cell):
        return cell.shown
    return number(cell, decimals) if cell is None or isinstance(cell, Real) else cell


def progress_parts(done: int, total: int, doing: str) -> tuple[str, Markup]:
    """The words and the bar for work in progress. With no total, the bar has no end."""
    if not total:
        return doing, tag("progress")
    return f"{doing} ({done:,} of {total:,})", tag("progress", value=done, max=total)
