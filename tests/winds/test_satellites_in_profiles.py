import qccore
from qccore.chains import inputs
from qccore.engine.describing import settings_of
from qccore.winds import satellites
from tests.winds.cases import (
    FY,
    GOES,
    HIMAWARI,
    METEOSAT_7,
    MSG,
    TERRA,
    names,
    profile,
    reasons,
    winds,
)


def test_a_satellite_not_in_use_is_monitored_with_a_notice():
    observations = winds({"satellite": FY}, {"satellite": 999}, {"satellite": -1}, {})
    verdict = qccore.run(observations)
    assert names(verdict) == ["monitored"] * 3 + ["kept"]
    unnamed, known, unknown = verdict.attrs["notices"].splitlines()
    assert "name no satellite" in unnamed
    assert "FY-2D" in known
    assert "999 is not in the catalogue" in unknown
    asked = profile(satellites__514__status="monitored")
    assert "FY-2D" not in qccore.run(observations, asked).attrs["notices"]


def test_a_profile_declares_a_new_satellite():
    observations = winds({"zenith": 70, "qi1": 60}, {"rff": 70, "qi1": 0}, satellite=999)
    new = {"satellites__999__status": "active", "satellites__999__name": "Newsat"}
    assert reasons(observations, **new) == ["zenith", "quality"]
    assert reasons(observations, **new, satellites__999__orbit="polar") == ["kept", "kept"]
    assert reasons(observations, **new, satellites__999__family="metop") == ["kept", "kept"]
    assert reasons(observations, **new, satellites__999__family="goes") == ["zenith", "kept"]
    summary = qccore.summarize(observations, qccore.run(observations, profile(**new)))
    assert summary["satellites"]["999"]["name"] == "Newsat"


def test_groups_follow_the_dated_position_then_the_winds():
    rows = [{"satellite": n} for n in (GOES, 259, MSG, METEOSAT_7, HIMAWARI, 225, 4, FY)]
    undated = [{"satellite": 258, "lon": lon} for lon in (170, -170, -100)]
    observations = winds(*rows, *undated)
    assert satellites.groups(observations, profile()) == {
        4: "Metop", 54: "Meteosat east", 57: "Meteosat west", 173: "Japan", 225: "NOAA",
        257: "GOES east", 258: "GOES west", 259: "GOES west", 514: "other",
    }  # fmt: skip
    assert (
        satellites.groups(observations, profile(satellites__258__longitude=-75))[258] == "GOES east"
    )


def test_only_the_settings_that_bear_on_a_satellite_are_offered():
    def keys(satellite):
        data = inputs(winds({}))
        own = (s for step in data.chain.steps for s in settings_of(data, step, satellite))
        return {setting.key for setting in own if setting.per_satellite}

    assert {"amv.max_zenith", "amv.quality.rff_low", "amv.min_speed"} <= keys(GOES)
    assert not {"amv.hourly", "amv.quality.polar", "amv.thinning.box_degrees"} & keys(GOES)
    assert not {"amv.max_zenith", "amv.departure.high"} & keys(TERRA)


def test_an_override_that_cannot_act_says_so():
    verdict = qccore.run(winds({"satellite": TERRA}), profile(satellites__783__max_zenith=20))
    assert names(verdict) == ["kept"]
    assert "amv.satellites.783.max_zenith has no effect" in verdict.attrs["notices"]
