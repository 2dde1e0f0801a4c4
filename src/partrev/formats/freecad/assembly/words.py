"""What a diff says of joints and links, and which changes are the solver's."""

from dataclasses import replace

from partrev.base.words import spaced
from partrev.formats.freecad.assembly.structure import REFERENCES, Assemblies, is_joint
from partrev.formats.freecad.assembly.upgrades import joints_in, upgraded
from partrev.geometry.joints.joint import has_moved
from partrev.model.feature import Feature, Link, Model, title_of
from partrev.model.frame import Frame
from partrev.parts.reading import Alignment


def summary(model: Model, feature: Feature) -> str:
    """Say what a joint joins, or what a link shows. Empty for any other object."""
    if is_joint(feature):
        assemblies = (each.name for each in model.features if each.kind == "assembly")
        for assembly in assemblies if any(link.elements for link in feature.links()) else ():
            feature = upgraded(feature, assembly, model.by_name.get)
        ends = [_end(model, feature.inputs[role][0]) if role in feature.inputs else "nothing" for role in REFERENCES]
        return f"{spaced(str(feature.value('JointType'))).lower()} joint between {ends[0]} and {ends[1]}"
    if links := feature.inputs.get("ObjectToGround"):
        return f"ground for {title_of(model, links[0])}"
    if feature.kind in ("link", "assembly link") and (links := feature.inputs.get("LinkedObject")):
        count = feature.value("ElementCount")
        noun = "subassembly" if feature.kind == "assembly link" else f"array of {count} links" if count else "link"
        return f"{noun} to {title_of(model, links[0])}" + (f" of {links[0].file}" if links[0].file else "")
    return ""


def joints_placing(model: Model) -> dict[str, list[str]]:
    """Give, for each member that the solver may move, the joints that it has."""
    found: dict[str, list[str]] = {}
    for mechanism in Assemblies(model).mechanisms.values():
        for joint in joints_in(model, mechanism):
            members = {joint.inputs[role][0].feature for role in REFERENCES if role in joint.inputs}
            for member in members.difference(mechanism["grounded"]):
                found.setdefault(member, []).append(joint.name)
    return found


def with_moved_connectors(aligned: Alignment) -> Alignment:
    """Let a connector that moved with its part show as a change, where members moved: it is what moved them."""
    old = aligned.old.by_name
    pairs = [(old[each.name], each) for each in aligned.new.features if each.name in old]
    if all(before.frame == after.frame for before, after in pairs):
        return aligned
    shown = {after.name: _with_moved(before, after) for before, after in pairs if is_joint(after)}
    features = (shown.get(each.name, each) for each in aligned.new.features)
    return replace(aligned, new=replace(aligned.new, features=tuple(features)))


def _with_moved(old: Feature, new: Feature) -> Feature:
    parameters = dict(new.parameters)
    for n in "12":
        key = f"Placement{n}"
        is_edited = any(old.value(name) != new.value(name) for name in (f"Offset{n}", "JointType"))
        was, now = old.value(key), new.value(key)
        if not is_edited and was and now and has_moved(Frame.from_value(was), Frame.from_value(now)):
            parameters[key] = replace(parameters[key], computed=False)
    return replace(new, parameters=parameters)


def _end(model: Model, link: Link) -> str:
    element = "".join(link.elements[:1]).rpartition(".")[2]
    return f"{element} of {title_of(model, link)}" if element else title_of(model, link)
