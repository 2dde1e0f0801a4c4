"""`partrev merge-file`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.cli.merging import Features, NoRebuild
from partrev.cli.options import ForceOutput
from partrev.cli.output import JsonFlag, print_json, say
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from partrev.parts.part_source import PartSource
    from partrev.repo.outputs import Output

Answers = Annotated[
    list[str] | None,
    typer.Option(
        "--resolve", metavar="ID=ANSWER", help="Settle one conflict: ours, theirs, accept or a value. Repeatable."
    ),
]
Ours = Annotated[bool, typer.Option("--ours", help="Settle every other conflict for ours.")]
Theirs = Annotated[bool, typer.Option("--theirs", help="Settle every other conflict for theirs.")]


def command(
    base: Annotated[str, typer.Argument(help="The version that both sides started from: a file, or PATH@REV.")],
    ours: Annotated[str, typer.Argument(help="One side's version.")],
    theirs: Annotated[str, typer.Argument(help="The other side's version.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="Where to write the merge. Without it, nothing is written."),
    ] = None,
    path: Annotated[
        str | None, typer.Option(help="The file's real path, where the three are temporary files, as git's are (%P).")
    ] = None,
    resolve: Answers = None,
    take_ours: Ours = False,
    take_theirs: Theirs = False,
    features: Features = None,
    no_rebuild: NoRebuild = False,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
) -> None:
    """Merge two edits of one file, feature by feature. It needs no repository.

    With conflicts, it lists them, writes nothing and exits with 1. As git's merge driver:
    partrev merge-file %O %A %B -o %A --path %P
    """
    from partrev.api.merge import merge_file, versions_of
    from partrev.base.files import require_place
    from partrev.model.conflicts import ALL, VALUE
    from partrev.parts.opening import inputs_of
    from partrev.repo.guard import EDITING, hash_of

    if take_ours and take_theirs:
        raise PartrevError("--ours and --theirs cannot go together", "Give one, and --resolve for the exceptions.")
    if output:
        require_place(output)
    resolutions = {ALL: "ours" if take_ours else "theirs"} if take_ours or take_theirs else {}
    for text in resolve or ():
        name, _, answer = (part.strip() for part in text.partition("="))
        if not answer:
            raise PartrevError(f"--resolve {text}: no answer", "Write it as Pad.Length=theirs or Pad.Length=55.")
        resolutions[name] = answer if answer in ("ours", "theirs", "accept") else VALUE + answer.removeprefix(VALUE)
    found = hash_of(output.resolve()) if output else None
    old, mine, yours = versions_of(base, ours, theirs, path, output)
    merged = merge_file(old, mine, yours, resolutions=resolutions, only=features, verify=not no_rebuild)
    known = [conflict.id for conflict in (*merged.conflicts, *merged.resolved)]
    for name in sorted(resolutions.keys() - {ALL, *known}):
        if not merged.conflicts:  # the rebuild's conflicts come only after the others
            raise PartrevError(
                f"there is no conflict {name}", f"Its conflicts: {', '.join(known) or 'none'}.", path=merged.path
            )
    written = output if not merged.conflicts else None
    if written:
        out = _output(written, (old, mine, yours), merged.data, force)
        EDITING.check(out.file, [found])  # it may have been saved since the versions were read
        sides = {Path(name) for name in (base, ours, theirs, mine.path)}
        out.refuse_if_among(inputs_of(old, mine, yours) - sides)
        out.write(merged.data)
    shown = path or output or merged.path
    if as_json:
        print_json(merged.to_json() | {"output": written and str(written)})
    elif merged.conflicts:
        for conflict in merged.conflicts:
            say(f"conflict {conflict.id} [{', '.join(conflict.choices)}]  {conflict.text}", "red")
        say(f"{shown}: {counted(len(merged.conflicts), 'conflict')}, so nothing was written.")
        say("Settle each with --resolve ID=ANSWER, or all with --ours or --theirs.")
    else:
        for warning in merged.warnings:
            warn(f"{shown}: {warning}")
        state = {True: "merged and rebuilt", False: "merged, unverified", None: "merged"}[merged.verified]
        say(f"{shown}: {state}" + ("" if written else "; add -o OUT to write it"))
    if merged.conflicts:
        raise typer.Exit(1)


def _output(file: Path, versions: "tuple[PartSource | None, ...]", merged: bytes, force: bool) -> "Output":
    """Open the output. It may replace any of the three versions, or the same merge, since it is an edit of each."""
    from partrev.repo.outputs import Output
    from partrev.storage.records import content_hash

    spare = [merged, *(each.data for each in versions if each)]
    return Output(file.resolve(), force=force, spare=[content_hash(data) for data in spare])
