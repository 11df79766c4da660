"""The one way to a verdict, for the command line, the dashboard and Python alike."""

from importlib import import_module

import xarray as xr

from qccore.checks import Chain
from qccore.errors import InputError
from qccore.profile import Profile
from qccore.progress import Progress, silent

_MODULES = {
    "amv": "qccore.winds.chain",
    "infrared": "qccore.radiances.infrared.chain",
    "microwave": "qccore.radiances.microwave.chain",
    "sounding": "qccore.soundings.chain",
}


def chain_named(name: str) -> Chain:
    """The chain called amv, infrared, microwave or sounding."""
    return import_module(_MODULES[name]).CHAIN


def all_chains() -> list[Chain]:
    """Every chain."""
    return [chain_named(name) for name in _MODULES]


def chain_for(observations: xr.Dataset) -> Chain:
    """The chain that checks these observations."""
    if not isinstance(observations, xr.Dataset):
        given = type(observations).__name__
        raise TypeError(f"the observations must be one Dataset of qccore.read's, not a {given}")
    kind = observations.attrs.get("kind")
    if kind == "radiance":
        from qccore.instruments import chain_name

        return chain_named(chain_name(observations))
    if kind not in ("amv", "sounding"):
        raise InputError(
            f"the Dataset's attribute 'kind' is {kind!r}, not amv, radiance or sounding"
        )
    return chain_named(kind)


def run(
    observations: xr.Dataset, profile: Profile | None = None, *, progress: Progress = silent
) -> xr.Dataset:
    """Run the whole QC chain, and give each observation's verdict in input order.

    The observations are not changed. What no threshold affects is worked out on the first call and
    reused for as long as the Dataset lives.
    """
    if not isinstance(profile, Profile | None):
        raise TypeError("the profile must be a Profile, as from Profile.load(name_or_file)")
    return chain_for(observations).run(observations, profile or Profile(), progress)
