"""The twins of an IODA file: `geoval` has the model's state, and `obsdiag` the Jacobians."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from qccore.errors import InputError
from qccore.lazy import lazy_variable
from qccore.readers.centres import model_state
from qccore.readers.centres.datasets import Columns
from qccore.readers.centres.netcdf import File, beside, opened_path
from qccore.readers.centres.values import label
from qccore.readers.contract import Source
from qccore.readers.ioda.layout import LOCATIONS
from qccore.readers.ioda.read_ahead import ReadAhead
from qccore.readers.unpacking import is_file
from qccore.text import counted

_JACOBIAN = "brightness_temperature_jacobian_"
_OF_CHANNELS = {
    "jacobian_skin": (f"{_JACOBIAN}surface_temperature", f"{_JACOBIAN}skin_temperature_at_surface"),
    "jacobian_emissivity": (f"{_JACOBIAN}surface_emissivity",),
}
_OF_LEVELS = {
    "transmittance": ("transmittances_of_atmosphere_layer",),
    "layer_optical_depth": ("optical_thickness_of_atmosphere_layer",),
    "jacobian_temperature": (f"{_JACOBIAN}air_temperature",),
    "jacobian_humidity": (
        f"{_JACOBIAN}humidity_mixing_ratio",
        f"{_JACOBIAN}water_vapor_mixing_ratio_wrt_dry_air",
    ),
}
_MARKS = (
    "brightnesstemperaturejacobian",
    "transmittancesofatmospherelayer",
    "opticalthicknessofatmospherelayer",
)
_OBS = re.compile(r"(?<![a-z0-9])obs(?![a-z0-9])")
_BEFORE_TIME = re.compile(r"\.(?=[0-9]{4})")
_GEOVAL, _OBSDIAG = ("geoval", "geovals"), ("obsdiag", "obsdiags")
TWINS = {"geovals": _GEOVAL, "obsdiag": _OBSDIAG}
"""By the group that each holds."""


def is_twin(file: File) -> bool:
    """Whether a file holds JEDI's diagnostics or model values, for another file's locations."""
    if any(name.startswith(_MARKS) for name in file.variables):
        return True
    state = file.find("air_pressure", "air_temperature", "water_area_fraction", "eastward_wind")
    located = any(name in file.handle.dimensions for name in LOCATIONS)
    return located and (state is not None or bool(re.search("geoval|obsdiag", file.path.name)))


def possible_twins(path: Path, kinds: tuple[str, ...] = _GEOVAL + _OBSDIAG) -> list[Path]:
    """Where the twins of a file `X_obs_<time>` or `X.<time>` may lie."""
    mark, form = (_OBS, "{}") if _OBS.search(path.name) else (_BEFORE_TIME, "_{}.")
    if not mark.search(path.name):
        return []
    names = (mark.sub(form.format(kind), path.name, count=1) for kind in kinds)
    return [twin for name in names for twin in beside(path, name)]


def around_winds(source: Source, winds: Columns) -> Columns:
    """What a geoval twin adds to a file's winds."""
    columns: Columns = {}
    if (geoval := twin(source.path, _GEOVAL)) and len(winds["lat"]):
        with _reported(geoval, source), opened_path(geoval, source) as file:
            check_views(file, winds)
            columns = model_state.around_winds(file, len(winds["lat"]))
    return {name: values for name, values in columns.items() if values is not None}


def read_twins(source: Source, views: Columns, channels: np.ndarray, infrared: bool) -> Columns:
    """What the twins add to a file's views. One that cannot be used is reported, and left out."""
    count = len(views["lat"])
    columns: Columns = {}
    top_first = False
    geoval, obsdiag = twin(source.path, _GEOVAL), twin(source.path, _OBSDIAG)
    if geoval and count:
        with _reported(geoval, source), opened_path(geoval, source) as file:
            check_views(file, views)
            air, top_first = model_state.air(file, count) if infrared else ({}, False)
            columns |= model_state.surface(file, count) | air
    if obsdiag and count and infrared:
        with _reported(obsdiag, source), opened_path(obsdiag, source) as file:
            check_views(file, views)
            for name, names in _OF_CHANNELS.items():
                columns[name] = by_channel(file, names, channels, (count,))
            if "pressure" in columns:
                columns |= _profiles(file, channels, columns["pressure"].shape, top_first)
            else:
                source.notes.append("The profiles are not used: no geoval twin gives their levels.")
    return columns


def by_channel(
    file: File,
    names: tuple[str, ...],
    channels: np.ndarray,
    shape: tuple[int, ...],
    rows: Any = Ellipsis,
) -> np.ndarray | None:
    """Variables `name_N` as one array (view, channel, ...), NaN for a channel that has none."""
    result = None
    for place, channel in enumerate(channels):
        values = file.numbers(shape, *_numbered(names, channel), rows=rows)
        if values is not None:
            if result is None:
                result = np.full((len(values), len(channels), *shape[1:]), np.nan, np.float32)
            result[:, place] = values
    return result


def twin(path: Path, kinds: tuple[str, ...]) -> Path | None:
    """A file's twin of one kind, if it has one."""
    return next(filter(is_file, possible_twins(path, kinds)), None)


def _numbered(names: tuple[str, ...], channel: float) -> list[str]:
    return [f"{name}_{int(channel)}" for name in names]


@contextmanager
def _reported(twin: Path, source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = ", ".join(filter(None, (twin.name, error.problem.where)))
        source.skip(where, f"{error.problem.cause}; this twin is not used")
    else:
        source.notes.append(f"Read with its twin {twin.name}.")


def check_views(file: File, views: Columns) -> None:
    """Refuse a twin that is for other locations."""
    count = len(views["lat"])
    for name in set(LOCATIONS) & set(file.handle.dimensions):
        if (size := len(file.handle.dimensions[name])) != count:
            raise InputError(f"has {counted(size, 'view')}, not {count:,}")
    for ours, name in (("lat", "latitude"), ("lon", "longitude")):
        theirs = file.numbers((count,), name)
        if theirs is not None and np.any(np.abs((theirs - views[ours] + 180) % 360 - 180) > 0.02):
            raise InputError("has other views, or the same in another order")


def _profiles(file: File, channels: np.ndarray, shape: tuple[int, ...], top_first: bool) -> Columns:
    """The (fov, channel, level) arrays, left in the file."""
    columns: Columns = {}
    for name, names in _OF_LEVELS.items():
        variables = (file.find(*_numbered(names, channel)) for channel in channels)
        found = [variable for variable in variables if variable is not None]
        if not found or (name == "layer_optical_depth" and "transmittance" in columns):
            continue
        if odd := [variable for variable in found if variable.shape != shape]:
            file.skip(label(odd[0]), f"does not have the {shape[1]} levels of the pressure")
            continue
        fetch = partial(_fetch, file.path, names, channels, shape, top_first)
        whole = (shape[0], len(channels), shape[1])
        dims = ("fov", "channel", "level")
        columns[name] = lazy_variable(dims, whole, np.float32, ReadAhead(fetch, whole))
    return columns


def _fetch(
    path: Path,
    names: tuple[str, ...],
    channels: np.ndarray,
    shape: tuple[int, ...],
    top_first: bool,
    views: slice,
) -> np.ndarray:
    with opened_path(path) as file:
        values = by_channel(file, names, channels, shape, views)
    if values is None:
        raise InputError(f"no longer has the variables {names[0]}_N", file=str(path))
    return values[..., :: -1 if top_first else 1]
