"""The same winds get the same verdicts in every format, on the fields that all of them keep."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import qccore
from qccore.engine.verdict import reason_names
from qccore.results import write_observations
from qccore.winds.vectors import components
from tests.readers.bufr.encode import write_winds
from tests.readers.burp import cases
from tests.readers.burp.editing import FIXTURES
from tests.readers.sqlite.writing import wind_tables, write_tables

SHARED = ["time", "lat", "lon", "pressure", "speed", "direction", "satellite", "method", "zenith"]
SHARED += ["wavelength", "qi1", "qi2", "rff"]
MODEL = ["u_background", "v_background", "u_analysis", "v_analysis"]


def given_winds():
    table = cases.winds()
    with_rff = table.satellite.isin([257, 783])
    u, v = components(table.speed, table.direction)
    table = table.assign(
        wavelength=2.99792458e14 / table.frequency,
        rff=table.primary.where(with_rff),
        qi1=table.primary.where(~with_rff),
        u_background=u - table.u_omp,
        v_background=v - table.v_omp,
        u_analysis=u - table.u_oma,
        v_analysis=v - table.v_oma,
    )
    columns = {name: ("obs", table[name].to_numpy()) for name in SHARED + MODEL}
    return xr.Dataset(columns, attrs={"kind": "amv", "cycle": cases.CYCLE})


def written(form, folder):
    path = folder / f"{cases.CYCLE}_sw.{form}"
    if form == "bufr":
        write_winds(given_winds(), path)
    elif form == "sqlite":
        write_tables(path, *wind_tables(cases.winds()))
    elif form in ("csv", "nc"):
        write_observations(given_winds(), path)
    else:
        return FIXTURES / f"winds_{form}.burp"
    return path


# BUFR rounds the background, and has no analysis; the ungrouped file is from before either.
@pytest.mark.parametrize(
    ("form", "fields"),
    [
        *((form, SHARED + MODEL) for form in ("csv", "nc", "sqlite", "grouped", "sequential")),
        *((form, SHARED) for form in ("bufr", "ungrouped")),
    ],
)
def test_same_verdicts(tmp_path, form, fields):
    (winds,) = qccore.read(written(form, tmp_path))
    expected, verdict = qccore.run(given_winds()[fields]), qccore.run(winds[fields])
    for name in ("reason", "flags", "failed", "kept"):
        assert_array_equal(verdict[name], expected[name], name)
    reasons = set(np.array(reason_names(expected))[expected.reason.values])
    assert {"kept", "missing", "zenith", "time", "quality", "frequency", "thinning"} <= reasons
    assert ("departure" in reasons) == ("u_background" in fields)
