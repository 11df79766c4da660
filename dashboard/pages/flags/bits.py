"""The count of each bit with its meaning, and the commonest words."""

from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.flags import word_sets
from dashboard.pages.flags.audit import findings
from dashboard.pages.flags.decoder import bit_list, decode_box
from dashboard.plots import palette
from dashboard.ui.components import Html
from dashboard.ui.controls import link
from dashboard.ui.displays import Cell, linked, note, number, percent, table, tile, tiles
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join, tag
from dashboard.ui.updates import offer_export
from qccore.flags.census import Census
from qccore.flags.origin import rejects_deleted
from qccore.flags.tables import CMC
from qccore.flags.word_sets import WordSet
from qccore.text import counted

_COMMONEST = 10
_UNITS = {"band": "view and band", "channel": "view and channel", "variable": "value"}


class BitsView(View):
    """What the words say."""

    title, ignores = "Bits", links.ISOLATING

    def build(self) -> Any:
        self._headline, self._bits, self._words, self._box = Html(), Html(), Html(), Html()
        side = column(card(self._box), card(self._words), width="36%", flex="none")
        return column(self._headline, row(card(self._bits), side))

    def draw(self, ctx: DrawContext) -> None:
        words = word_sets.current(ctx)
        census = word_sets.census(ctx, words)
        self._headline.show(_headline(ctx, words, census))
        self._bits.show(_bit_table(ctx, words, census))
        self._words.show(_commonest(ctx, words, census))
        self._box.show(decode_box(ctx, words.table, words.family))


def _headline(ctx: DrawContext, words: WordSet, census: Census) -> Markup:
    each = _UNITS.get(words.column, "wind" if words.family == "AMV" else "view")
    everything = word_sets.behind(ctx, words)
    figures = [
        tile(f"Words, one per {each}", number(census.total), changes=everything, name="words"),
        tile("Distinct words", number(len(census.words)), name="distinct"),
        tile("Missing words", number(census.missing), name="missing"),
    ]
    if applied := [finding for finding in findings(ctx) if not finding.skipped]:
        faults = sum(finding.count for finding in applied)
        figures.append(tile("Faults in the audit", number(faults), changes={"view": "audit"}))
    deleted = words.name == "stored" and rejects_deleted(ctx.observations)
    warning = (
        "CMC deletes the rejected data of this instrument, so these counts understate rejects."
    )
    return join(note(warning) if deleted else None, tiles(figures))


def _bit_table(ctx: DrawContext, words: WordSet, census: Census) -> Markup:
    flags = words.table
    twin = word_sets.available(ctx).get(_twin(words.name))
    counted_sets = [(words, census), *([(twin, word_sets.census(ctx, twin))] if twin else [])]
    rows: list[list[Any]] = []
    unset: list[list[Any]] = []
    for bit in flags.positions:
        counts = [one.having(flags, bit) for _, one in counted_sets]
        if bit not in flags.bits and not any(counts):
            continue
        cells = [
            linked(count, word_sets.behind(ctx, one, bit))
            for (one, _), count in zip(counted_sets, counts, strict=True)
        ]
        meaning = flags.meaning(bit, words.family)
        said = Cell(meaning, tag("span", meaning, cls=None if any(counts) else "flag-unset"))
        line = [bit, said, _share(counts[0], census.total), *cells]
        # CMC's table is long: the bits that are set come first, to be on the first screen.
        (unset if flags is CMC and not any(counts) else rows).append(line)
    names = [one.title.rpartition(", ")[2] for one, _ in counted_sets] if twin else ["count"]
    hint = f"In this table {flags.numbering.value}. Click a count for its observations."
    if rows and unset:
        hint += " The bits that are set come first."
    if not census.total:
        hint = "Every word of this table is missing."
    header = [flags.noun, "meaning", f"share, {names[0]}" if twin else "share", *names]
    return table(f"Count per {flags.noun}", header, rows + unset, hint=hint)


def _twin(name: str) -> str:
    """The rerun's counterpart of a stored set, and the reverse."""
    if name in ("stored", "rerun"):
        return "rerun" if name == "stored" else "stored"
    return name.removeprefix("stored_") if name.startswith("stored_") else f"stored_{name}"


def _share(count: int, total: int) -> Cell:
    share = 100 * count / total if total else 0
    width = f"max({share:.1f}%,{2 if count else 0}px)"
    bar = tag("i", style=f"width:{width};background:{palette.INK}")
    text = percent(count, total) if count else ""
    return Cell(share, tag("span", tag("span", bar), tag("span", text), cls="flag-share"))


def _commonest(ctx: DrawContext, words: WordSet, census: Census) -> Markup:
    def rows(most: int | None) -> list[tuple[int, int]]:
        return list(zip(census.words[:most].tolist(), census.counts[:most].tolist(), strict=True))

    def everything() -> list[Any]:
        lines = ((word, bit_list(words, word).striptags(), count) for word, count in rows(None))
        return [header[:3], *lines]

    header = ("word", "meaning" if words.table.is_code else "bits", "count", "share")
    lines = [
        (
            Cell(word, link(word, {"value": str(word)}, title="Decode it")),
            bit_list(words, word),
            linked(count, word_sets.behind(ctx, words, word=word)),
            Cell(100 * count / census.total, percent(count, census.total)),
        )
        for word, count in rows(_COMMONEST)
    ]
    more = len(census.words) - len(lines)
    hint = f"The CSV also has {counted(more, 'rarer word')}." if more else None
    shown = table("Commonest combinations", header, lines, hint=hint)
    offer_export("Commonest combinations", everything)
    return shown
