import numpy as np
import pytest

from qccore.winds.columns import derived
from qccore.winds.statistics import nwp_saf_selection, wind_statistics
from qccore.winds.vectors import components, speed_direction
from tests.winds.cases import (
    GOES,
    TERRA,
    departing,
    profile,
    winds,
)


def test_components_are_of_the_direction_that_the_wind_blows_from():
    np.testing.assert_allclose(components([10, 10], [270, 0]), [[10, 0], [0, -10]], atol=1e-12)
    np.testing.assert_allclose(
        speed_direction([3, 0, -2], [4, 0, 0]), [[5, 0, 2], [216.8699, 0, 90]]
    )


def test_derived_columns():
    columns = derived(winds(departing(4, 12, minutes=-30), {"satellite": 4, "speed": 999}))
    assert columns.satellites.tolist() == [4, GOES]
    assert columns.satellite_index.tolist() == [1, 0]
    assert (columns.since_cycle() / np.timedelta64(1, "m")).tolist() == [-30, 0]
    np.testing.assert_allclose(columns.u, [20, np.nan])
    np.testing.assert_allclose(columns.background_speed, [20, np.nan])
    np.testing.assert_allclose(columns.vector_difference, [160**0.5, np.nan])


def test_the_nwp_saf_statistics_by_hand():
    (found,) = wind_statistics(winds(departing(1), departing(-7), {})).values()
    assert found.count.tolist() == [2]
    values = found.speed_bias, found.mvd, found.rmsvd, found.sdvd, found.nrmsvd
    assert np.concatenate(values) == pytest.approx([-3, 4, 5, 3, 5 / 23])
    assert (found + found).count.tolist() == [4]


def test_kinds_of_background_and_groups_stay_apart():
    rows = [departing(n, background_kind=kind) for n, kind in enumerate([0, 1, 1, 1, 1], 1)]
    selected, groups = np.array([1, 1, 1, 0, 1], bool), np.array([0, 0, 1, 1, -1])
    found = wind_statistics(winds(*rows), selected, groups, 2)
    np.testing.assert_allclose(found[0].mvd, [1, np.nan])
    np.testing.assert_allclose(found[1].mvd, [2, 3])


def test_the_usual_selection():
    rows = [{"qi2": 80}, {"qi2": 79}, {}, *({"qi2": n, "satellite": TERRA} for n in (60, 59))]
    assert nwp_saf_selection(winds(*rows), profile()).tolist() == [True, False, False, True, False]
