"""One setting's control: its label, box, slider, meaning and the way back to the baseline."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.ui import controls
from dashboard.ui.markup import join, tag
from qccore.profile import Choice, Number, Setting, Switch
from qccore.profile.registry import resolve
from qccore.profile.types import to_text

_REACH, _FEWEST_STEPS = 10, 40


class Control(NamedTuple):
    """A setting under the key that sets it for the chosen satellite and channel."""

    setting: Setting
    key: str
    shared: bool
    """Whether it holds for all satellites although one has been chosen."""


def setting_control(ctx: DrawContext, control: Control, disabled: bool) -> Markup:
    """The control as it stands in a context."""
    key = control.key
    value, baseline = (
        control.setting.default if own is None else own
        for own in (ctx.profile[key], ctx.baseline[key])
    )
    # What has switched a check off, or can give it its input, must stay within reach.
    disabled &= not (value != baseline or key.endswith(".enabled") or ".channels." in key)
    remark = ctx.page.setting_note(ctx, key) if ctx.page.setting_note else None
    if ".channels." in key:
        remark = f"For channel {key.split('.')[-2]} only."
    elif (other := control.setting.only_if) and ctx.profile.idle(control.setting):
        remark = f"No effect unless “{other[0].label}” is {to_text(other[1])}."
    # A step that only the what-if has leaves nothing to go back to.
    added = key.startswith("steps.") and ctx.baseline[key] is None
    back = _way_back(ctx, key, baseline) if value != baseline and not added else None
    return _drawn(control, value, baseline, disabled, remark, back)


@lru_cache(maxsize=1024)  # A move changes one control of a hundred.
def _drawn(
    control: Control,
    value: Any,
    baseline: Any,
    disabled: bool,
    remark: str | None,
    back: Markup | None,
) -> Markup:
    setting, key, kind = control.setting, control.key, control.setting.type
    label = join(
        setting.label, tag("sup", setting.origin.mark, title=f"Default: {setting.origin.value}")
    )
    common: dict[str, Any] = {"disabled": disabled, "aria_label": setting.label}
    slider = None
    if isinstance(kind, Switch):
        line = controls.checkbox(label, key, value, **common)
    elif isinstance(kind, Choice):
        choices: dict[Any, str] = {None: "default"} if setting.default is None else {}
        choices |= {option: option for option in kind.options}
        select = tag("select", controls.options(choices, value), data_key=key, **common)
        line = join(tag("span", label), select)
    else:
        is_number = isinstance(kind, Number)
        box = controls.text_box(
            "",
            key,
            value,
            4 if is_number else 12,
            placeholder="not set",
            title=kind.describe(),
            **common,
        )
        line = join(
            tag("span", label), box, tag("span", setting.unit, cls="unit") if setting.unit else None
        )
        slider = _slider(key, kind, value, baseline, common) if isinstance(kind, Number) else None
    return tag(
        "div",
        tag("div", line, cls="line"),
        slider,
        tag("p", setting.meaning, " (for all satellites)" if control.shared else None, cls="hint"),
        tag("p", remark, cls="hint why") if remark else None,
        back,
        cls="setting moved" if value != baseline else "setting",
        title=key,
    )


def _way_back(ctx: DrawContext, key: str, baseline: Any) -> Markup | None:
    general = resolve(key).overrides
    if general is None or ctx.profile[general] == ctx.baseline[general]:
        was = "not set" if baseline is None else to_text(baseline)
        return controls.link(f"back to {was[:30]}", {key: ctx.baseline[key]})
    if ctx.profile[key] == ctx.profile[general]:
        return None
    return controls.link(f"follow the others ({to_text(ctx.profile[general])[:30]})", {key: None})


def slider_end(kind: Number, value: float | None, baseline: float | None) -> float:
    """Where a slider ends. A valid range far beyond the baseline would be too coarse to drag."""
    if baseline is None or baseline <= 0 or kind.low < 0:
        return kind.high
    steps = max(math.ceil(round((_REACH * baseline - kind.low) / kind.step, 6)), _FEWEST_STEPS)
    end = round(kind.low + steps * kind.step, 9)
    return kind.high if end > kind.high or (value or 0) > end else end


def _slider(key: str, kind: Number, value: Any, baseline: Any, common: dict[str, Any]) -> Markup:
    end = slider_end(kind, value, baseline)
    # A limit that is not set stands where it lets everything through.
    lax = end if key.rpartition(".")[2].startswith("max_") else kind.low
    slider = tag(
        "input",
        type="range",
        data_key=key,
        min=kind.low,
        max=end,
        step=kind.step,
        value=lax if value is None else value,
        cls="unset" if value is None else None,
        **common,
    )
    if baseline is None:
        return tag("div", slider, cls="slider")
    share = (baseline - kind.low) / (end - kind.low)
    return tag("div", slider, tag("i", style=f"--at:{share:.4f}"), cls="slider")
