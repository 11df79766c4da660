from qccore.radiances.infrared.chain import CHAIN as INFRARED
from qccore.radiances.microwave.chain import CHAIN as MICROWAVE

from qccore.profile import Switch
from qccore.radiances import controls

CHECKS = (*INFRARED.checks, *MICROWAVE.checks)


def test_no_switch_s_meaning_repeats_its_label():
    switches = [s for check in CHECKS for s in check.settings if isinstance(s.type, Switch)]
    assert len(switches) > 40
    assert not [s.key for s in switches if s.label.lower() in s.meaning.lower()]


def test_the_thresholds_tuned_most_lead_their_checks():
    leading = [check.settings[0] for check in CHECKS if check.settings]
    assert all(setting in leading for setting in controls.OFTEN_TUNED)
