import numpy as np
import pandas as pd
import pytest
import xarray as xr

import qccore
from qccore.monitor.packing import pack, unpack
from qccore.monitor.tally import GRID, tally_cycle
from qccore.simulate import cris, soundings
from tests.monitor.tables import FIRST, GOES_13, GOES_15, both, dataset, winds


def tallies(observations, profile="cmc-2016"):
    verdict = qccore.run(observations, qccore.Profile.load(profile))
    return {tally.satellite: tally for tally in tally_cycle(observations, verdict)}


def test_counts_go_by_satellite_and_method():
    table = both(FIRST, poor=0.5, bias=1)
    table.loc[400:499, "method"] = 3
    found = tallies(dataset(FIRST, table.sample(frac=1, random_state=0)))
    assert found[GOES_13].parts.tolist() == [1]
    assert found[GOES_13].sums["kept"].tolist() == [320]
    assert found[GOES_15].parts.tolist() == [1, 3]
    assert found[GOES_15].sums["received"].tolist() == [300, 100]
    assert found[GOES_15].sums["reason:quality"].tolist() == [150, 50]
    assert found[GOES_15].sums["bit:11"].tolist() == [150, 50]
    assert found[GOES_15].total("departure0:total") == pytest.approx(200)  # 200 winds, 1 m/s fast


def test_departures_from_different_backgrounds_are_not_pooled():
    table = winds(FIRST, GOES_13, poor=0).assign(background_kind=np.repeat([1, 2], [100, 300]))
    sums = tallies(dataset(FIRST, table))[GOES_13].sums
    assert (sums["departure1:number"][0], sums["departure2:number"][0]) == (100, 300)
    assert sums["departure1:total"][0] == pytest.approx(50)
    assert "departure0:number" not in sums


def test_what_a_profile_s_own_step_only_monitors_still_has_its_departures():
    step = {"name": "trial", "kind": "amv", "quantity": "speed", "max": 5, "action": "monitor"}
    observations = dataset(FIRST, winds(FIRST, GOES_13))
    verdict = qccore.run(observations, qccore.Profile().set({"steps": [step]}))
    (tally,) = tally_cycle(observations, verdict)
    assert [tally.total(n) for n in ("kept", "reason:trial", "departure0:number")] == [0, 320, 320]


@pytest.mark.parametrize(
    ("profile", "whose", "expected"),
    [
        ("stored", "gsi", {"kept": 100, "reason:not_used": 200, "reason:undecided": 100}),
        ("cmc-2016", "", {"kept": 320, "reason:quality": 80}),
    ],
)
def test_counts_and_reasons_are_of_one_system(profile, whose, expected):
    table = winds(FIRST, GOES_13).assign(stored_kept=np.repeat([1, 0, -1], [100, 200, 100]))
    tally = tallies(dataset(FIRST, table, stored_by="gsi"), profile)[GOES_13]
    found = {name: tally.total(name) for name in tally.sums if name.startswith(("kept", "reason"))}
    assert (tally.decided_by, found) == (whose, expected)


def test_places_leave_out_what_has_no_position_or_time():
    table = winds(FIRST, GOES_13, 4).assign(lat=[90, -85, np.nan, 95], lon=[180, 5, 0, 0])
    table.loc[0, "time"] = pd.NaT
    places = tallies(dataset(FIRST, table))[GOES_13].places
    assert np.argwhere(places["coverage"].reshape(GRID)).tolist() == [[0, 18], [17, 0]]
    assert places["slots"].tolist() == [0] * 8 + [3] + [0] * 15  # two hours before the cycle


def test_radiances_and_soundings_agree_with_the_summary():
    observations = cris(FIRST, size="small", views=90)
    summary = qccore.summarize(observations, qccore.run(observations))
    (tally,) = tallies(observations).values()
    kept = {int(channel): counts["kept"] for channel, counts in summary["channels"].items()}
    assert dict(zip(tally.parts.tolist(), tally.sums["kept"].tolist(), strict=True)) == kept
    assert tally.places["coverage"].sum() == 90

    observations = soundings(FIRST, size="small")
    summary = qccore.summarize(observations, qccore.run(observations))
    assert (
        sum(tally.total("received") for tally in tallies(observations).values()) == summary["input"]
    )


def test_a_real_gsi_cycle_keeps_what_gsi_used(shared):
    (observations,) = qccore.read(shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz")
    found = tallies(observations, "stored").values()
    assert [sum(t.total(name) for t in found) for name in ("received", "kept")] == [20432, 1776]


def test_no_observations_give_no_tally():
    assert (
        tally_cycle(dataset(FIRST, winds(FIRST, 257, 0)), xr.Dataset({"reason": ("obs", [])})) == []
    )


def test_packing_keeps_counts_exactly_and_thousands_of_channels_small():
    rng = np.random.default_rng(0)
    arrays = {"big": np.array([2**40 + 1, -1]), "none": np.array([np.nan]), "mean": np.array([0.1])}
    back = unpack(pack(arrays))
    assert back["big"].tolist() == [2**40 + 1, -1]
    assert np.isnan(back["none"][0]) and back["mean"][0] == pytest.approx(0.1, rel=1e-7)
    counts = {f"reason:{n}": rng.poisson(2000, 8461) for n in range(10)}
    assert len(pack(counts)) < 1.5 * 10 * 8461  # under a byte and a half for each count
