"""`partrev serve`."""

import errno
import os
import socket
import sys
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.cli.output import say
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from fastapi import FastAPI

_USUAL_PORT = 8340
_LOOPBACK = "127.0.0.1"


def _for_a_team(text: str, metavar: str | None = None, **options: Any) -> Any:
    return typer.Option(help=f"With --team: {text}", metavar=metavar, **options)


def command(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help=f"{_USUAL_PORT} if it is free, or else any; 0 for any.")
    ] = None,
    show: Annotated[bool, typer.Option("--open", help="Open it in your browser.")] = False,
    team: Annotated[bool, typer.Option("--team", help="Serve a bare repository to people who sign in.")] = False,
    database: Annotated[str | None, _for_a_team("keep it all in PostgreSQL.", "URL")] = None,
    host: Annotated[str | None, _for_a_team("listen there, not only on this computer.", "ADDRESS")] = None,
    url: Annotated[str | None, _for_a_team("where people reach it, as behind a proxy.", "ADDRESS")] = None,
    smtp: Annotated[str | None, _for_a_team("send mail, as by smtp+starttls://user@host.", "URL")] = None,
    mail_from: Annotated[str | None, _for_a_team("the sender of its mail.", "ADDRESS")] = None,
    scheduler: Annotated[str | None, _for_a_team("build on this Dask cluster.", "ADDRESS")] = None,
    session_hours: Annotated[
        float | None, _for_a_team("how long a sign-in lasts. [default: 168]", "HOURS", min=0, max=8784)
    ] = None,
    max_upload: Annotated[int | None, _for_a_team("the most in one request. [default: 1000]", "MB", min=1)] = None,
    upload_rate: Annotated[
        int | None, _for_a_team("the most from one person in a minute. [default: 2000]", "MB", min=1)
    ] = None,
) -> None:
    """Browse the repository: parts in 3D, history, diffs, blame, where-used, impact and conflicts.

    It only reads, and only this computer can reach it. With --team, people sign in to review and approve, and clone,
    push and lock through it; an empty folder then gets a new repository.
    """
    from partrev.parts.consent import as_a_server

    limits = session_hours, max_upload, upload_rate
    if not team and any(each is not None for each in (database, host, url, smtp, mail_from, scheduler, *limits)):
        raise typer.BadParameter("Every option but --port and --open goes with --team.")
    as_a_server()
    if team:
        from partrev.team.app import create_app
        from partrev.team.folder import note_url, open_team, prepared
        from partrev.team.settings import Settings

        # A team's clients have saved its address, so it never takes another port by itself.
        with _listener(_USUAL_PORT if port is None else port, host or _LOOPBACK) as listener:
            settings = Settings.read(url or _address(listener), smtp, mail_from, scheduler, *limits)
            os.chdir(root := prepared(Path(), database, create=True))
            note_url(root, settings.url)
            with open_team(root) as accounts:
                if not accounts.accounts.all():
                    warn("nobody can sign in yet. Run `partrev users add NAME --role admin` in this folder")
                if not (ip_address(listener.getsockname()[0]).is_loopback or settings.url.startswith("https:")):
                    warn("passwords and tokens will cross the network in the clear. Put a TLS proxy in front")
                _run(create_app(root, accounts, settings), listener, root, show)
    else:
        _browse(port, show)


def _browse(port: int | None, show: bool) -> None:
    from partrev.web.app import create_app

    repository = partrev.Repository()
    os.chdir(repository.root)  # parts go by their paths from there, and find the shape cache by them
    repository.branches()  # a repository that cannot be read fails here, not in every page
    with _listener(port) as listener:
        _run(create_app(repository), listener, repository.root, show)


def _run(app: "FastAPI", listener: socket.socket, root: Path, show: bool) -> None:
    import webbrowser

    import uvicorn

    with suppress(KeyboardInterrupt):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small answer waits 40 ms
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1))
        say(f"Serving {root} at {_address(listener)}/ (Ctrl-C stops it)")
        sys.stdout.flush()
        if show:
            webbrowser.open(f"{_address(listener)}/")
        server.run([listener])


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        return f"http://{socket.gethostname()}:{port}"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _listener(port: int | None, host: str = _LOOPBACK) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, _USUAL_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None:
            return _listener(0)
        if error.errno not in (errno.EADDRINUSE, errno.EACCES) and host != _LOOPBACK:
            raise PartrevError(f"{host}: not an address of this computer", "Give 0.0.0.0 for all of them.") from None
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise PartrevError(f"port {port}: {cause}", "Give another with --port, or leave it out.") from None
