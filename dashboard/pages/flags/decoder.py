"""The box that decodes a typed value, and each table in full."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common.listing import Field, Listing, place
from dashboard.pages.common.selection import NARROWING
from dashboard.pages.flags import word_sets
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import heading, note, table
from dashboard.ui.layout import card, row
from dashboard.ui.markup import join, tag
from qccore.errors import InputError
from qccore.flags.decoder import FlagTable
from qccore.flags.explain import explain, parse_word, remarks
from qccore.flags.tables import CMC, FAMILIES, REJECTING_BITS, TABLES
from qccore.flags.word_sets import WordSet, column_names
from qccore.profile import Choice, Text

PARAMETERS = {
    "value": Parameter(Text(80)),
    "table": Parameter(Choice(tuple(TABLES))),
    "family": Parameter(Choice(tuple(code.lower() for code in FAMILIES))),
}


class DecodeView(View):
    """Any value under any table. It needs no data."""

    title, ignores = "Decode", NARROWING

    def build(self) -> Any:
        self._box, self._table = Html(), Html()
        return row(card(self._box), card(self._table))

    def draw(self, ctx: DrawContext) -> None:
        has_words = ctx.found and ctx.found.count != 0 and word_sets.available(ctx)
        shown = word_sets.current(ctx) if has_words else None
        flags = TABLES[ctx["table"]] if ctx["table"] else shown.table if shown else CMC
        family = (ctx["family"] or "").upper() or (shown.family if shown else None)
        titles = {name: one.title for name, one in TABLES.items()}
        families: dict[Any, str] = {} if family else {None: "any"}
        families |= {code.lower(): name for code, name in FAMILIES.items()}
        choices = [controls.select("Table", "table", titles, flags.name)]
        if flags is CMC:
            choices.append(controls.select("Family", "family", families, family and family.lower()))
        self._box.show(decode_box(ctx, flags, family, controls.controls(choices)))
        rows = [(bit, str(flags.mask(bit)), flags.meaning(bit, family)) for bit in flags.bits]
        hint = f"In this table {flags.numbering.value}."
        self._table.show(table(flags.title, (flags.noun, "value", "meaning"), rows, hint=hint))


def decode_box(
    ctx: DrawContext, flags: FlagTable, family: str | None, choices: Any = None
) -> Markup:
    """A box to type a value in, and what that value says."""
    example = "2560, 0xA00 or 0b101"
    box = controls.text_box("Value", "value", ctx["value"], 20, placeholder=example)
    if ctx["value"] is None:
        answer = tag("p", f"Type a value of the table “{flags.title}”.", cls="hint")
    else:
        answer = _answer(ctx, flags, family)
    return join(heading("Decode a value", box), choices, tag("div", answer, data_decoded=True))


def list_words(
    ctx: DrawContext, into: Listing, title: str, words: WordSet, listed: np.ndarray
) -> None:
    """List some of a set's words, each beside its bits. A click on one decodes it."""
    table = words.words.reshape(len(listed), -1)
    names = column_names(ctx.observations, words.column, table.shape[1])
    fields = place(ctx, words.column, names) | {"word": Field(table)}
    said = Field(table, lambda word: bit_list(words, word).striptags())
    fields["meaning" if words.table.is_code else "bits"] = said
    into.show(ctx, title, listed, fields, opens=lambda *at: _decoding(words, int(table[at])))


def bit_list(words: WordSet, word: int) -> Markup:
    """A word's bits, each with its meaning on hover; a code's meaning."""
    flags = words.table.decode(word, words.family)
    if words.table.is_code:
        return join(flag.meaning for flag in flags)
    bits = [tag("abbr", flag.bit, title=flag.meaning) for flag in flags]
    return Markup(", ").join(bits) or Markup("none")


def _decoding(words: WordSet, word: int) -> dict[str, Any]:
    return {"view": "decode", "table": words.table.name, "family": words.family, "value": str(word)}


def _answer(ctx: DrawContext, flags: FlagTable, family: str | None) -> Markup:
    rejecting = REJECTING_BITS if family == "AMV" else ctx.profile["radiance.rejecting_bits"]
    try:
        explanation = explain(flags, parse_word(ctx["value"]), family, rejecting)
    except InputError as error:
        return note(str(error), level="error")
    lines = [
        tag("li", tag("b", f"Bit {flag['bit']}"), f" ({flag['value']}): {flag['meaning']}")
        for flag in explanation["bits"]
    ]
    said = " ".join(remarks(explanation))
    return join(
        tag("ul", lines) if lines else None,
        note(said, level="warning" if explanation["faults"] else "info") if said else None,
    )
