"""The pages. All that a page shows follows from its address."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from partrev.diff.file_pair import FilePair
from partrev.impact.where_used import dependents
from partrev.model.differences import Diff
from partrev.parts import formats
from partrev.repo.sources import stored
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram
from partrev.reports.diff import diff_trees
from partrev.reports.impact.page import page_values
from partrev.reports.impact.pictures import pictures_of
from partrev.reports.palette import CLASSES
from partrev.reports.scene.page import Section
from partrev.reports.viewing import scenes_of
from partrev.reports.viewing.scenes import part_scene
from partrev.web.data import Limit, Settings, given
from partrev.web.lanes import rows_of
from partrev.web.repository_view import NotFoundError, RepositoryView, TheView
from partrev.web.responses import page, url
from partrev.web.search import search

_MOST_IN_3D = 4  # parts of one comparison; more are listed as text, each with its link
_MOST_BOXES = 150

router = APIRouter()


@router.get("/")
def parts(request: Request, view: TheView, rev: str = "HEAD") -> Response:
    """List the files of a revision."""
    values = {"branches": view.repository.branches(remote=True), "merge": view.repository.merge_in_progress()}
    return page(request, "parts.html", revision=view.revision(rev), files=view.files(rev), **values)


@router.get("/search")
def found(
    request: Request, view: TheView, q: str = "", kind: str = "", parameter: str = "", low: str = "", high: str = ""
) -> Response:
    """Show the results of a search."""
    return page(request, "search.html", results=search(view, q, kind, parameter, low, high))


@router.get("/history")
def history(request: Request, view: TheView, path: str = "", limit: Limit = 200) -> Response:
    """Show the graph of revisions, of one file or of all."""
    entries = view.log(path, limit)
    parents = view.repository.graph(entries) if path else {}
    rows = rows_of((entry.id, parents.get(entry.id, entry.parents)) for entry in entries)
    lanes = 1 + max((at for row in rows for line in (*row.above, *row.below, [row.lane]) for at in line), default=0)
    events = [event for event in view.repository.release_events() if event.event == "released"]
    values = {"lanes": lanes, "limit": limit, "releases": [e for e in events if path in ("", e.path)]}
    return page(request, "history.html", path=path, rows=list(zip(entries, rows, strict=True)), **values)


@router.get("/compare")
def compare(request: Request, view: TheView, old: str = "HEAD", new: str = "", path: str = "") -> Response:
    """Compare two revisions, or one with the working copy."""
    diff, pairs = view.diff(old, new, path)
    values = {"old": old, "new": new, "entry": None, "branches": view.repository.branches(remote=True)}
    return page(request, "compare.html", path=path, **values, **_changes(view, diff, pairs))


@router.get("/revision")
def revision(request: Request, view: TheView, rev: str = "HEAD", path: str = "") -> Response:
    """Show what one revision changed."""
    entry, diff, pairs = view.shown(rev, path)
    values = {"old": next(iter(entry.parents), ""), "new": entry.id, "entry": entry}
    return page(request, "compare.html", path=path, **values, **_changes(view, diff, pairs))


def _changes(view: RepositoryView, diff: Diff, pairs: Sequence[FilePair]) -> dict[str, object]:
    trees = list(zip(diff.parts, diff_trees(diff), strict=False))
    if sum(bool(formats.format_of(pair.path)) for pair in pairs) > _MOST_IN_3D:
        return {"sections": [], "listed": trees}
    with view.kernel:
        scenes = scenes_of(diff, [(pair.old, pair.new) for pair in pairs])
    return {"sections": [Section.of(scene, tree) for scene, (_, tree) in zip(scenes, trees, strict=True)], "listed": []}


@router.get("/part")
def part(request: Request, view: TheView, path: str, rev: str = "HEAD") -> Response:
    """Show one part in 3D."""
    source = view.part(path, rev)
    with view.kernel:
        section = Section.of(part_scene(source))
    then = place.version.path if (place := stored(source)) else source.path
    file = next(each for each in view.files(source.revision or rev) if each.path == then)
    return page(request, "part.html", path=source.path, file=file, section=section)


@router.get("/replay")
def replay(
    request: Request,
    view: TheView,
    path: str,
    rev: str = "HEAD",
    step: Annotated[int | None, Query(ge=1)] = None,
    operations: bool = False,
) -> Response:
    """Show a part step by step: as its features build it, or as it was after each recorded operation."""
    source = view.part(path, rev)
    recorded = view.repository.operations(source.path, source.revision or rev)
    # Each step's feature, words and scene.
    if operations and recorded:
        steps = [
            ("", f"{each.name}, {each.time:%Y-%m-%d %H:%M}: {each.text}", url("/api/scene", path=path, rev=each.id))
            for each in recorded
        ]
    else:
        steps = [
            (
                each.name,
                f"{each.title} ({each.kind})",
                url("/api/scene", path=path, rev=source.revision, until=each.name),
            )
            for each in formats.of(source.path).steps(source.reading.model)
        ]
    step = min(step or len(steps), len(steps))
    with view.kernel:
        section = Section.of(part_scene(source)) if steps else None
    values = {"recorded": len(recorded), "by_operation": operations}
    return page(request, "replay.html", path=path, section=section, step=step, steps=steps, **values)


@router.get("/blame")
def blame(request: Request, view: TheView, path: str, rev: str = "HEAD", feature: str = "") -> Response:
    """Show who last changed each feature, or one feature's history."""
    path, rev = view.part(path, rev).path, rev or "HEAD"
    story = view.repository.feature_log(path, feature, revision=rev) if feature else []
    found = view.repository.blame(path, feature or None, revision=rev)
    return page(request, "blame.html", path=path, blame=found, feature=feature, story=story)


@router.get("/where-used")
def where_used(request: Request, view: TheView, path: str, rev: str = "") -> Response:
    """Show what uses a file, and what it uses."""
    graph, path = view.graph(path, rev)
    users, used = graph.walk([path], derived=True), graph.walk([path], up=False)
    shown = list(dict.fromkeys([path, *users, *(file for file, edge in used.items() if edge.path == path)]))

    def node(file: str) -> DiagramNode:
        folder, _, name = file.rpartition("/")
        if file not in graph.tree.files:
            return DiagramNode(file, name, "missing", CLASSES["X"].colour)
        colour = CLASSES["C"].colour if file == path else ""
        return DiagramNode(file, name, folder, colour, url("/where-used", path=file, rev=rev))

    edges = [DiagramEdge(edge.target, edge.path, edge.reason) for edge in (*users.values(), *used.values())]
    picture = diagram(list(map(node, shown[:_MOST_BOXES])), dict.fromkeys(edges))
    values = {"left_out": len(shown[_MOST_BOXES:]), "answer": dependents(graph, path), "used": used}
    return page(request, "where_used.html", path=path, diagram=picture, **values)


@router.get("/impact")
def impact(
    request: Request,
    view: TheView,
    old: str = "HEAD",
    new: str = "",
    path: str = "",
    settings: Settings = None,
    rebuild: bool = True,
) -> Response:
    """Show the report of an impact."""
    answer = view.impact(old, new, path, given(settings), rebuild)
    with view.kernel:
        return page(request, "impact_page.html", path=path, **page_values(answer, pictures_of(answer)))


@router.get("/releases")
def releases(request: Request, view: TheView, path: str = "") -> Response:
    """List the release events, of one part or of all."""
    events = view.repository.release_events(view.inside(path) or None)
    return page(request, "releases.html", path=path, events=events)


@router.get("/conflicts")
def conflicts(request: Request, view: TheView, path: str = "", id: str = "") -> Response:
    """List the open conflicts of a merge, and show one of them in 3D."""
    merge = view.repository.merge_in_progress()
    listed = merge.conflicts if merge else ()
    chosen = next((each for each in listed if path in ("", each.path) and id in ("", each.conflict.id)), None)
    if chosen is None and (path or id):
        raise NotFoundError(f"{path} {id}: no such conflict is open", "It may have been resolved meanwhile.")
    section = None
    if chosen:
        scene = view.conflict_scene(chosen)
        section = Section.of(scene, diff_trees(Diff((scene.diff,)))[0])
    return page(request, "conflicts.html", merge=merge, chosen=chosen, section=section)
