"""What-ifs on a full cycle of winds under NOAA's 30 filters for GOES-16, and the page with them."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import qccore
from benchmarks.bench_browser import ROUNDS, move, open_page
from benchmarks.bench_winds import COPY, CYCLE, over_sliders, what_if
from benchmarks.measure import Ratio, against, best_times
from benchmarks.plain_filters import plain_codes
from qccore import Profile, simulate
from qccore.chains import inputs
from qccore.winds.gsi_types import gsi_type
from qccore.winds.quantities import columns, over_land
from tests.browser.driver import Server, chromium
from tests.readers.centres import write_netcdf
from tests.readers.ioda.writing import write_ioda

NOAA = Path(__file__).parents[2] / "shared/data/ufo/centres/noaa_satwnd_goes-16.yaml"
SPACE = "ufo.satwind_goes_16"


def write_cycle(folder: Path) -> dict[str, np.ndarray]:
    """A simulated cycle as an IODA file and its twin, with all inputs but the profiles."""
    cycle, random = simulate.winds(CYCLE), np.random.default_rng(0)
    data, size = inputs(cycle), cycle.sizes["obs"]
    land, kind = data[over_land].astype(np.float32), data[gsi_type].astype(np.int32)
    own = {name: one.values for name, one in cycle.items()}
    located = {
        "MetaData/latitude": own["lat"],
        "MetaData/longitude": own["lon"] % 360,
        "MetaData/pressure": own["pressure"] * 100,
        "MetaData/satelliteIdentifier": own["satellite"].astype(np.int32),
        "MetaData/windComputationMethod": own["method"].astype(np.int32),
        "MetaData/satelliteZenithAngle": own["zenith"],
        "MetaData/qiWithForecast": own["qi1"],
        "MetaData/qiWithoutForecast": own["qi2"],
        "MetaData/expectedError": random.uniform(40, 95, size).astype(np.float32),
        "MetaData/coefficientOfVariation": random.uniform(0.03, 0.52, size).astype(np.float32),
    }
    for name, component, values in zip(
        ("East", "North"), "uv", columns(data).observed(), strict=True
    ):
        located[f"ObsValue/wind{name}ward"] = values.astype(np.float32)
        located[f"HofX/wind{name}ward"] = own[f"{component}_background"]
        located[f"ObsError/wind{name}ward"] = np.full(size, 4, np.float32)
        located[f"ObsType/wind{name}ward"] = np.where(kind > 0, kind, 255)
    state = {
        "water_area_fraction": 1 - land,
        "land_area_fraction": land,
        "surface_pressure": 101_000 - 6000 * land,
        "tropopause_pressure": 10_000 + 200 * np.nan_to_num(np.abs(own["lat"])),
    }
    attrs = {"date_time": int(CYCLE)}
    write_ioda(folder / f"satwind_obs_{CYCLE}.nc4", "current", own["time"], located, attrs=attrs)
    write_netcdf(
        folder / f"satwind_geoval_{CYCLE}.nc4", {n: ("nlocs", v) for n, v in state.items()}
    )
    return located | state


def in_python(folder: Path, given: dict[str, np.ndarray]) -> Iterator[Ratio]:
    (cycle,), profile = qccore.read(folder), Profile.load(NOAA)
    keys = [f"{n}.{name}" for n in range(2, 7) for name in ("xvals", "errors")]
    keys += [f"{n}.{name}" for n in (29, 30) for name in ("cgross", "error_min", "error_max")]
    tables = {key: profile[f"{SPACE}.{key}"] for key in keys}
    with np.errstate(all="ignore"):
        ours, plain = qccore.run(cycle, profile)["effective_qc"].values, plain_codes(given, tables)
        # The plain version rounds otherwise, so that a few winds on a limit can differ.
        assert (ours != plain).mean() < 1e-4, f"{(ours != plain).sum()} codes differ"
        found = over_sliders(cycle, profile, rounds=5)
        for which, place, target in (("median", len(found) // 2, 3), ("worst", -1, None)):
            work = f"Wind what-if under NOAA's filters, {which} of {len(found)} sliders"
            yield Ratio(work, found[place][0], COPY, target, detail=found[place][1])
        median = what_if(cycle, profile, found[len(found) // 2][1].split("`")[1])
        times = best_times(lambda: plain_codes(given, tables), median, rounds=8)
    work, unit = "The same median what-if against plain NumPy", "× as fast"
    yield Ratio(work, times[0] / times[1], unit, at_least=20, detail=against(*times[::-1]))


def in_browser(folder: Path) -> Ratio:
    with chromium() as browser, Server(folder, NOAA) as server:
        keys = {"cmc-2016": "amv.max_zenith", f"ufo with {NOAA.name}": f"{SPACE}.10.maxvalue"}
        tabs = [open_page(browser, server, "winds").go(profile=name) for name in keys]
        moves = [
            [move([tab], key, [35 + n])[0] for tab, key in zip(tabs, keys.values(), strict=True)]
            for n in range(2 * ROUNDS)
        ]
    theirs, ours = map(statistics.median, zip(*moves, strict=True))
    work = "Slider to picture under NOAA's filters"
    return Ratio(work, ours / theirs, "× that under `cmc-2016`", 1.2, detail=against(ours, theirs))


def measure() -> Iterator[Ratio]:
    if not NOAA.is_file():
        return print("Skipped: NOAA's configuration (../shared/data) is absent.", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        yield from in_python(Path(folder), write_cycle(Path(folder)))
        yield in_browser(Path(folder))
