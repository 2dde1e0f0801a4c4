"""Every reference between the files of a tree, feature by feature."""

from dataclasses import dataclass

from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.references import How


@dataclass(frozen=True, slots=True)
class Reference:
    """One feature's use of another file."""

    path: str
    feature: str  # its name; empty where the file as a whole includes the other
    via: How
    written: str  # the other file or document, as the part names it
    target: str | None  # its path; None where the revision does not hold it


def references_in(tree: FileTree) -> list[Reference]:
    """List the references that `where_used` and `uses` follow, in the order of their files."""
    graph, found = Graph(tree), []
    for path, summary in graph.summaries.items():
        for each in summary.references:
            if edge := graph.edge_of(path, each):
                target = None if edge.state else edge.target
                found += [Reference(path, name, each.how, each.written, target) for name in each.names or [""]]
    return sorted(found, key=lambda each: (each.path, each.feature, each.via, each.written))
