import numpy as np
import pytest

from dashboard.plots import projection, raster
from dashboard.plots.barbs import barb_lines
from dashboard.plots.chart import Chart
from dashboard.plots.histogram import bin_edges, histogram
from dashboard.plots.map import nearest
from dashboard.plots.marks import Limit, Line, curve
from dashboard.ui.displays import number, percent
from dashboard.ui.markup import tag
from dashboard.ui.updates import collect_updates

KNOT = 1852 / 3600


def strokes(u, v, southern=False):
    x, y = barb_lines(*(np.array([value]) for value in (0.0, 0.0, u, v, southern)), 1.0)
    points = x + 1j * y
    return [part[~np.isnan(part)] for part in np.split(points, np.flatnonzero(np.isnan(x)))[:-1]]


def test_a_westerly_of_65_knots_has_a_pennant_a_feather_and_a_half_on_its_poleward_side():
    staff, pennant, feather, half = strokes(65 * KNOT, 0)
    assert staff == pytest.approx([0, -1])
    assert pennant[2] != pennant[1] and pennant[2].imag == pytest.approx(0)
    assert feather[1].imag == pytest.approx(2 * half[1].imag)
    assert feather[1].imag > 0 > strokes(65 * KNOT, 0, southern=True)[2][1].imag


def test_a_calm_has_no_barb():
    assert strokes(0.0, 0.0) == []


@pytest.mark.parametrize("view", ["north", "south"])
def test_a_polar_view_turns_winds_as_it_turns_the_ground(view):
    lon, lat = (
        np.array([50.0, 50.0, 50.01]),
        np.array([70.0, 70.01, 70.0]) - (140 if view == "south" else 0),
    )
    here, north, east = np.transpose(projection.project(view, lon, lat)).astype(float)
    for step, wind in ((north - here, (0, 1)), (east - here, (1, 0))):
        assert projection.turn(view, 50.0, *wind) == pytest.approx(step / np.hypot(*step), abs=0.01)


@pytest.mark.parametrize(
    ("lon", "lat", "view"),
    [
        ([170, -170], [0, 0], "pacific"),
        ([-10, 10], [0, 60], "global"),
        ([0, 170], [-70, -80], "south"),
    ],
)
def test_the_first_projection_suits_the_data(lon, lat, view):
    assert projection.home(np.array(lon, float), np.array(lat, float)) == view


def test_the_highest_code_in_a_cell_is_on_top():
    x, y = np.float32([0.5, 0.5, 1.5, np.nan]), np.float32([0.5, 0.5, 1.5, 0.5])
    assert raster.Raster(x, y, (0, 2, 0, 2), (2, 2)).highest(np.uint8([5, 2, 1, 9])).tolist() == [
        [5, 0],
        [0, 1],
    ]


def test_a_click_means_what_is_on_top_and_never_what_is_hidden():
    x, y = np.float32([0, 0.1, 0.8]), np.zeros(3, np.float32)
    assert nearest(x, y, np.uint8([1, 2, 3]), 1, 0, 0) == 1
    assert nearest(x, y, np.uint8([0, 0, 3]), 1, 0, 0) == 2
    assert nearest(x, y, np.uint8([1, 2, 3]), 1, 5, 5) is None


def test_a_histogram_covers_its_limit_and_loses_no_value():
    values = np.float32([*np.linspace(0, 10, 5000), 1e6, np.nan])
    edges = bin_edges(values, [20])
    assert edges[0] <= 0 and 20 < edges[-1] < 30
    assert histogram(values, edges).sum() == 5001


def test_text_stays_text_in_content_and_attributes():
    markup = tag("p", "<b>", [tag("i", "&")], title='"><x', data_set={"a": "'"})
    attributes = 'title="&quot;&gt;&lt;x" data-set="{&quot;a&quot;: &quot;&#x27;&quot;}"'
    assert markup == f"<p {attributes}>&lt;b&gt;<i>&amp;</i></p>"


def test_numbers_read_as_people_write_them():
    assert [number(1234567), number(-0.001), number(-1.5, 1), number(np.nan)] == [
        "1,234,567",
        "0.00",
        "−1.5",
        "–",
    ]
    assert [percent(1, 10**6), percent(0, 5), percent(999_999, 10**6)] == [
        "<0.1%",
        "0.0%",
        ">99.9%",
    ]


@pytest.mark.parametrize(("view", "lon", "lat"), [("north", -20, 72), ("south", 135, -60)])
def test_a_point_of_a_polar_view_gives_its_position_back(view, lon, lat):
    x, y = projection.project(view, lon, lat)
    assert projection.polar_position(view, x, y) == pytest.approx((lon, lat), abs=1e-3)


@pytest.mark.parametrize(
    ("extent", "slid"),
    [
        ((-40, 40, 50, 110), (-40, 40, 30, 90)),
        ((-200, -100, -20, 20), (-180, -80, -20, 20)),
        ((-180, 180, -60, 160), (-180, 180, -110, 110)),
    ],
)
def test_the_first_view_shows_no_void_that_it_need_not(extent, slid):
    assert projection.slid_inside("global", extent) == slid


@pytest.mark.parametrize(
    ("marks", "headroom", "ends"),
    [
        ([Line([0, 1, 2], [2, np.nan, 9], "#000000"), Limit(y=-1), Limit(x=99)], 0, (-1.8, 9.8)),
        ([Line([0, 1], [0, 100], "#000000")], 0.5, (0, 162)),
        ([Limit(y=20)], 0, (19, 21)),
        ([], 0, (0, 1.08)),
    ],
)
def test_the_range_of_y_passes_over_gaps_and_is_never_empty(marks, headroom, ends):
    chart = Chart()
    with collect_updates() as picture:
        chart.show("", marks, "", "", headroom=headroom)
    for update in picture.updates:
        update()
    assert (chart.figure.y_range.start, chart.figure.y_range.end) == pytest.approx(ends)


def test_a_value_that_no_line_reaches_gets_a_dot():
    _, dots = curve(Line(range(6), [1, 2, np.nan, 4, np.nan, 6], "#000000"))
    assert (dots.x.tolist(), dots.y.tolist()) == ([3, 5], [4, 6])


def test_two_charts_share_no_model():
    assert not Chart().figure.references() & Chart().figure.references()
