"""Any number of observations as a list with pages, sorting and search.

Tabulator is given one page. Its own remote paging wants every row in a DataFrame, which it sorts on
the server's event loop at each turn of the page; here the worker thread sorts one column, once.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import panel as pn
from panel.io import JSCode

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import selection
from dashboard.plots.map import in_view
from dashboard.ui import assets, controls
from dashboard.ui.components import Html
from dashboard.ui.displays import heading
from dashboard.ui.layout import card
from dashboard.ui.markup import tag
from dashboard.ui.updates import later
from qccore.flags.word_sets import by_row
from qccore.profile import Integer, Text
from qccore.winds.columns import METHODS, derived

_NEW_LIST = (*selection.NARROWING, "page", "view", "cycle", "data", "zoom", "kept_by", "rule")
PARAMETERS = {
    "sort": Parameter(Text(60), cleared_by=("page", "view")),
    "search": Parameter(Text(80), cleared_by=("page", "view")),
    "list_page": Parameter(Integer(1, 10**6), cleared_by=(*_NEW_LIST, "sort", "search")),
}
PAGE_ROWS, MOST_LISTED, _EXPORTED = 20, 2_000_000, 100_000
_PLACE = {
    "time": "time (UTC)",
    "lat": "lat (°N)",
    "lon": "lon (°E)",
    "pressure": "pressure (hPa)",
    "detector": "detector",
    "scan_position": "scan position",
}
_MEASURED = {
    "speed": "speed (m/s)",
    "direction": "direction (°)",
    "wavelength": "wavelength (µm)",
    "zenith": "zenith (°)",
    "observation_type": "type",
    "qi1": "qi1 (%)",
    "qi2": "qi2 (%)",
    "rff": "rff (%)",
    "brightness_temperature": "temperature (K)",
    "departure": "O−B (K)",
    "departure_analysis": "O−A (K)",
    "temperature": "temperature (K)",
    "dewpoint": "dewpoint (K)",
}
# Clicks go the way of all others, so the URL is the only word on order and page.
_SORT = """(_, column) => satqc.send({set: {
  sort: (column.getDefinition().title.includes("▲") ? "-" : "") + column.getField(), list_page: 1
}})"""
_OPEN = """(cell) => {
  cell.getRow().getElement().onclick = () => satqc.send({set: JSON.parse(cell.getData().opens)})
  return `<button>${+cell.getValue()}</button>`
}"""


class Field(NamedTuple):
    """One column of a list: values by row, by row and column, or of shape (1, columns)."""

    values: np.ndarray
    label: Callable[[Any], str | None] | None = None
    """Puts a code into words, if it has any."""


Fields = Mapping[str, Field]


def place(ctx: DrawContext, column: str = "", names: np.ndarray | None = None) -> dict[str, Field]:
    """Which observation it is, and where and when. `names` are those of a `column`."""
    observations = ctx.observations
    rows = np.arange(1, len(ctx.verdict["reason"]) + 1, dtype=np.int32)
    fields = {"view" if "fov" in observations.dims else "row": Field(rows)}
    if column and names is not None:
        fields[column] = Field(names[None, :], str if names.dtype.kind == "U" else None)
    if "sounding" in observations:
        fields["sounding"] = Field(observations["sounding"].values, str)
    if "satellite" in observations:
        fields["satellite"] = Field(observations["satellite"].values, ctx.satellites.get)
    return fields | _variables(ctx, _PLACE, 1)


def decisions(ctx: DrawContext) -> dict[str, Field]:
    """Which observation it is and what became of it: in the rerun, and in its file."""
    fields = list(place(ctx, selection.column_kind(ctx), selection.labels(ctx)).items())
    names = dict(enumerate(ctx.chain.reasons))
    decided = [("reason", Field(ctx.verdict["reason"].values, lambda code: ctx.title(names[code])))]
    if (stored := selection.stored_decisions(ctx)) is not None:
        decided.append(("in the file", Field(stored, {1: "kept", 0: "rejected"}.get)))
    leading = 1 + bool(selection.column_kind(ctx))
    return dict([*fields[:leading], *decided, *fields[leading:]])


def _variables(ctx: DrawContext, headings: Mapping[str, str], most: int) -> dict[str, Field]:
    """Those that the data have, along the first `most` of the verdict's dimensions."""
    given, dims = ctx.observations, ctx.verdict["reason"].dims[:most]
    names = (name for name in headings if name in given and dims[0] in given[name].dims)
    return {headings[n]: Field(by_row(given[n])) for n in names if {*given[n].dims} <= {*dims}}


class Listing:
    """A list in a card. A click on a row has its observation explained."""

    def __init__(self) -> None:
        self._head = Html()
        self.table = pn.widgets.Tabulator(
            pd.DataFrame({"opens": []}),
            configuration={"rowHeight": 23, "columnDefaults": {"headerClick": JSCode(_SORT)}},
            hidden_columns=["opens"],
            disabled=True,
            sortable=False,
            show_index=False,
            pagination=None,
            theme="simple",
            stylesheets=[(assets.FOLDER / "list.css").read_text("utf-8")],
            sizing_mode="stretch_width",
            margin=0,
        )
        self.layout = card(self._head, self.table)

    def show(
        self,
        ctx: DrawContext,
        title: str,
        listed: np.ndarray,
        fields: Fields,
        *,
        sort: str | None = None,
        chip: Any = None,
        opens: Callable[[int, int], links.Changes] | None = None,
    ) -> None:
        """List what is true in a mask of rows, or of rows and columns.

        `sort` is the heading to sort by unless the user has chosen; a minus sign reverses it.
        """
        listed = listed.reshape(len(listed), -1)
        width, count = listed.shape[1], int(np.count_nonzero(listed))
        sort = ctx["sort"] if (ctx["sort"] or "").removeprefix("-") in fields else sort
        asked = {
            key: v for key, v in ctx.state.values.items() if key not in ("list_page", "picked")
        }
        key = ctx.state.page, title, ctx.key(), tuple(sorted(asked.items()))
        found = ctx.cached("list", key, lambda: _arranged(listed, fields, ctx["search"], sort))

        picked, last = selection.picked(ctx), max(-(-found.size // PAGE_ROWS), 1)
        at = np.flatnonzero(found // width == picked).tolist() if picked is not None else []
        number = min(ctx["list_page"] or (at[0] // PAGE_ROWS + 1 if at else 1), last)
        page = found[(number - 1) * PAGE_ROWS :][:PAGE_ROWS]
        frame = _frame(fields, page, listed.shape)
        hint = [f"{count:,} in all."]
        if count > MOST_LISTED:
            hint.append(f"The list has the first {MOST_LISTED:,}: narrow it down for the rest.")
        if ctx["search"]:
            hint.append(f"{found.size:,} found.")
        if picked is not None and not at:
            hint.append(f"The one that was clicked, {picked + 1:,}, is not among them.")
        if found.size > _EXPORTED:
            hint.append(f"The CSV has the first {_EXPORTED:,}; satqc check --out writes them all.")
        tools = (
            chip,
            controls.search_box("search", ctx["search"], "Search: words or a number"),
            controls.text_box("Page", "list_page", number, 5),
            tag("span", f"of {last:,}", cls="hint"),
            controls.stepper("list_page", "page", range(1, last + 1), number),
            controls.export_button(title, lambda: _rows(fields, found[:_EXPORTED], listed.shape)),
        )
        self._head.show(heading(title, *tools, hint=" ".join(hint)))
        opens = opens or (lambda row, column: explained(ctx, row, column))
        clicks = [json.dumps(opens(*divmod(position, width))) for position in page.tolist()]
        marked = np.flatnonzero(page // width == picked).tolist()
        later(lambda: self._fill(frame, clicks, marked, sort))

    def _fill(self, frame: Any, clicks: list[str], marked: list[int], sort: str | None) -> None:
        signs = {sort.removeprefix("-"): " ▼" if sort[0] == "-" else " ▲"} if sort else {}
        sides = dict.fromkeys(frame.select_dtypes(float), "right")
        self.table.param.update(
            value=frame.map(lambda value: str(_cell(value))).assign(opens=clicks),
            formatters=dict.fromkeys(frame, "plaintext") | {frame.columns[0]: JSCode(_OPEN)},
            titles={n: str(tag("button", n, signs.get(n), title="Sort by this")) for n in frame},
            text_align=sides,
            header_align=sides,
        )
        self.table.selection = marked


def explained(ctx: DrawContext, row: int, column: int) -> links.Changes:
    """The changes that have one observation explained."""
    changes = {"page": links.DATA_PAGES[ctx.entry.key.kind], "view": "map", "picked": row}
    if selection.column_kind(ctx) == "channel":
        changes |= {"view": "view", "channel": int(selection.labels(ctx)[column])}
    return changes


def _arranged(listed: np.ndarray, fields: Fields, search: str | None, sort: str | None) -> Any:
    """The flat positions that a search leaves, in order."""
    enough = np.searchsorted(np.cumsum(listed.sum(axis=1)), MOST_LISTED) + 1
    found = np.flatnonzero(listed[:enough])[:MOST_LISTED]
    for word in (search or "").lower().split():
        hits = np.zeros(found.size, bool)
        for field in fields.values():
            if field.label:
                hits |= (
                    _take(field, found, listed.shape).str.lower().str.contains(word, regex=False)
                )
            elif field.values.dtype.kind != "M":
                with suppress(ValueError):  # The word is no number.
                    wanted = float(word.replace(",", "").replace("−", "-"))
                    hits |= _take(field, found, listed.shape).round(2) == wanted
        found = found[np.asarray(hits)]
    if sort:
        values = _take(fields[sort.removeprefix("-")], found, listed.shape)
        found = found[values.sort_values(ascending=sort[0] != "-", kind="stable").index]
    return found


def _take(field: Field, positions: np.ndarray, shape: tuple[int, ...]) -> pd.Series:
    """A field's values at flat positions: words as categories, times, or else floats."""
    table = np.broadcast_to(field.values.reshape(len(field.values), -1), shape)
    values = table[np.divmod(positions, shape[1])]
    if field.label:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        words = [field.label(value) or "" for value in distinct.tolist()]
        order = pd.Index(sorted(set(words), key=str.lower), dtype=object)
        return pd.Series(pd.Categorical(words, order).take(codes))
    if values.dtype.kind == "i":
        return pd.Series(np.where(values < 0, np.nan, values))
    return pd.Series(values if values.dtype.kind == "M" else values.astype(float))


def _frame(fields: Fields, positions: np.ndarray, shape: tuple[int, ...], decimals: int = 2) -> Any:
    frame = pd.DataFrame({name: _take(field, positions, shape) for name, field in fields.items()})
    for name in frame.select_dtypes("datetime"):
        frame[name] = frame[name].dt.strftime("%Y-%m-%d %H:%M:%S").fillna("")
    return frame.astype(dict.fromkeys(frame.select_dtypes(exclude=float), object)).round(decimals)


def _rows(fields: Fields, positions: np.ndarray, shape: tuple[int, ...]) -> Iterator[Sequence[Any]]:
    yield list(fields)
    for row in _frame(fields, positions, shape, 4).to_numpy(object):
        yield [*map(_cell, row)]


def _cell(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return "" if math.isnan(value) else int(value) if value.is_integer() else value


class ListView(View):
    """The observations behind the numbers."""

    title = "List"

    def build(self) -> Any:
        self._listing = Listing()
        return self._listing.layout

    def draw(self, ctx: DrawContext) -> None:
        fields = decisions(ctx)
        fields |= {"flags": Field(ctx.verdict["flags"].values)} if ctx.has_flag_word else {}
        fields |= _variables(ctx, _MEASURED, 2)
        if "method" in ctx.observations:
            fields["method"] = Field(ctx.observations["method"].values, METHODS.get)
        if "speed" in ctx.observations:
            fields["vector O−B (m/s)"] = Field(derived(ctx.observations).vector_difference)
        self._list(ctx, f"{ctx.noun.capitalize()}s", selection.shown(ctx), fields)

    def _list(self, ctx: DrawContext, title: str, listed: Any, fields: Fields, **how: Any) -> None:
        """List those that lie where the map is zoomed to."""
        if (inside := in_view(ctx, ctx.positions)) is not None:
            listed = (listed.T & inside).T
            how["chip"] = filters.chip("where the map is zoomed", "zoom")
        self._listing.show(ctx, title, listed, fields, **how)
