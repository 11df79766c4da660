"""Files that a browser has uploaded. Only it sees them, and they never enter the history."""

import re
import secrets
import shutil
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from qccore.errors import SatqcError
from qccore.loading.index import FileIndex, FileReport
from qccore.loading.options import ReadOptions
from qccore.observations import DatasetKey, Entry
from qccore.progress import Progress
from qccore.storage import atomic_write, scratch_folder

COOKIE = "satqc_browser"
MAX_FILE_BYTES = 500 * 10**6
MAX_TOTAL_BYTES = 5 * 10**9
"""For all browsers together."""


def as_upload(key: DatasetKey) -> DatasetKey:
    """The key in a stream of its own, so that an upload is never taken for the served data."""
    return replace(key, stream=f"{key.stream} upload")


class Uploads:
    """The uploads of one browser and, where there is a login, of one user in it."""

    def __init__(self, token: str, user: str | None, folder: Path, options: ReadOptions) -> None:
        self.token, self.user, self._folder = token, user, folder
        self._index = FileIndex([self._folder], options)
        self.entries: list[Entry] = []
        self.reports: list[FileReport] = []
        self.centre_files: list[Path] = []

    def add(self, files: dict[str, bytes], progress: Progress) -> None:
        """Store files under their own names, and read them."""
        self._folder.mkdir(exist_ok=True)
        try:
            for name, content in files.items():
                self._store(name, content)
        finally:
            self._index.scan(progress)
            self.reports, self.centre_files = self._index.reports, self._index.centre_files
            self.entries = [
                replace(entry, key=as_upload(entry.key)) for entry in self._index.entries
            ]

    def clear(self) -> None:
        """Remove them all."""
        self.entries, self.reports, self.centre_files = [], [], []
        shutil.rmtree(self._folder, ignore_errors=True)

    def without_folder(self, text: object) -> str:
        """Text with the server's own folder left out of any path in it."""
        return str(text).replace(f"{self._folder}/", "")

    def _store(self, name: str, content: bytes) -> None:
        plain = re.sub(r"[\x00-\x1f]", "", re.split(r"[/\\]", name)[-1]).lstrip(".")
        plain = plain.encode(errors="replace")[-200:].decode(errors="ignore") or "upload"
        if len(content) > MAX_FILE_BYTES:
            raise SatqcError(
                f"{plain}: is over the limit of {MAX_FILE_BYTES // 10**6} MB for an upload"
            )
        used = sum(path.stat().st_size for path in self._folder.parent.glob("*/*"))
        if used + len(content) > MAX_TOTAL_BYTES:
            raise SatqcError(f"{plain}: the server has no more room for uploads; remove some")
        with atomic_write(self._folder / plain) as partial:
            partial.write_bytes(content)


class UploadStore:
    """All browsers' uploads, in a temporary folder that lasts as long as the server."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._stack = ExitStack()
        self._root = self._stack.enter_context(scratch_folder())
        self._browsers: dict[tuple[str, str | None], Uploads] = {}

    def of(self, token: str | None, user: str | None = None) -> Uploads:
        """The uploads of the browser with this cookie; one with none is given a new token."""
        if token is None or not re.fullmatch("[0-9a-f]{32}", token):
            token = secrets.token_hex(16)
        folder = self._root / (token if user is None else secrets.token_hex(16))
        return self._browsers.setdefault((token, user), Uploads(token, user, folder, self._options))

    def close(self) -> None:
        """Remove every upload."""
        self._stack.close()
