"""A second run on the simulated observations, with an improvement to find.

Its background is better for the winds above 400 hPa, AMSU-A's channels 7 to 10 and CrIS's channels
up to 200. Elsewhere it is only different: a little better in one cycle, and worse in another.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from qccore.observations import Entry, freeze
from qccore.simulate.common import normal, random_stream
from qccore.simulate.flow import sample

STREAM = "simulated@experiment"
_WIND_GAIN, _WIND_SCATTER, _ABOVE_HPA = 0.2, 0.06, 400
"""Shares of the background's error."""
_RADIANCE_GAIN, _RADIANCE_SCATTER = 0.03, 0.012
"""Shares of O−B."""
_IMPROVED_CHANNELS = {"amsua": (7, 10), "cris": (1, 200)}


def entries(control: Iterable[Entry]) -> list[Entry]:
    """The experiment's datasets, from those of the simulator."""
    return [
        replace(e, key=replace(e.key, stream=STREAM), load=partial(rerun, e.load, stream=STREAM))
        for e in control
        if e.key.stream == "simulated" and e.key.kind != "sounding" and not e.files
    ]


def rerun(load: Callable[[], xr.Dataset], seed: int = 0, stream: str = "simulated") -> xr.Dataset:
    """Some simulated observations, with the experiment's background and analysis."""
    control = load()
    random = random_stream("experiment", seed, control.attrs["cycle"])
    changed = (
        _winds(control, seed, random) if "obs" in control.dims else _radiances(control, random)
    )
    variables = {name: (control[name].dims, values) for name, values in changed.items()}
    return freeze(control.assign(variables).assign_attrs(stream=stream))


def _winds(control: xr.Dataset, seed: int, random: np.random.Generator) -> dict[str, np.ndarray]:
    lat, lon, pressure = (control[name].values for name in ("lat", "lon", "pressure"))
    pressure = np.nan_to_num(pressure, nan=1000)
    truth = sample(control.attrs["cycle"], lat, lon, pressure, seed)[:2]
    luck = _WIND_SCATTER * normal(random, 12)[(pressure // 100).astype(int)]
    gain, changed = np.float32(_WIND_GAIN) * (pressure <= _ABOVE_HPA) + luck, {}
    for way, true in zip("uv", truth, strict=True):
        step = gain * (true - control[f"{way}_background"].values)
        for model, share in (("background", 1), ("analysis", 0.4)):
            changed[f"{way}_{model}"] = np.round(control[f"{way}_{model}"].values + share * step, 2)
    return changed


def _radiances(control: xr.Dataset, random: np.random.Generator) -> dict[str, np.ndarray]:
    numbers, (first, last) = control["channel"].values, _IMPROVED_CHANNELS[control.instrument]
    gain = np.float32(_RADIANCE_GAIN) * ((numbers >= first) & (numbers <= last))
    gain += _RADIANCE_SCATTER * normal(random, numbers.size)
    shares = {"departure": 1, "departure_analysis": 0.4}
    return {name: control[name].values * (1 - share * gain) for name, share in shares.items()}
