"""Mends the references in a working copy whose files were moved by other means."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from partrev.base.root import on_disk
from partrev.parts import moving
from partrev.parts.graph import Graph
from partrev.parts.references import Problem
from partrev.parts.repointing import Moves
from partrev.repo.outputs import replace_file, writable
from partrev.repo.status import status
from partrev.repo.trees import working_tree


@dataclass(frozen=True)
class Relinked:
    """What `relink` did."""

    mended: Mapping[str, Mapping[str, str]]  # by file: where a reference led, and where it leads now
    left: tuple[Problem, ...]  # the references that are still broken


def relink(root: Path, given: Mapping[str, str], *, write: bool = True) -> Relinked:
    """Lead each broken reference to its file. `given` says where files or folders went, from the root."""
    graph = Graph(working_tree(root))
    renames = {change.old_path: change.path for change in status(root).changes if change.old_path}
    found = moving.strayed(graph, renames | dict(given))
    written: dict[str, bytes] = {}
    for path, targets in found.items():
        written |= moving.repointed_files(graph, Moves(targets), [path])
    after = Graph(graph.tree.with_files(written))
    left = tuple(problem for problem in after.problems() if problem.kind in ("missing", "moved"))
    old = {path: (writable(on_disk(root, path)), graph.tree.read(path)) for path in written if write}
    for path, (file, data) in old.items():
        replace_file(file, data, written[path])
    return Relinked({path: found[path] for path in sorted(written)}, left)
