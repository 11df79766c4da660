"""What the Radiances page adds to the headline: what "kept" means, or what would keep some."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.pages.common.headline import headline, totals
from dashboard.ui.controls import link
from dashboard.ui.displays import note
from dashboard.ui.markup import join, tag
from qccore.engine.verdict import KEPT
from qccore.radiances import quantities
from qccore.radiances.coverage import kept_phrase
from qccore.radiances.quantities import SURFACE_NAMES
from qccore.radiances.settings import STATUS


def radiance_headline(
    ctx: DrawContext, label: str, columns: np.ndarray, more: Markup, **opened: Any
) -> Markup:
    """Received, kept and rejected in some channels."""
    phrase = kept_phrase(ctx.verdict, lambda name: f"“{ctx.title(name)}”")
    qualified = ";" in phrase and totals(ctx, columns)[0][KEPT]
    return join(
        note(tag("b", "Kept"), f" here means: {phrase}.") if qualified else None,
        headline(ctx, label, more, columns=columns, advice=_advice, **opened),
    )


def _advice(ctx: DrawContext, main: int) -> Any:
    """A way forward for a satellite that is not active; else what lies under the views."""
    satellite = ctx.entry.key.satellite
    if satellite >= 0 and ctx.profile[key := STATUS.key.format(satellite=satellite)] != "active":
        return f"The satellite is {ctx.profile[key]}. ", link("Try it as active", {key: "active"})
    codes, views = quantities.column(ctx.inputs, quantities.surface, np.int8), selection.rows(ctx)
    codes = codes if views is None else codes[views]
    found = [
        f"{count:,} over {name}"
        for code, name in SURFACE_NAMES.items()
        if (count := np.count_nonzero(codes == code))
    ]
    return f"Of the views, the file puts {', '.join(found)}." if found else None
