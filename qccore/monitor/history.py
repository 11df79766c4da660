"""Reading the history. Every query is bounded by a range of cycles, or is one look in an index."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qccore.chains import all_chains
from qccore.cycles import shift_cycle
from qccore.instruments import family
from qccore.monitor.database import Database
from qccore.monitor.inputs import Origins, by_satellite
from qccore.monitor.packing import unpack
from qccore.monitor.subject import Subject
from qccore.monitor.tally import Tally
from qccore.observations import DatasetKey
from qccore.profile import Profile
from qccore.winds.satellites import member, polar

FORGET_HOURS = 60 * 24
"""After a break this long the history starts anew: what came before is another case altogether."""
END = "9"
"""Later than any cycle."""
OF_SUBJECT = "series = ? AND satellite = ?"


class Counts(NamedTuple):
    """A subject in one cycle, in brief."""

    received: int
    kept: int
    decided_by: str
    profile: int
    """Equal for cycles that were checked with the same settings."""


class History(Database):
    """The statistics of past cycles: the real ones in a state folder, or the simulated.

    `name` tells apart the histories of different rules. That of CMC's has none.
    """

    def __init__(self, folder: Path, simulated: bool = False, name: str = "") -> None:
        stem = "-".join(filter(None, ["history", name, "simulated" * simulated]))
        super().__init__(folder / f"{stem}.sqlite")
        self.simulated = simulated

    def changes(self, subject: Subject | None = None) -> int:
        """A number that grows with each change, to one subject or to any."""
        if subject is None:
            return self._value("SELECT count FROM changes") or 0
        return self._value(f"SELECT changes FROM subjects WHERE {OF_SUBJECT}", *subject.key) or 0

    def revisions(self, first: str, last: str) -> dict[tuple[str, str], str]:
        """The revision that was recorded for each cycle and series in a range."""
        query = "SELECT cycle, series, revision FROM datasets WHERE cycle BETWEEN ? AND ?"
        return {(cycle, series): mark for cycle, series, mark in self.rows(query, first, last)}

    def newest(self, until: str = END) -> str | None:
        """The newest cycle of all, or the newest up to a cycle."""
        return self._value("SELECT max(cycle) FROM datasets WHERE cycle <= ?", until)

    def cycles(self, first: str = "", last: str = END, most: int = -1) -> list[str]:
        """The cycles in a range that have any data, oldest first: all, or the first few."""
        query = "SELECT DISTINCT cycle FROM datasets WHERE cycle BETWEEN ? AND ? ORDER BY 1 LIMIT ?"
        return [cycle for (cycle,) in self.rows(query, first, last, most)]

    def beginning(self, cycle: str) -> str:
        """The first cycle of the unbroken history that leads up to a recorded cycle."""
        query = "SELECT min(cycle) FROM datasets WHERE cycle >= ?"
        while (
            earlier := self._value(query, shift_cycle(cycle, -FORGET_HOURS))
        ) and earlier < cycle:
            cycle = earlier
        return cycle

    def was_timely(self, cycle: str) -> bool:
        """Whether a cycle was recorded while it was recent, as a live feed's are."""
        query = "SELECT 1 FROM timely_cycles WHERE cycle = ?"
        # Of cycles that version 1 recorded, only the arrivals tell.
        earlier = (
            "SELECT 1 FROM subjects CROSS JOIN arrivals USING (series, satellite) WHERE cycle = ?"
        )
        return bool(self.rows(query, cycle, since=2) or self.rows(earlier, cycle))

    def subjects(self, profile: Profile) -> dict[Subject, str | None]:
        """Every subject as a profile names it, with the cycle from which it is retired, if any."""
        query = "SELECT kind, instrument, satellite, series, stream, retired_from FROM subjects"
        found = {}
        for kind, instrument, number, series, stream, retired in sorted(self.rows(query)):
            named, titles = member(profile, number), _titles(profile, kind, instrument)
            identity = kind, instrument, number, series, stream
            found[Subject(*identity, named.name, polar(named), titles)] = retired
        return found

    def origins(self, key: DatasetKey) -> Origins:
        """The files that a dataset's tallies came from."""
        query = "SELECT satellite, path, digest FROM origins WHERE cycle = ? AND series = ?"
        return by_satellite(self.rows(query, key.cycle, key.series, since=2))

    def first_seen(self, subject: Subject, since: str = "") -> str | None:
        """A subject's first cycle from one on."""
        query = f"SELECT min(cycle) FROM tallies WHERE {OF_SUBJECT} AND cycle >= ?"
        return self._value(query, *subject.key, since)

    def last_seen(self, subject: Subject, before: str) -> str | None:
        """A subject's last cycle before one."""
        query = f"SELECT max(cycle) FROM tallies WHERE {OF_SUBJECT} AND cycle < ?"
        return self._value(query, *subject.key, before)

    def same_hour(self, subject: Subject, cycle: str, days: int) -> dict[str, Counts]:
        """A subject's last `days` days at a cycle's hour, since any accepted change, oldest first.

        They end when it was last seen at that hour, so an absence does not wear them away.
        """
        query = (
            "SELECT cycle, received, kept, decided_by, profile FROM tallies"
            f" WHERE {OF_SUBJECT} AND substr(cycle, 9) = ? AND cycle < ?"
            " ORDER BY cycle DESC LIMIT ?"
        )
        rows = self.rows(query, *subject.key, cycle[8:], cycle, days)
        start = shift_cycle(rows[0][0], -24 * days) if rows else ""
        restart = max(self.restarts(subject, cycle), default="")
        return {c: Counts(*rest) for c, *rest in reversed(rows) if c > start and c >= restart}

    def counts(self, subject: Subject, first: str, last: str) -> dict[str, Counts]:
        """A subject's counts in a range of cycles, oldest first."""
        rows = self._range("tallies", "received, kept, decided_by, profile", subject, first, last)
        return {row[0]: Counts(*row[1:]) for row in rows}

    def totals(self, subject: Subject, first: str, last: str) -> dict[str, dict[str, float]]:
        """A subject's `Tally.sums` over all its parts, in a range of cycles."""
        rows = self._range("tallies", "totals", subject, first, last)
        return {cycle: json.loads(text) for cycle, text in rows}

    def tally(self, subject: Subject, cycle: str) -> Tally | None:
        """All that is kept of a subject in one cycle."""
        rows = self._range("tallies", "decided_by, places, parts", subject, cycle, cycle)
        for _, decided_by, places, blob in rows:
            with self.explained("read"):
                sums = unpack(blob)
                parts = sums.pop("parts").astype(np.int64)
                return Tally(subject.satellite, parts, sums, unpack(places), decided_by)
        return None

    def arrivals(
        self, subject: Subject, first: str, last: str
    ) -> dict[str, list[tuple[float, int]]]:
        """For each cycle that was followed live, the count reached at each lag in minutes."""
        rows = self._range("arrivals", "minutes, received", subject, first, last)
        found: dict[str, list[tuple[float, int]]] = {}
        for cycle, minutes, received in sorted(rows):
            found.setdefault(cycle, []).append((minutes, received))
        return found

    def restarts(self, subject: Subject, until: str = END) -> list[str]:
        """The cycles, up to one, from which a user had a subject's baseline start anew."""
        query = f"SELECT cycle FROM restarts WHERE {OF_SUBJECT} AND cycle <= ? ORDER BY cycle"
        return [cycle for (cycle,) in self.rows(query, *subject.key, until)]

    def profile_names(self) -> dict[int, str]:
        """The name behind each `Counts.profile`."""
        return dict(self.rows("SELECT id, name FROM profiles"))

    def profile_id(self, digest: str) -> int | None:
        """The `Counts.profile` of some settings, if they have been used."""
        return self._value("SELECT id FROM profiles WHERE digest = ?", digest)

    def _range(self, table: str, columns: str, subject: Subject, first: str, last: str) -> list:
        within = f"{OF_SUBJECT} AND cycle BETWEEN ? AND ?"
        query = f"SELECT cycle, {columns} FROM {table} WHERE {within} ORDER BY cycle"
        return self.rows(query, *subject.key, first, last)

    def _value(self, query: str, *values: object) -> Any:
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None


def _titles(profile: Profile, kind: str, instrument: str) -> dict[str, str]:
    """The titles of a kind's checks. Where two chains share a name, the instrument's holds."""
    chains = [chain for chain in all_chains(profile) if chain.kind.name == kind]
    chains.sort(key=lambda chain: (chain.name == "infrared") == (family(instrument) == "IA"))
    return {check.name: check.title for chain in chains for check in chain.checks}
