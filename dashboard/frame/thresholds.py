"""The side bar: the thresholds beside a page, made from the steps of the dataset's chain."""

from collections.abc import Iterator, Sequence
from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext, once
from dashboard.frame.setting_control import Control, setting_control
from dashboard.plots import palette
from dashboard.ui import controls
from dashboard.ui.displays import difference, number, swatch
from dashboard.ui.markup import tag
from qccore.engine import describing
from qccore.engine.steps import Action, Step
from qccore.profile import FilePath, Number, Origin
from qccore.profile.setting import satellite_key
from qccore.text import counted

_LEADING = 4
"""So many steps stand above the stages, where a chain is too long for one screen."""
_MOST_ENTRIES = 6
_SHARED = "The counts are this satellite's, but a filter's numbers hold for all that it selects."


def panel(ctx: DrawContext) -> Markup:
    """The sliders of the steps that reject the most, then every step, stage by stage."""
    counts, unavailable = _counts(ctx), _unavailable(ctx)
    steps = [s for s in ctx.chain.steps if any(counts.get(s.name, ())) or s.applies(ctx.inputs)]
    own = {step: _found(ctx, step) for step in steps}
    groups, listed = [], set[str]()
    if len(steps) > _LEADING + 1 and not ctx["find"]:
        tuned = {step: [c for c in own[step] or () if _leads(ctx, c)] for step in steps}
        ranked = [s for s in steps if tuned[s] and s.name in counts and s.name not in unavailable]
        ranked.sort(key=lambda step: (step.action is Action.MONITOR, -counts[step.name][1]))
        if rows := [_step(ctx, step, tuned[step], listed) for step in ranked[:_LEADING]]:
            rejecting = any(counts[step.name][1] for step in ranked)
            said = "Sliders that reject the most" if rejecting else "Main sliders"
            title = tag("summary", tag("b", said))
            groups.append(tag("details", title, rows, cls="stage", open=True, id="leading"))
    for stage in ctx.chain.stages:
        within = {s: found for s in steps if s.stage == stage and (found := own[s]) is not None}
        if rows := [_step(ctx, step, found, listed) for step, found in within.items()]:
            total = _count([counts[step.name] for step in within if step.name in counts])
            title = tag(
                "summary", swatch(palette.stage_colour(ctx.chain, stage)), tag("b", stage), total
            )
            key = f"{stage} {ctx['find']}"  # A search opens what the user has folded.
            groups.append(tag("details", title, rows, cls="stage", open=True, id=key))
    scopes: dict[Any, str] = {None: "all satellites", **ctx.satellites}
    marks = " ".join(f"{origin.mark} {origin.value}." for origin in Origin if origin.mark)
    return tag(
        "aside",
        tag(
            "div",
            controls.select("Thresholds for", "scope", scopes, ctx["scope"]),
            controls.search_box("find", ctx["find"], "Find a step or a setting"),
            cls="scope",
        ),
        tag("p", _SHARED, cls="hint why")
        if ctx["scope"] and any(s.excerpt for s in steps)
        else None,
        groups or tag("p", "No step or setting has these words."),
        tag("p", "The tick on a slider is the baseline. Defaults: ", marks, cls="hint"),
        cls="thresholds",
        aria_label="Thresholds",
        id=f"thresholds-{ctx.chain.name}",
    )


def _leads(ctx: DrawContext, control: Control) -> bool:
    return control.setting.often_tuned and not ctx.baseline.idle(control.setting)


@once
def _counts(ctx: DrawContext) -> dict[str, tuple[int, int]]:
    """What each check rejects: under the what-if, and under the baseline."""
    now, before = (ctx.column_counts(b, ctx["scope"]).sum(axis=0).tolist() for b in (False, True))
    return dict(zip(ctx.chain.reasons, zip(now, before, strict=True), strict=True))


@once
def _unavailable(ctx: DrawContext) -> dict[str, str]:
    return describing.unavailable(ctx.inputs)


def _found(ctx: DrawContext, step: Step) -> list[Control] | None:
    """The controls that the search leaves of a step; None if it leaves the step out."""

    def matches(*texts: str) -> bool:
        return all(word in " ".join(texts).lower() for word in (ctx["find"] or "").lower().split())

    own = list(_controls(ctx, step))
    if step.excerpt and not ctx["find"]:  # Its lists and tables are a click away.
        single = {one.key for one in step.settings if isinstance(one.type, Number)}
        entries = [c for c in own if c.key not in single and c.setting.often_tuned]
        return [c for c in own if c.key in single] + entries * (len(entries) <= _MOST_ENTRIES)
    if matches(step.title, step.name, step.excerpt.text if step.excerpt else ""):
        return own
    return [
        c for c in own if matches(step.title, c.key, c.setting.label, c.setting.meaning)
    ] or None


def _step(ctx: DrawContext, step: Step, own: list[Control], listed: set[str]) -> Markup:
    """A step's count, and those of its controls that are not yet `listed`."""
    why_not, counts = _unavailable(ctx).get(step.name), _counts(ctx).get(step.name)
    said = f"{'Rejects' if counts else 'Acts'} where {step.meaning}."
    hint = tag("p", why_not or said, cls="hint why" if why_not else "hint")
    hint = hint if why_not or not (own or step.excerpt) else Markup()
    own = [control for control in own if control.key not in listed]
    listed.update(control.key for control in own)
    rows = [setting_control(ctx, control, why_not is not None) for control in own]
    unfolded = sum(bool(ctx["find"]) or control.setting.often_tuned for control in own)
    moved = sum(ctx.profile[c.key] != ctx.baseline[c.key] for c in own[unfolded:])
    more = tag(
        "summary",
        counted(len(rows) - unfolded, "more setting" if unfolded else "setting"),
        f" ({moved} changed)" if moved else None,
    )
    idle = why_not and not (counts and counts[0])
    total = tag("span", "not evaluated", cls="total") if idle else counts and _count([counts])
    title: Any = step.title
    if step.excerpt:  # Its title is long, and a count beside it would shift the slider as it moves.
        kind = "Tables" if step.excerpt.vectors else step.excerpt.kind
        line = f"{kind}, line {step.excerpt.line}"
        hint += tag("p", controls.link(line, links.source(ctx, step.name)), total, cls="source")
    else:
        title = title, total
    if counts and not idle:
        title = controls.link(title, links.rejected(ctx, step.name))
    return tag(
        "section",
        tag("h3", title, title=said),
        hint,
        rows[:unfolded],
        tag("details", more, rows[unfolded:], cls="more") if rows[unfolded:] else None,
        data_check=step.name,
    )


def _count(counts: Sequence[tuple[int, int]]) -> Markup:
    now, before = (sum(pair[n] for pair in counts) for n in (0, 1))
    figure = tag("span", number(now), data_rejected=True)
    return tag("span", difference(now, before), figure, cls="total")


def setting_keys(ctx: DrawContext, step: Step) -> list[str]:
    """The keys of a step's controls, for the satellite and channel that are chosen."""
    return [control.key for control in _controls(ctx, step)]


def _controls(ctx: DrawContext, step: Step) -> Iterator[Control]:
    satellite, channel = ctx["scope"], ctx.state.values.get("channel")
    for setting in describing.settings_of(ctx.baseline_inputs, step, satellite, channel):
        # Files are the server's to name, and selection rules have their editor on the Tuning page.
        if isinstance(setting.type, FilePath) or setting.key == "amv.rules":
            continue
        if satellite is not None and setting.per_satellite:
            yield Control(setting, satellite_key(setting.key, satellite), False)
        else:
            shared = satellite is not None and ".satellites." not in setting.key
            yield Control(setting, setting.key, shared)
