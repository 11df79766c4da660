from pathlib import Path

import pytest

from qccore import Profile, SatqcError
from qccore.tuning.export import describe_changes, export
from qccore.tuning.scenarios import Scenarios

BLOCK = {"satellite": 257, "method": "visible", "surface": "land", "block": True, "note": 'a "#"'}
STRICT = {"pressure": [100, 400], "quality": 90}
WIDER = Profile().set({"amv.satellites.257.max_zenith": 62, "amv.rules": [BLOCK, STRICT]})


def names(store):
    return [scenario.name for scenario in store.listed()[0]]


@pytest.mark.parametrize("name", ["wider", "../../x", "CON", "été <b>\"'\\", "風", ".", "x" * 80])
def test_any_name_is_kept_as_text_in_a_file_of_its_own(tmp_path, name):
    saved = Scenarios(tmp_path).save(name, WIDER, Profile())
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [saved.path]
    assert saved.path.parent == tmp_path / "scenarios"
    assert names(Scenarios(tmp_path)) == ["cmc-2016", "gsi", "midas", "stored", "ufo", name]
    assert Scenarios(tmp_path).get(name).profile == Profile.load(saved.path) == WIDER


@pytest.mark.parametrize("name", ["", "  ", "x" * 81, "a\0b", "MIDAS", " Wider "])
def test_a_bad_or_taken_name_changes_nothing(tmp_path, name):
    store = Scenarios(tmp_path)
    store.save("wider", WIDER, Profile())
    with pytest.raises(SatqcError):
        store.save(name, Profile(), Profile())
    assert names(store)[5:] == ["wider"] and store.get("wider").profile == WIDER


def test_replacing_and_deleting_spare_the_shipped(tmp_path):
    store = Scenarios(tmp_path)
    store.save("a", WIDER, Profile())
    assert store.save("a", Profile(), Profile(), replace=True).profile == Profile()
    store.delete("A")
    assert names(store) == ["cmc-2016", "gsi", "midas", "stored", "ufo"]
    with pytest.raises(SatqcError, match="comes with satqc"):
        store.delete("midas")
    with pytest.raises(SatqcError, match="comes with satqc"):
        store.save("midas", WIDER, Profile(), replace=True)


def test_a_failed_write_keeps_the_old_scenario(tmp_path, monkeypatch):
    def full(path, text, encoding):
        path.write_bytes(b"vers")
        raise OSError(28, "No space left on device")

    store = Scenarios(tmp_path)
    store.save("a", WIDER, Profile())
    monkeypatch.setattr(Path, "write_text", full)
    with pytest.raises(SatqcError, match="No space left"):
        store.save("a", Profile(), Profile(), replace=True)
    assert store.get("a").profile == WIDER and len(list(store.folder.iterdir())) == 1


def test_a_later_version_is_reported_and_left_alone(tmp_path):
    store = Scenarios(tmp_path)
    path = store.save("a", WIDER, Profile()).path
    store.save("b", WIDER, Profile())
    path.write_text("version = 2\n")
    assert names(store)[5:] == ["b"] and "format version 2" in store.listed()[1][0]
    with pytest.raises(SatqcError, match="in the way"):
        store.save("a", WIDER, Profile())


def test_changes_are_told_in_words():
    assert describe_changes(WIDER, Profile()) == [
        "Rule 1 added: Block winds where satellite is GOES-13, and method is 2 (visible), "
        'and surface is land (a "#")',
        "Rule 2 added: Require quality 90 of winds where pressure is 100 to 400 hPa",
        "Maximum zenith angle for GOES-13: 55° → 62° (amv.satellites.257.max_zenith)",
    ]
    assert "another order" in describe_changes(WIDER.set({"amv.rules": [STRICT, BLOCK]}), WIDER)[0]
    assert describe_changes(WIDER.set({"amv.rules": [BLOCK]}), WIDER) == [
        "Rule removed: Require quality 90 of winds where pressure is 100 to 400 hPa"
    ]


def test_an_export_stands_alone_whatever_the_baseline():
    baseline = Profile.load("midas").set({"amv.min_speed": 5})
    what_if = baseline.set({"amv.thinning.method": "boxes", "radiance.satinfo": "/a\nb = 1"})
    text = export(what_if, baseline, ["A remark."])
    assert Profile.from_toml(text) == what_if
    comments = "".join(line for line in text.splitlines() if line.startswith("#"))
    assert "distance → boxes" in comments and "A remark." in comments
    assert "min_speed" not in comments


def test_one_saved_under_a_name_that_has_since_been_shipped_still_opens(tmp_path):
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios/old.toml").write_text('name = "GSI"\namv.min_speed = 7')
    assert Scenarios(tmp_path).get("gsi").profile["amv.min_speed"] == 7
