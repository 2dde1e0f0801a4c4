"""`partrev login`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.cli.output import JsonFlag, print_json, say

if TYPE_CHECKING:
    from partrev.storage.addresses import Address

Url = Annotated[str | None, typer.Argument(help="Such as https://cad.example.com. [default: origin]")]


def command(url: Url = None, as_json: JsonFlag = False) -> None:
    """Save your token for a team server in this computer's keyring.

    It asks for the token, which you make on the server's Account page, or reads it from a pipe.
    """
    from getpass import getpass

    from partrev.repo.http import tokens
    from partrev.repo.http.client import TeamServer

    address = server_at(url)
    token = (getpass(f"Your token for {address.shown}: ") if sys.stdin.isatty() else sys.stdin.readline()).strip()
    if not token:
        raise PartrevError("no token was given", f"Make one at {address.shown}/account.")
    with TeamServer(address, token) as server:
        account = server.me()
    tokens.save(address, token)
    if as_json:
        return print_json({"url": address.shown, **account})
    say(f"{address.shown} knows you as {account['name']}, with the role {account['role']}.")


def server_at(url: str | None) -> "Address":
    """Give the address of a team server: the one given, or else the default remote's."""
    from partrev.repo.remotes import find
    from partrev.storage.addresses import is_url, parse

    address = parse(url) if url and is_url(url) else find(partrev.Repository().root, url, Path()).address
    if not address.is_team_server:
        raise PartrevError(f"{address.shown}: not a team server", "Give an address that starts with https://.")
    return address
