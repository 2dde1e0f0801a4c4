"""`partrev locks`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.cli.output import JsonFlag, print_json, say

if TYPE_CHECKING:
    from partrev.repo.locks import Lock

_DONE = {"lock": "locked", "unlock": "unlocked", "break": "broke {owner}'s lock on"}


def command(
    history: Annotated[bool, typer.Option("--history", help="Every lock ever taken, given back or broken.")] = False,
    offline: Annotated[bool, typer.Option("--offline", help="As last seen, without asking the remote.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the locked files."""
    if history:
        events = partrev.Repository().lock_history(refresh=not offline)
        if as_json:
            return print_json({"events": list(map(asdict, events))})
        for event in events:
            done = _DONE.get(event.action, "noted").format(owner=event.owner)
            say(f"{_when(event.time)}  {event.author} {done} {event.path}{_why(event.reason)}")
        if not events:
            say("No file has been locked.")
        return
    locks = partrev.Repository().locks(refresh=not offline)
    if as_json:
        return print_json({"locks": list(map(asdict, locks))})
    for lock in locks:
        say_lock(lock)
    if not locks:
        say("No file is locked.")


def say_lock(lock: Lock, before: str = "") -> None:
    """Print who holds a lock, since when and why."""
    say(f"{before}{lock.path}  locked by {lock.owner} since {_when(lock.time)}{_why(lock.reason)}")


def _when(time: str) -> str:
    return time[:16].replace("T", " ")


def _why(reason: str) -> str:
    return f": {reason}" if reason else ""
