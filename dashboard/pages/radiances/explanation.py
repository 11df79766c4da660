"""One view in words and numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.radiances import measures, spectrum
from dashboard.plots.projection import place
from dashboard.ui.displays import Cell, number, table, tile, tiles
from dashboard.ui.markup import join, tag
from qccore.engine.describing import FAILED, NOT_EVALUATED, PASSED
from qccore.engine.describing import NOT_APPLICABLE as NOT_APPLIED
from qccore.flags.tables import TABLES
from qccore.radiances.instrument_flags import words_of
from qccore.radiances.profiles import CLEAR, UNKNOWN
from qccore.radiances.quantities import SURFACE_NAMES

_SIGNS = {PASSED: ("✓", "good"), FAILED: ("✕", "error"), NOT_EVALUATED: ("?", "warning")}


def summary(ctx: DrawContext, view: Any, index: int) -> Markup:
    """Where and how the view was seen, how much of it is kept, and its cloud."""
    block = measures.inputs(ctx)
    lat, lon, zenith, sun, position, detector = (
        float(block.views(name)[index])
        for name in ("lat", "lon", "zenith", "solar_zenith", "scan_position", "detector")
    )
    time = ctx.observations["time"].values[index] if "time" in ctx.observations else None
    setting = [
        None if time is None or np.isnat(time) else f"{str(time)[11:19]} UTC",
        SURFACE_NAMES.get(int(block.surface[index])),
        None if np.isnan(sun) else "day" if sun < 90 else "night",
    ]
    received = sum(map(bool, view.reasons))
    return tiles(
        tile(
            ", ".join(filter(None, setting)) or "Position",
            place(lat, lon) if np.isfinite(lat + lon) else "–",
        ),
        _geometry(zenith, position, detector),
        tile("Channels kept", number(view.reasons.count("kept")), f"of {received:,}", name="kept"),
        _cloud(view.facts) if "cloud_level" in view.facts else None,
    )


def _geometry(zenith: float, position: float, detector: float) -> Markup | None:
    named = (("scan position", position), ("detector", detector))
    where = ", ".join(f"{name} {value:.0f}" for name, value in named if value >= 0).capitalize()
    if np.isfinite(zenith):
        return tile(where or "Zenith angle", f"{number(abs(zenith), 1)}°", "from the zenith")
    return tile("Scan position", f"{position:.0f}") if position >= 0 else None


def _cloud(facts: dict[str, float]) -> Markup:
    if facts["cloud_level"] in (CLEAR, UNKNOWN):
        said = "clear" if facts["cloud_level"] == CLEAR else "not evaluated"
        return tile("Cloud top", said, name="cloud")
    amount = f"hPa, amount {facts['cloud_fraction']:.2f}"
    return tile("Cloud top", number(facts["cloud_pressure"], 0), amount, name="cloud")


def steps(ctx: DrawContext, view: Any, at: int) -> Markup:
    """Each step for the channel in column `at`, with its value, limit and outcome."""
    unweighted = view.steps and np.isnan(view.steps[0].weight[at])
    lay_out = _outcomes if unweighted else _weights if view.steps else _comparisons
    header, *rows = lay_out(view, at)
    reason = view.reasons[at]
    if reason in ("", "kept"):
        verdict = "Kept." if reason else "Not observed in this view."
    else:
        verdict = f"Rejected, “{reason}”: {ctx.chain.check(reason).meaning}."
    name = tag("b", f"Channel {spectrum.of(ctx).name(at)}.")
    caveat = " The channel has no σ, and so no weight." if unweighted else None
    key = tag("p", "✓ passed or does not apply, ✕ failed, ? not evaluated.", caveat, cls="hint")
    shown = table("Step by step", header, rows, hint=join(name, " ", verdict))
    return tag("div", shown, key, cls="view-steps")


def _weights(view: Any, at: int) -> Iterator[list[Any]]:
    """The infrared steps, the header first."""
    yield ["step", "weight (K⁻²)", "bound (K)", "compared"]
    compared = {
        one.check: _compared(one.quantity, one.value[at], one.limit[at])
        for one in view.comparisons
        if np.isfinite(one.value[at] + one.limit[at])
    }
    for step in view.steps:
        outcome = _outcome(step.name, "" if step.outcome is None else step.outcome[at])
        yield [outcome, *_cells(at, step.weight, step.bound), compared.get(step.name, "")]


def _outcomes(view: Any, at: int) -> Iterator[list[Any]]:
    """The infrared checks of a channel that has no weight to follow."""
    yield ["check", "outcome"]
    for step in view.steps:
        if step.outcome is not None:
            outcome = str(step.outcome[at])
            said = f"{PASSED}, or {NOT_APPLIED}" if outcome == PASSED else outcome
            yield [_outcome(step.name, outcome), said]


def _comparisons(view: Any, at: int) -> Iterator[list[Any]]:
    """The microwave checks that apply."""
    yield ["check", "quantity", "value", "limit"]
    for one in view.comparisons:
        if (outcome := one.outcome[at]) != NOT_APPLIED:
            yield [_outcome(one.check, outcome), one.quantity, *_cells(at, one.value, one.limit)]


def _cells(at: int, *arrays: np.ndarray) -> list[Cell]:
    return [Cell(float(values[at]), _short(values[at])) for values in arrays]


def flags(ctx: DrawContext, index: int) -> Markup | None:
    """The instrument flags that the view has."""
    found = []
    for name, words in words_of(ctx.observations, slice(index, index + 1)).tables.items():
        flag_table = TABLES[name]
        for bit in flag_table.bits:
            bands = np.flatnonzero(flag_table.is_set(words[0], bit)) + 1
            if bands.size and not (flag_table.is_code and bit == 0):
                some = bands.size < words.shape[1] - 1
                where = f" (band {', '.join(map(str, bands))})" if some else ""
                found.append(flag_table.meaning(bit) + where)
    return tag("p", f"Instrument flags: {'; '.join(found)}.", cls="hint") if found else None


def _compared(quantity: str, value: float, limit: float) -> Cell:
    parts = f"{quantity} {_short(value)},", f"limit {_short(limit)}"
    return Cell(" ".join(parts), Markup(" ").join(tag("span", part) for part in parts))


def _outcome(name: str, outcome: str) -> Cell:
    sign, style = _SIGNS.get(outcome, ("", None))
    shown = tag("span", tag("i", sign), name, cls=style, title=str(outcome))
    return Cell(f"{name}: {outcome}" if outcome else name, shown)


def _short(value: float) -> str:
    return f"{value:.4g}".replace("-", "−") if np.isfinite(value) else "–"
