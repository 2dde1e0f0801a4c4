"""Runs in the worker: all that the model needs of a file, as JSON, with the shape of each piece."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from partrev.base.cache import Entry
from partrev.geometry.brep import read_brep, write_brep
from partrev.geometry.exchange.contents import Contents, ImportedShape, ProductUse
from partrev.geometry.exchange.reading import read_contents
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.reading import graph_of
from partrev.geometry.measures import bounds, is_valid, volume
from partrev.geometry.records import body_of, shape_of
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape
from partrev.geometry.skinning import paint_of, skin_of
from partrev.geometry.topology import EDGE, gather, moved
from partrev.model.frame import Frame
from partrev.recognition.features import unit_of
from partrev.recognition.finders import find_features

_FACETS = 100  # fewer flat triangles than this may well be a design


def survey(data: bytes, kind: str, marks: Mapping[int, str]) -> Entry:
    """Read a file in the kernel: its tree, and each piece's patches and recognised features."""
    contents = _unwrapped(read_contents(data, kind, marks))
    warnings = list(contents.warnings)
    pieces = [_described(piece, warnings) for piece in contents.pieces]
    header = {"root": _node(contents.root), "pieces": pieces, "warnings": warnings, "damaged": bool(contents.warnings)}
    header["shapeless"] = [_node(node) for node in contents.shapeless]
    return Entry(header, [write_brep(piece.topo, binary=True) for piece in contents.pieces])


def survey_bodies(bodies: Sequence[Body]) -> Entry:
    """Survey the solids that a part with a history builds to."""
    return survey(write_brep(gather(shape_of(body).topo for body in bodies), binary=True), "BREP", {})


def place(shapes: Sequence[bytes], names: Sequence[Sequence[str]], uses: Sequence[tuple[int, Frame]]) -> Entry:
    """Give the data of a body for each use of a piece, with its faces named."""
    topos = [read_brep(data) for data in shapes]
    faces = [tuple(frozenset({name}) for name in each) for each in names]
    return Entry(None, [body_of(Shape(moved(topos[at], frame), faces[at]), "").data for at, frame in uses])


def _unwrapped(contents: Contents) -> Contents:
    """Many exporters wrap a lone part in an assembly. It is a part all the same, standing where that puts it."""
    node, frame = contents.root, contents.root.frame
    while len(node.children) == 1 and not node.pieces:
        node, frame = node.children[0], frame * node.children[0].frame
    if node.children or node.mark:
        return contents
    name = contents.root.name
    pieces = [
        replace(piece, topo=moved(piece.topo, frame), name=piece.name or name, colours=node.colours or piece.colours)
        for piece in contents.pieces
    ]
    return replace(contents, pieces=pieces, root=ProductUse(name, pieces=node.pieces))


def _node(node: ProductUse) -> dict[str, Any]:
    own = {"name": node.name, "frame": node.frame.to_value(), "pieces": node.pieces, "colours": node.colours}
    return own | {"mark": node.mark, "children": [_node(child) for child in node.children]}


def _described(piece: ImportedShape, warnings: list[str]) -> dict[str, Any]:
    graph, box = graph_of(piece.topo), bounds(piece.topo, tight=True)
    features: list[dict[str, Any]] = []
    it = piece.name or "it"
    facets = sum(len(face.members) for face in graph.faces)
    if _is_mesh(piece, graph):
        warnings.append(f"{it} is a mesh of {facets:,} flat facets, so it has faces but no features to compare")
    elif piece.closed:
        try:
            features = _features(graph)
        except Exception as error:  # its faces still say whether it changed
            warnings.append(
                f"{it} has only its faces to compare, since recognition failed ({type(error).__name__}: {error})"
            )
    sound = piece.closed and is_valid(piece.topo)
    if piece.closed and not sound:
        warnings.append(f"{it} is not a valid solid, so it has faces but no volume to compare")
    return {
        "closed": piece.closed,
        "name": piece.name,
        "colours": piece.colours,
        "face colours": piece.face_colours,
        "paint": {colour: patch.to_value() for colour, patch in paint_of(piece.topo, piece.face_colours).items()},
        "volume": abs(volume(piece.topo)) if sound else None,
        "size": [high - low for low, high in zip(box.low, box.high, strict=True)] if box else [0.0] * 3,
        "patches": [[patch.to_value(), patch.beside, patch.members] for patch in skin_of(piece.topo, graph)],
        "features": features,
    }


def _is_mesh(piece: ImportedShape, graph: FaceGraph) -> bool:
    if any(face.kind != "plane" for face in graph.faces):
        return False
    shape = Shape(piece.topo)
    triangles = sum(len(shape.edges.within(face, EDGE)) == 3 for face in shape.faces)
    return triangles >= max(_FACETS, 0.9 * len(shape.faces))


def _features(graph: FaceGraph) -> list[dict[str, Any]]:
    return [
        {
            "kind": found.family,
            "type": found.type,
            "faces": found.faces,
            "sizes": {name: (value, unit_of(name)) for name, value in found.dimensions.items()},
            "position": found.origin,
            "axis": found.axis,
        }
        for found in find_features(graph)
    ]
