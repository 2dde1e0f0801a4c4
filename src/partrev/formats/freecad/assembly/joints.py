"""FreeCAD's joints in the solver's terms."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

from partrev.base.words import decimal
from partrev.geometry.joints.joint import COUPLINGS, TOLERANCE, Connector, Joint, JointKind
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_X, _Z = (1, 0, 0), (0, 0, 1)
_PLAIN: dict[str, JointKind] = {
    "Fixed": "fixed",
    "Revolute": "revolute",
    "Cylindrical": "cylindrical",
    "Slider": "slider",
    "Ball": "ball",
    "Parallel": "parallel",
}
_OTHERS = ("Distance", "Perpendicular", "Angle", "RackPinion", "Screw", "Gears", "Belt")
TYPES = (*_PLAIN, *_OTHERS)
# A distance joint counts from whichever of its picks comes first here.
_FORMS = ("plane", "cylinder", "cone", "torus", "sphere", "surface", "line", "circle", "curve", "vertex")
# What it then holds apart, with any radii added. All other pairs are held apart as two planes.
_DISTANCES: dict[tuple[str, str], JointKind] = {
    ("plane", "cylinder"): "plane to axis",
    ("plane", "sphere"): "plane to point",
    ("plane", "line"): "plane to axis",
    ("plane", "vertex"): "plane to point",
    ("cylinder", "cylinder"): "axis to axis",
    ("cylinder", "torus"): "axis to axis",
    ("cylinder", "sphere"): "axis to point",
    ("cylinder", "vertex"): "axis to point",
    ("torus", "sphere"): "axis to point",
    ("sphere", "sphere"): "point to point",
    ("sphere", "vertex"): "point to point",
    ("line", "line"): "axis to axis",
    ("line", "circle"): "axis to axis",
    ("line", "vertex"): "axis to point",
    ("circle", "circle"): "axis to axis",
    ("circle", "vertex"): "plane to point",
    ("curve", "vertex"): "plane to point",
    ("vertex", "vertex"): "point to point",
}


class End(NamedTuple):
    """One end of a joint, with what it picks."""

    member: str
    anchor: Frame  # the picked object, in the member's coordinates
    placement: Frame  # the connector, in those of the picked object, as Placement1 or Placement2 has it
    form: str = ""  # one of _FORMS, or empty for an object as a whole
    radius: float = 0.0

    @property
    def connector(self) -> Connector:
        return Connector(self.member, self.anchor * self.placement)


@dataclass(frozen=True)
class Picked:
    """A joint whose two ends have been found."""

    feature: Feature
    first: End
    second: End

    @property
    def type(self) -> str:
        return str(self.feature.value("JointType"))

    def swapped(self) -> "Picked":
        return replace(self, first=self.second, second=self.first)

    def as_joint(self, kind: JointKind, value: float = 0.0) -> Joint:
        return Joint(self.feature.name, kind, self.first.connector, self.second.connector, value)


def joints_of(picked: Sequence[Picked], places: Mapping[str, Frame], grounded: Set[str]) -> list[Joint]:
    """Give the joints that FreeCAD solves: those that hang together with a grounded member."""
    sliders = [each for each in picked if each.type == "Slider"]
    joints = list(filter(None, (_joint(each, sliders, places) for each in picked)))
    held = connected(joints, grounded)
    return [joint for joint in joints if {joint.first.member, joint.second.member} <= held]


def connected(joints: Iterable[Joint], members: Set[str]) -> set[str]:
    """Give these members, and all that joints lead to from them."""
    neighbours = defaultdict(set)
    for joint in (joint for joint in joints if joint.kind not in COUPLINGS):
        neighbours[joint.first.member].add(joint.second.member)
        neighbours[joint.second.member].add(joint.first.member)
    found, waiting = set(members), list(members)
    for member in waiting:
        waiting += neighbours[member] - found
        found |= neighbours[member]
    return found


def snapped(joint: Joint, joints: Sequence[Joint], places: Mapping[str, Frame], grounded: Set[str]) -> dict[str, Frame]:
    """Give the places that FreeCAD starts from after an edit to a joint's offset.

    What hangs on that joint alone is moved as one, so that the two connectors meet, the nearer way round.
    """
    others = [other for other in joints if other is not joint]
    held = connected(others, grounded)
    moving, still = (joint.first, joint.second) if joint.first.member not in held else (joint.second, joint.first)
    if joint.kind not in ("fixed", "revolute", "cylindrical", "slider", "ball") or moving.member in held:
        return {}
    start = places[moving.member] * moving.frame
    if joint.between(places).turn(_Z)[2] <= 0:
        start = start * Frame.about(_X, 180)
    move = places[still.member] * still.frame * start.inverse()
    return {name: move * places[name] for name in connected(others, {moving.member})}


def beyond_limits(feature: Feature, between: Frame) -> Iterator[str]:
    """Say which of its limits a joint has passed. FreeCAD holds to them only while a member is dragged."""
    x, y, _ = between.turn(_X)
    kind = feature.value("JointType")
    measures = {"Length": (between.position[2], " mm")} if kind in ("Slider", "Cylindrical") else {}
    measures |= {"Angle": (math.degrees(math.atan2(y, x)), "°")} if kind in ("Revolute", "Cylindrical") else {}
    for word, (value, unit) in measures.items():
        low, high = (
            feature.value(f"{word}{end}", 0) if feature.value(f"Enable{word}{end}") else none
            for end, none in (("Min", -math.inf), ("Max", math.inf))
        )
        low, high = sorted((low, high))
        is_closed_turn = word == "Angle" and math.isfinite(high - low)
        turns = (-360, 0, 360) if is_closed_turn else (0,)
        if not any(low - TOLERANCE <= value + turn <= high + TOLERANCE for turn in turns):
            limit = decimal(low if value < low else high)
            yield f"its {word.lower()} is {decimal(value)}{unit}, beyond its limit of {limit}{unit}"


def _joint(picked: Picked, sliders: Sequence[Picked], places: Mapping[str, Frame]) -> Joint | None:
    feature = picked.feature
    distance, second = feature.value("Distance", 0.0), feature.value("Distance2", 0.0)
    match picked.type:
        case "Perpendicular":
            return picked.as_joint("angle", 90)
        case "Angle":
            return picked.as_joint("angle", feature.value("Angle", 0.0))
        case "Distance":
            return _distance_joint(picked, distance)
        case "Gears" | "Belt":
            sign = 1 if picked.type == "Gears" else -1
            return picked.as_joint("gears", sign * distance / second) if second else None
        case "Screw" | "RackPinion":
            sliding = _sliding_first(picked, sliders) if distance else None
            if sliding is None:
                return None
            if picked.type == "Screw":
                return sliding.as_joint("screw", distance)
            return replace(sliding, first=_rack(sliding, places)).as_joint("rack", distance)
    return picked.as_joint(_PLAIN[picked.type])


def _distance_joint(picked: Picked, distance: float) -> Joint:
    forms = (picked.first.form, picked.second.form)
    if all(forms) and _FORMS.index(forms[0]) > _FORMS.index(forms[1]):
        picked, forms = picked.swapped(), forms[::-1]
    kind = _DISTANCES.get(forms, "plane to plane")
    if kind == "plane to plane" or forms == ("circle", "vertex"):
        return picked.as_joint(kind, distance)
    if forms == ("vertex", "vertex"):
        distance = max(distance, 0)
    return picked.as_joint(kind, distance + picked.first.radius + picked.second.radius)


def _sliding_first(picked: Picked, sliders: Sequence[Picked]) -> Picked | None:
    """The joint with the end first that a slider guides along its Z axis. Without such an end, FreeCAD ignores it."""
    ways, found = {picked.second.member: picked.swapped(), picked.first.member: picked}, None
    for slider in sliders:
        if guide := next((end for end in (slider.first, slider.second) if end.member in ways), None):
            ups = (end.placement.inverse().turn(_Z) for end in (guide, ways[guide.member].first))
            found = ways[guide.member] if math.dist(*ups) < 1e-8 else found
    return found


def _rack(picked: Picked, places: Mapping[str, Frame]) -> End:
    """The rack's connector takes the pinion's Z axis, and slides along its X axis."""
    rack, pinion = picked.first, picked.second
    seen = (places[rack.member] * rack.anchor).inverse() * places[pinion.member] * pinion.connector.frame
    x, y, z = seen.inverse().turn(rack.placement.turn(_Z))
    yaw = math.copysign(math.degrees(math.atan2(math.hypot(y, z), x)), y)
    turned = seen * Frame.about(seen.turn(_Z), yaw)  # FreeCAD turns about this axis, though in the pinion's own frame
    return rack._replace(placement=Frame(rack.placement.position, turned.rotation))
