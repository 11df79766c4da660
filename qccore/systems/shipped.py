"""The chains that come with the product. Each is imported when it is first needed."""

from importlib import import_module

import xarray as xr

from qccore.engine.steps import Chain

NAMES = {"amv": ("amv",), "radiance": ("infrared", "microwave"), "sounding": ("sounding",)}
"""Those for each kind of observation."""
SYSTEMS = ("cmc", "stored", "gsi")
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


def system_chain(system: str, name: str, observations: xr.Dataset) -> Chain:
    """A system's chain for some observations, to which the default gives the chain `name`."""
    if system == SYSTEMS[0]:
        return shipped_chain(name)
    module = import_module(f"qccore.systems.{system}.chains")
    return module.chain_for(shipped_chain(name), observations)


def system_chains(system: str, *names: str) -> list[Chain]:
    """All that `system_chain` can give, under these names or any."""
    defaults = [shipped_chain(name) for name in names or _PACKAGES]
    if system == SYSTEMS[0]:
        return defaults
    module = import_module(f"qccore.systems.{system}.chains")
    return [chain for default in defaults for chain in module.every_chain(default)]
