"""Every column, on real files, against plain pandas."""

import numpy as np
import pandas as pd
import pytest

import qccore
from tests.periods import plain


def assert_same(found, expected, keys):
    expected = expected.reset_index().sort_values(keys, ignore_index=True)
    found = found.sort_values(keys, ignore_index=True)
    assert len(found) == len(expected) > 0
    for name in expected:
        if name in keys:
            assert found[name].tolist() == expected[name].tolist(), name
        else:
            np.testing.assert_allclose(found[name], expected[name], 1e-5, 2e-5, err_msg=name)


@pytest.mark.parametrize(
    ("keys", "select"), [(["cycle", "satellite", "type"], "kept"), (["level", "latitude"], "all")]
)
def test_gsi_winds(shared, keys, select):
    winds = plain.gsi_winds(shared / "gsi")
    winds = winds.assign(latitude=winds.lat // 5 * 5 + 2.5)
    winds = winds[winds.use > 0] if select == "kept" else winds
    found = qccore.statistics(shared / "gsi", by=keys, select=select)
    assert_same(found, winds.groupby(keys).apply(plain.wind_figures), keys)
    assert found[["analysis_mean", "analysis_rms", "diagnosed_error"]].isna().all(axis=None)


def test_winds_with_no_weight_stay_kept_and_are_counted(shared):
    found = qccore.statistics(shared / "gsi", end="2022121619")
    assert found["count"].tolist() == [1776] and found["assigned_error"][0] < 4
    assert any(line.startswith("348 winds kept with no weight") for line in found.attrs["notices"])


def test_two_members_of_an_ensemble(shared):
    keys, same = ["satellite", "type"], ["cycle", "hours", "lat", "lon", "pressure", "u", "v"]
    runs = [plain.gsi_winds(shared / name) for name in ("gsi", "gsi-member2")]
    runs = [run.assign(turn=run.groupby(keys + same).cumcount()).query("use > 0") for run in runs]
    common = runs[0].merge(runs[1], on=[*keys, *same, "turn"], suffixes=("", "2"))
    groups = common.assign(
        before=common.du**2 + common.dv**2, after=common.du2**2 + common.dv2**2
    ).groupby(keys)
    before, after = (groups[name].mean() ** 0.5 for name in ("before", "after"))
    expected = {
        "control_count": runs[0].groupby(keys).size(),
        "experiment_count": runs[1].groupby(keys).size(),
        "common": groups.size(),
        "control_rms": before,
        "experiment_rms": after,
    }
    found = qccore.compare(shared / "gsi", shared / "gsi-member2", by=keys)
    assert_same(found, pd.DataFrame(expected), keys)
    np.testing.assert_allclose(found["change_percent"], 100 * (after / before - 1), atol=1e-3)
    assert found["change_low"].isna().all() and not found["significant"].any()


def test_runs_given_together_are_not_pooled(shared):
    found = qccore.statistics(shared / "gsi", shared / "gsi-member2")
    used = [(plain.gsi_winds(shared / name).use > 0).sum() for name in ("gsi", "gsi-member2")]
    assert found["stream"].nunique() == 2 and sorted(found["count"]) == sorted(used)


@pytest.mark.parametrize("keys", [["channel"], ["scan_position", "region", "daylight"]])
@pytest.mark.parametrize(
    ("name", "groups", "correction"),
    [
        (
            "ioda/amsua_metop-b.20211211T210000Z.nc4",
            ("GsiHofXBc", "GsiEffectiveQC", "GsiFinalObsError"),
            lambda table: table("GsiHofXBc") - table("GsiHofX"),
        ),
        (
            "jedi/amsua_n19.hofx.2020-12-14T210000Z.nc4",
            ("hofx", "EffectiveQC", "EffectiveError"),
            lambda table: table("ObsBias"),
        ),
    ],
)
def test_amsua(shared, name, groups, correction, keys):
    table = plain.amsua(shared / name, *groups, correction).query("kept")
    table["region"] = np.select([table.lat > 20, table.lat < -20], ["north", "south"], "tropics")
    table["daylight"] = np.where(table.sun < 90, "day", "night")
    found = qccore.statistics(shared / name, by=keys)
    assert_same(found, table.groupby(keys).apply(plain.radiance_figures), keys)


def test_ecmwf_s_amsua_against_the_analysis(shared):
    (row,) = qccore.statistics(shared / "odb", by=["channel"]).to_dict("records")
    assert (row["channel"], row["count"]) == (5, 273)
    assert [row["mean"], row["analysis_mean"]] == pytest.approx([-0.0265, -0.0046], abs=5e-5)
    assert [row["assigned_error"], row["diagnosed_error"]] == pytest.approx([0.28, 0.183], abs=5e-4)
