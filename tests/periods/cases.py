"""Made-up cycles with known errors, held in memory or written as files."""

from functools import partial

import numpy as np
import xarray as xr

from qccore import Profile
from qccore.cycles import shift_cycle
from qccore.observations import DatasetKey, Entry
from qccore.periods.period import Run
from qccore.results import write_observations

FIRST = "2024010100"
STORED = Profile.load("stored")


def cycle(number):
    return shift_cycle(FIRST, 6 * number)


def _places(dim, number, count):
    random = np.random.default_rng(number)
    time = np.datetime64("2024-01-01T00", "ns") + np.timedelta64(6 * number, "h")
    return {
        "time": (dim, np.full(count, time)),
        "lat": (dim, random.uniform(-80, 80, count).astype("f4")),
        "lon": (dim, random.uniform(-180, 180, count).astype("f4")),
    }


def radiances(number=0, count=200, r=None, b=None, channels=(5, 6, 7), scale=1.0):
    """AMSU-A with errors of covariance r, a background with b, and their optimal analysis."""
    random, width = np.random.default_rng([1, number]), len(channels)
    r, b = (np.eye(width) * 0.04 if one is None else one for one in (r, b))
    noise, wrong = (random.multivariate_normal(np.zeros(width), one, count) for one in (r, b))
    departure = (noise - wrong) * scale
    tables = {
        "brightness_temperature": 240 + noise,
        "departure": departure,
        "departure_analysis": departure @ np.linalg.solve(r + b, r),
        "final_error": np.full((count, width), 0.5),
    }
    variables = {name: (("fov", "channel"), one.astype("f4")) for name, one in tables.items()}
    variables["stored_kept"] = ("fov", "channel"), np.ones((count, width), "i1")
    attrs = {"kind": "radiance", "instrument": "amsua", "satellite": 3, "stored_by": "jedi"}
    return xr.Dataset(
        _places("fov", number, count) | variables,
        {"channel": np.int32(channels)},
        attrs | {"cycle": cycle(number), "stream": "made"},
    )


def winds(number=0, count=200, error=2.0, background_error=1.5):
    """Winds with known errors in each component, and their optimal analysis."""
    random = np.random.default_rng([2, number])
    truth = random.normal(15, 8, (2, count))
    observed, background = (
        truth + random.normal(0, s, truth.shape) for s in (error, background_error)
    )
    gain = background_error**2 / (background_error**2 + error**2)
    analysis = background + gain * (observed - background)
    names = [f"{way}{model}" for model in ("", "_background", "_analysis") for way in "uv"]
    columns = dict(zip(names, np.float32([*observed, *background, *analysis]), strict=True))
    columns |= {
        "pressure": random.uniform(150, 950, count).astype("f4"),
        "satellite": np.resize(np.int16([270, 272]), count),
        "final_error": np.full(count, 3, "f4"),
        "stored_kept": np.ones(count, "i1"),
    }
    variables = _places("obs", number, count) | {n: ("obs", v) for n, v in columns.items()}
    attrs = {"kind": "amv", "cycle": cycle(number), "stream": "made", "stored_by": "gsi"}
    return xr.Dataset(variables, attrs=attrs)


def run(observations, profile=STORED):
    """A dataset that has no revision, and so is never cached."""
    return Run(
        Entry(DatasetKey.of(observations), None, partial(xr.Dataset.copy, observations)), profile
    )


def written(folder, *datasets):
    folder.mkdir(exist_ok=True)
    for dataset in datasets:
        write_observations(dataset, folder / f"{dataset.attrs['kind']}_{dataset.attrs['cycle']}.nc")
    return folder
