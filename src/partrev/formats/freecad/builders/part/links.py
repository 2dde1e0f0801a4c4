"""Links, their arrays, and the containers that they may lead to."""

from partrev.formats.freecad.builders.assembly.places import place_of, unsolved_place
from partrev.formats.freecad.builders.members import element_frame
from partrev.formats.freecad.builders.primitives import stretched
from partrev.formats.freecad.builders.targets import DATUMS, Target, target, targets, together
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.ops.patterns import MOST_COPIES
from partrev.geometry.shape import Shape, compound
from partrev.model.feature import Feature
from partrev.model.frame import Frame, Vector

_UNSCALED = (1.0, 1.0, 1.0)


def link(job: Job) -> Shape:
    """Build a link: the shape that it leads to, scaled, or an array of that shape."""
    feature = job.feature
    count = feature.value("ElementCount", 0)
    if count < 0:  # only a formula can give that
        raise BuildError(f"it has {count} elements", "Give it 0 or more.")
    if count == 0:
        return stretched(_linked(job), _scale(feature)).tagged(feature.name)
    if count > MOST_COPIES:
        raise BuildError(f"it has {count} elements", f"Give it at most {MOST_COPIES}.")
    source = _linked(job)
    copies = [
        _element(job, source, frame, scale).tagged(f"{feature.name}#{at}")
        for at, (frame, scale) in enumerate(_elements(job, count))
    ]
    array, scale = visible(feature, copies), _scale(feature)
    if feature.value("LinkTransform") and len(set(scale)) == 1 and not job.context["drawn"]:
        own = target(job, feature, "LinkedObject").frame  # FreeCAD scales it about its source's origin
        return stretched(array.placed(own.inverse()), scale).placed(own)
    return stretched(array, scale)


def _elements(job: Job, count: int) -> list[tuple[Frame, Vector]]:
    """The placement and scale of each. They are objects while they are shown, and otherwise rows of two lists."""
    feature = job.feature
    objects = [each.feature for each in targets(job, feature, "ElementList")]
    for each in objects:
        if each.value("LinkTransform") != (job.before.definition(each.name) or each).value("LinkTransform"):
            raise BuildError(f"the LinkTransform of {each.name} follows its own", f"Set that of {feature.name}.")
    frames = [place_of(job, each) for each in objects]
    frames = frames or [Frame.from_value(each) for each in feature.value("PlacementList", [])]
    scales = [_scale(each) for each in objects] or list(feature.value("ScaleList", []))
    if feature.value("ShowElement") and not objects:
        scales = [(x, x, x) for x, _, _ in scales]  # a new element takes only one factor
    saved = job.before.definition(feature.name) or feature
    is_resized = any(feature.value(name) != saved.value(name) for name in ("ElementCount", "ShowElement"))
    frames += [element_frame(at) if is_resized else Frame() for at in range(len(frames), count)]
    scales += [_UNSCALED] * (count - len(scales))
    return list(zip(frames[:count], scales[:count], strict=True))


def _element(job: Job, source: Shape, frame: Frame, scale: Vector) -> Shape:
    """As it is drawn; or as FreeCAD hands it to another shape, which is otherwise in two respects.

    Unless it is distorted, an element that is an object loses its scale there, and LinkTransform puts the source's
    placement in front of the element's.
    """
    feature = job.feature
    is_object = feature.value("ShowElement")
    is_distorted = len(set(_scale(feature))) > 1 or (len(set(scale)) > 1 and not is_object)
    if job.context["drawn"] or is_distorted:
        return copy_at(stretched(source, scale), frame)
    own = target(job, feature, "LinkedObject").frame if feature.value("LinkTransform") else Frame()
    if is_object:
        return copy_at(source, own * frame * own.inverse())
    return copy_at(stretched(source, scale), own * frame)


def copy_at(shape: Shape, frame: Frame) -> Shape:
    """Place a copy. A compound counts one shape in one place only once, so one that stays put is really copied."""
    return shape.copied(geometry=False) if frame == Frame() else shape.placed(frame)


def members(job: Job) -> Shape:
    """Build a link group from its elements."""
    shapes = [each.shape() for each in targets(job, job.feature, "ElementList")]
    return stretched(visible(job.feature, shapes), _scale(job.feature))


def container(job: Job) -> Built:
    """Build an App::Part or a group, as the shape of what is shown in it."""
    shown = (each for each in targets(job, job.feature, "Group") if each.feature.value("Visibility", True))
    shapes = [_solved(each) for each in shown if _has_shape(each)]
    return Built(compound(shapes).placed(job.feature.frame), frame=job.feature.frame)


def _solved(member: Target) -> Shape:
    """A member's shape, where its joints put it."""
    saved, solved = (place(member.view, member.feature) for place in (unsolved_place, place_of))
    return member.shape() if solved == saved else member.shape().placed(solved * saved.inverse())


def visible(array: Feature, copies: list[Shape]) -> Shape:
    """Gather the copies that the array's VisibilityList does not hide."""
    flags = [*array.value("VisibilityList", []), *[True] * len(copies)]
    return compound(copy for copy, shown in zip(copies, flags, strict=False) if shown)


def _linked(job: Job) -> Shape:
    picked = targets(job, job.feature, "LinkedObject", required=True)
    keeps_placement = job.feature.value("LinkTransform")
    return together([each.shape() if keeps_placement else each.unplaced() for each in picked])


def _scale(feature: Feature) -> Vector:
    """Older files have no ScaleVector, so FreeCAD takes Scale wherever that can say the same."""
    x, y, z = feature.value("ScaleVector", _UNSCALED)
    even = feature.value("Scale", 1)
    return (even, even, even) if x == y == z else (x, y, z)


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
