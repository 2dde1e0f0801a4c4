"""Draft's simple outlines, and the Part workbench's tube: script objects that are known by their class."""

import math
from itertools import accumulate, pairwise, product

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.collections import HArray1_double, HArray1_gp_Pnt
from OCP.GeomAPI import GeomAPI_Interpolate
from OCP.gp import gp_Pnt, gp_Vec

from partrev.formats.freecad.builders.options import word
from partrev.formats.freecad.builders.part.draft_corners import eased_edges
from partrev.formats.freecad.builders.primitives import outline, oval, regular_corners
from partrev.formats.freecad.builders.profiles import filled, wired
from partrev.formats.freecad.builders.sketch.curves import kernel_array
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.naming import named_edges, numbered
from partrev.geometry.ops import booleans, primitives
from partrev.geometry.ops.patterns import MOST_COPIES
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import xyz
from partrev.model.feature import Feature
from partrev.model.frame import Frame, Vector


def wire(job: Job) -> Shape:
    """Build a Draft line or polyline through its points."""
    feature = job.feature
    if "Base" in feature.inputs:
        raise Unsupported("partrev does not rebuild a Draft wire that is made from other objects")
    points = [(x, y, z) for x, y, z in feature.value("Points") or ()]
    corners = points[:1] + [point for last, point in pairwise(points) if math.dist(last, point) > 1e-6]
    meets = len(corners) > 2 and math.dist(corners[0], corners[-1]) <= 1e-6
    closed = len(corners) > 2 and (meets or feature.value("Closed"))
    corners = _subdivided(corners[:-1] if meets else corners, feature.value("Subdivisions", 0) + 1, closed=closed)
    return _polyline(feature, corners, closed=closed)


def _subdivided(corners: list[Vector], pieces: int, *, closed: bool) -> list[Vector]:
    if pieces <= 1:
        return corners
    _require_few(len(corners) * pieces)
    route = [gp_Vec(*corner) for corner in ([*corners, corners[0]] if closed else corners)]
    points = [xyz(start + (end - start) * (step / pieces)) for start, end in pairwise(route) for step in range(pieces)]
    return points if closed else points + corners[-1:]


def _require_few(count: int) -> None:
    if count > MOST_COPIES:
        raise BuildError(f"it is in {count} pieces", f"Give it at most {MOST_COPIES}.")


def rectangle(job: Job) -> Shape:
    """Build a Draft rectangle, divided into its rows and columns."""
    feature = job.feature
    columns, rows = (max(1, feature.value(name, 1)) for name in ("Columns", "Rows"))
    _require_few(columns * rows)
    length, height = feature.value("Length") / columns, feature.value("Height") / rows
    cell = _polyline(feature, [(0, 0, 0), (length, 0, 0), (length, height, 0), (0, height, 0)], closed=True)
    if columns == rows == 1:
        return cell
    places = product(range(columns), range(rows))
    return compound(cell.placed(Frame((i * length, j * height, 0))).tagged(f"{i}.{j}") for i, j in places)


def polygon(job: Job) -> Shape:
    """Build a regular Draft polygon."""
    feature = job.feature
    sides, radius = feature.value("FacesNumber"), feature.value("Radius")
    if word(feature, "DrawMode", "inscribed", "circumscribed") == "circumscribed":
        radius /= math.cos(math.pi / max(3, sides))
    return _polyline(feature, regular_corners(sides, radius), closed=True)


def circle(job: Job) -> Shape:
    """Build a Draft circle or arc. From 0° to 360° counts as an arc, so it has no face."""
    feature = job.feature
    radius, first, last = feature.value("Radius"), feature.value("FirstAngle", 0), feature.value("LastAngle", 0)
    edge = oval(feature.name, radius, radius, first, last)
    return _faced(feature, wired(edge)) if first == last else edge


def ellipse(job: Job) -> Shape:
    """Build a Draft ellipse, or an arc of one."""
    feature = job.feature
    first, last = feature.value("FirstAngle", 0), feature.value("LastAngle", 0)
    if first == last:
        first = last = 0
    curve = wired(oval(feature.name, feature.value("MajorRadius"), feature.value("MinorRadius"), first, last))
    return _faced(feature, curve) if (last - first) % 360 == 0 else curve


def spline(job: Job) -> Shape:
    """Build a Draft B-spline through its points."""
    feature = job.feature
    points = feature.value("Points") or []
    closed = bool(feature.value("Closed"))
    if closed and len(points) < 3:
        raise BuildError(f"it is closed, and has only {len(points)} points", "Give it three or more.")
    power = feature.value("Parameterization", 1)
    gaps = (math.dist(*pair) ** power for pair in pairwise([*points, points[0]] if closed else points))
    try:
        poles = kernel_array(HArray1_gp_Pnt, [gp_Pnt(*point) for point in points])
        maker = GeomAPI_Interpolate(poles, kernel_array(HArray1_double, [0.0, *accumulate(gaps)]), closed, 1e-6)
        maker.Perform()
        edge = numbered(BRepBuilderAPI_MakeEdge(maker.Curve()).Edge(), feature.name)
    except Exception as error:
        raise BuildError("no curve goes through its points", "Give it two or more that lie apart.") from error
    return _faced(feature, wired(edge)) if closed else edge


def tube(job: Job) -> Shape:
    """Build the Part workbench's tube."""
    name = job.feature.name
    outer, inner, height = (job.feature.value(size) for size in ("OuterRadius", "InnerRadius", "Height"))
    if inner >= outer:
        raise BuildError(f"its inner radius is {inner:g} mm", f"Keep it below the outer one, {outer:g} mm.")
    rod = primitives.cylinder(name, outer, height)
    return booleans.cut(name, rod, primitives.cylinder(name, inner, height).tagged("bore")) if inner > 0 else rod


def _faced(feature: Feature, closed: Shape) -> Shape:
    if not feature.value("MakeFace", True):
        return closed
    try:
        face = filled(feature.name, closed, "Simple")
    except BuildError:  # an outline that is not flat stays a wire
        return closed
    if len(face.edges) != len(closed.edges) or not face.valid:  # our face maker heals it, and Draft does not
        raise Unsupported("its outline crosses itself, so it has no sound face", "Move its points apart.")
    return face


def _polyline(feature: Feature, corners: list[Vector], *, closed: bool) -> Shape:
    chamfer, radius = feature.value("ChamferSize", 0), feature.value("FilletRadius", 0)
    shape = outline(feature.name, corners, closed=closed)
    if chamfer > 0 or radius > 0:
        edges = eased_edges(corners, chamfer, radius, closed=closed)
        shape = wired(named_edges((edge, f"{feature.name}/{name}") for name, edge in edges.items()))
    return _faced(feature, shape) if closed else shape
