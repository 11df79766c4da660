"""The one way to a verdict, for the command line, the dashboard and Python alike."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.engine.running import passing, run_chain, walk_to
from qccore.engine.steps import Chain
from qccore.errors import InputError
from qccore.instruments import chain_name
from qccore.profile import Profile
from qccore.profile.registry import resolve
from qccore.progress import Progress, silent
from qccore.systems.own_steps import STEPS, with_own_steps
from qccore.systems.shipped import NAMES, system_chain, system_chains
from qccore.systems.stored.hold import HOLD, against_stored
from qccore.systems.stored.screening import with_screening


def _completed(plain: Chain, profile: Profile) -> Chain:
    """A system's chain with all that a profile adds to it."""
    chain, system = plain, profile.system
    rules = system != "cmc"  # CMC's own steps apply the selection rules.
    if system == "stored" or profile.given("screen.", *["amv.rules"] * rules):
        chain = with_screening(chain, rules)
    chain = with_own_steps(chain, profile[STEPS])
    if system in ("gsi", "ufo") or profile[HOLD]:
        chain = against_stored(chain, plain, profile[HOLD])
    return _titled(chain, profile) if system == "ufo" else chain


@lru_cache(maxsize=16)
def _titled(chain: Chain, profile: Profile) -> Chain:
    return replace(chain, steps=tuple(step.under(profile) for step in chain.steps))


def all_chains(profile: Profile | None = None) -> list[Chain]:
    """Every chain of a profile."""
    profile = profile or Profile()
    return [_completed(chain, profile) for chain in system_chains(profile)]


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
    name, profile = chain_name(observations) if kind == "radiance" else kind, profile or Profile()
    return _completed(system_chain(profile, name, observations), profile)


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


def idle(data: Inputs) -> list[str]:
    """A sentence on the settings for this kind of observation that belong to another system."""
    profile, read = data.profile, {setting.key for setting in data.chain.settings}
    changed = (key for key, *_ in profile.changes(profile.baseline))
    sections = {"amv": ("amv.", "gsi."), "radiance": ("radiance.", f"{data.chain.name}.")}
    own = sections.get(data.kind.name, ("sounding.",))
    unread = [k for k in changed if k.startswith(own) and resolve(k).setting.key not in read]
    if profile.system == "cmc":  # Its radiance chains share a section, of which each reads a part.
        unread = [key for key in unread if key.startswith("gsi.")]
    names = ", ".join(unread[:5]) + "…" * (len(unread) > 5)
    return [f"No step of the profile {profile.name} reads {names} here."] if unread else []
