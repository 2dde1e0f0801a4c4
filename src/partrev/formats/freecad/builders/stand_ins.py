"""A stand-in for a shape that the file does not hold, with its faces and edges in FreeCAD's order.

The kernel numbers a shape by the steps that made it, so this is possible only where our steps are FreeCAD's own.
"""

from partrev.geometry.builder import View
from partrev.geometry.ops import booleans
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, Elements
from partrev.model.feature import Feature

_PRIMITIVES = ("Box", "Cylinder", "Cone", "Sphere", "Prism", "Wedge")
_EXTRUSIONS = ("PartDesign::Pad", "PartDesign::Pocket")
_MOST_EDGES = 4  # the edge at which a longer outline starts differs between versions of the kernel


def replayed(view: View, name: str, element: str) -> Shape | None:
    """Build a stand-in for a feature's saved shape. None where `element` might then be another than FreeCAD takes."""
    chain = _chain(view, name)
    if not chain or not all(map(_is_numbered_alike, chain)):
        return None
    shape = None
    for feature in chain:
        built = view.built(feature.name)
        made = built.shape or built.tool
        if made is None:
            return None
        shape = booleans.boolean(feature.name, built.op, shape, [made], fuzzy=built.fuzzy) if shape else made
        if built.unify and booleans.merged(feature.name, shape) is not shape:
            return None  # FreeCAD merges faces in its own way
    assert shape
    is_end = element.startswith("Face") and shape.part(shape.element(element)).names & {f"{name}/start", f"{name}/end"}
    if is_end and len(chain) == 1:  # the ends come after the sides, wherever those start
        return shape
    return shape if all(_has_short_outlines(view, feature) for feature in chain) else None


def _chain(view: View, name: str) -> list[Feature]:
    """The features of its body up to it; empty if that is broken."""
    chain: dict[str, Feature] = {}
    while name not in chain and (feature := view.definition(name)):
        chain[name] = feature
        if "BaseFeature" not in feature.inputs:
            # Before 0.17 a feature had no body, and nothing names the one before it.
            is_first = not feature.op or bool(view.context_of(name)["parents"])
            return list(reversed(chain.values())) if is_first else []
        name = feature.inputs["BaseFeature"][0].feature
    return []


def _is_numbered_alike(feature: Feature) -> bool:
    if feature.type in _EXTRUSIONS:
        is_plain = feature.value("SideType") == "One side" and feature.value("Type") in ("Length", "ThroughAll")
        return is_plain and "Profile" in feature.inputs and not feature.value("TaperAngle")
    return feature.type == "Sketcher::SketchObject" or feature.type.endswith(_PRIMITIVES)


def _has_short_outlines(view: View, feature: Feature) -> bool:
    if feature.type.endswith(_PRIMITIVES):
        return True
    link = feature.inputs["Profile"][0] if feature.type in _EXTRUSIONS else None
    if link and (link.file or any(link.elements)):
        return False
    drawn = view.shape(link.feature if link else feature.name)
    return drawn is not None and not drawn.faces and all(len(Elements(w, EDGE)) <= _MOST_EDGES for w in drawn.wires)
