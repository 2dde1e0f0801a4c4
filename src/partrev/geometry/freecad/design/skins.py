"""Lofts and pipes."""

from collections.abc import Callable

from OCP.BRepTools import BRepTools
from OCP.gp import gp_Ax2, gp_Dir

from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.freecad.design.body import inherited_frame, joining
from partrev.geometry.freecad.options import choice, word
from partrev.geometry.freecad.profiles import filled, path, section
from partrev.geometry.freecad.sweeping import CORNERS, swept
from partrev.geometry.freecad.targets import locate, targets
from partrev.geometry.ops import booleans, sweeps
from partrev.geometry.shape import Shape
from partrev.geometry.topology import WIRE, transform_of


def loft(job: Job) -> Built:
    feature, sections = job.feature, _sections(job, with_others=True)
    ruled, closed = bool(feature.value("Ruled")), bool(feature.value("Closed")) and len(sections) > 2
    return joining(
        job, _walled(job, sections, lambda each: sweeps.loft(feature.name, each, ruled=ruled, closed=closed))
    )


def pipe(job: Job) -> Built:
    feature = job.feature
    sections = _sections(job, with_others=word(feature, "Transformation", "Constant", "Multisection") != "Constant")
    spine = path(targets(job, feature, "Spine", required=True))
    own = transform_of(inherited_frame(job))
    modes: dict[str, Callable[[], tuple[object, ...]]] = {
        "Standard": lambda: (),
        "Fixed": lambda: (gp_Ax2().Transformed(own),),
        "Frenet": lambda: (True,),
        "Auxiliary": lambda: (
            path(targets(job, feature, "AuxiliarySpine", required=True)).wires[0],
            bool(feature.value("AuxiliaryCurvilinear")),
        ),
        "Binormal": lambda: (gp_Dir(*feature.value("Binormal")).Transformed(own),),
    }
    mode, corners = choice(feature, "Mode", modes)(), choice(feature, "Transition", CORNERS)
    return joining(job, _walled(job, sections, lambda each: swept(feature.name, each, spine, mode, corners, 1e-7)))


def _sections(job: Job, *, with_others: bool) -> list[Shape]:
    feature = job.feature
    first = targets(job, feature, "Profile", required=True)
    links = feature.inputs.get("Sections", ()) if with_others else ()
    return [section(first), *(section([locate(job, link, each) for each in link.elements or ("",)]) for link in links)]


def _walled(job: Job, sections: list[Shape], skin: Callable[[list[Shape]], Shape]) -> Shape:
    """FreeCAD pairs the wires of the sections by their order. Those that are holes in the first are cut out."""
    owner = job.feature.name
    lead = next((each for each in sections if each.wires), None)
    if lead is None or any(
        len(each.wires or each.vertices) != (len(lead.wires) if each.wires else 1) for each in sections
    ):
        raise BuildError("its sections have different numbers of outlines", "Give every section as many.")
    skins = [
        skin([each.part(each.wires[at] if each.wires else each.vertices[0]) for each in sections])
        for at in range(len(lead.wires))
    ]
    if len(skins) == 1:
        return skins[0]
    solids = []
    for face in filled(owner, lead).faces:
        outer = BRepTools.OuterWire_s(face)
        holes = (skins[at] for at in lead.wires.within(face, WIRE) if not lead.wires[at].IsSame(outer))
        solids.append(booleans.cut(owner, skins[lead.wires.within(outer, WIRE)[0]], *holes))
    return booleans.fuse(owner, *solids)
