import pytest

from qccore import Profile, ProfileError
from qccore.observations import DatasetKey
from qccore.profile import Number
from qccore.profile.registry import all_settings
from qccore.tuning.sweep_plan import plan, split_values, suggested_values


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("amv.min_speed", "1,2.5,3", (1, 2.5, 3)),
        ("amv.min_speed", " 1, 2 ,1,", (1, 2)),
        ("amv.min_speed", "1\t2\n3 4", (1, 2, 3, 4)),
        ("amv.min_speed", "1,5; 2,5", (1.5, 2.5)),
        ("amv.min_speed", "0.1:0.4:0.1,7", (0.1, 0.2, 0.3, 0.4, 7)),
        ("amv.min_speed", "5:0:2", (5, 3, 1)),
        ("amv.thinning.distance_km", "100,200", (100, 200)),
        ("amv.hourly", "on,off", (True, False)),
        ("amv.methods", "[1, 2],[1],visible", ((1, 2), (1,), (2,))),
        (
            "amv.rules",
            "[],[{block = true, method = [2]}]",
            ((), ({"method": (2,), "block": True},)),
        ),
    ],
)
def test_values_as_people_type_them(key, text, values):
    assert plan(key, text, Profile()).values == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0:90:0", "cannot be 0"), ("0:90:0.000001", "more than 200"), ("50:60", "needs a step")],
)
def test_a_range_without_a_usable_step_is_refused(text, cause):
    with pytest.raises(ProfileError, match=cause):
        split_values(text)


def test_every_number_has_valid_suggestions_about_its_default():
    for setting in (s for s in all_settings() if isinstance(s.type, Number) and not s.declared):
        typed = split_values(suggested_values(setting, setting.default))
        values = [setting.type.parse(text) for text in typed]
        assert len(set(values)) >= 3, setting.key
        assert setting.default is None or pytest.approx(setting.default) in values, setting.key


@pytest.mark.parametrize(
    ("key", "concerned"),
    [
        ("amv.satellites.224.min_speed", [True, False, False]),
        ("infrared.gross_factor", [False, True, False]),
        ("infrared.satellites.225.gross_factor", [False, False, False]),
        ("microwave.instruments.amsua.max_zenith", [False, False, True]),
        ("radiance.instruments.cris.channels.5.error", [False, True, False]),
        ("radiance.require_bias_correction", [False, True, True]),
    ],
)
def test_which_datasets_a_setting_concerns(key, concerned):
    kinds = [("amv", "bufr"), ("radiance", "bufr", "cris", 224), ("radiance", "bufr", "amsua", 3)]
    wanted = plan(key, [1], Profile())
    assert [wanted.concerns(DatasetKey("2016030306", *kind)) for kind in kinds] == concerned
