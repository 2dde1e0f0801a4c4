"""What each node of a CSG tree is in the neutral model."""

from collections.abc import Mapping
from typing import NamedTuple

from partrev.formats.openscad.csg import CsgNode
from partrev.model.feature import Operation, Parameter, Value


class NodeKind(NamedTuple):
    """The neutral word for a call, and what it does to its operands."""

    word: str
    unnamed: tuple[str, ...] = ()  # the arguments that may be given without their names, in order
    op: Operation = ""


KINDS = {
    "cube": NodeKind("box", ("size", "center")),
    "sphere": NodeKind("sphere", ("r",)),
    "cylinder": NodeKind("cylinder", ("h", "r1", "r2", "center")),
    "polyhedron": NodeKind("polyhedron", ("points", "faces", "convexity")),
    "square": NodeKind("square", ("size", "center")),
    "circle": NodeKind("circle", ("r",)),
    "polygon": NodeKind("polygon", ("points", "paths", "convexity")),
    "text": NodeKind("text", ("text", "size", "font")),
    "import": NodeKind("import", ("file",)),
    "surface": NodeKind("surface", ("file", "center", "convexity")),
    "linear_extrude": NodeKind("extrude", ("height",)),
    "rotate_extrude": NodeKind("revolve"),
    "offset": NodeKind("offset", ("r",)),
    "resize": NodeKind("resize", ("newsize", "auto")),
    "projection": NodeKind("projection", ("cut",)),
    "multmatrix": NodeKind("transform", ("m",)),
    "color": NodeKind("union", ("c", "alpha"), "add"),
    **dict.fromkeys(("group", "union", "render"), NodeKind("union", op="add")),
    "difference": NodeKind("difference", op="cut"),
    "intersection": NodeKind("intersection", op="intersect"),
}
# Each parameter that is not called as its argument is, with the arguments that may give it.
_ARGUMENTS = {
    "radius": ("d1", "r1", "d", "r"),
    "top_radius": ("d2", "r2", "d", "r"),
    "height": ("h", "height"),
    "matrix": ("m",),
    "faces": ("faces", "triangles"),
}
_RENAMED = {argument for arguments in _ARGUMENTS.values() for argument in arguments}
_UNITS = dict.fromkeys(("size", "radius", "top_radius", "height", "delta", "newsize", "points", "$fs"), "mm")
_UNITS |= dict.fromkeys(("angle", "start", "twist", "$fa"), "deg")
_IDLE = ("convexity", "timestamp", "c", "alpha")  # these shape nothing


def kind_of(name: str) -> NodeKind:
    """Give the kind of a call. An unknown one goes by its own name."""
    return KINDS.get(name) or NodeKind(name)


def by_name(call: str, arguments: Mapping[str, Value]) -> dict[str, Value]:
    """Give a call's arguments with the names that their positions stand for."""
    names = {str(position): name for position, name in enumerate(kind_of(call).unnamed)}
    return {names.get(key, key): value for key, value in arguments.items()}


def argument_for(parameter: str, arguments: Mapping[str, Value]) -> str | None:
    """Name the argument that gives a parameter, if one does."""
    return next((name for name in _ARGUMENTS.get(parameter, (parameter,)) if name in arguments), None)


def parameters_of(node: CsgNode) -> dict[str, Parameter]:
    """Give a node's arguments as the model's parameters, with a radius for a diameter."""
    given = by_name(node.name, node.arguments)
    values = {}
    for parameter in _ARGUMENTS:
        if name := argument_for(parameter, given):
            is_diameter = name.startswith("d") and isinstance(given[name], float)
            values[parameter] = given[name] / 2 if is_diameter else given[name]
    if node.name != "cylinder" or values.get("top_radius") == values.get("radius"):
        values.pop("top_radius", None)
    values |= {name: value for name, value in given.items() if name not in _RENAMED and name not in _IDLE}
    if node.name == "linear_extrude" and not _is_warped(values):  # it has no curve to divide
        values = {name: value for name, value in values.items() if not name.startswith("$")}
    return {name: Parameter(value, _UNITS.get(name, "")) for name, value in values.items()}


def _is_warped(values: Mapping[str, Value]) -> bool:
    scale = values.get("scale")
    return bool(values.get("twist")) or (isinstance(scale, list) and scale[:1] != scale[1:])
