"""The predictors of the variational bias correction, under one set of names."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from qccore.readers.centres.datasets import Columns

PREFIX = "bias_predictor_"
# Ours are JEDI's. These are the others that GSI and JCSDA's converter write.
_OURS = {
    "lapse_rate_squared": "lapse_rate_order_2",
    "cosine_latitude_times_node": "cosine_of_latitude_times_orbit_node",
    "sine_latitude": "sine_of_latitude",
    "emissivity_jacobian": "emissivity",
    "sensor_scan_angle": "scan_angle",
    "scan_angle_1st_order": "scan_angle",
    "scan_angle_2nd_order": "scan_angle_order_2",
    "scan_angle_3rd_order": "scan_angle_order_3",
    "scan_angle_4th_order": "scan_angle_order_4",
}
_OF_VIEWS = ("constant", "zenith_angle", "scan_angle", "sine_of_latitude", "cosine_of_latitude")
"""How the names start of those that are the same in every channel, and are held once a view."""


def predictors(names: Iterable[str], table: Callable[[str], np.ndarray | None]) -> Columns:
    """The variables `bias_predictor_*`, from `table`'s (view, channel) array for each name.

    One that is zero throughout is left out: GSI writes those that an instrument does not use.
    """
    columns = {}
    for theirs in names:
        if (values := table(theirs)) is not None and np.any(np.abs(values) > 0):
            name = _our_name(theirs)
            by_view = name.startswith(_OF_VIEWS)
            columns[PREFIX + name] = np.fmax.reduce(values, axis=1) if by_view else values
    return columns


def _our_name(theirs: str) -> str:
    if theirs == "BCPred_Scan_Angle":  # In spite of its name: (1 / cos(zenith) - 1)².
        return "zenith_angle"
    bare = re.sub("^BCPred_|Predictor$", "", theirs)
    words = re.sub(r"\W|(?<=[a-z])(?=[A-Z])", "_", bare, flags=re.ASCII).lower()
    stem, order, power = words.partition("_order_")
    return _OURS.get(stem, stem) + order + power
