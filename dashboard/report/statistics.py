"""A period's statistics, or a comparison of two runs, as one self-contained page."""

from collections.abc import Iterator, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

import pandas as pd
from markupsafe import Markup

from dashboard.figures import runs, sheets
from dashboard.figures.chosen import Chosen, Selection
from dashboard.figures.plot import MapPlot, Plot
from dashboard.plots.chart import Chart
from dashboard.plots.map import Map
from dashboard.report.document import page, section
from dashboard.report.figures import figure
from dashboard.ui.displays import bullets, note, table
from dashboard.ui.markup import join, tag
from qccore import satellites
from qccore.cycles import span
from qccore.periods.asking import Answer, Asking, title
from qccore.periods.keys import LAYERS
from qccore.periods.rows import frame_by, frame_of, readable
from qccore.tuning.export import describe_changes

_MAP_PIXELS = 450, 230
_MOST_ROWS, _MOST_CHANGES = 2000, 30
_SHEETS = {
    "Over time": sheets.over_time,
    "Levels and channels": sheets.by_height,
    "Maps": sheets.maps,
    "Sources of bias": sheets.biases,
    "Errors": sheets.error_diagnostics,
}
_HEADINGS = {"zone": "latitude", "mvd": "MVD", "nrmsvd": "NRMSVD"}


def rows_table(heading: str, rows: pd.DataFrame, *tools: Any, **options: Any) -> Markup:
    """Rows of statistics under their heading."""
    header = [_HEADINGS.get(name, name.replace("_", " ").replace("rms", "RMS")) for name in rows]
    words = {name: rows[name].map({True: "yes", False: "no"}) for name in rows.select_dtypes(bool)}
    cells = rows.assign(**words).astype(object).where(rows.notna(), None).to_numpy().tolist()
    return table(heading, header, cells, *tools, decimals=3, **options)


def command_report(answer: Answer, asking: Asking) -> str:
    """What `satqc stats` and `satqc compare` write: the table that was asked for, and figures."""
    by, selection = asking.question.by or (), Selection(asking.question.select)
    tables = [
        rows_table(title(period), readable(frame_of([period], by)), most=_MOST_ROWS)
        for period in answer.periods
    ]
    notes = [*map(str, asking.problems), *answer.notices]
    chosen = [Chosen(period, selection) for period in answer.series]
    return statistics_report(chosen, notes, section("Table", tables))


def statistics_report(periods: Sequence[Chosen], notes: Sequence[str], *first: Any) -> str:
    """Every figure of some periods, each of one run or of two."""
    canvases: dict[bool | None, Any] = {time: Chart(time=time) for time in (False, True)}
    canvases[None] = Map(SimpleNamespace(steered=None))
    canvases[None].fix_size(*_MAP_PIXELS)

    def drawn(one: Plot | MapPlot) -> Markup:
        if isinstance(one, Plot):
            return figure(canvases[one.time], partial(one.show, canvases[one.time]), "270px")
        show = partial(one.show, canvases[None], {"projection": "global", "zoom": None})
        return tag("div", figure(canvases[None], show), tag("p", one.hint, cls="hint"))

    def laid(sheet: sheets.Sheet) -> Iterator[Markup]:
        for row in sheet:
            quiet = (one._replace(hint=_unclickable(one.hint)) for one in row)
            yield tag("div", map(drawn, quiet), cls="sheet")

    parts = []
    for chosen in periods:
        period, name = chosen.period, title(chosen.period)
        if period.experiment:
            level, text = runs.verdict(chosen)
            heading = f"{name} against the experiment ({period.experiment.stream})"
            parts.append(section(heading, note(text, level=level), laid(sheets.two_runs(chosen))))
        elif rows := chosen.across.table("cycles"):
            by = "satellite" if chosen.vertical == "level" else "channel"
            listing = rows_table("", readable(frame_by(period, rows, [by])), most=_MOST_ROWS)
            folded = tag(
                "details", tag("summary", f"By {by}"), listing, open=by == "satellite" and not first
            )
            parts.append(section(name, sheets.headline(chosen), folded))
            for heading, sheet in _SHEETS.items():
                parts += [tag("h3", heading, cls="sheet-title"), *laid(sheet(chosen))]
                if sheet is sheets.maps and by == "satellite" and not chosen.selection.layer:
                    for layer in LAYERS:
                        maps = sheets.maps(chosen.but(layer=layer))[:1]
                        parts += [tag("h3", f"Maps, {layer} level", cls="sheet-title"), *laid(maps)]
    period, selection = periods[0].period, periods[0].selection
    cycles = sorted({cycle for chosen in periods for cycle in chosen.period.cycles})
    changes = describe_changes(period.profile, period.profile.baseline)
    profiles = ", ".join(dict.fromkeys(chosen.period.profile.name for chosen in periods))
    named = {"satellite": satellites.name, "channels": lambda ends: f"{ends[0]} to {ends[1]}"}
    narrowed = [
        "the NWP SAF's selection" if value is True else f"{key} {named.get(key, str)(value)}"
        for key, value in selection._asdict().items()
        if value is not None and value is not False and key != "select"
    ]
    more = [f"And {len(changes) - _MOST_CHANGES} more."] * (len(changes) > _MOST_CHANGES)
    return page(
        "Departure statistics",
        join(first, parts),
        notes and section("Notes", bullets(dict.fromkeys(notes))),
        changes and section("What-if", bullets([*changes[:_MOST_CHANGES], *more])),
        subtitle=" · ".join(
            [span(cycles), f"{selection.select} observations", *narrowed, f"profile {profiles}"]
            + ["a what-if"] * bool(changes)
        ),
        simulated=any(chosen.period.dataset.simulated for chosen in periods),
    )


def _unclickable(hint: str) -> str:
    return hint.partition("Click")[0].strip()
