"""One property's XML as a plain value, or as links."""

import base64
import binascii
import json
import math
import struct
from collections.abc import Callable
from copy import deepcopy
from functools import partial

from partrev.formats.freecad import fingerprint
from partrev.formats.freecad.archive import Archive, Element
from partrev.formats.freecad.defaults import material_name
from partrev.model.feature import Link, Value
from partrev.model.frame import Frame

LINK_TAGS = frozenset({"Link", "LinkList", "LinkSub", "LinkSubList", "XLink", "XLinkSub", "XLinkSubList"})


def number(text: str | None) -> float:
    """Read a number as a finite float. None is 0."""
    return _finite(float(text or 0))


def degrees(radians: float) -> float:
    """Convert an angle to a finite number of degrees."""
    return _finite(math.degrees(radians))


def _finite(value: float) -> float:
    # JSON has no infinity or NaN. Adding zero turns -0 into 0.
    return value + 0.0 if math.isfinite(value) else 0.0 if math.isnan(value) else math.copysign(1e308, value)


def frame(node: Element) -> Frame:
    """Read a placement from its quaternion, or else from its axis and angle."""
    x, y, z, *turn = (number(node.get(key)) for key in ("Px", "Py", "Pz", "Q0", "Q1", "Q2", "Q3"))
    if node.get("A") is not None and node.get("Q3") is None:
        return Frame.about(
            [number(node.get(f"O{key}")) for key in "xyz"], math.degrees(number(node.get("A"))), (x, y, z)
        )
    return _frame(x, y, z, *turn)


def _frame(*numbers: float) -> Frame:
    x, y, z, a, b, c, w = numbers
    size = math.copysign(math.hypot(a, b, c, w), w)  # q and -q are the same turn
    return (
        Frame((x, y, z), (a / size + 0.0, b / size + 0.0, c / size + 0.0, w / size + 0.0)) if size else Frame((x, y, z))
    )


def links(node: Element) -> list[Link]:
    """The links of a property. Neighbouring entries for one object are one link, as FreeCAD groups them."""
    if node.tag == "XLinkSubList":
        return [link for child in node for link in links(child)]
    if node.tag == "LinkList":
        return [Link(name) for child in node if (name := child.get("value"))]
    if node.tag == "LinkSubList":
        groups: list[tuple[str, list[str]]] = []
        for child in node:
            name, element = child.get("obj"), child.get("sub")
            if name and not (element and groups and groups[-1][0] == name and groups[-1][1]):
                groups.append((name, []))
            if name and element:
                groups[-1][1].append(element)
        return [Link(name, tuple(elements)) for name, elements in groups]
    name = node.get("value") or node.get("name")
    elements = [node.get("sub"), *(child.get("value") for child in node)]
    return [Link(name, tuple(filter(None, elements)), node.get("file", ""))] if name else []


def value(node: Element, archive: Archive) -> Value:
    """Read any property but a link as a plain value. A mesh, a shape or a file becomes its fingerprint."""
    tag = str(node.tag)
    member = node.get("file")
    if member is not None and (tag in _MEMBERS or not len(node)):
        return _MEMBERS.get(tag, fingerprint.of_bytes)(archive.read(member)) if archive.size(member) else _empty(tag)
    if tag == "ShapeList":
        files = [child.get("file", "") for child in node]
        return [fingerprint.of_shape(archive.read(file)) if archive.size(file) else None for file in files]
    if tag in _INLINE and member is None:
        return _INLINE[tag](node)
    return _unknown(node, archive)


def _unknown(node: Element, archive: Archive) -> Value:
    """A property of a type that we do not know: all of its XML, and the content of each member that it names."""
    nodes = [deepcopy(each) for each in (node, *node.itersiblings())]
    for holder in (each for top in nodes for each in top.iter()):
        if (member := holder.get("file", "")) in archive:
            holder.set("file", fingerprint.of_bytes(archive.read(member))["digest"])
    for flip in nodes[0].findall("CenterLine/Flip"):
        flip.attrib.clear()  # FreeCAD inverts it each time that it opens the file
    return tree(nodes[0]) if len(nodes) == 1 else {"items": [{str(each.tag): tree(each)} for each in nodes]}


def _empty(tag: str) -> Value:
    return [] if tag.endswith(("List", "Edges")) else None


def tree(node: Element) -> Value:
    """XML that we do not know, whole, so that it is still compared."""
    found: dict[str, Value] = {key: _scalar(text) for key, text in node.items() if key.lower() != "count"}
    if node.text and node.text.strip():
        found["text"] = node.text.strip()
    if len(node):
        found["items"] = [{str(child.tag): tree(child)} for child in node]
    return found or None


def _scalar(text: str) -> Value:
    try:
        return number(text) if "." in text else text
    except ValueError:
        return text


def _enumerated(node: Element) -> Value:
    index = int(node.get("value", "0"))
    choices = node.getnext()
    if choices is not None and choices.tag == "CustomEnumList" and len(choices):
        return choices[index].get("value") if 0 <= index < len(choices) else None
    return index


def _rotation(node: Element) -> Value:
    axis, angle = frame(node).axis_angle()
    return {"axis": [part + 0.0 for part in axis], "degrees": angle}


def _colour(packed: float) -> str:
    return f"#{int(packed) >> 8:06x}"  # without the last byte, which 1.1 turned from transparency into alpha


def _python(node: Element) -> Value:
    """The class of a script object; or plain data, which has none."""
    return f"{node.get('module')}.{node.get('class', '')}" if node.get("module") else script_state(node)


def script_state(node: Element) -> Value:
    """What a script saved. State that is not JSON is a pickle, and stays opaque."""
    text = node.get("value", "")
    try:
        data = base64.b64decode(text) if node.get("encoded") == "yes" else text.encode()
    except binascii.Error:
        return text
    try:
        state = json.loads(data, parse_float=number, parse_constant=str)
    except (ValueError, RecursionError):
        return fingerprint.of_bytes(data) if data else None
    # As text, its depth and content can trouble nothing that walks a value.
    return None if state in (None, {}) else json.dumps(state, sort_keys=True)


def _rows(layout: str, data: bytes) -> list[list[float]]:
    """A count, then rows of doubles; or of floats, in the oldest files."""
    (count,) = struct.unpack_from("<I", data)
    if len(data) - 4 < count * struct.calcsize("<" + layout):
        layout = layout.replace("d", "f")
    body = data[4 : 4 + count * struct.calcsize("<" + layout)]
    return [[x if isinstance(x, int) else _finite(x) for x in row] for row in struct.iter_unpack("<" + layout, body)]


_INLINE: dict[str, Callable[[Element], Value]] = {
    "Bool": lambda node: node.get("value") == "true",
    "Float": lambda node: number(node.get("value")),
    "Integer": _enumerated,
    "String": lambda node: node.get("value", ""),
    "Path": lambda node: node.get("value", ""),
    "Uuid": lambda node: node.get("value", ""),
    "BoolList": lambda node: [bit == "1" for bit in reversed(node.get("value", ""))],
    "IntegerList": lambda node: [int(child.get("v", "0")) for child in node],
    "IntegerSet": lambda node: [int(child.get("v", "0")) for child in node],
    "StringList": lambda node: [child.get("value", "") for child in node],
    "Map": lambda node: {child.get("key", ""): child.get("value", "") for child in node},
    "PropertyVector": lambda node: [number(node.get(f"value{axis}")) for axis in "XYZ"],
    "PropertyPlacement": lambda node: frame(node).to_value(),
    "PropertyMatrix": lambda node: [number(node.get(f"a{row}{column}")) for row in "1234" for column in "1234"],
    "PropertyColor": lambda node: _colour(int(node.get("value", "0"))),
    "PropertyRotation": _rotation,
    "PropertyMaterial": lambda node: material_name(node.get("uuid", "")) or tree(node),
    "Python": _python,
}

_MEMBERS: dict[str, Callable[[bytes], Value]] = {
    "VectorList": partial(_rows, "ddd"),
    "FilletEdges": partial(_rows, "idd"),
    "FloatList": lambda data: [row[0] for row in _rows("d", data)],
    "ColorList": lambda data: [_colour(row[0]) for row in _rows("I", data)],
    "PlacementList": lambda data: [_frame(*row).to_value() for row in _rows("ddddddd", data)],
    "Mesh": fingerprint.of_mesh,
    "Part": fingerprint.of_shape,
}
