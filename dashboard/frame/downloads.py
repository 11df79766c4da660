"""What a CSV or a picture says of its data, and the writing of a CSV."""

import csv
import io

from dashboard.frame.context import DrawContext
from dashboard.frame.filters import FILTERS, usable
from dashboard.frame.header import is_simulated
from dashboard.ui.updates import PendingUpdates
from qccore.cycles import cycle_label
from qccore.profile.types import to_text
from qccore.text import spreadsheet_safe

_NO_FILTERS = ("colour", "axis", "picked", "list_page")
"""These change how the data look, and not which they are."""


def describe(ctx: DrawContext, picture: PendingUpdates) -> None:
    """Give a drawn picture the names of its data and filters. The view's own words stand."""
    named = {"cycle": cycle_label(ctx.cycle)} if ctx.cycle else {}
    if ctx.found:
        named["dataset"] = f"{ctx.found.key.title} ({ctx.found.key.stream})"
    named["profile"] = ctx.baseline.name
    idle = {*_NO_FILTERS, *(FILTERS.keys() - usable(ctx) if ctx.found else FILTERS)}
    for key in ctx.page.parameters:
        if key in ctx.state.values and key not in idle and ctx.takes(key):
            choices = key in FILTERS and FILTERS[key].choices
            named[key] = (choices and choices(ctx).get(ctx[key])) or to_text(ctx[key])
    picture.filters = named | picture.filters
    labels = {"simulated data": is_simulated(ctx), "what-if": ctx.is_what_if}
    picture.labels = [label for label, applies in labels.items() if applies]


def caption(picture: PendingUpdates) -> str:
    """The line under a saved picture's title."""
    return " · ".join([*picture.labels, _filters(picture)])


def csv_text(picture: PendingUpdates, name: str) -> str:
    """One of a picture's tables. Each row names the filters, so that files can be joined."""
    about = {"filters": _filters(picture)}
    # Nobody may take a simulation or a what-if for operations, in a file either.
    about |= {"source": ", ".join(picture.labels)} if picture.labels else {}
    text = io.StringIO()
    writer = csv.writer(text)
    for number, cells in enumerate(picture.exports[name]()):
        row = (*cells, *(about.values() if number else about))
        writer.writerow("" if cell != cell else spreadsheet_safe(cell) for cell in row)
    return "\ufeff" + text.getvalue()


def _filters(picture: PendingUpdates) -> str:
    return "; ".join(f"{key}: {value}" for key, value in picture.filters.items())
