"""Reading: the cache against decoding, how the readers scale, and how quickly `check` starts."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import qccore
from benchmarks.measure import Ratio, against, best_times
from benchmarks.scaling import growth
from qccore import simulate
from qccore.loading.decoding import decode
from qccore.readers import cache
from qccore.results import write_observations
from qccore.storage import cache_folder
from tests.readers.bufr.encode import write_winds

CYCLE = "2016030306"


def measure() -> Iterator[Ratio]:
    winds = simulate.winds(CYCLE)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder("kernels")))
        os.environ["SATQC_CACHE"] = str(folder / "cache")
        yield _start(_some(winds, 300), folder / "small.bufr")
        yield _cached(winds, folder / f"{CYCLE}.bufr")
        yield from tables(_some(winds, 400_000), folder / f"{CYCLE}.csv")
    yield from growth("Table", partial(_write, winds, ".csv"), 50_000)
    yield from growth("CIMSS text", partial(_write_cimss, winds), 50_000)
    yield from growth("satqc netCDF", partial(_write, winds, ".nc"), 160_000)


def _some(winds: xr.Dataset, count: int) -> xr.Dataset:
    return winds.isel(obs=np.linspace(0, winds.sizes["obs"] - 1, count).astype(int))


def _start(winds: xr.Dataset, path: Path) -> Ratio:
    def python(*words: object) -> None:
        shutil.rmtree(cache.folder())
        subprocess.run([sys.executable, *map(str, words)], check=True, stdout=subprocess.DEVNULL)

    write_winds(winds, path)
    check, imports = best_times(
        partial(python, "-m", "dashboard", "check", path),
        partial(python, "-c", "import xarray, numba, eccodes"),
        rounds=5,
    )
    work, unit = "`satqc check` on a small BUFR file", "× importing xarray, numba and eccodes"
    return Ratio(work, check / imports, unit, at_most=1.5, detail=against(check, imports))


def _cached(winds: xr.Dataset, path: Path) -> Ratio:
    write_winds(winds, path)
    decoding, cached = best_times(partial(decode, path), partial(qccore.read, path), rounds=2)
    work, detail = "a full cycle from the cache", against(cached, decoding)
    return Ratio(
        work, decoding / cached, "× faster than decoding its BUFR", at_least=10, detail=detail
    )


def tables(winds: xr.Dataset, path: Path) -> Iterator[Ratio]:
    write_observations(winds, path)
    frame = pd.read_csv(path)
    day_first = pd.to_datetime(frame["time"]).dt.strftime("%d.%m.%Y %H:%M:%S")
    forms: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "as satqc writes it": (frame, {}),
        "every cell quoted": (frame, {"quoting": csv.QUOTE_ALL}),
        "European": (frame.assign(time=day_first), {"sep": ";", "decimal": ","}),
        "between spaces": (frame.fillna(-9999).drop(columns="source"), {"sep": " "}),
    }
    for name, (table, form) in forms.items():
        table.to_csv(path, index=False, **form)
        plainly = partial(pd.read_csv, path, **form)
        ours, plain = best_times(partial(decode, path), plainly, rounds=2)
        work = f"reading a table, with its rows checked and its times parsed: {name}"
        yield Ratio(work, ours / plain, "× pandas.read_csv", detail=against(ours, plain))


def _write(winds: xr.Dataset, ending: str, count: int, path: Path) -> None:
    write_observations(_some(winds, count), path.with_suffix(ending))
    path.with_suffix(ending).rename(path)


def _write_cimss(winds: xr.Dataset, count: int, path: Path) -> None:
    names = {"lat": "lat", "lon": "lon", "pressure": "pre", "speed": "spd", "direction": "dir"}
    table = _some(winds, count)[list(names)].to_pandas().rename(columns=names)
    table = table.assign(type="IR", sat="GOES13", day=CYCLE[:8], hms="0545")
    table.to_csv(path, sep=" ", index=False, na_rep="NaN", float_format="%.2f")
