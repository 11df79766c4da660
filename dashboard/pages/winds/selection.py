"""Which winds the page shows: the filters, and then what a click has isolated."""

from functools import reduce
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import join
from qccore.checks import KEPT
from qccore.counts import count_reasons
from qccore.profile import Choice, Integer, ListOf, Switch
from qccore.winds.chain import CHAIN
from qccore.winds.columns import BACKGROUND_KINDS, derived
from qccore.winds.statistics import WindStatistics, nwp_saf_selection

CHECK = Choice(CHAIN.reasons[1:])
PARAMETERS = {
    **filters.parameters("satellite", "method", "level", "region", "minutes", "box"),
    "nwp_saf": Parameter(Switch(), False),
    "reason": Parameter(Choice((*CHAIN.reasons, "rejected")), cleared_by=("page",)),
    "failed": Parameter(ListOf(CHECK, 1, 4)),
    "only": Parameter(CHECK),
    "bit": Parameter(Integer(0, 31)),
    "picked": filters.PICKED,
}
_ISOLATING = ("reason", "failed", "only", "bit")


def isolate(ctx: DrawContext, key: str, value: Any, **more: Any) -> dict[str, Any]:
    """The changes that show only these winds, or all again if they already are the only ones."""
    return {
        **dict.fromkeys(_ISOLATING),
        key: None if ctx[key] == value and not more else value,
        **more,
    }


def check_mask(*names: str) -> int:
    """Some checks' bits in `failed`."""
    return sum(1 << (CHAIN.reasons.index(name) - 1) for name in set(names))


def filter_bar(ctx: DrawContext) -> Markup:
    """The filters, and a chip for what is isolated."""
    chips = {
        "reason": ctx["reason"]
        if ctx["reason"] in ("kept", "rejected")
        else f"first failed {ctx['reason']}",
        "failed": f"failed {' and '.join(ctx['failed'] or ())}",
        "only": f"failed only {ctx['only']}",
        "bit": f"flag bit {ctx['bit']}",
    }
    meaning = "The NWP SAF's usual selection: QI without forecast from 80, or 60 for polar winds"
    return join(
        filters.filter_controls(ctx),
        controls.checkbox("NWP SAF", "nwp_saf", ctx["nwp_saf"], title=meaning),
        [filters.chip(text, key) for key, text in chips.items() if ctx[key] is not None],
    )


@once
def filtered(ctx: DrawContext) -> np.ndarray | None:
    """The winds that pass the filters; None where that is all."""
    if not ctx.observations.sizes["obs"]:
        raise Empty("The file is valid, but holds no winds.")
    mask = filters.selected(ctx)
    if ctx["nwp_saf"]:
        mask = both(mask, nwp_saf_selection(ctx.observations, ctx.profile))
        if not mask.any():
            why = "No wind here has a QI without forecast that puts it in the NWP SAF's selection."
            raise Empty(why, controls.link("Show all winds", {"nwp_saf": None}, "button"))
    return mask


@once
def shown(ctx: DrawContext) -> np.ndarray | None:
    """Those of the filtered winds that are isolated; None where that is all."""
    verdict, masks = ctx.verdict, []
    if reason := ctx["reason"]:
        codes = verdict["reason"].values
        masks.append(
            codes != KEPT if reason == "rejected" else codes == CHAIN.reasons.index(reason)
        )
    if names := ctx["failed"]:
        masks.append(verdict["failed"].values & check_mask(*names) == check_mask(*names))
    if name := ctx["only"]:
        masks.append(verdict["failed"].values == check_mask(name))
    if ctx["bit"] is not None:
        masks.append(verdict["flags"].values & np.uint32(1 << ctx["bit"]) != 0)
    return reduce(both, masks, filtered(ctx))


def both(mask: np.ndarray | None, other: np.ndarray) -> np.ndarray:
    """Two selections at once, of which the first may be all."""
    return other if mask is None else mask & other


def counts(ctx: DrawContext, baseline: bool = False) -> np.ndarray:
    """The filtered winds by satellite and reason."""
    columns, mask = derived(ctx.observations), filtered(ctx)
    verdict = ctx.baseline_verdict if baseline else ctx.verdict

    def count() -> np.ndarray:
        index = columns.satellite_index
        groups = index if mask is None else (index + np.int16(1)) * mask - np.int16(1)
        return count_reasons(verdict, groups, len(columns.satellites))[:, 0]

    preset = ctx["nwp_saf"] and ctx.profile.given("amv.statistics.", "amv.satellites.")
    return ctx.cached(
        "wind counts", (ctx.key(baseline), filters.active(ctx), preset), count, keep=8
    )


def commonest(statistics: dict[int, WindStatistics]) -> int | None:
    """The kind of background that most of the winds have. Kinds are never pooled."""
    return max(statistics, key=lambda kind: statistics[kind].count.sum(), default=None)


def background_name(kind: int) -> str:
    """A kind of background, to follow "against"."""
    return "the file's own background" if kind == 0 else BACKGROUND_KINDS[kind]
