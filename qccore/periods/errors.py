"""What the departures say of the observation errors, and those errors as a what-if."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from qccore.errors import SatqcError
from qccore.observations import DatasetKey
from qccore.periods.keys import LAYERS
from qccore.periods.tables import Table
from qccore.profile import Profile
from qccore.profile.setting import satellite_key
from qccore.radiances.settings import ERROR
from qccore.systems.ufo.export import with_errors

FEWEST = 100
"""An error diagnosed from fewer departures is uncertain by more than 7%, and is not tried."""
_PRESSURES = ([0, 400], [400.001, 700], [700.001, 1100])
"""Those of LAYERS, ends included."""


def correlations(covariances: Table) -> tuple[np.ndarray, np.ndarray]:
    """The channels, and the correlations of their errors: cov(O−A, O−B), made symmetric."""
    channels = np.unique(covariances["channel"])
    sums, matrix = covariances.sums, np.full((channels.size,) * 2, np.nan)
    places = tuple(np.searchsorted(channels, covariances[key]) for key in ("channel", "other"))
    found = sums.average("products") - sums.average("first") * sums.average("second")
    matrix[places] = np.where(sums["count"] > 2, found, np.nan)
    errors = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), np.nan))
    return channels, (matrix + matrix.T) / 2 / np.outer(errors, errors)


def with_diagnosed(
    profile: Profile, observations: xr.Dataset, table: Table, only: Mapping[str, Any]
) -> Profile:
    """A profile with the errors that some sums diagnose. `observations` are of one of the cycles.

    A channel's becomes its σ, or its entry in JEDI's tables. Winds' errors vary with height, so
    each layer's are scaled, by a step that is `only` for some satellites or methods.
    """
    key = DatasetKey.of(observations)
    group = "channel" if key.kind == "radiance" else "layer"
    table = table.by(group)
    diagnosed, assigned = table.sums.diagnosed_error, table.sums.assigned_error
    usable = (table.sums["analysed"] >= FEWEST) & (diagnosed > 0) & (table[group] >= 0)
    found = diagnosed if group == "channel" else diagnosed / assigned
    usable &= np.isfinite(found)
    if not usable.any():
        raise SatqcError(f"No {group} has a diagnosed error from {FEWEST} departures or more.")
    values = dict(zip(table[group][usable].tolist(), found[usable].tolist(), strict=True))
    if group == "layer":
        return _scaled(profile, values, only)
    errors = {channel: max(round(error, 3), 0.001) for channel, error in values.items()}
    if profile.system == "ufo":
        return with_errors(profile, observations, errors)
    general = {ERROR.key.format(instrument=key.instrument, channel=c): e for c, e in errors.items()}
    if key.satellite < 0:
        return profile.set(general)
    return profile.set({satellite_key(name, key.satellite): e for name, e in general.items()})


def _scaled(profile: Profile, factors: Mapping[int, float], only: Mapping[str, Any]) -> Profile:
    steps = {step["name"]: dict(step) for step in profile["steps"]}
    where = {name: [code] for name, code in only.items() if code is not None}
    for layer, factor in factors.items():
        name = "_".join(["diagnosed", LAYERS[layer], *(f"{k[0]}{v[0]}" for k, v in where.items())])
        factor *= steps.get(name, {}).get("factor", 1)  # The assigned errors have that one in them.
        steps[name] = {
            "name": name,
            "title": f"Diagnosed error of {LAYERS[layer]} winds",
            "kind": "amv",
            "where": where | {"pressure": _PRESSURES[layer]},
            "action": "inflate",
            "factor": float(np.clip(round(factor, 2), 0.01, 100)),
        }
    return profile.set({"steps": list(steps.values())})
