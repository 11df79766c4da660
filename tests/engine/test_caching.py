"""A what-if reruns the steps that a setting affects, and no others."""

import pytest

import qccore
from qccore.chains import all_chains, inputs
from qccore.engine.quantities import Inputs
from qccore.engine.running import walk
from qccore.profile import Setting
from tests.radiances.cases import microwave, random_infrared
from tests.soundings.make import soundings
from tests.winds.cases import crowd, dataset


def rerun(observations, change):
    before = dict(walk(inputs(observations)))
    after = walk(inputs(observations, qccore.Profile().set(change)))
    return [step.name for step, outcome in after if outcome is not before[step]]


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ({"amv.max_zenith": 40}, ["zenith", "thinning", "varqc"]),
        ({"amv.satellites.257.min_speed": 9}, ["speed", "thinning", "varqc"]),
        ({"amv.error.factor": 2}, ["background", "thinning", "varqc"]),
        ({"amv.varqc.max_pge": 0.5}, ["varqc"]),
        ({"amv.thinning.distance_km": 50, "amv.satellites.4711.min_speed": 9}, []),
    ],
)
def test_winds(change, steps):
    assert rerun(dataset(crowd(0)), change) == steps


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ({"infrared.gross_factor": 2}, ["gross"]),
        ({"radiance.instruments.cris.channels.3.max_departure": 2}, ["gross"]),
        ({"infrared.land.max_jacobian": 0.1}, ["land", "nsst"]),
    ],
)
def test_infrared(change, steps):
    assert rerun(random_infrared(0), change) == steps


def test_every_setting_that_a_step_reads_has_a_slider(monkeypatch):
    read, of_profile = set(), Inputs.of_profile

    def spying(self, choose, *arguments):
        read.update(one for one in arguments if isinstance(one, Setting))
        return of_profile(self, choose, *arguments)

    monkeypatch.setattr(Inputs, "of_profile", spying)
    for observations in (
        dataset(crowd(0)),
        random_infrared(0),
        microwave(),
        soundings(500, -20, -30),
    ):
        qccore.run(observations)
    declared = {s for chain in all_chains() for step in chain.steps for s in step.settings}
    assert len(read) > 80 and read <= declared
