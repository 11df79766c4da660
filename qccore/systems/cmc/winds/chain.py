"""CMC's steps for winds, in order."""

from qccore.engine.quantities import Inputs
from qccore.engine.steps import Action, Chain, Outputs
from qccore.systems.cmc.winds import (
    background,
    departure,
    first_thinning,
    selection_rules,
    stored,
    thinning,
    varqc,
)
from qccore.systems.cmc.winds.observation_error import error
from qccore.systems.cmc.winds.quality import indicator
from qccore.systems.cmc.winds.report import report
from qccore.winds import best_fit, satellites, statistics
from qccore.winds.kind import WINDS


def _outputs(data: Inputs) -> Outputs:
    profile = data.profile
    changed = (s for s in data.chain.settings if s.only_if and profile[s] != s.default)
    return Outputs(
        {
            "obs_error": ("obs", data[error], {"long_name": "observation error", "units": "m/s"}),
            "pge": ("obs", data[varqc.pge].copy(), {"long_name": "probability of gross error"}),
        },
        [
            *satellites.notices(profile, data.of_profile(WINDS.satellites).values()),
            *filter(None, map(profile.idle, changed)),
            *data[selection_rules.notices],
        ],
    )


CHAIN = Chain(
    "amv",
    WINDS,
    (
        *first_thinning.STEPS,
        background.STEP,
        departure.STEP,
        stored.STEP,
        *thinning.STEPS,
        varqc.STEP,
    ),
    _outputs,
    report,
    own_steps_before={
        Action.REJECT: "background",
        Action.ADJUST: "background",
        Action.MONITOR: "thinning",
    },
    quantities=(indicator, error, background.score),
    errors={error: 1},
    other_settings=(*satellites.SETTINGS, *statistics.SETTINGS, *best_fit.SETTINGS),
    flags_every_failure=False,
)
