"""`partrev diff`."""

from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say

if TYPE_CHECKING:
    from partrev.api.parts import PartSource
    from partrev.diff.results import Diff
    from partrev.geometry.results import GeometryDiff
    from partrev.reports.outline import Branch

    Sides = tuple[PartSource | None, PartSource | None]


def command(
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[OLD NEW | [REV [REV]] [PATH]...]")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Fold nothing away; list unchanged features.")] = False,
    geometry: Annotated[bool, typer.Option("--geometry", help="Add volume, mass, bounding box and centroid.")] = False,
    density: Annotated[str, typer.Option(help="For the mass that --geometry gives.")] = "7850 kg/m^3",
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write the diff as a web page.")] = None,
    exit_code: Annotated[bool, typer.Option("--exit-code", help="Exit with 1 where something changed.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say what changed, feature by feature.

    \b
    partrev diff OLD NEW           two parts, each a file or PATH@REV
    partrev diff [REV] [PATH]...   from REV, or HEAD, to the working copy
    partrev diff REV REV [PATH]... between two revisions

    \b
    A unchanged   B moved in the tree   C other parameters
    D another place   X added or removed
    """
    from partrev.reports.diff import diff_trees
    from partrev.reports.outline import Branch, page

    diff, sides = _compare(arguments or [])
    measured = [_measure(pair, density) if geometry else None for pair in sides]
    trees = diff_trees(diff, everything)
    for tree, figures in zip(trees, measured, strict=False):
        if figures:
            from partrev.reports.build import geometry_lines

            tree.branches.append(Branch("geometry", branches=[Branch(line) for line in geometry_lines(figures)]))
    if html:
        html.write_text(page("partrev diff", trees), encoding="utf-8", errors="replace")
    if as_json:
        document = diff.to_json()
        for part, figures in zip(document["parts"], measured, strict=True) if geometry else ():
            part["geometry"] = figures and figures.to_json()
        print_json(document)
    else:
        _print(trees)
    if exit_code and diff.changed:
        raise typer.Exit(1)


def print_diff(diff: "Diff") -> None:
    from partrev.reports.diff import diff_trees

    _print(diff_trees(diff))


def _print(trees: "list[Branch]") -> None:
    for tree in trees:
        for line, colour in tree.lines():
            say(line, colour)


def _compare(arguments: list[str]) -> "tuple[Diff, list[Sides]]":
    from partrev.api.compare import compare_pairs, compare_sources
    from partrev.api.parts import open_part, split_revision
    from partrev.diff.results import Diff
    from partrev.formats import format_of

    path, revision = split_revision(arguments[0]) if arguments else ("", None)
    if revision is not None and len(arguments) == 1:
        arguments = [arguments[0], path]
    if len(arguments) == 2 and (revision is not None or format_of(path) or Path(path).is_file()):
        old, new = map(open_part, arguments)
        return Diff((compare_sources(old, new),)), [(old, new)]

    from partrev.api.repository import Repository, file_pairs

    repository = Repository()
    ends = [end or "HEAD" for end in arguments[0].split("..")] if arguments else []
    if len(ends) == 2 and not Path(arguments[0]).exists() and all(map(repository.has_revision, ends)):
        arguments = [*ends, *arguments[1:]]
    revisions = list(takewhile(repository.has_revision, arguments[:2]))
    first, second, *_ = (*revisions, None, None)
    pairs = file_pairs(repository, first, second, arguments[len(revisions) :])
    return compare_pairs(pairs), [(pair.old, pair.new) for pair in pairs]


def _measure(sides: "Sides", density: str) -> "GeometryDiff | None":
    from partrev.api.documents import is_buildable
    from partrev.api.geometry import compare_geometry
    from partrev.cli.progress import progress_line

    if not all(is_buildable(side.path) for side in sides if side):
        return None
    with progress_line("building") as progress:
        return compare_geometry(*sides, density=density, progress=progress)
