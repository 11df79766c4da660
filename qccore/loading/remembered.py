"""Files' tables of contents, kept apart from the cache, which an archive soon outgrows.

They are JSON, since several users may share the folder. The file is safe to delete.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qccore.errors import Problem, SatqcError
from qccore.loading.catalogue import DecodedFile
from qccore.loading.decoding import Contents, Piece
from qccore.observations import DatasetKey
from qccore.readers.unpacking import is_file
from qccore.storage import atomic_write


class RememberedContents:
    """What each file held when it was last decoded, by its whole path."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._known.update(json.loads(path.read_bytes()))

    def paths(self) -> list[Path]:
        """The files that are known, the earliest first."""
        return list(map(Path, self._known))

    def recall(self, path: Path, name: str | None = None) -> Contents | None:
        """A file's contents; given a name in the cache, only if it still has that one."""
        with suppress(LookupError, TypeError, ValueError):
            known, fields = self._known[str(path.absolute())]
            if name in (known, None):
                rebuilt = {
                    "pieces": [
                        Piece(n, DatasetKey(**key), size) for n, key, size in fields["pieces"]
                    ],
                    "problems": [Problem(**problem) for problem in fields["problems"]],
                    "twins": tuple((twin, tuple(stamp)) for twin, stamp in fields["twins"]),
                }
                return Contents(**fields | rebuilt)
        return None

    def keep(self, files: Mapping[Path, DecodedFile]) -> None:
        """Add the files that gave data, and drop those that are gone. A full disk is no fault."""
        fresh = {
            str(path.absolute()): (file.name, asdict(file.contents))
            for path, file in files.items()
            if file.contents.lasting and (file.contents.pieces or file.contents.model)
        }
        if fresh:
            self._known = {p: kept for p, kept in self._known.items() if is_file(Path(p))} | fresh
            with suppress(SatqcError, OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_write(self._path) as partial:
                    partial.write_text(json.dumps(self._known), "ascii")
