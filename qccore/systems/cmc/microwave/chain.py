"""CMC's steps for microwave and geostationary radiances, in order."""

import numpy as np

from qccore.engine.describing import unavailable
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Action, Chain, Outputs
from qccore.radiances import coverage
from qccore.radiances.kind import RADIANCES
from qccore.radiances.quantities import error
from qccore.radiances.report import report
from qccore.systems.cmc import radiance_selection
from qccore.systems.cmc.microwave import departures, screening, weather
from qccore.systems.cmc.microwave import quantities as view


def _outputs(data: Inputs) -> Outputs:
    why_not, remarks = unavailable(data), []
    open_sea = np.count_nonzero(data[view.water] & np.isnan(data[view.frozen]))
    if open_sea and "surface" not in why_not:
        remarks.append(
            f"The data have no ice field, so {open_sea:,} of the views, over cold seas, are taken "
            "as open water, and their surface check is not evaluated."
        )
    return coverage.outputs(data, why_not, remarks)


CHAIN = Chain(
    "microwave",
    RADIANCES,
    (*screening.STEPS, *weather.STEPS, *departures.STEPS, *radiance_selection.steps(11)),
    _outputs,
    report,
    own_steps_before={
        Action.REJECT: "rogue",
        Action.ADJUST: "rogue",
        Action.MONITOR: "uncorrected",
    },
    quantities=(view.liquid_water, view.dryness_index, view.scattering_index),
    errors={error: 1},
)
