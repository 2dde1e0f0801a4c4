"""Fillets, chamfers, drafts and shells: of the body so far, or of the one solid that `of` names."""

from collections.abc import Callable
from operator import sub

from partrev.formats.native.builders.combining import operand
from partrev.formats.native.builders.faces import find_edges, find_faces, with_roles
from partrev.formats.native.builders.lumps import as_tool, solid_before
from partrev.formats.native.builders.placement import plane_of
from partrev.formats.native.model.names import edges_of
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import bounds
from partrev.geometry.ops import dressups
from partrev.geometry.shape import Shape
from partrev.model.frame import Frame


def _modifier(change: Callable[[Job, Shape], Shape]) -> Callable[[Job], Built]:
    def build(job: Job) -> Built:
        feature = job.feature
        if "of" not in feature.inputs:
            return Built(change(job, solid_before(job, f"a {feature.kind}")))
        name = feature.inputs["of"][0].feature
        if (solid := operand(job, name)) is None:
            raise BuildError(f"{name} is suppressed", f"Bring {name} back, or name another solid in `of`.")
        return as_tool(job, solid if feature.suppressed else change(job, solid), Frame())

    return build


def _fillet(job: Job, solid: Shape) -> Shape:
    edges = [edge for edge, _ in find_edges(job, solid, edges_of(job.feature.inputs))]
    rounded = dressups.fillet(job.feature.name, solid, edges, job.feature.value("radius"))
    _require_faces_kept(solid, rounded, f"a fillet of radius {job.feature.value('radius'):g} mm")
    return with_roles(rounded, job.feature.name, lambda _: "face")


def _chamfer(job: Job, solid: Shape) -> Shape:
    edges, faces = zip(*find_edges(job, solid, edges_of(job.feature.inputs)), strict=True)
    size = job.feature.value("size")
    sizes = [(size, job.feature.value("second_size", size))] * len(edges)
    bevelled = dressups.chamfer(job.feature.name, solid, edges, sizes, faces=faces)
    _require_faces_kept(solid, bevelled, f"a chamfer of {max(sizes[0]):g} mm")
    return with_roles(bevelled, job.feature.name, lambda _: "face")


def _require_faces_kept(before: Shape, after: Shape, what: str) -> None:
    """A fillet or chamfer that reaches over a hole drops the hole, however deep it is."""
    if lost := before.names - after.names:
        owner = min(lost).partition("/")[0]
        raise BuildError(f"{what} swallows a face of {owner}", f"Make it smaller, or put it before {owner}.")


def _draft(job: Job, solid: Shape) -> Shape:
    feature = job.feature
    (neutral,) = feature.inputs["neutral"]
    point, normal = plane_of(job, neutral)
    faces = find_faces(job, solid, feature.inputs["faces"])
    return dressups.draft(feature.name, solid, faces, feature.value("angle"), normal, point)


def _shell(job: Job, solid: Shape) -> Shape:
    feature = job.feature
    openings = find_faces(job, solid, feature.inputs.get("open", ()))
    thickness, outward, box = feature.value("thickness"), feature.value("outward"), bounds(solid.topo)
    if box and not openings and not outward and 2 * thickness >= min(map(sub, box.high, box.low)):
        # The kernel would crash on it.
        raise BuildError(f"a wall of {thickness:g} mm leaves no hollow", "Use a thinner wall.")
    return dressups.shell(feature.name, solid, openings, thickness, outward=outward)


BUILDERS = {
    "fillet": _modifier(_fillet),
    "chamfer": _modifier(_chamfer),
    "draft": _modifier(_draft),
    "shell": _modifier(_shell),
}
