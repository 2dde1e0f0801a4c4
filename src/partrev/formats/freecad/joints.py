"""An assembly's joints, as FreeCAD 1.1 rewrites them when it opens an older file."""

from dataclasses import replace

from partrev.model.feature import Feature, Link, Model, Parameter
from partrev.model.frame import Frame

_REFERENCES = ("Reference1", "Reference2")
_PLACED = ("Part::", "PartDesign::", "Sketcher::", "Mesh::", "App::Part", "App::Link", "Assembly::Assembly")


def with_joints_like(older: Model, newer: Model) -> Model:
    """The older model, with each joint upgraded as far as the newer model's joint of that name is."""
    joints = {joint.name: joint for joint in newer.features if _is_joint(joint)}
    if not joints:
        return older
    features = (
        _upgraded(each, joints[each.name], older) if each.name in joints and _is_joint(each) else each
        for each in older.features
    )
    return replace(older, features=tuple(features))


def _is_joint(feature: Feature) -> bool:
    return bool(feature.value("Proxy") == "JointObject.Joint")


def _upgraded(joint: Feature, like: Feature, model: Model) -> Feature:
    parameters, inputs = dict(joint.parameters), dict(joint.inputs)
    suppressed = joint.suppressed
    gone = parameters.keys() - like.parameters.keys()
    if "Activated" in gone:
        suppressed = not parameters.pop("Activated").value
    if {"Offset", "Rotation"} <= gone and isinstance(joint.value("Offset"), list):
        offset, yaw = parameters.pop("Offset").value, parameters.pop("Rotation").value
        parameters["Offset1"] = Parameter(Frame().to_value())
        parameters["Offset2"] = Parameter(Frame.about((0, 0, 1), yaw, tuple(offset)).to_value())
    if "Angle" in like.parameters and "Angle" not in parameters:
        parameters["Angle"] = Parameter(0.0, "deg")
        if joint.value("JointType") == "Angle":  # it kept its angle in Distance
            parameters["Angle"] = Parameter(joint.value("Distance", 0.0), "deg")
            parameters["Distance"] = Parameter(0.0, "mm")
    for role in _REFERENCES:
        old, new = inputs.get(role), like.inputs.get(role)
        if old and new and old[0].feature != new[0].feature and not old[0].file:
            inputs[role] = (_from_component(old[0], joint, model),)
    return replace(joint, parameters=parameters, inputs=inputs, suppressed=suppressed)


def _from_component(link: Link, joint: Feature, model: Model) -> Link:
    """A reference led from the assembly, as "Pin.Face3" of Assembly. It starts at the part: "Face3" of Pin."""
    assembly = _assembly_of(joint, model)
    steps = [link.feature, *link.elements[0].split(".")] if link.elements else []
    if assembly not in steps:
        return link
    for at in range(steps.index(assembly) + 1, len(steps) - 1):
        if (part := model.by_name.get(steps[at])) and _moves_whole(part):
            way = "".join(f"{step}." for step in steps[1 : at + 1])
            elements = (element.removeprefix(way) for element in link.elements)
            return replace(link, feature=part.name, elements=tuple(filter(None, elements)))
    return link


def _assembly_of(joint: Feature, model: Model) -> str:
    """The name of the assembly that holds the joint, itself or through its group of joints."""

    def holds(holder: Feature, names: set[str]) -> bool:
        return any(link.feature in names for link in holder.inputs.get("Group", ()))

    inner = {joint.name, *(f.name for f in model.features if f.kind == "joint group" and holds(f, {joint.name}))}
    return next((each.name for each in model.features if each.kind == "assembly" and holds(each, inner)), "")


def _moves_whole(feature: Feature) -> bool:
    """The members of a folder, an array or a flexible sub-assembly each move by themselves."""
    if feature.value("ElementCount") or feature.value("Rigid") is False:
        return False
    return feature.type.startswith(_PLACED)
