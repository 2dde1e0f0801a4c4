"""What depends on a file, from the graph alone."""

from partrev.impact.results import Affected, Impact, Kind
from partrev.impact.stand_ins import unseen_users
from partrev.parts.graph import Graph


def dependents(graph: Graph, path: str) -> Impact:
    """List all that uses a file, at any depth."""
    chains: dict[str, tuple[str, ...]] = {path: ()}
    affected = []
    for other, edge in graph.walk([path], derived=True).items():
        chains[other] = (*chains[edge.target], edge.target)
        kind: Kind = "export" if edge.how == "export" else "file"
        affected.append(Affected(other, chains[other], edge.reason, kind, features=tuple(edge.features)))
    broken = [problem for problem in graph.problems(chains) if problem.kind != "unreadable"]
    return Impact(
        f"What depends on {path}", [], affected, broken, not_checked=[*graph.unknowns(), *unseen_users(graph, [path])]
    )
