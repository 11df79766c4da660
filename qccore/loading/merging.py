"""Joining the parts of one dataset, which may differ in columns, channels and precision."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from qccore.errors import InputError
from qccore.lazy import in_memory, lazy_variable
from qccore.observations import add_notice, notices
from qccore.readers.contract import MAX_RADIANCES, MAX_ROWS, refuse_above
from qccore.readers.variables import absent_value, row_dimension, widen


def merge(parts: list[xr.Dataset]) -> xr.Dataset:
    """The parts' rows one after another, on the union of their variables and channels."""
    rows = row_dimension(parts[0])
    parts = [part for part in parts if part.sizes.get(rows)] or parts[:1]
    if len(parts) == 1:
        return parts[0].copy()
    if len(unknown := {str(p.attrs["platform"]) for p in parts if "platform" in p.attrs}) > 1:
        listed = " and ".join(sorted(unknown))
        raise InputError(f"satellites {listed} have no known WMO id: give their files apart")
    sizes = {str(d): max(p.sizes.get(d, 0) for p in parts) for part in parts for d in part.dims}
    sizes[rows] = sum(part.sizes[rows] for part in parts)
    refuse_above(sizes[rows], MAX_ROWS, "observations in one dataset")
    names = dict.fromkeys(str(name) for part in parts for name in part.variables)
    merged = xr.Dataset(attrs=_attributes(parts))
    places: list[Any] = [slice(None)] * len(parts)
    if rows == "fov":
        channels = np.unique(np.concatenate([part["channel"].values for part in parts]))
        refuse_above(sizes[rows] * channels.size, MAX_RADIANCES, "radiances in one dataset")
        merged.coords["channel"], sizes["channel"] = channels, channels.size
        del names["channel"]
        for n, part in enumerate(parts):
            if not np.array_equal(part["channel"].values, channels):
                places[n] = np.searchsorted(channels, part["channel"].values)
                names["present"] = None
    if "sounding" in names:
        parts = _distinct_soundings(parts)
    for name in names:
        pieces = [_variable(part, name) for part in parts]
        stack = _Stack(name, pieces, [part.sizes[rows] for part in parts], places, sizes)
        if rows not in stack.dims:
            values, agree = stack.overlaid()
            merged[name] = xr.Variable(stack.dims, values, stack.first.attrs)
            if not agree:
                add_notice(merged, f"The files differ in {name}: the first to give it holds.")
        elif not all(piece is None or in_memory(piece) for piece in pieces):
            merged[name] = lazy_variable(stack.dims, stack.shape, stack.dtype, stack)
        else:
            merged[name] = xr.Variable(stack.dims, stack(slice(0, sizes[rows])), stack.first.attrs)
    if len({part.sizes["level"] for part in parts if "level" in part.dims}) > 1:
        add_notice(merged, "The files differ in their levels: the shorter profiles are incomplete.")
    return merged


@dataclass
class _Stack:
    """One variable of all the parts. Called with a slice of rows, it gives their values."""

    name: str
    pieces: list[xr.Variable | None]
    lengths: list[int]
    places: list[Any]
    """Where each part's channels lie among all."""
    sizes: dict[str, int]

    def __post_init__(self) -> None:
        given = [piece for piece in self.pieces if piece is not None]
        self.first = given[0]
        self.dims = tuple(map(str, self.first.dims))
        if any(piece.dims != self.dims for piece in given):
            raise InputError("has other dimensions in another file of the same dataset", self.name)
        self.shape = tuple(self.sizes[dim] for dim in self.dims)
        self.dtype = np.result_type(*(piece.dtype for piece in given))

    def __call__(self, rows: slice) -> np.ndarray:
        shape = (rows.stop - rows.start, *self.shape[1:])
        values = np.full(shape, absent_value(self.dtype), self.dtype)
        start = 0
        for piece, length, place in zip(self.pieces, self.lengths, self.places, strict=True):
            first, last = max(rows.start, start), min(rows.stop, start + length)
            if piece is not None and first < last:
                target = values[first - rows.start : last - rows.start]
                index = (slice(None), *self._index(piece, place)[1:])
                target[index] = self._values(piece[first - start : last - start])
            start += length
        return values

    def overlaid(self) -> tuple[np.ndarray, bool]:
        """For a variable with no rows: the first value given for each place, and if all agree."""
        # A channel that nobody has called passive is active, and -1 would say passive.
        blank = 1 if self.name == "channel_use" else absent_value(self.dtype)
        values, known = np.full(self.shape, blank, self.dtype), np.zeros(self.shape, bool)
        agree = True
        for piece, place in zip(self.pieces, self.places, strict=True):
            if piece is not None:
                index, new = self._index(piece, place), self._values(piece)
                given = pd.notna(new)
                agree &= not np.any(known[index] & given & (values[index] != new))
                values[index] = np.where(given & ~known[index], new, values[index])
                known[index] |= given
        return values, agree

    def _index(self, piece: xr.Variable, place: Any) -> tuple[Any, ...]:
        return tuple(place if dim == "channel" else slice(piece.sizes[dim]) for dim in self.dims)

    def _values(self, piece: xr.Variable) -> np.ndarray:
        values = piece.values
        return widen(values) if self.dtype == np.float64 and values.ndim < 3 else values


def _variable(part: xr.Dataset, name: str) -> xr.Variable | None:
    if name in part.variables:
        return part.variables[name]
    if name == "present":
        shape = part.sizes["fov"], part.sizes["channel"]
        return xr.Variable(("fov", "channel"), np.ones(shape, bool))
    if name == "background_kind" and "u_background" in part:  # The file's own departures.
        return xr.Variable("obs", np.where(part["u_background"].notnull(), 0, -1).astype(np.int8))
    return None


def _distinct_soundings(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Names as text, with the part's number in front where two parts use the same ones."""
    names = [_sounding_names(part) for part in parts]
    used = np.concatenate([pd.unique(own[own != ""]) for own in names])
    if len(set(used)) < len(used):
        names = [np.where(own == "", own, f"{n}:" + own) for n, own in enumerate(names, 1)]
    return [p.assign(sounding=("obs", own)) for p, own in zip(parts, names, strict=True)]


def _sounding_names(part: xr.Dataset) -> np.ndarray:
    if "sounding" in part:
        return part["sounding"].values.astype(str).astype(object)
    # Levels at one time and place are one sounding.
    place = pd.DataFrame({name: part[name].values for name in ("time", "lat", "lon", "satellite")})
    numbers = place.groupby(list(place), sort=False, dropna=False).ngroup()
    return numbers.to_numpy().astype(str).astype(object)


def _attributes(parts: list[xr.Dataset]) -> dict[str, Any]:
    attrs = {name: value for part in reversed(parts) for name, value in part.attrs.items()}
    if sources := [str(part.attrs["source"]) for part in parts if "source" in part.attrs]:
        attrs["source"] = "; ".join(dict.fromkeys(sources))
    if lines := [line for part in parts for line in notices(part)]:
        attrs["notices"] = "\n".join(dict.fromkeys(lines))
    if any(part.attrs.get("thinned") for part in parts):
        attrs["thinned"] = 1
    return attrs
