"""`partrev users`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from partrev.base.words import columns
from partrev.cli.options import is_alone
from partrev.cli.output import JsonFlag, print_json, say, say_lines

if TYPE_CHECKING:
    from partrev.storage.team.accounts import Account
    from partrev.storage.team.store import TeamStore

app = typer.Typer(add_completion=False, rich_markup_mode=None)

_ROLES = "reader|designer|approver|admin"

Name = Annotated[str, typer.Argument(metavar="NAME", help="As the ledger and the policy have it, such as Ann Lee.")]
Email = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Where their notices go.")]


@app.callback(invoke_without_command=True)
def _users(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Add and change the people of a team server. Run it in the server's folder."""
    if is_alone(context, as_json):
        listing(as_json)


@app.command()
def add(
    name: Name,
    role: Annotated[str, typer.Option("--role", metavar=_ROLES, help="Each may do all that those before it may.")],
    email: Email = None,
    database: Annotated[str | None, typer.Option(metavar="URL", help="As for `serve --team`.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Add a person, and show their token and the link that sets their password. Neither is shown again."""
    from partrev.team import people

    with _opened(database, create=True) as (team, url):
        account = people.add(team, name, role, email or "")
        token, link = people.new_token(team, account, "the first"), people.password_link(team, account, url)
    if as_json:
        return print_json({**_facts(account), "token": token, "link": link})
    say(f"Added {account.person}, with the role {account.role}. Give them these, which are not shown again.")
    say(f"The token for their commands: {token}")
    _say_link(link)


@app.command("list")
def listing(as_json: JsonFlag = False) -> None:
    """List the people."""
    with _opened() as (team, _):
        everyone = team.accounts.all()
    if as_json:
        return print_json({"users": list(map(_facts, everyone))})
    rows = [(each.name, each.role, each.email, "" if each.active else "turned off") for each in everyone]
    say_lines([line.rstrip() for line in columns(rows)] or ["Nobody yet. `partrev users add` adds a person."])


@app.command("set")
def change(
    name: Name,
    role: Annotated[str | None, typer.Option("--role", metavar=_ROLES, help="Another role.")] = None,
    email: Email = None,
    active: Annotated[bool | None, typer.Option("--on/--off", help="--off ends their sessions and tokens too.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Change a person's role or address, or turn their account off. It holds at once."""
    from partrev.team import people

    if role is None and email is None and active is None:
        raise typer.BadParameter("give --role, --email, --on or --off.")
    with _opened() as (team, _):
        account = people.change(team, people.named(team, name), role=role, email=email, active=active)
    if as_json:
        return print_json(_facts(account))
    say(f"{account.person} has the role {account.role}{'' if account.active else ', and is turned off'}.")


@app.command()
def token(name: Name, as_json: JsonFlag = False) -> None:
    """Make a person another token, which is not shown again."""
    from partrev.team import people

    with _opened() as (team, _):
        made = people.new_token(team, people.named(team, name), "made by an admin")
    return print_json({"token": made}) if as_json else say(made)


@app.command()
def link(name: Name, as_json: JsonFlag = False) -> None:
    """Make a link by which a person sets a new password, once."""
    from partrev.team import people

    with _opened() as (team, url):
        made = people.password_link(team, people.named(team, name), url)
    return print_json({"link": made}) if as_json else _say_link(made)


@contextmanager
def _opened(database: str | None = None, *, create: bool = False) -> Iterator[tuple[TeamStore, str]]:
    from partrev.team.folder import last_url, open_team, prepared

    root = prepared(Path(), database, create=create)
    with open_team(root) as team:
        yield team, last_url(root)


def _facts(account: Account) -> dict[str, Any]:
    return {"name": account.name, "email": account.email, "role": account.role, "active": account.active}


def _say_link(link: str) -> None:
    where = ", after the server's address" if link.startswith("/") else ""
    say(f"The link that sets their password{where}: {link}")
