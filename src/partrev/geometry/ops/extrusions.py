"""Extrusions: blind, two-sided, tapered, through all and up to a face."""

import math
from collections.abc import Sequence

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Splitter
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.ElSLib import ElSLib
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Dir, gp_Pnt, gp_Vec

from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.measures import Box, bounds, centroid
from partrev.geometry.naming import carry
from partrev.geometry.ops.booleans import fuse
from partrev.geometry.ops.dressups import draft
from partrev.geometry.ops.profiles import normal_of, plane_of
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo, gather, is_plane, kernel_list, shift_of, xyz

_Surface = GeomAbs_SurfaceType


def extrude(
    owner: str,
    profile: Shape,
    direction: Sequence[float],
    length: float,
    back: float = 0,
    *,
    taper: float = 0,
    back_taper: float = 0,
) -> Shape:
    """Extrude a profile from `back` behind it to `length` ahead. A taper above 0 widens it away from the profile.

    Faces make solids and wires make shells. Faces: start, end, and side(edge) for each edge of the profile.
    """
    require_positive(length=length + back)
    if math.hypot(*direction) < 1e-12:
        raise BuildError("its direction is (0, 0, 0)", "Give it a direction that leaves the profile's plane.")
    flat = [face for face in profile.faces[:1] if is_plane(face)]
    if flat and abs(gp_Dir(*normal_of(flat[0])).Dot(gp_Dir(*direction))) < 1e-9:
        raise BuildError("its direction lies in its profile's plane", "Give it a direction that leaves that plane.")
    if not taper and not back_taper:
        return _prism(owner, profile.placed(shift_of(direction, -back)) if back else profile, direction, length + back)
    if min(length, back) < 0:
        raise BuildError(f"a tapered side is {min(length, back):g} mm long", "Give both sides a length of 0 or more.")
    ahead = _tapered(owner, profile, direction, length, taper) if length else None
    if ahead and not back:
        return ahead
    behind = _tapered(owner, profile, [-part for part in direction], back, back_taper).tagged("back")
    return fuse(owner, ahead, behind) if ahead else behind


def through_length(profile: Shape, solid: Box) -> float:
    """Give a length that takes the profile past the whole box, whichever way it goes."""
    own = bounds(profile.topo)
    return 2 * (solid | own if own else solid).diagonal + 1


def extrude_to(owner: str, profile: Shape, direction: Sequence[float], face: Topo, offset: float = 0) -> Shape:
    """Extrude up to a face's surface, moved by `offset` along the direction. It goes on past the face's edges."""
    start = bounds(profile.topo)
    assert start
    limit = _extended(face, start, direction)
    limit = Shape(limit, (frozenset({f"{owner}/end"}),), ()).placed(shift_of(direction, offset))
    prism = _prism(owner, profile, direction, through_length(profile, bounds(limit.topo) or start), far="beyond")
    splitter = BRepAlgoAPI_Splitter()
    splitter.SetArguments(kernel_list([prism.topo]))
    splitter.SetTools(kernel_list([limit.topo]))
    splitter.SetNonDestructive(True)
    splitter.Build()
    if splitter.IsDone():
        pieces = carry(splitter, [prism, limit], owner)
        first = [solid for solid in pieces.solids if f"{owner}/start" in pieces.part(solid).names]
        result = pieces.part(first[0] if len(first) == 1 else gather(first))
        if first and f"{owner}/beyond" not in result.names:
            return result
    raise BuildError(
        "the face that it goes up to does not stop the whole profile", "Pick another face, or reverse the direction."
    )


def _prism(owner: str, profile: Shape, direction: Sequence[float], length: float, far: str = "end") -> Shape:
    maker = BRepPrimAPI_MakePrism(profile.topo, gp_Vec(*direction).Normalized() * length, True)
    return carry(maker, [profile], owner, role="side", roles={"start": maker.FirstShape(), far: maker.LastShape()})


def _tapered(owner: str, profile: Shape, direction: Sequence[float], length: float, taper: float) -> Shape:
    prism = _prism(owner, profile, direction, length)
    if not taper:
        return prism
    ends = {f"{owner}/start", f"{owner}/end"}
    sides = [face for face, names in zip(prism.faces, prism.face_names, strict=True) if not names & ends]
    plane = plane_of(profile.topo)
    try:
        return draft(owner, prism, sides, -taper, direction, xyz(plane.Location()), xyz(plane.Axis().Direction()))
    except BuildError as error:
        raise BuildError(
            f"a taper of {taper:g}° over {length:g} mm does not fit its profile",
            "Use less taper or length. Only lines and arcs can be tapered.",
        ) from error


def _extended(face: Topo, start: Box, direction: Sequence[float]) -> Topo:
    """As much of the face's surface as the extrusion can meet."""
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() == _Surface.GeomAbs_Plane:
        plane = surface.Plane()
        slope = abs(plane.Axis().Direction().Dot(gp_Dir(*direction)))
        if slope < 1e-4:
            raise BuildError("the face that it goes up to is parallel to its direction", "Pick another face.")
        corner = gp_Pnt(*start.low)
        reach = 2 * (plane.Distance(corner) + start.diagonal) / slope + 1
        u, v = ElSLib.Parameters_s(plane, corner)
        return BRepBuilderAPI_MakeFace(plane, u - reach, u + reach, v - reach, v + reach).Face()
    if surface.GetType() == _Surface.GeomAbs_Cylinder:
        reach = math.dist(centroid(face), start.low) + 2 * start.diagonal
        span = (surface.FirstVParameter() - reach, surface.LastVParameter() + reach)
        return BRepBuilderAPI_MakeFace(surface.Cylinder(), 0, 2 * math.pi, *span).Face()
    whole = BRep_Tool.Surface_s(face)
    return BRepBuilderAPI_MakeFace(whole, 1e-7).Face() if max(map(abs, whole.Bounds())) < 1e50 else face
