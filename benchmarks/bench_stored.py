"""What-ifs on a full cycle of winds under the `stored` and `gsi` profiles."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

import qccore
from benchmarks.bench_winds import COPY, CYCLE, over_sliders
from benchmarks.measure import Ratio
from qccore import Profile, simulate
from qccore.observations import freeze
from qccore.winds.gsi_types import TYPES

THINNED = (242, 243, 250, 252, 253, 254)
"""As in NOAA's global convinfo."""


def decided(cycle: xr.Dataset, profile: Profile) -> xr.Dataset:
    """The cycle with errors, and with a profile's decisions as stored ones, less a tenth."""
    random, size = np.random.default_rng(0), cycle.sizes["obs"]
    error = ("obs", random.uniform(1.5, 4, size).astype(np.float32))
    cycle = cycle.assign(adjusted_error=error, final_error=error)
    kept = qccore.run(cycle, profile)["kept"].values & (random.random(size) < 0.9)
    reason = np.where(kept, 0, random.choice([1, 15, 100], size)).astype(np.int16)
    stored = cycle.assign(stored_kept=("obs", kept.astype(np.int8)), stored_reason=("obs", reason))
    return freeze(stored.assign_attrs(stored_by="gsi"))


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        rows = (
            f" uv {kind} 0 1 3. 0 0 0 2.5 15. 1.4 2.5 0. {int(kind in THINNED)} 200. 100. 0 0. 2.\n"
            for kind in TYPES
        )
        Path(folder, "convinfo").write_text("".join(rows))
        gsi = Profile.load(folder)
        cycle = decided(simulate.winds(CYCLE), gsi)
        for profile, most in ((Profile.load("stored"), 2), (gsi, 3)):
            found = over_sliders(cycle, profile)
            for which, place, target in (("median", len(found) // 2, most), ("worst", -1, None)):
                work = f"Wind what-if under `{profile.system}`, {which} of {len(found)} sliders"
                yield Ratio(work, found[place][0], COPY, target, detail=found[place][1])
