"""Parts, drawings and exports that were saved before something that they depend on changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Container

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.impact.feature_graph import LABEL, FeatureGraph, Node, differences, is_sheet
from partrev.impact.reach import Reach
from partrev.model.feature import is_page
from partrev.parts import formats
from partrev.parts.exports import is_numbered_save
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.references import Stale
from partrev.parts.tree_documents import TreeDocuments


def stale_among(
    paths: Collection[str], graph: Graph, saved_in: Callable[[str], str | None], tree_of: Callable[[str], FileTree]
) -> dict[str, Stale]:
    """Find which of these files are stale.

    `saved_in` names the revision in which a file was last saved, if it is committed, and `tree_of` gives its files.
    """
    now, found = TreeDocuments(graph.tree), {}
    moments = defaultdict(list)
    for path in paths:
        if stale := by_values(path, now, graph) or by_joints(path, now, graph):
            found[path] = stale
        elif moment := saved_in(path):
            moments[moment].append(path)
    for moment, saved in moments.items():
        then, within = tree_of(moment), {*saved, *graph.walk(saved, up=False)}
        ids = ((path, then.files.get(path), now.tree.files.get(path)) for path in sorted(within))
        reach = Reach(TreeDocuments(then), now, graph, within)
        reach.follow(path for path, old, new in ids if new and old != new and (old or is_numbered_save(path)))
        redirected = {path: edge for path, edge in graph.redirected(then).items() if path in within}
        reach.follow(redirected, redirected)
        reached = (path for path in saved if path in reach.touched)
        found |= {path: stale for path in reached if (stale := by_change(path, reach) or _by_members(path, reach))}
    return found


def by_values(path: str, now: TreeDocuments, graph: Graph, among: Container[Node] | None = None) -> Stale | None:
    """Find whether a file's saved fields differ from what its formulas now give. That takes no history to see."""
    sources = {edge.written: edge.target for edge in graph.out.get(path, ()) if edge.how == "expression"}
    try:
        document = now.open(path) if sources else None
    except PartrevError:
        return None
    if document is None or document.original is None:
        return None
    model, features = document.model, FeatureGraph(document.model)
    behind = {node for node in differences(document.original, model) if not is_sheet(model[node[0]])}
    behind = {node for node in behind if among is None or node in among}
    for name, target in sources.items() if behind else ():
        reads = features.tracing.outside_reads(model)
        reading = [features.node(each.feature, each.field) for each in reads if each.written == name]
        if fed := {node for node in features.through_all(reading) if node[1] != LABEL} & behind:
            fed_by = some([f"{model[feature].title}.{key}".rstrip(".") for feature, key in sorted(fed)])
            return Stale(path, "part", target, f"it was saved before {target} changed {fed_by}: {_resave(path)}")
    return None


def by_joints(path: str, now: TreeDocuments, graph: Graph) -> Stale | None:
    """Find whether an assembly was saved with its members elsewhere than its joints put them."""
    try:
        reading = now.reading(path) if path in graph.summaries and graph.summaries[path].has_joints else None
    except PartrevError:
        return None
    if joints := [each.title for each in now.members(path, reading.model).unsolved()] if reading else None:
        return Stale(
            path, "assembly", path, f"it was saved unsolved, at {some(joints)}: `partrev build` says what moves"
        )
    return None


def _by_members(path: str, reach: Reach) -> Stale | None:
    """Only a build tells whether the members move, and the gate asks that. `status` can say only this much."""
    change = reach.touched[path]
    if change.cause is None or not (joints := [each.title for each in change.features() if each.kind == "joint"]):
        return None
    cause = [change.cause.target, *reach.chain(path)][-1]
    text = f"its joints ({some(joints)}) were solved before {cause} changed, so it may be unsolved: {_resave(path)}"
    return Stale(path, "assembly", cause, text)


def by_change(path: str, reach: Reach) -> Stale | None:
    """Find whether a file that was not saved since the old tree holds the shape of something that has changed."""
    change = reach.touched[path]
    if change.cause is None:
        return None
    cause = [change.cause.target, *reach.chain(path)][-1]
    if change.cause.how == "export":
        return Stale(path, "export", cause, f"it was exported before {cause} changed: export it again")
    reading = reach.new.reading(path) if formats.of(path).saves_results and not change.error else None
    reached = change.features(change.held | change.doubted)
    if shapes := [feature.title for feature in reached if reading and feature.name in reading.shapes]:
        remedy = formats.of(path).tracing().remedy(reached) or _resave(path)
        return Stale(path, "part", cause, f"its shape ({some(shapes)}) was saved before {cause} changed: {remedy}")
    if pages := [feature.title for feature in reached if is_page(feature)]:
        return Stale(
            path, "drawing", cause, f"its drawing ({some(pages)}) was saved before {cause} changed: {_resave(path)}"
        )
    return None


def _resave(path: str) -> str:
    return f"recompute and save it in {formats.of(path).dialect.program}"
