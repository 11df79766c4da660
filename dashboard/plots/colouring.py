"""The ways to colour observations on a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from dashboard.plots import palette, projection
from dashboard.plots.projection import Extent
from dashboard.plots.raster import Raster
from dashboard.plots.scales import Scale
from dashboard.ui.displays import legend
from qccore.engine.steps import Chain
from qccore.engine.verdict import KEPT


class Coloured(NamedTuple):
    """Codes for an image or for points, the colours of the codes from 1, and their legend."""

    codes: np.ndarray
    colours: Sequence[str]
    legend: Markup


@dataclass(frozen=True)
class Categories:
    """Code n (uint8) has the nth labelled colour, and lies above lower codes; 0 is hidden."""

    codes: np.ndarray
    colours: Mapping[str, str]
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What a click on a label in the legend does."""
    listed: Sequence[str] | None = None
    """The labels that the legend shows, if not all from the top code down."""

    def image(self, raster: Raster) -> Coloured:
        return self._coloured(raster.highest(self.codes))

    def points(self, indices: np.ndarray) -> Coloured:
        return self._coloured(self.codes[indices])

    def _coloured(self, codes: np.ndarray) -> Coloured:
        labels = reversed(list(self.colours)) if self.listed is None else self.listed
        keys = legend({label: self.colours[label] for label in labels}, self.changes)
        return Coloured(codes, list(self.colours.values()), keys)


class Mean:
    """The mean of a value in each cell. Observations with NaN are hidden."""

    def __init__(self, values: np.ndarray, scale: Scale) -> None:
        self.values, self.scale = values, scale
        self.codes = np.isfinite(values).view(np.uint8)

    def image(self, raster: Raster) -> Coloured:
        with np.errstate(invalid="ignore"):
            return _scaled(raster.total(self.values) / raster.total(self.codes), self.scale)

    def points(self, indices: np.ndarray) -> Coloured:
        return _scaled(self.values[indices], self.scale)


class Density:
    """How many of the shown observations lie in each cell: an image, however few they are."""

    def __init__(self, shown: np.ndarray, noun: str) -> None:
        self.codes, self.noun = shown.view(np.uint8), noun

    def image(self, raster: Raster) -> Coloured:
        counts = np.nan_to_num(raster.total(self.codes))
        cell = (raster.extent[1] - raster.extent[0]) / raster.size[0]
        label = f"{self.noun}s in a cell of {cell:.2g}°"
        return _scaled(counts, Scale(1, max(float(counts.max()), 2), label, log=True))


class Cells:
    """A value in each box of a global grid, by rows from 90°S and 180°W. NaN is hidden.

    The positions that go with it are the middles of the boxes that have a value.
    """

    def __init__(self, grid: np.ndarray, scale: Scale) -> None:
        self.grid, self.scale, self.degrees = grid, scale, 180 / len(grid)
        self.codes = np.ones(np.count_nonzero(np.isfinite(grid)), np.uint8)

    def painted(self, view: str, extent: Extent, size: tuple[int, int]) -> tuple[Coloured, Extent]:
        """The boxes as an image in a projection, and what that covers."""
        whole = _scaled(self.grid, self.scale)
        if not projection.is_polar(view):
            covered = projection.WHOLE[view]
            turn = round((covered[0] + 180) / self.degrees)
            return whole._replace(codes=np.roll(whole.codes, -turn, axis=1)), covered
        x, y = (
            low + (high - low) * (np.arange(count) + 0.5) / count
            for low, high, count in ((*extent[:2], size[0]), (*extent[2:], size[1]))
        )
        lon, lat = projection.polar_position(view, x, y[:, None])
        row = np.clip((lat + 90) // self.degrees, 0, len(self.grid) - 1).astype(int)
        column = ((lon + 180) // self.degrees).astype(int) % self.grid.shape[1]
        inside = lat > 0 if view == "north" else lat < 0
        return whole._replace(codes=whole.codes[row, column] * inside), extent


Colouring = Categories | Mean | Density | Cells


def _scaled(values: np.ndarray, scale: Scale) -> Coloured:
    return Coloured(scale.codes(values), scale.colours, scale.legend())


def by_stage(
    chain: Chain, reason: np.ndarray, shown: np.ndarray | None, counts: np.ndarray
) -> Categories:
    """Kept observations in one strong colour, above the rejected in a muted one for each stage."""
    labels = [f"✕ {stage[0].lower()}{stage[1:]}" for stage in chain.stages]
    colours = {
        label: palette.stage_colour(chain, s) for label, s in zip(labels, chain.stages, strict=True)
    }
    codes = [len(labels) + 1, *(chain.stages.index(check.stage) + 1 for check in chain.checks)]
    present = {code for code, count in zip(codes, counts, strict=True) if count}
    listed = ["kept", *(label for code, label in enumerate(labels, 1) if code in present)]
    colours["kept"] = palette.KEPT
    return Categories(recode(reason, codes, shown), colours, {"kept": {"reason": "kept"}}, listed)


def by_reason(
    chain: Chain, reason: np.ndarray, shown: np.ndarray | None, counts: np.ndarray
) -> Categories:
    """A colour for each reason that occurs: the rarer above the commoner, and kept on top."""
    order = sorted(range(len(counts)), key=lambda code: (code == KEPT, -counts[code]))
    names, titles = chain.reasons, list(map(chain.title, chain.reasons))
    labels = [
        t if titles.count(t) == 1 else f"{t} ({n})" for t, n in zip(titles, names, strict=True)
    ]
    colours = {labels[code]: palette.reason_colour(names[code]) for code in order}
    changes = {labels[code]: {"reason": names[code]} for code in np.flatnonzero(counts)}
    return Categories(recode(reason, np.argsort(order) + 1, shown), colours, changes, list(changes))


def recode(
    values: np.ndarray, codes: Sequence[int] | np.ndarray, shown: np.ndarray | None
) -> np.ndarray:
    """`codes[value]` as uint8, for values below 256; 0 where hidden or where there is no code."""
    table = np.zeros(256, np.uint8)
    table[: len(codes)] = codes[:256]
    # Several times quicker than indexing, which first widens every value to eight bytes.
    given = values.astype(np.uint8, copy=False).tobytes()
    recoded = np.frombuffer(given.translate(table.tobytes()), np.uint8)
    return recoded if shown is None else recoded * shown.view(np.uint8)
