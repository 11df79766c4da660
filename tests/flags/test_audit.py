import numpy as np
import pytest

from qccore.flags.audit import audit
from tests.flags.make import flagged, word


def faults(observations):
    return {finding.name: finding.count for finding in audit(observations) if finding.count}


@pytest.mark.parametrize(
    ("instrument", "bits", "broken"),
    [
        ("amsua", (6,), []),
        ("amsua", (11,), []),
        ("amsua", (6, 7, 9, 12, 16, 17, 18), []),
        ("amsua", (), ["uncorrected"]),
        ("amsua", (6, 16), ["16_without_9"]),
        ("amsua", (6, 18), ["18_without_9"]),
        ("amsua", (7, 11), ["7_without_9"]),
        ("amsua", (11, 23), ["unused"]),
        ("amsua", (6, 20), ["aircraft"]),
        ("amsua", (6, 24), ["undefined"]),
        ("amsua", (6, 31), ["undefined"]),
        ("cris", (7, 8, 11, 19, 21, 23), []),
        ("cris", (6, 7, 9), ["7_without_11"]),
        ("iasi", (6, 19, 21, 23), ["19_without_11", "21_without_11", "23_without_11"]),
        ("airs", (6, 9, 18), ["unused"]),
        ("georad", (0, 6, 7, 9, 11, 12, 16, 17, 18), []),
        ("georad", (6, 7), []),
        ("georad", (6, 8), ["unused"]),
        ("georad", (6, 13), ["unused"]),
        ("amsua", range(32), []),
    ],
)
def test_each_rule(instrument, bits, broken):
    assert faults(flagged([word(*bits)], instrument)) == dict.fromkeys(broken, 1)


@pytest.mark.parametrize("stream", ["burp:dbase", "sqlite:derivate", "burp"])
def test_files_from_before_the_background_check_keep_fewer_rules(stream):
    observations = flagged([0, word(7), word(20)], stream=stream)
    assert faults(observations) == {"aircraft": 1}
    assert "background check" in audit(observations)[0].skipped


def test_a_file_of_unknown_stage_is_known_by_its_bits():
    assert faults(flagged([0, word(6, 9)], stream="burp")) == {"uncorrected": 1}


def test_other_centres_are_not_audited():
    assert audit(flagged([word(20)], stored_by="gsi")) == []


def test_offenders_are_listed_and_empty_slots_are_not():
    observations = flagged([[64, 64], [0, word(6, 16)], [64, 0], [0, 0]])
    observations["present"] = (("fov", "channel"), [[True, True]] * 3 + [[False, False]])
    finding = audit(observations)[0]
    assert (finding.count, finding.examined) == (2, 6)
    assert np.argwhere(finding.faulty()).tolist() == [[1, 0], [2, 1]]
    assert finding.words.words[finding.faulty()].tolist() == [0, 0]


def cris(bits, **more):
    words = np.full((len(bits), 3), -1, np.int32)
    words[:, 1] = [sum(1 << (19 - bit) for bit in view) for view in bits]
    views = flagged([0] * len(bits), "cris").drop_vars("stored_flags")
    return views.assign(flags_033077=(("fov", "band"), words), **more)


def test_the_notes_to_the_cris_table():
    bad = [(5,), (7,), (10,), (11,), (12,), (2, 8), (2, 7, 8), (2, 8, 11)]
    good = [(), (1, 3, 4, 6), (2, 5), (2, 7, 8, 11), range(1, 20)]
    observations = cris(bad + good)
    assert faults(observations) == {"invalid": 5, "fringe": 3}
    assert "solar zenith" in audit(observations)[-1].skipped


def test_night_agrees_with_the_sun():
    angles = ("fov", [120, 60, 120, 60, 90, np.nan])
    observations = cris([(9,), (9,), (), (), (), (9,)], solar_zenith=angles)
    night = audit(observations)[-1]
    assert (night.count, night.examined) == (2, 5)
    assert np.argwhere(night.faulty()).tolist() == [[1, 1], [2, 1]]
