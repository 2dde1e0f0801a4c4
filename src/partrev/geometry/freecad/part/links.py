"""Links, their arrays, and the containers that they may lead to."""

from partrev.geometry.builder import Built, Job
from partrev.geometry.freecad.primitives import stretched
from partrev.geometry.freecad.targets import DATUMS, Target, targets
from partrev.geometry.shape import Shape, compound
from partrev.model.feature import Feature
from partrev.model.frame import Frame, Vector


def link(job: Job) -> Shape:
    feature = job.feature
    if not feature.value("ElementCount"):
        return stretched(_linked(job), _scale(job)).tagged(feature.name)
    if "ElementList" in feature.inputs:
        return members(job)
    source, count = _linked(job), feature.value("ElementCount")
    frames = [Frame.from_value(each) for each in feature.value("PlacementList", [])][:count]
    scales = [*feature.value("ScaleList", []), *[(1, 1, 1)] * len(frames)]
    copies = (stretched(source, scale).placed(frame) for frame, scale in zip(frames, scales, strict=False))
    return stretched(
        visible(feature, [copy.tagged(f"{feature.name}#{at}") for at, copy in enumerate(copies)]), _scale(job)
    )


def members(job: Job) -> Shape:
    """The elements of a link array or link group."""
    shapes = [each.shape() for each in targets(job, job.feature, "ElementList")]
    return stretched(visible(job.feature, shapes), _scale(job))


def container(job: Job) -> Built:
    """An App::Part or a group, as the shape of what is shown in it."""
    shown = (each for each in targets(job, job.feature, "Group") if each.feature.value("Visibility", True))
    shapes = [each.shape() for each in shown if _has_shape(each)]
    return Built(compound(shapes).placed(job.feature.frame), frame=job.feature.frame)


def visible(array: Feature, copies: list[Shape]) -> Shape:
    flags = [*array.value("VisibilityList", []), *[True] * len(copies)]
    return compound(copy for copy, shown in zip(copies, flags, strict=False) if shown)


def _linked(job: Job) -> Shape:
    picked = targets(job, job.feature, "LinkedObject", required=True)
    keeps_placement = job.feature.value("LinkTransform")
    return compound(each.shape() if keeps_placement else each.unplaced() for each in picked)


def _scale(job: Job) -> Vector:
    """FreeCAD copies a new Scale into ScaleVector."""
    even = job.feature.value("Scale", 1)
    edited = (job.before.definition(job.feature.name) or job.feature).value("Scale", 1) != even
    x, y, z = [even] * 3 if edited else job.feature.value("ScaleVector", (1, 1, 1))
    return (x, y, z)


def _has_shape(member: Target) -> bool:
    kinds = (
        "Part",
        "Sketcher::",
        "Surface::",
        "App::Link",
        "App::Part",
        "App::DocumentObjectGroup",
        "Assembly::Assembly",
    )
    feature = member.feature
    return feature.type.startswith(kinds) and feature.type not in DATUMS and bool(member.view.shape(feature.name))
