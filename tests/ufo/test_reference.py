"""UFO's own unit tests, the simulated winds, and the centres' configurations."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from ruamel.yaml import YAML

import qccore
from qccore import Profile, ProfileError
from qccore.systems.ufo.outline import outline
from tests.readers.ioda.writing import write_cris

NOAA = "ufo/centres/noaa_satwnd_goes-16.yaml"


def test_ufo_s_own_cases(shared, tmp_path):
    yaml, folder = YAML(typ="safe"), shared / "ufo/cases"
    cases, found, read = yaml.load(folder / "cases.yaml"), {}, {}
    for case in cases:
        yaml.dump(case["configuration"], path := tmp_path / f"{case['name']}.yaml")
        if (name := case["file"]) not in read:
            (read[name],) = qccore.read(folder / name)
        verdict = qccore.run(read[name], Profile.load(path))
        thinned = np.flatnonzero(verdict.effective_qc == 16).tolist()
        found[case["name"]] = int(verdict.kept.sum()) if "kept" in case else thinned
    assert len(found) > 20
    assert found == {case["name"]: case.get("kept", case.get("thinned")) for case in cases}


@pytest.mark.parametrize("satellite", ["goes-16", "himawari-9"])
def test_the_simulated_winds_get_their_codes(shared, satellite):
    (winds,) = qccore.read(shared / f"ufo/satwind_{satellite}_obs_2024021900.nc4")
    for name, expected in pd.read_csv(shared / f"ufo/satwind_{satellite}.expected.csv").items():
        found = qccore.run(winds, Profile.load(shared / f"ufo/centres/{name}.yaml")).effective_qc
        thinned, wanted = found.values == 16, expected.to_numpy() == 16
        assert thinned.sum() == wanted.sum() and (thinned & ~wanted).sum() <= wanted.sum() / 100
        assert np.array_equal(found.values[thinned == wanted], expected[thinned == wanted])


def filled(text):
    """A template with lists as long as its own vectors are."""
    count = 431 if "cris" in text else 22 if "atms" in text else 15
    text = re.sub(r"\{\{\w+_active_channels\}\}", str([1] * count), text)
    return re.sub(r"\{\{(\w+_avail_channels| get_satellite.*)\}\}", f"1-{count}", text)


# The filters were counted in the files. Those out of scope are the wind scaling, the duplicate
# check, and the microwave's cloud functions and bound.
@pytest.mark.parametrize(
    ("name", "supported", "total"),
    [
        ("noaa_satwnd_goes-16.yaml", 29, 30),
        ("noaa_satwnd_himawari-9.yaml", 20, 21),
        ("nasa_satwind.yaml", 21, 24),
        ("jcsda_cris-fsr_n20.yaml", 11, 11),
        ("nasa_cris-fsr_n20.yaml.j2", 14, 14),
        ("nasa_amsua_metop-b.yaml.j2", 8, 10),
        ("noaa_atms_n20.yaml.j2", 23, 30),
    ],
)
def test_the_centres_configurations_load(shared, tmp_path, name, supported, total):
    path = shared / "ufo/centres" / name
    text = path.read_text("utf-8")
    if name.endswith(".j2"):
        with pytest.raises(ProfileError) as refusal:
            Profile.load(path)
        line, placeholder = re.search(r"line (\d+): .*(\{\{.*\}\})", str(refusal.value)).groups()
        assert placeholder in text.splitlines()[int(line) - 1]
        (path := tmp_path / name).write_text(filled(text), "utf-8")
    (space,) = outline(Profile.load(path))
    assert total == len(re.findall(r"(?m)^ *- filter:", text))
    assert (space["supported"], len(space["filters"])) == (supported, total)


def test_noaa_s_filters_run_on_gsi_s_winds_and_say_what_they_lack(shared):
    (winds,) = qccore.read(next((shared / "gsi").glob("*2022121619*")))
    profile = Profile.load(shared / NOAA)
    assert profile["ufo.satwind_goes_16.10.maxvalue"] == 68
    summary = qccore.summarize(winds, qccore.run(winds, profile))
    assert summary["kept"] == summary["stored"]["kept_by_both"] == 1776
    assert summary["rejects"]["satwind_goes_16_9"] == (winds.observation_type == 251).sum()
    assert "satwind_goes_16_10" in summary["not_evaluated"]
    for lacking in "MetaData/satelliteZenithAngle", "GeoVaLs/air_pressure", "SurfaceWindScaling":
        assert lacking in str(summary)
    assert "Approximate: satwind_goes_16_29" in str(summary)
    assert "satwind_goes_16_2" in summary["findings"]["selects nothing"]  # There is no type 240.


def test_of_two_filters_that_cover_for_each_other_only_one_is_redundant(shared):
    (winds,) = qccore.read(shared / "ufo/satwind_goes-16_obs_2024021900.nc4")
    found = qccore.summarize(winds, qccore.run(winds, Profile.load(shared / NOAA)))["findings"]
    redundant = {
        int(name.rpartition("_")[2]) for name in found["rejects nothing that others do not"]
    }
    # 11 is 14 with a laxer limit; 15 is for type 251, which 9 rejects; 29 and 30 are u and v.
    assert {11, 15, 30} <= redundant and not {9, 14, 29} & redundant


def test_the_microwave_s_stored_decisions_hold_where_its_cloud_checks_cannot_run(shared, tmp_path):
    text = (shared / "ufo/centres/nasa_amsua_metop-b.yaml.j2").read_text("utf-8")
    (path := tmp_path / "amsua.yaml").write_text(filled(text), "utf-8")
    (amsua,) = qccore.read(next((shared / "ioda").glob("amsua*")))
    summary = qccore.summarize(amsua, qccore.run(amsua, Profile.load(path)))
    assert summary["stored"]["kept_by_rerun_only"] == 0 < summary["rejects"]["unexplained"]
    assert "HydrometeorCheckAMSUAclr is not supported" in str(summary)


def for_channels(text, cris):
    """JCSDA's configuration, with the channels and the flags of the reference case."""

    def vector(name, values):
        return re.sub(rf"\b{name}: \[[^]]*\]", f"{name}: {values.values.tolist()}", text)

    text = vector("use_flag", cris.channel_use)
    text = vector("use_flag_clddet", cris.cloud_detection_use)
    text = vector("obserr_bound_max", cris.max_departure)
    every, sunlit = (
        ", ".join(map(str, numbers.values))
        for numbers in (cris.channel, cris.channel[cris.wavenumber > 2400])
    )
    text = re.sub(r"&all_channels[\s\d,]*\d", f"&all_channels {every}", text)
    return re.sub(r"channels: 1972,[\s\d,]*\d", f"channels: {sunlit}", text)


def test_cris_keeps_what_gsi_kept(shared, tmp_path):
    cris = xr.load_dataset(shared / "infrared/cris.nc")
    expected = xr.load_dataset(shared / "infrared/cris.expected.nc")
    text = (shared / "ufo/centres/jcsda_cris-fsr_n20.yaml").read_text("utf-8")
    (path := tmp_path / "cris.yaml").write_text(for_channels(text, cris), "utf-8")
    for observations in qccore.read(write_cris(cris, tmp_path)[0])[0], cris:
        verdict = qccore.run(observations, Profile.load(path))
        assert "evaluated" not in verdict.notices
        kept = expected.kept.values.astype(bool)
        assert kept.any() and np.array_equal(verdict.kept, kept)
        weight = 1 / verdict.effective_error.values[kept] ** 2
        np.testing.assert_allclose(weight, expected.inverse_variance.values[kept], rtol=1e-3)


def test_the_codes_that_differ_from_jedi_s_are_counted(shared, tmp_path):
    (amsua,) = qccore.read(shared / "jedi")
    space = "obs space: {name: amsua_n19, simulated variables: [brightnessTemperature]}\n"
    listed = "obs filters:\n- filter: RejectList\n  filter variables:\n"
    listed += "  - {name: brightnessTemperature, channels: 1-15}\n"
    (path := tmp_path / "all.yaml").write_text(space + listed)
    summary = qccore.summarize(amsua, qccore.run(amsua, Profile.load(path)))
    found = {(row["file"], row["rerun"]): row["count"] for row in summary["code_differences"]}
    assert found == {(0, 14): 932, (12, 14): 511, (19, 14): 57}
    path.write_text(space)
    verdict = qccore.run(amsua, Profile.load(path))
    assert np.array_equal(verdict.effective_qc, amsua.stored_reason)
    rows = qccore.summarize(amsua, verdict)["code_differences"]
    assert [(row["rerun"], row["count"]) for row in rows] == [(0, 511), (0, 57)]
