"""The part of a period that figures are drawn from, and what they share in drawing it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dashboard.figures.plot import Pick
from dashboard.plots.marks import Limit, Line, Mark, curve
from dashboard.plots.scales import Scale
from qccore import instruments
from qccore.periods.keys import BINS, BOXES, LAYERS, REGIONS, SELECTIONS, cycle_times, label
from qccore.periods.period import Period, cycle_step
from qccore.periods.tables import Table

NAMES = {
    "amv": {
        "mean": "speed bias of O−B",
        "rms": "RMSVD of O−B",
        "analysis_mean": "speed bias of O−A",
        "analysis_rms": "RMSVD of O−A",
        "mvd": "mean vector difference",
        "std": "SDVD",
        "nrmsvd": "NRMSVD",
        "count": "count",
    },
    "radiance": {
        "mean": "mean O−B",
        "std": "spread of O−B",
        "rms": "RMS of O−B",
        "uncorrected_mean": "mean O−B, uncorrected",
        "analysis_mean": "mean O−A",
        "analysis_rms": "RMS of O−A",
        "count": "count",
    },
}
"""The statistics that a figure can show."""
FEWEST = 10
"""A cell with fewer observations stays blank, unless most are so."""
_AXES = {
    "level": "pressure (hPa)",
    "latitude": "latitude (°N)",
    "zone": "latitude (°N)",
    "quality": "quality indicator (%)",
    "modelled": "background speed (m/s)",
    "observed": "observed speed (m/s)",
    "cycle": "",
}
_MOST_COLUMNS, _MOST_DOTS, _MOST_TICKS = 1000, 130, 16


class Selection(NamedTuple):
    """What a figure is narrowed to. None is all."""

    select: str = "kept"
    satellite: int | None = None
    method: int | None = None
    region: str | None = None
    layer: str | None = None
    channel: int | None = None
    channels: tuple[int, int] | None = None
    nwp_saf: bool = False
    """Only winds in the NWP SAF's usual selection by quality indicator."""


@dataclass(frozen=True)
class Chosen:
    """A period under a selection."""

    period: Period
    selection: Selection = field(default_factory=Selection)
    _tables: dict[str, Table | None] = field(default_factory=dict)

    def but(self, **changes: Any) -> "Chosen":
        """Under another selection."""
        selection = self.selection._replace(**changes)
        return self if selection == self.selection else Chosen(self.period, selection)

    @cached_property
    def across(self) -> "Chosen":
        """With all the channels or layers, for a figure that sets those side by side."""
        return self.but(channel=None) if self.vertical == "channel" else self

    @property
    def vertical(self) -> str:
        """The key that tells heights apart."""
        return "level" if "level" in self.period.kind.KEYS else "channel"

    @cached_property
    def background(self) -> int | None:
        """The kind of background that most of the winds have. The others are left out."""
        table = self._narrowed("cycles")
        if table is None or "background" not in table.keys or not len(table):
            return None
        return int(np.bincount(table["background"].clip(0), table.sums["count"]).argmax())

    def table(self, name: str) -> Table | None:
        """The selected rows of one of the period's tables; None if there are none."""
        if name not in self._tables:
            table = self._narrowed(name, background=self.background)
            self._tables[name] = table if table is not None and len(table) else None
        return self._tables[name]

    def by(self, name: str, *keys: str) -> Table | None:
        """Those rows pooled by some keys, where these are known."""
        if (table := self.table(name)) is None:
            return None
        table = table.by(*keys).where(**dict.fromkeys(keys, range(2**31)))
        return table if len(table) else None

    def name(self, statistic: str) -> str:
        """A statistic in words."""
        return NAMES[self.period.dataset.kind][statistic]

    def label(self, statistic: str) -> str:
        """The same with its unit."""
        unit = "" if statistic in ("count", "nrmsvd") else f" ({self.period.kind.UNIT})"
        return self.name(statistic) + unit

    @property
    def whose(self) -> str:
        """For radiances, a sentence on the channels that a figure is of."""
        if self.vertical != "channel":
            return ""
        if self.selection.channel is not None:
            return f"Channel {self.selection.channel}. "
        first_last = self.selection.channels
        return (
            f"Channels {first_last[0]} to {first_last[1]} pooled. "
            if first_last
            else "All channels pooled. "
        )

    def bands(self, axis: "Axis", along: str = "x") -> list[Mark]:
        """A named line at the start of each of a spectrometer's bands."""
        key = self.period.dataset
        found = (
            instruments.bands(key.instrument, axis.codes, key.resolution)
            if axis.key == "channel"
            else ()
        )
        inside = {
            band.name: (axis.codes >= band.first) & (axis.codes <= band.last) for band in found
        }
        starts = {name: {along: int(own.argmax())} for name, own in inside.items() if own.any()}
        return [Limit(name, **at) for name, at in starts.items()]  # type: ignore[arg-type]

    def scale(self, statistic: str, values: np.ndarray, counts: np.ndarray) -> Scale:
        """Colours that cover all but the wildest of the better filled cells."""
        known = np.isfinite(values)
        typical = values[known & (counts >= np.quantile(counts[known], 0.2))]
        if statistic == "count":
            least = float(np.quantile(counts, 0.02))
            return Scale(least, max(float(counts.max()), 2 * least), "count", log=True)
        if statistic.endswith("mean"):
            reach = rounded(np.quantile(np.abs(typical), 0.98))
            return Scale(-reach, reach, self.label(statistic))
        low, high = np.quantile(typical, (0.02, 0.98))
        return Scale(max(-rounded(-low), 0), rounded(high), self.label(statistic))

    def in_boxes(self) -> Table | None:
        """The rows of the map, pooled in each of its boxes."""
        table = self.table("map")
        return table and self.by("map", *BOXES.keys() & table.keys)

    def _narrowed(self, name: str, **more: Any) -> Table | None:
        table, only = self.period.table(name), self.selection
        span = only.channels and range(only.channels[0], only.channels[1] + 1)
        return table and table.where(
            status=SELECTIONS[only.select],
            satellite=only.satellite,
            method=only.method,
            region=only.region and REGIONS.index(only.region),
            layer=only.layer and LAYERS.index(only.layer),
            channel=span if only.channel is None else only.channel,
            nwp_saf=only.nwp_saf or None,
            **more,
        )


@dataclass(frozen=True)
class Axis:
    """A key along a chart's axis, in even slots. Channels stand side by side, with no gaps."""

    key: str
    codes: np.ndarray
    """Those of the slots."""

    @classmethod
    def of(cls, key: str, codes: np.ndarray) -> "Axis":
        """The axis that has room for some codes."""
        codes = np.unique(codes).astype(np.int64)
        if key == "channel":
            return cls(key, codes)
        step = cycle_step(codes) if key == "cycle" else 1
        step *= 1 + np.ptp(codes) // step // _MOST_COLUMNS
        return cls(key, np.arange(codes[0], codes[-1] + 1, step))

    @property
    def label(self) -> str:
        return _AXES.get(self.key, self.key.replace("_", " "))

    @property
    def positions(self) -> np.ndarray:
        """The middle of each slot."""
        if self.key == "channel":
            return np.arange(self.codes.size) + 0.5
        if self.key == "cycle":
            return cycle_times(self.codes).astype("datetime64[m]")
        return BINS[self.key].centres(self.codes) if self.key in BINS else self.codes.astype(float)

    @property
    def values(self) -> np.ndarray:
        """What each slot stands for."""
        return self.codes if self.key == "channel" else self.positions

    @property
    def ends(self) -> tuple[Any, Any]:
        """The outer edges of the first slot and the last."""
        half: Any = BINS[self.key].width / 2 if self.key in BINS else 0.5
        if self.key == "cycle":
            half = np.timedelta64(30 * int(np.diff(self.codes[:2]).sum() or 6), "m")
        return self.positions[0] - half, self.positions[-1] + half

    def slots(self, codes: np.ndarray) -> np.ndarray:
        """The slot of each of some codes."""
        return np.searchsorted(self.codes, codes, side="right") - 1

    def spread(self, codes: np.ndarray, values: np.ndarray) -> np.ndarray:
        """A value for each slot, from those of some codes, with NaN in the gaps."""
        found = np.full(self.codes.size, np.nan)
        found[self.slots(codes)] = values
        return found

    def options(self, along: str) -> dict[str, Any]:
        """The arguments of `Chart.show` that set it as x or y."""
        options: dict[str, Any] = {f"{along}_range": self.ends}
        if self.key in ("channel", "detector"):
            every = 1 if self.codes.size <= _MOST_TICKS else -(-self.codes.size // 10)
            ticks = zip(self.positions[::every], map(str, self.codes[::every]), strict=True)
            options[f"{along}_ticks"] = dict(ticks)
        return options

    def line(self, values: np.ndarray, colour: str, name: str, upright: bool = False) -> list[Mark]:
        """Values for each slot as a line, with dots where there is room."""
        if not np.isfinite(values).any():
            return []
        x, y = (values, self.positions) if upright else (self.positions, values)
        if values.size > _MOST_DOTS:
            return curve(Line(x, y, colour, name, 1.3))
        tips = [
            f"{self.tip(n)}: {name} {value:,.{3 if value % 1 else 0}f}"
            for n, value in enumerate(values)
        ]
        return curve(Line(x, y, colour, name, 1.6), 5, tips)

    def tip(self, slot: int) -> str:
        """A slot in words."""
        value = self.values[slot]
        if self.key == "cycle":
            return f"{value.item():%d %b %H} UTC"
        return f"{self.label} {value:g}"

    def pick(self, at: float) -> Pick:
        """What a click means."""
        positions = self.positions
        if self.key == "cycle":
            positions = positions.astype("datetime64[ms]").astype(float)
        slot = int(np.abs(positions - at).argmin())
        value = label(self.key, int(self.codes[slot]), {})
        if self.key in ("latitude", "zone"):
            half = BINS[self.key].width / 2
            return {"box": (value - half, value + half, -180, 180)}
        return {self.key: value} if self.key in ("cycle", "channel", "level") else {}


def filled(table: Table, statistic: str) -> np.ndarray:
    """A statistic in each group, or NaN where it rests on too few."""
    counts, values = table.sums.count, getattr(table.sums, statistic).astype(float)
    enough = FEWEST if statistic != "count" and np.median(counts) >= FEWEST else 1
    return np.where(counts >= enough, values, np.nan)


def gridded(table: Table, values: np.ndarray) -> np.ndarray:
    """The values of a table by boxes, as a global grid."""
    (key,) = table.keys
    grid = np.full((BOXES[key].rows.number, BOXES[key].columns.number), np.nan)
    grid.flat[table[key]] = values
    return grid


def rounded(value: float) -> float:
    """The next number up that has two figures, or one if it starts with 3 or more."""
    if not value:
        return 1e-3
    unit = 10 ** np.floor(np.log10(abs(value) / 3))
    return float(np.ceil(value / unit) * unit)


def capital(text: str) -> str:
    """Text as a title starts it."""
    return text[:1].upper() + text[1:]
