"""The STEP exports that stand in for the files that partrev cannot read."""

from functools import lru_cache
from pathlib import PurePath

from partrev.base.paths import folded
from partrev.parts import formats
from partrev.parts.exports import stem_of
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.opaque import STAND_INS
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource


@lru_cache(maxsize=2)
def stand_ins_in(tree: FileTree) -> dict[str, str]:
    """Give the export of each such file that has one. Only they are read, and the parts that share their names."""
    opaque = [path for path in tree.files if formats.opaque(path)]
    names = {folded(stem_of(path)) for path in opaque}
    graph = Graph(tree, [path for path in tree.files if folded(stem_of(path)) in names])
    return {path: export for path in opaque if (export := graph.stand_in(path))}


def stand_in_of(source: PartSource) -> PartSource | None:
    """Open the export that stands in for a file. For a file of no project, that is the one of its name beside it."""
    if not formats.opaque(source.path):
        return None
    if source.locate and (place := source.locate()):
        tree, path = place
        return tree.part(export) if (export := stand_ins_in(tree).get(path)) else None
    names = (PurePath(source.path).stem + spelt for ending in STAND_INS for spelt in (ending, ending.upper()))
    return next(filter(None, (open_neighbour(source, name) for name in names)), None)
