"""Follows a change from file to file, as finely as the feature and the cell, without the kernel.

Both versions of a part are worked out, so a cell whose value stays the same leads nowhere. Where a value cannot be
worked out, whatever it feeds is in doubt.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.diff.compare import compare_models
from partrev.impact.feature_graph import ITSELF, SHAPE, FeatureGraph, Node, differences, is_sheet
from partrev.impact.reached_file import ReachedFile
from partrev.model.differences import PartDiff
from partrev.model.expressions import Recomputed
from partrev.model.feature import Feature, Link, Model
from partrev.parts import formats
from partrev.parts.exports import DRAWN
from partrev.parts.graph import Edge, Graph
from partrev.parts.tree_documents import TreeDocuments


class Reach:
    """All that a change between two trees reaches, in `touched`.

    `graph` is that of the new tree. No file outside `within` is looked at.
    """

    def __init__(
        self, old: TreeDocuments, new: TreeDocuments, graph: Graph, within: Collection[str] | None = None
    ) -> None:
        self.old, self.new, self.graph, self._within = old, new, graph, within
        self.touched: dict[str, ReachedFile] = {}
        self.variants: dict[str, ReachedFile] = {}  # of the copies that binders vary
        self._supposed: Mapping[str, set[Node]] = {}
        self._varying: set[str] = set()
        self._diffs: dict[str, PartDiff] = {}

    def suppose(self, path: str, nodes: set[Node]) -> dict[str, ReachedFile]:
        """Follow any change to these fields of a file, whatever their new values."""
        self._supposed = {path: nodes}
        return self.follow([path])

    def follow(self, changed: Iterable[str], causes: Mapping[str, Edge] = {}) -> dict[str, ReachedFile]:
        """Follow the changes in these files. `causes` says why a file counts as changed though it is the same.

        A file is looked at again whenever more of what it uses turns out to have changed.
        """
        waiting: dict[str, Edge | None] = {path: causes.get(path) for path in changed}
        queue = deque(waiting)
        while queue:
            path = queue.popleft()
            cause, earlier = waiting.pop(path), self.touched.get(path)
            change = self._change_in(path, path)
            if path in causes and not change:  # a derivation link would write it, but has not yet
                change.whole = True
            if not change and cause:
                continue
            change.cause = (
                earlier.cause if earlier is not None else cause and (causes.get(path) or self._best_cause(path, cause))
            )
            self.touched[path] = change
            if earlier is None or (earlier.nodes, earlier.doubted) != (change.nodes, change.doubted):
                for edge in self.graph.into.get(path, ()):
                    wanted = self._within is None or edge.path in self._within
                    if wanted and edge.path not in waiting and (hit := self._hit(edge)):
                        waiting[edge.path] = hit
                        queue.append(edge.path)
        return self.touched

    def derivations(self) -> list[Edge]:
        """List the derivation links whose references changed, or whose assembly was edited."""
        found = []
        for edge in self.graph.derivations:
            reference, assembly = self.touched.get(edge.target), self.touched.get(edge.written)
            if reference and reference.shaped:
                found.append(edge)
            elif assembly and not assembly.cause and assembly.shaped:
                found.append(edge._replace(target=edge.written))
        return [edge for edge in found if self._within is None or edge.path in self._within]

    def _best_cause(self, path: str, first: Edge) -> Edge:
        """Naming an object is the weakest of reasons, so another is preferred."""
        hits = (first, *filter(None, map(self._hit, self.graph.out[path])))
        return next((hit for hit in hits if not _only_names(hit)), first)

    def _hit(self, edge: Edge) -> Edge | None:
        """The edge with only those reads that the change may reach; None where there are none."""
        source = self.touched.get(edge.target)
        if edge.state == "moved" and not source:
            source = self.touched.get(self.old.tree.find(beside(edge.path, edge.written)) or "")
        if not source:
            return None
        if source.whole or edge.how == "export":
            drawn = edge.path.lower().endswith(DRAWN) and source.features()
            return edge if source.shaped or drawn else None
        if edge.how == "expression":
            reads = [read for read in edge.reads if source.state_of(read.name, read.field)]
        elif edge.how == "link":
            # A varied copy may change though its source does not.
            reads = [read for read in edge.reads if read.varied or _holds(source, read.name)]
        elif formats.of(edge.target).holds != "values" or formats.of(edge.path).holds == "values":
            return edge
        else:
            reads = [read for read in edge.reads if ("", read.name) in source.nodes]
        return edge._replace(reads=reads) if reads else None

    def _change_in(self, file: str, path: str) -> ReachedFile:
        """What the change does within a file, or within the variant of it that `path` opens."""
        form = formats.of(file)
        edited = self.old.tree.files.get(file) != self.new.tree.files.get(file)
        if not form.has_features or any(e.how == "export" for e in self.graph.out.get(file, ())):
            return ReachedFile(whole=True)
        if form.dialect.is_program and any(e.how == "include" for e in self.graph.into.get(file, ())):
            return self._of_library(path, edited)
        try:
            now = self.new.open(path)
        except PartrevError as error:
            return ReachedFile(whole=True, error=error.cause_in(file))
        try:
            was = self.old.open(path)
        except PartrevError:
            was = None
        if now is None or was is None:
            return ReachedFile(now.model if now else Model(), was.model if was else Model(), whole=True)

        change = ReachedFile(now.model, was.model)
        own = set(differences(was.model, now.model))
        if edited:
            own = self._edits(file, own, change)
        elif path in self.new.settings:
            change.diff = compare_models(was.model, now.model, path)
        self._spread(file, path, change, own, just_saved=edited and path not in self.new.settings)
        if form.holds == "values":  # whoever includes it sees those that it includes
            sources = (self.touched.get(edge.target) for edge in self.graph.out.get(file, ()))
            change.nodes.update(*(source.nodes for source in sources if source))
        return change

    def _spread(self, file: str, path: str, change: ReachedFile, own: set[Node], *, just_saved: bool) -> None:
        """Fill in all that follows from the file's `own` differences, and from the files that it uses."""
        graph, model = change.graph, change.model
        wrong, wrong_before = (_wrong(side.results[path], graph) for side in (self.new, self.old))
        own = own | {node for node, _ in wrong - wrong_before}
        # What partrev cannot work out is in doubt wherever the change leads to it.
        kept = self.new.results[path].kept.items()
        unknown = {node for node, _ in wrong} | {graph.node(model[n], k.field) for n, each in kept for k in each}
        unknown |= {(feature.name, SHAPE) for feature in model.features if graph.tracing.is_opaque(feature)}
        held, doubted, named = self._from_others(file, path, change)
        if unknown:
            # Its CAD program worked out the fields of an edited file as it saved it, but it saves no cell's value.
            doubted |= unknown & graph.through_all([*held, *named, *(() if just_saved else own)])
            cells = {node for node in unknown if is_sheet(model[node[0]])} if just_saved else set()
            change.doubted = cells & graph.through_all(own) if cells else set()
        change.doubted = _with_aliases(change.doubted | graph.through_all(doubted), model)
        change.held = graph.through_links(held)
        change.nodes = graph.through_links(own) | change.held | change.doubted

    def _of_library(self, path: str, edited: bool) -> ReachedFile:
        """What it does for its users does not show in its own tree, so each of them is compiled again to see."""
        change = ReachedFile(whole=True)
        with suppress(PartrevError):  # it need not compile by itself
            if (now := self.new.open(path)) and (was := self.old.open(path)):
                change = ReachedFile(now.model, was.model, whole=True)
                change.diff = compare_models(was.model, now.model, path) if edited else None
        return change

    def _edits(self, path: str, worked_out: set[Node], change: ReachedFile) -> set[Node]:
        """Add what differs as saved, and leave out what the CAD program changes by itself when it saves a file."""
        was, now = self.old.reading(path), self.new.reading(path)
        assert was and now
        if path not in self._diffs:
            self._diffs[path] = compare_models(*formats.align(was, now)[:2], path)
        change.diff = self._diffs[path]
        if not formats.of(path).saves_results:
            return worked_out | {(each.name, SHAPE) for each in change.diff.features if each.class_ == "B"}
        still = {each.name for each in change.diff.features if not each.changed and each.name == each.old_name}
        saved = {node for node in differences(was.model, now.model) if not _in_sheet(node, now.model)}

        def counts(name: str, key: str) -> bool:
            feature = now.model.by_name.get(name)
            return name not in still or not feature or is_sheet(feature) or (name, key) not in saved

        return {node for node in worked_out | saved if counts(*node)}

    def _from_others(self, file: str, path: str, change: ReachedFile) -> tuple[set[Node], set[Node], set[Node]]:
        """The features that hold a changed shape, the fields that read a doubted value, and all that read a new one."""
        graph, held, named = change.graph, set(), set()
        doubted = set(self._supposed.get(file, ()))
        for edge in self.graph.out.get(file, ()):
            if edge.how == "include" and (source := self.touched.get(edge.target)):
                doubted |= {node for node in source.doubted if not node[0]}
        documents = {e.written: e.target for e in self.graph.out.get(file, ()) if e.how == "expression"}
        for feature in change.model.features:
            for link in graph.tracing.followed(feature):
                if link.file and self._link_changed(file, feature, link):
                    held.add((feature.name, SHAPE))
        for feature, key, document, read in graph.tracing.outside_reads(change.model):
            source = self.touched.get(documents.get(document, ""))
            if state := source and source.state_of(read.name, read.field):
                named.add(node := graph.node(feature, key))
                change.reads |= state != "object"
                if state == "doubted" or path in self.new.circular:
                    doubted.add(node)
        return held, doubted, named

    def _link_changed(self, path: str, feature: Feature, link: Link) -> bool:
        written = beside(path, link.file)
        target = self.new.tree.find(written) or self.old.tree.find(written) or written
        if self.old.tree.find(written) not in (target, None):  # a symbolic link leads elsewhere
            return True
        source = self.touched.get(target)
        if source and link.feature in source.model.by_name:
            variant = formats.of(path).tracing().variant(feature, target, source.model[link.feature])
            if variant and variant not in self._varying:  # else a binder leads back here
                self._varying.add(variant)
                source = self.variants[variant] = self._change_in(target, variant)
                self._varying.remove(variant)
        return source is not None and _holds(source, link.feature)

    def causes(self, path: str) -> list[str]:
        """List the files through which the change comes to this one."""
        cause, hits = self.touched[path].cause, map(self._hit, self.graph.out.get(path, ()))
        real = (hit for hit in (cause, *hits) if hit and (hit is cause or not _only_names(hit)))
        return list(dict.fromkeys(hit.target for hit in real))

    def chain(self, path: str) -> Iterator[str]:
        """Yield the files through which the change came, from the one that this uses back to the one that changed."""
        cause, seen = self.touched[path].cause, {path}
        while cause and cause.target not in seen:
            yield cause.target
            seen.add(cause.target)
            cause = self.touched[cause.target].cause if cause.target in self.touched else None


def _only_names(edge: Edge) -> bool:
    return bool(edge.reads) and all(read.field == ITSELF for read in edge.reads)


def _holds(source: ReachedFile, name: str) -> bool:
    return source.whole or ((name, SHAPE) in source.nodes if name else source.shaped)


def _in_sheet(node: Node, model: Model) -> bool:
    return node[0] in model.by_name and is_sheet(model[node[0]])


def _with_aliases(nodes: set[Node], model: Model) -> set[Node]:
    cells = ((name, model[name].parameters.get(key)) for name, key in nodes if name in model.by_name)
    return nodes | {(name, cell.alias) for name, cell in cells if cell and cell.alias}


def _wrong(result: Recomputed, graph: FeatureGraph) -> set[tuple[Node, str]]:
    """The fields whose expressions fail, with the messages."""
    features = graph.model.by_name
    problems = ((features[name], each) for name, found in result.problems.items() if name in features for each in found)
    return {(graph.node(feature, each.field), each.message) for feature, each in problems}
