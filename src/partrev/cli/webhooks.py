"""`partrev webhooks`."""

from typing import Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.options import is_alone
from partrev.cli.output import JsonFlag, print_json, say

app = typer.Typer(add_completion=False, rich_markup_mode=None)

Name = Annotated[str, typer.Argument(help="Your name for the receiver, such as erp.")]


@app.callback(invoke_without_command=True)
def _webhooks(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Tell other systems of commits, releases and reviews."""
    if is_alone(context, as_json):
        listing(as_json)


@app.command()
def add(
    name: Name,
    url: Annotated[str, typer.Argument(help="Where the events are posted.")],
    on: Annotated[
        list[str] | None, typer.Option(metavar="EVENT", help="commit, release or review. [default: all]")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Add a receiver, and show the secret with which it checks our signature."""
    from partrev.hooks import webhooks

    receiver = webhooks.add(partrev.Repository().root, name, url, tuple(on or webhooks.EVENTS))
    if as_json:
        print_json({"name": name, "secret": receiver.secret})
    else:
        say(f"Added {name}. Give the receiver this secret, which is not shown again: {receiver.secret}")


@app.command()
def remove(name: Name, as_json: JsonFlag = False) -> None:
    """Remove a receiver, and the events that wait for it."""
    from partrev.hooks import webhooks
    from partrev.repo.layout import open_store

    with open_store(partrev.Repository().root) as store:
        webhooks.remove(partrev.Repository().root, store, name)
    if as_json:
        return print_json({"removed": name})
    say(f"Removed {name}.")


@app.command("list")
def listing(as_json: JsonFlag = False) -> None:
    """Show the receivers, and what waits for each."""
    from partrev.hooks.webhooks import receivers
    from partrev.repo.layout import open_store

    with open_store(partrev.Repository().root) as store:
        waiting = store.outbox.listed()
    rows = []
    for name, receiver in receivers(partrev.Repository().root).items():
        own = [each for each in waiting if each.receiver == name]
        error = next((each.error for each in own if each.error), None)
        rows.append(
            {"name": name, "address": receiver.address, "events": receiver.events, "waiting": len(own), "error": error}
        )
        if not as_json:
            line = f"{name}  {receiver.address}  {', '.join(receiver.events)}  {len(own)} waiting"
            say(f"{line} ({error})" if error else line)
    if as_json:
        print_json({"webhooks": rows})
    elif not rows:
        say("No webhooks. `partrev webhooks add NAME URL` adds one.")


@app.command()
def deliver(
    wait: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="Go on trying for this long.")] = 0,
    timeout: Annotated[float, typer.Option(min=0.1, metavar="SECONDS", help="For one answer.")] = 15,
    turn: Annotated[str, typer.Option(hidden=True)] = "",
    root: Annotated[str, typer.Option(hidden=True)] = ".",
    as_json: JsonFlag = False,
) -> None:
    """Send the events that are due. The exit status is 1 if any still waits."""
    from partrev.hooks import delivery

    left = delivery.deliver(partrev.Repository(root).root, wait=wait, timeout=timeout, turn=turn)
    if as_json:
        print_json({"waiting": left})
    elif left:
        say(f"Still waiting: {counted(left, 'event')}. `partrev webhooks list` says why.")
    else:
        say("Every event is delivered.")
    if left:
        raise typer.Exit(1)
