"""Profiles as TOML files."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from qccore.errors import ProfileError
from qccore.profile import gsi_files
from qccore.profile.gsi_files import MAX_BYTES
from qccore.profile.registry import resolve
from qccore.profile.types import FilePath, suggest, to_toml_value
from qccore.text import decode

FORMAT_VERSION = 1
DEFAULT = "cmc-2016"
_JEDI = re.compile(r"""(?m)(^[ \t-]*|[{,] ?)["']?obs space["']? *:""")
SHIPPED = Path(__file__).parent / "shipped"


class Stored(NamedTuple):
    """A profile's file, before its values are checked."""

    name: str
    base: str
    values: dict[str, Any]


@cache
def shipped_names() -> tuple[str, ...]:
    """The profiles that come with the product."""
    return tuple(sorted(path.stem for path in SHIPPED.glob("*.toml")))


def read_text(path: Path) -> str:
    """The text of a profile's file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        names = ", ".join(name for name in shipped_names() if name != "ufo")
        raise ProfileError(f"no such file, and not a shipped profile ({names})") from None
    except OSError as error:
        raise ProfileError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ProfileError(f"is over the limit of {MAX_BYTES // 10**6} MB for a profile")
    if not (text := decode(data)).strip():
        raise ProfileError("is empty")
    return text


def parse(text: str, folder: Path | None) -> Stored:
    """Split TOML text into the heading and the settings, under dotted keys."""
    try:
        document = tomllib.loads(re.sub("\r\n?", "\n", text).replace("\xa0", " "))
    except tomllib.TOMLDecodeError as error:
        raise ProfileError(_syntax_error(text, error)) from None
    except RecursionError:
        raise ProfileError("is nested too deeply") from None
    values: dict[str, Any] = {}
    for key, value in _flatten(document):
        if key in values:
            raise ProfileError(f"{locate(text, key)}{key} is given twice")
        values[key] = value
    version = values.pop("version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise ProfileError(
            f"has format version {version!r}; this satqc reads version {FORMAT_VERSION}"
        )
    name, base = str(values.pop("name", "")), values.pop("base", DEFAULT)
    for key, value in values.items():
        if folder and value and isinstance(value, str) and _names_a_file(key):
            values[key] = str(folder / Path(value).expanduser())
    if str(base).lower() in shipped_names():
        return Stored(name, base.lower(), values)
    # Text that came from no file, such as a browser's, must not reach the server's files.
    given = base if isinstance(base, list) else [base]
    paths = [folder / Path(str(one)).expanduser() for one in given] if folder else []
    if not paths or not all(map(os.path.exists, paths)):
        hint = suggest(str(base).lower(), shipped_names())
        raise ProfileError(f"base: {base!r} is not a shipped profile or a centre's file{hint}")
    system, named = centre_files(paths)
    return Stored(name, system, named | values)


def kind_of(path: Path, text: str) -> str | None:
    """Which of a centre's files a text is: "ufo", one of GSI's, or None."""
    if _JEDI.search(text) or path.name.lower().endswith((".yaml", ".yml", ".j2")):
        return "ufo"
    return gsi_files.recognise(text)


def centre_files(paths: list[Path]) -> tuple[str, dict[str, Any]]:
    """The system of a centre's own files, or of those in some folders, and the settings for them.

    Of several of one of GSI's kinds in a folder, the one under GSI's own name is taken.
    """
    found: dict[str, list[Path]] = {}
    for path in paths:
        inside = sorted(path.glob("[!.]*")) if path.is_dir() else [path]
        small = (one for one in inside if one.is_file() and one.stat().st_size <= MAX_BYTES)
        texts = ((one, decode(one.read_bytes())) for one in small)
        kinds = [(kind_of(one if one is path else Path(), text), one) for one, text in texts]
        if not any(kind for kind, _ in kinds):
            wanted = "JEDI configuration, convinfo, satinfo or error table"
            raise ProfileError(f"there is no {wanted} in {path.name}")
        for kind, one in kinds:
            if kind and not one.name.endswith((".diff", ".orig", "~")):
                found.setdefault(kind, []).append(one)
    if "ufo" in found:
        if len(found) > 1:
            raise ProfileError("there are both JEDI's files and GSI's: name those to use")
        return "ufo", {f"ufo.files.{n}": one for n, one in enumerate(found["ufo"], 1)}
    values = {}
    for kind, some in found.items():
        if len(chosen := [one for one in some if one.name == kind] or some) > 1:
            names = ", ".join(one.name for one in chosen[:5])
            raise ProfileError(f"there is more than one {kind} ({names}): name the one to use")
        gsi_files.read(str(chosen[0].absolute()), kind)
        values[gsi_files.KEYS[kind]] = chosen[0]
    return "gsi", values


def write(name: str, base: str, values: Mapping[str, Any]) -> str:
    """TOML text with one dotted key a line, and one line for each record of a list."""
    lines = [f"version = {FORMAT_VERSION}", f"name = {to_toml_value(name)}", f'base = "{base}"', ""]
    for key, value in values.items():
        if isinstance(value, tuple) and value and isinstance(value[0], Mapping):
            lines += [f"{key} = [", *map(_record_line, value), "]"]
        else:
            lines.append(f"{key} = {to_toml_value(value)}")
    return "\n".join(lines).rstrip() + "\n"


@lru_cache(maxsize=1024)  # Every verdict holds its profile, and a what-if changes one record.
def _record_line(record: Mapping[str, Any]) -> str:
    return f"  {to_toml_value(record)},"


def locate(text: str, key: str, path: tuple[int | str, ...] = ()) -> str:
    """ "line N: " for the line that gives a key, or nothing where that cannot be told.

    `path` leads on into a list of tables: the number of one, then the names of its fields.
    """
    wanted = [key, *(str(place).lower() for place in path)]
    table, items, depth, found = "", 0, 0, ""
    for number, line in enumerate(re.split("\r\n?|\n", text.lower()), 1):
        bare = re.sub(r"""["'\s]""", "", line)
        if heading := re.match(r"\[\[?([\w.-]+)\]", bare):
            table = heading[1] + "."
        name = heading[1] if heading else table + bare.partition("=")[0]
        if (opens := bare.startswith("{") and depth) or name == key:
            items += bool(heading or opens)
            name = key
        elif not name.startswith(key + "."):
            continue
        here = [key, *[str(items)] * bool(items), *name.removeprefix(key).split(".")[1:]]
        if len(here) > depth and here == wanted[: len(here)]:
            depth, found = len(here), f"line {number}: "
        elif not depth and name == key:
            depth, found = 1, f"line {number}: "
    return found


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        key = prefix + name.strip().lower()
        if isinstance(value, dict):
            yield from _flatten(value, key + ".")
        else:
            yield key, value


def _names_a_file(key: str) -> bool:
    try:
        return isinstance(resolve(key).setting.type, FilePath)
    except ProfileError:
        return False  # Reported, with its line, when the value is set.


def _syntax_error(text: str, error: tomllib.TOMLDecodeError) -> str:
    cause = str(error).partition(" (at ")[0]
    place = re.search(r"line (\d+)", str(error))
    lines = re.split("\r\n?|\n", text)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    hints = {
        r"=\s*-?\d+,\d": "write a decimal point, not a comma",
        "[“”‘’]": "write straight quotes, not curly ones",
        r"=\s*(True|False|TRUE|FALSE)": "write true or false in lower case",
        r'=\s*".*\\': "write a path with forward slashes, or in single quotes",
        r"=\s*[A-Za-z]": "put text in quotes",
        r"=\s*[\d.]+\s*[^\d\s#.]": "write the number with no unit",
    }
    cause = next((hint for pattern, hint in hints.items() if re.search(pattern, line)), cause)
    return f"line {number}: {line[:80]!r} is not valid TOML: {cause}"
