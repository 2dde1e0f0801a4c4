"""Objects that come from no other file. FreeCAD gives the properties that are left out their defaults."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path

from lxml import etree

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.links import write_links
from partrev.formats.freecad.write.package import EditableArchive, properties, put_property
from partrev.formats.freecad.write.values import number, write_value
from partrev.model.feature import Link, Value
from partrev.model.frame import Frame
from partrev.model.outline import Segment

# The short name of a property's type → the tag of its child.
_TAGS = {"Bool": "Bool", "String": "String", "Enumeration": "Integer", "Length": "Float", "Distance": "Float"}
_TAGS |= {"Vector": "PropertyVector", "Placement": "PropertyPlacement"}
_TAGS |= dict.fromkeys(("Angle", "Float", "FloatConstraint", "Precision", "QuantityConstraint"), "Float")
_TAGS |= dict.fromkeys(("Integer", "IntegerConstraint"), "Integer")
_TAGS |= {kind: kind for kind in ("FloatList", "ExpressionEngine")}


def value(name: str, kind: str, held: Value, package: EditableArchive, group: str = "") -> Element:
    """Make a property with a value. With a `group` it is an added one, which every version of FreeCAD keeps."""
    added = {"group": group, "doc": "", "attr": "0", "ro": "1", "hide": "0"} if group else {}
    node = etree.Element("Property", {"name": name, "type": f"App::Property{kind}", **added})
    child = etree.SubElement(node, _TAGS[kind])
    write_value(package, child, held.to_value() if isinstance(held, Frame) else held, [])
    return node


def blank(object_type: str, name: str) -> Element | None:
    """A property that FreeCAD 1.1 gives such an object, with no value yet. None where we cannot write its kind."""
    types = _property_types().get(name, {})
    kind = types.get(object_type, types.get("", "")).removeprefix("App::Property")
    if kind not in _TAGS:
        return None
    node = etree.Element("Property", name=name, type=f"App::Property{kind}")
    etree.SubElement(node, _TAGS[kind])
    return node


@cache
def _property_types() -> dict[str, dict[str, str]]:
    """`tools/freecad_tables.py` asks FreeCAD, and writes the table."""
    types: dict[str, dict[str, str]] = json.loads(Path(__file__).with_name("types.json").read_bytes())
    return types


def link(name: str, kind: str, *features: str) -> Element:
    """Make a property that links to whole objects."""
    node = etree.Element("Property", name=name, type=f"App::Property{kind}")
    write_links(etree.SubElement(node, kind), [Link(feature) for feature in features])
    return node


def drawing(outline: Sequence[Segment]) -> list[Element]:
    """A sketch's Geometry, and its Constraints: it has none."""
    geometry = etree.Element("Property", name="Geometry", type="Part::PropertyGeometryList")
    elements = etree.SubElement(geometry, "GeometryList", count=str(len(outline)))
    for segment in outline:
        kind, sizes = _element(segment)
        element = etree.SubElement(elements, "Geometry", type=f"Part::Geom{kind}")
        etree.SubElement(element, "Construction", value="0")  # first, where there are no extensions
        etree.SubElement(element, kind, {key: number(size) for key, size in sizes.items()})
    constraints = etree.Element("Property", name="Constraints", type="Sketcher::PropertyConstraintList")
    etree.SubElement(constraints, "ConstraintList", count="0")
    return [geometry, constraints]


def add_object(package: EditableArchive, kind: str, name: str) -> None:
    """Add an object with only a label and an empty shape."""
    listing, data = package.root.find("Objects"), package.root.find("ObjectData")
    assert listing is not None and data is not None
    ids = [int(entry.get("id", "0")) for entry in package.entries.values()]
    serial = {"id": str(max(ids) + 1)} if any(ids) else {}
    package.entries[name] = etree.SubElement(listing, "Object", {"type": kind, "name": name, **serial})
    package.objects[name] = etree.SubElement(data, "Object", name=name)
    shape = etree.Element("Property", name="Shape", type="Part::PropertyPartShape")
    etree.SubElement(shape, "Part", file=package.add(f"{name}.Shape.brp", b""))
    set_properties(package, name, [value("Label", "String", name, package), shape])


def set_properties(package: EditableArchive, name: str, nodes: Sequence[Element]) -> None:
    """Give an object these properties, in the place of any with their names."""
    for node in nodes:
        put_property(package.objects[name], node.get("name", ""), node)


def relink(package: EditableArchive, name: str, inputs: Mapping[str, Sequence[Link]]) -> None:
    """Give an object's existing link properties new links."""
    for role, links in inputs.items():
        write_links(properties(package.objects[name])[role][0], links)


def remove_objects(package: EditableArchive, names: Collection[str]) -> None:
    """Take objects out of the document."""
    for name in names:
        for node in (package.entries.pop(name), package.objects.pop(name)):
            parent = node.getparent()
            assert parent is not None
            parent.remove(node)


def show(package: EditableArchive, name: str, shown: bool) -> None:
    """Show or hide an object, in the document and in its views."""
    set_properties(package, name, [value("Visibility", "Bool", shown, package)])
    holder = None if package.views is None else package.views.find("ViewProviderData")
    if holder is not None:
        view = next((each for each in holder if each.get("name") == name), None)
        view = etree.SubElement(holder, "ViewProvider", name=name, expanded="0") if view is None else view
        put_property(view, "Visibility", value("Visibility", "Bool", shown, package))


def _element(segment: Segment) -> tuple[str, dict[str, float]]:
    if segment.via is None:
        named = zip(("Start", "End"), (segment.start, segment.end), strict=True)
        return "LineSegment", {end + axis: at for end, xy in named for axis, at in zip("XYZ", (*xy, 0), strict=True)}
    (x, y), radius = segment.circle()
    circle = {"CenterX": x, "CenterY": y, "CenterZ": 0, "NormalX": 0, "NormalY": 0, "NormalZ": 1, "AngleXU": 0}
    if segment.start == segment.end:
        return "Circle", circle | {"Radius": radius}
    ends = (segment.start, segment.end) if segment.side(segment.via) > 0 else (segment.end, segment.start)
    first, last = (math.atan2(b - y, a - x) for a, b in ends)  # a sketch's arcs all run anticlockwise
    first = round(first, 14) % math.tau
    return "ArcOfCircle", circle | {
        "Radius": radius,
        "StartAngle": first,
        "EndAngle": first + (last - first) % math.tau,
    }
