"""The manual's reference to steps, settings and quantities: `python -m qccore.manual`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from qccore.chains import all_chains
from qccore.engine.steps import Action, Step
from qccore.flags.tables import CMC, USED_BITS
from qccore.instruments import known_instruments
from qccore.profile import Profile, Switch
from qccore.profile.registry import SECTIONS, section_settings
from qccore.profile.setting import Setting
from qccore.profile.types import to_text
from qccore.systems.own_steps import quantities_of, selector
from qccore.systems.shipped import NAMES, SYSTEMS

_INTRODUCTION = """\
# Steps, settings and quantities

Here is each step of each chain, under the name that it gives as a reason, with its settings and
their defaults. `python -m qccore.manual > docs/settings.md` writes this page from the declarations.

A default is the agency's own unless it is marked: ‡ comes from CMC's published system, MIDAS, and
† is satqc's choice. Braces stand for a WMO satellite id, an instrument, a channel, GSI's type,
subtype or level, or a place in a JEDI configuration. One satellite can have its own value, as in
`amv.satellites.257.max_zenith`, unless the key is marked §. The bits are those of
[CMC's flag word](#the-cmc-flag-word).
"""
_KINDS = {"amv": "winds", "radiance": "radiances", "sounding": "soundings"}
_VERBS = {
    Action.REJECT: "rejects",
    Action.MONITOR: "monitors",
    Action.ACCEPT: "accepts",
    Action.ADJUST: "adjusts",
}

Stages = list[tuple[str, Step]]
"""Steps, each with the heading that it comes under."""


def settings_page() -> str:
    """The whole page as Markdown."""
    chains = dict(_chains())
    readers = Counter(
        key
        for stages in chains.values()
        for key in {setting.key for _, step in stages for setting in step.settings}
    )
    # A setting comes under the first step that reads it, unless several chains share it.
    left = {one.key: one for section in SECTIONS for one in section_settings(section)}
    parts = defaultdict[str, list[str]](list)
    for title, stages in chains.items():
        for heading, steps in groupby(stages, lambda pair: pair[0]):
            parts[title] += ["", f"### {heading}", ""]
            for _, step in steps:
                own = [
                    left.pop(s.key) for s in step.settings if s.key in left and readers[s.key] == 1
                ]
                parts[title] += [_step(step), *(f"  {line}" for line in _settings(own))]
    for section, settings in groupby(left.values(), lambda one: one.key.partition(".")[0]):
        parts["Other settings"] += ["", f"### `{section}`", "", *_settings(settings)]
    parts["Microwave channels"] += _channels()
    parts["Quantities"] += _quantities()
    parts["The CMC flag word"] += _flag_word()
    contents = (f"- [{title}](#{anchor(title)})" for title in parts)
    sections = (line for title, lines in parts.items() for line in ("", f"## {title}", *lines))
    return "\n".join([_INTRODUCTION, *contents, *sections])


def anchor(heading: str) -> str:
    """The fragment by which GitHub links to a heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _chains() -> Iterator[tuple[str, Stages]]:
    """The default profile's chains, and the steps that the other systems add to those."""
    listed = set[Step]()
    for chain in all_chains():
        listed.update(chain.steps)
        title = _KINDS.get(chain.name, chain.name).capitalize()
        yield title, [(step.stage, step) for step in chain.steps]
    for system in SYSTEMS[1:]:
        alike = defaultdict[tuple[str, ...], dict[str, Step]](dict)
        for chain in all_chains(Profile.load(system)):
            for step in chain.steps:
                if (words := (step.name, step.title, step.meaning)) in alike or step not in listed:
                    alike[words].setdefault(_KINDS[chain.kind.name], step)
                    listed.add(step)
        stages = defaultdict[str, list[Step]](list)
        for by_kind in alike.values():
            step = next(iter(by_kind.values()))
            read = tuple(setting for one in by_kind.values() for setting in one.settings)
            stages[f"{step.stage}: {', '.join(by_kind)}"].append(replace(step, also=read))
        if stages:
            pairs = [(heading, step) for heading, steps in stages.items() for step in steps]
            yield f"The profile `{system}`", pairs


def _step(step: Step) -> str:
    bits = ", ".join(map(str, step.flag_bits))
    sets = f" (bit{'s' * (len(step.flag_bits) > 1)} {bits})" if bits else ""
    return f"- **{step.title}**, `{step.name}`, {_VERBS[step.action]} where {step.meaning}{sets}."


def _settings(settings: Iterable[Setting]) -> Iterator[str]:
    """A line for each, on which a key with braces gathers its variants and their defaults."""
    alike = defaultdict[tuple[str, str], list[Setting]](list)
    for setting in settings:
        alike[setting.key.rpartition(".")[2], setting.meaning].append(setting)
    for group in alike.values():
        general = [one for one in group if "{" in one.key]
        for shown in [general] if general else [[one] for one in group]:
            first = shown[0]
            defaults = [_default(first)] if first.default not in (None, "") else []
            for one in group if general else ():
                own = (part for part in one.key.split(".") if part not in first.key.split("."))
                defaults += [f"{_default(one)} for {'.'.join(own)}"] if one not in general else []
            keys = " or ".join(f"`{one.key}`{_scope(one)}" for one in shown)
            stated = f" = {', '.join(defaults)}" if defaults else ""
            unit = f" {first.unit}" if first.unit and not defaults else ""
            allowed = "" if isinstance(first.type, Switch) and defaults else first.type.describe()
            meaning = first.meaning.removesuffix(".")
            yield f"- {keys}{stated}{f' ({allowed}{unit})' if allowed else ''}. {meaning}."


def _scope(setting: Setting) -> str:
    return "" if setting.per_satellite or "{satellite}" in setting.key else "§"


def _default(setting: Setting) -> str:
    space = "" if setting.unit[:1] in ("", "°", "%") else " "
    return f"**{to_text(setting.default)}**{space}{setting.unit}{setting.origin.mark}"


def _channels() -> Iterator[str]:
    """The instruments' defaults, with neighbouring channels on one row where they agree."""
    yield "\nThese are the defaults of `radiance.instruments.{instrument}.channels.{channel}.*`."
    for one in known_instruments().values():
        if not one.channels:
            continue
        cells = {
            number: [to_text(values.get(str(number), "")) for values in one.channels.values()]
            for number in range(1, len(one.frequencies) + 1)
        }
        rows = []
        for row, (first, *others) in groupby(cells, cells.__getitem__):
            rows += [[f"{first}–{others[-1]}" if others else str(first), *row]] * any(row)
        yield from _table([one.name, *(f"`{name}`" for name in one.channels)], rows)


def _quantities() -> Iterator[str]:
    yield (
        "\n[A step of your own](profiles.md#steps-of-your-own) can select by any of these, and can"
        "\nbound those that take a range."
    )
    for kind in NAMES:
        yield f"\n### Quantities of {_KINDS[kind]}\n"
        for one in quantities_of(kind).values():
            unit = f" ({one.unit})" if one.unit else ""
            codes = f", as {selector(one).describe()}" if one.is_coded else ""
            yield f"- `{one.name}`: {one.title}{unit}{codes}"


def _flag_word() -> Iterator[str]:
    rows = []
    for bit, meaning in CMC.meanings.items():
        families = [family for family, used in USED_BITS.items() if bit in used]
        named = "all" if len(families) == len(USED_BITS) else ", ".join(families) or "none"
        rows.append([str(bit), meaning, named])
    return _table(["bit", "meaning", "[families](flags.md)"], rows)


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"\n| {' | '.join(heading)} |\n{'|---' * len(heading)}|"
    yield from (f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    print(settings_page())
