"""A plain value into a property's XML. The reverse of `formats.freecad.values`, for what can be merged or set."""

import math
import struct

from lxml import etree

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.package import EditableArchive, refill
from partrev.model.feature import Value
from partrev.model.frame import Frame

_ROWS = {"FilletEdges": "idd", "VectorList": "ddd", "FloatList": "d", "PlacementList": "ddddddd"}


def write_value(package: EditableArchive, node: Element, value: Value, choices: list[str]) -> bool:
    """Write a value into a property's child. False where there is no way to write such a value there."""
    tag = str(node.tag)
    if tag == "Integer" and isinstance(value, str):
        listed = node.getnext()
        words = [word.get("value") for word in listed] if listed is not None and len(listed) else choices
        return value in words and write_value(package, node, words.index(value), [])
    if tag in ("Float", "Integer") and isinstance(value, int | float):
        node.set("value", number(value) if tag == "Float" else str(round(value)))
    elif tag == "Bool":
        node.set("value", "true" if value else "false")
    elif tag in ("String", "Path", "Uuid") and isinstance(value, str):
        node.set("value", value)
    elif tag == "PropertyVector":
        node.attrib.update({f"value{axis}": number(part) for axis, part in zip("XYZ", value, strict=True)})
    elif tag == "PropertyPlacement":
        write_frame(node, Frame.from_value(value))
    elif tag == "IntegerList":
        refill(node, [etree.Element("I", v=str(round(item))) for item in value])
    elif tag == "BoolList":
        node.set("value", "".join("1" if flag else "0" for flag in reversed(value)))
    elif tag == "StringList":
        refill(node, [etree.Element("String", value=item) for item in value])
    elif tag == "Map":
        refill(node, [etree.Element("Item", key=key, value=item) for key, item in value.items()])
    elif tag in _ROWS:
        rows = [[*row["position"], *row["rotation"]] if isinstance(row, dict) else row for row in value]
        packed = (struct.pack("<" + _ROWS[tag], *(row if isinstance(row, list) else [row])) for row in rows)
        node.set("file", package.add(node.get("file") or tag, struct.pack("<I", len(rows)) + b"".join(packed)))
    else:
        return False
    return True


def write_frame(node: Element, frame: Frame) -> None:
    """Write a placement, and its axis and angle if it has them. The axis keeps its sense, for a formula's sake."""
    node.attrib.update(dict(zip(("Px", "Py", "Pz"), map(number, frame.position), strict=True)))
    node.attrib.update({f"Q{at}": number(part) for at, part in enumerate(frame.rotation)})
    if node.get("A") is not None:
        axis, degrees = frame.axis_angle()
        old = [float(node.get(f"O{letter}", "0")) for letter in "xyz"]
        if degrees and sum(a * b for a, b in zip(axis, old, strict=True)) < 0:
            axis, degrees = (-axis[0], -axis[1], -axis[2]), 360 - degrees
        node.set("A", number(math.radians(degrees)))
        if degrees:
            node.attrib.update({f"O{letter}": number(part) for letter, part in zip("xyz", axis, strict=True)})


def number(value: float) -> str:
    """Spell a number with all of its digits."""
    return repr(float(value))
