"""Primitive solids, at the origin and about +Z."""

import math
from collections.abc import Sequence
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeSolid
from OCP.BRepPrim import BRepPrim_Direction, BRepPrim_Wedge
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2

from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.naming import carry
from partrev.geometry.shape import Shape
from partrev.geometry.topology import cast

# In the kernel's order of faces: −X, +X, −Y, +Y, −Z, +Z.
BOX_FACES = ("left", "right", "front", "back", "bottom", "top")
_WEDGE_FACES = dict(zip(BOX_FACES, ("XMin", "XMax", "YMin", "YMax", "ZMin", "ZMax"), strict=True))


def box(owner: str, length: float, width: float, height: float) -> Shape:
    """Make a box from its least corner. Faces: left, right (X), front, back (Y), bottom, top."""
    require_positive(length=length, width=width, height=height)
    topo = BRepPrimAPI_MakeBox(length, width, height).Solid()
    return Shape(topo, tuple(frozenset({f"{owner}/{word}"}) for word in BOX_FACES))


def cylinder(owner: str, radius: float, height: float, angle: float = 360) -> Shape:
    """Make a cylinder from the centre of its base. Faces: side, bottom, top; start and end of a sector."""
    require_positive(radius=radius, height=height)
    maker = BRepPrimAPI_MakeCylinder(radius, height, _turn(angle))
    return _round(owner, maker, maker.Cylinder())


def cone(owner: str, bottom_radius: float, top_radius: float, height: float, angle: float = 360) -> Shape:
    """Make a cone or frustum from the centre of its base. Its faces are named as a cylinder's."""
    if min(bottom_radius, top_radius) < 0:
        raise BuildError(f"radius is {min(bottom_radius, top_radius):g} mm", "Give it a radius of 0 or more.")
    if abs(bottom_radius - top_radius) < 1e-7:
        return cylinder(owner, bottom_radius, height, angle)
    require_positive(height=height)
    maker = BRepPrimAPI_MakeCone(bottom_radius, top_radius, height, _turn(angle))
    return _round(owner, maker, maker.Cone())


def sphere(owner: str, radius: float, south: float = -90, north: float = 90, angle: float = 360) -> Shape:
    """Make a sphere, or its zone between two latitudes. Its faces are named as a cylinder's."""
    require_positive(radius=radius)
    if not -90 <= south < north <= 90:
        raise BuildError(f"its latitudes are {south:g}° and {north:g}°", "They must rise, from −90° to 90° at most.")
    maker = BRepPrimAPI_MakeSphere(radius, math.radians(south), math.radians(north), _turn(angle))
    return _round(owner, maker, maker.Sphere())


def torus(owner: str, radius: float, tube_radius: float, angle: float = 360) -> Shape:
    """Make a torus. Its faces are named as a cylinder's."""
    require_positive(radius=radius, tube_radius=tube_radius)
    if tube_radius > radius:
        raise BuildError(f"tube radius {tube_radius:g} mm makes it cross itself", f"Keep it within {radius:g} mm.")
    maker = BRepPrimAPI_MakeTorus(radius, tube_radius, _turn(angle))
    return _round(owner, maker, maker.Torus())


def wedge(owner: str, low: Sequence[float], high: Sequence[float], back: Sequence[float]) -> Shape:
    """Make a box from `low` to `high` whose back face (+Y) spans only `back`: least x, least z, most x, most z."""
    require_positive(length=high[0] - low[0], width=high[1] - low[1], height=high[2] - low[2])
    if back[2] < back[0] or back[3] < back[1]:
        size = f"{back[2] - back[0]:g} × {back[3] - back[1]:g} mm"
        raise BuildError(f"its narrow end is {size}", "Give that end sizes of 0 or more.")
    maker = BRepPrim_Wedge(gp_Ax2(), *low, back[1], back[0], *high, back[3], back[2])
    solid = BRepBuilderAPI_MakeSolid(maker.Shell()).Solid()
    sides = {word: getattr(BRepPrim_Direction, f"BRepPrim_{side}") for word, side in _WEDGE_FACES.items()}
    return carry(
        None, [], owner, solid, roles={w: maker.Face(side) for w, side in sides.items() if maker.HasFace(side)}
    )


def _turn(angle: float) -> float:
    if not 0 < angle <= 360 + 1e-9:
        raise BuildError(f"angle is {angle:g}°", "Give it an angle above 0°, up to 360°.")
    return math.radians(min(angle, 360))


def _round(owner: str, maker: Any, primitive: Any) -> Shape:
    topo = cast(maker.Shape())
    sector = primitive.HasSides()
    has = {"side": True, "top": primitive.HasTop(), "bottom": primitive.HasBottom(), "start": sector, "end": sector}
    return Shape(topo, tuple(frozenset({f"{owner}/{word}"}) for word in has if has[word]))
