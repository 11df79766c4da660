"""The chain against the 6,000 reference winds of an independent implementation."""

import numpy as np
import pandas as pd
import pytest

import qccore
from qccore.observations import freeze
from tests.winds.cases import dataset, names, profile

PROFILES = {
    "reason": profile(),
    "trial_reason": profile(
        min_speed=10, max_zenith=50, thinning__box_degrees=2, thinning__step_minutes=60
    ),
    "midas_reason": profile("midas"),
}


@pytest.fixture(scope="module")
def cases(shared):
    table = pd.read_csv(shared / "amv/2016030306_cases.csv")
    table["time"] = pd.to_datetime(table["time"]).dt.tz_localize(None)
    return table, pd.read_csv(shared / "amv/2016030306_cases.expected.csv")


@pytest.mark.parametrize("real", ["float32", "float64"])
@pytest.mark.parametrize("order", ["as given", "shuffled", "in bulletins"])
def test_every_row_agrees(cases, real, order):
    table, expected = cases
    rows = {
        "as given": table.index,
        "shuffled": np.random.default_rng(1).permutation(len(table)),
        "in bulletins": np.lexsort([table["satellite"], table.index // 2000]),
    }[order]
    observations, expected = freeze(dataset(table.iloc[rows], real)), expected.iloc[rows]
    for column, settings in PROFILES.items():
        assert names(qccore.run(observations, settings)) == expected[column].tolist()
    assert qccore.run(observations)["flags"].values.tolist() == expected["flags"].tolist()


def test_mixed_types_and_longitudes_to_360_agree(cases):
    table, expected = cases
    observations = dataset(table.assign(lon=table["lon"] % 360))
    for name in ("lat", "method", "satellite", "qi1"):
        observations[name] = observations[name].astype(float)
    observations["time"] = observations["time"].astype("datetime64[s]")
    observations["qi2"] = observations["qi2"].astype("uint8")
    assert names(qccore.run(observations)) == expected["reason"].tolist()


def test_the_summary_counts_what_the_reference_does(cases):
    table, expected = cases
    observations = dataset(table)
    summary = qccore.summarize(observations, qccore.run(observations))
    counts = expected["reason"].value_counts().to_dict()
    assert summary["kept"] == counts.pop("kept")
    assert summary["rejects"] == counts
    own = expected["reason"][table["satellite"] == 257].value_counts().to_dict()
    assert summary["satellites"]["257"] == {
        "name": "GOES-13",
        "input": 605,
        "kept": own.pop("kept"),
        "rejects": own,
    }
