"""Small, regular cycles whose counts can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from qccore import Profile, run
from qccore.cycles import cycle_time, shift_cycle
from qccore.monitor.duty import Duty
from qccore.monitor.recording import record
from qccore.monitor.tally import tally_cycle
from qccore.observations import DatasetKey, Entry

GOES_13, GOES_15 = 257, 259
FIRST = "2016030100"


def cycle(index):
    return shift_cycle(FIRST, 6 * index)


def winds(when, satellite, count=400, poor=0.2, bias=0.0):
    """Infrared winds on a 2.5° grid over the Pacific, none of which thins another.

    The share `poor` fails the quality check, and all the rest are kept. Those of one longitude are
    spread over the whole table, as are those of one of the four hours.
    """
    n = np.arange(count)
    return pd.DataFrame(
        {
            "time": cycle_time(when) + pd.to_timedelta(n // 7 % 4 - 2, "h"),
            "lat": -48.75 + 2.5 * (n // 20 % 40),
            "lon": -178.75 + 2.5 * (n % 20),
            "pressure": 300.0 if satellite == GOES_13 else 200.0,
            "speed": 20.0 + bias,
            "direction": 270.0,
            "satellite": satellite,
            "method": 1,
            "zenith": 30.0,
            "qi1": np.where(n * 37 % 100 < round(100 * poor), 50.0, 95.0),
            "over_land": 0,
            "u_background": 20.0 + np.where(n // 100 % 2, 0.5, -0.5),
            "v_background": 0.0,
        }
    )


def both(when, **goes_15):
    """GOES-13 as usual, and GOES-15 as described."""
    return pd.concat([winds(when, GOES_13), winds(when, GOES_15, **goes_15)], ignore_index=True)


def write(folder, when, table=None, name="winds"):
    path = folder / f"{when}_{name}.csv"
    folder.mkdir(exist_ok=True)
    (both(when) if table is None else table).to_csv(path, index=False)
    return path


def dataset(when, table, **attrs):
    columns = {name: ("obs", table[name].to_numpy()) for name in table}
    return xr.Dataset(columns, attrs={"kind": "amv", "cycle": when, "stream": "table", **attrs})


def add(duty, observations):
    entry = Entry(DatasetKey.of(observations), None, lambda: observations, "1")
    duty.record(entry, observations, run(observations, duty.profile))
    return entry


def add_winds(duty, index, table=None, **goes_15):
    when = cycle(index)
    return add(duty, dataset(when, both(when, **goes_15) if table is None else table))


def repeat(duty, indices, table=None, **goes_15):
    """`add_winds` for many cycles that are alike, checked once. A table is that of the first."""
    first = cycle(indices[0])
    observations = dataset(first, both(first, **goes_15) if table is None else table)
    key = DatasetKey.of(observations)
    tallies = tally_cycle(observations, run(observations, duty.profile))
    for index in indices:
        record(duty.history(False), replace(key, cycle=cycle(index)), tallies, duty.profile)


def quiet_duty(folder, cycles=16, profile=None, **options):
    """A history of ordinary cycles, from index 0."""
    duty = Duty(folder, profile or Profile(), **options)
    repeat(duty, range(cycles))
    return duty


def messages(board):
    return [alert.finding.message for alert in board.alerts]


def statuses(board):
    return {row.label: str(row.cells[-1].status) for row in board.rows}
