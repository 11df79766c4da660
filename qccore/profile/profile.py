"""An immutable set of values for the settings."""

import re
from collections.abc import Collection, Mapping
from functools import cache, cached_property
from itertools import repeat
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from qccore.errors import ProfileError
from qccore.profile import files
from qccore.profile.registry import resolve, resolve_in
from qccore.profile.setting import Setting, satellite_key
from qccore.profile.types import Fields, FilePath, ListOf, Text, suggest, to_text

_STEPS = "steps"
"""The list of a profile's own steps. `steps.<name>.<field>` stands for a field of one of them."""


class Change(NamedTuple):
    """One difference between two profiles. None is "not set"."""

    key: str
    before: Any
    after: Any

    def __str__(self) -> str:
        setting = resolve(self.key).setting
        before, after = ("not set" if v is None else to_text(v) for v in (self.before, self.after))
        return f"{self.key}: {before} → {after} {setting.unit}".rstrip()


class Profile:
    """Values for every setting. `Profile()` is the default profile, `cmc-2016`.

    Profiles are equal when they give one system the same values, whatever their names.
    """

    def __init__(self) -> None:
        self._name = self._base = files.DEFAULT
        self._values: dict[str, Any] = {}

    @classmethod
    def load(cls, name_or_file: str | PathLike[str]) -> "Profile":
        """A shipped profile (`cmc-2016`, `midas`, `stored`, `gsi`), or one from a file.

        That is TOML, a JEDI configuration, GSI's convinfo, satinfo or error table, or a folder of a
        centre's files.
        """
        if str(name_or_file).lower() in files.shipped_names():
            name = str(name_or_file).lower()
            return cls._build(name, name, _shipped_values(name))
        path = Path(name_or_file)
        try:
            if path.is_dir() or files.kind_of(path, text := files.read_text(path)):
                system, named_files = files.centre_files([path])
                name = re.sub(r"[^\w .+-]", "?", f"{system} with {path.absolute().name}")[:80]
                return cls.load(system).set(named_files).named(name)
            return cls.from_toml(text, name=path.stem, folder=path.parent)
        except OSError as error:
            raise ProfileError(f"{error.filename}: cannot be read: {error.strerror}") from None
        except ProfileError as error:
            named = str(path.absolute()) in str(error)
            raise ProfileError(str(error) if named else f"{path}: {error}") from None

    @classmethod
    def from_toml(cls, text: str, *, name: str = "custom", folder: Path | None = None) -> "Profile":
        """A profile from TOML text. Relative paths in it start from `folder`."""
        stored = files.parse(text, folder)
        profile = cls.load(stored.base)
        for key, value in sorted(stored.values.items(), key=lambda item: _rank(item[0])):
            try:
                profile = profile.set({key: value})
            except ProfileError as error:
                line = files.locate(text, key, getattr(error.__cause__, "path", ()))
                raise ProfileError(f"{line}{error}") from None
        return profile.named(stored.name or name[:80])

    @property
    def name(self) -> str:
        """The name that the file gives, else the file's own."""
        return self._name

    @property
    def system(self) -> str:
        """Whose steps it runs: cmc, gsi, ufo, or stored for the files' own decisions."""
        return self._base if self._base in ("gsi", "stored", "ufo") else "cmc"

    @cached_property
    def baseline(self) -> "Profile":
        """The shipped profile with the files that this one names. All else is a what-if."""
        named = {key: self._values[key] for key in self._file_keys}
        return Profile.load(self._base).set(named)

    def named(self, name: str) -> "Profile":
        """The same values under another name."""
        try:
            return self._build(Text().parse(name), self._base, self._values)
        except ValueError as error:
            raise ProfileError(f"name: {error}") from None

    def set(self, values: Mapping[str, Any]) -> "Profile":
        """A new profile with these values. Text is parsed; None restores a default."""
        merged = dict(self._values)
        for given in sorted(values, key=_rank):
            key, setting, overrides = resolve_in(self._build("", self._base, merged), str(given))
            try:
                parsed = None if values[given] is None else setting.type.parse(values[given])
                if field := _step_field(key):
                    merged[_STEPS] = _with_field(merged.get(_STEPS, ()), *field, parsed)
                    continue
            except ProfileError:
                raise
            except ValueError as error:
                unit = f" ({setting.unit})" if setting.unit else ""
                raise ProfileError(f"{key}: {error}{unit}") from error
            items = (parsed or repeat(None)) if setting.entries else [parsed]
            for one, new in zip(setting.entries or [setting], items, strict=False):
                own = one.key if setting.entries else key
                # A satellite's own value stays even if it is the default: the others' may differ.
                if new is None or (overrides is None and new == one.default):
                    merged.pop(own, None)
                else:
                    merged[own] = new
        return self._build(self._name, self._base, merged)

    def __getitem__(self, key: str | Setting) -> Any:
        """A setting's value. A satellite with no value of its own has that of the others."""
        spelt, setting, overrides = resolve_in(self, key if isinstance(key, str) else key.key)
        if setting.entries:
            return tuple(self._values.get(one.key, one.default) for one in setting.entries)
        if field := _step_field(spelt):
            steps = (step for step in self._values.get(_STEPS, ()) if step["name"] == field[0])
            return next(steps, {}).get(field[1], setting.default)  # type: ignore[call-overload]
        return self._values.get(spelt, self._values.get(overrides or spelt, setting.default))

    def for_satellite(self, setting: Setting, satellite: int) -> Any:
        """A setting's value for one satellite."""
        general = self._values.get(setting.key, setting.default)
        return self._values.get(satellite_key(setting.key, satellite), general)

    def for_satellites(self, setting: Setting, satellites: Collection[int]) -> tuple[Any, ...]:
        """The same for several."""
        if setting.per_satellite and self._has_overrides:
            return tuple(self.for_satellite(setting, satellite) for satellite in satellites)
        return (self._values.get(setting.key, setting.default),) * len(satellites)

    def idle(self, setting: Setting) -> str | None:
        """Why a setting has no effect under this profile; None if it may have one."""
        if setting.only_if is None or self[other := setting.only_if[0]] == setting.only_if[1]:
            return None
        return f"{setting.key} has no effect while {other.key} is {to_text(self[other])}."

    def given(self, *prefixes: str) -> tuple[tuple[str, Any], ...]:
        """What differs from the defaults, under these prefixes or all; fit for a cache key."""
        return tuple(item for item in self._items if item[0].startswith(prefixes or ""))

    def file_stamps(self) -> tuple[tuple[str, int], ...]:
        """Each key that names a file, with the time of its last change (0 if absent)."""
        named = [(key, Path(self._values[key])) for key in self._file_keys]
        return tuple((key, path.stat().st_mtime_ns if path.exists() else 0) for key, path in named)

    def changes(self, baseline: "Profile") -> list[Change]:
        """How this profile differs from another."""
        keys = sorted(self._values.keys() | baseline._values.keys())
        differing = (key for key in keys if self._values.get(key) != baseline._values.get(key))
        return [Change(key, baseline.in_force(key), self._own(key)) for key in differing]

    def declares(self, key: str) -> bool:
        """Whether a key is one of its settings, and not one of another configuration's filters."""
        try:
            return bool(resolve_in(self, key))
        except ProfileError:
            return False

    def _own(self, key: str) -> Any:
        return self[key] if self.declares(key) else None

    def in_force(self, key: str) -> Any:
        """A setting's value or, where it has none, that of the centre's files."""
        spelt, setting, _ = resolve(key)
        if (value := self._own(key)) is None and setting.from_files:
            return setting.from_files(self, spelt)
        return value

    def to_toml(self) -> str:
        """The profile as a file that lists only what differs from its base."""
        return self._toml

    @cached_property
    def _toml(self) -> str:
        changes = self.changes(Profile.load(self._base))
        return files.write(self._name, self._base, {c.key: c.after for c in changes})

    @cached_property
    def _items(self) -> tuple[tuple[str, Any], ...]:
        return tuple(sorted(self._values.items()))

    @cached_property
    def _file_keys(self) -> list[str]:
        return [key for key, _ in self._items if isinstance(resolve(key).setting.type, FilePath)]

    @cached_property
    def _has_overrides(self) -> bool:
        return any(".satellites." in key for key in self._values)

    @classmethod
    def _build(cls, name: str, base: str, values: dict[str, Any]) -> "Profile":
        profile = cls()
        profile._name, profile._base, profile._values = name, base, values
        return profile

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, Profile) and self._values == other._values
        return same and self.system == other.system  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(self._items)

    def __repr__(self) -> str:
        return f"<Profile {self._name} {self._values}>"


@cache
def _shipped_values(name: str) -> dict[str, Any]:
    stored = files.parse(files.read_text(files.SHIPPED / f"{name}.toml"), None)
    return Profile().set(stored.values)._values


def _rank(key: object) -> tuple[bool, bool]:
    """Files come first, since they may declare other keys, and the fields of steps last."""
    plain = str(key).strip().lower()
    return not plain.startswith("ufo.files."), _step_field(plain) is not None


def _step_field(key: str) -> tuple[str, str] | None:
    section, *rest = key.strip().split(".")
    return (rest[0], rest[1]) if section == _STEPS and len(rest) == 2 else None


def _with_field(steps: tuple[Fields, ...], name: str, field: str, value: Any) -> tuple[Fields, ...]:
    names, kind = [step["name"] for step in steps], resolve(_STEPS).setting.type
    if name not in names:
        raise ValueError(f"the profile has no step {name!r}{suggest(name, names)}")
    assert isinstance(kind, ListOf)
    place = names.index(name)
    fields = {k: v for k, v in {**steps[place], field: value}.items() if v is not None}
    return *steps[:place], kind.item.parse(fields), *steps[place + 1 :]
