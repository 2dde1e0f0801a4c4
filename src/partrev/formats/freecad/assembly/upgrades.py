"""An assembly's joints, as FreeCAD 1.1 rewrites them when it opens an older file."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from partrev.formats.freecad.assembly.structure import REFERENCES, Assemblies, Mechanism, is_joint, moves_whole
from partrev.model.feature import Feature, Link, Model, Parameter
from partrev.model.frame import Frame

Lookup: TypeAlias = Callable[[str], Feature | None]


def with_joints_like(older: Model, newer: Model) -> Model:
    """The older model, with each joint upgraded as far as the newer model's joint of that name is."""
    joints = {joint.name: joint for joint in newer.features if is_joint(joint)}
    if not joints:
        return older
    assemblies = Assemblies(older)

    def like_newer(joint: Feature) -> Feature:
        return upgraded(joint, assemblies.assembly_of(joint.name), older.by_name.get, joints[joint.name])

    features = (like_newer(each) if each.name in joints and is_joint(each) else each for each in older.features)
    return replace(older, features=tuple(features))


def joints_in(model: Model, mechanism: Mechanism) -> list[Feature]:
    """List an assembly's joints and those of its flexible subassemblies, in the form of 1.1."""
    names = [*mechanism["joints"], *(name for copies in mechanism["flexible"].values() for name in copies)]
    return [upgraded(model[name], mechanism["assembly"], model.by_name.get) for name in names]


def upgraded(joint: Feature, assembly: str, find: Lookup, like: Feature | None = None) -> Feature:
    """Give a joint of this assembly in the form of 1.1, or only as far towards that as the joint `like` is."""
    parameters, inputs = dict(joint.parameters), dict(joint.inputs)
    suppressed = joint.suppressed
    gone = parameters.keys() - (like.parameters.keys() if like else set())
    if "Activated" in gone:
        suppressed = not parameters.pop("Activated").value
    if {"Offset", "Rotation"} <= gone and isinstance(joint.value("Offset"), list):
        offset, yaw = parameters.pop("Offset").value, parameters.pop("Rotation").value
        parameters["Offset1"] = Parameter(Frame().to_value())
        parameters["Offset2"] = Parameter(Frame.about((0, 0, 1), yaw, tuple(offset)).to_value())
    if "Angle" not in parameters and (like is None or "Angle" in like.parameters):
        parameters["Angle"] = Parameter(0.0, "deg")
        if joint.value("JointType") == "Angle":  # it kept its angle in Distance
            parameters["Angle"] = Parameter(joint.value("Distance", 0.0), "deg")
            parameters["Distance"] = Parameter(0.0, "mm")
    for role in (role for role in REFERENCES if role in inputs):
        link = inputs[role][0]
        differs = like is None or any(other.feature != link.feature for other in like.inputs.get(role, ()))
        if differs and not link.file:
            inputs[role] = (_from_member(link, assembly, find),)
    return replace(joint, parameters=parameters, inputs=inputs, suppressed=suppressed)


def _from_member(link: Link, assembly: str, find: Lookup) -> Link:
    """A reference led from the assembly, as "Pin.Face3" of Assembly. It starts at the member: "Face3" of Pin."""
    steps = [link.feature, *link.elements[0].split(".")] if link.elements else []
    if assembly not in steps:
        return link
    start = steps.index(assembly)
    if not all((holder := find(step)) and "LinkedObject" not in holder.inputs for step in steps[:start]):
        return link  # it has passed through a member, into an assembly of the same name
    for at in range(start + 1, len(steps) - 1):
        if (member := find(steps[at])) and moves_whole(member):
            way = "".join(f"{step}." for step in steps[1 : at + 1])
            elements = (element.removeprefix(way) for element in link.elements)
            return replace(link, feature=member.name, elements=tuple(filter(None, elements)))
    return link
