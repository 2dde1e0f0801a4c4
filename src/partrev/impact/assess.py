"""What a change between two trees of files, or a change that is only supposed, does to the parts in them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import find_root
from partrev.base.words import some
from partrev.impact.describe import describe, edits_in
from partrev.impact.limits import Limits
from partrev.impact.moves import Moved, as_if_moved
from partrev.impact.reach import Reach
from partrev.impact.results import Impact, Told
from partrev.impact.stand_ins import take_from_stand_ins
from partrev.impact.what_if import require_sound_settings, written_with
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Edge, Graph
from partrev.parts.references import Problem, Read
from partrev.parts.tree_documents import TreeDocuments

Progress = Callable[[str], None]


def impact_between(
    old: FileTree,
    new: FileTree,
    *,
    settings: Mapping[str, Sequence[str]] = {},
    rebuild: bool = True,
    disposition: bool = False,
    limits: Limits | None = None,
    timeout: float = 60,
    only: Collection[str] | None = None,
    progress: Progress | None = None,
    moved: Moved | None = None,
    told: Told | None = None,
) -> Impact:
    """Work out what the change from one tree to another does to the parts in them.

    `settings`, by path, are made in the new tree for this answer alone. `only` keeps it to what those files use.
    `moved` is `as_if_moved` of the two trees, where the caller has it already.
    """
    limits = limits or Limits.read(timeout=timeout)
    supposed = "; ".join(f"{some(made, 10)} in {path}" for path, made in settings.items())
    title = f"What if {supposed}" if settings else f"From {old.name} to {new.name}"
    moved = moved or as_if_moved(old, new)
    old = moved.tree
    written, old_graph, before = written_with(new, settings), Graph(old), TreeDocuments(old)
    new = new.with_files(written) if written else new
    graph, changed = old_graph.in_tree(new), dict.fromkeys((*settings, *new.changed_from(old)))
    within = None if only is None else {*only, *graph.walk(only, up=False, derived=True)}

    def follow(graph: Graph) -> Reach:
        after = TreeDocuments(
            graph.tree, {path: made for path, made in settings.items() if path not in written}, before
        )
        for path in after.settings:  # a setting that names nothing is an error, not a finding
            try:
                after.open(path)
            except PartrevError as error:
                raise error.about(path) from None
            require_sound_settings(before, after, path)
        reach = Reach(before, after, graph, within)
        reach.follow(path for path in changed if within is None or path in within)
        redirected = {path: edge for path, edge in graph.redirected(old).items() if path not in changed}
        reach.follow((path for path in redirected if within is None or path in within), redirected)
        return reach

    reach = follow(graph)
    unfit: list[Problem] = []
    # Links are worked out from files, so a setting that is in none cannot be carried through them.
    propagated = rebuild and not reach.new.settings
    if propagated and reach.derivations():
        tree, causes, unfit = _propagated(reach, progress)
        reach = follow(graph.in_tree(tree))
        reach.follow(causes, causes)
    while not propagated and (causes := {e.path: e for e in reach.derivations() if e.path not in reach.touched}):
        reach.follow(causes, causes)
    impact = describe(reach, old_graph, title)
    impact.broken += unfit
    for part in impact.changed:
        if part.path in settings:
            diff = reach.touched[part.path].diff
            impact.is_as_now = bool(diff and diff.compared and not diff.changed and not impact.affected)
            part.reason = f"{'already has' if impact.is_as_now else 'would get'} {some(settings[part.path], 10)}"
    if rebuild and impact.parts:
        from partrev.impact.advice import process_plan
        from partrev.impact.makeup import remade_by_sidecars
        from partrev.impact.masses import weigh
        from partrev.impact.rebuild import Rebuilder
        from partrev.parts.sidecar import is_sidecar

        Rebuilder(reach, old_graph, limits, disposition).rebuild(impact, progress, told)
        impact.affected += remade_by_sidecars(impact, reach, disposing=disposition)
        weigh(impact, lambda _: limits.density, lambda _: None)
        for part in (p for p in impact.parts if disposition and (p.bodies or p.same_shape or is_sidecar(p.path))):
            if not formats.of(part.path).has_features and part.path in old.files:
                part.changes = _changes_in_plain_solid(part.path, old, new)
            part.advice = tuple(process_plan(part, old, reach.new.tree))
    impact.rebuilt = rebuild
    take_from_stand_ins(impact, reach.graph, disposing=disposition)
    reached = {part.path for part in impact.parts}
    only_moved = (part for part in moved.listed(rebuilt=rebuild) if part.path not in reached)
    impact.changed += [part for part in only_moved if within is None or part.path in within]
    return replace(impact, assumptions=limits.assumptions)


def _changes_in_plain_solid(path: str, old: FileTree, new: FileTree) -> tuple[str, ...]:
    """It takes the kernel to find the features of a file that has no history."""
    from partrev.diff.compare import compare_sources

    try:
        return tuple(edits_in(compare_sources(old.part(path), new.part(path))))
    except PartrevError:
        return ()


def _propagated(reach: Reach, progress: Progress | None) -> tuple[FileTree, dict[str, Edge], list[Problem]]:
    """The tree as `propagate` would leave it, why each of its files would change, and the links that would fail."""
    from partrev.links.builder import LinkBuilder
    from partrev.links.planning import plan_links

    tree, reached = reach.new.tree, [path for path, change in reach.touched.items() if change.shaped]
    home = find_root(tree.cache) if tree.cache else None  # whose cache the builds use
    plan = plan_links(tree, LinkBuilder(home or Path.cwd()), only=reached, progress=progress)
    causes: dict[str, Edge] = {}
    for link in plan.stale:
        source = next((path for path in link.reference_parts if path in reached or path in causes), link.assembly)
        if link.file in plan.files:
            causes.setdefault(link.file, Edge(link.file, source, "derivation", link.assembly, reads=[Read(link.name)]))
    unfit = [Problem("link", link.assembly, link.target_part, f"link {link.name}: {link.text}") for link in plan.failed]
    kept = tree.with_files({path: data for path, data in plan.files.items() if data is not None})
    return kept, causes, unfit
