import numpy as np
import pytest

import qccore
from qccore.chains import inputs
from qccore.systems.cmc.winds.selection_rules import count_matches
from tests.winds.cases import (
    GOES,
    MSG,
    names,
    profile,
    reasons,
    winds,
)


def test_no_visible_winds_from_meteosat_12_below_qi_90_over_land():
    text = """
        [[amv.rules]]
        satellite = "Meteosat-12"
        method = "visible"
        surface = "land"
        quality = 90
    """
    settings = qccore.Profile.from_toml(text).set({"amv.land.max_pressure": 1100})
    rows = [{}, {"qi1": 90}, {"over_land": 0}, {"method": 1}, {"satellite": MSG}]
    observations = winds(*rows, satellite=71, method=2, over_land=1, qi1=89, pressure=850)
    assert names(qccore.run(observations, settings)) == ["quality", *["kept"] * 4]
    assert qccore.Profile.from_toml(settings.to_toml()) == settings


@pytest.mark.parametrize(
    ("selection", "inside", "outside"),
    [
        ({"producer": [160, 254]}, {"producer": 254}, {"producer": 34}),
        ({"producer": 160}, {"producer": 160}, {}),
        ({"satellite": [54, "MSG-3"]}, {"satellite": MSG}, {}),
        ({"method": "vapour"}, {"method": 7}, {"method": -1}),
        ({"surface": "sea"}, {}, {"over_land": 1}),
        ({"wavelength": [3.7, 3.9]}, {"wavelength": 3.9}, {"wavelength": np.nan}),
        ({"pressure": [250.1, 300]}, {"pressure": 250.1}, {}),
        ({"latitude": [-30, -10.1]}, {"lat": -10.1}, {"lat": 10.1}),
        ({"method": 1}, {"wavelength": np.nan}, {"method": 3}),
    ],
)
def test_each_selector_with_its_ends_included(selection, inside, outside):
    found = reasons(winds(inside, outside), rules=[{**selection, "block": True}])
    assert found == ["blocked", "kept"]


def test_the_last_match_wins():
    observations = winds({"qi1": 60}, {"qi1": 40}, {"satellite": MSG})
    rules = [{"block": True}, {"satellite": GOES, "quality": 50}]
    assert reasons(observations, rules=rules) == ["kept", "quality", "blocked"]
    assert reasons(observations, rules=rules[::-1]) == ["blocked"] * 3
    assert reasons(observations, rules=rules, satellites__257__status="blocked") == ["blocked"] * 3
    assert count_matches(inputs(observations, profile(rules=rules))) == [3, 2]


def test_a_rule_that_lacks_its_input_says_so():
    rules = [{"producer": 160, "block": True}, {"satellite": MSG, "producer": 1, "block": True}]
    notices = qccore.run(winds({}), profile(rules=rules)).attrs["notices"]
    assert notices == "Selection rule 1 is not evaluated on the winds that have no producer."


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"method": 1}, "either block"),
        ({"block": True, "quality": 5}, "not both"),
        ({"block": True, "pressure": [700, 400]}, "lowest to the highest"),
        ({"block": True, "satelite": 5}, "did you mean 'satellite'"),
        ({"block": True, "satellite": "GOES-99"}, "unknown satellite"),
        ({"block": True, "method": "ultraviolet"}, "infrared, visible, vapour"),
    ],
)
def test_a_bad_rule_is_named(rule, message):
    with pytest.raises(qccore.ProfileError, match=f"amv.rules: item 2: .*{message}"):
        profile(rules=[{"block": True}, rule])
