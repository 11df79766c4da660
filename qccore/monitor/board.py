"""The state of one cycle as the person on duty sees it: its alerts, and a grid of recent cycles."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from qccore.cycles import cycle_label
from qccore.monitor.alerts import ALARM, Alert, Finding
from qccore.monitor.subject import Subject
from qccore.text import counted, in_words

_CENTRES = {"cmc": "CMC", "gsi": "GSI", "jedi": "JEDI", "madis": "MADIS"}
_REPLAY = " Replay: these data are not live, so the newest cycle to arrive is followed."


class Status(StrEnum):
    """What can be said of a cycle, or of one subject in it."""

    NORMAL = "normal"
    WARNING = "warning"
    ALARM = "alarm"
    ABSENT = "absent"
    INCOMPLETE = "incomplete"
    NO_HISTORY = "no history"
    RETIRED = "retired"
    NOT_DUE = "not expected"


@dataclass(frozen=True)
class Cell:
    """One subject in one cycle."""

    cycle: str
    status: Status
    received: int = 0
    kept: int = 0
    usual_received: float | None = None
    usual_kept: float | None = None
    decided_by: str = ""
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Row:
    """One subject in the board's cycles, oldest first."""

    subject: Subject
    label: str
    """Tells it from every other row: "GOES-15 winds"."""
    cells: tuple[Cell, ...]
    accepted: tuple[str, ...] = ()
    """The cycles in which a change began that a user has accepted as usual, oldest first."""


@dataclass(frozen=True)
class Board:
    """One cycle, with the few before it."""

    cycle: str
    simulated: bool
    cutoff: datetime
    complete: bool
    """Whether the cut-off has passed."""
    cycles: tuple[str, ...]
    rows: tuple[Row, ...]
    alerts: tuple[Alert, ...]
    """Worst first. Until the cut-off they include earlier cycles' that nothing has yet cleared."""
    replay: bool = False
    """Whether old data are being followed in place of the clock."""
    system: str = "cmc"
    """That of the profile whose history it shows."""

    @property
    def open_alerts(self) -> list[Alert]:
        """The alerts that nobody has acknowledged."""
        return [alert for alert in self.alerts if alert.acknowledgement is None]

    @property
    def status(self) -> Status:
        """The cycle's status in a word. It is normal only if every subject could be compared."""
        if self.alerts:
            grave = any(alert.finding.level == ALARM for alert in self.alerts)
            return Status.ALARM if grave else Status.WARNING
        present = {row.cells[-1].status for row in self.rows}
        if Status.INCOMPLETE in present or not (self.complete or present - {Status.NOT_DUE}):
            return Status.INCOMPLETE
        compared = Status.NORMAL in present and Status.NO_HISTORY not in present
        return Status.NORMAL if compared else Status.NO_HISTORY

    @property
    def headline(self) -> str:
        """The status in a sentence."""
        levels = Counter(alert.finding.level for alert in self.alerts)
        cells = Counter(row.cells[-1].status for row in self.rows)
        said = [counted(levels[level], level) for level in ("alarm", "warning") if levels[level]]
        if seen := len(self.alerts) - len(self.open_alerts):
            said.append(f"{seen} of them acknowledged")
        if cells[Status.NORMAL]:
            said.append(f"{counted(cells[Status.NORMAL], 'source')} as usual")
        if waiting := cells[Status.INCOMPLETE]:
            said.append(f"{counted(waiting, 'source')} still arriving")
        if young := cells[Status.NO_HISTORY]:
            said.append(
                f"{counted(young, 'source')} with too little history at this hour to compare"
            )
        if not self.complete:
            said.append(f"cut-off at {self.cutoff:%H:%M} UTC")
        sentence = ", ".join(said) or "nothing to compare"
        return f"{sentence[0].upper()}{sentence[1:]}.{_REPLAY if self.replay else ''}"

    def duration(self, alert: Alert) -> str:
        """How long an alert has lasted, and which cycle it is of if not this one."""
        finding = alert.finding
        lasted = f"{finding.lasted:,} cycles, since {cycle_label(finding.since)}"
        lasted = lasted if finding.lasted > 1 else "1 cycle"
        return (
            lasted if alert.cycle == self.cycle else f"as of {cycle_label(alert.cycle)}; {lasted}"
        )

    @property
    def decisions(self) -> str:
        """A sentence on whose decisions the kept counts are."""
        present = {row.label: row.cells[-1] for row in self.rows if row.cells[-1].received}
        stored = {label: cell.decided_by for label, cell in present.items() if cell.decided_by}
        if not stored and self.system == "stored":
            return "The files store no decisions, so under the profile stored nothing is kept."
        if not stored:
            whose = {"gsi": "GSI's", "ufo": "JEDI's"}.get(self.system, "the")
            return f"Kept counts are those of satqc's own run of {whose} checks."
        whose = "" if len(stored) == len(present) else f" of {in_words(list(stored))}"
        centres = in_words(sorted(set(map(deciders_name, stored.values()))))
        if self.system == "stored":
            return f"Kept counts and reasons{whose} are the decisions stored by {centres}."
        return (  # Only an earlier satqc recorded such cycles.
            f"Kept counts{whose} are the decisions stored by {centres}; "
            "all else comes from satqc's own run of the checks."
        )


def deciders_name(decided_by: str) -> str:
    """Whose decisions a kept count is, as people write it."""
    return _CENTRES.get(decided_by, decided_by) or "satqc"
