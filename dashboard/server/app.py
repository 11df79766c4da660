"""The web server: a tab for each browser session, the static files, and the routes."""

import asyncio
import errno
import logging
import signal
import threading
import warnings
import webbrowser
from collections.abc import Callable
from functools import partial
from typing import Any

import qccore.kernels  # noqa: F401 - sets the cache folder that datashader needs

# isort: split
import panel as pn
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.auth_provider import NullAuth
from bokeh.settings import settings
from panel.io.application import Application
from panel.io.server import get_server
from panel.io.state import set_curdoc
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

from dashboard.frame.tab import Tab
from dashboard.pages.catalogue import PAGES
from dashboard.plots import warming
from dashboard.routes import routes
from dashboard.server.access import Access, Login
from dashboard.server.login import Gate
from dashboard.server.watcher import Watcher
from dashboard.ui import assets
from dashboard.ui.bokeh_sender import Sender
from dashboard.workspace.uploads import COOKIE, UploadStore
from dashboard.workspace.workspace import Workspace
from qccore.errors import SatqcError
from qccore.profile.registry import all_settings

_RELEASE_MILLISECONDS = 5000
"""How often closed tabs are looked for, and how long one is kept."""


def open_tab(
    workspace: Workspace, uploads: UploadStore, gate: Gate | None, document: Document
) -> None:
    """Put the page into a new browser session's document."""
    with set_curdoc(document):
        query = {
            key: values[-1].decode(errors="replace")
            for key, values in pn.state.session_args.items()
            if not key.startswith("bokeh-")
        }
        cookies = pn.state.cookies
        dark = query.pop("theme", cookies.get("satqc_theme")) == "dark"
        own = uploads.of(cookies.get(COOKIE), pn.state.user if gate else None)
        tab = Tab(PAGES, workspace, own, Sender(document), query, dark)
        tab.shell.page.server_doc(document, "satqc", location=False)
    # The page itself says when the server has gone, and reloads when it is back.
    document.config.update(
        reconnect_session=False, notifications=None, notify_connection_status=False
    )
    document.on_session_destroyed(lambda ctx: tab.close())
    if gate:
        gate.watch(tab, cookies)
    tab.redraw()


async def serve(
    workspace: Workspace,
    access: Access,
    login: Login | None,
    open_browser: bool,
    complain: Callable[[object], None],
) -> None:
    """Serve until interrupted."""
    settings.resources.set_value("server")  # Scripts come from this server, never from a CDN.
    pn.extension("filedropper", "tabulator", respect_explicit_sizing=True)
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    # The theme is applied in the browser, which sends back models that the server already has.
    warnings.filterwarnings("ignore", "reference already known")
    gate = Gate(login, access.prefix) if login else None
    uploads = UploadStore(workspace.options)
    # Panel's own handler looks through the imported modules as a tab opens, and fails if another
    # thread is trying an import at that moment.
    handler = FunctionHandler(partial(open_tab, workspace, uploads, gate))
    try:
        server = get_server(
            {"/": Application(handler)},  # type: ignore[dict-item]
            address=access.address,
            port=access.port,
            prefix=access.prefix,
            static_dirs={assets.ROUTE: str(assets.FOLDER)},
            extra_patterns=routes(workspace.duty, workspace.status),
            root_path=f"{access.prefix}/",  # Where a login leads, and OAuth comes back to.
            use_xheaders=True,  # A proxy's https makes that address https, and cookies Secure.
            auth_provider=gate or NullAuth(),
            check_unused_sessions_milliseconds=_RELEASE_MILLISECONDS,
            unused_session_lifetime_milliseconds=6 * _RELEASE_MILLISECONDS,
        )
    except OSError as error:
        uploads.close()
        raise SatqcError(_why_not_listening(error, access)) from None
    # The port is known only now, if the system chose it.
    port = server.port or access.port
    settings.allowed_ws_origin.set_value(access.allowed_origins(port))
    stop = asyncio.Event()
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_unless_tab_closed)
    for interruption in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interruption, lambda *_: loop.call_soon_threadsafe(stop.set))
    watcher = Watcher(workspace, complain)
    all_settings()
    warming.start()
    server.start()
    watcher.start()
    url = access.url(port)
    print(f"satqc is at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=partial(webbrowser.open, url), daemon=True).start()
    await stop.wait()
    watcher.stop()
    uploads.close()


def _unless_tab_closed(loop: asyncio.AbstractEventLoop, ctx: dict[str, Any]) -> None:
    """A tab that closes while a picture is on its way to it is no fault."""
    if not isinstance(ctx.get("exception"), WebSocketClosedError | StreamClosedError):
        loop.default_exception_handler(ctx)


def _why_not_listening(error: OSError, access: Access) -> str:
    if error.errno == errno.EADDRINUSE:
        return f"port {access.port} is in use: stop what holds it, or choose another with --port"
    return f"cannot listen on {access.address}, port {access.port}: {error.strerror or error}"
