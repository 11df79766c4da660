"""Writing a what-if into JEDI's own YAML, of which all else stays as it is."""

import io
import re
from codecs import BOM_UTF8
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from ruamel.yaml import YAML

from qccore.errors import SatqcError
from qccore.memo import memo_of
from qccore.profile import Profile
from qccore.systems.own_steps import STEPS
from qccore.systems.ufo.configuration import LISTS, POST, Configuration, configuration
from qccore.systems.ufo.document import Items, within
from qccore.systems.ufo.own_filters import NoPlace, as_filter
from qccore.systems.ufo.spaces import Space, followed
from qccore.text import decode, in_words


class Edit(NamedTuple):
    """New text for some characters of a file."""

    start: int
    end: int
    text: str


def rewrite(profile: Profile) -> tuple[dict[Path, bytes], dict[str, str], list[str]]:
    """Each file's new bytes, where each change without a place would go, and remarks."""
    found = configuration(profile)
    changes = {change.key: change.after for change in profile.changes(profile.baseline)}
    edits: dict[Path, dict[int, Edit]] = {path: {} for path in found.texts}
    users: dict[str, dict[str, None]] = {}
    for space in found.spaces:
        for own in space.filters:
            for _, node in within(own.declared.node):
                setting, text = found.by_node.get(id(node)), found.texts[space.path]
                if setting and setting.key in changes:
                    edits[space.path][node.start] = _edit(text, node, changes[setting.key])
                    user = f"{space.key}.{own.number} (line {own.declared.node.line})"
                    users.setdefault(setting.key, {})[user] = None
    remarks = [
        f"An anchor shares {key} among the filters {in_words(list(some))}: it changes for all."
        for key, some in users.items()
        if len(some) > 1
    ]
    for space in found.spaces:
        remarks += _add_steps(found, space, profile, edits[space.path])
    steps = (step for step in profile[STEPS] if all(s.kind != step["kind"] for s in found.spaces))
    remarks += [f"The step {s['name']} is not exported: no space is for its kind." for s in steps]
    homes = {key: _home(key) for key in changes if key not in (*users, STEPS.key)}
    files = {path: _applied(path, found.texts[path], own) for path, own in edits.items()}
    return files, homes, remarks


def _home(key: str) -> str:
    if key.startswith(("stored.", "monitor.", "bufr.")):
        return "no centre's file: it only says how satqc works"
    if key.startswith("screen."):
        return "a new Bounds Check: add it as a step of your own, which is exported"
    return "another system's rules: no filter of this configuration reads it"


def _edit(text: str, node: Any, value: Any) -> Edit:
    """Only the value is replaced: its anchor and quotes stay."""
    written = text[node.start : node.end]
    start = node.start + len(re.match(r"(?:[&!]\S*\s+)*", written)[0])  # type: ignore[index]
    if isinstance(node, Items):
        if node.flow:
            return Edit(start, node.end, f"[{value}]")
        indent = text[text.rfind("\n", 0, start) + 1 : start]
        items = f"{_ending(text)}{indent}- ".join(value.split(", "))
        return Edit(node[0].start, node[-1].end, items)
    if text[start] in "'\"":
        return Edit(start + 1, node.end - 1, _like(node, value))
    new = _like(node, value)
    in_braces = re.search(r"\{[^}]*$", text[max(node.start - 2000, 0) : node.start])
    return Edit(start, node.end, f'"{new}"' if "," in new and in_braces else new or "''")


def _like(old: str, value: Any) -> str:
    """A number that is written as the old one was: 68. becomes 65., and 0.50 becomes 0.60."""
    if isinstance(value, str):
        return value
    if "e" in old.lower() or not (value == 0 or 1e-5 < abs(value) < 1e15):
        return np.format_float_scientific(value, trim="0")
    decimals = len(old.partition(".")[2])
    return np.format_float_positional(
        float(value), min_digits=decimals, trim="k" if "." in old else "-"
    )


def _ending(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"


def _add_steps(
    found: Configuration, space: Space, profile: Profile, edits: dict[int, Edit]
) -> Iterator[str]:
    """A profile's own steps go after a space's last filter, which is where they ran."""
    filters, text = [], found.texts[space.path]
    option = LISTS[-1] if LISTS[-1] in space.node else LISTS[POST]
    # In the order in which they ran.
    for step in sorted(profile[STEPS], key=lambda step: step["action"] == "monitor"):
        if step["kind"] == space.kind and step.get("enabled", True):
            try:
                if (own := as_filter(step, space)) is not None:
                    own |= {"defer to post": True} if option == LISTS[-1] else {}
                    filters.append((step, own))
            except NoPlace as error:
                yield f"The step {step['name']} is not exported to {space.name}: {error}."
    if not filters:
        return
    key = next((one for one in space.node if one == option), None)
    items: Any = space.node.get(option)
    block = isinstance(items, Items) and not items.flow
    if block and key and not items.start > key.start >= space.node.start:
        return  # An anchor shares the list, which gets them where it is written.
    if space.node.flow or (key and not block):
        yield f"Your steps are not exported to {space.name}: write its filters without brackets."
        return
    at, column = _before(text, (items if key else space.node).end), space.node.column
    if key:
        column = len(re.compile(r"(?m)^( *)-").search(text, key.end)[1])  # type: ignore[index]
    lines = [] if key else [f"{option}:"]
    for step, own in filters:
        lines += [f"# Added by satqc: {step.get('title') or step['name']}", *_dumped(own)]
    added = "".join(" " * column + line + _ending(text) for line in lines)
    edits[at] = Edit(at, at, _ending(text) * (text[at - 1] not in "\r\n") + added)


def _before(text: str, end: int) -> int:
    """The end of a block's last line. The parser's end lies beyond the comments that follow."""
    lines = text[:end].splitlines(keepends=True)
    while re.fullmatch(r"[\s-]*(#.*\s*)?", lines[-1]):
        lines.pop()
    return sum(map(len, lines))


def _dumped(own: Mapping[str, Any]) -> list[str]:
    writer, text = YAML(), io.StringIO()
    writer.representer.ignore_aliases, writer.width = lambda *_: True, 4096
    writer.dump([own], text)
    return text.getvalue().splitlines()


def _applied(path: Path, text: str, edits: Mapping[int, Edit]) -> bytes:
    """UTF-16, which JEDI cannot read, becomes UTF-8 once it is changed."""
    before = path.read_bytes()
    if decode(before) != text:
        raise SatqcError(f"{path}: has changed while it was being exported: try again")
    after = text.encode() if edits and b"\0" in before else before
    starts = [0, *(found.end() for found in re.finditer(b"\n", after))]
    starts[0] = len(BOM_UTF8) * (after.startswith(BOM_UTF8) and text[0] != "\ufeff")

    def offset(at: int) -> int:
        """Counted along its own line alone, so that other lines keep their bytes."""
        own = text[text.rfind("\n", 0, at) + 1 : at]
        return starts[text.count("\n", 0, at)] + len(own.encode()) if at < len(text) else size

    size = len(after)
    for start, end, new in sorted(edits.values(), reverse=True):
        after = after[: offset(start)] + new.encode() + after[offset(end) :]
    return after


def with_errors(profile: Profile, observations: xr.Dataset, errors: Mapping[int, float]) -> Profile:
    """The profile with new errors in each table by channel that some radiances follow."""
    spaces, changes = configuration(profile).spaces, dict[str, float]()
    for place in np.unique(followed(spaces, observations, memo_of(observations))):
        for own in spaces[place].filters if place >= 0 else ():
            for vector in own.declared.vectors:
                if vector.setting is own.declared.errors and vector.by == "channel":
                    entries = zip(vector.labels, vector.setting.entries, strict=True)
                    changes |= {one.key: errors[n] for n, one in entries if n in errors}
    if not changes:
        raise SatqcError(
            "The configuration assigns these data no error by channel: it needs an "
            "'error parameter vector', or a ramp."
        )
    return profile.set(changes)
