"""`partrev bom`."""

from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.cli.output import JsonFlag, print_json, say

if TYPE_CHECKING:
    from partrev.lifecycle.bom import Item


def command(
    assembly: Annotated[str, typer.Argument(help="A file, or PATH@REV.")],
    newer: Annotated[str | None, typer.Argument(help="A later version, to list the quantities that differ.")] = None,
    flat: Annotated[bool, typer.Option("--flat", help="Each part once, with its quantity in the whole.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List an assembly's bill of materials, or how two of them differ."""
    if newer:
        changes = partrev.Project().bom_diff(assembly, newer)
        if as_json:
            print_json({"changed": bool(changes), "items": [change.to_json() for change in changes]})
            return
        for change in changes:
            colour = "green" if change.new > change.old else "red"
            say(f"{change.old:>6,} → {change.new:<6,} {_named(change.item)}", colour)
        if not changes:
            say("The two hold the same parts, in the same quantities.")
        return
    bill = partrev.Project().bom(assembly)
    rows = [(0, item) for item in bill.flat()] if flat else bill.rows()
    if as_json:
        print_json({"items": [item.to_json() | ({} if flat else {"level": level}) for level, item in rows]})
        return
    for level, item in rows:
        say(f"{item.quantity:>6,}  {'  ' * level}{_named(item)}", "red" if item.problem else None)


def _named(item: "Item") -> str:
    return f"{item.title}  ({item.path})" + (f": {item.problem}" if item.problem else "")
