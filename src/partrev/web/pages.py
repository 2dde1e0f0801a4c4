"""The pages. All that a page shows follows from its address."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from partrev.base.errors import PartrevError
from partrev.diff.file_pair import FilePair
from partrev.impact.where_used import dependents
from partrev.model.differences import Diff
from partrev.parts import formats
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram
from partrev.reports.diff import diff_trees
from partrev.reports.impact.page import page_values
from partrev.reports.impact.pictures import pictures_of
from partrev.reports.palette import CLASSES
from partrev.reports.scene.page import Section
from partrev.reports.scene.rows import CONSEQUENCE
from partrev.reports.viewing import scenes_of
from partrev.reports.viewing.scenes import part_scene
from partrev.web.conflicts import conflict_scene, parties_to
from partrev.web.data import Limit, Settings, given
from partrev.web.repository_view import NotFoundError, RepositoryView, TheView
from partrev.web.responses import page, url, when
from partrev.web.search import search
from partrev.web.values import can_be_set, settings_for, values_of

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
def history(request: Request, view: TheView, path: str = "", rev: str = "", limit: Limit = 200) -> Response:
    """Show the graph of revisions, of one file or of all."""
    moment = view.moment_if_any(path, rev)
    rows = view.history(path, moment, limit)
    lines = (line for row in rows for line in (*row.graph.above, *row.graph.below, [row.graph.lane]))
    values = {"lanes": 1 + max(map(max, lines), default=0), "limit": limit, "rows": rows}
    letters = [row for row in view.releases(moment.path_now) if row.event.event == "released"] if moment else []
    return page(request, "history.html", path=path, moment=moment, letters=letters, **values)


@router.get("/compare")
def compare(request: Request, view: TheView, old: str = "HEAD", new: str = "", path: str = "") -> Response:
    """Compare two revisions, or one with the working copy."""
    diff, pairs = view.diff(old, new, path)
    ends = [view.moment_if_any(path, old), view.moment_if_any(path, new) if new or view.is_bare else None]
    values = {"old": old, "new": new, "entry": None, "ends": ends, "branches": view.repository.branches(remote=True)}
    moment = ends[1] or view.moment_if_any(path, "")
    return page(request, "compare.html", path=path, moment=moment, **values, **_changes(view, diff, pairs))


@router.get("/revision")
def revision(request: Request, view: TheView, rev: str = "HEAD", path: str = "") -> Response:
    """Show what one revision changed."""
    entry, diff, pairs = view.shown(rev, path)
    values = {"old": next(iter(entry.parents), ""), "new": entry.id, "entry": entry}
    moment = view.moment_if_any(path, rev)
    return page(request, "compare.html", path=path, moment=moment, **values, **_changes(view, diff, pairs))


def _changes(view: RepositoryView, diff: Diff, pairs: Sequence[FilePair]) -> dict[str, object]:
    trees = list(zip(diff.parts, diff_trees(diff), strict=False))
    if sum(bool(formats.format_of(pair.path)) for pair in pairs) > _MOST_IN_3D:
        return {"sections": [], "listed": trees}
    with view.kernel:
        scenes = scenes_of(diff, [(pair.old, pair.new) for pair in pairs])
    return {"sections": [Section.of(scene, tree) for scene, (_, tree) in zip(scenes, trees, strict=True)], "listed": []}


@router.get("/part")
def part(request: Request, view: TheView, path: str, rev: str = "HEAD") -> Response:
    """Show one part in 3D, with its values."""
    moment, source = view.moment(path, rev), view.part(path, rev)
    with view.kernel:
        scene = part_scene(source)
    file = next(each for each in view.files(moment.revision) if each.path == moment.path)
    values = values_of(source) if scene.sides[0].model else []
    shown = {"file": file, "section": Section.of(scene), "values": values, "what_if": values and can_be_set(source)}
    return page(request, "part.html", path=path, moment=moment, **shown)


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
    moment, source = view.moment(path, rev), view.part(path, rev)
    recorded = view.repository.operations(moment.path, moment.revision)
    # Each step's feature, words and scene.
    if operations and recorded:
        steps = [
            ("", f"{each.name}, {when(each.time)}: {each.text}", url("/api/scene", path=moment.path_now, rev=each.id))
            for each in recorded
        ]
    else:
        steps = [
            (
                each.name,
                f"{each.title} ({each.kind})",
                url("/api/scene", path=moment.path, rev=moment.revision, until=each.name),
            )
            for each in formats.of(source.path).steps(source.reading.model)
        ]
    step = min(step or len(steps), len(steps))
    with view.kernel:
        section = Section.of(part_scene(source)) if steps else None
    values = {"recorded": len(recorded), "by_operation": operations, "moment": moment}
    return page(request, "replay.html", path=path, section=section, step=step, steps=steps, **values)


@router.get("/blame")
def blame(request: Request, view: TheView, path: str, rev: str = "HEAD", feature: str = "") -> Response:
    """Show who last changed each feature, or one feature's history."""
    moment = view.moment(path, rev)
    story = view.repository.feature_log(moment.path, feature, revision=moment.revision) if feature else []
    found = view.repository.blame(moment.path, feature or None, revision=moment.revision)
    return page(request, "blame.html", path=path, moment=moment, blame=found, feature=feature, story=story)


@router.get("/where-used")
def where_used(request: Request, view: TheView, path: str, rev: str = "") -> Response:
    """Show what uses a file, and what it uses."""
    asked, moment = path, view.moment(path, rev)
    graph, path = view.graph(path, rev)
    rev = moment.revision if rev else ""  # a letter is of this file alone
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
    values |= {"moment": moment, "then": rev, "files": graph.tree.files}
    return page(request, "where_used.html", path=asked, diagram=picture, **values)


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
    """Show the report of an impact. The fields of a part's own page, `to:NAME.FIELD`, become settings."""
    fields = ((name[3:], text.strip()) for name, text in request.query_params.items() if name.startswith("to:"))
    if typed := [(target, text) for target, text in fields if text]:
        made = [*settings_for(values_of(view.part(path, old)), typed), *given(settings)]
        return RedirectResponse(url("/impact", path=path, old=old, new=new, set=made, rebuild=rebuild and None), 303)
    if not given(settings) and "what-if" in request.query_params:
        raise PartrevError("no new value is given", "Type one beside a value of the part, or here as Pad.Length=12.")
    answer = view.impact(old, new, path, given(settings), rebuild)
    moment = view.moment_if_any(path, old if given(settings) else new)
    source = view.part(path, old) if given(settings) else None
    shown = {"moment": moment, "known": values_of(source) if source else []}
    with view.kernel:
        return page(request, "impact_page.html", path=path, **shown, **page_values(answer, pictures_of(answer)))


@router.get("/releases")
def releases(request: Request, view: TheView, path: str = "", rev: str = "") -> Response:
    """List the releases and the other events, of one part or of all."""
    moment = view.moment_if_any(path, rev)
    return page(
        request, "releases.html", path=path, moment=moment, rows=view.releases(moment.path_now if moment else path)
    )


@router.get("/change-order")
def change_order(request: Request, view: TheView, id: str) -> Response:
    """Show one change order, with its items and its history."""
    try:
        order = view.repository.change_orders().get(id)
    except PartrevError as error:
        raise NotFoundError(error.message, error.hint) from error
    made = {row.event.part: row for row in view.releases() if row.event.change_order == order.id and row.event.letter}
    return page(request, "change_order.html", order=order, made=made)


@router.get("/conflicts")
def conflicts(request: Request, view: TheView, path: str = "", id: str = "") -> Response:
    """List the open conflicts of a merge, and show one of them in 3D."""
    merge = view.repository.merge_in_progress()
    listed = merge.conflicts if merge else ()
    chosen = next((each for each in listed if path in ("", each.path) and id in ("", each.conflict.id)), None)
    if chosen is None and (path or id):
        raise NotFoundError(f"{path} {id}: no such conflict is open", "It may have been resolved meanwhile.")
    section, parties = None, []
    if merge and chosen:
        scene, parties = conflict_scene(view, merge, chosen), parties_to(view, merge, chosen)
        section = Section.of(scene, diff_trees(Diff((scene.diff,)))[0])
        section.level = min(section.level, CONSEQUENCE)
    return page(request, "conflicts.html", merge=merge, chosen=chosen, section=section, parties=parties)
