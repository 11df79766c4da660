import pickle
from collections import Counter

import numpy as np

import qccore
from qccore.cycles import shift_cycle
from qccore.observations import DatasetKey
from qccore.simulate import demo


def test_ten_days_of_five_datasets_with_six_quiet_days_first():
    cycles = Counter(entry.key.cycle for entry in demo.entries())
    first = min(cycles)
    assert cycles == {shift_cycle(first, 6 * n): 5 for n in range(41)}
    assert min(incident.start for incident in demo.INCIDENTS) >= shift_cycle(first, 6 * 24)


def test_entries_survive_pickling_and_load_what_their_keys_say():
    for entry in demo.entries("small")[-5:]:
        assert DatasetKey.of(pickle.loads(pickle.dumps(entry)).load()) == entry.key
        assert entry.key.simulated and entry.key.stream == "simulated"


def test_revisions_follow_the_arguments():
    arguments = [("full", 0), ("full", 0), ("full", 1), ("small", 0)]
    assert len({demo.entries(*given)[0].revision for given in arguments}) == 3


def test_the_newest_winds_are_of_operational_size_and_show_their_incidents():
    entries = [entry for entry in demo.entries() if entry.key.kind == "amv"]
    before, now = (
        qccore.summarize(winds, qccore.run(winds))
        for winds in (entries[20].load(), entries[40].load())
    )
    assert 1_500_000 < now["input"] < 1_700_000 and 45_000 < now["kept"] < 75_000
    old, new = before["satellites"], now["satellites"]
    assert set(old) - set(new) == {"784"} and set(new) - set(old) == {"474"}
    assert new["474"]["input"] > 1.3 * new["56"]["input"] and new["474"]["kept"] == 0
    assert now["rejects"]["monitored"] > 1000
    assert new["272"]["kept"] < 0.6 * old["272"]["kept"]


def test_the_midwave_band_of_noaa_20_has_drifted():
    entries = [entry for entry in demo.entries("small") if entry.key.satellite == 225]
    before, now = (
        cris.departure[cris.cloud_cover == 0].mean("fov").groupby(cris.channel_band).median()
        for cris in (entries[20].load(), entries[40].load())
    )
    assert np.allclose(now - before, [0, 0.7, 0], atol=0.25)
