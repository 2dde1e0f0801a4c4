"""A part's operations, in the order in which they build it."""

import networkx as nx

from partrev.formats.freecad.placing import is_solid
from partrev.model.feature import Feature, Model

_NO_OPERATION = ("sketch", "body", "binder")


def steps_of(model: Model) -> list[Feature]:
    """For an assembly, its instances. A plain solid has none."""
    kind = model.properties.get("format")
    if kind == "step":
        return []
    if kind == "openscad":  # the operands of the top-level operations: a whole tree has too many
        tops = [model[link.feature] for link in model["body"].links()]
        steps = [step for top in tops for step in (*(model[link.feature] for link in top.links() if top.op), top)]
        return [step for step in (*steps, *[model["body"]] * (len(tops) > 1)) if not step.suppressed]
    if model.properties.get("document") == "assembly":
        return [feature for feature in model.features if feature.kind == "instance" and not feature.suppressed]
    return [
        feature
        for feature in _in_order(model)
        if not feature.suppressed and feature.kind not in _NO_OPERATION and (kind != "freecad" or is_solid(feature))
    ]


def _in_order(model: Model) -> list[Feature]:
    """A file may list a feature before one that it goes on from."""
    place = {feature.name: at for at, feature in enumerate(model.features)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(place.values())
    for at, feature in enumerate(model.features):
        graph.add_edges_from((place[k.feature], at) for k in feature.links() if not k.file and k.feature in place)
    order = nx.lexicographical_topological_sort(graph) if nx.is_directed_acyclic_graph(graph) else graph
    return [model.features[at] for at in order]
