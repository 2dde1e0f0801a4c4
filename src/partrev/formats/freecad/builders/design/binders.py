"""Shape binders: another object's shape, or part of it, inside a body."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import mul

from partrev.formats.freecad.builders.design.body import combined, refined
from partrev.formats.freecad.builders.imports import as_saved
from partrev.formats.freecad.builders.options import choice, require
from partrev.formats.freecad.builders.profiles import filled, wired
from partrev.formats.freecad.builders.review import changed_behind
from partrev.formats.freecad.builders.taper import offset_outlines
from partrev.formats.freecad.builders.targets import gathered, locate, targets
from partrev.formats.freecad.builders.variants import has_new_values, is_varied, variant_path
from partrev.geometry.builder import Built, Job, View
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import frame_of, gather
from partrev.model.feature import Feature, Link
from partrev.model.frame import Frame


def shape_binder(job: Job) -> Built:
    """Build a copy of one object, or of some of its faces and edges."""
    picked = targets(job, job.feature, "Support")
    if not picked:  # its link was cut, so its shape is an input
        return as_saved(job)
    source = picked[0]
    move = Frame()
    if job.feature.value("TraceSupport"):
        theirs = _inside(job, job.context_of(source.feature.name)["parents"])
        move = _inside(job, job.context["parents"]).inverse() * theirs
    picked = [each for each in picked if each.feature.name == source.feature.name and each.element]
    shape = gathered(picked if source.element else [source])
    return Built(shape.placed(move), frame=move * source.frame if len(picked) < 2 else move)


def sub_shape_binder(job: Job) -> Built:
    """Build a copy of several objects or elements, which it may fuse, fill or offset."""
    feature = job.feature
    follows = choice(feature, "BindMode", {"Synchronized": True, "Frozen": False, "Detached": False})
    if not follows or "Support" not in feature.inputs:
        return as_saved(job)
    if not feature.value("_Version"):
        raise Unsupported("partrev does not rebuild the first kind of sub-shape binder")
    shapes = []
    for link in _supports(job):
        picked = [locate(job, link, path) for path in sorted(set(link.elements)) or ("",)]
        back = _from_home(job, "" if link.file else link.feature) if feature.value("Relative") else Frame()
        shapes += [each.shape().placed(back) for each in picked]
    if len(shapes) == 1 and not feature.value("Relative"):
        if picked[0].element:  # FreeCAD then drops whatever location its kernel happened to give the face
            raise Unsupported("partrev does not rebuild a binder of one face or edge with Relative off")
        shapes = [picked[0].unplaced()]
    shape = compound(each.tagged(f"{feature.name}#{at}") if at else each for at, each in enumerate(shapes))
    if feature.value("Fuse") and shape.solids:
        shape = combined(feature, "add", *map(shape.part, shape.solids))
    elif shape.edges:
        shape = _outlined(job, shape)
    return Built(refined(job, shape).placed(feature.frame), frame=feature.frame)


def _supports(job: Job) -> Sequence[Link]:
    """What the binder shows. Where it varies its source, that is a copy with the binder's own values."""
    feature = job.feature
    link, *others = feature.inputs["Support"]
    if feature.value("BindCopyOnChange") not in ("Enabled", "Mutated"):
        return feature.inputs["Support"]
    source = job.document(link.file).definition(link.feature)
    edited = source is not None and has_new_values(feature, job.before.definition(feature.name), source)
    if not is_varied(feature) and not edited:
        return feature.inputs["Support"]
    if others or not link.file or source is None:
        raise Unsupported(
            "partrev does not rebuild a binder that varies a copy from its own file, or of several objects"
        )
    # A file saves no cell's value, so no copy can be varied as it was saved.
    if not edited and not changed_behind(job, link, with_sheets=True):
        raise Unsupported("a binder that varies a copy of its source is rebuilt only when one of the two changes")
    return [replace(link, file=variant_path(link.file, feature, source))]


def _outlined(job: Job, shape: Shape) -> Shape:
    feature = job.feature
    if not shape.faces and (feature.value("MakeFace") or feature.value("Offset")):
        shape = wired(shape)
    if not shape.faces and feature.value("MakeFace"):
        with suppress(BuildError):  # open wires stay as they are
            shape = filled(feature.name, shape)
    return _offset(feature, shape) if feature.value("Offset") else shape


def _offset(feature: Feature, shape: Shape) -> Shape:
    require(feature, OffsetOpenResult=False)
    if len(shape.wires) > 1:
        require(feature, OffsetIntersection=False)
    if len(shape.wires) > max(1, len(shape.faces)):
        circles = (each.edges for each in map(shape.part, shape.wires) if len(each.edges) == 1)
        if any(frame_of(edges[0].Location().Transformation()) != Frame() for edges in circles):
            raise Unsupported("FreeCAD may misplace a round hole as it offsets it")
    rounded = choice(feature, "OffsetJoinType", {"Arcs": True, "Tangent": False, "Intersection": False})
    moved = offset_outlines(feature.name, shape, feature.value("Offset"), rounded=rounded)
    if not feature.value("OffsetFill"):
        return moved
    if len(shape.wires) > 1:
        raise Unsupported("partrev fills the offset of one outline only")
    rims = [shape.part(shape.wires[0]), moved.part(gather(moved.wires)).tagged(feature.name)]
    return filled(feature.name, compound(rims))


def _from_home(job: Job, source: str) -> Frame:
    """From the coordinates of the container that holds the source to those of the binder's own."""
    parents = job.context["parents"]
    home = (job.context_of(source) or {}).get("parents", [])[-1:] if source else []
    below = parents[parents.index(home[0]) + 1 :] if home and home[0] in parents else parents
    return _inside(job, below).inverse()


def _inside(view: View, containers: list[str]) -> Frame:
    return reduce(mul, (each.frame for each in map(view.definition, containers) if each), Frame())
