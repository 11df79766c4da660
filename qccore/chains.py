"""The one way to a verdict, for the command line, the dashboard and Python alike."""

import numpy as np
import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.engine.running import passing, run_chain, walk_to
from qccore.engine.steps import Chain
from qccore.errors import InputError
from qccore.instruments import chain_name
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.systems.own_steps import STEPS, with_own_steps
from qccore.systems.shipped import NAMES, shipped_chain


def chain_named(name: str, profile: Profile | None = None) -> Chain:
    """A profile's chain called amv, infrared, microwave or sounding."""
    return with_own_steps(shipped_chain(name), profile[STEPS] if profile else ())


def all_chains(profile: Profile | None = None) -> list[Chain]:
    """Every chain of a profile."""
    return [chain_named(name, profile) for names in NAMES.values() for name in names]


def chain_for(observations: xr.Dataset, profile: Profile | None = None) -> Chain:
    """The chain with which a profile checks these observations."""
    if not isinstance(observations, xr.Dataset):
        given = type(observations).__name__
        raise TypeError(f"the observations must be one Dataset of qccore.read's, not a {given}")
    if not isinstance(profile, Profile | None):
        raise TypeError("the profile must be a Profile, as from Profile.load(name_or_file)")
    kind = observations.attrs.get("kind")
    if kind not in NAMES:
        raise InputError(
            f"the Dataset's attribute 'kind' is {kind!r}, not amv, radiance or sounding"
        )
    return chain_named(chain_name(observations) if kind == "radiance" else kind, profile)


def inputs(
    observations: xr.Dataset, profile: Profile | None = None, progress: Progress = silent
) -> Inputs:
    """Observations under a profile, as `engine.describing` takes them. One thread may use them."""
    data = Inputs(chain_for(observations, profile), observations, profile or Profile())
    data.progress = progress
    return data


def run(
    observations: xr.Dataset, profile: Profile | None = None, *, progress: Progress = silent
) -> xr.Dataset:
    """Run the whole QC chain, and give each observation's verdict in input order.

    The observations are not changed. A second call repeats only the steps that the difference
    between the profiles affects, for as long as the Dataset lives.
    """
    return run_chain(inputs(observations, profile, progress))


def kept(observations: xr.Dataset, profile: Profile, progress: Progress = silent) -> np.ndarray:
    """`run`'s `kept`, without the rest of the verdict."""
    return walk_to(inputs(observations, profile, progress))[passing]
