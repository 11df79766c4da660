"""GSI's own files as profiles, and back out of `satqc export`."""

import pytest

import qccore
from qccore import Profile, ProfileError
from qccore.tuning.centre_export import export_files

HEAD = "!otype type sub iuse twindow numgrp ngroup nmiter gross ermax ermin  (Météo)\n"
ROW = " uv       245  270    1     3.0      0      0      0   2.5   5.0   1.4  10.0  0.000000\n"
OTHER = ROW.replace("270    1", "  0   -1")
SATINFO = " cris-fsr_n20   19   1   0.500   0.000   2.000  10.000   0.000    30   -1   -1\n"


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "info").write_bytes(text.encode(encoding))
    return Profile.load(tmp_path / "info")


def exported(profile, **changes):
    changed = profile.set({key.replace("__", "."): value for key, value in changes.items()})
    return export_files(changed).files["info"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        HEAD + ROW,
        ROW,
        (HEAD + ROW).replace("\n", "\r\n"),
        HEAD + "\t".join(ROW.split()),
        HEAD + "\n" + ROW.rstrip() + " ! a remark\n# another\n",
        HEAD + ROW[: ROW.index("  10.0")],
        HEAD + ROW.rstrip() + " 1 200. 100. 0 0. 2. 15 -8 7 7\n",
        HEAD + ROW.replace("uv", "UV").replace("   2.5", "\xa0\xa0\xa02.5"),
    ],
)
def test_a_convinfo_however_saved_reads_and_only_its_value_changes(tmp_path, text, encoding):
    profile = loaded(tmp_path, text, encoding)
    assert (profile.system, profile.in_force("gsi.types.245.gross")) == ("gsi", 2.5)
    assert exported(profile) == text.encode(encoding)
    assert exported(profile, gsi__types__245__gross=3) == text.replace("2.5", "3.0").encode(
        encoding
    )


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (ROW.replace("2.5", "2,5"), "line 4: '2,5' is not a number"),
        (ROW[:40], "line 4: has 6 columns"),
        (ROW.replace("245", "24x"), "line 4: '24x' is not a number"),
    ],
)
def test_a_malformed_row_is_named_by_its_line_and_nothing_runs(satqc, tmp_path, bad, cause):
    (tmp_path / "convinfo").write_text(HEAD + ROW + OTHER + bad, "utf-8")
    status, out, err = satqc(
        "export", "--profile", tmp_path / "convinfo", "--out", tmp_path / "new"
    )
    assert (status, out, (tmp_path / "new").exists()) == (2, "", False)
    assert f"{tmp_path / 'convinfo'}: {cause}" in err


def test_every_real_file_comes_back_the_same(satqc, shared, tmp_path):
    files = sorted((shared / "gsi-info").iterdir())
    assert len(files) == 4
    for file in files:
        assert satqc("export", "--profile", file, "--out", tmp_path).status == 0
        assert (tmp_path / file.name).read_bytes() == file.read_bytes()


def test_the_exported_files_give_the_what_if_s_counts(satqc, shared, tmp_path):
    sets = ["--set", "gsi.types.245.270.gross=2", "--set", "gsi.types.245.271.gross=2"]
    out = satqc("export", "--profile", shared / "gsi-info/convinfo", *sets, "--out", tmp_path).out
    assert [line[0] for line in out.splitlines() if line[1:].startswith(" uv")].count("+") == 2
    first = qccore.read(shared / "gsi")[0]
    for name in ("convinfo", "profile.toml"):
        assert qccore.run(first, Profile.load(tmp_path / name))["kept"].sum() == 1654


def test_columns_stay_aligned_and_a_new_subtype_gets_a_row(tmp_path):
    profile = loaded(tmp_path, OTHER + ROW)
    both = exported(profile, gsi__types__245__iuse=1, gsi__types__245__270__gross=12.25)
    assert both.decode() == OTHER.replace("-1", " 1") + ROW.replace("   2.5", " 12.25")
    added = exported(profile, gsi__types__245__272__iuse=-1).decode()
    assert added == OTHER + ROW + ROW.replace("270    1", "272   -1")


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        ("instruments.cris.channels.19.error", 0.65, "0.500", "0.650"),
        ("satellites.225.instruments.cris.channels.19.use", False, "19   1", "19  -1"),
        ("satellites.225.status", "monitored", "19   1", "19  -1"),
        ("instruments.cris.channels.19.cloud_detection", True, "30", "31"),
        ("instruments.cris.channels.19.excluded_surfaces", 1, "30", " 2"),
    ],
)
def test_one_setting_alters_one_field_of_a_satinfo(tmp_path, key, value, old, new):
    other = SATINFO.replace("19", "24").replace("n20", "npp")
    found = exported(loaded(tmp_path, SATINFO + other), **{f"radiance.{key}": value})
    assert found.decode() == SATINFO.replace(old, new) + other


def test_the_error_table_keeps_its_fixed_columns(tmp_path):
    text = " 245 OBSERVATION TYPE\n  0.30000E+03 0.10000E+10 0.10000E+10 0.76000E+01 0.10000E+10\n"
    found = exported(loaded(tmp_path, text), gsi__errors__245__300=6.5)
    assert found.decode() == text.replace("0.76000E+01", "6.50000E+00")


def test_a_change_with_no_place_is_listed_with_where_it_would_go(tmp_path):
    homes = {
        "gsi.max_angle": "setupw.f90",
        "gsi.min_qi": "read_satwnd.f90",
        "gsi.types.245.rmesh": "convinfo, once",
        "gsi.types.253.gross": "convinfo, once",
        "screen.min_qi": "a new check",
    }
    found = export_files(loaded(tmp_path, ROW).set(dict.fromkeys(homes, 20)))
    assert found.diff == ""
    for line, (key, home) in zip(found.elsewhere, homes.items(), strict=True):
        assert line.startswith(key) and home in line


def test_the_originals_are_never_overwritten(satqc, tmp_path):
    loaded(tmp_path, ROW)
    words = ["--profile", tmp_path / "info", "--set", "gsi.types.245.gross=3", "--out", tmp_path]
    assert "is one of the originals" in satqc("export", *words).err
    assert (tmp_path / "info").read_text() == ROW


def test_a_folder_or_a_base_names_them_and_the_rest_is_a_what_if(tmp_path):
    (tmp_path / "fix").mkdir()
    for name, text in {"a.txt": ROW, "b.txt": SATINFO, "notes": "hello"}.items():
        (tmp_path / "fix" / name).write_text(text)
    whole = Profile.load(tmp_path / "fix")
    for base in ('"fix"', '["fix/a.txt", "fix/b.txt"]'):
        (tmp_path / "mine.toml").write_text(f"base = {base}\ngsi.min_qi = 85")
        mine = Profile.load(tmp_path / "mine.toml")
        assert mine.baseline == whole != mine == Profile.from_toml(mine.to_toml())
    with pytest.raises(ProfileError, match="not a shipped profile"):
        Profile.from_toml(f"base = '{tmp_path / 'fix'}'")
    (tmp_path / "fix/c.txt").write_text(ROW)
    with pytest.raises(ProfileError, match=r"more than one convinfo \(a.txt, c.txt\)"):
        Profile.load(tmp_path / "fix")
