import numpy as np
import pytest

from qccore import Profile
from qccore.results import write_observations
from tests.pages.drawing import draw, workspace
from tests.soundings.make import soundings

VIEWS = ("map", "descriptors", "profiles", "lists", "stored", "list", "checks")


def pages(served, **query):
    return {view: draw(served, {"page": "soundings", "view": view, **query}) for view in VIEWS}


def serving(folder, observations, profile=None):
    write_observations(observations, folder / "soundings.nc")
    return workspace(folder / "soundings.nc", profile=profile)


def test_simulated_soundings():
    served = workspace()
    assert "Worst profile" in pages(served)["map"]
    assert (
        "first failed: Validity limits"
        in pages(served, reason="validity", level="high")["profiles"]
    )


def test_counts_stored_descriptors_and_lists(tmp_path):
    (tmp_path / "bad.txt").write_text("GOES-15 dewpoint\nNOAA-19")
    observations = soundings(
        [500, 600, 500, 600],
        [6, 20, -20, -20],
        [-30, np.nan, -30, -15],
        [257, 257, 259, 259],
        stored_temperature_dd=list("SCSS"),
    )
    profile = Profile().set({"sounding.reject_list": tmp_path / "bad.txt"})
    said = pages(serving(tmp_path, observations, profile))
    assert "Temperatures and dewpoints 7 Kept: 57.1% 4" in said["map"]
    assert "S C X B Z GOES-13 temperature 0 1 1 0 0" in said["descriptors"]
    assert "GOES-13 temperature, stored 1 1 0 0 0" in said["descriptors"]
    assert "1 GOES-15 dewpoint 2 1 2 NOAA-19 temperature and dewpoint 0 0" in said["lists"]
    assert "kept in the file only 1" in said["stored"]


@pytest.mark.parametrize(
    ("levels", "said"),
    [
        ((500, 40), "No sounding value is kept. The main reason is “Validity limits”"),
        ((np.nan, -20), "None of its levels has a possible pressure"),
        ((500, np.nan), "No sounding value is kept. There is none here"),
    ],
)
def test_a_page_that_keeps_nothing_says_why(tmp_path, levels, said):
    assert said in pages(serving(tmp_path, soundings(*levels)))["map"]


def test_no_soundings(tmp_path):
    assert all("No soundings are loaded" in text for text in pages(workspace(tmp_path)).values())
