"""One FreeCAD object, with all of its properties as the file has them."""

import struct
from dataclasses import dataclass, field

from partrev.formats.freecad import sketch, values
from partrev.formats.freecad.archive import Archive, Element
from partrev.formats.freecad.defaults import choices_of
from partrev.formats.freecad.quantities import unit_of
from partrev.model.feature import ELEMENT_SERIALS, STATE, Link, Parameter, Value

SHEET_LAYOUT = ("columnWidths", "rowHeights", "hiddenColumns", "hiddenRows")
READ_ONLY, HIDDEN, COPY_ON_CHANGE = 1 << 2, 1 << 3, 1 << 16  # bits of a property's status

# FreeCAD's own bookkeeping, and the state of its views.
_BOOKKEEPING = frozenset(
    {
        *SHEET_LAYOUT,
        *("TreeRank", "ColoredElements"),
        *("_ElementMapVersion", "_GroupTouched", "_GroupVersion", "_ExportChildren", "_Siblings", "_Body"),
        *("_LinkOwner", "_LinkTouched", "_LinkVersion", "_ChildCache"),
        *("_ExternalGeoVersion", "FullyConstrained", "ShapeHistory", "History", "PythonMode"),
    }
)

# The XML of the properties that we take apart, by the start of an object's type.
_TAGS: dict[tuple[str, ...], dict[str, str]] = {
    ("Sketcher::",): {"Geometry": "GeometryList", "Constraints": "ConstraintList", "ExternalTypes": "IntegerList"},
    ("PartDesign::LinearPattern", "PartDesign::PolarPattern"): {"Spacings": "FloatList", "Spacings2": "FloatList"},
    ("Part::Fillet", "Part::Chamfer"): {"Edges": "FilletEdges"},
}

_STATELESS = ("Draft", "draftobjects.")  # Draft's saved state repeats its class, and notes what awaits a recompute

# The least and the most that can be typed into an added property of each type.
_LIMITS = {"App::PropertyLength": (0, None), "App::PropertyAngle": (-360, 360), "App::PropertyPercent": (0, 100)}

# A hole's choices that depend on its thread standard.
THREAD_WORDS = ("ThreadSize", "ThreadClass", "ThreadFit", "HoleCutType")


@dataclass
class SavedObject:
    """An object's properties as they were read, before they become a feature."""

    name: str
    type: str
    parameters: dict[str, Parameter] = field(default_factory=dict)
    inputs: dict[str, list[Link]] = field(default_factory=dict)
    expressions: dict[str, str] = field(default_factory=dict)
    shapes: dict[str, str] = field(default_factory=dict)  # property → zip member
    shape_lists: dict[str, str] = field(default_factory=dict)  # "Property.0" → zip member
    element_map: str = ""  # the zip member with the mapped names in its Shape
    axes: dict[str, list[float]] = field(default_factory=dict)  # of each placement, as typed
    choices: dict[str, list[str]] = field(default_factory=dict)  # of each enumeration that lists its own
    unread: list[str] = field(default_factory=list)  # properties whose zip member is missing
    added: set[str] = field(default_factory=set)  # properties that the author, or a script, gave it
    limits: dict[str, list[int | None]] = field(default_factory=dict)  # of each added number that has any

    def get(self, name: str, default: Value = None) -> Value:
        """Give a property's value."""
        return self.parameters[name].value if name in self.parameters else default

    def word(self, name: str) -> str:
        """Give a property's text, or "": an author may add a property of any type under any name."""
        return value if isinstance(value := self.get(name), str) else ""

    def is_authors(self, name: str) -> bool:
        """Whether the author added this property, and not a script."""
        return name in self.added and not self.type.endswith("Python")

    def pop(self, name: str, default: Value = None) -> Value:
        """Take a property out, and give its value."""
        return self.parameters.pop(name).value if name in self.parameters else default


def read_object(name: str, type_name: str, properties: Element | None, archive: Archive) -> SavedObject:
    """Read an object from the XML of its properties."""
    saved = SavedObject(name, type_name)
    tags = next((tags for starts, tags in _TAGS.items() if type_name.startswith(starts)), {})
    for node in () if properties is None else properties.iterchildren("Property"):
        key = node.get("name", "")
        if key in tags and len(node) and node[0].tag != tags[key]:
            raise archive.malformed(name, key)
        try:
            if _is_added(node):
                saved.added.add(key)
                if limits := _LIMITS.get(node.get("type", "")):
                    saved.limits[key] = list(limits)
            if len(node) and not is_bookkeeping(node):
                _read_property(saved, key, node.get("type", ""), node[0], archive)
        except (ValueError, OverflowError, struct.error) as error:  # a number that is none, or a list cut short
            raise archive.malformed(name, key) from error
    _keep_for_expressions(saved)
    return saved


def is_bookkeeping(node: Element) -> bool:
    """Whether a property is FreeCAD's own record. One that was added under such a name is not."""
    return node.get("name") in _BOOKKEEPING and node.get("group") is None


def _is_added(node: Element) -> bool:
    """Only an added property has its group saved. Those that FreeCAD adds for its own use are hidden."""
    return node.get("group") is not None and node.get("hide") != "1" and not int(node.get("status", "0")) & HIDDEN


def _keep_for_expressions(saved: SavedObject) -> None:
    """A formula reads an enumeration by number, and may drive a turn of 0°, whose quaternion has no axis."""
    for name, words in saved.choices.items():
        if name not in THREAD_WORDS and not choices_of(saved.type, name):
            typed = saved.is_authors(name) and f"{name}.Enum" not in saved.expressions
            saved.parameters[f"{name}.Enum"] = Parameter(words, computed=not typed)
    for name, axis in saved.axes.items():
        if any(path.startswith(f"{name}.Rotation.") for path in saved.expressions):
            saved.parameters[f"{name}.Rotation.Axis"] = Parameter(axis, computed=True)


def _read_property(saved: SavedObject, name: str, type_name: str, node: Element, archive: Archive) -> None:
    tag = node.tag
    member = None if tag in values.LINK_TAGS else node.get("file")
    if member and member not in archive:
        saved.unread.append(name)
    if tag == "ShapeList":
        files = (child.get("file", "") for child in node)
        saved.shape_lists |= {f"{name}.{at}": file for at, file in enumerate(files) if archive.size(file)}
    if tag in values.LINK_TAGS:
        if links := values.links(node):
            saved.inputs[name] = links
    elif tag == "ExpressionEngine":
        for entry in node.iterchildren("Expression"):
            saved.expressions[entry.get("path", "").lstrip(".")] = entry.get("expression", "")
    elif tag == "Part":
        if member and archive.size(member):
            saved.shapes[name] = member
        if name == "Shape":
            saved.element_map = "".join(each.get("file", "") for each in node.itersiblings("ElementMap2"))
    elif tag == "Cells":
        for cell in node.iterchildren("Cell"):
            _read_cell(saved, cell)
    elif tag == "GeometryList":
        read = sketch.external_elements if name == "ExternalGeo" else sketch.elements
        saved.parameters[name] = Parameter(read(node))
        if name == "Geometry" and (serials := [int(child.get("id", "0")) for child in node]) and all(serials):
            saved.parameters[ELEMENT_SERIALS] = Parameter(serials, computed=True)
    elif tag == "ConstraintList":
        saved.parameters[name] = Parameter(sketch.constraints(node))
    elif tag == "Python" and node.get("module"):
        saved.parameters[name] = Parameter(values.value(node, archive))
        if not node.get("module", "").startswith(_STATELESS) and (state := values.script_state(node)) is not None:
            saved.parameters[name + STATE] = Parameter(state)
    else:
        value = values.value(node, archive)
        if type_name == "App::PropertyEnumeration" and isinstance(value, int) and name not in THREAD_WORDS:
            choices = choices_of(saved.type, name)
            value = choices[value] if 0 <= value < len(choices) else value
        saved.parameters[name] = Parameter(value, unit_of(type_name))
        if tag == "PropertyPlacement" and node.get("Ox"):
            saved.axes[name] = [values.number(node.get(f"O{axis}")) for axis in "xyz"]
        elif (words := node.getnext()) is not None and words.tag == "CustomEnumList":
            saved.choices[name] = [word.get("value", "") for word in words]


def _read_cell(saved: SavedObject, cell: Element) -> None:
    from partrev.model.expressions import read_cell

    address, content, alias = cell.get("address", ""), cell.get("content", ""), cell.get("alias", "")
    if content or alias:
        value, unit, formula = read_cell(content)
        saved.parameters[address] = Parameter(value, unit, alias)
        if formula:
            saved.expressions[address] = formula
