"""Quality control of satellite observations.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qccore.errors import InputError, InputWarning, ProfileError, SatqcError
from qccore.version import __version__

if TYPE_CHECKING:
    from qccore.chains import run
    from qccore.loading.read import read
    from qccore.notebook import compare, history, statistics, sweep
    from qccore.profile import Profile
    from qccore.summary import summarize

__all__ = [
    "InputError",
    "InputWarning",
    "Profile",
    "ProfileError",
    "SatqcError",
    "__version__",
    "compare",
    "history",
    "read",
    "run",
    "statistics",
    "summarize",
    "sweep",
]

# Imported on first use, so that `satqc --help` and `satqc flags` start without xarray or numba.
_HOMES = {
    "Profile": "qccore.profile",
    "read": "qccore.loading.read",
    "run": "qccore.chains",
    "summarize": "qccore.summary",
    **dict.fromkeys(("compare", "history", "statistics", "sweep"), "qccore.notebook"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qccore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
