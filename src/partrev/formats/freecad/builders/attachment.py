"""An object's placement, from what it is attached to."""

from partrev.formats.freecad.builders.attachment_modes import MODES, Supports, engines_of
from partrev.formats.freecad.builders.axes import Y
from partrev.formats.freecad.builders.options import choice
from partrev.formats.freecad.builders.targets import targets
from partrev.geometry.builder import Built, Job, View
from partrev.geometry.errors import BuildError, InputFailed
from partrev.geometry.topology import VERTEX
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_FLIP = Frame.about(Y, 180)


def placement(view: View, feature: Feature) -> Frame:
    """Work out where an object lies: from its supports, mode and offset if it is attached, and else as saved."""
    if feature.value("MapMode", "Deactivated") == "Deactivated" or "AttachmentSupport" not in feature.inputs:
        return feature.frame
    mode = feature.value("MapMode")
    supports = Supports(targets(view, feature, "AttachmentSupport"), feature.value("MapPathParameter", 0.0))
    offset = Frame.from_value(feature.value("AttachmentOffset", Frame().to_value()))
    engine, engines = feature.value("AttacherEngine"), engines_of(mode)
    if engine not in (None, *engines) and (mode in MODES or mode == "Translate"):
        raise BuildError(
            f"its {engine} has no mode {mode}", f"Pick another mode, or set AttacherEngine to {engines[0]}."
        )
    if mode == "Translate":  # the one mode that keeps the object's own turn
        if supports.shapes()[0].ShapeType() != VERTEX:
            raise BuildError("its mode Translate needs a vertex", "Attach it again in FreeCAD.")
        return Frame(Frame(supports.point(0)).place(offset.position), feature.frame.rotation)
    rule = choice(feature, "MapMode", MODES)
    try:
        frame = rule(supports)
    except (BuildError, InputFailed):
        raise
    except Exception as error:
        names = ", ".join(f"{each.feature.name} {each.element}".strip() for each in supports.targets)
        raise BuildError(f"it cannot be attached to {names} in mode {mode}", "Attach it again in FreeCAD.") from error
    if feature.value("MapReversed"):
        frame *= _FLIP
    if mode == "AxisOfCurvature":
        frame *= Frame.about((1, 0, 0), -90)
    return frame * offset


def datum(job: Job) -> Built:
    """Build a datum, which has a placement and no shape."""
    return Built(frame=placement(job, job.feature))
