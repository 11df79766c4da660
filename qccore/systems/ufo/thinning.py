"""Gaussian Thinning: one observation is kept in each box."""

from typing import Any

import numpy as np
import pandas as pd

from qccore.engine.masks import both, compact, either, expanded, negated
from qccore.engine.quantities import Quantity
from qccore.kernels import kernel, read_only
from qccore.systems.ufo.checks import Check, Tested
from qccore.systems.ufo.document import Fault
from qccore.systems.ufo.options import Options
from qccore.systems.ufo.variables import (
    Lacking,
    Reader,
    Targets,
    computed,
    named,
    variable,
)
from qccore.systems.ufo.where import seconds
from qccore.systems.ufo.wording import Term, Values

_MERIDIAN = np.float32(np.pi * 6371)
_MISSING = -3.3687953e38
_FINEST = 0.01
_MET_OFFICE = (
    *("ops_compatibility_mode", "select_median", "records_are_single_obs"),
    *("partition_longitude_bins_using_mesh", "define_meridian_20000_km"),
)


def thinning(given: Options, targets: Targets, chosen: Quantity) -> Check:
    """Its rivals are those that `chosen` selects, and of which a filter variable still passes."""
    given.refuse(*_MET_OFFICE)
    given.ignore("min_num_obs_per_bin")
    mesh = given.number("horizontal_mesh", "Box size", Term("", "km", (10, 500, 5)))
    group, name = (
        given.word("vertical_coordinate group", "MetaData"),
        given.word("vertical_coordinate", "pressure"),
    )
    height = named(given, f"{group}/{name}")
    depth = given.number("vertical_mesh", "Box depth", height.term._replace(span=None))
    lowest = given.number("vertical_min", "Layers from", height.term)
    highest = given.number("vertical_max", "Layers up to", height.term)
    start, end, period = seconds(given, "time_min"), seconds(given, "time_max"), _period(given)
    category, priority = (
        variable(given, given.value(option)) if option in given else None
        for option in ("category_variable", "priority_variable")
    )
    reduced = given.switch("use_reduced_horizontal_grid", True)
    rounded = np.round if given.switch("round_horizontal_bin_count_to_nearest") else np.floor
    geodesic = given.choice("distance_norm", "geodesic", "maximum") == "geodesic"
    latest, any_code = (
        given.switch("tiebreaker_pick_latest"),
        given.switch("ignore existing QC flags"),
    )
    all_valid = given.switch("retain_only_if_all_filter_variables_are_valid")
    lat, lon, time = (named(given, f"MetaData/{n}") for n in ("latitude", "longitude", "dateTime"))

    def boxes(reader: Reader) -> tuple[np.ndarray, ...]:
        """For each row its box, and what ranks it there: priority, distance and time."""
        size = reader.data.shape[0]

        def column(one: Any) -> np.ndarray:
            values = (
                np.broadcast_to(reader(one)[0], reader.data.shape).reshape(size, -1)[:, 0]
                if size
                else np.empty(0)
            )
            return values if values.dtype.kind == "O" else np.nan_to_num(values, nan=_MISSING)

        keys, parts = [column(category)] if category else [], []
        if (layer := reader.value(depth, -1)) > 0:
            ends = reader.value(lowest, 100), reader.value(highest, 110_000)
            parts.append(_layers(column(height), *ends, layer))
        if period and start is not None and end is not None:
            parts.append(_layers(np.trunc(column(time) - start), 0, end - start, period))
        distance = np.zeros(size, np.float32)
        if (side := reader.value(mesh, _MERIDIAN / 180)) > 0:
            if side < _FINEST:
                raise Lacking(f"A horizontal_mesh below {_FINEST} km is not supported.")
            north, east = column(lat), column(lon)
            east = np.where(east < 0, east + np.float32(360), east)
            rows = max(1, rounded(_MERIDIAN / side))
            parts.append(across := _bins(north, -90, 180 / float(rows), rows))
            along = 2 * rows * (np.cos(np.radians(across[1])) if reduced else np.float32(1))
            along = np.maximum(1, rounded(along)).astype(float)
            parts.append(_bins(east, 0, 360 / along, along))
            distance += _great_circle(north, east, across[1], parts[-1][1]) if geodesic else 0
        box = np.zeros(size, np.int64)
        for key in (*keys, *(part[0] for part in parts)):
            index, distinct = pd.factorize(key, use_na_sentinel=False)
            box = pd.factorize(box * len(distinct) + index)[0]
        for part in () if geodesic else parts:
            distance = np.maximum(distance, part[2])
        ranks = (column(one) if one else np.zeros(size) for one in (priority, latest and time))
        return read_only(box, np.int64), *(read_only(one, float) for one in (distance, *ranks))

    placed = computed(given.declared, boxes)

    def test(reader: Reader) -> Tested:
        data, found = reader.data, reader.data[placed]
        reader.note(("", found))
        own = [(reader.passing(n), on) for n, on in enumerate(targets.masks(data))]
        alive = _by_row(either(*(both(passing, on) for passing, on in own)))
        whole = negated(_by_row(either(*(both(~passing, on) for passing, on in own))))
        inside = both(expanded(data[chosen].inside, data.shape), negated(found.lacks))
        rivals = both(inside, any_code or (whole if all_valid else alive))
        rivals = np.broadcast_to(rivals, shape := (data.shape[0], *[1] * (len(data.shape) - 1)))
        best = _best(read_only(rivals.ravel(), bool), *found.values).reshape(shape)
        flagged = compact(either(best >= 0, all_valid and negated(whole)), data.shape)
        return Tested((flagged,) * len(own), (), best)

    def words(values: Values) -> str:
        sizes = [f"{values(mesh):g} km"] if mesh and values(mesh) > 0 else ["111 km"] * (not mesh)
        sizes += [height.term.amount(values(depth))] if depth and values(depth) > 0 else []
        return f"thinning to {' × '.join(sizes)}" if sizes else "thinning"

    return Check(test, words)


def _period(given: Options) -> float:
    word = given.word("time_mesh", "PT0S")
    try:
        return pd.Timedelta(str(word) if word.startswith("P") else "?").total_seconds()
    except (ValueError, OverflowError):
        raise Fault(word.line, f"time_mesh: {word[:40]!r} is not a duration such as PT1H") from None


def _by_row(mask: Any) -> Any:
    return mask.any(axis=1, keepdims=True) if np.ndim(mask) > 1 else mask


def _layers(values: np.ndarray, low: float, high: float, width: float) -> tuple[np.ndarray, ...]:
    return _bins(values, float(low), float(width), max(1, np.ceil((high - low) / width)))


def _bins(values: np.ndarray, low: float, width: Any, count: Any) -> tuple[np.ndarray, ...]:
    """Each value's bin, that bin's centre, and the distance from it in widths."""
    index = np.clip(np.trunc((values.astype(float) - low) * (1 / width)), 0, count - 1)
    centre = (low + width * (index + 0.5)).astype(np.float32)
    return index, centre, np.abs(values.astype(np.float32) - centre) * np.float32(1 / width)


def _great_circle(lat: Any, lon: Any, other_lat: Any, other_lon: Any) -> np.ndarray:
    """In radians, and in 32 bits as UFO has it: neighbours within about 2 km can tie."""
    apart, less, more = (
        np.cos(np.radians(a)) for a in (lon - other_lon, lat - other_lat, lat + other_lat)
    )
    return np.arccos(np.clip(0.5 * ((1 + apart) * less - (1 - apart) * more), -1, 1))


@kernel
def _best(
    rivals: np.ndarray,
    box: np.ndarray,
    distance: np.ndarray,
    priority: np.ndarray,
    time: np.ndarray,
) -> np.ndarray:
    """For each rival that loses its box, the row that wins it; else -1."""
    winners, found = np.full(box.size, -1, np.int32), np.full(box.size, -1, np.int32)
    for i in range(box.size):
        if rivals[i]:
            j = winners[box[i]]
            if j < 0 or (priority[i], -distance[i], time[i]) > (priority[j], -distance[j], time[j]):
                winners[box[i]] = i
    for i in range(box.size):
        if rivals[i] and winners[box[i]] != i:
            found[i] = winners[box[i]]
    return found
