"""The solids that stand by themselves: primitives, what is made from a profile, and imports. Each in its own frame."""

import math
from collections.abc import Callable
from dataclasses import replace

from OCP.BRepAdaptor import BRepAdaptor_CompCurve, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType

from partrev.formats.native.builders.faces import ENDLESS, with_roles
from partrev.formats.native.builders.lumps import as_tool
from partrev.formats.native.builders.outlines import face_of, path_of, profile_of, swept_role
from partrev.formats.native.builders.parts import solids_of
from partrev.formats.native.builders.placement import depth_of_solid, one_face, place, reach
from partrev.formats.native.model.kinds import WALLS
from partrev.geometry.brep import read_brep, read_step
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.ops import extrusions, primitives, sweeps
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.shape import Shape
from partrev.geometry.soundness import crosses_itself
from partrev.geometry.topology import gather, xyz
from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame
from partrev.model.outline import Segment, segments
from partrev.model.turning import X, Z, frame_of

_UPRIGHT = Frame.about(X, 90)  # a profile's (x, y) becomes (x, 0, z)


def _placed(make: Callable[[Feature], Shape]) -> Callable[[Job], Built]:
    return lambda job: as_tool(job, make(job.feature), place(job))


def _box(feature: Feature) -> Shape:
    box = primitives.box(feature.name, *feature.value("size"))
    return with_roles(box, feature.name, lambda role: f"side:{role}" if role in WALLS else role)


def _primitive(make: Callable[..., Shape], *fields: str) -> Callable[[Job], Built]:
    return _placed(lambda feature: make(feature.name, *map(feature.value, fields)))


def _wedge(feature: Feature) -> Shape:
    (length, width, height), top = feature.value("size"), feature.value("top_length")
    corners = [(0, 0), (length, 0), (top, height), (0, height), (0, 0)]
    named = zip(corners, corners[1:], ("bottom", "slope", "top", "left"), strict=False)
    section = face_of(feature.name, [Segment(a, b, name=name) for a, b, name in named if math.dist(a, b) > 1e-7])
    prism = extrusions.extrude(feature.name, section.placed(_UPRIGHT), (0, 1, 0), width)

    roles = {"start": "side:front", "end": "side:back", "side(top)": "top", "side(bottom)": "bottom"}
    return with_roles(prism, feature.name, lambda role: roles.get(role) or swept_role(role))


def _extrude(job: Job) -> Built:
    feature, frame = job.feature, place(job)
    name, value, profile = feature.name, feature.value, profile_of(feature)
    way = -1 if (feature.op == "cut" and "on" in feature.inputs) != value("reversed") else 1
    ahead, behind, taper = value("length"), value("length" if value("symmetric") else "back"), value("taper")
    ends = {"end": ENDLESS if ahead == "through" else "end", "start": ENDLESS if behind == "through" else "start"}

    def length(typed: Value, way: int) -> float:
        if typed == "through":  # a taper would close up, or spread wide, over more length than it needs
            return max(depth_of_solid(job, frame, way), 0) + 1e-2 if taper else reach(job, frame)
        return float(typed / 2 if value("symmetric") else typed)

    back = length(behind, -way)
    if "up_to" in feature.inputs:
        limit = Shape(one_face(job, feature.inputs["up_to"][0])).placed(frame.inverse()).faces[0]
        solid = extrusions.extrude_to(name, profile.placed(Frame((0, 0, -way * back))), (0, 0, way), limit)
    else:
        solid = extrusions.extrude(name, profile, (0, 0, way), length(ahead, way), back, taper=taper, back_taper=taper)
    ends["end@back"] = ends["start"]
    return as_tool(job, with_roles(solid, name, lambda role: ends.get(role) or swept_role(role)), frame)


def _revolve(feature: Feature) -> Shape:
    solid = sweeps.revolve(feature.name, profile_of(feature).placed(_UPRIGHT), (0, 0, 0), Z, feature.value("angle"))
    return with_roles(solid, feature.name, swept_role)


def _loft(feature: Feature) -> Shape:
    sections = [
        face_of(feature.name, segments(section["profile"])).placed(Frame((0, 0, section["height"])))
        for section in feature.value("sections")
    ]
    solid = sweeps.loft(feature.name, sections, ruled=feature.value("ruled"))
    return with_roles(_sound(solid, "Start each section's outline at the like corner."), feature.name, swept_role)


def _sweep(feature: Feature) -> Shape:
    path = path_of(feature.value("path"))
    curve = BRepAdaptor_CompCurve(path.wires[0])
    start = frame_of(feature.value("path")[0], xyz(curve.DN(curve.FirstParameter(), 1)))
    solid = sweeps.sweep(feature.name, [profile_of(feature).placed(start)], path)
    return with_roles(_sound(solid, "Ease the path's bends, or use a smaller profile."), feature.name, swept_role)


def _import(job: Job) -> Built:
    path = job.feature.value("file")
    data = job.file(path)
    if data is None:
        raise BuildError(f"the file {path} is missing", "Put it there, or correct `file`: it counts from the part.")
    read = read_step if b"ISO-10303-21" in data[:1024] else read_brep if b"CASCADE Topology" in data[:256] else None
    solids = (Shape(read(data)) if read else solids_of(job, path)).solids
    if not solids:
        raise BuildError(f"the file {path} holds no solid", "Export it as a solid, not as surfaces.")
    shape = Shape(solids[0] if len(solids) == 1 else gather(solids))
    return replace(
        as_tool(job, _outermost_named(shape, job.feature.name), place(job)), facts={} if read else {"part": path}
    )


def _outermost_named(shape: Shape, owner: str) -> Shape:
    """Name an import's outermost flat faces. No others get names, since their order changes by export."""
    flat = []
    for at, face in enumerate(shape.faces):
        surface = BRepAdaptor_Surface(face)
        if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane:
            flat.append((at, normal_of(face), xyz(surface.Plane().Location())))
    names = [frozenset({f"{owner}/face"})] * len(shape.faces)
    for number, word in enumerate(primitives.BOX_FACES):
        axis, sign = number // 2, 1 if number % 2 else -1
        levels = {at: sign * point[axis] for at, normal, point in flat if sign * normal[axis] > 1 - 1e-12}
        outermost = max(levels.values(), default=0)
        for at in (at for at, level in levels.items() if level > outermost - 1e-6):
            names[at] = frozenset({f"{owner}/{word}"})
    return Shape(shape.topo, tuple(names))


def _sound(solid: Shape, hint: str) -> Shape:
    if not solid.solids or crosses_itself(solid):
        raise BuildError("its solid would cross itself", hint)
    return solid


BUILDERS = {
    "box": _placed(_box),
    "cylinder": _primitive(primitives.cylinder, "radius", "height"),
    "cone": _primitive(primitives.cone, "radius", "top_radius", "height"),
    "sphere": _primitive(primitives.sphere, "radius"),
    "torus": _primitive(primitives.torus, "radius", "tube_radius"),
    "wedge": _placed(_wedge),
    "extrude": _extrude,
    "revolve": _placed(_revolve),
    "loft": _placed(_loft),
    "sweep": _placed(_sweep),
    "import": _import,
}
