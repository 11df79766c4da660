"""The settings that differ from one microwave instrument to another.

A described instrument has its own declarations, with the defaults that its file gives.
"""

from dataclasses import replace
from typing import Any

from qccore.instruments import known_instruments
from qccore.profile import Choice, Integer, ListOf, Number, Origin, Setting
from qccore.profile.types import ValueType
from qccore.radiances.channels import described_defaults

_DESCRIBED = {key: one for key, one in known_instruments().items() if one.family != "IA"}
_CHANNELS = ListOf(Integer(1, 99_999))
_INDEX = Number(-100, 200, 0.5)


def _declare(
    name: str, label: str, meaning: str, kind: ValueType, unit: str = ""
) -> tuple[Setting, ...]:
    """The setting of each described instrument that has a default, then that of any other."""
    key = f"microwave.instruments.{{instrument}}.{name}"
    general = Setting(key, label, meaning, kind, None, unit, per_satellite=True)
    declared = []
    for instrument in _DESCRIBED:
        options: dict[str, Any] = described_defaults(instrument)[0]
        if name in options:
            origin = Origin.MIDAS if "formulas" in options else Origin.SATQC
            own = key.format(instrument=instrument)
            declared.append(replace(general, key=own, default=options[name], origin=origin))
    return (*declared, general)


# fmt: off
LIKE = _declare("like", "Treat it like",
                "The described instrument whose formulas and default limits this one takes.",
                Choice(tuple(_DESCRIBED)))
METADATA = (
    *_declare("max_zenith", "Largest zenith angle", "A more slanted view is rejected whole.",
              Number(0, 90, 0.5), "°"),
    *_declare("scan_positions", "Scan positions", "A position beyond this is invalid.",
              Integer(1, 500)),
)
CLOUD = _declare("cloud_channels", "Channels that see cloud",
                 "The channels that liquid water rejects; all, if not set.", _CHANNELS)
SCATTERING = (
    *_declare("max_scattering_water", "Scattering limit over water",
              "The largest scattering index over open water.", _INDEX, "K"),
    *_declare("max_scattering_ice", "Scattering limit over sea ice",
              "The largest scattering index over sea ice.", _INDEX, "K"),
    *_declare("max_scattering_land", "Scattering limit over land",
              "The largest scattering index over land.", _INDEX, "K"),
    *_declare("scattering_channels", "Channels that see scattering",
              "The channels that the scattering index rejects; all, if not set.", _CHANNELS),
)
COMPANION = (
    *_declare("companion_departure", "Departure that rejects companions",
              "Over open water, the O−B of a trigger channel from which its companions are "
              "rejected. If not set, a rogue over any surface rejects them.",
              Number(0, 100, 0.25), "K"),
    *_declare("companion_triggers", "Trigger channels",
              "The channels whose O−B can reject others.", _CHANNELS),
    *_declare("companion_channels", "Companion channels",
              "The channels that a trigger rejects; all, if not set.", _CHANNELS),
)
# fmt: on
