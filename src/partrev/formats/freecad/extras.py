"""What an FCStd holds beside its model. Only what is listed here as noise passes unnamed."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from lxml import etree

from partrev.formats.freecad import fingerprint
from partrev.formats.freecad.archive import DOCUMENT, VIEWS, Archive, Element, members_named
from partrev.formats.freecad.objects import COPY_ON_CHANGE, SHEET_LAYOUT, is_bookkeeping


class Aside(NamedTuple):
    """Something that the model leaves out."""

    owner: str  # the name of its object; empty for a member of the zip
    field: str  # the property that holds it, or the member
    what: str  # in words
    harmless: bool = False  # it is understood, and is no part of the design


_CONIC = "CenterX CenterY AngleXU NormalZ Radius MajorRadius MinorRadius Focal StartAngle EndAngle"
_ARCS = "Circle ArcOfCircle Ellipse ArcOfEllipse ArcOfHyperbola ArcOfParabola"
# For each tag that the reader takes apart: the attributes that it reads, and those that are noise.
_KNOWN = {
    "Bool Float String Path Uuid BoolList Construction Enum Python Integer": "value module class encoded json cdata "
    "object vobject CustomEnum",
    "IntegerList IntegerSet StringList Map CustomEnumList I Item": "v key value",
    "PropertyVector PropertyPlacement PropertyRotation": "valueX valueY valueZ Px Py Pz Q0 Q1 Q2 Q3 A Ox Oy Oz",
    "VectorList FilletEdges FloatList ColorList PlacementList Mesh": "file",
    "Link LinkList LinkSub LinkSubList XLink XLinkSub XLinkSubList Sub": "value obj sub name file shadow shadowed "
    "mapped stamp resolve partial",
    "ExpressionEngine Expression XLinks DocMap": "xlink path expression docs name label index",
    "Cells Cell": "xlink address content alias",
    "GeometryList Geometry GeoExtensions": "type id migrated ref refIndex flags",
    "GeoExtension": "type id internalGeometryType geometryModeFlags geometryLayer visualLayerId Ref RefIndex Flags",
    "GeomPoint LineSegment BSplineCurve Pole Knot": "X Y StartX StartY EndX EndY Weight Value Mult Degree IsPeriodic "
    "PolesCount KnotsCount",
    _ARCS: _CONIC,
    "ConstraintList Constrain": "Name Type Value First FirstPos Second SecondPos Third ThirdPos ElementIds Elements "
    "ElementPositions InternalAlignmentType InternalAlignmentIndex IsDriving IsActive Text Font MetaData "
    "LabelDistance LabelPosition IsInVirtualSpace IsVisible",
}
_ATTRIBUTES = {tag: {"count", "Count", *names.split()} for tags, names in _KNOWN.items() for tag in tags.split()}
_OUT_OF_PLANE = ("Z", "StartZ", "EndZ", "CenterZ", "NormalX", "NormalY")  # 0 in an ordinary sketch
_HELD_EXTERNAL = 0b110  # the flags of an external element that is frozen or detached
_CELL_FORMATS = ("style", "alignment", "foregroundColor", "backgroundColor", "displayUnit", "rowSpan", "colSpan")
_SECTIONS = ("Properties", "Objects", "ObjectData", "Extensions", "StringHasher", "StringHasher2")

Asides = dict[Aside, list[object]]


def differing(old: Archive, new: Archive) -> Asides:
    """Each aside that differs, with what the new file holds of it that the old one does not.

    Another version of FreeCAD saves other things, so between two versions only what both saved is compared.
    """
    roots = old.document(), new.document()
    before, after = _of_properties(roots)
    if roots[0].get("ProgramVersion") != roots[1].get("ProgramVersion"):
        shared = [aside for aside in before.keys() & after.keys() if not aside.harmless]
        before, after = ({aside: side[aside] for aside in shared} for side in (before, after))
    before |= _of_file(old, roots[0])
    after |= _of_file(new, roots[1])
    return {
        aside: [item for item in after.get(aside, ()) if item not in before.get(aside, ())]
        for aside in sorted(before.keys() | after.keys())
        if before.get(aside) != after.get(aside)
    }


def _of_properties(roots: tuple[Element, Element]) -> tuple[Asides, Asides]:
    """Of the properties that both files have, and that are not written alike. The model has those of only one."""
    sides: tuple[Asides, Asides] = ({}, {})
    olds, news = ({"": root.find("Properties"), **_by_name(root.iterfind("ObjectData/Object"))} for root in roots)
    for owner, holders in _unlike(olds, news):
        before, after = (_by_name(holder.iter("Property")) for holder in holders)
        for name, nodes in _unlike(before, after):
            for side, node in zip(sides, nodes, strict=True):
                for aside, item in _of_property(owner, name, node):
                    side.setdefault(aside, []).append(item)
    return sides


def _by_name(nodes: Iterable[Element]) -> dict[str, Element]:
    return {node.get("name", ""): node for node in nodes}


def _unlike(
    olds: Mapping[str, Element | None], news: Mapping[str, Element | None]
) -> Iterator[tuple[str, tuple[Element, Element]]]:
    for name, new in news.items():
        old = olds.get(name)
        if old is not None and new is not None and _text(old) != _text(new):
            yield name, (old, new)


def _text(node: Element) -> bytes:
    return etree.tostring(node, with_tail=False)


def _of_property(owner: str, name: str, node: Element) -> Iterator[tuple[Aside, object]]:
    if node.get("group") is not None:
        yield Aside(owner, name, f"the group or tooltip of {name}", True), (node.get("group"), node.get("doc", ""))
        if int(node.get("status", "0")) & COPY_ON_CHANGE:
            yield Aside(owner, name, f"whether {name} is copied on change"), True
    if not len(node):
        return
    value = node[0]
    if name in SHEET_LAYOUT:
        yield Aside(owner, name, "the sizes of its rows and columns", True), [each.items() for each in value]
    elif name == "PythonMode":
        yield Aside(owner, name, "its Python mode"), value.get("value")
    elif is_bookkeeping(node):
        return
    elif value.tag == "PropertyColor":
        yield Aside(owner, name, f"the transparency of {name}", True), int(value.get("value", "0")) & 0xFF
    elif value.tag == "Part":
        if text := (value.text or "").strip():  # a fork can save a shape within the XML
            yield Aside(owner, name, "its shape"), fingerprint.of_shape(text.encode())
    elif value.tag in _ATTRIBUTES and not (value.tag == "Path" and value.get("file")):
        for each in node.iterdescendants():
            yield from _of_node(owner, name, each)


def _of_node(owner: str, name: str, node: Element) -> Iterator[tuple[Aside, object]]:
    tag = str(node.tag)
    if tag not in _ATTRIBUTES:
        if next(node.iterancestors("Geometry"), None) is None:  # there, the model has it whole
            yield Aside(owner, name, f"{tag} in {name}"), (node.items(), (node.text or "").strip())
        return
    for key, text in node.items():
        if key in ("flags", "Flags") and text.isdecimal() and int(text) & _HELD_EXTERNAL:
            yield Aside(owner, name, "which external geometry is frozen"), node.get("ref") or node.get("Ref")
        elif key in _ATTRIBUTES[tag] or (key in _OUT_OF_PLANE and _is_zero(text)):
            continue
        elif tag == "Cell" and key in _CELL_FORMATS:
            yield Aside(owner, name, "the formats of its cells", True), (node.get("address"), key, text)
        elif tag == "Expression" and key == "comment":
            yield Aside(owner, name, "the comments on its formulas", True), text
        elif tag == "GeoExtension":
            yield Aside(owner, name, "the data attached to its elements"), (key, text)
        else:
            yield Aside(owner, name, f"{key} in {name}"), text


def _is_zero(text: str) -> bool:
    try:
        return abs(float(text)) < 1e-6
    except ValueError:
        return False


def _of_file(archive: Archive, root: Element) -> Asides:
    """The sections of the XML that FreeCAD does not write, and the members that no XML names."""
    found: Asides = {}
    for holder in (root, *root.iterfind("ObjectData/Object")):
        for section in holder:
            if section.tag not in _SECTIONS:
                aside = Aside(holder.get("name", ""), "", f"its {section.tag!s} section")
                found.setdefault(aside, []).append(_text(section))
    named = {DOCUMENT, VIEWS, *root.xpath("//@file")}
    others = [name for name in archive if name not in named and not name.startswith("thumbnails/") and name[-1] != "/"]
    if others and VIEWS in archive:
        named |= set(members_named(archive.read(VIEWS)))
    return found | {
        Aside("", name, f"its member {name}"): [archive.checksum(name)] for name in others if name not in named
    }
