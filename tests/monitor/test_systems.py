"""History and alerts follow the chosen profile, and each system has a history of its own."""

import json
import shutil

from qccore import Profile
from qccore.loading.index import FileIndex
from qccore.monitor.duty import Duty
from qccore.monitor.inputs import Inputs
from qccore.monitor.recording import qc_digest

STORED = Profile.load("stored")


def kept(duty):
    return sum(row.cells[-1].kept for row in duty.board("2022121619").rows)


def test_each_system_s_counts_go_into_its_own_history(satqc, shared, tmp_path):
    files, convinfo = (
        shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz",
        shared / "gsi-info/convinfo",
    )
    said = {}
    for name, more in (("cmc-2016", ()), ("stored", ()), (convinfo, ("--set", "gsi.min_qi=95"))):
        said[name] = satqc("monitor", files, "--state", tmp_path, "--profile", name, *more).out
    profiles = Profile(), STORED, Profile.load(convinfo)
    own = json.loads(satqc("check", files, "--json").out)["datasets"][0]["kept"]
    assert [kept(Duty(tmp_path, profile)) for profile in profiles] == [own, 1776, 1308]
    assert "counts and reasons are the decisions stored by GSI" in said["stored"]
    assert "satqc's own run of GSI's checks" in said[convinfo]


def test_a_picked_profile_never_writes_into_the_history_of_other_settings(shared, tmp_path):
    (index := FileIndex([shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz"])).scan()
    inputs, served = Inputs(index.entries, index.reports), Duty(tmp_path, Profile())
    picked = [served.under(Profile.load(name)) for name in ("midas", "stored", "gsi")]
    assert served.under(Profile()) is served and served.under(STORED) is picked[1]
    assert served.followed == [served, *picked]
    for duty in picked:
        duty.add(*duty.follow(inputs), inputs)
    assert served.board() is None and Duty(tmp_path, Profile.load("gsi")).board() is None
    assert kept(picked[1]) == kept(Duty(tmp_path, STORED)) == 1776


def test_systems_and_edits_of_a_convinfo_are_told_apart(shared, tmp_path):
    convinfo = shutil.copyfile(shared / "gsi-info/convinfo", tmp_path / "convinfo")
    marks = {qc_digest(profile) for profile in (Profile(), STORED, Profile.load(convinfo))}
    convinfo.write_text(convinfo.read_text().replace("2.5", "3.5"))
    assert len({*marks, qc_digest(Profile.load(convinfo))}) == 4
