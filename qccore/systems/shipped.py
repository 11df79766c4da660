"""The chains that come with the product. Each is imported when it is first needed."""

from importlib import import_module

import xarray as xr

from qccore.engine.steps import Chain
from qccore.profile import Profile

NAMES = {"amv": ("amv",), "radiance": ("infrared", "microwave"), "sounding": ("sounding",)}
"""Those for each kind of observation."""
SYSTEMS = ("cmc", "stored", "gsi", "ufo")
"""Each but the first has a module `chains`, with `chain_for` and `every_chain`."""
_PACKAGES = {
    "amv": "cmc.winds",
    "infrared": "gsi.infrared",
    "microwave": "cmc.microwave",
    "sounding": "madis",
}


def shipped_chain(name: str) -> Chain:
    """The default system's chain called amv, infrared, microwave or sounding."""
    return import_module(f"qccore.systems.{_PACKAGES[name]}.chain").CHAIN


def system_chain(profile: Profile, name: str, observations: xr.Dataset) -> Chain:
    """The chain of a profile's system for some observations, by the default chain's name."""
    if profile.system == SYSTEMS[0]:
        return shipped_chain(name)
    module = import_module(f"qccore.systems.{profile.system}.chains")
    return module.chain_for(shipped_chain(name), observations, profile)


def system_chains(profile: Profile) -> list[Chain]:
    """All that `system_chain` can give."""
    defaults = [shipped_chain(name) for name in _PACKAGES]
    if profile.system == SYSTEMS[0]:
        return defaults
    module = import_module(f"qccore.systems.{profile.system}.chains")
    return [chain for default in defaults for chain in module.every_chain(default, profile)]
