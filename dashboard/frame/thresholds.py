"""The thresholds beside a page, made from the declarations of the dataset's checks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import filterfalse, takewhile
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.frame.setting_control import Control, setting_control
from dashboard.plots import palette
from dashboard.ui import controls
from dashboard.ui.displays import difference, number, swatch
from dashboard.ui.markup import tag
from qccore.checks import Check
from qccore.profile import Choice, FilePath, Number, Origin, Setting, Switch
from qccore.profile.setting import satellite_key
from qccore.radiances import controls as radiance_controls
from qccore.text import counted
from qccore.winds.fleet import Limit, member

_UNFOLDED = 3


def panel(ctx: DrawContext) -> Markup:
    """Every check of the chain with its count and its settings, stage by stage."""
    chain = ctx.chain
    unavailable = chain.unavailable(ctx.observations, ctx.profile)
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
            if check.stage == stage and (now[code] or before[code] or _applies(ctx, check))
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
    check: Check,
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
    isolates = "reason" in ctx.page.parameters
    name = (
        controls.link(check.name, {"reason": check.name}) if isolates else tag("span", check.name)
    )
    count = (
        tag("span", "not evaluated", cls="total")
        if why_not and not now
        else _count(int(now), int(before))
    )
    return tag(
        "section",
        tag("h3", name, count, title=f"Rejects where {check.meaning}"),
        tag("p", why_not, cls="hint why") if why_not else None,
        tag("p", f"Rejects where {check.meaning}.", cls="hint") if not (rows or why_not) else None,
        rows[:unfolded],
        tag("details", more, rows[unfolded:], cls="more") if rows[unfolded:] else None,
        data_check=check.name,
    )


def _unfolded(check: Check, own: list[Control]) -> int:
    """How many controls show at once: the first few, unless they are lists or nobody tunes them."""
    if own and own[0].key.startswith(radiance_controls.SECTIONS):
        return int(own[0].setting in radiance_controls.OFTEN_TUNED)
    simple = list(
        takewhile(lambda control: isinstance(control.setting.type, Number | Switch | Choice), own)
    )
    return 0 if check.name == "missing" else min(len(simple), _UNFOLDED)


def _count(now: int, before: int) -> Markup:
    return tag(
        "span", difference(now, before), tag("span", number(now), data_rejected=True), cls="total"
    )


def _applies(ctx: DrawContext, check: Check) -> bool:
    """Whether a check is meant for these data at all, as one for CrIS is not for IASI."""
    is_radiance = ctx.entry.key.kind == "radiance"
    return not is_radiance or radiance_controls.applies(check, ctx.observations, ctx.profile)


def _settings(ctx: DrawContext, check: Check) -> list[Setting]:
    """A check's settings for the data on show, with their placeholders filled in."""
    if ctx.entry.key.kind == "radiance":
        channel = ctx["channel"] if "channel" in ctx.page.parameters else None
        return ctx.cached(
            "radiance controls",
            (check.name, channel, ctx.key(baseline=True)),
            lambda: radiance_controls.settings_for(check, ctx.observations, ctx.baseline, channel),
            keep=64,
        )
    satellite = ctx["scope"]
    if satellite is None:
        return [setting for setting in check.settings if "{" not in setting.key]
    return [
        replace(setting, key=setting.key.format(satellite=satellite))
        for setting in check.settings
        if not isinstance(setting, Limit) or setting.applies(member(ctx.profile, satellite))
    ]


def setting_keys(ctx: DrawContext, check: Check) -> list[str]:
    """The keys of a check's controls, for the satellite and channel that are chosen."""
    return [control.key for control in _controls(ctx, check)]


def _controls(ctx: DrawContext, check: Check) -> Iterator[Control]:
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
