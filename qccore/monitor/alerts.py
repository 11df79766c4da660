"""What an alert is."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from qccore.monitor.subject import Subject

WARNING, ALARM = "warning", "alarm"
TOPICS = (
    "no_files", "absent", "late", "received", "kept", "coverage", "slots",
    "limit", "bias", "spread", "bias_correction", "reason", "rise", "new",
)  # fmt: skip
"""What an alert can be about, the gravest first."""


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong with a subject in a cycle."""

    topic: str
    level: str
    message: str
    measure: str = "received"
    """The measure whose time series shows it."""
    parts: tuple[int, ...] = ()
    """The channels, methods or variables concerned; none for the satellite as a whole."""
    reason: str = ""
    """The check that is its likely cause."""
    since: str = ""
    """The first cycle of the unbroken run of cycles with this fault."""
    lasted: int = 1
    """The length of that run."""

    def overlaps(self, parts: tuple[int, ...]) -> bool:
        """Whether it concerns any of some parts, none meaning all."""
        return not parts or not self.parts or not set(parts).isdisjoint(self.parts)


class Acknowledgement(NamedTuple):
    """A user's word that an alert has been seen."""

    note: str
    time: str
    """UTC, as in 2016-03-03T06:40:00Z."""

    def __str__(self) -> str:
        when = f"Acknowledged at {self.time[:10]} {self.time[11:16]} UTC"
        return f"{when}: {self.note}" if self.note else when


@dataclass(frozen=True)
class Alert:
    """A finding, with whom and when it concerns."""

    subject: Subject | None
    """None where the whole cycle has no files."""
    cycle: str
    finding: Finding
    acknowledgement: Acknowledgement | None = None

    @property
    def channels(self) -> tuple[int, ...]:
        """The radiance channels concerned."""
        return self.finding.parts if self.subject and self.subject.has_channels else ()

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and last of the parts to plot as evidence; None for the whole satellite."""
        parts = self.finding.parts
        return (parts[0], parts[-1]) if self.channels or len(parts) == 1 else None

    @property
    def is_change(self) -> bool:
        """Whether it is a difference from the usual data, which could be accepted as usual."""
        return self.finding.topic not in ("no_files", "late", "limit", "new")

    @property
    def rank(self) -> tuple[Any, ...]:
        """Sorts the worst first, and what has been acknowledged last."""
        seen, finding = self.acknowledgement is not None, self.finding
        return seen, finding.level != ALARM, TOPICS.index(finding.topic), finding.message

    def as_json(self) -> dict[str, Any]:
        """One alert of `satqc monitor --json`, which like all JSON gives checks by their names."""
        subject, finding, seen = self.subject, self.finding, self.acknowledgement
        message = finding.message
        if subject:
            for name in (*subject.titles, finding.reason):
                message = message.replace(
                    subject.rejects(name), f"{name.replace('_', ' ')} rejects"
                )
        return {
            "level": finding.level,
            "satellite": subject.satellite if subject else None,
            "channels": list(self.channels),
            "message": message,
            "topic": finding.topic,
            "series": subject.series if subject else None,
            "cycle": self.cycle,
            "since": finding.since,
            "cycles": finding.lasted,
            "acknowledged": seen._asdict() if seen else None,
        }
