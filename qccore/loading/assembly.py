"""Loading one dataset from the files that hold its parts."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.loading.fetching import datasets_of
from qccore.loading.merging import merge
from qccore.observations import ORIGIN, DatasetKey, add_notice, freeze
from qccore.profile import Profile
from qccore.readers import cache
from qccore.readers.cycling import cycles_by_time
from qccore.readers.isolation import Crash, isolated_map
from qccore.readers.variables import row_dimension

THINNED_NOTICE = (
    "Operations have already thinned these data: relaxing a limit cannot bring back what was "
    "removed."
)
BACKGROUND_PATIENCE_SECONDS = 900


class Member(NamedTuple):
    """One file's share of a dataset."""

    name: str
    """As the user gave it."""
    path: Path
    keys: frozenset[DatasetKey]
    """Those of its pieces that belong."""


@dataclass(frozen=True)
class Assembly:
    """All that is needed to load a dataset, here or in another process. Calling it does so."""

    key: DatasetKey
    members: tuple[Member, ...]
    profile: Profile
    background: Path | tuple[Path, ...] | None = None
    notices: tuple[str, ...] = ()

    def __call__(self) -> xr.Dataset:
        dataset = merge([part for one in enumerate(self.members) for part in self._parts(*one)])
        if ORIGIN in dataset:
            files = ((str(one.path), str(cache.stamp(one.path)[:2])) for one in self.members)
            dataset.attrs["origins"] = "\n".join(map(json.dumps, files))
        dataset.attrs.update(cycle=self.key.cycle, stream=self.key.stream)
        dataset.attrs["files"] = "\n".join(_one_line(member.name) for member in self.members)
        for notice in (*self.notices, *([THINNED_NOTICE] if dataset.attrs.get("thinned") else [])):
            add_notice(dataset, notice)
        if self.background:
            dataset = _with_background(dataset, self.background, self.profile)
        return freeze(dataset)

    def _parts(self, number: int, member: Member) -> Iterator[xr.Dataset]:
        contents, datasets = datasets_of(member.path, self.profile, member.keys)
        if not datasets:
            cause = contents.problems[-1].cause if contents.problems else "has changed"
            raise InputError(f"was read before, but now: {cause}", file=member.name)
        for part, dataset in datasets.items():
            if ORIGIN in dataset:
                dataset = dataset.assign({ORIGIN: dataset[ORIGIN] + (number << 32)})
            keys = {piece.key for piece in contents.pieces if piece.part == part}
            if keys <= member.keys:
                yield dataset
            else:
                rows = cycles_by_time(dataset) == np.datetime64(cycle_time(self.key.cycle), "h")
                yield dataset.isel({row_dimension(dataset): np.flatnonzero(rows)})


def _one_line(name: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in name)


def _with_background(
    winds: xr.Dataset, models: Path | tuple[Path, ...], profile: Profile
) -> xr.Dataset:
    [result] = isolated_map(
        _apply, [(winds, models, profile)], patience=BACKGROUND_PATIENCE_SECONDS
    )
    if isinstance(result, Crash):
        cause = f"the background is probably damaged: its decoder {result.cause}"
        raise InputError(cause, file=str(models) if isinstance(models, Path) else "")
    return result


def _apply(job: tuple[xr.Dataset, Path | tuple[Path, ...], Profile]) -> xr.Dataset:
    from qccore.background import apply_background

    return apply_background(*job)
