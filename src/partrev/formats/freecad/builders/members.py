"""The things that a FreeCAD document places, as an assembly does. Nothing here needs the kernel."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from partrev.formats.freecad.assembly.settled import unsolved_joints
from partrev.formats.freecad.assembly.structure import Assemblies
from partrev.formats.freecad.builders.addons import assembly3_class, fastener_sizes, imported_file
from partrev.formats.freecad.drawings.views import sources_of
from partrev.model.feature import Feature, Link, Model
from partrev.model.frame import Frame
from partrev.parts.members import Copies, Members

MORE_OUTPUTS = "more outputs"  # a model's property: the features to build beside its solids

LINKS = ("App::Link", "App::LinkElement", "App::LinkPython")
_ASSEMBLIES = ("App::Part", "Assembly::AssemblyObject", "Assembly::AssemblyLink", "App::LinkGroup")
_FOLDERS = ("App::DocumentObjectGroup", "App::DocumentObjectGroupPython")
_NO_SOLIDS = ("Datum", "LocalCoordinateSystem", "Part2DObject", "Helix", "Spiral", "Line", "Circle", "Plane", "Vertex")


class DocumentMembers(Members):
    """The bodies, links, arrays and assemblies of a document. A plain group is no level of its own."""

    def within(self, assembly: Feature | None) -> list[Feature]:
        inside = self._inside(assembly) if assembly else [f for f in self.model.features if f.name not in self._held]
        seen = {feature.name for feature in inside}
        for feature in inside:
            if feature.type in _FOLDERS or assembly3_class(feature) == "AsmPartGroup":
                more = [other for other in self._inside(feature) if other.name not in seen]
                seen.update(other.name for other in more)
                inside += more
        return [feature for feature in inside if _may_be_member(feature) and feature.name not in self._used_up]

    def placed(self) -> dict[str, Frame]:
        return self._placed_among(self.within(None))

    def assembled(self) -> list[str]:
        """Where it has an assembly of FreeCAD's own, only what lies in that: the rest are the sources of its links."""
        if assemblies := self._outermost_assemblies():
            return [name for name in self._placed_among(assemblies) if not self.is_aid(self.model[name])]
        placed = [name for name in self.placed() if not self.is_aid(self.model[name])]
        instances = [self.model[name] for name in placed if self.is_instance(self.model[name])]
        return placed if instances and not self._is_for_drawings(instances) else []

    def listed(self) -> list[Feature]:
        assemblies = Assemblies(self.model)
        members = [member for assembly in assemblies.all for member in assemblies.members(assembly)]
        return members if assemblies.all else [self.model[name] for name in self.assembled()]

    def unsolved(self) -> list[Feature]:
        return unsolved_joints(self.model, self.path, self.follow)

    def _outermost_assemblies(self) -> list[Feature]:
        links = (link for each in self.model.features for link in each.inputs.get("LinkedObject", ()))
        linked = {link.feature for link in links if not link.file}
        return [each for each in Assemblies(self.model).all if each.name not in linked]

    def _is_for_drawings(self, instances: list[Feature]) -> bool:
        """Whether its links lie loose, and most are there for a view that shows nothing else."""
        views = (each for each in self.model.features if each.type.startswith("TechDraw::"))
        alone = {links[0].feature for links in map(sources_of, views) if len(links) == 1}
        loose = {each.name for each in self.within(None)}
        return all(each.name in loose for each in instances) and 2 * len(alone & loose) > len(instances)

    def _placed_among(self, outermost: list[Feature]) -> dict[str, Frame]:
        found, seen = {}, set()
        waiting = [(feature, Frame()) for feature in outermost]
        for feature, frame in waiting:
            if not is_assembly(feature):
                found[feature.name] = frame
            elif feature.name not in seen:
                seen.add(feature.name)
                waiting += [(member, frame * feature.frame) for member in self.within(feature)]
        return found

    def is_instance(self, feature: Feature) -> bool:
        """A link or an imported copy, or an array or mirror image of one."""
        for _ in self.model.features:
            if feature.type in LINKS or is_assembly(feature) or imported_file(feature):
                return True
            if (source := self.copied_by(feature)) is None:
                break
            feature = source
        return False

    def is_assembly(self, feature: Feature) -> bool:
        return is_assembly(feature)

    def is_aid(self, feature: Feature) -> bool:
        path, seen = self.path, set()
        while (shown := feature.inputs.get("LinkedObject")) and (path, feature.name) not in seen:
            seen.add((path, feature.name))
            found, name = self.follow(path, shown[0].file), [shown[0].feature, *_way_down(shown[0])][-1]
            if not found or name not in found[1].by_name:
                return False
            path, feature = found[0], found[1][name]
        return bool(seen) and is_aid(feature)

    def with_outputs(self, names: Iterable[str]) -> Model:
        more = [name for name in names if self.model[name].type != "Mesh::Feature"]
        return replace(self.model, properties={**self.model.properties, MORE_OUTPUTS: more})

    def copies(self, feature: Feature) -> Copies | None:
        if source := self.copied_by(feature):
            mirrored = feature.type == "Part::Mirroring"
            return Copies("", source.name, 1 if mirrored else _count(feature), mirrored)
        if file := imported_file(feature):
            label = feature.value("sourcePart")
            return Copies(file, next((each.name for each in self._model_of(file).features if each.title == label), ""))
        if feature.type not in (*LINKS, "Assembly::AssemblyLink"):
            return None
        if not (links := feature.inputs.get("LinkedObject")):
            return Copies("", problem="it links to nothing")
        steps = (step for step in reversed(_way_down(links[0])) if step in self._model_of(links[0].file).by_name)
        return Copies(links[0].file, next(steps, links[0].feature), feature.value("ElementCount") or 1)

    def _model_of(self, file: str) -> Model:
        found = self.follow(self.path, file)
        return found[1] if found else Model()

    def copied_by(self, feature: Feature) -> Feature | None:
        """What an array or a mirror image repeats."""
        is_array = feature.kind.endswith("array") and not feature.value("Fuse")
        links = feature.inputs.get("Base" if is_array else "Source" if feature.type == "Part::Mirroring" else "", ())
        return self.model.by_name.get(links[0].feature) if links and not links[0].file else None

    def listed_as(self, feature: Feature) -> Feature | None:
        """Each screw is an object of its own, so the first of a size stands for them all."""
        if is_aid(feature):
            return None
        return self._fasteners[sizes] if (sizes := fastener_sizes(feature)) else feature

    @cached_property
    def _fasteners(self) -> dict[str, Feature]:
        return {fastener_sizes(feature): feature for feature in reversed(self.model.features)}

    def _inside(self, holder: Feature) -> list[Feature]:
        links = (*holder.inputs.get("Group", ()), *holder.inputs.get("ElementList", ()))
        return [self.model[link.feature] for link in links if not link.file and link.feature in self.model.by_name]

    @cached_property
    def _held(self) -> set[str]:
        return {member.name for feature in self.model.features for member in self._inside(feature)}

    @cached_property
    def _used_up(self) -> set[str]:
        """The operands of other shapes, and the hidden originals of copies."""
        return {name for feature in self.model.features for name in self._uses_up(feature)}

    def _uses_up(self, feature: Feature) -> Iterator[str]:
        if not feature.type.startswith(("Part::", "PartDesign::", *LINKS)) or assembly3_class(feature):
            return
        for role, links in feature.inputs.items():
            for link in links if role not in ("Group", "Context", "AttachmentSupport") else ():
                if not link.file and (other := self.model.by_name.get(link.feature)):
                    operand = link.relation == "child" and feature.type != "Part::Mirroring"
                    if operand or not other.value("Visibility", True):
                        yield other.name


def _way_down(link: Link) -> list[str]:
    """The objects that a link passes to reach a member: "Part.Body.Face1" passes Part and Body."""
    return "".join(link.elements[:1]).split(".")[:-1]


def _count(array: Feature) -> int:
    """A saved Count may be from before a change to the values that give it."""
    if array.value("ArrayType") == "ortho":
        return math.prod(max(1, array.value(f"Number{axis}", 1)) for axis in "XYZ")
    count = array.value("NumberPolar") if array.value("ArrayType") == "polar" else array.value("Count")
    return max(1, int(count or 1))


def element_frame(number: int) -> Frame:
    """Where FreeCAD puts a new element of a link array: on a grid of 1 mm."""
    return Frame((float(number % 10), float(number // 10 % 10), float(number // 100)))


def is_assembly(feature: Feature) -> bool:
    return feature.type in _ASSEMBLIES or assembly3_class(feature) == "Assembly"


def is_aid(feature: Feature) -> bool:
    """A sketch, curve, datum or table: parts are drawn with it, and it is none."""
    workbench, _, word = feature.type.partition("::")
    if workbench == "Part":
        return word.startswith(_NO_SOLIDS)
    return feature.kind.startswith(("sketch", "spreadsheet", "variables", "origin", "datum", "coordinate system"))


def _may_be_member(feature: Feature) -> bool:
    if feature.type.startswith("Part::"):
        return not is_aid(feature) and assembly3_class(feature) in ("", "Assembly")
    return feature.type in (*LINKS, *_ASSEMBLIES, "PartDesign::Body", "PartDesign::SubShapeBinder", "Mesh::Feature")
