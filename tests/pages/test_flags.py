import re

import pytest

from qccore.results import write_observations
from tests.flags.make import flagged, word
from tests.pages.drawing import draw, workspace

VIEWS = ("bits", "observations", "audit", "stored", "decode")


def text(served, **query):
    return draw(served, {"page": "flags", **query})


def serving(folder, observations):
    write_observations(observations, folder / "radiances.nc")
    return workspace(folder / "radiances.nc")


def test_every_view_of_every_simulated_dataset():
    served = workspace()
    cycle = max(entry.key.cycle for entry in served.entries)
    for key in (entry.key for entry in served.entries if entry.key.cycle == cycle):
        pages = [
            text(served, cycle=cycle, data=key.series, view=v, region="tropics") for v in VIEWS
        ]
        assert "Commonest combinations" in pages[0]
        assert "All observations" in pages[1]
        high = text(served, cycle=cycle, data=key.series, level="high")
        assert ("Level" in high) == (key.kind != "radiance")


@pytest.mark.parametrize(
    ("name", "view", "said"),
    [
        ("bufr/crit_202.bufr", "audit", "break none of 3 rules"),
        ("bufr/b005_89.bufr", "audit", "nothing to audit"),
        ("bufr/amv2_87.bufr", "stored", "store no decisions"),
        ("gsi/diag_conv_uv_ges.2022121619.nc4.gz", "stored", "For comparison alone: GSI"),
        ("ioda/amsua_metop-b.20211211T210000Z.nc4", "stored", "For comparison alone"),
    ],
)
def test_real_files(shared, name, view, said):
    served = workspace(shared / name)
    assert said in {one: text(served, view=one) for one in VIEWS}[view]


def test_cris_has_only_the_night_bit(shared):
    served = workspace(shared / "bufr/crit_202.bufr")
    assert "9 night 100.0% 45 " in text(served)
    assert "9 night 100.0% 15 " in text(served, words="033077", channel=714)
    assert "By band CSV 1 15 2 15 3 15" in text(served, view="observations", bit=9)
    assert "15 in all" in text(served, view="observations", words="002165")
    assert "no channel 2000" in text(served, channel=2000)


def test_the_audit_lists_the_rule_that_was_clicked(tmp_path):
    served = serving(tmp_path, flagged([0, 0, word(6, 20), 64]))
    assert re.search(
        "Words with bit 6 off without bit 11 [^.]* 2 in all", text(served, view="audit")
    )
    assert re.search("aircraft Page[^.]* 1 in all", text(served, view="audit", rule="aircraft"))


def test_counts_of_geostationary_radiances_understate(tmp_path):
    assert "understate" in text(serving(tmp_path, flagged([64], "georad")))


def test_the_decoder_needs_no_data(tmp_path):
    served = workspace(tmp_path)
    assert "are loaded" in text(served)
    assert "Bit 9 (1024): night" in text(served, view="decode", table="033077", value="1024")
    assert "is not a flag word" in text(served, view="decode", value="<b>")


def test_the_audit_of_winds_leads_to_the_cycle_s_radiances():
    said = text(workspace(), view="audit")
    assert "nothing to audit" in said and "AMSU-A on Metop-B" in said.split("nothing to audit")[1]
