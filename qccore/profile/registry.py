"""Finding the declaration behind a key."""

import re
from functools import cache, lru_cache
from importlib import import_module
from typing import NamedTuple

from qccore.errors import ProfileError
from qccore.profile.setting import Setting, satellite_key
from qccore.profile.types import suggest

# The module whose CHAIN, or else SETTINGS, declares each section. Only those in use are imported.
SECTIONS = {
    "amv": "qccore.systems.cmc.winds.chain",
    "radiance": "qccore.radiances.settings",
    "infrared": "qccore.systems.gsi.infrared.chain",
    "microwave": "qccore.systems.cmc.microwave.chain",
    "sounding": "qccore.systems.madis.chain",
    "stored": "qccore.systems.stored.hold",
    "screen": "qccore.systems.stored.screening",
    "gsi": "qccore.systems.gsi.winds.chain",
    "ufo": "qccore.systems.ufo.configuration",
    "steps": "qccore.systems.own_steps",
    "monitor": "qccore.monitor.settings",
    "bufr": "qccore.readers.bufr.settings",
}
_NUMBERS = ("{channel}", "{type}", "{subtype}", "{pressure}", "{number}", "{filter}")


class Resolved(NamedTuple):
    """A key in its one spelling, with its declaration."""

    key: str
    setting: Setting
    overrides: str | None
    """For one satellite's override, the key that holds for the others."""


def all_settings() -> list[Setting]:
    """Every declared setting, section by section."""
    return [setting for section in SECTIONS for setting in section_settings(section)]


def section_settings(section: str) -> tuple[Setting, ...]:
    """The settings of one section."""
    module = import_module(SECTIONS[section])
    declared = module.CHAIN.settings if hasattr(module, "CHAIN") else module.SETTINGS
    return tuple(setting for setting in declared if setting.key.partition(".")[0] == section)


@lru_cache(maxsize=65536)
def resolve(key: str) -> Resolved:
    """The declaration behind a key, in which letter case is free and a satellite may be named."""
    parts = [part.strip() for part in key.lower().split(".")]
    for pattern, setting in _patterns(parts[0]) if parts[0] in SECTIONS else ():
        if len(pattern) == len(parts) and all(map(_fits, pattern, parts)):
            spelt = [_spell(slot, part, key) for slot, part in zip(pattern, parts, strict=True)]
            override = ".".join(pattern) != setting.key
            general = ".".join([spelt[0], *spelt[3:]]) if override else None
            return Resolved(".".join(spelt), setting, general)
    raise ProfileError(_unknown(key, parts))


def resolve_in(profile: object, key: str) -> Resolved:
    """The same under a profile, whose files may declare the key, or make it stand for another."""
    if (found := resolve(key)).setting.declared is None:
        return found
    setting = found.setting.declared(profile, found.key)
    return Resolved(setting.key, setting, None)


@cache
def _patterns(section: str) -> list[tuple[list[str], Setting]]:
    settings = section_settings(section)
    overrides = [(satellite_key(s.key, "{satellite}"), s) for s in settings if s.per_satellite]
    return [(key.split("."), s) for key, s in [*((s.key, s) for s in settings), *overrides]]


def _fits(slot: str, part: str) -> bool:
    return slot == part or slot.startswith("{")


def _spell(slot: str, part: str, key: str) -> str:
    if slot in ("{satellite}", *_NUMBERS) and re.fullmatch("[0-9]{1,5}", part):
        return str(int(part))
    if slot in ("{satellite}", "{subtype}"):
        from qccore.satellites import identify

        if (number := identify(part)) is None:
            raise ProfileError(f"{key}: unknown satellite {part!r}; give its WMO id")
        return str(number)
    if slot in _NUMBERS or not re.fullmatch("[a-z0-9_-]{1,60}", part):
        raise ProfileError(f"{key}: {part!r} is not a valid {slot.strip('{}')}")
    return part


def _unknown(key: str, parts: list[str]) -> str:
    known = []
    for section in SECTIONS:
        for pattern, _ in _patterns(section):
            # Fill placeholders from the user's key, so that the suggestion can be used as it is.
            filled = [
                parts[n] if slot[0] == "{" and n < len(parts) and parts[n - 1] == pattern[n - 1]
                else slot
                for n, slot in enumerate(pattern)
            ]  # fmt: skip
            known.append(".".join(filled))
    if parts[1:2] == ["satellites"] and (general := ".".join([parts[0], *parts[3:]])) in known:
        return f"{key}: {general} holds for all satellites and cannot be set for one"
    spelt = ".".join(parts)[:200]
    sectionless = [one for one in known if one.partition(".")[2] == spelt][:1]
    return f"unknown setting {key[:200]!r}{suggest(spelt, sectionless or known)}"
