"""The thresholds beside a page, made from the declarations of the dataset's checks."""

from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.frame.setting_control import Control, setting_control
from dashboard.plots import palette
from dashboard.ui import controls
from dashboard.ui.displays import difference, number, swatch
from dashboard.ui.markup import tag
from qccore.engine import describing
from qccore.engine.steps import Step
from qccore.profile import FilePath, Origin, Setting
from qccore.profile.setting import satellite_key
from qccore.text import counted

_UNFOLDED = 3


def panel(ctx: DrawContext) -> Markup:
    """Every check of the chain with its count and its settings, stage by stage."""
    chain = ctx.chain
    unavailable = describing.unavailable(ctx.inputs)
    now, before = (ctx.reason_counts(baseline, ctx["scope"]) for baseline in (False, True))
    choices: dict[Any, str] = {None: "all satellites"}
    choices |= satellite_names(ctx)
    parts = [
        tag("div", controls.select("Thresholds for", "scope", choices, ctx["scope"]), cls="scope")
    ]
    listed: set[str] = set()
    for stage in chain.stages:
        codes = [
            code
            for code, check in enumerate(chain.checks, 1)
            if check.stage == stage and (now[code] or before[code] or check.applies(ctx.inputs))
        ]
        if not codes:
            continue
        checks = [
            _check(ctx, chain.checks[code - 1], now[code], before[code], unavailable, listed)
            for code in codes
        ]
        total = _count(int(now[codes].sum()), int(before[codes].sum()))
        title = tag("summary", swatch(palette.stage_colour(chain, stage)), tag("b", stage), total)
        parts.append(tag("details", title, checks, cls="stage", open=True))
    marks = [f"{origin.mark} {origin.value}." for origin in Origin if origin.mark]
    parts.append(
        tag("p", "The tick on a slider is the baseline. Defaults: ", " ".join(marks), cls="hint")
    )
    return tag(
        "aside", parts, cls="thresholds", aria_label="Thresholds", id=f"thresholds-{chain.name}"
    )


def _check(
    ctx: DrawContext,
    check: Step,
    now: int,
    before: int,
    unavailable: dict[str, str],
    listed: set[str],
) -> Markup:
    why_not = unavailable.get(check.name)
    own = [control for control in _controls(ctx, check) if control.key not in listed]
    listed.update(control.key for control in own)
    rows = [setting_control(ctx, control, why_not is not None) for control in own]
    unfolded = _unfolded(check, own)
    moved = sum(ctx.profile[c.key] != ctx.baseline[c.key] for c in own[unfolded:])
    more = tag(
        "summary",
        counted(len(rows) - unfolded, "more setting" if unfolded else "setting"),
        f" ({moved} changed)" if moved else None,
    )
    count = (
        tag("span", "not evaluated", cls="total")
        if why_not and not now
        else _count(int(now), int(before))
    )
    return tag(
        "section",
        tag(
            "h3",
            controls.link([check.name, count], links.rejected(ctx, check.name)),
            title=f"Rejects where {check.meaning}",
        ),
        tag("p", why_not, cls="hint why") if why_not else None,
        tag("p", f"Rejects where {check.meaning}.", cls="hint") if not (rows or why_not) else None,
        rows[:unfolded],
        tag("details", more, rows[unfolded:], cls="more") if rows[unfolded:] else None,
        data_check=check.name,
    )


def _unfolded(check: Step, own: list[Control]) -> int:
    """How many controls show at once: the first few, unless they are lists or nobody tunes them."""
    return sum(control.setting.often_tuned for control in own)


def _count(now: int, before: int) -> Markup:
    return tag(
        "span", difference(now, before), tag("span", number(now), data_rejected=True), cls="total"
    )


def _settings(ctx: DrawContext, check: Step) -> list[Setting]:
    channel = ctx["channel"] if "channel" in ctx.page.parameters else None
    return describing.settings_of(ctx.baseline_inputs, check, ctx["scope"], channel)


def setting_keys(ctx: DrawContext, check: Step) -> list[str]:
    """The keys of a check's controls, for the satellite and channel that are chosen."""
    return [control.key for control in _controls(ctx, check)]


def _controls(ctx: DrawContext, check: Step) -> Iterator[Control]:
    satellite = ctx["scope"]
    for setting in filterfalse(_is_edited_elsewhere, _settings(ctx, check)):
        if satellite is not None and setting.per_satellite:
            yield Control(setting, satellite_key(setting.key, satellite), False)
        else:
            shared = satellite is not None and ".satellites." not in setting.key
            yield Control(setting, setting.key, shared)


def _is_edited_elsewhere(setting: Setting) -> bool:
    """Files are the server's to name, and selection rules have their editor on the Tuning page."""
    return isinstance(setting.type, FilePath) or setting.key == "amv.rules"
