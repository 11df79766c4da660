"""Thinning by distance, as MIDAS does it: each satellite and layer alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qccore.geography import EARTH_RADIUS_KM
from qccore.kernels import kernel, rule
from qccore.winds.boxes import MOST_LAYERS
from qccore.winds.priority import Places, contenders, ranks, regroup, slots

# Positions are whole x, y and z from 0 to 2·_RADIUS, which resolves about a centimetre.
_RADIUS = 2**29
_MOST_CUBES = 128  # Along each side of the box around the Earth.
_BATCH = 1024
_NEXT = 4

Point = tuple[int, int, int, int]


class Queue(NamedTuple):
    """Winds by satellite and layer, and within those by priority."""

    wind: np.ndarray
    points: np.ndarray
    """Each wind's x, y, z and time slot, the slots counted from 0."""
    indicator: np.ndarray
    starts: np.ndarray
    """Where each contest starts, one being a satellite's winds in one layer; then the end."""
    slot_count: int


def queue(
    winds: Places, ranking: np.ndarray, layer: np.ndarray, indicator: np.ndarray, step: int
) -> Queue:
    """Queue the winds: by indicator, then nearest to the slot's time (`step` is in µs)."""
    slot, offset = slots(winds.times, step)
    order = regroup(ranking, ranks(offset)[winds.time_index])[0]
    order = regroup(order, ranks(np.nan_to_num(-indicator, nan=1)))[0]
    order, starts = regroup(order, winds.satellite.astype(np.int32) * MOST_LAYERS + layer)
    # A gap too long for winds to compete across is shortened, so that a stray date costs nothing.
    distinct, index = np.unique(slot, return_inverse=True)
    numbers = np.cumsum(np.minimum(np.diff(distinct, prepend=distinct[:1]), 1000))
    points = np.empty((order.size, 4), np.int32)
    points[:, 3] = numbers[index][winds.time_index[order]]
    _place(winds.lat[order], winds.lon[order], points)
    return Queue(
        order, points, indicator[order], np.unique(starts), int(numbers.max(initial=0)) + 1
    )


@dataclass(frozen=True)
class Distance:
    """Thinning by distance, ready to run."""

    queue: Queue
    distance_km: float
    slots_apart: int
    min_indicator: float

    @property
    def chord(self) -> float:
        """The distance as a straight line, in the units of the points."""
        return 2 * _RADIUS * float(np.sin(self.distance_km / EARTH_RADIUS_KM / 2))

    def survivors(self, candidates: np.ndarray) -> np.ndarray:
        """The winds that are kept, of those that are marked in `candidates`."""
        waiting, chord = self.queue, self.chord
        side = int(np.clip(_RADIUS // (chord + 1), 1, _MOST_CUBES))
        newest = np.zeros((side, side, side), np.uint32)
        entries = np.empty((8 * np.diff(waiting.starts).max(initial=0) + 1, 8), np.int32)
        kept = np.empty(waiting.wind.size, np.uint32)
        limits = chord, self.slots_apart, waiting.indicator.dtype.type(self.min_indicator)
        return kept[: _thin(*waiting, candidates, *limits, newest, entries, kept)]

    def displacer(self, wind: int, survived: np.ndarray) -> int | None:
        """The first kept wind that is too near a thinned one; None if its indicator thinned it."""
        waiting = self.queue
        place = int(np.argmax(waiting.wind == wind))
        if not waiting.indicator[place] > self.min_indicator:
            return None
        ahead = np.arange(
            waiting.starts[np.searchsorted(waiting.starts, place, "right") - 1], place
        )
        ahead = ahead[survived[waiting.wind[ahead]]]
        apart = (waiting.points[ahead] - waiting.points[place]).astype(float)
        near = (apart[:, :3] ** 2).sum(axis=1) < self.chord**2
        rivals = ahead[near & (np.abs(apart[:, 3]) < self.slots_apart)]
        return int(waiting.wind[rivals[0]]) if rivals.size else None


@kernel
def _place(lat: np.ndarray, lon: np.ndarray, points: np.ndarray) -> None:
    for i in range(lat.size):
        north, east = np.radians(np.float64(lat[i])), np.radians(np.float64(lon[i]))
        points[i, 0] = round(_RADIUS * (1 + np.cos(north) * np.cos(east)))
        points[i, 1] = round(_RADIUS * (1 + np.cos(north) * np.sin(east)))
        points[i, 2] = round(_RADIUS * (1 + np.sin(north)))


@rule
def too_near(point: Point, other: Point, chord: float, slots_apart: int) -> bool:
    """Whether two winds are nearer than the distance, and too few slots apart."""
    dx, dy, dz = point[0] - other[0], point[1] - other[1], point[2] - other[2]
    close_in_time = abs(point[3] - other[3]) < slots_apart
    return close_in_time & (dx * dx + dy * dy + dz * dz < int(chord * chord))


@rule
def _point(points: np.ndarray, n: int) -> Point:
    return points[n, 0], points[n, 1], points[n, 2], points[n, 3]


@rule
def _cube(coordinate: float, side: int) -> np.uint32:
    """The cube, along one axis, that holds a coordinate or is nearest to it."""
    return np.uint32(min(max(0.0, coordinate * (side / (2 * _RADIUS))), side - 1.0))


@kernel
def _enter(point: Point, chord: float, newest: np.ndarray, entries: np.ndarray, last: int) -> int:
    """Put a kept wind at the head of the list of each cube that it reaches: at most eight."""
    side, (x, y, z, slot) = len(newest), point
    a0, b0, c0 = _cube(x - chord, side), _cube(y - chord, side), _cube(z - chord, side)
    a1, b1, c1 = _cube(x + chord, side), _cube(y + chord, side), _cube(z + chord, side)
    for corner in range(8):
        a, b, c = a0 + (corner & 1), b0 + (corner >> 1 & 1), c0 + (corner >> 2)
        if a <= a1 and b <= b1 and c <= c1:
            last += 1
            for field, value in enumerate((x, y, z, slot)):
                entries[last, field] = value
            entries[last, _NEXT], newest[a, b, c] = newest[a, b, c], last
            entries[last, 5], entries[last, 6], entries[last, 7] = a, b, c
    return last


@kernel
def _thin(
    wind: np.ndarray,
    points: np.ndarray,
    indicator: np.ndarray,
    starts: np.ndarray,
    slot_count: int,
    candidates: np.ndarray,
    chord: float,
    slots_apart: int,
    min_indicator: float,
    newest: np.ndarray,
    entries: np.ndarray,
    kept: np.ndarray,
) -> int:
    # Space is cut into cubes wider than twice the distance, and each lists the kept winds that
    # reach into it. An entry is a point, the next entry (0 ends a list) and the cube.
    places, batch = np.empty(_BATCH + 1, np.uint32), np.empty((_BATCH, 4), np.int32)
    side, count = len(newest), 0
    for contest in range(len(starts) - 1):
        last, used = np.int64(0), np.zeros(slot_count, np.bool_)
        stop = _first_at_most(indicator, starts[contest], starts[contest + 1], min_indicator)
        for start in range(starts[contest], stop, _BATCH):
            size = contenders(wind, start, min(start + _BATCH, stop), candidates, places)
            for n in range(size):
                for axis in range(4):
                    batch[n, axis] = points[places[n], axis]
            for n in range(size):
                x, y, z, slot = point = _point(batch, n)
                entry = newest[_cube(x, side), _cube(y, side), _cube(z, side)]
                while entry and not too_near(point, _point(entries, entry), chord, slots_apart):
                    entry = np.uint32(entries[entry, _NEXT])
                if not (entry and used[slot]):
                    kept[count], used[slot] = wind[places[n]], True
                    count += 1
                    last = _enter(point, chord, newest, entries, last)
        for n in range(1, last + 1):
            newest[entries[n, 5], entries[n, 6], entries[n, 7]] = 0
    return count


@rule
def _first_at_most(falling: np.ndarray, low: int, high: int, limit: float) -> int:
    """Where, from `low` to `high`, values that fall and may end in NaN stop exceeding a limit."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if falling[middle] > limit else (low, middle)
    return low
