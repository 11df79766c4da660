"""From a table with a row for each datum to Datasets of winds and of radiances."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from qccore import instruments
from qccore.readers.centres.datasets import MAX_CHANNEL, radiance_dataset, wind_dataset
from qccore.readers.columns import first_present, wavelength
from qccore.readers.contract import Source, refuse_above
from qccore.readers.odb.rows import BRIGHTNESS_TEMPERATURE, V
from qccore.text import counted
from qccore.winds.columns import METHODS

MAX_SLOTS = 250_000_000
"""Each has eight values, whether a row fills it or not."""
_SENSORS = {0: "hirs", 1: "msu", 2: "ssu", 3: "amsua", 4: "amsub", 6: "ssmi", 9: "tmi"}
_SENSORS |= {10: "ssmis", 11: "airs", 15: "mhs", 16: "iasi", 17: "amsre", 19: "atms"}
_SENSORS |= {23: "goes-sounder", 27: "cris", 28: "cris", 34: "saphir", 40: "mwts", 41: "mwhs"}
_SENSORS |= dict.fromkeys((20, 21, 22, 24, 44, 56), "georad")
"""By RTTOV's numbers."""
_CRIS_FULL = 28
_REPORT = ("seqno", "time", "lat", "lon", "satellite")
"""Files that have been joined use a `seqno` more than once."""
_OF_WIND = ("time", "lat", "lon", "satellite", "producer", "zenith", "qi1", "qi2", "rff")
_OF_VIEW = (
    *("time", "lat", "lon", "zenith", "solar_zenith", "scan_position", "scan_line"),
    *("land_fraction", "ice_fraction", "surface_height"),
)
_OF_RADIANCE = {
    "brightness_temperature": "value",
    "departure": "omp",
    "departure_analysis": "oma",
    "observation_error": "error",
    **{name: name for name in ("bias_correction", "final_error", "stored_kept", "stored_reason")},
}


def datasets(rows: pd.DataFrame, source: Source) -> list[xr.Dataset]:
    """For each cycle its winds, and the radiances of each instrument and satellite."""
    origin = rows.reindex(columns=["cycle", "varno", "satellite", "sensor", "wmo_instrument"])
    origin["varno"] = origin["varno"] == BRIGHTNESS_TEMPERATURE
    origin.loc[~origin["varno"], "satellite":] = np.nan  # All satellites' winds are one dataset.
    group, first = _groups(origin, list(origin))
    keys = origin.iloc[first].fillna(-1).to_numpy(float).tolist()
    del origin
    found: list[xr.Dataset] = []
    for number, (cycle, is_radiance, *whose) in enumerate(keys):
        own = rows[group == number] if len(keys) > 1 else rows
        attrs = {"cycle": f"{cycle:.0f}" if cycle else "", "stored_by": "odb"}
        if is_radiance:
            found += _radiances(own, *map(int, whose), attrs=attrs, source=source)
        else:
            found.append(wind_dataset(_winds(own), **attrs))
    return found if len(rows) else [wind_dataset({"time": rows["time"].to_numpy()})]


def _groups(rows: pd.DataFrame, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's group of rows with the same values, in the file's order, and each one's first row.

    Like rows mostly follow one another, so only those that start a run are looked up.
    """
    starts = np.arange(len(rows)) == 0
    for values in (rows[name].to_numpy() for name in names):
        same = values.view(f"u{values.itemsize}")
        starts[1:] |= same[1:] != same[:-1]
    heads = np.flatnonzero(starts)
    own = rows[names].iloc[heads].groupby(names, sort=False, dropna=False).ngroup().to_numpy()
    return own[starts.cumsum() - 1], heads[np.unique(own, return_index=True)[1]]


def _reports(rows: pd.DataFrame, datum: np.ndarray, *more: str) -> tuple[np.ndarray, np.ndarray]:
    """`_groups` by report. A datum that one has already starts another, so that none is lost.

    `datum` tells a report's data apart, by numbers from 0.
    """
    report, first = _groups(rows, [name for name in (*_REPORT, *more) if name in rows])
    cells = report * (datum.max() + 1) + datum
    order = np.argsort(cells, kind="stable")
    cells = cells[order]
    if (cells[1:] != cells[:-1]).all():
        return report, first
    again = np.empty(len(rows), int)
    again[order] = np.arange(len(rows)) - np.searchsorted(cells, cells)
    return _groups(pd.DataFrame({"a": report, "b": again}, copy=False), ["a", "b"])


def _winds(rows: pd.DataFrame) -> dict[str, np.ndarray | None]:
    northward = (rows["varno"].to_numpy() == V).view(np.int8)
    report, first = _reports(rows, northward, "level")

    def of_report(name: str) -> np.ndarray:
        return rows[name].to_numpy()[first] if name in rows else np.full(first.size, np.nan)

    def components(name: str) -> np.ndarray:
        found = np.full((2, first.size), np.nan, np.float32)
        if name in rows:
            found[northward, report] = rows[name].to_numpy()
        return found

    columns: dict[str, np.ndarray | None] = {name: of_report(name) for name in _OF_WIND}
    for suffix, name in (("", "value"), ("_omp", "omp"), ("_oma", "oma")):
        columns[f"u{suffix}"], columns[f"v{suffix}"] = components(name)
    errors = {"input_error": "error", "final_error": "final_error"}
    for ours, name in (errors | {"background_error": "background_error"}).items():
        columns[ours] = first_present(*components(name))
    # A wind is used only if both of its components are.
    kept, reason = components("stored_kept"), components("stored_reason")
    method, land = of_report("method"), of_report("land_fraction")
    return columns | {
        "pressure": of_report("level") / 100,
        "method": np.where(np.isin(method, list(METHODS)), method, np.nan),
        "wavelength": wavelength(of_report("frequency")),
        "over_land": np.where(np.isnan(land), np.nan, land >= 0.5),
        "stored_kept": np.fmin(*kept),
        "stored_reason": np.where((kept[0] == 0) | np.isnan(kept[1]), *reason),
    }


def _radiances(
    rows: pd.DataFrame, satellite: int, sensor: int, code: int, *, attrs: dict, source: Source
) -> Iterator[xr.Dataset]:
    instrument = _SENSORS.get(sensor) or instruments.from_wmo_code(code)
    instrument = instrument or (f"sensor-{sensor}" if sensor >= 0 else "unnamed")
    level = rows["level"].to_numpy()
    if not (valid := (level >= 1) & (level <= MAX_CHANNEL) & (level == np.rint(level))).all():
        source.skip("vertco_reference_1", f"{counted(int((~valid).sum()), 'row')} with no channel")
        if not len(rows := rows[valid]):
            return
    numbers = instruments.own_channels(instrument, level[valid].astype(np.int32))
    slot, channels = pd.factorize(numbers, sort=True)
    view, first = _reports(rows, slot)
    refuse_above(first.size * channels.size, MAX_SLOTS, "fields of view × channels")

    def table(values: np.ndarray, absent: float = np.nan) -> np.ndarray:
        found = np.full((first.size, channels.size), absent, values.dtype)
        found[view, slot] = values
        return found

    columns = {name: rows[name].to_numpy()[first] for name in _OF_VIEW if name in rows}
    columns |= {ours: table(rows[n].to_numpy()) for ours, n in _OF_RADIANCE.items() if n in rows}
    if len(rows) < first.size * channels.size:
        columns["present"] = table(np.ones(len(rows), bool), False)
    yield radiance_dataset(
        channels,
        columns,
        {},
        instrument=instrument,
        satellite=satellite if 0 <= satellite < 1023 else -1,
        resolution="full" if sensor == _CRIS_FULL else "",
        **attrs,
    )
