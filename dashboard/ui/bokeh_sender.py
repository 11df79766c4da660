"""Carrying a tab's updates from any thread to its browser: in order, and one message each.

Neither library's own way will do. Bokeh sends a message for each changed property, so a picture
would arrive in pieces. Panel's `unlocked` sends one, but when the socket is busy it queues it, and
can leave the last in that queue unsent: the page then waits for ever.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.events import DocumentReady
from panel.io.state import set_curdoc

Update = Callable[[], None]
_SLOW_SECONDS = 0.3


class Sender:
    """The way to one browser tab. Make it on the event loop."""

    def __init__(self, document: Document) -> None:
        self._document, self._loop = document, asyncio.get_running_loop()
        self._connected = False
        self._waiting: Update | None = None
        self._timer: asyncio.TimerHandle | None = None
        document.on_event(DocumentReady, self._on_connected)

    def post(self, update: Update) -> None:
        """Run an update on the event loop and send what it changes.

        Until the page is up, only the last one waits.
        """
        self._on_loop(self._schedule, update)

    def post_if_slow(self, update: Update) -> None:
        """Post news of work in progress in a moment, unless something newer is posted first."""
        self._on_loop(self._defer, update)

    def _on_loop(self, step: Callable[[Update], None], update: Update) -> None:
        # A document that is holding its events can lose a callback added from another thread.
        with suppress(RuntimeError):  # The server has stopped.
            self._loop.call_soon_threadsafe(step, update)

    def _defer(self, update: Update) -> None:
        due = self._timer.when() if self._timer else self._loop.time() + _SLOW_SECONDS
        self._drop_deferred()
        self._timer = self._loop.call_at(due, self._schedule, update)

    def _drop_deferred(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _on_connected(self, event: Any) -> None:
        self._connected = True
        if self._waiting:
            self._on_next_tick(self._waiting)
        self._waiting = None

    def _schedule(self, update: Update) -> None:
        self._drop_deferred()
        if not self._connected:
            self._waiting = update
        elif self._document.session_context:
            self._on_next_tick(update)

    def _on_next_tick(self, update: Update) -> None:
        send: Any = partial(self._send, update)  # Bokeh awaits it, though its types do not say so.
        self._document.add_next_tick_callback(send)

    async def _send(self, update: Update) -> None:
        """Bokeh holds the document's lock until this has ended, which keeps the order."""
        document: Any = self._document
        document.hold("combine")
        try:
            with set_curdoc(document):  # Else Panel would put off its components' changes.
                update()
        finally:
            held = document.callbacks._held_events
            patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
            held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
            document.unhold()
            connections = document.session_context.session._subscribed_connections
            for connection in list(connections) if patches else ():
                message = connection.protocol.create("PATCH-DOC", patches)
                await connection._socket.send_message(message)
