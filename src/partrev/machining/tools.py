"""The tool for some faces, in words. Nodes with the same words share an operation."""

from collections.abc import Sequence

from partrev.geometry.faces.vectors import angle_between, dot
from partrev.machining.workpiece import SQUARE, Workpiece, figure
from partrev.model.frame import Vector

_LARGEST_MILL = 32  # mm: what is wider than this puts no limit on the cutter


def drill_for(piece: Workpiece, faces: Sequence[int]) -> tuple[str, float]:
    """Name the drill for a hole's faces, and give its diameter."""
    surfaces = [piece.surfaces[face] for face in faces]
    diameters = sorted({round(2 * surface.radius, 4) for surface in surfaces if surface.kind == "cylinder"})
    if not diameters:
        angle = max(2 * surface.angle for surface in surfaces)
        return f"countersink {figure(angle, 1)}°" if angle else "form drill", 0.0
    hole = piece.feature_of(faces[0])
    wider = hole is not None and diameters[0] > hole.dimensions.get("diameter", diameters[0]) + 1e-3
    flat = any(surface.kind == "plane" for surface in surfaces)
    word = "counterbore" if flat and wider else "flat drill" if flat else "drill"
    return f"{word} Ø{'/'.join(map(figure, diameters))}", diameters[-1]


def mill_for(piece: Workpiece, faces: Sequence[int], direction: Vector, sloped: Sequence[int]) -> str:
    """Name the milling cutter for some faces, with the largest diameter that fits."""
    surfaces = [piece.surfaces[face] for face in faces]
    features = [piece.feature_of(face) for face in faces]
    if sloped and all(each and each.family == "chamfer" for each in features):
        return "chamfer mill"
    sizes = [2 * (each.minor or each.radius) for each in surfaces if each.hollow and each.radius]
    sizes += [each.dimensions.get("width", 0) for each in features if each and each.family in ("slot", "pocket")]
    size = min((each for each in sizes if 0 < each <= _LARGEST_MILL), default=0)
    mill = "ball mill" if sloped else "end mill"
    return f"{mill} Ø{figure(size, 2)}" if size else mill


def undercutter_for(piece: Workpiece, faces: Sequence[int], direction: Vector) -> str:
    """Name the cutters for a dovetail or a T-slot."""
    normals = [piece.surfaces[face].axis for face in faces if piece.surfaces[face].kind == "plane"]
    leaning = [180 - angle_between(normal, direction) for normal in normals if dot(normal, direction) < -SQUARE]
    if leaning and min(leaning) > 1:
        return f"end mill, then dovetail cutter {figure(min(leaning), 1)}°"
    return "end mill, then T-slot cutter"
