"""Named profiles under the state folder. Each is an ordinary profile's file, with its version."""

import hashlib
import re
import threading
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from qccore.errors import ProfileError, SatqcError
from qccore.profile import Profile
from qccore.profile.files import shipped_names
from qccore.storage import atomic_write
from qccore.tuning.export import export

MAX_SCENARIOS = 200
_WRITING = threading.Lock()


class Scenario(NamedTuple):
    """A profile with a name."""

    profile: Profile
    path: Path | None = None
    """None for one that comes with the product."""
    saved: float = 0.0
    """Seconds since 1970."""

    @property
    def name(self) -> str:
        """The name that it was saved under."""
        return self.profile.name


class Scenarios:
    """The shipped profiles and the saved ones. Names that differ only in case are the same."""

    def __init__(self, state_folder: Path) -> None:
        self.folder = state_folder / "scenarios"

    def listed(self) -> tuple[list[Scenario], list[str]]:
        """The shipped scenarios, then the saved by name; and a sentence on each unusable file."""
        found: dict[str, Scenario] = {}
        saved, problems = [], []
        for path in sorted(self.folder.glob("[!.]*.toml")):
            try:
                status = path.stat()
                profile = _load(path, (status.st_mtime_ns, status.st_size, status.st_ino))
                saved.append(Scenario(profile, path, status.st_mtime))
            except OSError as error:
                problems.append(f"{path}: cannot be read: {error.strerror}")
            except ProfileError as error:
                problems.append(str(error))
        for scenario in sorted(saved, key=lambda s: (_folded(s.name), -s.saved)):
            if found.setdefault(_folded(scenario.name), scenario) is not scenario:
                problems.append(f"{scenario.path}: another scenario is called {scenario.name!r}")
        # One that was saved before a profile of its name was shipped keeps that name.
        shipped = (Scenario(Profile.load(name)) for name in shipped_names() if name not in found)
        return [*shipped, *found.values()], problems

    def get(self, name: str) -> Scenario:
        """The scenario of this name."""
        if (scenario := self._find(name)) is None:
            raise SatqcError(f"There is no scenario called {name!r}.")
        return scenario

    def save(
        self, name: str, profile: Profile, baseline: Profile, *, replace: bool = False
    ) -> Scenario:
        """Keep a profile, with its changes from the baseline as comments."""
        name = " ".join(unicodedata.normalize("NFC", name).split())
        if not name:
            raise SatqcError("A scenario needs a name.")
        profile = profile.named(name)
        with _WRITING:
            old = self._find(name)
            if old and not replace:
                raise SatqcError(f"There is already a scenario called {old.name!r}.")
            if not old and len(list(self.folder.glob("*.toml"))) >= MAX_SCENARIOS:
                raise SatqcError(f"There are {MAX_SCENARIOS} scenarios already: delete some.")
            path = _own_path(old) if old else self._new_path(name)
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise SatqcError(f"{self.folder}: cannot be made: {error.strerror}") from None
            with atomic_write(path) as partial:
                partial.write_text(export(profile, baseline), encoding="utf-8")
        return self.get(name)

    def delete(self, name: str) -> None:
        """Remove a saved scenario."""
        path = _own_path(self.get(name))
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise SatqcError(f"{path}: cannot be deleted: {error.strerror}") from None

    def _find(self, name: str) -> Scenario | None:
        return next((s for s in self.listed()[0] if _folded(s.name) == _folded(name)), None)

    def _new_path(self, name: str) -> Path:
        """Any name gives a plain file name of its own, on any file system."""
        words = re.sub("[^a-z0-9]+", "-", _folded(name)).strip("-")[:40] or "scenario"
        path = (
            self.folder / f"{words}-{hashlib.sha256(_folded(name).encode()).hexdigest()[:8]}.toml"
        )
        if path.exists():  # Damaged, edited by hand, or from a later version: not ours to replace.
            raise SatqcError(f"{path} is in the way: move it, or choose another name.")
        return path


def _own_path(scenario: Scenario) -> Path:
    if scenario.path is None:
        raise SatqcError(f"{scenario.name} comes with satqc, and cannot be changed.")
    return scenario.path


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


@lru_cache(maxsize=2 * MAX_SCENARIOS)
def _load(path: Path, stamp: tuple[int, ...]) -> Profile:
    return Profile.load(path)
