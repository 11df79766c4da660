"""Radiances from CMC's reports."""

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.readers.centres.datasets import MAX_CHANNEL, Columns, radiance_dataset
from qccore.readers.cmc.reports import Part, Reports, satellite_ids, stored_decision
from qccore.readers.columns import as_codes, first_present
from qccore.readers.contract import MAX_RADIANCES, Source, refuse_above
from qccore.text import counted

CHANNELS = (2150, 5042)
TEMPERATURE, CORRECTION = 12163, 12233
OLDER_TEMPERATURE = 12063
_PARTS: dict[str, Part] = {
    "brightness_temperature": "value",
    "departure": "omp",
    "departure_analysis": "oma",
    "observation_error": "error",
    "stored_flags": "flag",
}
_OF_VIEWS = {
    "zenith": 7024,
    "solar_zenith": 7025,
    "scan_line": 5041,
    "cloud_cover": 20010,
    "rain_flag": 20029,
    "flags_033078": 33078,
}
_MAX_SATELLITES = 100


def read_radiances(
    reports: Reports, instrument: str, resolution: str, stage: str, source: Source
) -> list[xr.Dataset]:
    """One Dataset for each satellite. Slots whose channel is 0 or absent are padding."""
    where = f"codtyp {reports.codtyp}"
    numbers = first_present(*map(reports.slots, CHANNELS))
    if numbers is None:
        source.skip(where, "has no channel numbers (element 002150 or 005042)")
        return []
    if wild := int(np.sum(numbers > MAX_CHANNEL)):
        source.skip(where, f"{counted(wild, 'value')} of channels above {MAX_CHANNEL:,}")
    channel = instruments.own_channels(instrument, as_codes(numbers, np.int16))
    satellite = as_codes(satellite_ids(reports), np.int16)
    distinct = np.unique(satellite)
    refuse_above(len(distinct), _MAX_SATELLITES, "satellites", where)
    grids = [_Grid(reports.owner, channel, satellite == number) for number in distinct]
    refuse_above(sum(grid.size for grid in grids), MAX_RADIANCES, "radiances", where)
    filled = np.ones(len(channel), bool)
    tables: list[Columns] = [{"present": grid.arrange(filled, False)} for grid in grids]
    if repeats := int(np.sum(channel > 0) - sum(table["present"].sum() for table in tables)):
        source.skip(where, f"{counted(repeats, 'value')} of a channel that their view already has")
    element = TEMPERATURE
    if reports.slots(TEMPERATURE) is None and reports.slots(OLDER_TEMPERATURE) is not None:
        element = OLDER_TEMPERATURE
    wanted = {name: (element, part) for name, part in _PARTS.items()}
    for name, key in (wanted | {"bias_correction": (CORRECTION, "value")}).items():
        values = reports.slots(*key)
        if values is None and name == "brightness_temperature":
            values = np.full(len(channel), np.nan, np.float32)
        if values is not None:
            for grid, table in zip(grids, tables, strict=True):
                table[name] = grid.arrange(values)
    of_views = _of_views(reports, instrument)
    datasets = []
    for number, grid, table in zip(distinct, grids, tables, strict=True):
        table |= {name: one[grid.views] for name, one in of_views.items() if one is not None}
        table["stored_kept"] = stored_decision(table.get("stored_flags"), stage)
        if table["present"].all():
            del table["present"]
        attrs = {"instrument": instrument, "satellite": int(number), "resolution": resolution}
        datasets.append(radiance_dataset(grid.channels, table, {}, stored_by="cmc", **attrs))
    return datasets


class _Grid:
    """Where the slots of some views lie in a (view, channel) table."""

    def __init__(self, owner: np.ndarray, channel: np.ndarray, views: np.ndarray) -> None:
        self.views = views
        # Backwards, so that the first of two values for one channel is the one that stays.
        self.slots = np.flatnonzero(views[owner] & (channel > 0))[::-1]
        used = np.bincount(channel[self.slots], minlength=1) > 0
        self.channels = np.flatnonzero(used)
        self.shape = (int(views.sum()), len(self.channels))
        self.size = self.shape[0] * self.shape[1]
        row, column = (np.cumsum(chosen) - 1 for chosen in (views, used))
        self.cells = row[owner[self.slots]] * self.shape[1] + column[channel[self.slots]]

    def arrange(self, values: np.ndarray, absent: float = np.nan) -> np.ndarray:
        table = np.full(self.size, absent, values.dtype)
        table[self.cells] = values[self.slots]
        return table.reshape(self.shape)


def _of_views(reports: Reports, instrument: str) -> Columns:
    columns = {name: reports.header(element) for name, element in _OF_VIEWS.items()}
    columns |= {"time": reports.time, "lat": reports.lat, "lon": reports.lon}
    columns["surface_type"] = _surface_types(reports.header(8012), reports.header(13039))
    if instrument == "cris":
        return columns | {"detector": reports.header(5043), "scan_position": reports.header(5045)}
    return columns | {"scan_position": reports.header(5043)}


def _surface_types(qualifier: np.ndarray | None, terrain: np.ndarray | None) -> np.ndarray | None:
    """From 008012 (0 land, 1 sea, 2 coast, 3 missing) and 013039 (0 sea ice, 1 snow on land)."""
    if qualifier is None:
        return None
    terrain = np.full(len(qualifier), np.nan) if terrain is None else terrain
    land, sea = qualifier == 0, qualifier == 1
    cases = [sea & (terrain == 0), land & (terrain == 1), sea, land, qualifier == 2, qualifier > 3]
    return np.select(cases, [2, 3, 0, 1, 4, 99], np.nan)
