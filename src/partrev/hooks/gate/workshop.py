"""Reading, building and comparing, as the gate's rules ask for them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.diff.compare import compare_pairs, compare_sources
from partrev.diff.file_pair import FilePair
from partrev.model.differences import Diff, PartDiff
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.prepare import is_buildable

if TYPE_CHECKING:
    from partrev.diff.solids.results import FaceDiff
    from partrev.geometry.results import Body, Build
    from partrev.impact.moves import Moved
    from partrev.impact.results import Impact, Shares
    from partrev.machining.results import PartPlan, PlanCheck
    from partrev.model.feature import Model


class Workshop:
    """Reads, builds and compares the files of a check-in's two trees, and keeps the results for the next rule."""

    def __init__(self, old: FileTree, new: FileTree, scheduler: str | None = None) -> None:
        """With a `scheduler`, the files that a change reaches are rebuilt on that Dask cluster."""
        self._old, self._new, self._scheduler = old, new, scheduler
        self._source = cache(FileTree.part)
        self._built: dict[tuple[FileTree, str], tuple[Build, list[Body]]] = {}
        self._diffs: dict[str, PartDiff] = {}
        self._faces: dict[str, FaceDiff] = {}
        self._plans: dict[str, PartPlan] = {}
        self._impacts: dict[bool, Impact] = {}

    def is_buildable(self, path: str) -> bool:
        """Tell whether a file is of a kind that builds to solids."""
        return is_buildable(path) and not _only_passes(path)

    def model(self, tree: FileTree, path: str) -> Model:
        """Read a part of either tree."""
        return self._source(tree, path).reading.model

    def build(self, tree: FileTree, path: str) -> tuple[Build, list[Body]]:
        """Build a part of either tree, and give its solids too."""
        from partrev.parts.build import build_bodies

        if (tree, path) not in self._built:
            self._built[tree, path] = build_bodies(self._source(tree, path))
        return self._built[tree, path]

    def diff(self, path: str) -> PartDiff:
        """Compare the two versions of a part feature by feature."""
        if path not in self._diffs:
            self._diffs[path] = compare_sources(self._source(self._old, path), self._source(self._new, path))
        return self._diffs[path]

    def faces(self, path: str) -> FaceDiff:
        """Compare the two versions of a part face by face."""
        from partrev.diff.faces import compare_faces

        if path not in self._faces:
            self._faces[path] = compare_faces(self._source(self._old, path), self._source(self._new, path))
        return self._faces[path]

    def plan(self, path: str) -> PartPlan:
        """Plan the machining of a part's new version."""
        from partrev.machining.planning import plan

        if path not in self._plans:
            self._plans[path] = plan(self._source(self._new, path))
        return self._plans[path]

    def plan_check(self, path: str) -> PlanCheck:
        """Check whether the process plan of a part's old version holds for the new one."""
        from partrev.machining.checking import check_plan

        return check_plan(self._source(self._old, path), self._source(self._new, path))

    @cached_property
    def moved(self) -> Moved:
        """The old tree after the moves that the check-in makes."""
        from partrev.impact.moves import as_if_moved

        return as_if_moved(self._old, self._new)

    def impact(self, rebuild: bool) -> Impact:
        """Work out the impact of the check-in. Even with `rebuild`, it builds only if another file could suffer."""
        from partrev.impact.assess import impact_between
        from partrev.impact.limits import Limits

        if rebuild not in self._impacts:
            limits = replace(Limits.read(), scheduler=self._scheduler)
            needless = rebuild and not _needs_rebuilds(self.impact(rebuild=False))
            self._impacts[rebuild] = (
                self._impacts[False]
                if needless
                else impact_between(self._old, self._new, rebuild=rebuild, limits=limits, moved=self.moved)
            )
        return self._impacts[rebuild]

    def shares(self, path: str) -> Shares:
        """Split the volume of a file of the new tree by part and by density. Raises where it does not rebuild."""
        from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
        from partrev.impact.masses import Scales
        from partrev.parts.built_parts import BuiltParts
        from partrev.parts.graph import Graph
        from partrev.parts.tree_documents import TreeDocuments

        version = TreeDocuments(self._new)
        built = BuiltParts(version, Graph(self._new, [path]), DEFAULT_TIMEOUT)
        part = built.shapes(path)
        if part.failures or not all(solid.valid for solid in part.solids.values()):
            raise PartrevError("it does not rebuild to valid solids, so its mass is unknown", "Mend that first.")
        return Scales(version, built).shares(path)

    def whole_diff(self, *, parts_only: bool = False) -> Diff:
        """Compare the files that changed. With `parts_only`, one that no rule reads, such as a mesh, is only named."""
        paths, moves = self._new.changed_from(self._old), moves_between(self._old, self._new)
        pairs = [
            FilePair(path, was, "renamed", self._source(self._old, was), self._source(self._new, path))
            for path, was in moves.items()
        ]
        for path in sorted({*paths} - {*moves, *moves.values()}):
            old, new = (self._source(tree, path) if path in tree.files else None for tree in (self._old, self._new))
            pairs.append(FilePair(path, None, "modified" if old and new else "added" if new else "removed", old, new))
        skipped = {pair.path for pair in pairs if parts_only and _only_passes(pair.path)}
        compared = iter(compare_pairs(pair for pair in pairs if pair.path not in skipped).parts)
        return Diff(tuple(_unread(pair) if pair.path in skipped else next(compared) for pair in pairs))


def _only_passes(path: str) -> bool:
    """Whether partrev could read the file, but no rule looks into it, as with a mesh."""
    return formats.format_of(path) is not None and formats.of(path).holds == "file"


def _unread(pair: FilePair) -> PartDiff:
    why = ("its content: the gate leaves it to `partrev diff`",) if pair.state == "modified" else ()
    return PartDiff(pair.path, state=pair.state, old_path=pair.old_path, not_compared=why, compared=not why)


def moves_between(old: FileTree, new: FileTree) -> dict[str, str]:
    """Find the files that were moved, and kept their bytes and their format: new path → old path."""
    gone = {(old.files[path], formats.format_of(path)): path for path in sorted(old.files.keys() - new.files.keys())}
    added = ((path, (new.files[path], formats.format_of(path))) for path in sorted(new.files.keys() - old.files.keys()))
    return {path: gone.pop(mark) for path, mark in added if mark in gone}


def _needs_rebuilds(impact: Impact) -> bool:
    return bool(impact.affected) or any(part.kind == "assembly" or part.drawings for part in impact.changed)
