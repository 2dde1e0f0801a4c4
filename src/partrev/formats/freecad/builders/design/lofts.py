"""Lofts and pipes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeSolid, BRepBuilderAPI_Sewing
from OCP.gp import gp_Ax2, gp_Dir

from partrev.formats.freecad.builders.design.body import inherited_frame, joining
from partrev.formats.freecad.builders.options import choice, word
from partrev.formats.freecad.builders.profiles import filled, path, section
from partrev.formats.freecad.builders.sweeping import CORNERS, Skin, is_ring, lofted, swept
from partrev.formats.freecad.builders.targets import locate, targets
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.naming import carry, numbered
from partrev.geometry.ops import booleans
from partrev.geometry.ops.sweeps import outward
from partrev.geometry.shape import Shape
from partrev.geometry.topology import SHELL, Elements, Topo, gather, kernel_list, transform_of


def loft(job: Job) -> Built:
    """Build the tool of a loft: a solid through its sections."""
    feature, sections = job.feature, _sections(job, with_others=True)

    def skin(outlines: list[Shape]) -> Skin:
        ends = {"start": outlines[0], "end": outlines[-1]} if not is_ring(feature, outlines) else {}
        return Skin(
            lofted(feature, outlines, solid=False), {end: each.topo for end, each in ends.items() if each.wires}
        )

    return joining(job, _capped(feature.name, sections, skin))


def pipe(job: Job) -> Built:
    """Build the tool of a pipe: its sections, swept along its spine."""
    feature = job.feature
    # FreeCAD lists the last three, and builds each as Constant.
    method = word(feature, "Transformation", "Constant", "Multisection", "Linear", "S-shape", "Interpolation")
    sections = _sections(job, with_others=method == "Multisection")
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
    skin = partial(swept, feature.name, spine=spine, mode=mode, corners=corners, tolerance=1e-7, solid=False)
    return joining(job, _capped(feature.name, sections, skin))


def _sections(job: Job, *, with_others: bool) -> list[Shape]:
    feature = job.feature
    first = targets(job, feature, "Profile", required=True)
    links = feature.inputs.get("Sections", ()) if with_others else ()
    return [section(first), *(section([locate(job, link, each) for each in link.elements or ("",)]) for link in links)]


def _capped(owner: str, sections: list[Shape], skin: Callable[[list[Shape]], Skin]) -> Shape:
    """FreeCAD pairs the wires of the sections by their order, and sews the skins to flat faces at both ends."""
    count = max(len(each.wires) for each in sections)
    if not count or any(len(each.wires) != count and (each.wires or len(each.vertices) != 1) for each in sections):
        raise BuildError("its sections have different numbers of outlines", "Give every section as many.")
    skins = [
        skin([each.part(each.wires[at] if each.wires else each.vertices[0]) for each in sections])
        for at in range(count)
    ]
    pieces = [each.shape for each in skins]
    for end in ("start", "end"):
        if rims := [each.rims[end] for each in skins if end in each.rims]:
            cap = filled(owner, numbered(gather(rims), owner))
            pieces.append(Shape(cap.topo, (frozenset({f"{owner}/{end}"}),) * len(cap.faces), cap.edge_names))
    sewing = BRepBuilderAPI_Sewing(1e-7)
    for piece in [*pieces[count:], *pieces[:count]]:
        sewing.Add(piece.topo)
    sewing.Perform()
    shells = Elements(sewing.SewedShape(), SHELL)
    if not shells or not all(map(BRep_Tool.IsClosed_s, shells)):
        raise BuildError("its skin does not close", "Close the gaps in its sections.")
    solids = [carry(_Sewn(sewing), pieces, owner, BRepBuilderAPI_MakeSolid(shell).Solid()) for shell in shells]
    return booleans.fuse(owner, *map(outward, solids))


class _Sewn:
    """The history of a sewing, in the form that other makers give it."""

    def __init__(self, sewing: BRepBuilderAPI_Sewing) -> None:
        self._sewing = sewing

    def Modified(self, face: Topo) -> Any:
        return kernel_list([self._sewing.Modified(face), self._sewing.ModifiedSubShape(face)])
