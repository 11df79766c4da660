"""The simulated stream with stored decisions agrees with its convinfo, all but the land mask."""

import json

import pytest

import qccore
from qccore import Profile
from qccore.geography import over_land
from qccore.observations import DatasetKey
from qccore.simulate import demo
from qccore.simulate.decided import decided_winds


@pytest.mark.parametrize("cycle", ["2016030312", "2025092400", demo.LAST_CYCLE])
def test_the_convinfo_explains_all_but_the_rejections_over_land(cycle):
    winds = decided_winds(cycle)
    used = winds["stored_kept"].values > 0
    stored, rerun = (qccore.run(winds, Profile.load(name)) for name in ("stored", demo.CONVINFO))
    assert (stored["kept"].values == used).all() and (rerun["kept"].values == used).all()
    assert 300 < used.sum() < 0.5 * used.size
    assert list(qccore.summarize(winds, stored)["rejects"]) == ["reading", "setup", "monitored"]
    unexplained = qccore.summarize(winds, rerun)["rejects"]["unexplained"]
    last = rerun["reason"].values == len(rerun["reason"].attrs["flag_values"]) - 1
    assert 0 < unexplained == last.sum() < 0.03 * used.size
    assert over_land(winds["lat"].values[last], winds["lon"].values[last]).mean() > 0.9


def test_the_demonstration_has_it_in_every_cycle():
    entries = demo.with_stored(demo.entries("small"))
    assert [entry.key.stream for entry in entries] == (["simulated"] * 5 + ["simulated:gsi"]) * 41
    assert DatasetKey.of(entries[-1].load()) == entries[-1].key and entries[-1].key.simulated


def test_sample_writes_it_apart_from_the_other_winds_and_spares_an_edited_convinfo(satqc, tmp_path):
    folder, convinfo = tmp_path / "in", tmp_path / "in/convinfo"
    assert [satqc("sample", folder, "--stored").status for _ in range(2)] == [0, 0]
    checked = satqc("check", *folder.glob("*.nc"), "--profile", convinfo, "--json")
    _, own = json.loads(checked.out)["datasets"]
    assert own["simulated"] and own["stored"]["contradictions"] == {}
    assert own["kept"] == decided_winds("2016030312")["stored_kept"].sum()
    convinfo.write_text(edited := convinfo.read_text().replace("2.5", "3.0"))
    refused = satqc("sample", folder, "--stored")
    assert refused.status == 2 and "will not replace it" in refused.err
    assert convinfo.read_text() == edited
