"""One browser tab: its state, and the loop that turns each change into a new picture.

There is one job in flight, on a worker thread, and the latest move wins: a result that a later move
has overtaken is never shown.
"""

import re
import threading
from base64 import b64encode
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from dashboard.frame import choice, downloads
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page
from dashboard.frame.shell import Shell
from dashboard.frame.state import State
from dashboard.frame.tasks import Task, explain
from dashboard.plots import palette
from dashboard.ui.bokeh_sender import Sender
from dashboard.ui.components import Channel
from dashboard.ui.updates import PendingUpdates, collect_updates
from dashboard.workspace.uploads import Uploads
from dashboard.workspace.workspace import Workspace
from qccore.errors import SatqcError
from qccore.observations import Entry
from qccore.profile import Profile
from qccore.progress import Cancelled, Progress

Action = Callable[[DrawContext], None]
_REFRESH_SECONDS = 0.25
"""The pause before a draw that the user did not ask for, so that a burst of news costs one."""


class Tab:
    """What views use, from any thread, to change the state, start work and hand over files."""

    def __init__(
        self,
        pages: Mapping[str, Page],
        workspace: Workspace,
        uploads: Uploads,
        sender: Sender,
        query: Mapping[str, str],
        dark: bool,
    ) -> None:
        self.workspace, self.uploads, self._sender = workspace, uploads, sender
        own = workspace.baseline
        self.state = State(
            pages, own, own, offered=lambda: workspace.profiles(uploads.centre_files)
        )
        # Which profiles there are, and which the bare address means, only the files can tell.
        self._asked = query if "profile" in query or not query else None
        self.state, self._toasts = self.state.changed(query if self._asked is None else {})
        self.tasks: dict[str, Task] = {}
        self.steered: object = None
        """The map that the user last zoomed; the others follow it."""
        self.channel = Channel(self._receive, uploads.token)
        self.shell = Shell(self, dark)
        self._lock = threading.RLock()
        self._wake = threading.Event()
        self._actions: list[Action] = []
        self._left: dict[tuple[str, str], dict[str, Any]] = {}
        self._picture = PendingUpdates()
        self._moves = self._received = 0
        self._wanted = self._working = self._closed = self._arriving = False
        self.channel.param.watch(lambda event: self.redraw(), "dark")
        workspace.subscribers.add(self.refresh)

    def change(self, changes: Mapping[str, Any]) -> None:
        """Change URL parameters and settings. What is not valid is refused, with a message."""
        with self._lock:
            before = self.state
            self.state, problems = before.changed(changes)
            if self.state.page != before.page and "cycle" not in changes:
                self._arriving = True
                if "data" not in changes:
                    self.state = choice.carried(before, self.state, self._entries())
            self._toasts += map(self.uploads.without_folder, problems)
            self.redraw()

    def use_profile(self, profile: Profile) -> None:
        """Make a whole profile the what-if."""
        with self._lock:
            self.state = replace(self.state, profile=profile.named(self.state.baseline.name))
            self.redraw()

    def act(self, action: Action) -> None:
        """Call a function of the context on the worker thread, then draw."""
        with self._lock:
            self._actions.append(action)
            self.redraw()

    def start(self, name: str, work: Callable[[Progress], Any]) -> None:
        """Start a task, in place of any other of that name; `tasks[name]` follows it."""
        if name in self.tasks:
            self.tasks[name].cancel()
        self.tasks[name] = Task(name, work, self.refresh)

    def toast(self, message: str) -> None:
        """Show a short message with the next picture."""
        with self._lock:
            self._toasts.append(message)

    def download(self, name: str, content: str | bytes) -> None:
        """Have the browser save a file."""
        safe = re.sub(r"[^\w.-]+", "-", name).strip("-.")
        data = content.encode(errors="replace") if isinstance(content, str) else content
        self._sender.post(partial(self.channel.send, download=safe, data=b64encode(data).decode()))

    def redraw(self) -> None:
        """Draw now, dropping a result that is on its way."""
        with self._lock:
            self._moves += 1
            self._wake.set()
            self.workspace.note_activity()
            self.refresh()

    def refresh(self) -> None:
        """Draw again soon, because the data have changed."""
        with self._lock:
            self._wanted = True
            if not self._working and not self._closed:
                self._working = True
                threading.Thread(target=self._work, name="tab", daemon=True).start()

    def close(self) -> None:
        """Stop all work: the browser has gone."""
        self._closed = True
        self.workspace.subscribers.discard(self.refresh)
        for task in self.tasks.values():
            task.cancel()

    def leave(self, url: str) -> None:
        """Do nothing more that the browser asks, and send it to another address."""
        self.close()
        self._sender.post(partial(self.channel.send, leave=url))

    def _receive(self, message: dict[str, Any]) -> None:
        with self._lock:
            if isinstance(message.get("serial"), int):
                self._received = message["serial"]
            if isinstance(message.get("set"), dict):
                self.change(message["set"])
            elif "export" in message:
                self.act(partial(self._export, str(message["export"])))
            elif "action" in message and isinstance(message.get("fields"), dict):
                self.act(partial(self._dispatch, str(message["action"]), message["fields"]))

    def _dispatch(self, action: str, fields: dict[str, Any], ctx: DrawContext) -> None:
        if action == "reset_what_if":
            self.use_profile(ctx.baseline)
        elif action == "cancel_task" and fields.get("name") in self.tasks:
            self.tasks[fields["name"]].cancel()
        elif action == "restart_task" and fields.get("name") in self.tasks:
            self.tasks.pop(fields["name"]).cancel()  # The draw that misses it starts it again.
        elif handler := getattr(self.shell.view(ctx), f"on_{action}", None):
            handler(ctx, fields)

    def _export(self, name: str, ctx: DrawContext) -> None:
        picture = self._picture
        if name not in picture.exports:
            raise SatqcError("That table is no longer on the page.")
        text = downloads.csv_text(picture, name)
        self.download(f"satqc-{ctx.cycle or ''}-{name.lower()}.csv", text)

    def _work(self) -> None:
        while True:
            asked = self._wake.wait(_REFRESH_SECONDS)
            with self._lock:
                if self._closed or not self._wanted:
                    self._working = False
                    return
                self._wanted = False
                self._wake.clear()
                actions, self._actions = self._actions, []
                received = self._received
            for action in actions:
                try:
                    if ctx := self._context(None)[0]:
                        action(ctx)
                except Cancelled:
                    pass
                except Exception as error:  # noqa: BLE001 - the tab must outlive a failed action
                    self.toast(explain(error))
            theme = palette.DARK.set(self.channel.dark)  # Not for actions: reports are on white.
            with self.workspace.awaited() if asked else nullcontext():
                self._draw(received)
            palette.DARK.reset(theme)

    def _draw(self, received: int) -> None:
        try:
            with collect_updates() as picture:
                ctx, move = self._context(self._moves)
                self.shell.draw(ctx)
                if ctx:
                    downloads.describe(ctx, picture)
        except Cancelled:
            return
        except Exception as error:  # noqa: BLE001 - the tab must outlive a failed draw
            move = self._moves
            with collect_updates() as picture:
                self.shell.fail(explain(error))
        self._sender.post(
            partial(self._show, picture, move, received if self.workspace.ready else -1)
        )

    def _entries(self) -> list[Entry]:
        return [*self.workspace.entries, *self.uploads.entries]

    def _open(self, query: Mapping[str, str]) -> None:
        served = self.workspace.entries
        if not query and self.workspace.follows_files and served and choice.fullest(served).stored:
            query = {"profile": "stored"}
        with self._lock:
            self.state, problems = self.state.changed(query)
            self._asked, self._toasts = None, self._toasts + problems

    def _context(self, move: int | None) -> tuple[DrawContext | None, int]:
        """The context to draw (None while the files are first read), and the move behind it."""
        if not self.workspace.ready:
            return None, self._moves
        if self._asked is not None:
            self._open(self._asked)
        entries = self._entries()
        on_duty = not self.state.page and (self.workspace.watching or self.workspace.has_history())
        with self._lock:
            self.state = choice.settled(self.state, entries, on_duty, self._arriving)
            self.state = choice.resumed(self.state, entries, self._left, self._arriving)
            self._arriving = False
            progress = partial(self._progress, None if move is None else self._moves)
            ctx = DrawContext(self.state, self.workspace, entries, progress, self.uploads.reports)
            return ctx, self._moves

    def _progress(self, move: int | None, done: int, total: int, doing: str) -> None:
        if self._closed or move not in (None, self._moves):
            raise Cancelled
        progress = {"done": done, "total": total, "doing": doing}
        self._sender.post_if_slow(partial(setattr, self.channel, "progress", progress))

    def _show(self, picture: PendingUpdates, move: int, received: int) -> None:
        with self._lock:
            if move != self._moves or self._closed:
                return
            toasts, self._toasts = self._toasts, []
            query = urlencode(self._asked) if self._asked else self.state.query()
        for update in picture.updates:
            update()
        self._picture = picture
        self.channel.caption = downloads.caption(picture)
        self.channel.param.update(query=query, progress={}, done=received)
        for toast in toasts:
            self.channel.send(toast=toast)
