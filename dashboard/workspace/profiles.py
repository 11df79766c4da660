"""The profiles that a tab may choose. A browser names them, and never a path."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from qccore.profile import Profile
from qccore.profile.files import shipped_names
from qccore.profile.gsi_files import KEYS

Offered = dict[str | None, Profile | Path]
"""By name, with None for the server's own. A centre's file is read only once it is chosen."""


def offered(own: Profile, served: Sequence[Path], uploaded: Sequence[Path] = ()) -> Offered:
    """The server's own profile, the shipped ones, and `gsi` with each of a centre's files."""
    named = [Path(own[key]) for key in KEYS.values() if own[key]]
    paths = [*dict.fromkeys(path.absolute() for path in (*named, *served))]
    alike = Counter(path.name for path in paths)
    files = {
        (f"{path.parent.name}/{path.name}" if alike[path.name] > 1 else path.name): path
        for path in paths
    }
    files |= {f"{path.name} (upload)": path for path in uploaded}
    others: Offered = {name: Profile.load(name) for name in shipped_names()}
    others |= {f"gsi with {name[-70:]}": path for name, path in files.items()}
    return {None: own} | {name: one for name, one in others.items() if name != own.name}
