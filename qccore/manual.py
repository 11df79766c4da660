"""The manual's tables of steps, quantities and settings: `python -m qccore.manual`."""

from collections.abc import Iterable, Iterator, Sequence

from qccore.chains import all_chains
from qccore.engine.steps import Step
from qccore.profile import Profile
from qccore.profile.registry import SECTIONS, section_settings
from qccore.profile.setting import Origin, Setting
from qccore.profile.types import to_text
from qccore.systems.own_steps import quantities_of, selector
from qccore.systems.shipped import NAMES, SYSTEMS

_INTRODUCTION = """\
# Steps, quantities and settings

What a [profile](profiles.md) can name. `python -m qccore.manual > docs/settings.md` writes this
page from the declarations.

A key with ✓ under "one" can be overridden for one satellite, as
`<section>.satellites.<id>.<rest of the key>`. Braces stand for a WMO satellite id, an instrument, a
channel number, or GSI's type, subtype or level. "From" says whose number the default is: {origins}.
"""


def settings_page() -> str:
    """All of them as Markdown."""
    origins = "; ".join(f"{_short(origin)}, {origin.value}" for origin in Origin)
    lines = [_INTRODUCTION.format(origins=origins)]
    for title, own in _chains():
        steps = (
            (
                f"`{s.name}`",
                s.title,
                s.stage,
                s.action.value,
                s.meaning,
                ", ".join(map(str, s.flag_bits)),
            )
            for s in own
        )
        heading = ("step", "title", "stage", "action", "where", "CMC bits")
        lines += _table(title, heading, steps)
    for kind in NAMES:
        quantities = (
            (f"`{q.name}`", q.title, q.unit, selector(q).describe() if q.is_coded else "a range")
            for q in quantities_of(kind).values()
        )
        about = ("quantity", "meaning", "unit", "selected by")
        lines += _table(f"Quantities of the kind `{kind}`", about, quantities)
    for section in SECTIONS:
        columns = ("key", "default", "unit", "values", "meaning", "from", "one")
        lines += _table(f"`{section}`", columns, map(_row, section_settings(section)))
    return "\n".join(lines).rstrip()


def _chains() -> Iterator[tuple[str, Iterable[Step]]]:
    """The default profile's chains, and the steps that the other systems add to those."""
    listed = set[Step]()
    for chain in all_chains():
        listed.update(chain.steps)
        yield f"Steps of the `{chain.name}` chain", chain.steps
    for system in SYSTEMS[1:]:
        chains = all_chains(Profile.load(system))
        for kind in NAMES:
            steps = [s for c in chains if c.kind.name == kind for s in c.steps if s not in listed]
            listed.update(steps)
            if distinct := {(step.name, step.meaning): step for step in steps}:
                yield f"Steps of the profile `{system}` for the kind `{kind}`", distinct.values()


def _table(title: str, heading: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    first, *others = (
        "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
        for row in (heading, *rows)
    )
    return [f"## {title}\n", first, "|---" * len(heading) + "|", *others, ""]


def _short(origin: Origin) -> str:
    return "satqc" if origin is Origin.SATQC else origin.name


def _row(setting: Setting) -> tuple[str, ...]:
    default = "not set" if setting.default in (None, "") else f"`{to_text(setting.default)}`"
    return (
        f"`{setting.key}`",
        default,
        setting.unit,
        setting.type.describe(),
        setting.meaning,
        _short(setting.origin),
        "✓" if setting.per_satellite else "",
    )


if __name__ == "__main__":
    print(settings_page())
