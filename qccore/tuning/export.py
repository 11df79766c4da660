"""A profile as a file that a reviewer can read: its comments list the changes in words."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from qccore import satellites
from qccore.instruments import instrument_name
from qccore.observations import KIND_NOUNS
from qccore.profile import Profile
from qccore.profile.types import to_text
from qccore.systems import own_steps
from qccore.tuning.sweep_plan import setting_of

_LISTS = {"steps": "Step", "amv.rules": "Rule"}
_VERBS = {"inflate": "Multiply by {:g} the error of", "quality": "Require quality {:g} of"}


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
    """A line for each setting that differs, and for each step or selection rule."""
    lines = [f"System: {baseline.system} → {profile.system}"] * (baseline.system != profile.system)
    for key, before, after in profile.changes(baseline):
        if key in _LISTS:
            lines += describe_list(key, before, after)
        else:
            owner = baseline if after is None and key.startswith("ufo.") else profile
            was, now = (with_unit(key, value, owner) for value in (before, after))
            lines.append(f"{setting_title(key, owner)}: {was} → {now} ({key})")
    return lines


def setting_title(key: str, profile: Profile) -> str:
    """A setting's label, with the satellite, instrument or channel that it is for."""
    namers = {
        "satellites": lambda text: _satellite(int(text)),
        "instruments": instrument_name,
        "channels": "channel {}".format,
        "types": "type {}".format,
    }
    if (parts := key.split("."))[0] == "ufo" and parts[3:]:
        return f"{setting_of(key, profile).label}, filter {parts[2]}"
    whose = [namers[a](b) for a, b in itertools.pairwise(parts) if a in namers]
    if "{subtype}" in (setting := setting_of(key, profile)).key:
        whose.append(f"subtype {key.split('.')[3]}")
    return setting.label + (f" for {' '.join(whose)}" if whose else "")


def with_unit(key: str, value: Any, profile: Profile) -> str:
    """A setting's value as people read it: "62°", "3 m/s", "not set"."""
    if value is None:
        return "not set"
    unit = setting_of(key, profile).unit
    return f"{to_text(value)}{'' if unit[:1] in '°%×' else ' '}{unit}"


def as_step(item: Mapping[str, Any]) -> Mapping[str, Any]:
    """One of a profile's own steps, or a selection rule in the same terms."""
    if "kind" in item:
        return {"where": {}, **item}
    where = {name: item[name] for name in own_steps.quantities_of("amv") if name in item}
    where |= {"surface": [item["surface"]]} if "surface" in item else {}
    said = {"action": "quality" if "quality" in item else "block", "title": item.get("note")}
    return {"kind": "amv", "where": where, "factor": item.get("quality"), **said}


def describe_step(item: Mapping[str, Any]) -> str:
    """A step or a selection rule as a sentence."""
    step = as_step(item)
    verb = _VERBS.get(step["action"], step["action"].capitalize()).format(step.get("factor"))
    nouns, narrowed = f"{KIND_NOUNS[step['kind']]}s", step["where"] or "quantity" in step
    taken = f"{nouns} where {own_steps.describe(step)}" if narrowed else f"all {nouns}"
    title = step.get("title") or step.get("name")
    return f"{verb} {taken}" + f" ({title})" * bool(title) + ", switched off" * ("enabled" in step)


def _satellite(wmo_id: int) -> str:
    name = satellites.name(wmo_id)
    return f"satellite {name}" if name.isdigit() else name


def describe_list(key: str, before: Any, after: Any) -> list[str]:
    """A line for each step or selection rule that differs; none for another kind of setting."""
    if not (noun := _LISTS.get(key)):
        return []
    lines = [f"{noun} removed: {describe_step(item)}" for item in before if item not in after]
    added = ((number, item) for number, item in enumerate(after, 1) if item not in before)
    lines += [f"{noun} {number} added: {describe_step(item)}" for number, item in added]
    if [item for item in before if item in after] != [item for item in after if item in before]:
        lines.append(f"The {noun.lower()}s are in another order.")
    return lines
