"""Columns whose values cannot be what their file says they are, whatever its format."""

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.observations import add_notice

# The range in which some of a column's values must lie, its unit, and the likely mistake.
_RANGES = {
    "pressure": (11, 1100, "hPa", "Pa and hPa may be confused"),
    "speed": (0, 250, "m/s", "it may be in cm/s"),
    "brightness_temperature": (50, 400, "K", "it may hold radiances, or °C"),
}
_COLDEST_INFRARED = 150
_LEAST_SHARE = 0.1
_SAMPLE = 100_000
_EPOCH = np.datetime64(0, "s")


def without_impossible(dataset: xr.Dataset) -> None:
    """Name each column that is not in its stated unit, and see that none of it can be kept.

    A time of exactly 0 seconds since 1970 is a producer's mark for none.
    """
    if "time" in dataset and dataset["time"].dtype.kind == "M":
        _blank(dataset, "time", dataset["time"].values == _EPOCH)
    radiance = dataset.attrs["kind"] == "radiance"
    for name, (low, high, unit, guess) in _RANGES.items():
        if name not in dataset or radiance != (name == "brightness_temperature"):
            continue
        if radiance and instruments.family_of(dataset) == "IA":
            low = _COLDEST_INFRARED
        elif dataset.attrs["kind"] == "sounding":
            low = 0  # A sounding's levels may all be in the stratosphere.
        values = dataset[name].values
        sample = values[:: 1 + values.size // _SAMPLE]
        sample = sample[sample > 0]
        if sample.size and np.mean((sample >= low) & (sample <= high)) < _LEAST_SHARE:
            add_notice(
                dataset,
                f"{name} cannot be in the unit that the file states: it reads as "
                f"{sample.min():.4g} to {sample.max():.4g} {unit}, and {guess}. None is kept.",
            )
            # What is too large stays to be seen, since every chain rejects it.
            _blank(dataset, name, (values <= high) | radiance)


def _blank(dataset: xr.Dataset, name: str, where: np.ndarray) -> None:
    if where.any():
        dataset[name] = dataset[name].variable.where(~where)
