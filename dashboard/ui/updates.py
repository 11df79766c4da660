"""Updates that a worker thread collects, and the event loop applies all at once or not at all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Rows = Callable[[], Iterable[Sequence[Any]]]
"""Gives a table's rows, the header first, when someone exports it."""


@dataclass
class PendingUpdates:
    """What one job will change on the page, and the tables that the page will then offer."""

    updates: list[Callable[[], None]] = field(default_factory=list)
    exports: dict[str, Rows] = field(default_factory=dict)
    filters: dict[str, str] = field(default_factory=dict)
    """What the data on show were narrowed to, which every download names."""
    labels: list[str] = field(default_factory=list)
    """Why they are not those of operations, which every download says too."""


_CURRENT: ContextVar[PendingUpdates] = ContextVar("pending updates")


@contextmanager
def collect_updates() -> Iterator[PendingUpdates]:
    """Collect what is drawn in this thread."""
    token = _CURRENT.set(PendingUpdates())
    try:
        yield _CURRENT.get()
    finally:
        _CURRENT.reset(token)


def later(update: Callable[[], None]) -> None:
    """Change the page when this job's result is shown. An overtaken job's changes never run."""
    _CURRENT.get().updates.append(update)


def offer_export(name: str, rows: Rows) -> None:
    """Let the browser ask for a table as CSV."""
    if pending := _CURRENT.get(None):
        pending.exports[name] = rows


def name_filter(key: str, value: str) -> None:
    """Have the downloads name a choice that the URL leaves out, or holds only as a code."""
    if pending := _CURRENT.get(None):
        pending.filters[key] = value
