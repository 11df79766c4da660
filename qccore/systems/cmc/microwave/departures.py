"""The steps that judge the departure from the background."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Below, Comparison, Rule
from qccore.engine.quantities import Inputs, quantity
from qccore.radiances import coverage, settings
from qccore.radiances import quantities as radiance
from qccore.radiances.quantities import per_channel
from qccore.systems.cmc.microwave import options
from qccore.systems.cmc.microwave import quantities as view
from qccore.systems.cmc.microwave.declaring import microwave_step
from qccore.systems.cmc.microwave.quantities import MIDAS, among, of_channel, option, option_limit

STAGE = "Background check"
ROGUE_FACTOR = MIDAS.number(
    "rogue_factor",
    "Rogue factor",
    "The multiple of σ from which O−B is a rogue, for a channel with no factor of its own.",
    4,
    (0.1, 20, 0.1),
    often_tuned=True,
)


@quantity()
def rogue_limit(data: Inputs) -> np.ndarray:
    """f·σ (K)."""
    return per_channel(data, "rogue_factor", data[ROGUE_FACTOR]) * data[radiance.error]


def _no_trigger(data: Inputs) -> Iterator[Comparison]:
    """A large departure in a trigger channel rejects its companions."""
    if (triggers := option(data, "companion_triggers")) is None:
        yield Comparison("|O−B| of a trigger channel", "K", np.nan, "", None, False, False)
        return
    applies, limits, over = among(data, "companion_channels"), data[rogue_limit], True
    if option(data, "companion_departure") is not None:
        applies, over = applies & ~(data[view.land] | data[view.ice]), data[view.water]
        limits = option_limit(data, "companion_departure")
    for number in triggers:
        size, most = (of_channel(data, one, number) for one in (data[view.departure_size], limits))
        title, known = f"|O−B| of channel {number}", ~np.isnan(size + most) & over
        yield Comparison(title, "K", size, "below", most, size >= most, known, applies)


def _lacks_companion(data: Inputs) -> list[str]:
    if option(data, "companion_triggers") is None:
        return ["companion channels (a profile can give them)"]
    return coverage.lacks_error(data) if option(data, "companion_departure") is None else []


STEPS = (
    microwave_step(
        "rogue",
        "Rogue departure",
        STAGE,
        "the departure (O−B) is too large",
        Below(view.departure_size, rogue_limit),
        switch=(
            "Rogue check",
            "Off, no channel is rejected for its own O−B, but it can still reject its companions.",
        ),
        also=(ROGUE_FACTOR, settings.ERROR, settings.ROGUE_FACTOR),
        lacks=coverage.lacks_error,
        flag_bits=(16, 9),
    ),
    microwave_step(
        "companion",
        "Companion channel",
        STAGE,
        "the departure of a window channel in the same view is too large",
        Rule(_no_trigger),
        switch=(
            "Companion check",
            "A large O−B in a window channel also rejects the channels that see the same scene.",
        ),
        also=options.COMPANION,
        requires=("departure",),
        lacks=_lacks_companion,
        flag_bits=(16, 9),
    ),
)
