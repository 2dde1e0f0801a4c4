"""A body, and what all of its features share: the solid before them, their placement, and how their tool joins it."""

from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.freecad.attachment import placement
from partrev.geometry.freecad.options import choice, is_flat
from partrev.geometry.freecad.targets import locate, target, targets
from partrev.geometry.ops import booleans
from partrev.geometry.shape import Shape, compound
from partrev.model.feature import Feature, Operation
from partrev.model.frame import Frame

_BOOLEANS: dict[str, Operation] = {"Fuse": "add", "Cut": "cut", "Common": "intersect"}


def body(job: Job) -> Built:
    frame = placement(job, job.feature)
    tip = job.shape(job.feature.inputs["Tip"][0].feature) if "Tip" in job.feature.inputs else None
    return Built(tip and tip.placed(frame), frame=frame)


def base_feature(job: Job) -> Built:
    """A clone, or the shape that a body starts from. Its own placement stands in for that of its source."""
    frame = job.feature.frame
    return Built(target(job, job.feature, "BaseFeature").unplaced().placed(frame), frame=frame)


def suppressed(job: Job) -> Built:
    return Built(frame=job.frame(job.previous) if job.previous else job.feature.frame)


def boolean(job: Job) -> Built:
    feature = job.feature
    op = choice(feature, "Type", _BOOLEANS)
    tools = [tool.shape() for tool in targets(job, feature, "Group")]
    base = job.previous_shape()
    if base is None and (not tools or op == "cut"):
        raise BuildError("there is no solid before it", "Add a feature before it.")
    base = base or tools.pop()
    shape = combined(feature, op, base, *tools) if tools else base
    return Built(refined(job, shape).placed(feature.frame), frame=feature.frame)


def solid_before(job: Job) -> Shape:
    shape = job.previous_shape()
    if shape is None or not shape.solids:
        raise BuildError("there is no solid before it", "Add a feature before it.")
    return shape


def inherited_frame(job: Job) -> Frame:
    """FreeCAD gives a feature the placement of the one before it, and sketches on its faces count from that."""
    if job.previous:
        return job.frame(job.previous)
    profile = target(job, job.feature, "Profile")
    supports = profile.feature.inputs.get("AttachmentSupport") if is_flat(profile.feature) else None
    return locate(job, supports[0]).frame if supports else profile.frame


def joining(job: Job, tool: Shape, op: Operation = "", frame: Frame | None = None, *, lenient: bool = False) -> Built:
    """Hand a tool over. A `lenient` feature drops all solids but the first where the body allows only one."""
    op = op or job.feature.op
    if op != "add" and job.previous is None:
        raise BuildError("there is no solid before it to cut from", "Add a feature before it.")
    return Built(
        tool=tool,
        op=op,
        unify=bool(job.feature.value("Refine")),
        fuzzy=_fuzzy(job.feature),
        first_solid=lenient and job.context["one solid"],
        frame=frame or inherited_frame(job),
    )


def combined(feature: Feature, op: Operation, base: Shape, *tools: Shape) -> Shape:
    return booleans.boolean(feature.name, op, base, tools, fuzzy=_fuzzy(feature))


def _fuzzy(feature: Feature) -> float:
    """FreeCAD takes faces that all but coincide as one, which keeps slivers out of its solids."""
    given: float = feature.value("FuzzyTolerance", 0)
    return given if given > 0 else booleans.AUTO


def refined(job: Job, shape: Shape) -> Shape:
    return booleans.unify(job.feature.name, shape) if job.feature.value("Refine") else shape


def together(shapes: list[Shape]) -> Shape:
    return shapes[0] if len(shapes) == 1 else compound(shapes)
