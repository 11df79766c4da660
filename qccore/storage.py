"""Where the product keeps files, and how it writes them."""

import atexit
import fcntl
import os
import platform
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from qccore.errors import SatqcError

_SCRATCH = ".satqc-"
_OWNER = "in-use.lock"
_ELSEWHERE_SECONDS = 86400
"""How long another machine's scratch folder is spared, since its lock may not show here."""


def state_folder() -> Path:
    """The default folder for what must last: history and scenarios."""
    return Path(os.environ.get("SATQC_STATE") or platformdirs.user_data_dir("satqc"))


def cache_folder(name: str) -> Path:
    """A writable folder for files that are safe to delete; a temporary one if need be."""
    folder = Path(os.environ.get("SATQC_CACHE") or platformdirs.user_cache_dir("satqc")) / name
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        with suppress(OSError):  # With no room anywhere, whoever writes there finds out why.
            folder = _temporary_cache() / name
            folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def _temporary_cache() -> Path:
    stack = ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(scratch_folder())


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A private, hidden folder, in the system's temporary one by default, removed on leaving.

    It holds a lock that ends with its process, so that the next one made beside it can tell and
    remove those of processes that were killed.
    """
    parent = parent or Path(tempfile.gettempdir())
    prefix = f"{_SCRATCH}{platform.node()}-"
    _remove_abandoned(parent, prefix)
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
    try:
        with (folder / "new.lock").open("wb") as lock:
            with suppress(OSError):  # Where there are no locks, nobody else will remove it.
                fcntl.flock(lock, fcntl.LOCK_EX)
                Path(lock.name).rename(folder / _OWNER)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned(parent: Path, local_prefix: str) -> None:
    for folder in parent.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            status = folder.lstat()
            old = time.time() - status.st_mtime > _ELSEWHERE_SECONDS
            if status.st_uid == os.getuid() and (old or folder.name.startswith(local_prefix)):
                with (folder / _OWNER).open("r+b") as lock:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Give a hidden path to write to, which takes the place of `path` only once it is whole."""
    try:
        if not path.parent.is_dir():
            raise SatqcError(f"{path}: cannot be written: there is no folder {path.parent}")
        with scratch_folder(path.parent) as folder:
            partial = folder / "file.part"
            try:
                yield partial
            except (PermissionError, RuntimeError) as error:
                # So netCDF reports any failure to write. Writing more brings out the true cause.
                with partial.open("ab") as file:
                    file.write(bytes(2**20))
                raise OSError(*error.args) from error
            partial.replace(path)
    except OSError as error:
        raise SatqcError(f"{path}: cannot be written: {error.strerror or error}") from error
