"""`partrev tree`."""

from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say_lines
from partrev.reports.terminal import warn


def command(
    part: Annotated[str, typer.Argument(help="A file, or PATH@REV.")],
    everything: Annotated[bool, typer.Option("--all", help="Show origins, axes and base planes too.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Show a part's tree, with the index of each primitive and the hash of each subtree."""
    from partrev.parts.opening import in_usual_form
    from partrev.repo.part_arguments import open_part
    from partrev.reports.tree import tree_rows, tree_view

    source = in_usual_form(open_part(part))
    for warning in source.reading.warnings:
        warn(f"{source.path}: {warning}")
    if as_json:
        print_json({"path": source.path, "features": tree_rows(source.reading.model)})
        return
    say_lines(tree_view(source.reading.model, part, everything).lines())
