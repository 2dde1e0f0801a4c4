"""`partrev build`."""

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from partrev.base.words import counted
from partrev.cli.options import ForceOutput, Scheduler, Workers
from partrev.cli.output import JsonFlag, print_json, say, say_lines
from partrev.cli.progress import progress_line
from partrev.reports.terminal import tell


def command(
    part: Annotated[
        str | None, typer.Argument(metavar="PART", help="A file, or PATH@REV. With --all, a folder.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="[FILE#]NAME.FIELD=VALUE", help="Change a value for this build. Repeatable."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Write a .step, .stl, .3mf, .brep, .gltf or .glb file; or a drawing as .pdf, .svg or .dxf.",
        ),
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="FEATURE", help="Stop after this feature.")] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Say what was built again, and why.")] = False,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither read nor write cached shapes.")] = False,
    one_by_one: Annotated[bool, typer.Option("--one-by-one", help="Use no cache, batches or patches.")] = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Fail a feature that takes longer.")] = 120,
    tolerance: Annotated[str, typer.Option(metavar="LENGTH", help="The greatest error of a mesh.")] = "0.01 mm",
    every: Annotated[bool, typer.Option("--all", help="Build every part in the repository or folder.")] = False,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
    page: Annotated[str | None, typer.Option(metavar="LABEL", help="Write only this page of a drawing.")] = None,
) -> None:
    """Replay a part to its solids.

    Only what has changed is built again. The exit status is 1 if a feature fails, and then nothing is written.
    """
    if every:
        if settings or output or until or page or explain or one_by_one:
            raise typer.BadParameter(
                "--set, -o, --until, --page, --explain and --one-by-one are for one part, not --all."
            )
        return _build_all(part, not no_cache, timeout, scheduler, workers, as_json)
    if part is None or scheduler or workers:
        raise typer.BadParameter("Name a PART, or give --all. --scheduler and --workers go with --all.")

    from partrev.geometry.worker.process import warm_up

    if settings or output or no_cache:
        warm_up()  # the kernel loads while the rest of partrev does

    from partrev.api.build import build
    from partrev.geometry.results import Note
    from partrev.impact.limits import read_length
    from partrev.links.stale import stale_links_of
    from partrev.reports.build import build_lines, problem_lines

    with progress_line("building") as progress:
        result = build(
            part,
            settings or (),
            output=output,
            until=until,
            page=page,
            cache=not no_cache,
            timeout=timeout,
            tolerance=read_length("tolerance", tolerance),
            one_by_one=one_by_one,
            force=force,
            progress=progress,
        )
    if os.path.isfile(part):
        texts = dict.fromkeys(stale.text for stale in stale_links_of(Path(part)))
        result = replace(result, warnings=(*result.warnings, *(Note(text, code="stale-link") for text in texts)))
    if as_json:
        print_json(result.to_json(explain=explain))
    else:
        say_lines(build_lines(result, explain=explain))
    _tell_problems(problem_lines(result))
    if not result.ok:
        raise typer.Exit(1)


def _build_all(
    folder: str | None, cache: bool, timeout: float, scheduler: str | None, workers: int | None, as_json: bool
) -> None:
    from partrev.impact.build_all import build_all
    from partrev.parts.pool import Failure
    from partrev.repo.trees import project_root
    from partrev.reports.build import problem_lines

    with progress_line("built") as progress:
        top = folder or project_root(Path()) or "."
        results = build_all(top, cache=cache, timeout=timeout, scheduler=scheduler, workers=workers, progress=progress)
    failed = [path for path, result in results.items() if isinstance(result, Failure) or not result.ok]
    parts, problems = [], []
    for path, result in results.items():
        if isinstance(result, Failure):
            parts.append({"path": path, "ok": False, "error": result.message, "hint": result.hint})
            problems += [f"error: {result.as_error().about(path)}", f"hint: {result.hint}"]
            state = "not built"
        else:
            parts.append({"path": path, "ok": result.ok, **result.to_json()})
            problems += problem_lines(result)
            state = counted(len(result.solids), "solid")
            state += "" if result.ok else f"; failed: {', '.join(result.failed)}"
            state += f"; saved shapes taken for {', '.join(result.stored)}" if result.stored else ""
        if not as_json:
            say(f"{path}: {state}", "red" if path in failed else None)
    if as_json:
        print_json({"parts": parts, "failed": failed})
    else:
        say(f"{counted(len(results), 'part')}: {len(results) - len(failed):,} built, {len(failed):,} failed")
    _tell_problems(problems)
    if failed:
        raise typer.Exit(1)


def _tell_problems(lines: Iterable[str]) -> None:
    sys.stdout.flush()
    for line in lines:
        tell(line)
