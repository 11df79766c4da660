"""The decorators for compiled code, and the folder that caches it.

Numba's cache watches only the file that defines a kernel, so it would go on giving the old verdict
after a change to a rule or constant from another file. Each kernel is therefore cached under a hash
of all the source that it may inline: its own package and qccore's top-level modules.

Kernels are serial and release the GIL: Numba's default threading layer aborts when two threads
enter parallel kernels at once, as two browser tabs would.
"""

import hashlib
import os
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import config

from qccore.storage import cache_folder

_ROOT = Path(__file__).parent
_DECORATING = threading.Lock()
_BASE = os.environ.get("NUMBA_CACHE_DIR") or str(cache_folder("kernels"))
_PREFIX = "satqc-"
_KEEP_SECONDS = 30 * 86400
"""How long the kernels of another version are kept after their last use."""
# Datashader asks for a cache as it is imported, and fails on a read-only install without this.
os.environ["NUMBA_CACHE_DIR"] = config.CACHE_DIR = _BASE  # type: ignore[attr-defined]


@cache
def source_hash(package: Path) -> str:
    """A hash of the source that a kernel in the folder `package` may inline."""
    own = [] if package == _ROOT else sorted(package.rglob("*.py"))
    digest = hashlib.sha256()
    for path in [*sorted(_ROOT.glob("*.py")), *own]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def claim_folder(base: Path, digest: str) -> Path:
    """The folder for one version's kernels, marked as in use. A new one clears out the disused."""
    folder = base / f"{_PREFIX}{digest}"
    with suppress(OSError):  # Another process may be clearing out too, or the cache be read-only.
        if not folder.exists():
            for other in base.glob(f"{_PREFIX}{'[0-9a-f]' * len(digest)}"):
                if time.time() - other.stat().st_mtime > _KEEP_SECONDS:
                    shutil.rmtree(other)
        os.utime(folder)
    return folder


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a loop over arrays: `@kernel`, or `@kernel(fastmath=...)` with Numba's options."""
    if function is None:
        return partial(kernel, **options)
    package = Path(function.__code__.co_filename).parent
    while _ROOT in package.parent.parents:
        package = package.parent
    with _DECORATING:
        folder = claim_folder(Path(_BASE), source_hash(package))
        config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
        try:
            return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
        finally:
            config.CACHE_DIR = _BASE  # type: ignore[attr-defined]


def rule(function: Callable[..., Any]) -> Any:
    """Compile a function of scalars that kernels inline. Python can call it too."""
    return kernel(function, forceinline=True)


def read_only(array: Any, dtype: Any = np.float32) -> np.ndarray:
    """A contiguous, read-only array: Numba would compile again for any other kind of input."""
    with np.errstate(over="ignore"):
        view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view
