"""The builder of each FreeCAD type, or of each script class. Any other takes its saved shape."""

from collections.abc import Callable

from partrev.formats.freecad.builders import attachment, imports, primitives
from partrev.formats.freecad.builders.assembly.solving import joint_group
from partrev.formats.freecad.builders.design import (
    binders,
    body,
    dressups,
    extrude,
    helix,
    hole,
    lofts,
    patterns,
    revolve,
)
from partrev.formats.freecad.builders.part import draft_copies, draft_outlines, links, offsets, operations
from partrev.formats.freecad.builders.sketch.builder import sketch
from partrev.formats.freecad.builders.targets import DATUMS
from partrev.geometry.builder import Builder, Built, Job
from partrev.geometry.shape import Shape


def _placed(make: Callable[[Job], Shape]) -> Builder:
    def build(job: Job) -> Built:
        frame = attachment.placement(job, job.feature)
        return Built(make(job).placed(frame), frame=frame)

    return build


def _boolean(job: Job) -> Built:
    if job.previous is None:
        return _placed(operations.boolean)(job)
    return body.joining(job, operations.operand(job, "Tool"), frame=job.feature.frame)


_DESIGN: dict[str, Builder] = {
    "Body": body.body,
    "FeatureBase": body.base_feature,
    "Boolean": body.boolean,
    "Pad": extrude.pad,
    "Pocket": extrude.pad,
    "Revolution": revolve.revolution,
    "Groove": revolve.revolution,
    "Hole": hole.hole,
    "Fillet": dressups.fillet,
    "Chamfer": dressups.chamfer,
    "Draft": dressups.draft,
    "Thickness": dressups.thickness,
    "ShapeBinder": binders.shape_binder,
    "SubShapeBinder": binders.sub_shape_binder,
    **dict.fromkeys(("Mirrored", "LinearPattern", "PolarPattern", "Scaled", "MultiTransform"), patterns.pattern),
}
_ADDED_OR_SUBTRACTED: dict[str, Builder] = {
    "Loft": lofts.loft,
    "Pipe": lofts.pipe,
    "Helix": helix.helix,
    **dict.fromkeys(primitives.SOLIDS, primitives.primitive),
}
_STANDING_ALONE: dict[str, Callable[[Job], Shape]] = {
    "Part::MultiFuse": operations.boolean,
    "Part::MultiCommon": operations.boolean,
    "Part::Compound": operations.gathering,
    "Part::Face": operations.face,
    "Part::Extrusion": operations.extrusion,
    "Part::Revolution": operations.revolution,
    "Part::Loft": operations.loft,
    "Part::Sweep": operations.sweep,
    "Part::Fillet": operations.fillet,
    "Part::Chamfer": operations.chamfer,
    "Part::Mirroring": operations.mirroring,
    "Part::Thickness": operations.thickness,
    "Part::Offset": offsets.offset,
    "Part::Offset2D": offsets.flat_offset,
    "Part::Refine": operations.refine,
    "Part::Scale": operations.scaled,
    "App::Link": links.link,
    "App::LinkElement": links.link,
    "App::LinkGroup": links.members,
    "BasicShapes.Shapes.TubeFeature": draft_outlines.tube,
    "draftobjects.array.Array": draft_copies.array,
    "draftobjects.clone.Clone": draft_copies.clone,
    "draftobjects.wire.Wire": draft_outlines.wire,
    "draftobjects.rectangle.Rectangle": draft_outlines.rectangle,
    "draftobjects.polygon.Polygon": draft_outlines.polygon,
    "draftobjects.circle.Circle": draft_outlines.circle,
    "draftobjects.bspline.BSpline": draft_outlines.spline,
    "draftobjects.ellipse.Ellipse": draft_outlines.ellipse,
}
_CONTAINERS = ("App::Part", "App::DocumentObjectGroup", "Assembly::AssemblyObject", "Assembly::AssemblyLink")
_IMPORTS = ("Part::Feature", "Part::Part2DObject", "Part::Spline", "PartDesign::Feature")

BUILDERS: dict[str, Builder] = {
    "Sketcher::SketchObject": sketch,
    "Assembly::JointGroup": joint_group,
    **dict.fromkeys(DATUMS, attachment.datum),
    **dict.fromkeys(_CONTAINERS, links.container),
    **dict.fromkeys(_IMPORTS, imports.as_saved),
    **{f"PartDesign::{name}": builder for name, builder in _DESIGN.items()},
    **{
        f"PartDesign::{way}{name}": builder
        for way in ("Additive", "Subtractive")
        for name, builder in _ADDED_OR_SUBTRACTED.items()
    },
    **{f"Part::{name}": primitives.primitive for name in primitives.SOLIDS | primitives.OUTLINES},
    **{f"Part::{name}": _boolean for name in ("Cut", "Fuse", "Common")},
    **{name: _placed(make) for name, make in _STANDING_ALONE.items()},
}
