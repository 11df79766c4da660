"""A dataset's channels laid out along a chart's x axis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame.context import DrawContext, once
from dashboard.pages.common import selection
from dashboard.plots.canvas import CLEAR
from dashboard.plots.marks import Band, Limit, Line, Mark
from dashboard.ui import controls
from qccore import instruments
from qccore.radiances.channels import channel_numbers, resolution_of

MOST_BARS = 900
"""With more channels than this, neighbours share a bar. Any one band of CrIS has fewer."""
_MOST_TICKS = 24
_WIDEST = 1 / 60
"""The most of the axis that a lone channel's bar takes."""
_SHADES = ("#8a93a028", "#8a93a010")
_EDGE = "#8a93a070"


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What a dataset's channels are, by column."""

    numbers: np.ndarray
    """0 for a slot that is only padding."""
    centres: np.ndarray
    """In `unit`; NaN where unknown."""
    unit: str
    band: np.ndarray
    """The place in `bands`, or -1."""
    bands: tuple[instruments.Band, ...]

    @classmethod
    def of(cls, observations: xr.Dataset) -> "Spectrum":
        """From the file's own values, else from what is known of the instrument."""
        key, numbers = instruments.instrument_key(observations), channel_numbers(observations)
        resolution, family = resolution_of(observations), instruments.family_of(observations)
        if family == "MW":
            name, unit, centres = "frequency", "GHz", instruments.frequencies(key, numbers)
        else:
            name, unit = "wavenumber", "cm⁻¹"
            centres = instruments.wavenumbers(key, numbers, resolution)
        if name in observations and observations[name].dims == ("channel",):
            given = observations[name].values.astype(float)
            centres = np.where(np.isfinite(given), given, centres)
        band = instruments.band_index(key, numbers, resolution)
        return cls(numbers, centres, unit, band, instruments.bands(key, numbers, resolution))

    @property
    def has_wavenumbers(self) -> bool:
        """Whether a wavenumber axis suits: an imager's few channels are better listed."""
        centres = self.centres[self.numbers > 0]
        return bool(self.unit != "GHz" and np.isfinite(centres).all() and len(set(centres)) > 12)

    def name(self, column: int) -> str:
        """As in "401 (900 cm⁻¹)"."""
        centre = self.centres[column]
        where = f" ({round(centre, 2):,g} {self.unit})" if np.isfinite(centre) else ""
        return f"{self.numbers[column]}{where}"


class Axis:
    """Some channels from left to right: at their wavenumbers, or else one unit apart."""

    def __init__(self, spectrum: Spectrum, columns: np.ndarray, by_wavenumber: bool) -> None:
        self.spectrum, self.by_wavenumber = spectrum, by_wavenumber
        places = (spectrum.centres if by_wavenumber else spectrum.numbers)[columns]
        self.columns = columns[np.argsort(places, kind="stable")]
        self.x = np.sort(places) if by_wavenumber else np.arange(columns.size) + 0.5
        self.label = "Wavenumber (cm⁻¹)" if by_wavenumber else "Channel"
        bands = spectrum.band[self.columns]
        self._runs = np.split(np.arange(columns.size), np.flatnonzero(np.diff(bands)) + 1)
        self.step = -(-columns.size // MOST_BARS)
        """How many channels share a bar."""
        self.starts = np.concatenate([run[:: self.step] for run in self._runs])
        """The first channel of each bar, counted along the axis. No bar spans two bands."""
        self.ends = np.append(self.starts[1:], columns.size) - 1
        if by_wavenumber:
            widest = (np.ptp(self.x) or 60) * _WIDEST / 2
            halves = np.minimum(np.diff(self.x) / 2, widest)
            halves[self.starts[1:][np.diff(bands[self.starts]) != 0] - 1] = np.nan
            before, after = np.append(np.nan, halves), np.append(halves, np.nan)
            # At a band's edge a bar reaches as far outward as inward.
            before, after = (
                np.nan_to_num(np.where(np.isnan(one), other, one), nan=widest)
                for one, other in ((before, after), (after, before))
            )
            self.left, self.right = self.x - before, self.x + after
        else:
            self.left, self.right = self.x - 0.5, self.x + 0.5

    def pooled(self, values: np.ndarray) -> np.ndarray:
        """From a value for each of the dataset's columns to one for each bar."""
        return np.add.reduceat(values[self.columns], self.starts)

    @cached_property
    def bar_names(self) -> list[str]:
        """What each bar stands for."""
        first, last = self.columns[self.starts], self.columns[self.ends]
        numbers = self.spectrum.numbers
        return [
            f"Channel {self.spectrum.name(a)}" if a == b else f"Channels {numbers[a]}–{numbers[b]}"
            for a, b in zip(first.tolist(), last.tolist(), strict=True)
        ]

    def channel_at(self, x: float) -> int:
        """The number of the channel nearest to a click."""
        return int(self.spectrum.numbers[self.columns[np.abs(self.x - x).argmin()]])

    def line(self, values: np.ndarray, colour: str, label: str, width: float) -> Line:
        """A line through a value for each column, broken between bands."""
        breaks = [run[0] for run in self._runs[1:]]
        x, y = (np.insert(v.astype(float), breaks, np.nan) for v in (self.x, values[self.columns]))
        return Line(x, y, colour, label, width)

    def backdrop(self, marked: int | None, shaded: bool) -> list[Mark]:
        """The bands, shaded or parted by lines, and a line at the channel in column `marked`."""
        marks: list[Mark] = []
        whole = self.right[-1] - self.left[0]
        for run in self._runs:
            if (band := self.spectrum.band[self.columns[run[0]]]) >= 0:
                left, right = self.left[run[0]], self.right[run[-1]]
                name = self.spectrum.bands[band].name if right - left > whole / 16 else ""
                marks.append(Band(left, right, name, _SHADES[band % 2] if shaded else CLEAR))
                marks += [] if shaded or not run[0] else [Limit(x=left, colour=_EDGE)]
        return marks + [Limit(x=x) for x in self.x[self.columns == marked]]

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `Chart.show` that set the axis."""
        ticks = None
        numbers = self.spectrum.numbers[self.columns]
        if not self.by_wavenumber:
            every = 1 if numbers.size <= _MOST_TICKS else -(-numbers.size // 10)
            ticks = dict(zip(self.x[::every], map(str, numbers[::every]), strict=True))
        return {
            "x_range": (self.left[0], self.right[-1]),
            "x_ticks": ticks,
            "subject": (numbers[0], numbers[-1], numbers.size),
        }


@once
def of(ctx: DrawContext) -> Spectrum:
    """The channels of the dataset on show."""
    return ctx.cached("spectrum", None, lambda: Spectrum.of(ctx.observations))


def axis(ctx: DrawContext, even: bool = False) -> Axis:
    """The filtered channels along x; with `even`, one unit apart whatever was asked for."""
    whole, shown = of(ctx), selection.in_range(ctx)
    by_wavenumber = whole.has_wavenumbers and ctx["axis"] == "wavenumber" and not even
    key = ctx["channels"], by_wavenumber
    return ctx.cached("spectrum axis", key, lambda: Axis(whole, shown, by_wavenumber), keep=8)


def axis_choice(ctx: DrawContext) -> Markup | None:
    """The control of the x axis, where there is a choice."""
    choices = {"wavenumber": "Wavenumber", "channel": "Channel"}
    return controls.segmented("axis", choices, ctx["axis"]) if of(ctx).has_wavenumbers else None


def band_choice(ctx: DrawContext) -> Markup | None:
    """The control of the band, where the data have any."""
    whole = of(ctx)
    bands = {(b.first, b.last): b.name for n, b in enumerate(whole.bands) if n in whole.band}
    choice = controls.select("Band", "channels", {None: "all", **bands}, ctx["channels"])
    return choice if bands else None
