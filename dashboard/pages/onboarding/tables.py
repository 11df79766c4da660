"""A study's tables, for the page and for its report."""

import re
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.onboarding.wording import no_pairs, period, periods, sides
from dashboard.ui.controls import link
from dashboard.ui.displays import Cell, heading, table
from dashboard.ui.markup import join, tag
from dashboard.ui.updates import name_filter
from qccore.cycles import cycle_label
from qccore.loading.inventory import Inventory, describe
from qccore.onboarding.pooling import Study
from qccore.onboarding.radiance_study import RadianceStudy, outliers
from qccore.onboarding.signs import CLEAR, FOUND, worst
from qccore.onboarding.study_setup import StudySetup, winds_of
from qccore.onboarding.wind_signs import INDICATORS
from qccore.onboarding.wind_study import WindStudy
from qccore.winds.columns import BACKGROUND_KINDS, COLUMNS
from qccore.winds.statistics import WindStatistics

_FIT = ("speed bias (m/s)", "RMSVD (m/s)", "NRMSVD")
_NO_MEAN = re.compile(r"satellite|producer|method|direction|.*_(kind|type)|.*flags.*")
"""Codes, flag words and compass directions, whose arithmetic mean says nothing."""
_SYMBOLS = {"good": "✓", "unknown": "?", "caution": "▲", "fault": "✕"}


def level_mark(level: str, text: str = "") -> Markup:
    """A finding's level as a symbol and a colour."""
    content = f"{_SYMBOLS[level]} {text}".strip()
    return tag("span", content, cls=f"onboarding-mark is-{level}", title=level)


def signs(study: Study, setup: StudySetup) -> Markup:
    """Each sign of wrong decoding with its evidence, and the winds' quality indicators."""
    levels, both = {FOUND: "fault", CLEAR: "good"}, sides(study, setup)
    rows: list[Any] = [
        (name, Cell(state, level_mark(levels.get(state, "unknown"), state)), evidence)
        for name, state, evidence, _ in worst(study.signs)
    ]
    found = table(
        "Signs of wrong decoding", ("sign", "outcome", "evidence"), rows, hint=_pooled(study)
    )
    if isinstance(study, RadianceStudy):
        return found
    rows, received = [], [side.received for *_, side in both]
    for name in INDICATORS:
        shares = (100 * np.sum(own.qualities.get(name, 0)) / own.number for own in received)
        rows.append((name, COLUMNS[name].meaning, *shares))
    header = ["indicator", "meaning", *(f"{name} (%)" for name, *_ in both)]
    hint = f"The share of the winds that have each. {periods(study, setup)}"
    return join(found, table("Quality indicators", header, rows, hint=hint))


def fields(ctx: DrawContext, setup: StudySetup) -> Markup:
    """The newcomer's variables in the cycle on show."""

    def inventory() -> Inventory | None:
        own = ctx.observations
        if setup.kind == "amv":
            own = own.isel(obs=np.flatnonzero(winds_of(own, setup.newcomer)))
        return describe(own) if own.sizes.get("obs", 1) else None

    cycle, rows = cycle_label(ctx.entry.key.cycle), []
    if not (found := ctx.cached("onboarding fields", setup.newcomer, inventory, keep=16)):
        return heading("Fields", hint=f"It has no data at {cycle}.")
    for field in found.fields:
        ends = (e if e is None or e % 1 else int(e) for e in (field.minimum, field.maximum))
        name = field.name + " (sampled)" * field.sampled
        mean = None if _NO_MEAN.fullmatch(field.name) else field.mean
        rows.append((name, field.unit, *ends, mean, 100 * field.missing))
    times = [time[:16].replace("T", " ") for time in (found.first_time, found.last_time) if time]
    span = f", observed {' to '.join(dict.fromkeys(times))} UTC" if times else ""
    header = ("field", "unit", "least", "greatest", "mean", "missing (%)")
    name_filter("table of fields", f"{cycle} alone")
    return table("Fields", header, rows, hint=f"The cycle of {cycle} alone{span}.")


def side_by_side(study: Study, setup: StudySetup) -> Markup:
    """The NWP SAF's statistics of both satellites, or their O−B over all channels."""
    rows, header = [], ["satellite", "winds", "count", *_FIT, "against"]
    if isinstance(study, WindStudy):
        for part, winds in (("received", "received"), ("passing", f"pass {setup.first_checks}")):
            for name, _, side in sides(study, setup):
                found = getattr(side, part)
                against = "no background" if found.kind is None else BACKGROUND_KINDS[found.kind]
                rows.append([name, winds, found.number, *_fit(found.statistics), against])
    else:
        header[1:] = "channels", "received", "kept if active", "mean O−B (K)", "spread (K)"
        for name, _, side in sides(study, setup):
            departure, counts = side.departures().pooled(), side.channels
            totals = len(counts), int(counts["received"].sum()), int(counts["kept"].sum())
            rows.append([name, *totals, departure.mean.item(), departure.std.item()])
    return table("Side by side", header, rows, hint=periods(study, setup))


def channels(study: RadianceStudy, setup: StudySetup, most: int = 200) -> Markup:
    """Every channel's statistics, those that stand out first."""
    assert study.newcomer is not None
    numbers, remarks = study.newcomer.channels.index, {}
    opening = {"page": "radiances", "view": "channel"}
    columns: dict[str, Any] = {
        "channel": [Cell(n, link(n, opening | {"channel": n})) for n in numbers.tolist()]
    }
    if study.reference:
        found = outliers(study.newcomer, study.reference)
        remarks = dict.fromkeys(found.biased.tolist(), "bias")
        remarks |= {n: "bias, spread" if n in remarks else "spread" for n in found.noisy.tolist()}
        columns["stands out in"] = [remarks.get(n, "") for n in numbers]
    for name, _, side in sides(study, setup):
        counts = side.channels.reindex(numbers, fill_value=0)
        columns |= {f"{name} {what}": counts[what].astype(int) for what in ("received", "kept")}
        departure = side.departures(numbers)
        columns |= {f"{name} mean O−B (K)": departure.mean, f"{name} spread (K)": departure.std}
    rows = sorted(zip(*columns.values(), strict=True), key=lambda row: row[0].value not in remarks)
    hint = f"O−B is that of the kept radiances. {periods(study, setup)}"
    return table("Channels", list(columns), rows, hint=hint, most=most)


def collocations(study: WindStudy, setup: StudySetup) -> Markup:
    """The differences of the pairs."""
    title, rows = "Collocated winds", []
    if not (study.all_pairs and study.passing_pairs and study.newcomer and study.reference):
        return heading(title, hint=no_pairs(study, setup))
    for name, found in (
        ("all", study.all_pairs),
        (f"both pass {setup.first_checks}", study.passing_pairs),
    ):
        whole = found.by_layer.pooled()
        rows.append([name, int(whole.count[0]), *_fit(whole), whole.background_speed[0]])
    hint = f"{' minus '.join(setup.names)}, within {setup.limits}."
    if len(study.cycles) > 1:
        shared = period(sorted({*study.newcomer.cycles} & {*study.reference.cycles}))
        name_filter("pairs", shared)
        hint += f" Of the cycles that have both: {shared}."
    return table(title, ("pairs", "count", *_FIT, "reference's speed (m/s)"), rows, hint=hint)


def activation(study: Study, setup: StudySetup) -> Markup:
    """What the chain does with each satellite if it is active, under whose winds that changes."""
    both, rows = sides(study, setup), []
    header = ["reason", *(text for name, *_ in both for text in (name, f"{name} (%)"))]
    totals = [sum(side.reasons.values()) or 1 for *_, side in both]
    for reason in both[0][2].reasons:
        counts = [side.reasons.get(reason, 0) for *_, side in both]
        if any(counts) or reason == "kept":
            shares = zip(counts, totals, strict=True)
            name = Cell(reason, setup.chain.title(reason))
            rows.append([name, *(cell for n, total in shares for cell in (n, 100 * n / total))])
    kept = isinstance(study, WindStudy) and _kept_winds(study, setup)
    return join(
        kept,
        table(
            "By reason" + ", if active" * setup.has_status, header, rows, hint=periods(study, setup)
        ),
    )


def _kept_winds(study: WindStudy, setup: StudySetup) -> Markup:
    effect, other = study.activation, setup.reference
    assert effect is not None
    changed = [
        (setup.name(satellite), found)
        for satellite, found in effect.by_satellite.items()
        if satellite == setup.newcomer or found.gained.number or found.lost.number
    ]
    changed.sort(key=lambda item: -item[1].gained.number - item[1].lost.number)
    alike = len(effect.backgrounds) == 1
    rows = [
        [name, *(part.number for part in found), *(p.rms if alike else None for p in found[2:])]
        for name, found in (*changed, ("all satellites", effect.whole))
    ]
    header = ("satellite", "without", "with", "gained", "lost", "RMSVD gained", "RMSVD lost")
    hint = f"Without {setup.names[0]}, and with it"
    if other is not None and setup.status(other) != setup.status(other, True):
        hint += f" while {setup.names[1]} is {setup.status(other)}"
    if alike:
        hint += f". RMSVD in m/s, against {min(effect.backgrounds)}."
    else:
        hint += ". They have no one background to give an RMSVD."
    return table("Kept winds", header, rows, hint=f"{hint} {_pooled(study)}")


def _pooled(study: Study) -> str:
    """For a table that is of the newcomer's cycles only."""
    own = study.newcomer
    return f"Of the newcomer's {period(own.cycles)}." if own and len(study.cycles) > 1 else ""


def _fit(found: WindStatistics | None) -> list[Any]:
    return [found.speed_bias[0], found.rmsvd[0], found.nrmsvd[0]] if found else [np.nan] * 3
