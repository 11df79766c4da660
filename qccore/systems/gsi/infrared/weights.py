"""What the infrared steps share: each radiance's weight and bound, and how they are declared."""

from collections.abc import Callable

import numpy as np

from qccore.engine.describing import lacking, no_data
from qccore.engine.masks import either, negated, union, unpack
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.running import standing
from qccore.engine.steps import Action, Step
from qccore.instruments import key_of
from qccore.kernels import kernel
from qccore.profile import Origin, Setting
from qccore.radiances import quantities as radiance
from qccore.radiances.coverage import lacks_error
from qccore.radiances.limits import Section
from qccore.radiances.profiles import has_profiles

GSI = Section("infrared", Origin.GSI)
_MOST_NAMED = 3
"""Raw data lack nearly every input of the later steps: more than this many are not listed."""


@quantity("Weight", "K⁻²")
def weight(data: Inputs) -> np.ndarray:
    """w, whatever has been rejected. NaN where the channel has no σ."""
    return 1 / np.square(data[radiance.error])


@quantity("Bound", "K")
def bound(data: Inputs) -> np.ndarray:
    return data[radiance.error]


@quantity("Weight", "K⁻²", keep=0)
def weight_left(data: Inputs) -> np.ndarray:
    """w, or 0 once rejected."""
    outcomes, left = data[standing].outcomes, np.empty(data.shape, np.float32)
    rejected = union(
        found.fails for step, found in outcomes.items() if step.action is Action.REJECT
    )
    out = either(unpack(rejected, data.shape), negated(data[radiance.present]))
    out = radiance.table(data, out, bool)
    _zero_where(out.reshape(-1), radiance.table(data, weight).reshape(-1), left.reshape(-1))
    return left


@kernel
def _zero_where(out: np.ndarray, values: np.ndarray, left: np.ndarray) -> None:
    for i in range(left.size):
        value = values[i]
        left[i] = np.float32(0) if out[i] else value


def for_instruments(names: Setting) -> Callable[[Inputs], bool]:
    """A step's `applies`, from the setting that lists its instruments."""
    return lambda data: data[radiance.instrument].item() in map(key_of, data[names])


def needs_model(data: Inputs, step: Step, needs: tuple[str, ...] | None = None) -> str | None:
    """A step's `why_not`, if it needs a σ beside its variables."""
    absent = lacking(data, needs or step.needs)
    if len(absent) > _MOST_NAMED and "departure" not in data and not has_profiles(data):
        return no_data(["departure, transmittance or Jacobians from a model"])
    return no_data(absent + lacks_error(data))
