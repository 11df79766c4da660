"""The winds as text: CMC's statistics, and the winds themselves."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.frame.page import View
from dashboard.pages.winds import selection
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, heading, table
from dashboard.ui.layout import card
from dashboard.ui.markup import tag
from dashboard.ui.updates import offer_export
from qccore.summary import summarize
from qccore.winds.columns import COLUMNS, derived

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_SHOWN = 100
_EXPORTED = 100_000
_LISTED = (
    "lat",
    "lon",
    "pressure",
    "speed",
    "direction",
    "method",
    "wavelength",
    "zenith",
    "qi1",
    "qi2",
    "rff",
)


class _TextView(View):
    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._body = Html()
        self.layout = card(self._body)


class ReportView(_TextView):
    """What `satqc check` prints."""

    title = "Report"

    def draw(self, ctx: DrawContext) -> None:
        hint = "As satqc check prints them, in CMC's layout: for all winds, whatever the filters."
        save = controls.button("Text", "save", "tool")
        blocks = [tag("pre", block) for block in _report(ctx).split("\n\n")]
        body = blocks[0], tag("div", blocks[1:], cls="blocks")
        self._body.show(heading("Statistics", save, hint=hint), body)

    def on_save(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the text."""
        self.tab.download(f"satqc-{ctx.cycle}-winds.txt", _report(ctx))


def _report(ctx: DrawContext) -> str:
    changes = [f"What-if: {change}" for change in ctx.profile.changes(ctx.baseline)]
    return "\n".join([*changes, str(summarize(ctx.observations, ctx.verdict))]) + "\n"


class ListView(_TextView):
    """The winds behind the numbers."""

    title = "List"

    def draw(self, ctx: DrawContext) -> None:
        shown = selection.shown(ctx)
        indices = (
            np.arange(ctx.observations.sizes["obs"]) if shown is None else np.flatnonzero(shown)
        )
        header, *rows = _rows(ctx, indices[:_SHOWN])
        linked = [
            [
                Cell(first, controls.link(f"{first:,}", {"view": "map", "picked": first - 1})),
                *map(_brief, rest),
            ]
            for first, *rest in rows
        ]
        hint = f"{len(rows):,} of the {indices.size:,} winds that the filters show."
        if indices.size > _EXPORTED:
            hint += f" The CSV has the first {_EXPORTED:,}; satqc check --out writes them all."
        self._body.show(tag("div", table("Winds", header, linked, hint=hint), cls="nowrap"))
        offer_export("Winds", lambda: _rows(ctx, indices[:_EXPORTED]))


def _brief(value: Any) -> Any:
    """A number with no more decimals than it has, and two at most."""
    if not isinstance(value, np.floating) or not np.isfinite(value):
        return value
    return Cell(value, f"{round(float(value), 2):g}")


def _rows(ctx: DrawContext, indices: np.ndarray) -> Iterator[Sequence[Any]]:
    columns, names = derived(ctx.observations), satellite_names(ctx)
    listed = [name for name in _LISTED if columns.has(name)]
    units = [f"{name} ({COLUMNS[name].unit})" if COLUMNS[name].unit else name for name in listed]
    yield ["row", "reason", "flags", "satellite", "time", *units, "vector O-P (m/s)"]
    numbers = [columns.column(name)[indices] for name in listed]
    numbers.append(columns.vector_difference[indices])
    yield from zip(
        (indices + 1).tolist(),
        np.array(ctx.chain.reasons)[ctx.verdict["reason"].values[indices]].tolist(),
        ctx.verdict["flags"].values[indices].astype(str).tolist(),
        [names.get(id_) for id_ in columns.codes("satellite")[indices].tolist()],
        np.char.replace(
            columns.time()[indices].astype("datetime64[s]").astype(str), "NaT", ""
        ).tolist()
        if indices.size
        else [],
        *(
            values if values.dtype.kind == "f" else np.where(values < 0, None, values)
            for values in numbers
        ),
        strict=True,
    )
