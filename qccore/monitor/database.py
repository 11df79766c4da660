"""The history's SQLite file: its schema, its transactions, and what its failures mean.

SQLite's default rollback journal is kept, since a write-ahead log does not work on the network
disks where state folders often are. Each operation has its own connection, so any thread may call.
"""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from qccore.errors import SatqcError

APPLICATION_ID = int.from_bytes(b"stqc")
BUSY_SECONDS = 60

_VERSION_1 = """
CREATE TABLE changes (count INTEGER NOT NULL);
INSERT INTO changes VALUES (0);
CREATE TABLE profiles (
    id INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, name TEXT NOT NULL, toml TEXT NOT NULL);
CREATE TABLE datasets (
    cycle TEXT, series TEXT, revision TEXT NOT NULL, files TEXT NOT NULL,
    PRIMARY KEY (cycle, series));
CREATE TABLE subjects (
    kind TEXT NOT NULL, instrument TEXT NOT NULL, satellite INTEGER, series TEXT,
    stream TEXT NOT NULL, changes INTEGER NOT NULL DEFAULT 0, retired_from TEXT,
    PRIMARY KEY (series, satellite));
CREATE TABLE tallies (
    series TEXT, satellite INTEGER, cycle TEXT, profile INTEGER NOT NULL REFERENCES profiles,
    decided_by TEXT NOT NULL, received INTEGER NOT NULL, kept INTEGER NOT NULL,
    totals TEXT NOT NULL, places BLOB NOT NULL, parts BLOB NOT NULL,
    PRIMARY KEY (series, satellite, cycle));
CREATE INDEX tallies_by_hour ON tallies (series, satellite, substr(cycle, 9), cycle);
CREATE TABLE arrivals (
    series TEXT, satellite INTEGER, cycle TEXT, minutes REAL, received INTEGER NOT NULL,
    PRIMARY KEY (series, satellite, cycle, minutes)) WITHOUT ROWID;
CREATE TABLE restarts (
    series TEXT, satellite INTEGER, cycle TEXT, PRIMARY KEY (series, satellite, cycle));
CREATE TABLE acknowledgements (
    series TEXT NOT NULL, satellite INTEGER NOT NULL, cycle TEXT NOT NULL, topic TEXT NOT NULL,
    level TEXT NOT NULL, parts TEXT NOT NULL, note TEXT NOT NULL, time TEXT NOT NULL);
CREATE INDEX acknowledgements_by_cycle ON acknowledgements (series, satellite, cycle);
CREATE TABLE assessments (
    series TEXT, satellite INTEGER, cycle TEXT, limits TEXT NOT NULL, outcome TEXT NOT NULL,
    held BLOB NOT NULL, PRIMARY KEY (series, satellite, cycle))
"""
# Version 1 knew files by their names alone, so its tallies have no origins.
_VERSION_2 = """
CREATE TABLE origins (
    cycle TEXT, series TEXT, satellite INTEGER, path TEXT, digest TEXT NOT NULL,
    PRIMARY KEY (cycle, series, satellite, path)) WITHOUT ROWID;
CREATE INDEX origins_by_path ON origins (path, digest);
CREATE TABLE timely_cycles (cycle TEXT PRIMARY KEY)
"""
_MIGRATIONS = (_VERSION_1, _VERSION_2)
SCHEMA_VERSION = len(_MIGRATIONS)

_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full; free some space",
    sqlite3.SQLITE_IOERR: "the disk is full, over its quota or failing",
    sqlite3.SQLITE_READONLY: "it is read-only; give a writable folder with --state",
    sqlite3.SQLITE_CANTOPEN: "it cannot be opened; check the folder's permissions and free space",
    sqlite3.SQLITE_BUSY: f"another program has kept it locked for {BUSY_SECONDS} s",
    sqlite3.SQLITE_NOTADB: "it is not a satqc history; move it away, or give another --state",
    sqlite3.SQLITE_CORRUPT: "it is damaged; restore a copy, or move it away to start anew",
}


class HistoryError(SatqcError):
    """The history cannot be read or written. What it held is unchanged."""


class Database:
    """One history file, which is made when it is first written."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def rows(self, query: str, *values: object, since: int = 1) -> list[Any]:
        """A query's rows; none where there is no history yet of the schema version `since`."""
        with self.explained("read"):
            if not self.path.exists():
                return []
            with closing(self._connect()) as connection:
                connection.execute("BEGIN")
                ready = self._version(connection) >= since
                return connection.execute(query, values).fetchall() if ready else []

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A transaction: all of it is stored or, whatever stops it, none. It migrates first."""
        with self.explained("written"):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(self._connect()) as connection:
                connection.execute("BEGIN IMMEDIATE")
                if (version := self._version(connection)) < SCHEMA_VERSION:
                    for statement in ";".join(_MIGRATIONS[version:]).split(";"):
                        connection.execute(statement)
                    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                    connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
                yield connection
                connection.execute("COMMIT")

    @contextmanager
    def explained(self, done: str) -> Iterator[None]:
        """Turn a failure of the disk or the file into a HistoryError that names its cause."""
        try:
            yield
        except (sqlite3.Error, OSError, zlib.error) as error:
            if isinstance(error, FileExistsError | NotADirectoryError):
                cause = f"{self.path.parent} is not a folder"
            elif isinstance(error, OSError):
                cause = error.strerror or str(error)
            else:
                code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)
                cause = _CAUSES.get(code & 0xFF, str(error))
            message = f"{self.path}: the history cannot be {done}: {cause}. Nothing was changed."
            raise HistoryError(message) from error

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, timeout=BUSY_SECONDS, isolation_level=None)

    def _version(self, connection: sqlite3.Connection) -> int:
        (owner,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if owner != APPLICATION_ID:
            if owner or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise HistoryError(f"{self.path}: {_CAUSES[sqlite3.SQLITE_NOTADB]}")
            return 0
        if version > SCHEMA_VERSION:
            raise HistoryError(
                f"{self.path}: this history was written by a newer satqc (schema {version}; this "
                f"one reads {SCHEMA_VERSION}). Upgrade satqc, or give another --state. "
                "Nothing was changed."
            )
        return version


def count_change(connection: sqlite3.Connection) -> None:
    """Mark the history as changed, for every process that follows it."""
    connection.execute("UPDATE changes SET count = count + 1")


def reassess_from(connection: sqlite3.Connection, series: str, satellite: int, cycle: str) -> None:
    """Drop what was concluded about a subject from a cycle on, to be worked out again."""
    subject = "series = ? AND satellite = ?"
    connection.execute(
        f"DELETE FROM assessments WHERE {subject} AND cycle >= ?", (series, satellite, cycle)
    )
    connection.execute(
        f"UPDATE subjects SET changes = changes + 1 WHERE {subject}", (series, satellite)
    )
    count_change(connection)
