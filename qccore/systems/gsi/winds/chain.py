"""GSI's steps for winds, in order."""

from qccore.engine.describing import not_evaluated_notices, unavailable
from qccore.engine.quantities import Inputs
from qccore.engine.running import standing
from qccore.engine.steps import Action, Chain, Outputs
from qccore.systems.gsi.winds import background, reading, tables, thinning
from qccore.systems.stored.chains import WIND_SETTINGS
from qccore.winds.kind import WINDS
from qccore.winds.report import report


def _outputs(data: Inputs) -> Outputs:
    lacking = {s.name for s, found in data[standing].outcomes.items() if found.unknown is not None}
    why_not = {name: cause for name, cause in unavailable(data).items() if name in lacking}
    error = data[tables.gsi_error]
    return Outputs(
        {"obs_error": ("obs", error, {"long_name": "observation error", "units": "m/s"})},
        not_evaluated_notices(why_not),
    )


CHAIN = Chain(
    "amv",
    WINDS,
    (*reading.BEFORE_PRESSURE, reading.PRESSURE_STEP, thinning.STEP, *background.STEPS),
    _outputs,
    report,
    own_steps_before=dict.fromkeys((Action.REJECT, Action.ADJUST), "tropopause"),
    errors={tables.gsi_error: 1},
    other_settings=(*WIND_SETTINGS, *(one for both in tables.SETTINGS.values() for one in both)),
)
