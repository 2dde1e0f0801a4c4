"""Where a FreeCAD document shows its solids: in containers, and through links. Linked parts are taken as saved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.formats.freecad.assembly.structure import Assemblies
from partrev.geometry.facets import Array, matrix_of
from partrev.model.feature import Feature, Link
from partrev.model.frame import Frame
from partrev.parts.build import build
from partrev.parts.layout import MOST_BODIES
from partrev.parts.members import with_places
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Reading

_DEEPEST = 60
_SOLIDS = ("Part::", "PartDesign::", "Surface::")
_NEVER_DRAWN = ("Mesh::", "Points::", "Fem::FemMesh")
_FLAT = ("Part::Part2DObject", "Part::Datum", "Part::Local", "PartDesign::Coordinate")


@dataclass(frozen=True)
class LinkedShape:
    """A saved shape at the end of a link."""

    file: "ShownDocument"
    name: str
    matrix: Array
    way: tuple[str, ...]  # the labels of all that led to it


class ShownDocument:
    """A document's containers, and what they show."""

    def __init__(self, path: str, reading: Reading, places: Mapping[str, Frame] = {}) -> None:
        self.path, self.model, self.shapes = path, with_places(reading.model, places), reading.shapes
        self.saved = reading.model  # a shape holds the placement that it was saved with

    def moved(self, name: str) -> Array:
        """Give the motion from where an object's shape was saved or built to where the document shows it."""
        return self.outer(name) @ matrix_of(self.model[name].frame * self.saved[name].frame.inverse())

    def members(self, feature: Feature, role: str = "Group") -> list[Feature]:
        """List the objects of this document that a feature links to in a role."""
        links = feature.inputs.get(role, ())
        return [self.model[link.feature] for link in links if not link.file and link.feature in self.model.by_name]

    def holders(self, name: str) -> list[Feature]:
        """The containers around an object, outermost first."""
        chain: list[Feature] = []
        while (holder := self._holder.get(name)) and holder not in chain:
            chain.insert(0, holder)
            name = holder.name
        return chain

    def outer(self, name: str) -> Array:
        """Give the placement that the containers around an object add up to."""
        matrix = np.eye(4)
        for holder in self.holders(name):
            matrix = matrix @ matrix_of(holder.frame)
        return matrix

    def is_hidden(self, name: str) -> bool:
        """Whether an object, or a container around it, is hidden."""
        return not all(each.value("Visibility", True) for each in (*self.holders(name), self.model[name]))

    @cached_property
    def operands(self) -> set[str]:
        """The objects that are shown as part of another. A mirror image stands beside its source."""
        users = (each for each in self.model.features if not _is_container(each) and each.type != "Part::Mirroring")
        return {link.feature for user in users for link in user.links() if link.relation == "child" and not link.file}

    def outermost_links(self) -> list[Feature]:
        """List the links that are no part of another object."""
        links = (each for each in self.model.features if each.type.startswith("App::Link"))
        return [link for link in links if link.name not in self.operands]

    def standing(self) -> list[str]:
        """The solids that FreeCAD shows, though a clone or a binder may refer to them."""
        earlier = {link.feature for each in self.model.features for link in each.inputs.get("BaseFeature", ())}
        return [
            each.name
            for each in self.model.features
            if is_solid(each)
            and each.name in self.shapes
            and each.name not in self.operands
            and each.name not in earlier
            if each.value("Visibility", each.kind == "body") and not self.is_hidden(each.name)
        ]

    def meshes(self) -> list[str]:
        """The labels of the meshes and point clouds. Hidden ones count, since they may be what changed."""
        return [each.title for each in self.model.features if each.type.startswith(_NEVER_DRAWN)]

    def held_by(self, container: Feature) -> list[Feature]:
        """List the shown members of a container."""
        members = (each for each in self.members(container) if self._holder.get(each.name) is container)
        return [each for each in members if each.value("Visibility", each.name not in self.operands)]

    @cached_property
    def _holder(self) -> dict[str, Feature]:
        """An App::Part also lists what is in its plain groups, so those come last and win."""
        containers = sorted(filter(_is_container, self.model.features), key=lambda each: each.kind == "group")
        return {member.name: container for container in containers for member in self.members(container)}


class LinkWalker:
    """Follows a document's links, through any other files, to the shapes that they show."""

    def __init__(self, source: PartSource, *, solving: bool = False) -> None:
        self.problems: dict[str, None] = {}
        self.remarks: list[str] = []  # on the joints
        self._source, self._solving = source, solving
        self.root = self._shown("", source)
        self._files: dict[str, ShownDocument | None] = {}
        self._steps = 0

    def _shown(self, path: str, source: PartSource) -> ShownDocument:
        if not (self._solving and Assemblies(source.reading.model).all):
            return ShownDocument(path, source.reading)
        built = build(source)
        notes = (note for note in (*built.errors, *built.warnings) if note.of_joints and "#" not in note.feature)
        self.remarks += (f"{built.labels[note.feature]}: {note.text}" for note in notes if note.code != "freedom")
        return ShownDocument(path, source.reading, {member.name: member.place for member in built.members})

    def shapes(self, link: Feature) -> list[LinkedShape]:
        """List the placed shapes that a link shows. What cannot be drawn goes into `problems`."""
        return list(self._shapes(self.root, link, self.root.outer(link.name) @ matrix_of(link.frame), ()))

    def _shapes(
        self, file: ShownDocument, feature: Feature, matrix: Array, way: tuple[str, ...]
    ) -> Iterator[LinkedShape]:
        """`matrix` stands for the object's own placement too."""
        self._steps += 1
        if len(way) > _DEEPEST or self._steps > 5 * MOST_BODIES:
            self.problems["Some links are not drawn: they go round in a circle, or are too many"] = None
        elif _is_container(feature):
            for member in file.held_by(feature):
                yield from self._shapes(file, member, matrix @ matrix_of(member.frame), (*way, member.title))
        elif feature.type.startswith("App::Link"):
            yield from self._copies(file, feature, matrix @ _scale(feature.value("ScaleVector"), feature), way)
        elif feature.type.startswith(_NEVER_DRAWN):
            self.problems[f"A link is not drawn: {feature.title} is a mesh or a point cloud"] = None
        elif is_solid(feature):
            if feature.name in file.shapes:
                yield LinkedShape(file, feature.name, matrix @ matrix_of(file.saved[feature.name].frame.inverse()), way)
            elif "PlacementList" in feature.parameters or "ElementList" in feature.inputs:  # Draft's array of links
                yield from self._copies(file, feature, matrix, way)
            else:
                text = f"{feature.title} is not drawn: {file.path or 'the file'} has no shape saved for it"
                self.problems[text] = None

    def _copies(self, file: ShownDocument, link: Feature, matrix: Array, way: tuple[str, ...]) -> Iterator[LinkedShape]:
        hidden = {at for at, shown in enumerate(link.value("VisibilityList", [])) if not shown}
        if "ElementList" in link.inputs:
            for at, element in enumerate(file.members(link, "ElementList")):
                if at not in hidden:
                    yield from self._shapes(file, element, matrix @ matrix_of(element.frame), (*way, f"#{at + 1}"))
        elif count := link.value("ElementCount") or link.value("Count"):
            scales = dict(enumerate(link.value("ScaleList", [])))
            for at, frame in enumerate(link.value("PlacementList", [])[:count]):
                if at not in hidden:
                    placed = matrix @ matrix_of(Frame.from_value(frame)) @ _scale(scales.get(at))
                    yield from self._target(file, link, placed, (*way, f"#{at + 1}"))
        else:
            yield from self._target(file, link, matrix, way)

    def _target(self, file: ShownDocument, link: Feature, matrix: Array, way: tuple[str, ...]) -> Iterator[LinkedShape]:
        for first in link.inputs.get("LinkedObject") or link.inputs.get("Base", ()):
            if found := self._located(file, first, 0):
                other, target, inner = found
                placed = matrix @ inner if link.value("LinkTransform") else matrix
                yield from self._shapes(other, target, placed, (*way, target.title))

    def _located(self, file: ShownDocument, link: Link, depth: int) -> tuple[ShownDocument, Feature, Array] | None:
        """The object at the end of a path such as "Part.Body.", and its placement with those on the way."""
        other = self._file(file, link.file)
        here, matrix = None, np.eye(4)
        for step in (link.feature, *"".join(link.elements[:1]).split(".")[:-1]):
            while other and here and "LinkedObject" in here.inputs and (depth := depth + 1) < _DEEPEST:
                found = self._located(other, here.inputs["LinkedObject"][0], depth)
                if found and here.value("LinkTransform"):
                    matrix = matrix @ found[2]
                other, here = found[:2] if found else (None, None)
            if other is None:
                return None
            if (here := other.model.by_name.get(step)) is None:
                self.problems[f"A link is not drawn: {other.path or 'the file'} has no object {step}"] = None
                return None
            matrix = matrix @ matrix_of(here.frame)
        return (other, here, matrix) if other and here else None

    def _file(self, file: ShownDocument, link: str) -> ShownDocument | None:
        if not link:
            return file
        path = beside(file.path, link)
        if path not in self._files:
            self._files[path] = None
            try:
                if (other := open_neighbour(self._source, path, path)) is None:
                    raise PartrevError("no such file", "", path=path)
                self._files[path] = self._shown(path, other)
            except PartrevError as error:
                self.problems[f"A link is not drawn: {error.message}"] = None
        return self._files[path]


def _is_container(feature: Feature) -> bool:
    """A body has a shape of its own."""
    return "Group" in feature.inputs and not feature.type.startswith((*_SOLIDS, "App::Link"))


def is_solid(feature: Feature) -> bool:
    """Whether an object's type is one that may hold a solid."""
    flat = feature.type.startswith(_FLAT) or feature.kind.startswith("datum")
    return feature.type.startswith(_SOLIDS) and not flat


def _scale(vector: list[float] | None, link: Feature | None = None) -> Array:
    return np.diag([*(vector or [link.value("Scale", 1) if link else 1] * 3), 1.0])
