"""Where hiding an object changes a shape: FreeCAD leaves hidden members out of the shape of a part or folder."""

from collections.abc import Iterator
from dataclasses import replace

from partrev.model.feature import Feature

_HOLDERS = ("App::Part", "App::DocumentObjectGroup", "Assembly::AssemblyObject", "Assembly::AssemblyLink")
_SHAPE_USERS = ("Part::", "PartDesign::", "Surface::", "App::Link")
_NO_SHAPE_TAKEN = ("Context", "AttachmentSupport", "Origin")


def with_shaping_visibility(features: tuple[Feature, ...]) -> tuple[Feature, ...]:
    """The features, with `Visibility` as the author's choice in each member of a holder that is used as a shape."""
    holders = {feature.name: feature for feature in features if is_holder(feature)}
    if not holders:
        return features
    waiting = [name for feature in features for name in _whole_shapes(feature) if name in holders]
    members: set[str] = set()
    while waiting:
        for link in holders[waiting.pop()].inputs.get("Group", ()):
            if link.feature in holders and link.feature not in members:
                waiting.append(link.feature)
            members.add(link.feature)
    return tuple(_chosen(each) if each.name in members and _may_have_shape(each) else each for each in features)


def is_holder(feature: Feature) -> bool:
    """Whether an object is a part, folder or assembly, whose shape is that of its shown members."""
    return feature.type.removesuffix("Python") in _HOLDERS


def _may_have_shape(feature: Feature) -> bool:
    return is_holder(feature) or feature.type.startswith((*_SHAPE_USERS, "Sketcher::"))


def _whole_shapes(feature: Feature) -> Iterator[str]:
    """The objects of this document whose whole shape the feature takes. "Part.Inner." names the object Inner."""
    if not feature.type.startswith(_SHAPE_USERS):
        return
    for role, links in feature.inputs.items():
        for link in links:
            if link.file or role in _NO_SHAPE_TAKEN:
                continue
            for path in link.elements or ("",):
                *objects, element = [link.feature, *path.split(".")]
                if not element:
                    yield objects[-1]


def _chosen(feature: Feature) -> Feature:
    if "Visibility" not in feature.parameters:
        return feature
    shown = replace(feature.parameters["Visibility"], computed=False)
    return replace(feature, parameters={**feature.parameters, "Visibility": shown})
