"""The routes that machines read: `/health` for a supervisor, `/metrics` for Prometheus."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC
from typing import Any, NamedTuple

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from tornado.web import RequestHandler

from qccore import SatqcError, __version__
from qccore.cycles import cycle_time
from qccore.monitor.alerts import ALARM, WARNING
from qccore.monitor.board import Board, Status
from qccore.monitor.board_builder import newest_cycle
from qccore.monitor.duty import Duty
from qccore.monitor.subject import Subject

ServerStatus = Callable[[], dict[str, Any]]
"""The server's own state, as JSON values. Text under `error` makes it unhealthy."""

_SOURCE = ("series", "satellite", "name")


def routes(duty: Duty, status: ServerStatus) -> list[tuple[str, type[RequestHandler], dict]]:
    """Tornado routes, as Panel's `extra_patterns` takes them."""
    given = {"duty": duty, "status": status}
    return [(r"/health/?", _Health, given), (r"/metrics/?", _Metrics, given)]


def health(duty: Duty, status: ServerStatus) -> dict[str, Any]:
    """Whether the service works. Bad data are an alert, not ill health: no restart mends them."""
    report = {"version": __version__, **status()}
    try:
        report["cycle"] = newest_cycle(duty.history(), duty.now(), duty.live)
    except SatqcError as error:
        report["error"] = str(error)
    return report | {"status": "failing" if report.get("error") else "ok"}


class _Gauges(NamedTuple):
    """The newest cycle as a Prometheus collector."""

    duty: Duty
    status: ServerStatus

    def collect(self) -> Iterator[GaugeMetricFamily]:
        healthy, board = health(self.duty, self.status)["status"] == "ok", None
        try:
            board = self.duty.board()
        except SatqcError:
            healthy = False
        yield _gauge("healthy", "1 if files are followed and the history works", healthy)
        if board is not None:
            yield from _cycle_gauges(board)
            yield from _alert_gauges(board)
            yield from _count_gauges(board)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"satqc_{name}", meaning, value=float(value))


def _cycle_gauges(board: Board) -> Iterator[GaugeMetricFamily]:
    time = cycle_time(board.cycle).replace(tzinfo=UTC).timestamp()
    yield _gauge("cycle_timestamp_seconds", "The time of the newest cycle", time)
    yield _gauge("simulated", "1 if the data are simulated", board.simulated)
    states = GaugeMetricFamily("satqc_cycle_status", "1 for the cycle's status", labels=["status"])
    for state in (Status.NORMAL, Status.INCOMPLETE, Status.NO_HISTORY, WARNING, ALARM):
        states.add_metric([str(state)], float(state == board.status))
    yield states


def _alert_gauges(board: Board) -> Iterator[GaugeMetricFamily]:
    levels = Counter(alert.finding.level for alert in board.open_alerts)
    total = GaugeMetricFamily("satqc_alerts", "Alerts not yet acknowledged", labels=["level"])
    for level in (WARNING, ALARM):
        total.add_metric([level], levels[level])
    yield total
    # Alerts that differ only in their channels share a sample: Prometheus refuses two alike.
    longest: dict[tuple[str, ...], int] = {}
    for alert in board.alerts:
        finding, seen = alert.finding, str(alert.acknowledgement is not None).lower()
        source = _source(alert.subject) if alert.subject else ("", "", "")
        labels = (*source, finding.topic, finding.level, seen)
        longest[labels] = max(longest.get(labels, 0), finding.lasted)
    names = [*_SOURCE, "topic", "level", "acknowledged"]
    each = GaugeMetricFamily("satqc_alert_cycles", "Cycles that an alert has lasted", labels=names)
    for sample in longest.items():
        each.add_metric(*sample)
    yield each


def _count_gauges(board: Board) -> Iterator[GaugeMetricFamily]:
    for name in ("received", "kept", "usual_received", "usual_kept"):
        meaning = f"Observations in the newest cycle: {name.replace('_', ' ')}"
        gauge = GaugeMetricFamily(f"satqc_{name}", meaning, labels=_SOURCE)
        for row in board.rows:
            if (value := getattr(row.cells[-1], name)) is not None:
                gauge.add_metric(_source(row.subject), value)
        yield gauge


def _source(subject: Subject) -> tuple[str, str, str]:
    return subject.series, str(subject.satellite), subject.satellite_name


class _Route(RequestHandler):
    def initialize(self, duty: Duty, status: ServerStatus) -> None:
        self.sources = duty, status
        self.set_header("Cache-Control", "no-store")


class _Health(_Route):
    async def get(self) -> None:
        report = await asyncio.to_thread(health, *self.sources)
        self.set_status(200 if report["status"] == "ok" else 503)
        self.write(report)

    head = get


class _Metrics(_Route):
    async def get(self) -> None:
        self.set_header("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
        self.write(await asyncio.to_thread(generate_latest, _Gauges(*self.sources)))
