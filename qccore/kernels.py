"""The decorators for compiled code, and the folder that caches it.

Numba's cache watches only the file that defines a kernel, so it would go on giving the old verdict
after a change to a rule or constant from another file. Each kernel is therefore cached under a hash
of all the source that it may inline: its own file and every file of ours that this imports, however
indirectly.

Kernels are serial and release the GIL: Numba's default threading layer aborts when two threads
enter parallel kernels at once, as two browser tabs would.
"""

import hashlib
import os
import re
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import config
from numba.core.caching import Cache
from numba.core.dispatcher import Dispatcher

from qccore.storage import cache_folder

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"\n(?:from|import) ((?:qccore|dashboard)[\w.]*)(?: import (\([^)]*|.*))?")
_DECORATING = threading.Lock()
_BASE = str(Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder("kernels")).absolute())
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_PREFIX = "satqc-"
_KEEP_SECONDS = 30 * 86400
"""How long the kernels of another version are kept after their last use."""
# Datashader asks for a cache as it is imported, and fails on a read-only install without this.
os.environ["NUMBA_CACHE_DIR"] = config.CACHE_DIR = _BASE  # type: ignore[attr-defined]


def _forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
    """One of Numba's uses of its cache, which on a damaged file or a full disk does nothing."""

    @wraps(method)
    def forgiving(self: Any, *arguments: Any) -> Any:
        try:
            return method(self, *arguments)
        except Exception:  # noqa: BLE001 - a damaged pickle can raise anything
            if isinstance(self, Cache):
                # An index that was saved without its code could lead to that of other arguments.
                for path in Path(self.cache_path).glob("*.nb[ic]"):
                    with suppress(OSError):
                        path.unlink()
            return None

    return forgiving


# Numba has no option for this. It is done to its classes so as to cover datashader's kernels too.
Cache.load_overload = _forgiving(Cache.load_overload)  # type: ignore[method-assign]
Cache.save_overload = _forgiving(Cache.save_overload)  # type: ignore[method-assign]
Dispatcher.enable_caching = _forgiving(Dispatcher.enable_caching)  # type: ignore[method-assign]


@cache
def _source(path: Path) -> tuple[bytes, set[Path]]:
    """A file's text, and the files of ours that it imports at its top level."""
    text, modules = path.read_bytes(), []
    for module, names in _IMPORT.findall(b"\n" + text):
        stem = _ROOT.joinpath(*module.decode().split("."))
        inside = re.findall(r"\w+", names.decode()) if stem.is_dir() else []
        modules += [stem, *(stem / name for name in inside)]
    files = (m / "__init__.py" if m.is_dir() else m.with_suffix(".py") for m in modules)
    return text, set(filter(Path.is_file, files))


@cache
def source_hash(path: Path) -> str:
    """A hash of the source that a kernel in this file may inline."""
    files = {path}
    while more := {other for file in files for other in _source(file)[1]} - files:
        files |= more
    return hashlib.sha256(b"".join(_source(file)[0] for file in sorted(files))).hexdigest()[:16]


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


def is_first_time() -> bool:
    """Whether the cache can be written, and nobody has asked this of it for today's engine."""
    try:
        claim_folder(Path(_BASE), source_hash(_ROOT / "qccore/chains.py")).mkdir(parents=True)
    except OSError:
        return False
    return True


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a loop over arrays: `@kernel`, or `@kernel(fastmath=...)` with Numba's options."""
    if function is None:
        return partial(kernel, **options)
    folder = claim_folder(Path(_BASE), source_hash(Path(function.__code__.co_filename)))
    with _DECORATING:
        # Here or nowhere: Numba's other places, such as __pycache__, know nothing of the hash.
        own = {"CACHE_DIR": str(folder), "CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
        before = {name: getattr(config, name, "") for name in own}
        vars(config).update(own)
        try:
            return numba.njit(**_OPTIONS, **options)(function)
        finally:
            vars(config).update(before)


def rule(function: Callable[..., Any]) -> Any:
    """Compile a function of scalars that kernels inline. Python can call it too."""
    return kernel(function, forceinline=True)


def read_only(array: Any, dtype: Any = np.float32) -> np.ndarray:
    """A contiguous, read-only array: Numba would compile again for any other kind of input."""
    with np.errstate(over="ignore"):
        view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view
