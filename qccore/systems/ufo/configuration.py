"""JEDI's configuration files: their spaces and filters, and a setting for each of their numbers."""

import os
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from qccore.errors import ProfileError
from qccore.profile import FilePath, Origin, Profile, Setting
from qccore.profile.files import read_text
from qccore.profile.types import suggest
from qccore.systems.ufo.document import Fault, Table, Word, documents, within
from qccore.systems.ufo.filters import Filter
from qccore.systems.ufo.options import Declared, Options, Span, unused
from qccore.systems.ufo.sources import canonical
from qccore.systems.ufo.spaces import VARIABLES, Space

MAX_FILTERS = 3000
LISTS = ("obs pre filters", "obs prior filters", "obs post filters", "obs filters")
PRE, PRIOR, POST = range(3)
_NOT_FROM_SATELLITES = re.compile(
    "sonde|aircraft|pibal|profiler|sfc|surface|scat|ship|buoy|adp|vad"
)


@dataclass(eq=False)
class Configuration:
    """The files of one profile."""

    texts: dict[Path, str] = field(default_factory=dict)
    spaces: list[Space] = field(default_factory=list)
    stages: dict[Filter, int] = field(default_factory=dict)
    settings: dict[str, Setting] = field(default_factory=dict)
    """Under each filter's own key. A vector's entries are not listed."""
    by_node: dict[int, Setting] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def setting(self, key: str) -> Setting:
        """The setting of a key."""
        whole, _, entry = key.rpartition(".")
        if key in self.settings:
            return self.settings[key]
        known = list(self.settings)
        if whole in self.settings and (entries := self.settings[whole].entries):
            own = {one.key.rpartition(".")[2]: one for one in entries}
            if entry in own:
                return own[entry]
            known = [f"{whole}.{name}" for name in own]
        near = [one for one in known if one.startswith(f"{whole}.")] or known
        raise ProfileError(f"the configuration has no setting {key!r}{suggest(key, near)}")


def configuration(profile: Profile) -> Configuration:
    """That of a profile's files, as they are now."""
    if not (paths := [path for _, path in profile.given("ufo.files.")]):
        raise ProfileError("this needs a JEDI configuration: give its YAML file as the profile")
    return _read_now(*paths)


def _read_now(*paths: str) -> Configuration:
    try:
        return _read(tuple((p, (s := os.stat(p)).st_mtime_ns, s.st_size) for p in paths))  # noqa: PTH116
    except OSError as error:
        raise ProfileError(f"{error.filename}: cannot be read: {error.strerror}") from None


@lru_cache(maxsize=64)
def _read(files: tuple[tuple[str, int, int], ...]) -> Configuration:
    found = Configuration()
    for path in (Path(name) for name, *_ in files):
        try:
            found.texts[path] = text = read_text(path)
            nodes = (node for top in documents(text) for _, node in within(top))
            own = {id(n): n for n in nodes if isinstance(n, Table) and "obs space" in n}
            if not own:
                raise ValueError(
                    "has no 'obs space': add one, with its name and its simulated variables"
                )
            for node in own.values():
                _add_space(found, path, node)
        except (ValueError, ProfileError) as error:
            raise ProfileError(f"{path}: {error}") from None
    return found


def _add_space(found: Configuration, path: Path, node: Table) -> None:
    bare = Space("", "", "", path, node, "", (), found.spaces)
    given = Options(node["obs space"], Declared("", bare, Table(), {}))
    name = str(given.node["name"]) if isinstance(given.node.get("name"), Word) else path.stem
    key = re.sub("[^a-z0-9]", "_", name.lower())[:55] or "space"
    key = unused(key, {space.key for space in found.spaces})
    simulated = {canonical(word) for word in given.words("simulated variables")}
    kind = next((kind for kind, names in VARIABLES.items() if simulated & set(names)), "")
    if kind == "amv" and ("airtemperature" in simulated or _NOT_FROM_SATELLITES.search(key)):
        kind = ""
    inputs = within(given.node.get("obsdatain", ""))
    obsfile = next((str(value) for option, value in inputs if option == "obsfile"), "")
    channels = given.channels() if kind == "radiance" else ()
    found.spaces.append(
        space := Space(name, key, kind, path, node, obsfile, channels, found.spaces)
    )
    for option in set(node.twice) & {*LISTS, "obs space"}:
        raise Fault(option.line, f"{option!r} is given twice")
    for option in node:
        if option not in LISTS and (hint := suggest(option, LISTS)) and "filt" in option:
            found.notices.append(
                f"{path.name}, line {option.line}: {option[:60]!r} is not read{hint}"
            )
    lists = Options(node, given.declared)
    for stage, heading in enumerate(LISTS if kind else ()):
        for item in lists.items(heading):
            if len(found.stages) == MAX_FILTERS:
                raise Fault(item.line, f"there are more than the limit of {MAX_FILTERS:,} filters")
            number = len(space.filters) + 1
            declared = Declared(f"ufo.{key}.{number}", space, item, found.by_node)
            space.filters.append(own := Filter(declared, number))
            found.settings |= declared.settings
            found.stages[own] = stage if stage <= POST else _stage(own)


def _stage(own: Filter) -> int:
    groups = own.declared.groups
    if own.deferred or groups & {"hofx", "obsdiag", "obsbiasdata"}:
        return POST
    return PRIOR if "geovals" in groups else PRE


class _File(FilePath):
    def parse(self, value: Any) -> str:
        if path := super().parse(value):
            _read_now(path)
        return path


def _declared(profile: Profile, key: str) -> Setting:
    return configuration(profile).setting(key)


def _general(key: str, label: str, meaning: str) -> Setting:
    return Setting(key, label, meaning, Span(0, 1), None, origin=Origin.JEDI, declared=_declared)


SETTINGS = (
    Setting("ufo.files.{number}", "JEDI configuration", "One of the YAML files", _File(), None),
    _general(
        "ufo.{space}.{filter}.{option}", "A filter's number", "A number, or a list, of a filter"
    ),
    _general(
        "ufo.{space}.{filter}.{option}.{entry}", "One entry", "A list's, by type, channel or level"
    ),
)
