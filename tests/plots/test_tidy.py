"""A chart's CSV holds its data, and never where they were drawn."""

import numpy as np
import pytest

from dashboard.plots import tidy
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Boxes, Dots, Heat, Limit, Line, Outline
from dashboard.plots.scales import Scale

RED, EDGES = "#ff0000", np.array([0, 0.1, 0.1 + 0.2, 0.4])


def listed(*marks):
    rows = tidy.of_marks(marks, "speed", "winds")
    return [tuple(None if cell != cell else cell for cell in row) for row in rows]


def test_stacked_bars_give_their_own_counts_and_leave_open_ends_blank():
    below, above = np.array([5, 6, 7]), np.array([1, 0, 303])
    bars = Boxes(EDGES[:-1], EDGES[1:], below, below + above, RED, "fail", open_ends=True)
    assert listed(bars, Limit("limit", x=0.2)) == [
        ("series", "speed from", "speed to", "winds"),
        ("fail", None, 0.1, 1),
        ("fail", 0.1, 0.3, 0),
        ("fail", 0.3, None, 303),
    ]


def test_an_outline_gives_one_row_a_bin_along_its_own_axis():
    header, *rows = listed(Outline(EDGES, np.array([4, 5, 6]), RED, "all", True, sideways=True))
    assert header == ("series", "winds from", "winds to", "speed")
    assert [(row[0], row[-1]) for row in rows] == [("all", 4), ("all", 5), ("all", 6)]


def test_a_point_is_listed_once_and_a_gap_not_at_all():
    x, y = np.array(["2016-03-03T06", "2016-03-03T12"], "M8[h]"), np.array([2.5, np.nan])
    marks = Line(x, y, RED), Line(x, y, RED, "kept"), Dots(x, y, RED, "kept")
    assert listed(*marks)[1:] == [("kept", "2016-03-03T06:00", 2.5)]


def test_a_grid_gives_each_filled_cell_with_its_edges():
    heat = Heat(np.array([[np.nan, 7], [np.nan] * 2]), (-90, 90, 0, 100), Scale(0, 9, "RMSVD"))
    assert listed(heat) == [
        ("speed from", "speed to", "winds from", "winds to", "RMSVD"),
        (0, 90, 0, 50, 7),
    ]


def test_a_chart_whose_axis_is_renamed_must_bring_its_table():
    with pytest.raises(TypeError, match="needs a table"):
        Chart().show("Levels", [Dots([1], [0], RED)], "", "", y_ticks={0: "850 hPa"})
