"""`partrev rescue`."""

from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.base.root import inside, on_disk, spelt_from_here
from partrev.base.words import columns, counted
from partrev.cli.history import warn_to_reload
from partrev.cli.options import ForceOutput
from partrev.cli.output import JsonFlag, print_json, say, say_lines, warn_of


def command(
    part: Annotated[Path | None, typer.Argument(help="The document. Without one, all are only listed.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="The file to write; it may be PART itself.")
    ] = None,
    discard: Annotated[bool, typer.Option("--discard", help="Give that work up.")] = False,
    force: ForceOutput = False,
    as_json: JsonFlag = False,
) -> None:
    """List the operations that a crash of FreeCAD left unsaved, or with -o write them into a file.

    After several crashes it takes the latest. The exit status is 1 if there are none.
    """
    from partrev.repo.guard import hash_of
    from partrev.repo.operations import journals
    from partrev.repo.operations.unsaved import abandoned, rescue

    if (output or discard) and (part is None or (output and discard)):
        raise typer.BadParameter("name one part, and give either -o or --discard.")
    root = partrev.Repository(part.absolute().parent if part else ".").root
    found, warnings = abandoned(root, inside(root, part) if part else None)
    warn_of(warnings)
    if output or discard:
        if not found:
            raise PartrevError("no unsaved work was left in it", "`partrev rescue` lists what there is.", path=part)
        found = found[-1:]
        if output:
            rescue(root, found[0], output.absolute(), force=force)
            warn_to_reload([str(output)] if part and output.resolve() == part.resolve() else [])
        else:
            journals.remove([found[0].journal.file])
    if as_json:
        listed = [
            each.to_json() | {"file_changed": hash_of(on_disk(root, each.journal.path)) != each.journal.base}
            for each in found
        ]
        print_json({"unsaved": listed, "written": output and str(output)})
    else:
        for each in found:
            say(
                f"{spelt_from_here(on_disk(root, each.journal.path))}: {counted(len(each.edits), 'unsaved operation')}",
                "yellow",
            )
            say_lines(columns([(f"  {e.step.time[:16].replace('T', ' ')}", e.step.name, e.text) for e in each.edits]))
            say_lines(
                ["  The journal breaks off here, so later work may be missing."] if each.journal.is_cut_short else []
            )
        listing = "`partrev rescue PART -o OUT` writes them into a file." if found else "No unsaved work was left."
        say(f"Wrote {output}. Open it and recompute it." if output else "They are discarded." if discard else listing)
    if not found:
        raise typer.Exit(1)
