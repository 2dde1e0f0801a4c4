"""`partrev serve`."""

import errno
import os
import socket
import sys
from contextlib import suppress
from typing import Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.cli.output import say

_USUAL_PORT = 8340


def command(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help=f"{_USUAL_PORT} if it is free, or else any; 0 for any.")
    ] = None,
    show: Annotated[bool, typer.Option("--open", help="Open it in your browser.")] = False,
) -> None:
    """Browse the repository: parts in 3D, history, diffs, blame, where-used, impact and conflicts.

    It only reads, and only this computer can reach it.
    """
    import webbrowser

    import uvicorn

    from partrev.parts.consent import as_a_server
    from partrev.web.app import create_app

    repository = partrev.Repository()
    os.chdir(repository.root)  # parts go by their paths from there, and find the shape cache by them
    as_a_server()
    repository.branches()  # a repository that cannot be read fails here, not in every page
    with _listener(port) as listener, suppress(KeyboardInterrupt):
        server = uvicorn.Server(uvicorn.Config(create_app(repository), log_level="error", timeout_graceful_shutdown=1))
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        say(f"Serving {repository.root} at {address} (Ctrl-C stops it)")
        sys.stdout.flush()
        if show:
            webbrowser.open(address)
        server.run([listener])


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise PartrevError(f"port {port}: {cause}", "Give another with --port, or leave it out.") from None
