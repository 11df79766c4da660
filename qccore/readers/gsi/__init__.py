"""The netCDF diagnostic files of NOAA's Gridpoint Statistical Interpolation (GSI)."""

from pathlib import Path

import xarray as xr

from qccore.errors import InputError
from qccore.observations import add_notice
from qccore.readers.centres import netcdf
from qccore.readers.contract import Format, Source
from qccore.readers.gsi import stages
from qccore.readers.gsi.analysis import add_analysis
from qccore.readers.gsi.radiances import read_radiances
from qccore.readers.gsi.winds import read_winds


def _recognises(source: Source) -> bool:
    def is_diagnostic(file: netcdf.File) -> bool:
        marks = file.find("Observation_Class", "Channel_Index", "Analysis_Use_Flag")
        empty = not file.variables and "date_time" in file.handle.ncattrs()
        return marks is not None or empty or file.find("chaninfoidx") is not None

    return netcdf.holds(source, is_diagnostic)


def _read(source: Source) -> list[xr.Dataset]:
    others = filter(Path.is_file, stages.possible_twins(source.path))
    loops = {stages.outer_loop(path): path for path in reversed(list(others))}
    last = max(loops, default=1)
    with netcdf.opened(source) as file:
        own = stages.outer_loop(source.path, file)
        if 1 < own < last:
            source.notes.append(f"A middle outer loop, not read: O-A is in {loops[last].name}.")
            return []
        if own > 1 and 1 in loops:
            first = loops[1].name
            source.notes.append(f"An analysis file: it gives O-A to {first}, and is read with it.")
            return []
        stage, twin = "ges" if own == 1 else "anl", loops[last] if last > 1 else None
        dataset = _observations(file, stage, source.notes)
    if stage == "anl":
        add_notice(
            dataset, "This is GSI's analysis file, which has O-A only: O-P is in its ges twin."
        )
    elif twin:
        try:
            with netcdf.opened_path(twin, source) as file:
                matched = add_analysis(dataset, _observations(file, "anl", []))
            source.notes.append(f"O-A comes from {twin.name}, for {matched:,} observations.")
        except InputError as error:
            where = ", ".join(filter(None, (twin.name, error.problem.where)))
            source.skip(where, f"{error.problem.cause}; there is no O-A")
    return [dataset]


def _observations(file: netcdf.File, stage: str, notes: list[str]) -> xr.Dataset:
    if (cycle := file.cycle()) is None:
        raise InputError("has no valid attribute date_time, from which its times are counted")
    if file.find("Channel_Index", "chaninfoidx") is not None:
        dataset = read_radiances(file, cycle, stage)
    else:
        dataset = read_winds(file, cycle, stage, notes)
    dataset.attrs |= {"cycle": cycle, "thinned": 1}
    return file.noticed(dataset)


FORMAT = Format("gsi", "GSI diagnostic file", _recognises, _read, stages.possible_twins)
