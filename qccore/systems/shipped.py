"""The chains that come with the product. Each is imported when it is first needed."""

from importlib import import_module

from qccore.engine.steps import Chain

NAMES = {"amv": ("amv",), "radiance": ("infrared", "microwave"), "sounding": ("sounding",)}
"""Those for each kind of observation."""
_PACKAGES = {
    "amv": "cmc.winds",
    "infrared": "gsi.infrared",
    "microwave": "cmc.microwave",
    "sounding": "madis",
}


def shipped_chain(name: str) -> Chain:
    """The chain called amv, infrared, microwave or sounding, with no step of a profile's own."""
    return import_module(f"qccore.systems.{_PACKAGES[name]}.chain").CHAIN
