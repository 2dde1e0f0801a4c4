"""The assemblies of a document: which members each has, and which joints move them."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypedDict

from partrev.model.feature import Feature, Model

ASSEMBLY, SUBASSEMBLY, JOINT_GROUP = "Assembly::AssemblyObject", "Assembly::AssemblyLink", "Assembly::JointGroup"
REFERENCES = ("Reference1", "Reference2")
RIGID = "rigid"  # stands for the joints of a member of a rigid subassembly, which are those of its source

DATUM_TYPES = ("App::Origin", "App::Local", "App::Line", "App::Plane", "App::Point", "Part::Datum", "Part::Local")
_PLACED = ("Part::", "PartDesign::", "Sketcher::", "Mesh::", "App::Part", "App::Link", "Assembly::Assembly")
_FOLDERS = ("App::DocumentObjectGroup", JOINT_GROUP)


class Mechanism(TypedDict):
    """What one assembly gives its solver, by name."""

    assembly: str
    joints: list[str]  # its own, suppressed ones too
    flexible: dict[str, list[str]]  # each flexible subassembly, with its copies of its source's joints
    grounded: list[str]


class Assemblies:
    """The assemblies in one model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.all = [feature for feature in model.features if feature.type == ASSEMBLY]

    def members(self, holder: Feature) -> list[Feature]:
        """List an assembly's members. Those of a subassembly, and the elements of an array, follow their holder."""
        found = [holder]
        seen = {holder.name}
        for each in found:
            if each is holder or each.type == SUBASSEMBLY or "ElementList" in each.inputs:
                found += (other for other in self._contents(each) if _is_member(other) and other.name not in seen)
                seen.update(other.name for other in found[len(seen) :])
        return found[1:]

    @cached_property
    def mechanisms(self) -> dict[str, Mechanism]:
        """What each assembly solves, by the name of its group of joints."""
        return {group.name: self._mechanism(each) for each in self.all if (group := self._group(each))}

    @cached_property
    def placed_by(self) -> dict[str, str]:
        """For each member that joints may move, the name of their group, or RIGID."""
        placed: dict[str, str] = {}
        for assembly in self.all:
            members, group = self.members(assembly), self._group(assembly)
            placed |= {member.name: group.name for member in members if group}
            for rigid in (each for each in members if each.type == SUBASSEMBLY and each.value("Rigid", True)):
                placed |= {member.name: RIGID for member in self.members(rigid)}
        return placed

    def assembly_of(self, joint: str) -> str:
        """Name the assembly that solves a joint. Empty for one that lies in none."""
        return self._assemblies.get(joint, "")

    @cached_property
    def _assemblies(self) -> dict[str, str]:
        holders = (
            (assembly, each)
            for assembly in self.all
            for each in (assembly, *self.members(assembly))
            if each.type in (ASSEMBLY, SUBASSEMBLY)
        )
        return {each.name: assembly.name for assembly, holder in holders for each in self._contents(holder)}

    def _mechanism(self, assembly: Feature) -> Mechanism:
        inside = list(self._contents(assembly))
        flexible = [each for each in self.members(assembly) if _is_flexible(each) and not self._is_in_rigid(each)]
        active = (each for each in inside if not each.suppressed)
        held = (link.feature for each in active for link in each.inputs.get("ObjectToGround", ()))
        grounded = [name for name in held if name in self._model.by_name and not _is_flexible(self._model[name])]
        grounded += (each.name for each in inside if each.type.startswith(DATUM_TYPES) and not each.attached)
        grounded += (link.feature for link in assembly.inputs.get("Origin", ()))
        copies = {each.name: self._joints(each) for each in flexible}
        return Mechanism(assembly=assembly.name, joints=self._joints(assembly), flexible=copies, grounded=grounded)

    def _is_in_rigid(self, member: Feature) -> bool:
        return self.placed_by.get(member.name) == RIGID

    def _joints(self, holder: Feature) -> list[str]:
        group = self._group(holder)
        return [each.name for each in self._contents(group) if is_joint(each)] if group else []

    def _group(self, holder: Feature) -> Feature | None:
        return next((each for each in self._contents(holder) if each.type == JOINT_GROUP), None)

    def _contents(self, holder: Feature) -> Iterator[Feature]:
        """With what lies in its folders."""
        holders, seen = [holder], {holder.name}
        for each in holders:
            for link in (*each.inputs.get("Group", ()), *each.inputs.get("ElementList", ())):
                if not link.file and link.feature not in seen and (found := self._model.by_name.get(link.feature)):
                    seen.add(found.name)
                    holders += [found] if found.type.startswith(_FOLDERS) else []
                    yield found


def is_joint(feature: Feature) -> bool:
    """Tell whether an object is a joint between two members. One that grounds a member is not."""
    return bool(feature.value("Proxy") == "JointObject.Joint")


def moves_whole(feature: Feature) -> bool:
    """Tell whether joints move an object as one. The members of a folder, an array or a flexible subassembly do not."""
    is_placed = feature.type.startswith((*_PLACED, *DATUM_TYPES))
    return is_placed and not feature.value("ElementCount") and not _is_flexible(feature)


def _is_member(feature: Feature) -> bool:
    return feature.type.startswith(_PLACED) and not feature.type.startswith(DATUM_TYPES)


def _is_flexible(feature: Feature) -> bool:
    return feature.type == SUBASSEMBLY and not feature.value("Rigid", True)
