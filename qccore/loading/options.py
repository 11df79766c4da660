"""The choices that affect reading."""

from dataclasses import dataclass, field
from pathlib import Path

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.profile import Profile


@dataclass(frozen=True)
class ReadOptions:
    """What `--cycle`, `--background` and the profile's reader settings say."""

    cycle: str | None = None
    background: Path | None = None
    profile: Profile = field(default_factory=Profile)

    def __post_init__(self) -> None:
        if self.cycle is not None:
            object.__setattr__(self, "cycle", str(self.cycle))
            cycle_time(str(self.cycle))
        if self.background is not None:
            object.__setattr__(self, "background", path := Path(self.background))
            if not path.exists():
                raise InputError("no such file or folder", file=str(path))
