"""Observation spaces, and which observations follow each."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments, satellites
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.observations import ORIGIN, origins
from qccore.radiances.channels import satellite_of
from qccore.systems.ufo.document import Table
from qccore.winds.columns import derived

VARIABLES = {"amv": ("windeastward", "windnorthward"), "radiance": ("brightnesstemperature",)}
"""Those of each kind that have a code and an error."""


@dataclass(eq=False)
class Space:
    """One `obs space` with its filters."""

    name: str
    key: str
    kind: str
    """amv or radiance; empty for observations that satqc does not check."""
    path: Path
    node: Table
    obsfile: str
    channels: tuple[int, ...]
    """Empty for all that the data have."""
    others: list["Space"]
    """All those of the configuration, itself too."""
    filters: list[Any] = field(default_factory=list)

    @cached_property
    def rows(self) -> Quantity:
        """Whether each observation follows it."""

        def follows(data: Inputs) -> Mask:
            own = followed(self.others, data.observations, data.memo) == self.others.index(self)
            return bool(own.all()) or own.reshape(-1, *[1] * (len(data.shape) - 1))

        return Quantity(f"rows of {self.key}", follows)

    @cached_property
    def sensor(self) -> tuple[str | None, int | None]:
        """The instrument and the satellite that its name gives."""
        words = re.findall("[a-z0-9]+", self.name.lower())
        names = [*map("-".join, pairwise(words)), *words]
        numbers = (satellites.identify(name) for name in names if not name[0].isdigit())
        keys = map(instruments.identify, names) if self.kind == "radiance" else ()
        return next(filter(None, keys), None), next(filter(None, numbers), None)

    def names_file(self, path: str) -> bool:
        """Whether its `obsfile` is this one. A placeholder stands for any part of a name."""
        parts = re.split(r"\{\{.*?\}\}|\$\{.*?\}|\$\(.*?\)", self.obsfile.rpartition("/")[2])
        name = Path(path).name.removesuffix(".gz")
        if len(parts) == 1:
            return name == parts[0].removesuffix(".gz")
        rest = name.removeprefix(parts[0])
        for part in parts[1:]:
            rest = rest.partition(part)[2] if part and part in rest else rest if not part else "/"
        telling = re.search("[a-zA-Z]{3}", re.sub(r"\.(nc4?|h5|odb)$|obs", "", "".join(parts)))
        return (
            bool(telling) and name.startswith(parts[0]) and name.endswith(parts[-1]) and rest != "/"
        )


def followed(spaces: list[Space], observations: xr.Dataset, memo: Any) -> np.ndarray:
    """For each row, or for all, the place of its space among a configuration's; -1 for none."""
    kind = observations.attrs["kind"]
    if len(spaces) == 1:
        return np.array([0 if spaces[0].kind == kind else -1])
    return memo.get("ufo spaces", tuple(spaces), lambda: _followed(spaces, observations, kind))


def _followed(spaces: list[Space], observations: xr.Dataset, kind: str) -> np.ndarray:
    own = {n: space for n, space in enumerate(spaces) if space.kind == kind}
    instrument = instruments.instrument_key(observations) if kind == "radiance" else None

    def by_name(satellite: int) -> int:
        wanted: list[Any] = [(instrument, satellite), (instrument, None) if instrument else None]
        wanted += [(None, None), (None, satellite)] * (len(own) == 1)
        return next((n for one in wanted for n, space in own.items() if space.sensor == one), -1)

    if kind == "amv":
        columns = derived(observations)
        found = np.array([*map(by_name, columns.satellites.tolist()), -1])[columns.satellite_index]
    else:
        found = np.full(observations.sizes["fov"], by_name(satellite_of(observations)))
    for number, (path, _) in enumerate(origins(observations)):
        if named := [n for n, space in own.items() if space.names_file(path)]:
            rows = observations[ORIGIN].values >> 32 == number
            found[rows & ~np.isin(found, named)] = named[0]
    return found.astype(np.int16)
