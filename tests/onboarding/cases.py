"""Simulated cycles with a newcomer, and a brute-force count to hold the product against."""

from functools import cache

import numpy as np

import qccore
from qccore import Profile, simulate
from qccore.observations import freeze
from qccore.onboarding.study_setup import StudySetup
from qccore.simulate.incidents import NewSatellite
from qccore.systems.shipped import shipped_chain

CYCLE, INSAT, METEOSAT_7 = "2016030312", 471, 54
FIRST_THINNING = "missing blocked zenith time method pressure speed quality landmask frequency"


@cache
def winds(*faults, cycle=CYCLE, newcomer=INSAT, longitude=82.0, scale=2):
    """The newcomer, with three times the winds of Meteosat-7, between two Meteosats and GOES-13."""
    return freeze(
        simulate.winds(
            cycle,
            size="small",
            scale=scale,
            incidents=[NewSatellite(newcomer, longitude=longitude), *faults],
            satellites=(newcomer, METEOSAT_7, 57, 257),
        )
    )


def setup(newcomer=INSAT, reference=METEOSAT_7, chain="amv", **settings):
    return StudySetup(shipped_chain(chain), newcomer, reference, Profile().set(settings), Profile())


def passing(observations, satellite, profile):
    """How many of a satellite's winds have a reason that is not one of first thinning."""
    reason = qccore.run(observations, profile)["reason"]
    names = np.array(reason.attrs["flag_meanings"].split())[reason.values]
    own = observations["satellite"].values == satellite
    return int(np.sum(own & ~np.isin(names, FIRST_THINNING.split())))


def brute_force(observations, newcomer, profile=None, thresholds=range(101)):
    """The count that passes first thinning at each threshold, by a run for each."""
    key = f"amv.satellites.{newcomer}.quality.threshold"
    return {
        threshold: passing(observations, newcomer, (profile or Profile()).set({key: threshold}))
        for threshold in thresholds
    }
