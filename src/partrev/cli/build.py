"""partrev build"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, printable, say
from partrev.cli.progress import progress_line


def command(
    part: Annotated[str, typer.Argument(metavar="PART", help="A file, or PATH@REV.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME.FIELD=VALUE", help="Change a value for this build. May be repeated."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a .step, .stl, .3mf, .brep, .gltf or .glb file.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="FEATURE", help="Stop after this feature.")] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Say what was built again, and why.")] = False,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither read nor write cached shapes.")] = False,
    one_by_one: Annotated[bool, typer.Option("--one-by-one", help="Use no cache, batches or patches.")] = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Fail a feature that takes longer.")] = 120,
    tolerance: Annotated[float, typer.Option(metavar="MM", help="The greatest error of a mesh.")] = 0.01,
    as_json: JsonFlag = False,
) -> None:
    """Replay a part to its solids.

    Only what has changed is built again. The status is 1 if a feature fails, and then nothing is written.
    """
    from partrev.geometry.worker.process import warm_up

    if settings or output or no_cache:
        warm_up()  # the kernel loads while the rest of partrev does

    from partrev.api.build import build
    from partrev.reports.build import build_lines, problem_lines

    with progress_line("building") as progress:
        result = build(
            part,
            settings or (),
            output=output,
            until=until,
            cache=not no_cache,
            timeout=timeout,
            tolerance=tolerance,
            one_by_one=one_by_one,
            progress=progress,
        )
    if as_json:
        print_json(result.to_json(explain=explain))
    else:
        for line in build_lines(result, explain=explain):
            say(line)
    sys.stdout.flush()
    for line in problem_lines(result):
        print(printable(line), file=sys.stderr)
    if not result.ok:
        raise typer.Exit(1)
