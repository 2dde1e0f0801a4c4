"""What FreeCAD does by itself to an object's properties, when it opens the file and when one of them changes.

Settings, formulas and merges all change values through a `FeatureDraft`, which tells the feature's reactions of each.
"""

from partrev.formats.freecad.reactions.binder import SubShapeBinderReactions
from partrev.formats.freecad.reactions.common import ObjectReactions
from partrev.formats.freecad.reactions.design import (
    BooleanReactions,
    DatumReactions,
    ExtrusionReactions,
    HelixReactions,
    LinearPatternReactions,
    PolarPatternReactions,
    ShapeBinderReactions,
)
from partrev.formats.freecad.reactions.hole import HoleReactions
from partrev.formats.freecad.reactions.part import LinkReactions, PartExtrusionReactions, ScriptReactions
from partrev.model.expressions.draft import Reactions

_BY_TYPE: dict[str, type[Reactions]] = {
    "PartDesign::Pad": ExtrusionReactions,
    "PartDesign::Pocket": ExtrusionReactions,
    "PartDesign::AdditiveHelix": HelixReactions,
    "PartDesign::SubtractiveHelix": HelixReactions,
    "PartDesign::LinearPattern": LinearPatternReactions,
    "PartDesign::PolarPattern": PolarPatternReactions,
    "PartDesign::Boolean": BooleanReactions,
    "PartDesign::Plane": DatumReactions,
    "PartDesign::Line": DatumReactions,
    "PartDesign::Hole": HoleReactions,
    "PartDesign::SubShapeBinder": SubShapeBinderReactions,
    "PartDesign::ShapeBinder": ShapeBinderReactions,
    "Part::Extrusion": PartExtrusionReactions,
    "Part::FeaturePython": ScriptReactions,
    "Part::Part2DObjectPython": ScriptReactions,
    "App::Link": LinkReactions,
    "App::LinkElement": LinkReactions,
}


def reactions_of(type_name: str) -> type[Reactions]:
    """Give the reactions of a type of object."""
    return _BY_TYPE.get(type_name, ObjectReactions)
