"""`partrev uses`."""

from typing import Annotated

import typer

import partrev
from partrev.cli.output import JsonFlag, print_json, say
from partrev.reports.terminal import warn


def command(
    part: Annotated[str, typer.Argument(help="A file, or PATH@REV.")],
    direct: Annotated[bool, typer.Option("--direct", help="Only the files that it refers to itself.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the files that a part needs, and the references that are missing, moved or circular."""
    found = partrev.Project().uses(part)
    chains: dict[str, tuple[str, ...]] = {found.path: (found.path,)}
    for edge in found.edges:
        chains[edge.target] = (*chains[edge.path], edge.target)
    edges = sorted((e for e in found.edges if e.path == found.path or not direct), key=lambda e: chains[e.target])
    if as_json:
        uses = [
            {"path": e.target, "via": chains[e.path], "reason": e.reason, "state": e.state or "found"} for e in edges
        ]
        print_json({"uses": uses, "problems": [problem._asdict() for problem in found.problems]})
        return
    for edge in edges:
        state, indent = f" ({edge.state})" if edge.state else "", "  " * (len(chains[edge.path]) - 1)
        line = f"{indent}{edge.target}{state}: {edge.path} {edge.reason}"
        say(line.replace(f" of {edge.target}", ""), "red" if state else None)
    if not edges:
        say("It uses no other file.")
    for problem in found.problems:
        warn(f"{problem.path}: {problem.text}")
