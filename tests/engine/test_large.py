"""A large verdict works its words out when they are read, and is the same in all else."""

import gc
import weakref

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore import Profile, simulate
from qccore.engine import verdict as verdicts
from qccore.engine.counts import count_flag_bits, count_overlaps

CYCLE = "2016030306"
ERROR = {"radiance.instruments.cris.channels.19.error": 0.5, "infrared.flags.033077.1": True}
RAW = ("time", "lat", "lon", "zenith", "solar_zenith", "surface_type", "brightness_temperature")


@pytest.fixture(scope="module")
def cases():
    cris = simulate.cris(CYCLE, size="small").isel(fov=slice(303)).load()
    raw = cris[[name for name in cris.data_vars if name in RAW or name.startswith("flags_")]]
    present = np.random.default_rng(0).random(raw["brightness_temperature"].shape) < 0.9
    raw = raw.assign(channel_error=cris["channel_error"])
    return {
        "raw": raw,
        "gaps": raw.assign(present=(("fov", "channel"), present)),
        "profiles": cris,
        "winds": simulate.winds(CYCLE, size="small").isel(obs=slice(0, None, 7)),
    }


@pytest.fixture
def enlarge(monkeypatch):
    def enlarge():
        monkeypatch.setattr(verdicts, "LARGE", 100)
        monkeypatch.setattr(verdicts, "_BLOCK", 9000)

    return enlarge


@pytest.mark.parametrize("case", ["raw", "gaps", "profiles", "winds"])
def test_a_large_verdict_is_the_same(cases, enlarge, case):
    observations, profile = cases[case], Profile().set(ERROR)

    def figures(verdict):
        some = np.arange(verdict["reason"].size).reshape(verdict["reason"].shape) % 3 > 0
        counts = count_flag_bits(verdict, some), *count_overlaps(verdict, some)
        return dict(qccore.summarize(observations, verdict)), [one.tolist() for one in counts]

    small = qccore.run(observations.copy(), profile)
    expected = figures(small)
    enlarge()
    large = qccore.run(observations.copy(), profile)
    assert not large["flags"].variable._in_memory
    assert figures(large) == expected
    rows = {small["reason"].dims[0]: slice(13, 101, 3)}
    xr.testing.assert_identical(large.isel(rows).load(), small.isel(rows))
    xr.testing.assert_identical(large.load(), small)


def test_a_large_verdict_does_not_keep_its_observations_alive(cases, enlarge):
    enlarge()
    observations = cases["raw"].copy()
    verdict, alive = qccore.run(observations), weakref.ref(observations)
    del observations
    gc.collect()
    assert alive() is None
    assert (verdict["inverse_variance"].values > 0).any()
