"""A part's annotations, bound to the faces of its solid."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from partrev.base.errors import PartrevError
from partrev.geometry.faces.vectors import across, angle_between, dot, norm, parallel, square, sub, unit
from partrev.machining.picks import Picker, direction_of
from partrev.machining.records import Alert
from partrev.machining.workpiece import SQUARE, Workpiece, figure
from partrev.model.feature import Feature, Model
from partrev.model.frame import Vector

_LOCATING = ("position", "profile", "concentricity", "symmetry", "runout")


@dataclass(frozen=True)
class Relation:
    """A dimension or a geometric tolerance, between two faces."""

    name: str
    first: int  # the datum, if it is directed
    second: int
    band: float  # the width of its tolerance in mm; infinite with none
    directed: bool = False
    along: Vector | None = None  # of a distance
    locates: bool = False  # it says where the second face is, in every direction


@dataclass
class Drawing:
    """What the annotations ask of one solid, by the numbers of its faces."""

    material: str = ""
    general: bool = False  # the model stands for each dimension that is not given
    names: dict[int, str] = field(default_factory=dict)
    raw: set[int] = field(default_factory=set)
    roughness: dict[int, float] = field(default_factory=dict)  # µm
    band: dict[int, float] = field(default_factory=dict)  # the narrowest that a face's process must hold
    remarks: dict[int, list[str]] = field(default_factory=dict)  # which rule out no process
    together: list[list[int]] = field(default_factory=list)
    apart: set[int] = field(default_factory=set)
    relations: list[Relation] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    trace: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, piece: Workpiece, annotations: Sequence[Model], labels: Mapping[str, str]) -> Drawing:
        """Bind annotations to a workpiece's faces. One that finds no face becomes an alert."""
        binder = _Binder(piece, Picker(piece, labels))
        for feature in (feature for model in annotations for feature in model.features):
            binder.add(feature)
        binder.finish()
        return binder.drawing


def relative(band: float, extent: float) -> float:
    """Measure a tolerance against the size of its face. The smaller the result, the harder it is to hold."""
    return band / max(extent, 1e-9)


class _Binder:
    def __init__(self, piece: Workpiece, picker: Picker) -> None:
        self.piece, self.picker, self.drawing = piece, picker, Drawing()
        self.lost: set[str] = set()  # names of faces that were not found, and are reported once
        self.roughness, self.band = math.inf, math.inf  # of faces that have none of their own

    def add(self, feature: Feature) -> None:
        picks = [pick for key in ("pick", "of", "between", "datum") for pick in feature.value(key, ())]
        if feature.kind != "face" and any(isinstance(pick, str) and pick in self.lost for pick in picks):
            self.drawing.trace.append(f"{feature.name} is left out, since its face is gone")
            return
        binders = {
            "annotation": self._part,
            "face": self._face,
            "dimension": self._dimension,
            "tolerance": self._tolerance,
        }
        try:
            binders[feature.kind](feature)
        except PartrevError as error:
            section, _, name = feature.name.partition(" ")
            if section == "face":
                self.lost.add(name)
            self.drawing.alerts.append(Alert("annotations", f"[{section}.{name}] {error.message}", error.hint))

    def finish(self) -> None:
        for face in range(len(self.piece.surfaces)):
            self.drawing.roughness.setdefault(face, self.roughness)
            self.drawing.band.setdefault(face, self.band)

    def _faces(self, picks: Iterable[Any]) -> list[int]:
        found = dict.fromkeys(face for pick in picks for face in self.picker.faces(pick))
        return sorted(found, key=lambda face: (-round(self.piece.area([face]), 2), self.piece.key([face])))

    def _hold(self, faces: Iterable[int], band: float) -> None:
        for face in faces if band < math.inf else ():
            self.drawing.band[face] = min(band, self.drawing.band.get(face, math.inf))

    def _part(self, feature: Feature) -> None:
        self.drawing.material = feature.value("material", self.drawing.material)
        self.drawing.general |= "general" in feature.parameters or feature.value("from_model", False)
        self.roughness = feature.value("roughness", self.roughness)
        self.band = min(self.band, _band(feature.value("general")))

    def _face(self, feature: Feature) -> None:
        drawing, name = self.drawing, feature.name.partition(" ")[2]
        self.picker.own[name] = faces = self._faces(feature.value("pick"))
        for face in faces:
            if face not in drawing.names or len(faces) < len(self.picker.own[drawing.names[face]]):
                drawing.names[face] = name
            if "roughness" in feature.parameters:
                drawing.roughness[face] = min(feature.value("roughness"), drawing.roughness.get(face, math.inf))
            said = [f"{key} {feature.value(key)}" for key in ("waviness", "treatment") if key in feature.parameters]
            drawing.remarks.setdefault(face, []).extend(said)
        if feature.value("raw"):
            drawing.raw.update(faces)
        if feature.value("cut") == "apart":
            drawing.apart.update(faces)
        elif feature.value("cut") == "together":
            drawing.together.append(faces)

    def _dimension(self, feature: Feature) -> None:
        band, surfaces = _band(feature.value("tolerance")), self.piece.surfaces
        if "of" in feature.parameters:
            faces = self._faces(feature.value("of"))
            sized = [face for face in faces if surfaces[face].radius] or faces
            radii = [surfaces[face].minor or surfaces[face].radius for face in sized if surfaces[face].radius]
            self._compare(feature, "diameter", [2 * radius for radius in radii])
            self._compare(feature, "radius", radii)
            self._compare(feature, "angle", [2 * surfaces[face].angle for face in faces if surfaces[face].angle])
            self._hold(sized if "angle" not in feature.parameters else [], band)
            return
        ends = [self._end(pick) for pick in feature.value("between")]
        first, second = ends[0][0], ends[1][0]
        along = None
        if "angle" in feature.parameters:
            angle = angle_between(surfaces[first].axis, surfaces[second].axis)
            self._compare(feature, "angle", [angle, 180 - angle, 180 + angle, 360 - angle])
            band *= math.radians(min(self.piece.extent(end) for end in ends))
        else:
            along, distance = self._measured(first, second, feature.value("along"))
            self._compare(feature, "distance", distance)
        self._hold([*ends[0], *ends[1]], band)
        self.drawing.relations.append(Relation(feature.name, first, second, band, along=along))

    def _end(self, pick: Any) -> list[int]:
        """One surface: a hole that is named as a whole is measured by its axis."""
        faces, surfaces = self._faces([pick]), self.piece.surfaces
        main = next((face for face in faces if surfaces[face].kind == "cylinder"), faces[0])
        line = surfaces[main].origin, surfaces[main].axis
        coaxial = surfaces[main].kind != "plane" and all(surfaces[face].on_axis(*line) for face in faces)
        same = [face for face in faces if face == main or surfaces[face].same(surfaces[main])]
        if len(same) < len(faces) and not coaxial and not (isinstance(pick, str) and "&" in pick):
            hint = "Pick one: `partrev plan --faces` lists their names."
            raise PartrevError(f"{pick!r} is {len(faces)} faces, and a dimension ends on one", hint)
        return sorted(same, key=lambda face: face != main)

    def _measured(self, first: int, second: int, typed: Any) -> tuple[Vector | None, list[float]]:
        """Its direction; and its length, where the two faces have only one."""
        a, b = ends = self.piece.surfaces[first], self.piece.surfaces[second]
        gap, planes = sub(b.origin, a.origin), [end for end in ends if end.kind == "plane"]
        if typed or planes:
            along = direction_of(typed) if typed else planes[0].axis
        elif a.kind == b.kind == "cylinder" and parallel(a.axis, b.axis, SQUARE) and norm(across(gap, a.axis)) > 1e-6:
            along = unit(across(gap, a.axis))
        else:
            return None, []
        tests = {"plane": parallel, "cylinder": square}
        fixed = all(end.kind in tests and tests[end.kind](end.axis, along, SQUARE) for end in ends)
        return along, [abs(dot(gap, along))] if fixed else []

    def _compare(self, feature: Feature, key: str, measured: Sequence[float]) -> None:
        if key not in feature.parameters or not measured:
            return
        nominal, tolerance = feature.value(key), feature.value("tolerance", 0.005)
        low, high = tolerance if isinstance(tolerance, list) else (-tolerance, tolerance)
        inside = [min(low, 0) - 1e-4 <= value - nominal <= max(high, 0) + 1e-4 for value in measured]
        if not (any(inside) if "between" in feature.parameters else all(inside)):
            wrong = (value for value, fits in zip(measured, inside, strict=True) if not fits)
            found = figure(min(wrong, key=lambda value: abs(value - nominal)))
            text = f"{feature.name} gives a {key} of {figure(nominal)}, but the model has {found}"
            self.drawing.alerts.append(Alert("dimensions", text, f"Write {key} = {found}, or leave the key out."))

    def _tolerance(self, feature: Feature) -> None:
        band, kind = feature.value("value"), feature.value("kind")
        faces, datums = self._faces(feature.value("of")), [self._faces([pick]) for pick in feature.value("datum", ())]
        self._hold(faces, band)
        locates = kind in _LOCATING
        pairs = [(datum[0], face) for datum in datums for face in faces if face not in datum]
        if not datums and kind not in ("flatness", "cylindricity", "straightness", "circularity"):
            pairs = [(faces[0], face) for face in faces[1:]]
        self.drawing.relations += [Relation(feature.name, *pair, band, bool(datums), None, locates) for pair in pairs]
        hardness = relative(band, self.piece.extent(faces[:1]))
        self.drawing.trace.append(f"{feature.name}: {kind} {figure(band)} mm, or {hardness:.2g} of the face's extent")


def _band(tolerance: Any) -> float:
    if tolerance is None:
        return math.inf
    return round(float(tolerance[1] - tolerance[0] if isinstance(tolerance, list) else 2 * tolerance), 9)
