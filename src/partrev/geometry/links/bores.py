"""The round holes of a reference, and where the axis of each goes through a target."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector
from OCP.IntCurveSurface import IntCurveSurface_TransitionOnCurve
from OCP.TopAbs import TopAbs_Orientation

from partrev.geometry.links.planes import upward
from partrev.geometry.shape import Shape
from partrev.geometry.topology import xyz
from partrev.model.frame import Frame
from partrev.model.links.rule import Bore
from partrev.model.turning import Z, frame_of

Span = tuple[float, float]  # along an axis
_FAR = 1e7
_STEPS = {
    IntCurveSurface_TransitionOnCurve.IntCurveSurface_In: 1,
    IntCurveSurface_TransitionOnCurve.IntCurveSurface_Out: -1,
}


@dataclass
class _Barrel:
    radius: float
    low: float
    high: float
    angle: float


class Rays:
    """Casts rays through one shape."""

    def __init__(self, shape: Shape) -> None:
        self._finder = IntCurvesFace_ShapeIntersector()
        self._finder.Load(shape.topo, 1e-7)

    def material(self, line: Frame, x: float = 0, y: float = 0) -> list[Span]:
        """List the spans of material along the frame's Z, through the point (x, y) of it."""
        finder = self._finder
        finder.Perform(gp_Lin(gp_Pnt(*line.place((x, y, 0))), gp_Dir(*line.turn(Z))), -_FAR, _FAR)
        numbers = range(1, finder.NbPnt() + 1)
        hits = {(round(finder.WParameter(n), 7), _STEPS.get(finder.Transition(n), 0)) for n in numbers}
        spans, start, depth = [], 0.0, 0
        for at, step in sorted(hits, key=lambda hit: (hit[0], -hit[1])):
            start = start if depth else at
            if depth == 1 and step < 0 and at > start:
                spans.append((start, at))
            depth = max(depth + step, 0)
        return spans


def bores(reference: Shape, target: Rays) -> list[Bore]:
    """Find each round hole of the reference, and the wall of the target that its axis goes through."""
    own, found = Rays(reference), []
    for line, barrels in _holes(reference):
        floors = own.material(line)
        met = [(hit, barrel) for barrel in barrels if (hit := _nearest_wall(line, barrel, target, floors))]
        if not met:
            continue
        (gap, low, high), nearest = min(met, key=lambda each: each[0][0])
        # Under a counterbore or countersink, the narrow part is the fastener's.
        radius = min(other.radius for other in barrels if _gap(_span(other), _span(nearest)) <= nearest.radius)
        found.append(Bore(line.place((0, 0, low)), line.turn(Z), high - low, 2 * radius, gap))
    return sorted(found, key=lambda bore: [round(part, 3) for part in bore.start])


def _holes(shape: Shape) -> Iterator[tuple[Frame, list[_Barrel]]]:
    """Each axis, with the hollow cylinders that go all the way round it, in however many faces."""
    lines: dict[tuple[float, ...], Frame] = {}
    pieces: dict[tuple[float, ...], list[_Barrel]] = defaultdict(list)
    for face in shape.faces:
        surface = BRepAdaptor_Surface(face)
        if surface.GetType() != GeomAbs_SurfaceType.GeomAbs_Cylinder:
            continue
        cylinder = surface.Cylinder()
        if cylinder.Direct() != (face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED):
            continue
        axis = upward(xyz(cylinder.Axis().Direction()))
        turned = frame_of((0, 0, 0), axis)
        x, y, _ = turned.inverse().place(xyz(cylinder.Location()))
        key = tuple(round(part + 1.3e-7, 4) for part in (*axis, x, y))
        back = lines.setdefault(key, turned * Frame((x, y, 0))).inverse()
        ends = (surface.Value(0, v) for v in (surface.FirstVParameter(), surface.LastVParameter()))
        low, high = sorted(back.place(xyz(end))[2] for end in ends)
        pieces[key].append(_Barrel(cylinder.Radius(), low, high, surface.LastUParameter() - surface.FirstUParameter()))
    for key, line in lines.items():
        barrels: list[_Barrel] = []
        for piece in sorted(pieces[key], key=lambda piece: (round(piece.radius, 5), piece.low)):
            if barrels and abs(barrels[-1].radius - piece.radius) < 1e-5 and piece.low < barrels[-1].high + 1e-5:
                barrels[-1].high = max(barrels[-1].high, piece.high)
                barrels[-1].angle += piece.angle
            else:
                barrels.append(piece)
        if whole := [barrel for barrel in barrels if barrel.angle > 2 * math.pi - 1e-3]:
            yield line, whole


def _nearest_wall(line: Frame, barrel: _Barrel, target: Rays, floors: list[Span]) -> tuple[float, float, float] | None:
    """Its gap, and where a drill starts and ends. Rays at the rim find a wall that has a hole already."""
    hole, rim, found = _span(barrel), 1.001 * barrel.radius, []
    for x, y in ((0, 0), (rim, 0), (-rim, 0), (0, rim), (0, -rim)):
        walls = target.material(line, x, y)
        for wall in walls:
            if not any(_is_between(floor, hole, wall) for floor in floors):
                found.append((_gap(hole, wall) + (barrel.radius if x or y else 0), wall, walls))
        if found and not (x or y) and min(found)[0] <= barrel.radius:
            break
    if not found:
        return None
    _, (low, high), walls = min(found)
    # Enough to clear a wall that slants or curves, but short of the next one.
    before = min([barrel.radius, *((low - end) / 2 for _, end in walls if end < low)])
    after = min([barrel.radius, *((start - high) / 2 for start, _ in walls if start > high)])
    return _gap(hole, (low, high)), low - before, high + after


def _is_between(floor: Span, hole: Span, wall: Span) -> bool:
    """Whether a blind hole's floor hides the wall from it."""
    middle = sum(hole) / 2
    return middle < floor[0] < wall[0] + 1e-6 or wall[1] - 1e-6 < floor[1] < middle


def _span(barrel: _Barrel) -> Span:
    return barrel.low, barrel.high


def _gap(a: Span, b: Span) -> float:
    return max(a[0] - b[1], b[0] - a[1], 0.0)
