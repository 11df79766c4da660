from qccore.profile import Switch
from qccore.systems.shipped import shipped_chain

CHECKS = (*shipped_chain("infrared").steps, *shipped_chain("microwave").steps)


def test_no_switch_s_meaning_repeats_its_label():
    switches = [s for check in CHECKS for s in check.settings if isinstance(s.type, Switch)]
    assert len(switches) > 40
    assert not [s.key for s in switches if s.label.lower() in s.meaning.lower()]


def test_the_thresholds_tuned_most_lead_their_checks():
    leading = {check.settings[0].key for check in CHECKS if check.settings[0].often_tuned}
    assert leading == {
        "infrared.cloud_transmittance",
        "infrared.gross_factor",
        "microwave.max_liquid_water",
        "microwave.rogue_factor",
    }
