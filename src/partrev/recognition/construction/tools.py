"""The solid that cuts or adds one named feature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, dot, parallel, scale
from partrev.model.frame import Vector
from partrev.model.outline import Segment, circle
from partrev.recognition.construction.sections import NoWay, clipped, trace
from partrev.recognition.construction.steps import Sheet, Step, prism, tidy
from partrev.recognition.features import CLOSED, NamedFeature
from partrev.recognition.holes import stages_of
from partrev.recognition.outlines import distinct
from partrev.recognition.survey import Survey

_HOLE_FIELDS = {"diameter", "depth", "point_angle", "counterbore_diameter", "counterbore_depth"}
_HOLE_FIELDS |= {"countersink_diameter", "countersink_angle"}
_CLEAR = 1.0  # mm by which a cutter stands out of the stock, so that their faces do not coincide

Made = tuple[str, dict[str, Any]]


def tool_of(survey: Survey, at: int, *, sweeping: bool) -> Step | None:
    """Give the step that makes the feature at a position, or None where no native feature does.

    A sweeping cut comes in from outside the stock, as a cutter does; any other ends where its own faces do.
    """
    feature = survey.features[at]
    try:
        kind, fields = _Tool(survey, feature, sweeping).made()
    except NoWay:
        return None
    return Step(kind, feature.op, fields, feature.faces, at)


class _Tool:
    def __init__(self, survey: Survey, feature: NamedFeature, sweeping: bool) -> None:
        self.survey, self.feature, self.sweeping = survey, feature, sweeping and feature.op == "cut"
        self.kinds = {survey.surfaces[face].kind for face in feature.faces}

    def made(self) -> Made:
        feature = self.feature
        shaped = feature.type in ("teardrop_hole", "flatted_hole")
        if (feature.family == "hole" and not shaped) or feature.type == "circular_pocket":
            return self._hole()
        if feature.family == "groove":
            return self._groove()
        if feature.family == "fillet":
            return self._fillet()
        if feature.family == "boss":
            return self._boss()
        if feature.family in CLOSED and (self.kinds != {"plane"} or feature.type == feature.family):
            sheet = self._sheet(feature.axis)
            return prism(sheet, [self._outline(sheet)], *self._levels(feature.dimensions["depth"]))
        if self.kinds != {"plane"} or feature.op != "cut":
            raise NoWay
        return self._convex(distinct(self.survey, feature.faces))

    def _sheet(self, axis: Vector) -> Sheet:
        own = [self.feature.direction] if self.feature.family in CLOSED else []
        return Sheet.of(self.feature.origin, axis, [*own, *self.survey.axes, self.feature.direction])

    def _bounds(self, way: Vector) -> tuple[float, float]:
        """Along any direction, outside the stock. Its box serves, since the solid itself may have lost a corner."""
        shares = [dot(way, axis) for axis in self.survey.axes]
        ends = [sorted(share * end for end in span) for share, span in zip(shares, self.survey.stock, strict=True)]
        return sum(low for low, _ in ends) - _CLEAR, sum(high for _, high in ends) + _CLEAR

    def _levels(self, depth: float) -> tuple[float, float]:
        """Of a cut's two ends. Where its rim is not level, it goes on a little, to clear a curved face."""
        feature, top = self.feature, dot(self.feature.origin, self.feature.axis)
        low, high = self._bounds(feature.axis)
        own = set(feature.faces)
        rim = [e for face in own for e in self.survey.graph.edges_of(face) if e.other(face) not in own]
        wavy_at_top = [dot(edge.centroid, feature.axis) > top - depth / 2 for edge in rim if edge.kind == "other"]
        spare = 0.02 * feature.dimensions.get("diameter", 1)
        bottom = top - depth - (spare if feature.through and not all(wavy_at_top) else 0)
        if self.sweeping:
            return low if feature.through else bottom, high
        return bottom, top + spare if any(wavy_at_top) else top

    def _hole(self) -> Made:
        feature, sizes = self.feature, dict(self.feature.dimensions)
        if not self.kinds <= {"plane", "cylinder", "cone"}:
            raise NoWay
        sheet, top = Sheet.of(feature.origin, feature.axis), dot(feature.origin, feature.axis)
        least, most = self._bounds(feature.axis)
        stages = stages_of(self.survey, feature.faces, feature.axis)
        in_order = all(stage.is_bore for stage in stages[1:-1]) and sizes.keys() <= _HOLE_FIELDS
        outermost = top > most - _CLEAR - NEAR
        low, high = self._levels(sizes["depth"])
        if in_order and (self.sweeping or outermost):
            clear_through = feature.through and (self.sweeping or top - sizes["depth"] < least + _CLEAR + NEAR)
            fields = {name: tidy(size) for name, size in sizes.items()}
            return "hole", sheet.placement(top) | fields | {"depth": "through" if clear_through else tidy(top - low)}
        if len(stages) == 1 and stages[0].is_bore:
            return prism(sheet, [circle((0, 0), sizes["diameter"] / 2)], low, high)
        corners = [(stage.diameter(at, feature.axis) / 2, at) for stage in stages for at in (stage.high, stage.low)]
        low = min(low, corners[-1][1])
        corners = [(0, high), (corners[0][0], high), *corners, (corners[-1][0], low), (0, low)]
        return "revolve", sheet.placement(top) | {"profile": _corners([(r, level - top) for r, level in corners])}

    def _groove(self) -> Made:
        feature, graph = self.feature, self.survey.graph
        inner, half = feature.dimensions["diameter"] / 2, feature.dimensions["width"] / 2
        outer = max(edge.radius for face in feature.faces for edge in graph.edges_of(face))
        if "cone" in self.kinds:
            raise NoWay
        level = dot(feature.origin, feature.axis)
        rings = [circle((0, 0), radius) for radius in (outer, inner)]
        return prism(Sheet.of(feature.origin, feature.axis), rings, level - half, level + half)

    def _fillet(self) -> Made:
        """The corner outside its arc, where it runs straight."""
        survey, (face, *others) = self.survey, self.feature.faces
        surface = survey.surfaces[face]
        if others or surface.kind != "cylinder":
            raise NoWay
        rails = [edge for edge in survey.graph.edges_of(face) if edge.convexity == "tangent" and edge.kind == "line"]
        if len(rails) != 2 or any(survey.surfaces[edge.other(face)].kind != "plane" for edge in rails):
            raise NoWay
        sheet = Sheet.of(surface.origin, surface.axis, survey.axes)
        a, b = (complex(*sheet.flat(edge.centroid)) for edge in rails)
        middle = (a + b) / abs(a + b) * surface.radius
        corner = middle * 2 * surface.radius / abs(a + b)
        start, end, via, tip = ((point.real, point.imag) for point in (a, b, middle, corner))
        outline = [Segment(start, end, via), Segment(end, tip), Segment(tip, start)]
        return prism(sheet, [outline], *survey.graph.span([face], surface.axis))

    def _boss(self) -> Made:
        feature, survey = self.feature, self.survey
        sheet, foot = self._sheet(feature.axis), dot(feature.origin, feature.axis)
        if feature.type == "tapered_boss" and "sphere" not in self.kinds:
            radius, top = (tidy(feature.dimensions[name] / 2) for name in ("diameter", "top_diameter"))
            height = tidy(feature.dimensions["height"])
            return "cone", sheet.placement(foot, turns=False) | {"radius": radius, "top_radius": top, "height": height}
        if not all(survey.is_wall(face, feature.axis) or survey.looks(face, feature.axis) for face in feature.faces):
            if self.kinds != {"plane"}:
                raise NoWay
            behind = [replace(each, axis=scale(each.axis, -1)) for each in distinct(survey, feature.faces)]
            return self._convex([*behind, Surface("plane", feature.origin, feature.axis)])
        if len({round(dot(survey.surfaces[f].origin, feature.axis), 3) for f in self._ends(feature.axis)}) > 1:
            raise NoWay
        diameter = feature.dimensions.get("diameter")
        outline = circle((0, 0), diameter / 2) if diameter else self._outline(sheet)
        return prism(sheet, [outline], foot, foot + feature.dimensions["height"])

    def _ends(self, way: Vector) -> list[int]:
        return [face for face in self.feature.faces if self.survey.looks(face, way)]

    def _outline(self, sheet: Sheet) -> list[Segment]:
        """From its floor or top, or else from the face that it opens onto."""
        survey, graph, own = self.survey, self.survey.graph, set(self.feature.faces)
        if not all(survey.is_wall(face, sheet.axis) or survey.looks(face, sheet.axis) for face in own):
            raise NoWay
        beside = {other for face in own for other in graph.neighbours[face]} - own
        later = {face for face in beside if face in survey.taken and not self._is_shared_wall(face, sheet.axis)}
        ends = self._ends(sheet.axis)
        if len(ends) == 1 and (outline := trace(survey, ends[0], graph.faces[ends[0]].loops[0], sheet, later)):
            return outline
        blends = beside & survey.blends.keys()
        rim = own | blends
        for near in sorted(rim):
            for edge in graph.faces[near].edges:
                host = graph.edges[edge].other(near)
                surface = survey.surfaces[host]
                if host not in own and surface.kind == "plane" and parallel(surface.axis, sheet.axis):
                    loop = graph.faces[host].loops[survey.loop_at[host, edge]]
                    if all(graph.edges[each].other(host) in rim for each in loop):
                        return trace(survey, host, loop, sheet, blends)
        raise NoWay

    def _is_shared_wall(self, face: int, axis: Vector) -> bool:
        rises = any(face in self.survey.meeting(floor, "concave") for floor in self._ends(axis))
        return rises and self.survey.is_wall(face, axis)

    def _convex(self, planes: Sequence[Surface]) -> Made:
        """All that lies in front of each of the planes."""
        feature, survey = self.feature, self.survey
        middles = [survey.graph.faces[face].centroid for face in feature.faces]
        if len(planes) > 16 or any(plane.distance(middle) < -10 * NEAR for plane in planes for middle in middles):
            raise NoWay
        for axis in (feature.axis, feature.direction, *survey.axes, *(plane.axis for plane in planes)):
            walls = [plane for plane in planes if abs(dot(plane.axis, axis)) < 1e-6]
            floors = [plane for plane in planes if parallel(plane.axis, axis)]
            if any(axis) and len(walls) + len(floors) == len(planes):
                break
        else:
            raise NoWay
        sheet = self._sheet(axis := floors[0].axis if floors else axis)
        xs, ys = ([end - dot(sheet.origin, way) for end in self._limits(way)] for way in (sheet.x, sheet.y))
        low, high = self._limits(axis)
        ends = [dot(floor.origin, axis) for floor in floors]
        return prism(sheet, [clipped(xs, ys, walls, sheet)], ends[0] if ends else low, ends[1] if ends[1:] else high)

    def _limits(self, way: Vector) -> tuple[float, float]:
        outer = self._bounds(way)
        if self.sweeping or self.feature.op == "add":
            return outer
        low, high = self.survey.reach(self.feature.faces, way)
        return (
            outer[0] if low < outer[0] + _CLEAR + NEAR else low,
            outer[1] if high > outer[1] - _CLEAR - NEAR else high,
        )


def _corners(points: Sequence[tuple[float, float]]) -> list[list[float]]:
    rounded = [tidy(point) for point in points]
    following = zip(rounded, [*rounded[1:], rounded[0]], strict=True)
    return [a for a, b in following if abs(a[0] - b[0]) + abs(a[1] - b[1]) > 1e-5]
