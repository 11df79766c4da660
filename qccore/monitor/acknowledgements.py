"""Users' word that an alert has been seen, and which later alerts it still covers."""

import json
from dataclasses import replace
from datetime import datetime

from qccore.errors import InputError
from qccore.monitor.alerts import ALARM, Acknowledgement, Alert
from qccore.monitor.database import Database, count_change
from qccore.monitor.history import OF_SUBJECT

MAX_NOTE = 500
"""Characters in an acknowledgement's note."""
_TAKEN_BACK = "taken back"
_DEPARTURES = {"bias", "spread", "bias_correction", "reason"}


def acknowledge(database: Database, alert: Alert, note: str, now: datetime, seen: bool) -> None:
    """Mark an alert as seen, for as long as it lasts unbroken and does not become graver.

    Rows are only ever added: taking an acknowledgement back is one too.
    """
    note = "".join(c for c in " ".join(note.split()) if c.isprintable())
    if len(note) > MAX_NOTE:
        raise InputError(f"the note has {len(note):,} characters, over the limit of {MAX_NOTE}")
    finding = alert.finding
    level = finding.level if seen else _TAKEN_BACK
    row = (alert.cycle, finding.topic, level, json.dumps(finding.parts), note)
    with database.writing() as connection:
        connection.execute(
            "INSERT INTO acknowledgements VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (*_key(alert), *row, f"{now:%Y-%m-%dT%H:%M:%SZ}"),
        )
        count_change(connection)


def with_acknowledgement(database: Database, alert: Alert) -> Alert:
    """An alert with the latest acknowledgement that covers it, and the latest note."""
    query = (
        f"SELECT topic, level, parts, note, time FROM acknowledgements WHERE {OF_SUBJECT}"
        " AND cycle BETWEEN ? AND ? ORDER BY rowid DESC"
    )
    finding, latest = alert.finding, None
    for topic, level, parts, note, time in database.rows(
        query, *_key(alert), finding.since, alert.cycle
    ):
        # One drift shows now in the mean, now in the spread; a fall in the count is another matter.
        alike = topic == finding.topic or {topic, finding.topic} <= _DEPARTURES
        seen = tuple(json.loads(parts))
        covered = not seen or 2 * len(set(seen) & set(finding.parts)) >= len(finding.parts) > 0
        if not (alike and covered):
            continue
        if level == _TAKEN_BACK:
            break
        if latest is None and level in (finding.level, ALARM):
            latest = Acknowledgement(note, time)
        elif latest and not latest.note:
            latest = latest._replace(note=note)
    return replace(alert, acknowledgement=latest)


def _key(alert: Alert) -> tuple[str, int]:
    return alert.subject.key if alert.subject else ("", -1)
