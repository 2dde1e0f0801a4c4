"""The question that `partrev impact` is asked: from its arguments to an impact with owners, releases and stock."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.base.people import name_of
from partrev.base.root import AnyPath, on_disk
from partrev.impact.project import ProjectFiles
from partrev.impact.results import Affected, Impact, Told
from partrev.impact.where_used import dependents
from partrev.parts.engine_results import sharing_engine_results
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.properties import Properties
from partrev.repo import layout
from partrev.repo.part_arguments import split_revision
from partrev.repo.trees import working_tree

if TYPE_CHECKING:
    from partrev.impact.limits import Limits
    from partrev.impact.stock import Stock


@sharing_engine_results()
def impact_of(
    project: ProjectFiles,
    words: list[str],
    made: list[str],
    *,
    rebuild: bool,
    stock: AnyPath | None,
    limits: Limits | None,
    policy_densities: Callable[[FileTree], Callable[[str], float | None]],
    own_properties: Callable[[FileTree], Callable[[str], Properties]],
    progress: Callable[[str], None] | None,
    trees: tuple[FileTree, FileTree] | None = None,
    told: Told | None = None,
) -> Impact:
    """Answer the command's arguments, `words`, or else compare `trees`. `made` are the settings of a what-if."""
    listed = None if stock is None else _stock(project.start / stock, os.fspath(stock))
    of_one_file = len(words) == 1 and not project.is_revision(words[0])
    if made and not of_one_file:
        raise PartrevError("--set needs one file to make the setting in", "Write `partrev impact PATH --set ...`.")

    def assess(old: FileTree, **options: Any) -> Impact:
        from partrev.impact.assess import impact_between

        settings = {path: made} if made else {}
        return impact_between(old, new, settings=settings, rebuild=rebuild, disposition=True, limits=limits, **options)

    @cache
    def since(file: str, revision: str) -> Affected | None:
        then, _ = project.locate(f"{on_disk(project.root, file)}@{revision}")
        return next((part for part in assess(then, only=[file]).parts if part.path == file), None)

    if of_one_file and not made:
        graph, path = project.graph_around(words[0], may_be_missing=True)
        impact, old, new = dependents(graph, path), graph.tree, graph.tree
    else:
        old, new, path = (*trees, "") if trees else _sides(project, words, bool(made))
        impact = assess(old, progress=progress, told=told)
    # Opening the store takes longer than all the rest of an answer that rebuilds nothing.
    if not (impact.rebuilt or listed):
        return impact
    from partrev.impact.heading import heading_of

    impact.heading = heading_of(project, impact, old, new)
    typed, own = _add_people(project, impact, old, new) if project.is_repository else {}, own_properties(new)
    properties = cache(lambda file: typed.get(file, Properties()).over(own(file)))
    for part in (part for part in impact.parts if part.disposition):
        part.number, part.description = properties(part.path)[:2]
    numbers = {part.number: part.path for part in impact.parts if part.number}
    numbers |= {each.number: file for file, each in typed.items() if each.number}
    stocked: dict[str, float] = {}
    if listed:
        from partrev.impact.costing import add_stock
        from partrev.impact.limits import Limits

        impact.assumptions = (limits or Limits.read()).assumptions
        stocked = add_stock(impact, listed, [old, new], numbers, since, properties)
    if impact.rebuilt:
        from partrev.impact.masses import weigh

        by_policy, usual = policy_densities(new), limits.density if limits else None
        weigh(impact, lambda file: by_policy(file) or stocked.get(file) or usual, stocked.get)
    return impact


def _sides(project: ProjectFiles, words: list[str], what_if: bool) -> tuple[FileTree, FileTree, str]:
    """The old tree, the new one, and the path to which the change is confined, if any."""
    if what_if:
        tree, path = project.locate(words[0])
        return tree, tree, path
    if not project.is_repository and all(split_revision(project.start / word)[1] is None for word in words):
        hint = "Name one file, with --set for a what-if; or run `partrev init` and commit, to compare versions."
        raise PartrevError("not in a partrev repository, so there is no earlier version", hint, path=project.root)
    revisions = [word for word in words[:2] if project.is_revision(word)]
    paths = words[len(revisions) :]
    if len(words) == 2 and not revisions:
        if split_revision(project.start / words[0])[1] is None:
            raise PartrevError(f"{words[0]}: no such revision", "Give two revisions, or PATH@REV and then PATH.")
        (old, was), (new, path) = map(project.locate, words)
        return _confined(old, new, [was, path]), new, path
    if revisions != words[: len(revisions)] or len(paths) > 1:
        raise PartrevError(f"{' '.join(words)}: not a question that `impact` knows", "See `partrev impact --help`.")
    path = project.inside(paths[0]) if paths else ""
    old = project.tree_at(revisions[0] if revisions else None)
    new = project.tree_at(revisions[1]) if revisions[1:] else working_tree(project.root)
    chosen = [file for tree in (old, new) for file in tree.files if is_under(file, [path])] if path else []
    if path and not chosen:
        raise PartrevError(f"{paths[0]}: no such file or revision", "Paths count from the folder that you are in.")
    return _confined(old, new, chosen) if path else old, new, path


def _add_people(project: ProjectFiles, impact: Impact, old: FileTree, new: FileTree) -> dict[str, Properties]:
    """A part's owner is whoever last changed it. Also gives the properties that the ledger has, by path."""
    from partrev.repo.releases import records, states, subject_of

    with layout.open_store(project.root) as store:
        tree = store.history.tree(store.history.head().revision)
        revisions, released = {version.path: version.revision for version in tree.values()}, states(store, tree)
        known = records(store) if released else {}
        cut = store.history.cut
        author = cache(lambda revision: "" if revision in cut else name_of(store.history.revision(revision).author))
        for part in impact.parts:
            path = part.path if part.path in revisions else part.old_path
            part.owner = author(revisions[path]) if path in revisions else ""
            if (state := released.get(path)) and state.state != "obsolete":
                part.release, record = state.letter or "", known[subject_of(known, tree, path) or ""]
                before, after = (record.letter_in(part.path, side.files) for side in (old, new))
                part.released_as = after if after != before else ""
    parts = {version.path: version.part for version in tree.values()}
    return {path: known[subject_of(known, tree, path, parts[path]) or ""].properties for path in released}


def _confined(old: FileTree, new: FileTree, paths: list[str]) -> FileTree:
    """The new tree, but with these files and all that they use as they were."""
    used = {file for tree in (old, new) for file in Graph(tree).walk(paths, up=False)}
    return new.taking(used.union(paths), old)


def _stock(file: Path, name: str) -> Stock:
    from partrev.impact.stock import MAX_BYTES, read_stock

    try:
        with open(file, "rb") as stream:
            return read_stock(stream.read(MAX_BYTES + 1), name)
    except OSError as error:
        raise PartrevError(f"{name}: {error.strerror}", "Give the stock list as a CSV file.") from error
