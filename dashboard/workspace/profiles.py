"""The profiles that a tab may choose. A browser names them, and never a path."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from qccore.errors import ProfileError
from qccore.profile import Profile
from qccore.profile.files import kind_of, read_text, shipped_names
from qccore.profile.gsi_files import KEYS

_PACKAGE = Path(__file__).parents[1]
JEDI_EXAMPLE = next(
    path
    for path in (_PACKAGE / "example-jedi.yaml", _PACKAGE.parent / "sample_data/example-jedi.yaml")
    if path.is_file()
)
"""Inside the package when installed, and beside it in a checkout."""
Offered = dict[str | None, Profile | Path]
"""By name, with None for the server's own. A centre's file is read only once it is chosen."""


def offered(own: Profile, served: Sequence[Path], uploaded: Sequence[Path] = ()) -> Offered:
    """The server's own profile, the shipped ones, and one with each of a centre's files."""
    named = [Path(own[key]) for key in KEYS.values() if own[key]]
    named += [Path(path) for _, path in own.given("ufo.files.")]
    paths = [*dict.fromkeys(path.absolute() for path in (*named, *served))]
    alike = Counter(path.name for path in paths)
    files = {
        (f"{path.parent.name}/{path.name}" if alike[path.name] > 1 else path.name): path
        for path in paths
    }
    files |= {f"{path.name} (upload)": path for path in uploaded}
    others: Offered = {name: Profile.load(name) for name in shipped_names() if name != "ufo"}
    others |= {f"{_system(path)} with {name[-70:]}": path for name, path in files.items()}
    return {None: own} | {name: one for name, one in others.items() if name != own.name}


@lru_cache(maxsize=1024)
def _system(path: Path) -> str:
    with suppress(ProfileError):  # It is reported if the file is chosen.
        return "ufo" if kind_of(path, read_text(path)) == "ufo" else "gsi"
    return "gsi"
