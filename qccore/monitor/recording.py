"""Writing cycles into the history, and taking out what their files have taken back."""

import hashlib
import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from qccore.monitor.database import Database, count_change, reassess_from
from qccore.monitor.history import History
from qccore.monitor.inputs import Inputs, Origin, Origins, by_satellite
from qccore.monitor.packing import pack
from qccore.monitor.tally import Tally
from qccore.observations import DatasetKey, Entry
from qccore.profile import Profile

_OF_DATASET = "WHERE cycle = ? AND series = ?"
_OF_TALLY = f"{_OF_DATASET} AND satellite = ?"


def qc_digest(profile: Profile) -> str:
    """What tells apart profiles that can give different verdicts. The alerts' limits cannot."""
    given = [item for item in profile.given() if not item[0].startswith("monitor.")]
    if profile.system == "cmc":
        return digest(given)
    # A centre's files are its settings, and are edited under the same names.
    named = (Path(profile[key]) for key, _ in profile.file_stamps())
    contents = [path.read_bytes().hex() for path in named if path.is_file()]
    return digest([profile.system, given, contents])


def digest(values: object) -> str:
    """A short fingerprint of settings' values."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def record(
    database: Database,
    key: DatasetKey,
    tallies: Sequence[Tally],
    profile: Profile,
    *,
    revision: str = "",
    origins: Origins | None = None,
    arrived: float | None = None,
    timely: bool = False,
) -> None:
    """Store a dataset's tallies in one transaction, in the place of any that it had.

    A satellite that had observations in a file which is not at hand, as when an archive is purged,
    keeps the fuller of its two tallies. `origins` is None for data that come from no file.
    `arrived` is the time in minutes after the cycle, and `timely` whether that is recent.
    """
    dataset, fresh = (key.cycle, key.series), {tally.satellite: tally for tally in tallies}
    present = set[Origin]().union(*(origins or {}).values())
    with database.writing() as connection:
        counts, before = _counts(connection, dataset), _origins(connection, dataset)
        # What version 1 recorded has no origins, and may have come from any file.
        lost = {s for s in counts if s not in before or _standing(before[s]) - present}
        for satellite in counts.keys() | fresh.keys():
            tally, own = fresh.get(satellite), (origins or {}).get(satellite, set())
            if origins is not None and satellite in lost:
                if tally is None or tally.total("received") < counts[satellite]:
                    continue
            elif lost and own and own == before.get(satellite):
                continue  # Thinned without its neighbours, it would seem to have kept more.
            if tally is None:
                _remove(connection, *dataset, satellite)
                continue
            _store(connection, key, tally, profile, arrived)
            if own != before.get(satellite, set()):
                connection.execute(f"DELETE FROM origins {_OF_TALLY}", (*dataset, satellite))
                rows = [(*dataset, satellite, *origin) for origin in own]
                connection.executemany("INSERT INTO origins VALUES (?, ?, ?, ?, ?)", rows)
        row = (*dataset, revision, json.dumps(sorted(origin.path for origin in present)))
        known = connection.execute(f"SELECT * FROM datasets {_OF_DATASET}", dataset).fetchone()
        if known != row:
            connection.execute("REPLACE INTO datasets VALUES (?, ?, ?, ?)", row)
        if timely:
            connection.execute("INSERT OR IGNORE INTO timely_cycles VALUES (?)", (key.cycle,))
        if not known:
            count_change(connection)


def follow_changes(history: History, inputs: Inputs) -> None:
    """Take out what files at hand once said and no longer do, as when one is emptied or mended.

    A name that is used again for each new cycle takes back nothing of the earlier ones.
    """
    query = (
        "SELECT DISTINCT path, digest, cycle, series FROM origins"
        " WHERE path IN (SELECT value FROM json_each(?)) AND digest != ''"
    )
    rows = history.rows(query, json.dumps(list(inputs.files)), since=2)
    versions = Counter(path for path, _ in {row[:2] for row in rows})
    withdrawn = []
    for path, said, cycle, series in rows:
        if said != inputs.files[path].digest:
            cycles = inputs.cycles(path) or {""}
            if cycle == max(cycles) if versions[path] > 1 else cycle >= min(cycles):
                withdrawn.append((cycle, series, path))
    if not withdrawn:
        return
    offered = {(entry.key.cycle, entry.key.series) for entry in inputs.entries}
    with history.writing() as connection:
        connection.executemany(
            f"UPDATE origins SET digest = '' {_OF_DATASET} AND path = ?", withdrawn
        )
        for cycle, series, path in withdrawn:
            dataset = cycle, series
            connection.execute(f"UPDATE datasets SET revision = '' {_OF_DATASET}", dataset)
            if dataset in offered:
                continue  # It is now pending.
            for satellite, own in _origins(connection, dataset).items():
                if not _standing(own):
                    _remove(connection, *dataset, satellite)
            # An emptied file leaves its cycle, with nothing in it. A redated one does not.
            if inputs.cycles(path) and not _counts(connection, dataset):
                connection.execute(f"DELETE FROM datasets {_OF_DATASET}", dataset)
        count_change(connection)


def pass_over_purged(history: History, inputs: Inputs, pending: Iterable[Entry]) -> None:
    """Count as recorded the datasets in which nothing has changed but that files have gone."""
    unchanged = []
    for entry in pending:
        before = set[Origin]().union(*history.origins(entry.key).values())
        if before == _standing(before) > inputs.shares(entry).keys():
            unchanged.append((entry.revision, entry.key.cycle, entry.key.series))
    if unchanged:
        with history.writing() as connection:
            connection.executemany(f"UPDATE datasets SET revision = ? {_OF_DATASET}", unchanged)


def forget(history: History, cycle: str) -> None:
    """Take a cycle out of the history. What users decided about its alerts stays."""
    with history.writing() as connection:
        for series, satellite in connection.execute(
            "SELECT series, satellite FROM subjects CROSS JOIN tallies USING (series, satellite)"
            " WHERE cycle = ?",
            (cycle,),
        ).fetchall():
            _remove(connection, cycle, series, satellite)
        for table in ("datasets", "arrivals", "timely_cycles"):
            connection.execute(f"DELETE FROM {table} WHERE cycle = ?", (cycle,))
        count_change(connection)


def _standing(origins: set[Origin]) -> set[Origin]:
    return {origin for origin in origins if origin.digest}


def _counts(connection: sqlite3.Connection, dataset: tuple[str, str]) -> dict[int, int]:
    query = "SELECT satellite, received FROM subjects CROSS JOIN tallies USING (series, satellite)"
    return dict(connection.execute(f"{query} {_OF_DATASET}", dataset))


def _origins(connection: sqlite3.Connection, dataset: tuple[str, str]) -> Origins:
    query = f"SELECT satellite, path, digest FROM origins {_OF_DATASET}"
    return by_satellite(connection.execute(query, dataset))


def _remove(connection: sqlite3.Connection, cycle: str, series: str, satellite: int) -> None:
    for table in ("tallies", "origins"):
        connection.execute(f"DELETE FROM {table} {_OF_TALLY}", (cycle, series, satellite))
    reassess_from(connection, series, satellite, cycle)


def _store(
    connection: sqlite3.Connection,
    key: DatasetKey,
    tally: Tally,
    profile: Profile,
    arrived: float | None,
) -> None:
    place, received = (key.series, tally.satellite, key.cycle), int(tally.total("received"))
    row = (
        *place,
        _profile_id(connection, profile),
        tally.decided_by,
        received,
        int(tally.total("kept")),
        json.dumps({name: float(f"{tally.total(name):.10g}") for name in tally.sums}),
        pack(tally.places),
        pack({"parts": tally.parts, **tally.sums}),
    )
    query = "SELECT * FROM tallies WHERE series = ? AND satellite = ? AND cycle = ?"
    before = connection.execute(query, place).fetchone()
    if before == row:
        return
    connection.execute(
        "INSERT OR IGNORE INTO subjects (kind, instrument, satellite, series, stream)"
        " VALUES (?, ?, ?, ?, ?)",
        (key.kind, key.instrument, tally.satellite, key.series, key.stream),
    )
    connection.execute("REPLACE INTO tallies VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
    if arrived is not None:
        connection.execute(
            "REPLACE INTO arrivals VALUES (?, ?, ?, ?, ?)", (*place, arrived, received)
        )
    reassess_from(connection, *place)


def _profile_id(connection: sqlite3.Connection, profile: Profile) -> int:
    mark = qc_digest(profile)
    connection.execute(
        "INSERT OR IGNORE INTO profiles (digest, name, toml) VALUES (?, ?, ?)",
        (mark, profile.name, profile.to_toml()),
    )
    return connection.execute("SELECT id FROM profiles WHERE digest = ?", (mark,)).fetchone()[0]
