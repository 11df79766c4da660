import numpy as np
import pytest

import qccore
from qccore.radiances.instrument_flags import SWITCHES, count_flags, switch_effects
from tests.radiances.cases import bits, failing, infrared, reasons, run, unevaluated


def word(*numbers, width=19):
    return sum(1 << (width - number) for number in numbers)


def flagged(views=1, **flags):
    """Two channels in each of the three bands."""
    return infrared(6, views, channel_band=[0, 0, 1, 1, 2, 2], **flags)


@pytest.mark.parametrize("bit", range(1, 19))
def test_each_bit_rejects_its_own_band_by_default_or_when_switched_on(bit):
    view = flagged(flags_033077=[0, word(bit), 0])
    verdict, default = run(view), bit in (2, 3, 5, 7, 10, 11, 12)
    assert failing(verdict, "instrument") == ([3, 4] if default else [])
    assert verdict["flags"].values[0, 2] == (bits(9) if default else 0)
    assert qccore.summarize(view, verdict)["instrument_flags"] == {"033077": {str(bit): 1}}
    if bit <= 12 and bit != 9:
        other = run(view, {f"infrared.flags.033077.{bit}": not default})
        assert failing(other, "instrument") == ([] if default else [3, 4])


@pytest.mark.parametrize("key", ["033077.9", "002165.4", "033078.0"])
def test_night_and_radiance_type_have_no_switch(key):
    with pytest.raises(qccore.ProfileError, match="unknown setting"):
        qccore.Profile().set({f"infrared.flags.{key}": True})


@pytest.mark.parametrize("table", ["033078", "033003"])
def test_code_3_rejects_the_whole_view(table):
    views = infrared(1, 5, **{f"flags_{table}": [0, 1, 2, 3, -1]})
    assert reasons(run(views)) == ["kept", "kept", "kept", "instrument", "kept"]
    assert reasons(run(views, {f"infrared.flags.{table}.1": True}))[1:3] == ["instrument", "kept"]


def test_lunar_intrusion_and_scan_flags_reject_only_when_switched_on():
    view = flagged(flags_033076=[word(1, width=9), 0, 0], flags_033075=word(4, width=13))
    assert failing(run(view), "instrument") == []
    assert failing(run(view, {"infrared.flags.033076.1": True}), "instrument") == [1, 2]
    assert len(failing(run(view, {"infrared.flags.033075.4": True}), "instrument")) == 6


@pytest.mark.parametrize("missing", [-1, 2**19 - 1])
def test_all_ones_is_missing_and_not_every_fault(missing):
    view = flagged(flags_033077=[0, 0, missing])
    verdict = run(view)
    assert (failing(verdict, "instrument"), unevaluated(verdict, "instrument")) == ([], [5, 6])
    assert qccore.summarize(view, verdict)["instrument_flags"] == {"033077": {}}


def test_a_channel_in_no_band_is_not_evaluated_unless_its_view_is_rejected():
    views = infrared(2, 2, channel_band=[0, -1], flags_033003=[0, 3])
    verdict = run(views)
    assert unevaluated(verdict, "instrument") == [2]
    assert failing(verdict, "instrument", view=1) == [1, 2]


def test_bands_go_by_channel_number_when_the_data_do_not_say():
    view = infrared(3, channel_band=None, flags_033077=[0, word(2), 0])
    view = view.assign_coords(channel=[713, 1147, 1579])
    assert failing(run(view), "instrument") == [1147]


def test_a_rejected_band_takes_no_part_in_the_cloud_search():
    values = {"departure": [-10, 0], "jacobian_skin": [0.9, 0], "channel_band": [0, 1]}
    assert run(infrared(2, **values))["cloud_level"].item() > 0
    assert run(infrared(2, flags_033077=[word(2), 0, 0], **values))["cloud_level"].item() == -1


def test_counts_by_band_detector_and_scan_position():
    words = [[word(2), 0, -1], [word(2), word(2, 9), 0], [0, 0, 0]]
    views = flagged(3, flags_033077=words, flags_033078=[0, 3, 3], detector=[7, 4, np.nan])
    by_band, by_detector = (count_flags(views, by) for by in ("band", "detector"))
    found = by_band["033077"]
    assert found.counts[found.bits.index(2)].tolist() == [2, 1, 0]
    assert (found.words.tolist(), found.missing.tolist()) == ([3, 3, 2], [0, 0, 1])
    assert by_band["033078"].counts[3].tolist() == [2, 2, 2]
    found = by_detector["033077"]
    assert (found.groups.tolist(), found.counts[found.bits.index(2)].tolist()) == ([4, 7], [2, 1])
    assert count_flags(views, "scan_position") == {}


def test_what_each_switch_alone_would_change():
    words = [[word(2, 5), 0, 0], [word(2), word(1), 0], [word(2, 4), 0, 0], [0, 0, 0]]
    views = flagged(4, flags_033077=words)
    effects = switch_effects(views, qccore.Profile())
    baseline = run(views)["kept"]
    for effect in effects:
        differs = run(views, {SWITCHES[effect.fault].key: not effect.on})["kept"] != baseline
        assert effect.changed == differs.any("channel").sum()
    by_bit = {e.fault.bit: e for e in effects if e.fault.table == "033077"}
    counts = [(by_bit[bit].flagged, by_bit[bit].changed) for bit in (1, 2, 4, 5, 6)]
    assert counts == [(1, 1), (3, 2), (1, 0), (1, 0), (0, 0)]
    assert "other flags already reject" in by_bit[4].note


def test_real_cris_is_not_rejected_for_the_night(shared):
    (observations,) = qccore.read(shared / "bufr" / "crit_202.bufr")
    summary = qccore.summarize(observations, run(observations))
    assert summary["kept"] == 15 * 1305 and summary["instrument_flags"]["033077"] == {"9": 45}
    assert "passed the 3 checks that could run; model_top, cloud" in str(summary)
