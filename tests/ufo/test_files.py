"""Configurations as files: what is refused, what reads alike, and what is written back."""

import difflib
import json
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qccore
from qccore import Profile, ProfileError
from qccore.systems.ufo.export import with_errors
from qccore.tuning.centre_export import export_files
from tests.ufo.making import WINDS, codes, configured, winds

SAMPLES = Path(__file__).parents[2] / "sample_data"
EXAMPLE = SAMPLES / "example-jedi.yaml"
TABLE = "{name: ObsFunction/ObsErrorModelStepwiseLinear, options: {xvar: MetaData/pressure, %s}}"
ASSIGN = "- {filter: BlackList, action: {name: assign error, error function: %s}}"


def exported(profile, folder):
    """The profile of the exported file, and the lines that are new in it."""
    ((_, source),) = profile.given("ufo.files.")
    (folder / "out").mkdir(exist_ok=True)
    (path := folder / "out" / Path(source).name).write_bytes(export_files(profile).files[path.name])
    before, after = (
        one.read_bytes().decode("latin-1").splitlines() for one in (Path(source), path)
    )
    new = [line[2:] for line in difflib.ndiff(before, after) if line.startswith("+ ")]
    return Profile.load(path), new


@pytest.mark.parametrize(
    ("filters", "cause"),
    [
        ("- filter: PreQC\n maxvalue: 3", "line 6: is not valid YAML"),
        ("- {filter: PreQC, maxvalue: three}", "line 5: maxvalue: 'three' is not a number"),
        ("- filter: Bounds Check\n  maxvalue: 2,5", "line 6: .*write a decimal point"),
        ("- filter: PreQC\n  maxvalue: {{ mark }}", "line 6: .*placeholder {{ mark }} needs"),
        ("{% for x in y %}", "line 5: .*template's statement"),
        (ASSIGN % TABLE % "xvals: [1, 2], errors: [1]", "line 5: errors has 1 values, and needs 2"),
        (ASSIGN % TABLE % "xvals: [1, 3, 2], errors: [1, 1, 1]", "line 5: xvals must be"),
        (
            "- {filter: Bounds Check, test variables: [A/a, A/b, A/c]}",
            "line 5: .* 3 variables, for 2",
        ),
        ("- filter: PreQC\n\tmaxvalue: 3", "line 6: .*spaces, not tabs"),
        ("- *none", "line 5: no anchor &none"),
        ("- &self [*self]", "line 5: no anchor &self"),
        ("- Bounds Check", "line 5: must be a table"),
        ("- {filter: RejectList, where: [{variable: A/a, is_in: 9-1}]}", "line 5: is_in: '9-1'"),
        ("- {filter: RejectList, filter variables: [{name: a, channels: 1-999999999}]}", "limit"),
        ("- " + "[" * 10_000, "line 5: .*deeper than the limit"),
        ("- !!python/object/apply:os.mkdir [ran]", "line 5: has the tag"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, monkeypatch, filters, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ProfileError, match=rf"filters\d+\.yaml: .*{cause}"):
        configured(tmp_path, filters)
    assert not Path("ran").exists()


def test_anchors_that_expand_without_end_are_refused_within_2_gb(tmp_path):
    lines = ["a0: &a0 [x]", *(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(30))]
    (path := tmp_path / "bomb.yaml").write_text("\n".join([*lines, WINDS]))
    done = subprocess.run(
        [sys.executable, "-m", "dashboard", "inspect", path],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    assert done.returncode == 2 and "expand beyond the limit of 1,000,000" in done.stderr


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", " \t\n").rstrip().encode("cp1252"),
    ],
)
def test_no_change_gives_the_same_bytes_and_one_number_one_line(tmp_path, saved):
    (path := tmp_path / "own.yaml").write_bytes(
        saved("# 64° or moré\n" + EXAMPLE.read_text("utf-8"))
    )
    profile = Profile.load(path)
    assert export_files(profile).files["own.yaml"] == path.read_bytes()
    changes = {
        "ufo.winds.1.maxvalue": (62.5, "maxvalue: 62.5"),
        "ufo.winds.2.minvalue": (85, "minvalue: 85."),
        "ufo.winds.5.is_in": ("251", "is_in: 251"),
        "ufo.winds.7.errors.70000": (3, "errors: [2.2, 2.4, 3.0, 3.6, 4.2, 4.8, 5.2, 5.0]"),
        "ufo.winds.11.vertical_mesh": (5000, "vertical_mesh: 5000"),
    }
    for key, (value, line) in changes.items():
        again, new = exported(profile.set({key: value}), tmp_path)
        assert [one.strip() for one in new] == [line] and again[key] == value


def test_what_an_anchor_shares_changes_for_all_and_the_export_says_so(tmp_path):
    filters = """
    - &first {filter: Bounds Check, test variables: [MetaData/x], maxvalue: &most '3'}
    - {<<: *first, test variables: [MetaData/y]}
    - {filter: Bounds Check, test variables: [MetaData/z], maxvalue: *most}
    """
    some = winds(
        tmp_path, MetaData_x=[3, 0, 0, 0], MetaData_y=[0, 3, 0, 0], MetaData_z=[0, 0, 3, 0]
    )
    what_if = configured(tmp_path, filters).set({"ufo.w.3.maxvalue": 2})
    again, (new,) = exported(what_if, tmp_path)
    assert "&most '2'" in new and codes(some, what_if) == codes(some, again) == [12, 12, 12, 0]
    (remark,) = export_files(what_if).remarks
    assert "w.1 (line 5), w.2 (line 6) and w.3 (line 7)" in remark


@pytest.mark.parametrize("option", ["obs filters", "obs pre filters", "obs post filters"])
def test_steps_of_one_s_own_become_filters_that_keep_the_same(tmp_path, option):
    (sample,) = qccore.read(next(SAMPLES.glob("*winds*")))
    steps = [
        {
            "name": "watched",
            "where": {"satellite": [257], "pressure": [300, 500]},
            "action": "monitor",
        },
        {"name": "box", "where": {"longitude": [-100.5, 20.5], "latitude": [0, 30]}},
        {"name": "far", "quantity": "departure", "max": 6.005, "where": {"method": [1]}},
        {"name": "slow", "quantity": "speed_departure", "min": -4.005},
        {"name": "slant", "quantity": "zenith", "max": 55},
        {"name": "late", "quantity": "minutes", "max": 9999},
    ]
    base = configured(
        tmp_path, "  - filter: Gaussian Thinning\n\n# The end.\nother: 1", option=option
    )
    what_if = base.set({"steps": [{"kind": "amv", **step} for step in steps]})
    again, _ = exported(what_if, tmp_path)
    summary = qccore.summarize(sample, verdict := qccore.run(sample, what_if))
    assert set(summary["rejects"]) >= {step["name"] for step in steps[:-1]}
    assert np.array_equal(qccore.run(sample, again).kept, verdict.kept)
    assert export_files(what_if).remarks == [
        "The step late is not exported to w: JEDI has no variable for minutes."
    ]


def test_a_radiance_step_and_new_errors_are_exported(tmp_path):
    (amsua,) = qccore.read(next(SAMPLES.glob("*amsua*")))
    space = (
        "obs space:\n  {name: amsua, simulated variables: [brightnessTemperature], channels: 5-7}\n"
    )
    filters = """
    - filter: Perform Action
      action: {name: assign error, error parameter vector: [0.30, 0.30, 0.30]}
    - {filter: Background Check, threshold: 2}
    """
    step = {"name": "near", "kind": "radiance", "where": {"channel": [4, 7]}}
    step |= {"quantity": "absolute_departure", "max": 0.2005}
    base = configured(tmp_path, filters, space).set({"stored.hold": False})
    what_if = with_errors(base, amsua, {6: 0.1, 9: 5}).set({"steps": [step]})
    again, new = exported(what_if, tmp_path)
    assert "[0.30, 0.10, 0.30]" in new[0]
    kept = qccore.run(amsua, again.set({"stored.hold": False})).kept
    assert np.array_equal(kept, qccore.run(amsua, what_if).kept)
    largest = abs(amsua.departure).where(kept).max("fov").sel(channel=[5, 6, 7])
    assert largest[0] > 0.3 and (largest[1:] <= 0.2006).all()


def test_the_commands_take_a_configuration(satqc, tmp_path):
    sample, key = next(SAMPLES.glob("*winds*")), "ufo.winds.2.minvalue"
    (space,) = json.loads(satqc("inspect", EXAMPLE, "--json").out)["spaces"]
    assert space["filters"][1]["settings"] == [key] and space["supported"] == 11
    assert "Checks that can run: missing, winds_1" in satqc("inspect", EXAMPLE, sample).out
    assert (
        "did you mean 'ufo.winds.2.minvalue'"
        in satqc("check", sample, "--profile", EXAMPLE, "--set", f"{key}s=1").err
    )

    def kept(*words):
        return json.loads(satqc("check", sample, "--json", "--profile", *words).out)["datasets"][0][
            "kept"
        ]

    assert (
        satqc("export", "--profile", EXAMPLE, "--set", f"{key}=90", "--out", tmp_path).status == 0
    )
    tighter = kept(EXAMPLE, "--set", f"{key}=90")
    assert kept(tmp_path / "profile.toml") == kept(tmp_path) == tighter < kept(EXAMPLE)
    assert satqc("check", sample, "--profile", EXAMPLE, "--out", tmp_path / "out.csv").status == 0
    assert "effective_qc,effective_error" in (tmp_path / "out.csv").read_text().splitlines()[0]
