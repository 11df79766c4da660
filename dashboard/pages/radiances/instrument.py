"""The instrument's own flags by band, detector and scan position, each with its switch."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, View
from dashboard.pages.common import selection
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Heat
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, linked, number, percent, table
from dashboard.ui.layout import card, column
from dashboard.ui.markup import tag
from qccore.flags.tables import TABLES
from qccore.profile.setting import satellite_key
from qccore.radiances.instrument_flags import (
    FLAG_TABLES,
    SWITCHES,
    Fault,
    FlagCounts,
    SwitchEffect,
    channel_bands,
    count_flags,
    switch_effects,
)

Counts = dict[str, FlagCounts]
_GROUPINGS = (None, "band", "detector", "scan_position")
_MOST_POSITIONS = 1000


def switch_note(ctx: DrawContext, key: str) -> str | None:
    """What a flag's switch alone does, by a key that may be one satellite's."""
    if ".flags." not in key:
        return None
    table_name, bit = key.split(".")[-2:]
    note = _effects(ctx)[Fault(table_name, int(bit))].note
    return f"{note[0].upper()}{note[1:]}."


@once
def _effects(ctx: DrawContext) -> dict[Fault, SwitchEffect]:
    def find() -> dict[Fault, SwitchEffect]:
        return {one.fault: one for one in switch_effects(ctx.observations, ctx.profile)}

    switches = ctx.profile.given("infrared.flags.", "infrared.satellites.")
    return ctx.cached("switch effects", switches, find, keep=4)


class InstrumentView(View):
    """Where in the instrument its faults lie."""

    title, ignores = "Instrument flags", (*links.ISOLATING, "channel")

    def build(self) -> Any:
        self._table, self._scan = Html(), Chart()
        return column(card(self._table), self._scan.layout)

    def draw(self, ctx: DrawContext) -> None:
        selection.in_range(ctx)
        if not any(f"flags_{name}" in ctx.observations for name in FLAG_TABLES):
            raise Empty("These data have no instrument flags. CrIS's BUFR files have them.")
        key = filters.active(ctx), ctx["channels"]
        counts = ctx.cached("instrument flags", key, lambda: _count(ctx), keep=4)
        raised = [
            Fault(name, bit)
            for name, found in counts[None].items()
            for bit, count in zip(found.bits, found.counts.sum(axis=1), strict=True)
            if count and not (TABLES[name].is_code and bit == 0)
        ]
        raised.sort(key=lambda f: (f not in SWITCHES, -_of(counts[None], f)[0].sum()))
        self._table.show(_table(ctx, counts, raised))
        self._show_scan(counts["scan_position"], [fault for fault in raised if fault in SWITCHES])

    def _show_scan(self, counts: Counts, faults: list[Fault]) -> None:
        title = "Faults by scan position"
        positions = _groups(counts)
        usable = positions <= _MOST_POSITIONS
        if not (faults and usable.any()):
            why = "The data have no scan positions." if faults else "No view has a fault."
            self._scan.show_nothing(title, why)
            return
        positions = positions[usable]
        shares = np.full((len(faults), np.ptp(positions) + 1), np.nan)
        for line, fault in zip(shares, reversed(faults), strict=True):
            own, words = (values[usable] for values in _of(counts, fault))
            line[positions - positions[0]] = np.where(own, 100 * own / words.clip(1), np.nan)
        highest = float(np.fmax.reduce(shares, axis=None, initial=0.1))
        extent = positions[0] - 0.5, positions[-1] + 0.5, 0, len(faults)
        self._scan.resize(f"{80 + 18 * len(faults)}px")
        self._scan.show(
            title,
            [Heat(shares, extent, Scale(0, highest, "% of the position's words; blank is none"))],
            "Scan position (field of regard)",
            "",
            y_ticks={n + 0.5: _meaning(fault) for n, fault in enumerate(reversed(faults))},
            subject=tuple(faults),
            table=lambda: {
                "fault": [[f"{f.table} {f.bit}: {_meaning(f)}"] for f in faults],
                "scan position": positions,
                "words with it": [_of(counts, f)[0][usable] for f in faults],
                "words": [_of(counts, f)[1][usable] for f in faults],
                "share (%)": np.nan_to_num(shares[::-1, positions - positions[0]]),
            },
        )


def _count(ctx: DrawContext) -> dict[str | None, Counts]:
    """The filtered views' flags in each grouping, for the bands that have a channel on show."""
    observations, views = ctx.observations, selection.rows(ctx)
    names = [*(f"flags_{name}" for name in FLAG_TABLES), "detector", "scan_position"]
    part = observations[[name for name in names if name in observations]]
    part = part if views is None else part.isel(fov=views)
    if "band" in part.dims and (bands := _bands(ctx)).size:
        part = part.isel(band=bands)
    return {by: count_flags(part, by) for by in _GROUPINGS}


def _bands(ctx: DrawContext) -> np.ndarray:
    if ctx["channels"] is None:
        return np.arange(ctx.observations.sizes.get("band", 0))
    bands = np.unique(channel_bands(ctx.observations)[selection.in_range(ctx)])
    return bands[bands >= 0]


def _groups(counts: Counts) -> np.ndarray:
    """The bands, detectors or scan positions, which are the same for every table."""
    return next((found.groups for found in counts.values()), np.empty(0, int))


def _of(counts: Counts, fault: Fault) -> tuple[np.ndarray, np.ndarray]:
    """For each group, the words with a flag, and all its words."""
    if fault.table not in counts:
        return np.empty(0, int), np.empty(0, int)
    found = counts[fault.table]
    return found.counts[found.bits.index(fault.bit)], found.words


def _meaning(fault: Fault) -> str:
    return TABLES[fault.table].meaning(fault.bit)


def _table(ctx: DrawContext, counts: dict[str | None, Counts], raised: list[Fault]) -> Markup:
    bands, detectors = (_groups(counts[by]) for by in ("band", "detector"))
    numbers = _bands(ctx) + 1
    header = ["flag", "rejects", "words"]
    header += [f"band {numbers[n] if numbers.size else n + 1}" for n in bands]
    header += [f"det. {detector}" for detector in detectors]
    rows: list[list[Any]] = []
    parts = [_of(counts[by], f) for by in ("band", "detector") for f in raised if f in SWITCHES]
    highest = max(((own / words.clip(1)).max(initial=0) for own, words in parts), default=0)
    for fault in raised:
        flags, total = TABLES[fault.table], int(_of(counts[None], fault)[0].sum())
        where = f"{fault.table} {flags.noun} {fault.bit}"
        name = [_meaning(fault), " ", tag("span", where, cls="hint")]
        rows.append(
            [
                Cell(f"{where}: {_meaning(fault)}", name),
                _switch(ctx, fault),
                linked(total, links.flagged(fault.table, fault.bit)),
                *_shaded(*_of(counts["band"], fault), highest * (fault in SWITCHES)),
                *_shaded(*_of(counts["detector"], fault), highest * (fault in SWITCHES)),
            ]
        )
    missing = [
        f"{int(found.missing.sum()):,} of {name}"
        for name, found in counts[None].items()
        if found.missing.any()
    ]
    hint = (
        "The flags that occur. 033076 and 033077 have a word for each view and band, the others "
        "one a view. A fault's shade grows with its share of the words."
    )
    hint += f" Missing words: {', '.join(missing)}." if missing else ""
    title = "Flags by band and detector"
    return tag("div", table(title, header, rows, hint=hint), cls="flag-grid")


def _switch(ctx: DrawContext, fault: Fault) -> Cell:
    if fault not in SWITCHES:
        return Cell("never", tag("span", "never", cls="hint"))
    if SWITCHES[fault] not in ctx.chain.settings:
        return Cell("", tag("span", "–", title="No step of this profile reads it"))
    effect, key = _effects(ctx)[fault], SWITCHES[fault].key
    own = satellite_key(key, ctx.entry.key.satellite)
    if ctx["scope"] is not None or ctx.profile.given(own):
        key = own
    box = controls.checkbox("", key, effect.on, aria_label=f"Reject on {_meaning(fault)}")
    return Cell("yes" if effect.on else "no", tag("span", box, title=effect.note))


def _shaded(counts: np.ndarray, words: np.ndarray, highest: float) -> list[Cell]:
    """Counts, shaded by their share of the words up to `highest`; with 0, not at all."""
    strengths = np.sqrt(counts / words.clip(1) / (highest or np.inf))
    cells = []
    for count, whole, strength in zip(counts.tolist(), words.tolist(), strengths, strict=True):
        looks = {"style": f"--strength:{strength:.2f}", "cls": "shade"}
        share = f"{percent(count, whole)} of {whole:,}"
        cells.append(
            Cell(count, tag("span", number(count) if count else "·", title=share, **looks))
        )
    return cells
