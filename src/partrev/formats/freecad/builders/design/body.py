"""A body, and what all of its features share: the solid before them, their placement, and how their tool joins it."""

from partrev.formats.freecad.builders.attachment import placement
from partrev.formats.freecad.builders.axes import Axis, axis_of
from partrev.formats.freecad.builders.options import choice, fuzzy_tolerance, is_flat
from partrev.formats.freecad.builders.targets import PLANES, locate, target, targets
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.joins.steps import require_one_solid
from partrev.geometry.ops import booleans
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature, Operation
from partrev.model.frame import Frame

_BOOLEANS: dict[str, Operation] = {"Fuse": "add", "Cut": "cut", "Common": "intersect"}
# Where its body allows one solid, each of these fails if it leaves more. Most other features keep the first.
_FAIL_WHERE_SPLIT = (
    *("Pad", "Pocket", "Revolution", "Groove"),
    *("AdditiveLoft", "SubtractiveLoft", "AdditivePipe", "SubtractivePipe"),
)
_ADD_WHERE_FIRST = ("Pocket", "Groove", "SubtractiveLoft")


def body(job: Job) -> Built:
    """Build a body: the shape of its tip, at its own placement."""
    frame = placement(job, job.feature)
    tip = job.shape(job.feature.inputs["Tip"][0].feature) if "Tip" in job.feature.inputs else None
    if tip is None and "Tip" in job.feature.inputs:
        raise BuildError("its last feature has no shape", "Leave one of its features unsuppressed.")
    return Built(tip and tip.placed(frame), frame=frame)


def base_feature(job: Job) -> Built:
    """Build a clone, or the shape that a body starts from. Its own placement stands in for that of its source."""
    frame = job.feature.frame
    return Built(target(job, job.feature, "BaseFeature").unplaced().placed(frame), frame=frame)


def suppressed(job: Job) -> Built:
    """Build a suppressed feature, which leaves the solid before it as it is."""
    return Built(frame=job.frame(job.previous) if job.previous else job.feature.frame)


def boolean(job: Job) -> Built:
    """Fuse, cut or intersect the solid before the feature with other bodies."""
    feature = job.feature
    op = choice(feature, "Type", _BOOLEANS)
    tools = [tool.shape() for tool in targets(job, feature, "Group")]
    base = job.previous_shape()
    if base is None and (job.previous or not tools or op == "cut"):
        raise BuildError("there is no solid before it", "Add a feature before it.")
    base = base or tools.pop()
    shape = combined(feature, op, base, *tools) if tools else base
    return Built(refined(job, checked(job, shape)).placed(feature.frame), frame=feature.frame)


def solid_before(job: Job) -> Shape:
    """The solid that a feature goes on from. Fails where there is none."""
    shape = job.previous_shape()
    if shape is None or not shape.solids:
        raise BuildError("there is no solid before it", "Add a feature before it.")
    return shape


def inherited_frame(job: Job) -> Frame:
    """The placement that a feature takes from the one before it. Sketches on its faces count from that."""
    if job.previous:
        return job.frame(job.previous)
    profile = target(job, job.feature, "Profile")
    supports = profile.feature.inputs.get("AttachmentSupport") if is_flat(profile.feature) else None
    return locate(job, supports[0]).frame if supports else profile.frame


def joining(job: Job, tool: Shape, op: Operation = "", frame: Frame | None = None) -> Built:
    """Hand a tool to the evaluator, which joins it to the solid before the feature by the body's rules."""
    op, kind = op or job.feature.op, job.feature.type.removeprefix("PartDesign::")
    notes: tuple[Note, ...] = ()
    if op != "add" and kind in _ADD_WHERE_FIRST and not job.context["has base"]:
        text = "there is no solid before it to cut from, so FreeCAD takes its tool as the solid"
        op, notes = "add", (Note(text, "Add a feature before it.", code="baseless"),)
    elif op != "add" and job.previous is None:
        raise BuildError("there is no solid before it to cut from", "Add a feature before it.")
    is_strict = kind in _FAIL_WHERE_SPLIT
    keeps_all = is_strict or not job.feature.type.startswith("PartDesign::") or _is_added_primitive(kind)
    return Built(
        tool=tool,
        op=op,
        unify=bool(job.feature.value("Refine")),
        fuzzy=_fuzzy(job.feature),
        first_solid=job.context["one solid"] and not keeps_all,
        one_solid=is_strict and _allows_one_solid(job),
        notes=notes,
        frame=frame or inherited_frame(job),
    )


def _is_added_primitive(kind: str) -> bool:
    """FreeCAD lets one of these stand apart from the body, whatever the body allows."""
    return kind.startswith("Additive") and kind != "AdditiveHelix"


def _allows_one_solid(job: Job) -> bool:
    return bool(job.context["one solid"] and job.context["parents"])


def checked(job: Job, shape: Shape) -> Shape:
    """Give the shape back, but fail where it is in pieces and the body does not allow that."""
    if _allows_one_solid(job):
        require_one_solid(shape)
    return shape


def reference_axis(job: Job) -> Axis:
    """The axis of a feature with a profile. Unlike a pattern, it takes no face or plane for one."""
    reference = target(job, job.feature, "ReferenceAxis")
    if reference.feature.type in PLANES or reference.element.rpartition(".")[2].startswith(("Face", "Vertex")):
        raise BuildError(f"{reference.feature.name} gives it no axis", "Pick an edge or a datum line.")
    return axis_of(reference)


def combined(feature: Feature, op: Operation, base: Shape, *tools: Shape) -> Shape:
    """Run a boolean with the feature's fuzzy tolerance."""
    return booleans.boolean(feature.name, op, base, tools, fuzzy=_fuzzy(feature))


def _fuzzy(feature: Feature) -> float:
    """FreeCAD takes faces that all but coincide as one, which keeps slivers out of its solids."""
    return fuzzy_tolerance(feature) or booleans.AUTO


def refined(job: Job, shape: Shape) -> Shape:
    """Merge the faces that lie on one surface, if the feature has Refine on."""
    return booleans.unify(job.feature.name, shape) if job.feature.value("Refine") else shape
