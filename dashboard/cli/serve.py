"""`satqc serve`: the dashboard."""

import argparse
import asyncio
from pathlib import Path

from dashboard.cli import common, startup
from dashboard.cli.common import Status
from dashboard.server import allocator
from dashboard.server.access import Access
from qccore.errors import InputError, SatqcError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="files or folders; none for a simulation",
    )
    common.add_profile_options(parser)
    common.add_background_option(parser)
    common.add_state_option(parser)
    parser.add_argument("--watch", action="store_true", help="pick up new and changed files")
    parser.add_argument(
        "--memory", type=int, default=600, metavar="MB", help="for loaded cycles (default: 600)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask cluster for the page's sweeps"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    access = parser.add_argument_group("access")
    access.add_argument("--port", type=int, default=5006, help="default: 5006; 0 takes a free one")
    access.add_argument("--address", default="127.0.0.1", help="to listen on (default: 127.0.0.1)")
    access.add_argument(
        "--prefix", default="", metavar="PATH", help="to serve under, behind a proxy"
    )
    access.add_argument(
        "--origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which browsers reach the server or its proxy; may be repeated",
    )
    login = access.add_mutually_exclusive_group()
    login.add_argument(
        "--users", type=Path, metavar="FILE", help="a JSON object of users' passwords"
    )
    login.add_argument(
        "--oauth", metavar="PROVIDER", help="log in through one of Panel's providers"
    )
    login.add_argument("--no-login", action="store_true", help="serve other machines with no login")
    access.add_argument(
        "--allow",
        action="append",
        default=[],
        metavar="NAME",
        help="a user of the --oauth provider who may enter; may be repeated",
    )


def main(arguments: argparse.Namespace) -> Status:
    """Check the arguments, then serve until interrupted."""
    if not 0 <= arguments.port <= 65535:
        raise SatqcError(f"--port {arguments.port} is outside 0 to 65535")
    if arguments.watch and not arguments.paths:
        raise SatqcError("--watch needs a folder to watch")
    for path in filter(None, [*arguments.paths, arguments.background]):
        if not path.exists():
            raise InputError("no such file or folder", file=str(path))
    access = Access(
        arguments.address,
        arguments.port,
        f"/{arguments.prefix.strip('/')}".rstrip("/"),
        tuple(origin.split("://")[-1].strip("/").lower() for origin in arguments.origin),
        arguments.users,
        arguments.oauth,
        arguments.no_login,
        tuple(name.strip() for names in arguments.allow for name in names.split(",")),
    )
    login = access.login()  # Refused now, not after the slow imports.
    profile = common.profile_from(arguments)
    if arguments.set:
        profile = profile.named(f"{profile.name[:60]} with --set")

    allocator.share_one_heap()
    with startup.lasting():
        from dashboard.cli import compiling

        compiling.start()
        from dashboard.server.app import serve
        from dashboard.workspace.workspace import Workspace
        from qccore.loading.options import ReadOptions

    workspace = Workspace(
        arguments.paths,
        ReadOptions(background=arguments.background, profile=profile),
        arguments.state,
        memory_bytes=arguments.memory * 2**20,
        watching=arguments.watch,
        scheduler=arguments.scheduler,
        follows_files=bool(arguments.paths) and not (arguments.profile or arguments.set),
    )
    asyncio.run(serve(workspace, access, login, not arguments.no_browser, common.complain))
    return Status.DONE
