"""What FreeCAD does by itself to an object's properties, when it opens the file and when one of them changes.

Settings, formulas and merges all change values through a `FeatureDraft`, which tells the feature's reactions of each.
"""

from partrev.formats.freecad.reactions.binder import SubShapeBinder
from partrev.formats.freecad.reactions.common import ObjectReactions
from partrev.formats.freecad.reactions.design import (
    Boolean,
    Datum,
    Extrusion,
    Helix,
    LinearPattern,
    PolarPattern,
    ShapeBinder,
)
from partrev.formats.freecad.reactions.hole import Hole
from partrev.formats.freecad.reactions.part import Link, PartExtrusion, Scripted
from partrev.model.expressions.draft import Reactions

_BY_TYPE: dict[str, type[Reactions]] = {
    "PartDesign::Pad": Extrusion,
    "PartDesign::Pocket": Extrusion,
    "PartDesign::AdditiveHelix": Helix,
    "PartDesign::SubtractiveHelix": Helix,
    "PartDesign::LinearPattern": LinearPattern,
    "PartDesign::PolarPattern": PolarPattern,
    "PartDesign::Boolean": Boolean,
    "PartDesign::Plane": Datum,
    "PartDesign::Line": Datum,
    "PartDesign::Hole": Hole,
    "PartDesign::SubShapeBinder": SubShapeBinder,
    "PartDesign::ShapeBinder": ShapeBinder,
    "Part::Extrusion": PartExtrusion,
    "Part::FeaturePython": Scripted,
    "Part::Part2DObjectPython": Scripted,
    "App::Link": Link,
    "App::LinkElement": Link,
}


def reactions_of(type_name: str) -> type[Reactions]:
    return _BY_TYPE.get(type_name, ObjectReactions)
