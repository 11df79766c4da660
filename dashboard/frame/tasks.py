"""Work that outlasts a draw, such as a sweep: it runs beside the page, and can be cancelled."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from dashboard.ui.controls import button
from dashboard.ui.displays import progress_parts
from dashboard.ui.markup import tag
from qccore.errors import SatqcError
from qccore.progress import Cancelled, Progress

log = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    """A sentence for the page. A fault of the product's own is also logged with its traceback."""
    if isinstance(error, SatqcError):
        return str(error)
    log.error("unexpected failure", exc_info=error)
    return f"satqc failed here ({type(error).__name__}). The server's log has the details."


class Task:
    """One piece of work on its own thread. The page is drawn again whenever it moves on."""

    def __init__(
        self, name: str, work: Callable[[Progress], Any], moved: Callable[[], None]
    ) -> None:
        self.name, self.running, self.cancelled = name, True, False
        self.result: Any = None
        self.so_far: list[Any] = []
        """Where work that can be shown unfinished leaves what it has."""
        self.error = ""
        self._at, self._moved = (0, 0, "Starting"), moved
        threading.Thread(target=self._run, args=(work,), name=name, daemon=True).start()

    def cancel(self) -> None:
        """Stop the work when it next reports progress."""
        self.cancelled = True

    def progress_bar(self) -> Markup:
        """How far it is, and a button to cancel it."""
        text, bar = progress_parts(*self._at)
        stop = "Cancelling…" if self.cancelled else button("Cancel", "cancel_task", name=self.name)
        return tag("div", bar, tag("span", text), stop, cls="controls", role="status")

    def _report(self, done: int, total: int, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self._at = (done, total, doing)
        self._moved()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.result = work(self._report)
        except Cancelled:
            self.cancelled = True
        except Exception as error:  # noqa: BLE001 - the thread's boundary: the page must say so
            self.error = explain(error)
        self.running = False
        self._moved()
