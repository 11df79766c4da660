"""A profile as a file that a reviewer can read: its comments list the changes in words."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from qccore import satellites
from qccore.instruments import instrument_name
from qccore.profile import Change, Profile
from qccore.profile.registry import resolve
from qccore.profile.types import to_text
from qccore.winds.columns import METHODS

_RULES = "amv.rules"


def export(profile: Profile, baseline: Profile, remarks: Iterable[str] = ()) -> str:
    """The text of a profile's file, headed by its changes from the baseline and any remarks."""
    changes = describe_changes(profile, baseline)
    lines = [
        f"{profile.name}: a profile for satqc (satqc check --profile FILE ...)",
        "",
        f"Changes from {baseline.name}:" if changes else f"No change from {baseline.name}.",
        *(f"  - {change}" for change in changes),
        *(line for remark in remarks for line in ("", remark)),
    ]
    # A line break in a file's name would otherwise end the comment.
    plain = ("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    return "".join(f"# {line}".rstrip() + "\n" for line in plain) + "\n" + profile.to_toml()


def describe_changes(profile: Profile, baseline: Profile) -> list[str]:
    """A line for each setting that differs, and for each selection rule."""
    return [
        line
        for change in profile.changes(baseline)
        for line in (_rule_changes(change) if change.key == _RULES else [_change(change)])
    ]


def setting_title(key: str) -> str:
    """A setting's label, with the satellite, instrument or channel that it is for."""
    parts = key.split(".")
    namers = {
        "satellites": lambda text: _satellite(int(text)),
        "instruments": instrument_name,
        "channels": "channel {}".format,
    }
    whose = [namers[a](b) for a, b in itertools.pairwise(parts) if a in namers]
    return resolve(key).setting.label + (f" for {' '.join(whose)}" if whose else "")


def with_unit(key: str, value: Any) -> str:
    """A setting's value as people read it: "62°", "3 m/s", "not set"."""
    if value is None:
        return "not set"
    unit = resolve(key).setting.unit
    return f"{to_text(value)}{'' if unit[:1] in '°%×' else ' '}{unit}"


def describe_rule(rule: Mapping[str, Any]) -> str:
    """A selection rule as a sentence."""
    phrases = {
        "satellite": lambda ids: f"from {' or '.join(map(_satellite, ids))}",
        "producer": lambda ids: f"by producer {' or '.join(map(str, ids))}",
        "method": lambda codes: f"of method {' or '.join(METHODS.get(c, str(c)) for c in codes)}",
        "surface": "over {}".format,
        "wavelength": lambda ends: "at {:g} to {:g} µm".format(*ends),
        "pressure": lambda ends: "at {:g} to {:g} hPa".format(*ends),
        "latitude": lambda ends: "at latitudes {:g}° to {:g}°".format(*ends),
    }
    selection = ", ".join(phrase(rule[name]) for name, phrase in phrases.items() if name in rule)
    winds = f"winds {selection}" if selection else "all winds"
    action = f"Require quality {rule['quality']:g} of" if "quality" in rule else "Block"
    return f"{action} {winds}" + (f" ({rule['note']})" if rule.get("note") else "")


def _satellite(wmo_id: int) -> str:
    name = satellites.name(wmo_id)
    return f"satellite {name}" if name.isdigit() else name


def _change(change: Change) -> str:
    key, before, after = change
    return f"{setting_title(key)}: {with_unit(key, before)} → {with_unit(key, after)} ({key})"


def _rule_changes(change: Change) -> list[str]:
    before, after = change.before, change.after
    lines = [f"Rule removed: {describe_rule(rule)}" for rule in before if rule not in after]
    lines += [
        f"Rule {number} added: {describe_rule(rule)}"
        for number, rule in enumerate(after, 1)
        if rule not in before
    ]
    if [rule for rule in before if rule in after] != [rule for rule in after if rule in before]:
        lines.append("The selection rules are in another order; the last match wins.")
    return lines
