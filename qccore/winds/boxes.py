"""Thinning on a grid: one wind in each box, layer and time slot."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qccore.kernels import kernel, rule
from qccore.winds.priority import Places, contenders, ranks, regroup, slots

MOST_LAYERS = 32
"""A cell of the grid is a word with a bit for each layer."""
HALF_MERIDIAN_KM = 20015
_BATCH = 2048
_NONE, _ALL = np.uint32(0), np.uint32(2**32 - 1)
_CELLS_WIPED_PER_MARK = 200  # Wiping this many cells takes about as long as undoing one mark.


class Pool(NamedTuple):
    """Satellites that are thinned together."""

    polar: bool
    name: int


class Grid(NamedTuple):
    """Rows of equal height from the South Pole, each cut into equal columns from 180°W."""

    columns: np.ndarray
    """How many each row has."""
    reach: int
    """1 if a kept wind also takes the eight cells around its own, else 0."""


class Queue(NamedTuple):
    """Winds by pool and time slot, and within those by priority."""

    wind: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    layer: np.ndarray
    starts: np.ndarray
    """Where each contest starts, one being a pool's winds in one slot; then the end of the last."""
    polar: np.ndarray
    """Whether each contest is among polar winds."""


def geostationary_grid(box_degrees: float) -> Grid:
    """Cells of half a box."""
    rows = round(360 / box_degrees)
    return Grid(np.full(rows, 2 * rows, np.int32), 1)


def polar_grid(box_km: float) -> Grid:
    """Cells of nearly equal area."""
    rows = round(HALF_MERIDIAN_KM / box_km)
    centres = np.radians((np.arange(rows) + 0.5) * 180 / rows - 90)
    return Grid(np.maximum(1, np.round(2 * rows * np.cos(centres))).astype(np.int32), 0)


@rule
def row_of(lat: float, rows: int) -> np.int32:
    """The row of a latitude."""
    return np.int32(min(rows - 1.0, (np.float64(lat) + 90) * rows / 180))


@rule
def column_of(lon: float, columns: int) -> np.int32:
    """The column of a longitude in [-180, 180), in a row that has so many."""
    column = np.int32((np.float64(lon) + 180) * columns / 360)
    return column if column < columns else np.int32(0)


def queue(
    winds: Places, ranking: np.ndarray, layer: np.ndarray, pools: tuple[Pool, ...], step: int
) -> Queue:
    """Queue the winds, given each satellite's pool and the time step in microseconds."""
    slot, offset = slots(winds.times, step)
    turn = ranks(slot * step + offset)  # By slot, then nearest to the slot's time first.
    slot_of_turn = np.zeros(turn.max(initial=0) + 1, np.int64)
    slot_of_turn[turn] = slot
    distinct, turns = sorted(set(pools)), len(slot_of_turn)
    pool = np.array([distinct.index(own) * turns for own in pools], np.int32)
    order, starts = regroup(ranking, pool.take(winds.satellite) + turn.take(winds.time_index))
    keys = np.flatnonzero(np.diff(starts))
    opens = np.ones(keys.size, bool)
    opens[1:] = (np.diff(keys // turns) != 0) | (np.diff(slot_of_turn[keys % turns]) != 0)
    places = order.astype(np.intp)
    return Queue(
        order,
        winds.lat.take(places),
        winds.lon.take(places),
        layer.take(places),
        np.append(starts[keys[opens]], order.size),
        np.array([own.polar for own in distinct], bool)[keys[opens] // turns],
    )


@dataclass(frozen=True)
class Boxes:
    """Thinning by boxes, ready to run."""

    queue: Queue
    geostationary: Grid
    polar: Grid

    def survivors(self, candidates: np.ndarray) -> np.ndarray:
        """The winds that get a box, of those that are marked in `candidates`."""
        kept, count = np.empty(self.queue.wind.size, np.uint32), 0
        for polar, grid in enumerate((self.geostationary, self.polar)):
            contests = np.flatnonzero(self.queue.polar == polar)
            taken = np.zeros((len(grid.columns) + 2, grid.columns.max()), np.uint32)
            count += _thin(*self.queue[:5], contests, candidates, *grid, taken, kept[count:])
        return kept[:count]

    def displacer(self, wind: int, survived: np.ndarray) -> int | None:
        """The first wind to take a thinned wind's box, given whether each survived."""
        waiting = self.queue
        place = int(np.argmax(waiting.wind == wind))
        contest = np.searchsorted(waiting.starts, place, "right") - 1
        grid = self.polar if waiting.polar[contest] else self.geostationary
        ahead = np.arange(waiting.starts[contest], place)
        ahead = ahead[
            survived[waiting.wind[ahead]] & (waiting.layer[ahead] == waiting.layer[place])
        ]
        first = _first_in_reach(waiting.lat, waiting.lon, ahead, place, *grid)
        return None if first < 0 else int(waiting.wind[first])


@rule
def _mark(taken: np.ndarray, row: int, column: int, reach: int, keep: int, add: int) -> None:
    """Change the cells that a kept wind takes. `taken` has a spare row at each pole."""
    own = np.uint64(column)
    if not reach:
        taken[np.uint64(row + 1), own] = taken[np.uint64(row + 1), own] & keep | add
        return
    west = np.uint64(column - 1 if column else taken.shape[1] - 1)
    east = np.uint64(column + 1 if column + 1 < taken.shape[1] else 0)
    for up in range(3):
        near = np.uint64(row + up)
        taken[near, west] = taken[near, west] & keep | add
        taken[near, own] = taken[near, own] & keep | add
        taken[near, east] = taken[near, east] & keep | add


@kernel
def _thin(
    wind: np.ndarray,
    lat: np.ndarray,
    lon: np.ndarray,
    layer: np.ndarray,
    starts: np.ndarray,
    contests: np.ndarray,
    candidates: np.ndarray,
    columns: np.ndarray,
    reach: int,
    taken: np.ndarray,
    kept: np.ndarray,
) -> int:
    # A batch is gathered, located and judged in separate loops, so that the arithmetic vectorises.
    places, level = np.empty(_BATCH + 1, np.uint32), np.empty(_BATCH, np.uint32)
    north, east = np.empty(_BATCH, np.float64), np.empty(_BATCH, np.float64)
    rows, cols = np.empty(_BATCH, np.uint32), np.empty(_BATCH, np.uint32)
    free, marked, count = np.empty(_BATCH + 1, np.uint32), np.empty(kept.size, np.uint32), 0
    for contest in contests:
        opening, stop = count, starts[contest + 1]
        for start in range(starts[contest], stop, _BATCH):
            size = contenders(wind, start, min(start + _BATCH, stop), candidates, places)
            for n in range(size):
                north[n], east[n], level[n] = lat[places[n]], lon[places[n]], layer[places[n]]
            for n in range(size):
                rows[n] = row_of(north[n], len(columns))
            for n in range(size):
                cols[n] = columns[rows[n]]
            for n in range(size):
                cols[n] = column_of(east[n], np.int32(cols[n]))
            # Most cells were taken before this batch. No loop branches on whether one is, as the
            # processor would often guess wrong: a wind whose cell is taken adds no bit.
            hopeful = np.uint64(0)
            for n in range(size):
                free[hopeful] = n
                hopeful += np.uint64(~taken[np.uint64(rows[n] + 1), cols[n]] >> level[n] & 1)
            for n in free[:hopeful]:
                row, column = rows[n], cols[n]
                bit = np.uint32(1 << level[n]) & ~taken[np.uint64(row + 1), column]
                _mark(taken, row, column, reach, _ALL, np.uint32(bit))
                kept[np.uint64(count)] = wind[places[n]]
                marked[np.uint64(count - opening)] = row << 16 | column
                count += bit != 0
        if taken.size < _CELLS_WIPED_PER_MARK * (count - opening):
            taken.fill(0)
        else:
            for at in marked[: count - opening]:
                _mark(taken, np.uint32(at >> 16), np.uint32(at & 0xFFFF), reach, _NONE, _NONE)
    return count


@kernel
def _first_in_reach(
    lat: np.ndarray, lon: np.ndarray, ahead: np.ndarray, place: int, columns: np.ndarray, reach: int
) -> int:
    row = row_of(lat[place], len(columns))
    column = column_of(lon[place], columns[row])
    for other in ahead:
        other_row = row_of(lat[other], len(columns))
        apart = abs(column_of(lon[other], columns[other_row]) - column)
        if abs(other_row - row) <= reach and min(apart, columns[row] - apart) <= reach:
            return other
    return -1
