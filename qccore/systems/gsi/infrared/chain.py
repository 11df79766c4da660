"""GSI's steps for infrared sounders, in order. Profiles are streamed as far as the cloud search."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qccore.engine.describing import unavailable
from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.running import failing, walk_to
from qccore.engine.steps import Action, Chain, Outputs, Step, Stream
from qccore.engine.verdict import deferred, is_large
from qccore.memo import Memo
from qccore.radiances import coverage
from qccore.radiances import quantities as radiance
from qccore.radiances.kind import RADIANCES
from qccore.radiances.profiles import has_profiles, top_transmittance, views_at_once
from qccore.radiances.quantities import DIMS, column, per_channel
from qccore.radiances.report import report
from qccore.systems.cmc import radiance_selection
from qccore.systems.gsi.infrared import cloud, gross, nsst, screening, surface
from qccore.systems.gsi.infrared.weights import bound, weight, weight_left
from qccore.text import counted


def _screened(data: Inputs, among: Mask) -> int:
    """How many of some radiances pass steps 1 to 6."""
    if among is False:
        return 0
    passed = ~failing(data, (step for step in screening.STEPS if step.gives_reason))
    return int(np.count_nonzero(both(passed, among, data[radiance.present])))


@quantity()
def _gap_in_profile(data: Inputs) -> Mask:
    gap = "jacobian_temperature" in data and ~np.isfinite(data[cloud.temperature_sum])
    return bool(np.any(gap)) and gap & cloud.detectors(data)


def _notices(data: Inputs, why_not: dict[str, str], approximate: bool) -> Iterator[str]:
    if approximate:
        yield (
            "The gross check is approximate: where the data have no transmittance at the model "
            "top, it is taken as 1."
        )
    if "cloud" not in why_not:
        if np.isnan(per_channel(data, "cloud_detection")).all():
            yield "Nothing says which channels detect cloud, so all the active ones do."
        if gaps := _screened(data, data[_gap_in_profile]):
            left_out = counted(gaps, "radiance")
            yield f"The cloud search leaves out {left_out} with a gap in the profile."


def _spares(data: Inputs) -> list[Step | Quantity]:
    """The flags bear on the cloud search alone, and the weights on nothing without departures."""
    unweighed = is_large(data.shape) and "departure" not in data and not has_profiles(data)
    return [*screening.STEPS[:1] * (not has_profiles(data)), *[weight, bound] * unweighed]


def _final(data: Inputs, what: Quantity) -> np.ndarray:
    """The weight or the bound. Where it was spared, it is worked out when it is read."""
    if weight not in _spares(data):
        return np.broadcast_to(data[what], data.shape).copy() if what.keep else data[what]
    # With a copy, the verdict does not keep the observations' memo, and so itself, alive.
    apart = Inputs(data.chain, data.observations.copy(), data.profile, Memo())
    return deferred(partial(_of_rows, apart, what), data.shape, np.float32)


def _of_rows(data: Inputs, what: Quantity, rows: slice) -> np.ndarray:
    part = walk_to(data.part(rows))
    return np.broadcast_to(part[what], part.shape)


def _outputs(data: Inputs) -> Outputs:
    why_not, (increment, mean) = unavailable(data), data[nsst.retrieved].copy()
    bounded = data[screening.MODEL_TOP_ON] and data[gross.GROSS_ON] and "gross" not in why_not
    approximate = bounded and _screened(data, negated(data.known(top_transmittance))) > 0
    polar = np.abs(column(data, radiance.views(data, "lat"))) > data[gross.OZONE_LATITUDE]
    found = {
        "inverse_variance": (_final(data, weight_left), "final weight", "K-2"),
        "error_bound": (_final(data, bound), "final bound", "K"),
        "cloud_level": (
            data[cloud.top_level].copy(),
            "from 0 at the surface; -1 clear, -2 unknown",
            "1",
        ),
        "cloud_fraction": (data[cloud.amount].copy(), "effective cloud amount", "1"),
        "cloud_pressure": (data[cloud.top_pressure].copy(), "pressure at the cloud top", "hPa"),
        "water_temperature_increment": (increment, "retrieved minus background", "K"),
        "mean_jacobian_skin": (mean, "mean over the channels of that retrieval", "1"),
        "zero_ozone_jacobian": (polar, "the view is too far poleward for an ozone Jacobian", "1"),
    }
    variables = {
        name: (DIMS[: values.ndim], values, {"long_name": meaning, "units": unit})
        for name, (values, meaning, unit) in found.items()
    }
    return coverage.outputs(
        data, why_not, _notices(data, why_not, approximate), variables, ["gross"] * approximate
    )


CHAIN = Chain(
    "infrared",
    RADIANCES,
    (
        *screening.STEPS,
        cloud.STEP,
        *surface.STEPS,
        nsst.STEP,
        *gross.STEPS,
        *radiance_selection.steps(8),
    ),
    _outputs,
    report,
    own_steps_before={
        Action.REJECT: "tropics",
        Action.ADJUST: "tropics",
        Action.MONITOR: "uncorrected",
    },
    quantities=cloud.NAMED,
    errors={weight: -2, bound: 1},
    weights=(weight_left, bound),
    stream=Stream(
        screening.STEPS,
        (weight, bound, top_transmittance, *cloud.KEPT),
        views_at_once,
        lambda data: "Reading profiles" if has_profiles(data) else "Screening radiances",
        _spares,
    ),
)
