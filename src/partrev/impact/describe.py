"""What a change reaches, in words: all that can be said without the kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.impact.feature_graph import SHAPE, FeatureGraph, is_sheet
from partrev.impact.reach import Reach
from partrev.impact.reached_file import ReachedFile
from partrev.impact.results import Affected, Impact, Kind
from partrev.impact.staleness import by_change, by_values
from partrev.impact.stand_ins import unseen_users
from partrev.model.differences import STATED_FIELDS, PartDiff
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Model, is_page
from partrev.parts import formats
from partrev.parts.graph import Graph
from partrev.parts.references import Problem
from partrev.parts.tree_documents import TreeDocuments


def readers(graph: Graph, path: str, feature: str) -> Impact:
    """Find what depends on one feature, cell or variable, whatever its value."""
    version = TreeDocuments(graph.tree)
    document = version.open(path) if formats.of(path).has_features else None
    if document is None:
        raise PartrevError("it has no features that another file could use", "Ask about the whole file.", path=path)
    reach = Reach(version, version, graph)
    reach.suppose(path, _named(document.model, feature, path))
    affected = [_described(other, reach) for other in reach.touched if other != path]
    title = f"What depends on {feature} of {path}"
    return Impact(title, [], affected, not_checked=graph.unknowns())


def _named(model: Model, text: str, path: str) -> set[tuple[str, str]]:
    features = FeatureGraph(model)
    resolver, (word, _, field) = features.resolver, text.rpartition(".")
    if text in model.variables:
        return {("", text)}
    if whole := resolver.feature(text):
        return {(whole.name, key) for key in (SHAPE, *(whole.parameters if is_sheet(whole) else ()))}
    owners = [resolver.feature(word)] if word else [each for each in model.features if is_sheet(each)]
    if nodes := {features.node(owner, field) for owner in owners if owner and resolver.key(owner, field)}:
        return nodes
    cells = [f"{each.title}.{alias}" for each in model.features for alias in resolver.aliases(each)]
    known = [*model.variables, *cells, *resolver.by_label]
    raise PartrevError(f"no feature, cell or variable is called {text}", did_you_mean(text, known, "It has"), path=path)


def describe(reach: Reach, old_graph: Graph, title: str) -> Impact:
    """Make an impact without verdicts from a reach that has followed its change."""
    changed, affected = [], []
    for path, change in reach.touched.items():
        part = _described(path, reach)
        if change.cause:
            part.stale = (
                change.cause.how == "derivation" or bool(by_change(path, reach)) or _saved_values_differ(path, reach)
            )
            affected.append(part)
        elif part.kind != "file" or path in reach.graph.into:
            part.stale = path not in reach.new.settings and _saved_values_differ(path, reach)
            changed.append(part)
    broken = missing_within(reach.graph, reach.new, reach.touched)
    before = set(missing_within(old_graph, reach.old, {problem.path for problem in broken}))
    if reach.graph.out is not old_graph.out:
        near = {*reach.touched, *old_graph.walk([part.path for part in changed], deep=False)}
        broken[:0] = reach.graph.problems(near & reach.new.tree.files.keys())
        before.update(old_graph.problems(near & reach.old.tree.files.keys()) if broken else ())
    broken = [problem for problem in broken if problem not in before]
    unread = ((path, change.error) for path, change in reach.touched.items() if change.error)
    named = {problem.path for problem in broken}
    broken += [
        Problem("unreadable", path, "", f"it cannot be read: {why}") for path, why in unread if path not in named
    ]
    unknowns = reach.graph.unknowns(skip={problem.path for problem in broken})
    unknowns += unseen_users(reach.graph, reach.touched)
    return Impact(title, _with_moves(changed, reach), affected, broken, not_checked=unknowns, of_a_change=True)


def _with_moves(changed: list[Affected], reach: Reach) -> list[Affected]:
    """A new file with the bytes, or else the name, of one that is gone is that one."""
    old, new = reach.old.tree.files, reach.new.tree.files
    gone = {part.path for part in changed if part.path not in new}
    by_mark = {mark: path for path in sorted(gone) for mark in (old[path], path.rpartition("/")[2])}
    for part in (part for part in changed if part.path not in old):
        earlier = by_mark.get(new[part.path]) or by_mark.get(part.path.rpartition("/")[2], "")
        if earlier in gone:
            gone.remove(earlier)
            part.old_path, part.reason = earlier, f"was moved from {earlier}"
    return [part for part in changed if part.path in new or part.path in gone]


def missing_within(graph: Graph, version: TreeDocuments, paths: Iterable[str]) -> list[Problem]:
    """List the references of these files to features and cells that other files lack."""
    found: list[Problem] = []
    for path in sorted(paths):
        if any(read.name for edge in graph.out.get(path, ()) if edge.how != "include" for read in edge.reads):
            try:
                found += _lacking(path, version)
            except PartrevError:  # the file that cannot be read is named by itself
                continue
    return list(dict.fromkeys(found))


def _lacking(path: str, version: TreeDocuments) -> Iterator[Problem]:
    document = version.open(path)
    for feature in document.model.features if document else ():
        for link in feature.links():
            target = version.tree.find(beside(path, link.file)) if link.file else None
            if target and (other := version.reading(target)) and link.feature not in other.model.by_name:
                yield Problem("missing", path, target, f"{feature.title} links to {link.feature}, which {target} lacks")
        for problem in version.results[path].problems.get(feature.name, ()):
            if "#" in feature.expressions.get(problem.field, "") and "it needs " not in problem.message:
                yield Problem("missing", path, "", f"{feature.title}: {problem.message}")


def _saved_values_differ(path: str, reach: Reach) -> bool:
    change = reach.touched[path]
    return change.shaped and bool(by_values(path, reach.new, reach.graph, change.nodes))


def _described(path: str, reach: Reach) -> Affected:
    change = reach.touched[path]
    features, sources = change.features(), [edge.target for edge in reach.graph.out.get(path, ())]
    kind = kind_of(path, reach.graph, reach.new, lambda: change.model if change.model.features else change.old_model)
    is_stand_in = not change.cause and any(reach.graph.stand_in(source) == path for source in sources)
    return Affected(
        path,
        tuple(reach.chain(path))[::-1],
        _reason(path, change, reach),
        "part" if is_stand_in else kind,
        causes=tuple(reach.causes(path)),
        features=tuple(feature.title for feature in features if feature.kind != "origin"),
        drawings=tuple(feature.title for feature in features if is_page(feature)),
        changes=tuple(edits_in(change.diff)) if change.diff and not change.cause else (),
    )


def _reason(path: str, change: ReachedFile, reach: Reach) -> str:
    if change.cause:
        return change.cause.reason
    old, new = reach.old.tree.files, reach.new.tree.files
    return "was removed" if path not in new else "was edited" if path in old else "is new"


def kind_of(path: str, graph: Graph, version: TreeDocuments, read: Callable[[], Model]) -> Kind:
    """Tell what a file is to the product. `read` gives its model, where its format alone does not tell."""
    edges, form = graph.out.get(path, []), formats.of(path)
    if edges and edges[-1].how == "export":
        return "export"
    if opaque := formats.opaque(path):
        return "part" if opaque.kind == "file" and graph.stand_in(path) else opaque.kind
    if form.holds != "part" or not form.has_members:
        return form.holds
    members = version.members(path, model := read())
    aids = {name for name in members.placed() if members.is_aid(model[name])}
    if members.assembled():
        return "assembly"
    if any(not members.is_instance(model[name]) for name in members.placed().keys() - aids):
        return "part"
    if any(map(is_page, model.features)):
        return "drawing"
    return (
        "values" if model.features and all(is_sheet(each) or each.name in aids for each in model.features) else "part"
    )


def edits_in(diff: PartDiff) -> Iterator[str]:
    """Put the author's own edits into words; what follows from them only where there are none."""
    changed = [feature for feature in diff.features if feature.changed]
    for feature in [feature for feature in changed if not feature.derived] or changed:
        own = [change.text for change in feature.changes if not change.derived]
        yield f"{feature.label}: {'; '.join(own)}" if own and not feature.side else feature.text
    yield from (change.text for change in diff.document if change.field in STATED_FIELDS)
    if not changed:
        yield from (change.text for change in diff.source_edits)
        yield from () if diff.compared else diff.not_compared
