"""Tallies drawn from a statistical model, for trials and benchmarks that need years of cycles.

Every quantity has a daily cycle, weather that is remembered from cycle to cycle, and the noise of
sampling. The weather has heavy tails (Student's t, 8 degrees of freedom), and in radiances it is
partly shared by all channels.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qccore.cycles import shift_cycle
from qccore.monitor.database import Database
from qccore.monitor.recording import record
from qccore.monitor.tally import GRID, SLOTS, Tally
from qccore.observations import DatasetKey
from qccore.profile import Profile

FIRST_CYCLE = "2016010100"
COUNT_SCATTER = 0.04
"""Of a satellite's count from day to day; each wind method has as much again of its own."""
_MEMORY = 0.5
"""The weather's correlation from one cycle to the next."""


@dataclass(frozen=True)
class Fault:
    """What is wrong with one source in one cycle."""

    lost: float = 0
    """The share of its observations that do not arrive; 1 is an outage."""
    bias: float = 0
    """Added to O−B, in `parts` or in all."""
    dead: bool = False
    """Whether every observation in `parts` is rejected."""
    parts: tuple[int, ...] = ()


@dataclass(frozen=True)
class Source:
    """One satellite's winds, radiances or soundings."""

    kind: str
    satellite: int
    count: int
    """Observations in each part, on average."""
    parts: tuple[int, ...]
    instrument: str = ""
    polar: bool = True

    def key(self, cycle: str) -> DatasetKey:
        satellite = self.satellite if self.kind == "radiance" else -1
        return DatasetKey(cycle, self.kind, "model", self.instrument, satellite, simulated=True)


_CRIS = tuple(range(1, 2156, 5))
WINDS = tuple(
    Source("amv", satellite, count, (1, 2, 3), polar=False)
    for satellite, count in (
        (257, 60_000),
        (259, 50_000),
        (54, 15_000),
        (57, 90_000),
        (173, 250_000),
    )
) + tuple(
    Source("amv", satellite, count, (1, 3))
    for satellite, count in ((783, 8000), (784, 7000), (223, 2000), (224, 15_000), (3, 9000))
)
SOURCES = (
    *WINDS,
    Source("radiance", 224, 8000, _CRIS, "cris"),
    Source("radiance", 225, 8000, _CRIS, "cris"),
    Source("radiance", 3, 9000, tuple(range(1, 16)), "amsua"),
    Source("sounding", 257, 20_000, (0, 1), polar=False),
)
_REASONS = {
    "amv": {"zenith": 0.08, "quality": 0.45, "landmask": 0.1, "background": 0.02, "thinning": 0.8},
    "radiance": {"range": 0.001, "cloud": 0.5, "surface": 0.05, "gross": 0.03},
    "sounding": {"validity": 0.01, "consistency": 0.02},
}
"""The share that each check rejects of those that reach it."""


class Model:
    """One source's tallies, cycle after cycle. Its weather does not depend on the faults."""

    def __init__(self, source: Source, seed: int, scatter: float = 1) -> None:
        self.source, self._scatter = source, scatter
        self._weather_rng, self._rng = np.random.default_rng(
            [seed, source.satellite, source.count]
        ).spawn(2)
        size, self._reasons = len(source.parts), _REASONS[source.kind]
        self._weather = np.zeros((len(self._reasons) + 4, size + 1))
        self._phase = self._rng.uniform(0, 2 * np.pi)
        self._depth = self._rng.uniform(0.05, 1, size)  # how far down a channel sees
        self._bias = self._rng.normal(0, 0.3, size)
        self._step = 0

    def next(self, fault: Fault | None = None) -> Tally | None:
        """The next cycle's tally, or None in an outage."""
        source, rng, fault = self.source, self._rng, fault or Fault()
        parts, radiance = np.array(source.parts), source.kind == "radiance"
        shock = self._weather_rng.standard_t(8, self._weather.shape) * np.sqrt(6 / 8)
        self._weather = _MEMORY * self._weather + np.sqrt(1 - _MEMORY**2) * shock
        self._step += 1
        shared, own = self._scatter * self._weather[:, :1], self._scatter * self._weather[:, 1:]
        weather, day = (shared + own) / np.sqrt(2), np.sin(self._step * np.pi / 2 + self._phase)
        if fault.lost == 1:
            return None
        hit = np.isin(parts, fault.parts or parts)

        mean = source.count * (1 - fault.lost) * (1 + 0.2 * day) * np.exp(COUNT_SCATTER * shared[0])
        if source.kind == "amv":  # Visible winds need daylight.
            mean = mean * np.exp(COUNT_SCATTER * own[0]) * np.where(parts == 2, max(2 * day, 0), 1)
        received = np.broadcast_to(rng.poisson(mean), parts.shape)
        sums, left = {"received": received}, received
        for row, (reason, share) in enumerate(self._reasons.items(), 1):
            share = share * (self._depth if radiance else 1)
            odds = share / (1 - share) * np.exp(0.04 * weather[row] + 0.15 * day)
            rejected = np.where(hit & fault.dead, left, rng.binomial(left, odds / (1 + odds)))
            sums[f"reason:{reason}"], left = rejected, left - rejected
        sums |= {"kept": left, "bit:11": received - left}

        if source.kind != "sounding":
            sigma, wander = (0.2 + 0.6 * self._depth, 0.03) if radiance else (2.5, 0.1)
            sigma, number = sigma * np.exp(0.03 * weather[-1]), np.maximum(left, 1)
            bias = self._bias + wander * (weather[-2] + 2 * day) + hit * fault.bias
            bias = bias + rng.normal(0, sigma / np.sqrt(number))
            variance = sigma**2 * rng.chisquare(number) / number * (1 if radiance else 2)
            sums |= _moments("departure0", left, bias, variance)
        if radiance:
            sums |= _moments("correction", left, self._bias + 0.02 * weather[-3], 0.01)
        places = self._places(int(received[0] if source.kind != "amv" else received.sum()))
        there = received > 0
        sums = {name: values[there] for name, values in sums.items()}
        return Tally(source.satellite, parts[there], sums, places)

    def _places(self, count: int) -> dict[str, np.ndarray]:
        """A disc under patchy cloud, or swaths that move on by some 23° a day."""
        rows, columns = np.indices(GRID)
        if self.source.polar:
            shift = self._step * (9 + 2.3 / 4)
            seen = ((columns - shift) % 18 < 9) | (abs(rows - 8.5) > 6)
        else:
            seen = np.hypot(rows - 8.5, columns - 10) < 6.5
        weights = (seen * self._rng.gamma(1.5, size=GRID)).ravel()
        slots = np.zeros(SLOTS)
        slots[6:18] = self._rng.gamma(10, size=12)
        return {
            "coverage": self._rng.multinomial(count, weights / weights.sum()),
            "slots": self._rng.multinomial(count, slots / slots.sum()),
        }


def _moments(name: str, number: np.ndarray, mean: np.ndarray, variance) -> dict[str, np.ndarray]:
    sums = {"number": number, "total": number * mean, "squares": number * (mean**2 + variance)}
    return {f"{name}:{moment}": values for moment, values in sums.items()}


def cycle_at(index: int) -> str:
    """The name of a run's cycle, counted from 0."""
    return shift_cycle(FIRST_CYCLE, 6 * index)


def datasets(
    sources: tuple[Source, ...],
    cycles: int,
    seed: int,
    faults: dict[tuple[int, Source], Fault] | None = None,
    scatter: float = 1,
) -> Iterator[tuple[DatasetKey, list[Tally]]]:
    """A run's datasets in order, with `faults` by cycle's index and source."""
    models = [Model(source, seed, scatter) for source in sources]
    for index in range(cycles):
        found: dict[DatasetKey, list[Tally]] = {}
        for model in models:
            if tally := model.next((faults or {}).get((index, model.source))):
                found.setdefault(model.source.key(cycle_at(index)), []).append(tally)
        yield from found.items()


def fill(history: Database, run: Iterator[tuple[DatasetKey, list[Tally]]]) -> None:
    """Record a run's datasets."""
    for key, tallies in run:
        record(history, key, tallies, Profile())
