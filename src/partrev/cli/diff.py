"""`partrev diff`."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.base.errors import PartrevError
from partrev.base.paths import is_same_file
from partrev.cli.options import ForceOutput
from partrev.cli.output import JsonFlag, print_json, say_lines, say_written

if TYPE_CHECKING:
    from partrev.diff.solids.results import FaceDiff
    from partrev.geometry.results import GeometryDiff
    from partrev.model.differences import Diff, PartDiff
    from partrev.parts.part_source import PartSource
    from partrev.repo.outputs import Output
    from partrev.repo.provenance import Provenance
    from partrev.reports.outline import TextTree

    Sides = tuple[PartSource | None, PartSource | None]
    Measures = tuple[GeometryDiff, FaceDiff | None]


def command(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[OLD NEW | [REV [REV]] [PATH]...]", help="As above.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Fold nothing away; list unchanged features.")] = False,
    geometry: Annotated[
        bool, typer.Option("--geometry", help="Add volume, mass, faces, and material added and removed.")
    ] = False,
    density: Annotated[
        str | None, typer.Option(help="For --geometry, where neither file nor policy gives one.")
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write a web page, with the parts in 3D.")
    ] = None,
    png: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write a picture of old and new.")] = None,
    svg: Annotated[Path | None, typer.Option(metavar="OUT", help="The same picture, as SVG.")] = None,
    revisions: Annotated[
        bool, typer.Option("--revisions", help="Say which revision made each change; between releases it always does.")
    ] = False,
    exit_code: Annotated[bool, typer.Option("--exit-code", help="Exit with 1 for a change, 3 for a doubt.")] = False,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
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
    from partrev.model.differences import Diff
    from partrev.reports.diff import diff_trees

    targets = {kind: target for kind, target in (("html", html), ("png", png), ("svg", svg)) if target}
    outputs = _prepare(targets, arguments or [], force) if targets else {}
    diff, sides = _compare(arguments or [], brief=not (everything or outputs or revisions))
    shapes = list(map(_with_shapes, sides)) if geometry or outputs else sides
    measured = [_measure(pair, density) if geometry else None for pair in shapes]
    histories = [_provenance(pair, part, revisions) for pair, part in zip(sides, diff.parts, strict=True)]
    both = list(zip(histories, diff.parts, strict=True))
    diff = Diff(tuple(history.diff if history else part for history, part in both))
    trees = diff_trees(Diff(tuple(history.labelled() if history else part for history, part in both)), everything)
    for tree, history, measures in zip(trees, histories, measured, strict=False):
        tree.branches.extend(_extra_branches(history, measures, everything))
    if outputs:
        _write(outputs, diff, shapes, trees, geometry or everything or any(histories))
    if as_json:
        document = diff.to_json()
        for part, history, measures in zip(document["parts"], histories, measured, strict=True):
            part |= history.to_json() if history else {}
            if geometry:
                part["geometry"], part["faces"] = (m.to_json() if m else None for m in measures or (None, None))
        print_json(document)
    else:
        _print(trees)
        say_written(*targets.values())
    if exit_code and diff.changed:
        raise typer.Exit(1 if diff.answer == "yes" else 3)


def print_diff(diff: "Diff") -> None:
    """Print a diff as one tree for each part."""
    from partrev.reports.diff import diff_trees

    _print(diff_trees(diff))


def _extra_branches(
    history: "Provenance | None", measures: "Measures | None", everything: bool
) -> "Iterator[TextTree]":
    """Yield what --revisions and --geometry add to a part's tree."""
    from partrev.reports.outline import TextTree

    if history and history.revisions:
        yield TextTree("revisions", branches=[TextTree(line, quiet=True) for line in history.legend()])
    if measures:
        from partrev.reports.build import geometry_lines
        from partrev.reports.faces import faces_branch

        geometry, faces = measures
        yield TextTree("geometry", branches=[TextTree(line) for line in geometry_lines(geometry)])
        if faces:
            yield faces_branch(faces, everything)


def _print(trees: "list[TextTree]") -> None:
    for tree in trees:
        say_lines(tree.lines())


def _prepare(targets: dict[str, Path], arguments: list[str], force: bool) -> "dict[str, Output]":
    """Open the outputs, so that a bad one is refused before the work is done."""
    from partrev.base.files import require_place
    from partrev.geometry.worker import process
    from partrev.parts.formats import format_of
    from partrev.repo.outputs import Output

    taken: list[str | Path] = list(arguments)
    for kind, target in targets.items():
        require_place(target)
        if format_of(target.name) or any(is_same_file(target, other) for other in taken):
            hint = f"Name the file to write after --{kind}, such as diff.{kind}."
            raise PartrevError(f"{target}: that is a part, an input or another output", hint)
        taken.append(target)
    outputs = {kind: Output(target, force=force) for kind, target in targets.items()}
    process.warm_up()
    return outputs


def _write(
    outputs: "dict[str, Output]", diff: "Diff", sides: "list[Sides]", trees: "list[TextTree]", whole: bool
) -> None:
    from partrev.cli.progress import progress_line
    from partrev.parts.opening import inputs_of
    from partrev.reports.scene.page import Section, diff_page
    from partrev.reports.scene.sheets import compared_pages
    from partrev.reports.viewing import picture_of, scenes_of

    with progress_line("drawing") as progress:
        scenes = scenes_of(diff, sides, material="html" in outputs, progress=progress)
    for output in outputs.values():
        output.refuse_if_among(inputs_of(*(side for pair in sides for side in pair)))
    if "html" in outputs:
        sections = [Section.of(scene, tree, picture=True) for scene, tree in zip(scenes, trees, strict=False)]
        for section, (old, new) in zip(sections, sides, strict=False):
            section.sheets = compared_pages(old, new, section.notes.append)
        outputs["html"].write(diff_page(sections, whole_text=whole).encode(errors="replace"))
    if outputs.keys() - {"html"}:
        picture = picture_of(scenes)
        if "png" in outputs:
            outputs["png"].write(picture.png())
        if "svg" in outputs:
            outputs["svg"].write(picture.svg().encode())


def _compare(arguments: list[str], brief: bool) -> "tuple[Diff, list[Sides]]":
    """Compare what the arguments name: two parts, or the files of two revisions."""
    from partrev.diff.compare import compare_pairs, compare_sources
    from partrev.model.differences import Diff
    from partrev.parts import formats
    from partrev.parts.opening import in_usual_form
    from partrev.repo.part_arguments import open_part, split_revision

    path, revision = split_revision(arguments[0]) if arguments else ("", None)
    if revision is not None and len(arguments) == 1:
        arguments = [arguments[0], path]
    if len(arguments) == 2 and (revision is not None or formats.format_of(path) or Path(path).is_file()):
        old, new = (_in_project(open_part(each)) for each in arguments)
        brief = brief and not _has_history((old, new), always=False)
        return Diff((compare_sources(old, new, brief=brief),)), [(in_usual_form(old), in_usual_form(new))]

    from partrev.api.repository import Repository, file_pairs

    repository = Repository()
    ends = [end or "HEAD" for end in arguments[0].split("..")] if arguments else []
    if len(ends) == 2 and not Path(arguments[0]).exists() and all(map(repository.has_revision, ends)):
        arguments = [*ends, *arguments[1:]]
    revisions = list(takewhile(repository.has_revision, arguments[:2]))
    first, second, *_ = (*revisions, None, None)
    pairs = file_pairs(repository, first, second, arguments[len(revisions) :])
    pairs = [replace(pair, new=pair.new and _in_project(pair.new, repository.root)) for pair in pairs]
    parts, sides = list(compare_pairs(pairs, brief=brief).parts), [(pair.old, pair.new) for pair in pairs]
    told = {repository.root / pair.path for pair in pairs}
    for name in arguments[len(revisions) :]:  # an assembly that is asked for may have changed only in its parts' files
        if formats.of(name).compares_used_files and Path(os.path.abspath(name)) not in told:
            with suppress(PartrevError):  # it is in neither version
                old, new = open_part(f"{name}@{first or 'HEAD'}"), open_part(f"{name}@{second}" if second else name)
                if formats.of(name).references(new).references and (part := compare_sources(old, new)).changed:
                    parts, sides = [*parts, part], [*sides, (old, new)]
    return Diff(tuple(parts)), sides


def _in_project(source: "PartSource", root: Path | None = None) -> "PartSource":
    """Let a file on disk find its export anywhere in the working copy, as a committed one does in its revision."""
    from partrev.base.root import find_root, inside
    from partrev.parts import formats

    file = Path(os.path.abspath(root / source.path if root else source.path))
    if source.locate or not formats.opaque(source.path) or not (top := root or find_root(file.parent)):
        return source
    from partrev.repo.trees import working_tree

    return replace(source, locate=cache(lambda: (working_tree(top), inside(top, file))))


def _with_shapes(sides: "Sides") -> "Sides":
    """A file that partrev cannot read is drawn and measured by its export."""
    from partrev.parts.stand_ins import stand_in_of

    old, new = (side and (stand_in_of(side) or side) for side in sides)
    return old, new


def _has_history(sides: "Sides", always: bool) -> bool:
    """Whether the diff is to say which revision made each change."""
    if not any(side and side.revision for side in sides):
        return False
    from partrev.repo.sources import stored

    return any(place and (always or place.release) for place in map(stored, sides))


def _provenance(sides: "Sides", part: "PartDiff", always: bool) -> "Provenance | None":
    if not _has_history(sides, always):
        return None
    from partrev.repo.provenance import provenance

    return provenance(*sides, part, always=always)


def _policy_density(sides: "Sides") -> float | None:
    """By the policy of the working copy that the part lies in."""
    from partrev.base.root import find_root, inside
    from partrev.repo.policy_file import NAME

    file = Path(os.path.abspath(next(side.path for side in sides[::-1] if side)))
    root = find_root(file.parent)
    if root is None or not (root / NAME).is_file():
        return None
    from partrev.hooks.rules.mass import densities_in
    from partrev.repo.trees import working_tree

    return densities_in(working_tree(root))(inside(root, file))


def _measure(sides: "Sides", density: str | None) -> "Measures | None":
    from partrev.cli.progress import progress_line
    from partrev.diff.faces import compare_faces
    from partrev.diff.measures import compare_geometry, is_measurable
    from partrev.parts.prepare import is_buildable

    if not all(is_measurable(side) for side in sides if side):
        return None
    has_faces = all(is_buildable(side.path) for side in sides if side)
    with progress_line("building") as progress:
        geometry = compare_geometry(*sides, density=_policy_density(sides) or density, progress=progress)
        return geometry, compare_faces(*sides, material=True) if has_faces else None
