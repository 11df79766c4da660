"""What the Winds page says on real files, with no browser."""

import pytest

from dashboard.pages.winds import PAGE
from tests.pages.drawing import draw, workspace

FILES = [
    "amv/2016030306_cases.csv",
    "bufr/goee_87.bufr",
    "bufr/amv-noaa-20.bufr",
    "bufr/amv-insat-3d.bufr",
    "gsi/diag_conv_uv_ges.2022121619.nc4.gz",
    "madis/2011052700_satwnd.nc.gz",
    "tables/2005082600_clwnd.txt.gz",
]


@pytest.mark.parametrize("name", FILES)
def test_every_view_and_colouring_draws(shared, name):
    served = workspace(shared / name)
    received = f"{max(entry.count for entry in served.entries):,}"
    for colour in ("verdict", "reason", "satellite", "density", "bias"):
        assert f"Received {received}" in draw(served, {"page": "winds", "colour": colour})
    said = {view: draw(served, {"page": "winds", "view": view, "picked": 0}) for view in PAGE.views}
    stores = name.startswith(("gsi", "madis"))
    assert ("store no decisions" in said["stored"]) != stores
    assert [view for view in said if "Thresholds for" not in said[view]] == ["filters"] + [
        "stored"
    ] * (not stores)
    assert "No filter of a JEDI configuration" in said["filters"]
    assert f"{received} in all" in said["list"]
    for check in ("zenith", "quality", "background", "thinning", "varqc"):
        assert "Values and limit" in draw(
            served, {"page": "winds", "view": "checks", "check": check}
        )


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("cmwn_87", "is a monitored satellite"),
        ("amv-insat-3d", "The main reason is “Satellite zenith angle”"),
        ("goes16_nm", "mostly clear-air vapour"),
    ],
)
def test_where_nothing_is_kept_a_sentence_says_why(shared, name, why):
    text = draw(workspace(shared / f"bufr/{name}.bufr"), {"page": "winds"})
    assert "No wind is kept" in text
    assert why in text


def test_gsis_decisions_stand_beside_the_rerun_for_comparison_alone(shared):
    served = workspace(shared / FILES[4])
    assert "For comparison alone" in draw(served, {"page": "winds", "view": "stored"})


def test_an_empty_view_says_why(shared, tmp_path):
    assert "No winds are loaded" in draw(workspace(tmp_path), {"page": "winds"})
    (empty,) = (shared / "ioda").glob("satwind*")
    assert "holds no winds" in draw(workspace(empty), {"page": "winds"})
    served = workspace(shared / FILES[1])
    assert "No observation passes" in draw(served, {"page": "winds", "satellite": 1})


def test_the_three_tallies_on_winds_worked_by_hand(tmp_path):
    (tmp_path / "2016030306.csv").write_text(
        "time,lat,lon,pressure,speed,direction,satellite,zenith\n"
        "2016-03-03T06:00Z,0,-150,300,1,0,259,70\n"  # zenith and speed
        "2016-03-03T06:00Z,0,-140,300,1,0,259,10\n"  # speed
        "2016-03-03T06:00Z,0,-130,300,9,0,259,10\n"
    )
    served = workspace(tmp_path)
    for tally, zenith, speed in (("reason", 1, 1), ("failed", 1, 2), ("only", 0, 1)):
        text = draw(served, {"page": "winds", "view": "checks", "tally": tally}).partition(
            "Values and"
        )[0]
        assert f"Satellite zenith angle {zenith} " in text
        assert f"Minimum speed {speed} " in text
    assert "zenith angle + Minimum speed 1" in draw(served, {"page": "winds", "view": "checks"})
