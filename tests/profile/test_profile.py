import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qccore import Profile, ProfileError
from qccore.profile import Number
from qccore.profile.registry import all_settings

SLIDERS = [s for s in all_settings() if type(s.type) is Number and "{" not in s.key]


def test_the_fixed_keys_have_the_agencies_defaults():
    expected = {
        "amv.min_speed": 3,
        "amv.max_zenith": 55,
        "amv.thinning.box_degrees": 1.5,
        "amv.thinning.step_minutes": 15,
        "amv.thinning.distance_km": 200,
        "infrared.cloud_transmittance": 0.02,
        "infrared.gross_factor": 3,
        "infrared.min_top_transmittance": 0,
    }
    assert {key: Profile()[key] for key in expected} == expected


def test_set_gives_a_new_profile_and_none_restores_the_default():
    default = Profile()
    changed = default.set({"amv.min_speed": 5})
    assert (default["amv.min_speed"], changed["amv.min_speed"]) == (3, 5)
    assert changed.set({"amv.min_speed": None}) == changed.set({"amv.min_speed": 3}) == default


def test_a_satellite_follows_the_others_until_it_has_a_value_of_its_own():
    profile = Profile().set({"amv.satellites.GOES-13.max_zenith": 55, "amv.max_zenith": 60})
    assert profile["amv.satellites.257.max_zenith"] == 55
    assert profile["amv.satellites.259.max_zenith"] == 60
    assert Profile.from_toml(profile.to_toml()) == profile


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("amv.min_sped", 5, "did you mean 'amv.min_speed'"),
        ("min_speed", 5, "did you mean 'amv.min_speed'"),
        ("amv.satellites.257.max_zenit", 5, "did you mean 'amv.satellites.257.max_zenith'"),
        ("amv.satellites.257.thinning.box_degrees", 2, "cannot be set for one"),
        ("amv.satellites.sputnik.max_zenith", 5, "unknown satellite 'sputnik'"),
        ("amv.max_zenith", 91, "91 is outside 0 to 90"),
        ("amv.max_zenith", "nan", "nan is outside"),
        ("amv.max_zenith", True, "True is not a number"),
        ("amv.max_zenith", "wide", "'wide' is not a number"),
        ("amv.pressure.visible_min", "1,000", "ambiguous"),
        ("amv.satellites.514.status", "on", "one of active, monitored, blocked"),
    ],
)
def test_a_bad_setting_is_named_with_its_cause(key, value, message):
    with pytest.raises(ProfileError, match=message):
        Profile().set({key: value})


def test_typed_text_is_parsed():
    profile = Profile().set({" AMV.Min_Speed ": "5,5", "amv.hourly": "No", "amv.methods": "1,3"})
    assert [profile[f"amv.{k}"] for k in ("min_speed", "hourly", "methods")] == [5.5, False, (1, 3)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    text = (
        "# 55° is too strict\n[AMV]\nMax_Zenith = 60\n\n[amv.satellites.514]\nstatus = 'Active'\n"
    )
    (tmp_path / "trial.toml").write_bytes(text.replace("\n", ending).encode(encoding))
    profile = Profile.load(tmp_path / "trial.toml")
    assert profile.name == "trial"
    assert profile.given() == (("amv.max_zenith", 60), ("amv.satellites.514.status", "active"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[amv]\n\nmin_speed = 3,5", "line 3: .* decimal point"),
        ("[amv]\nmin_speed = 3 m/s", "line 2: .* no unit"),
        ("base = midas", "line 1: .* in quotes"),
        ("[amv]\nmax_zenit = 3", "line 2: unknown setting 'amv.max_zenit'"),
        ("[[amv.rules]]\nblock = true\n\n[[amv.rules]]\nquality = -1", "line 5: .* item 2"),
        ("\namv.methods = [1, 99]", "line 2: amv.methods: item 2"),
        ("amv.min_speed = 3\nAMV.min_speed = 4", "given twice"),
        ('base = "mydas"', "did you mean 'midas'"),
        ("version = 2", "format version 2"),
        ("\n", "is empty"),
    ],
)
def test_a_bad_file_is_named_with_its_line_and_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(ProfileError, match=f"bad.toml: .*{message}"):
        Profile.load(tmp_path / "bad.toml")


def test_a_file_lists_only_what_differs_from_its_base():
    profile = Profile.load("midas").set({"amv.min_speed": 5, "amv.thinning.method": "boxes"})
    assert profile.to_toml().splitlines()[2:] == [
        'base = "midas"',
        "",
        "amv.min_speed = 5",
        'amv.thinning.method = "boxes"',
    ]
    assert Profile.from_toml(profile.to_toml()) == profile


def test_a_relative_path_starts_from_the_profiles_folder(tmp_path):
    (tmp_path / "p.toml").write_text('sounding.reject_list = "lists/reject.txt"')
    assert (
        Profile.load(tmp_path / "p.toml")["sounding.reject_list"] == f"{tmp_path}/lists/reject.txt"
    )


def test_a_name_stays_text():
    name = 'x"\\ = 1 # 🧑‍🔬'
    assert Profile.from_toml(Profile().named(name).to_toml()).name == name


@given(st.data())
def test_any_profile_survives_toml_and_pickle(data):
    settings = data.draw(st.lists(st.sampled_from(SLIDERS), max_size=6))
    profile = Profile().set(
        {s.key: data.draw(st.floats(s.type.low, s.type.high)) for s in settings}
    )
    assert Profile.from_toml(profile.to_toml()) == pickle.loads(pickle.dumps(profile)) == profile


def test_no_key_is_declared_twice():
    keys = [setting.key for setting in all_settings()]
    assert len(keys) == len(set(keys))
