"""What each FreeCAD type is in the neutral model: its kind, its operation and its place in the tree."""

import re
from functools import cache

from partrev.model.feature import Operation, Relation

SHAPE_TYPES = ("Part::", "PartDesign::", "Sketcher::", "Surface::")  # how the types that hold a shape begin

_NAMED: dict[str, tuple[str, Operation]] = {
    "Sketcher::SketchObject": ("sketch", ""),
    "Spreadsheet::Sheet": ("spreadsheet", ""),
    "Assembly::BomObject": ("spreadsheet", ""),
    "App::VarSet": ("variables", ""),
    "App::DocumentObjectGroup": ("group", ""),
    "App::Origin": ("origin", ""),
    "App::Line": ("origin", ""),
    "App::Plane": ("origin", ""),
    "App::Point": ("origin", ""),
    "PartDesign::Pad": ("extrude", "add"),
    "PartDesign::Pocket": ("extrude", "cut"),
    "PartDesign::Revolution": ("revolve", "add"),
    "PartDesign::Groove": ("revolve", "cut"),
    "PartDesign::Hole": ("hole", "cut"),
    "PartDesign::Thickness": ("shell", ""),
    "PartDesign::Mirrored": ("mirror", ""),
    "PartDesign::MultiTransform": ("combined pattern", ""),
    "PartDesign::Plane": ("datum plane", ""),
    "PartDesign::Line": ("datum line", ""),
    "PartDesign::Point": ("datum point", ""),
    "PartDesign::ShapeBinder": ("binder", ""),
    "PartDesign::SubShapeBinder": ("binder", ""),
    "PartDesign::FeatureBase": ("clone", ""),
    "Part::Cut": ("boolean", "cut"),
    "Part::Fuse": ("boolean", "add"),
    "Part::MultiFuse": ("boolean", "add"),
    "Part::Common": ("boolean", "intersect"),
    "Part::MultiCommon": ("boolean", "intersect"),
    "Part::Extrusion": ("extrude", ""),
    "Part::Revolution": ("revolve", ""),
    "Part::Thickness": ("shell", ""),
    "Part::Mirroring": ("mirror", ""),
    "Part::Feature": ("import", ""),
    "Measure::MeasureDistanceDetached": ("measurement", ""),
    "Drawing::FeaturePage": ("drawing page", ""),
    "Drawing::FeatureViewPart": ("drawing view", ""),
    "TechDraw::DrawPage": ("drawing page", ""),
    "TechDraw::DrawViewPart": ("drawing view", ""),
    "Mesh::Feature": ("mesh", ""),
    "Assembly::AssemblyObject": ("assembly", ""),
}
BOOLEAN_OPERATIONS: dict[str, Operation] = {"Fuse": "add", "Cut": "cut", "Common": "intersect"}

# The links that FreeCAD's own tree view shows as children.
_CHILD_ROLES = frozenset(
    {"Group", "Origin", "OriginFeatures", "Profile", "Sections", "Transformations", "ElementList", "Views", "Template"}
)
_OPERAND_ROLES = frozenset({"Base", "Tool", "Shapes", "Source", "Links", "Spine", "Faces", "Sources"})


def kind_of(type_name: str, proxy: str = "") -> tuple[str, Operation]:
    """Give the neutral kind and operation of a type. `proxy` is a script object's class."""
    if type_name in _NAMED:
        return _NAMED[type_name]
    word = proxy.rpartition(".")[2] if proxy else type_name.rpartition(":")[2]
    if solid := re.fullmatch(r"(Additive|Subtractive)(\w+)", word):
        return "sweep" if solid[2] == "Pipe" else _spaced(solid[2]), "add" if solid[1] == "Additive" else "cut"
    return "script object" if word.endswith("Python") else _spaced(word), ""


@cache
def relation_of(type_name: str, role: str) -> Relation:
    """Say how an input relates to its object: as a child, as the solid before it, or as a reference."""
    if type_name.startswith("PartDesign::") and role == "BaseFeature":
        return "reference" if type_name in ("PartDesign::Body", "PartDesign::FeatureBase") else "previous"
    if role in _CHILD_ROLES or (role in _OPERAND_ROLES and type_name.startswith("Part::")):
        return "child"
    return "reference"


def _spaced(word: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", word).strip().lower()
