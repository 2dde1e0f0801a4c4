"""The joints of a flexible subassembly. They are copies, which FreeCAD keeps in step with those of its source."""

from dataclasses import replace

from partrev.formats.freecad.assembly.references import Objects
from partrev.formats.freecad.assembly.structure import JOINT_GROUP, REFERENCES, SUBASSEMBLY, is_joint
from partrev.formats.freecad.assembly.upgrades import upgraded
from partrev.geometry.errors import BuildError
from partrev.model.feature import Feature

_DEEPEST = 100


def with_source_values(document: Objects, subassembly: str, copies: list[Feature]) -> list[Feature]:
    """Give the copies with the values that their originals now have. Raises BuildError where they do not pair up."""
    source = document.definition(subassembly)
    for _ in range(_DEEPEST):
        if source and source.type == SUBASSEMBLY and (links := source.inputs.get("LinkedObject")):
            document = document.document(links[0].file)
            source = document.definition(links[0].feature)
    if source is None or source.type == SUBASSEMBLY:
        raise BuildError("its source is gone, so its joints are taken as they were saved")
    groups = (each for each in _held(document, source) if each.type == JOINT_GROUP)
    joints = (each for group in groups for each in _held(document, group) if is_joint(each))
    originals = [upgraded(each, source.name, document.definition) for each in joints]
    originals = [each for each in originals if not each.suppressed and all(role in each.inputs for role in REFERENCES)]
    if list(map(_picks, originals)) != list(map(_picks, copies)):
        raise BuildError("its source has other joints than were saved here, and FreeCAD will copy those")
    return [_like(copy, original) for copy, original in zip(copies, originals, strict=True)]


def _held(document: Objects, holder: Feature) -> list[Feature]:
    return list(filter(None, (document.definition(link.feature) for link in holder.inputs.get("Group", ()))))


def _picks(joint: Feature) -> list[str]:
    links = (link for role in REFERENCES for link in joint.inputs.get(role, ()))
    return [path.rpartition(".")[2] for link in links for path in link.elements]


def _like(copy: Feature, original: Feature) -> Feature:
    values = {key: parameter for key, parameter in original.parameters.items() if not parameter.computed}
    return replace(copy, parameters={**copy.parameters, **values})
