"""An assembly opened out into the parts that it places, and its links with their ends looked up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypedDict

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.links.files import TracedFiles
from partrev.links.targets import marks_in
from partrev.model.feature import Feature, Link, Model
from partrev.model.fields import suggest
from partrev.model.frame import Frame
from partrev.parts import formats
from partrev.parts.members import MAX_INSTANCES

MAX_DEPTH = 32
_FILES = ("part", "derived")  # the fields of an instance that name files


@dataclass(frozen=True)
class PlacedPart:
    """One part in its place. An instance of a sub-assembly that is placed twice is two of these, with one `site`."""

    name: str  # from the top assembly: "panel.frame1"
    site: tuple[str, str]  # the assembly that lists it, and its name there
    part: str
    derived: str
    frame: Frame
    suppressed: bool

    @property
    def file(self) -> str:
        """The file that it is built from."""
        return self.derived or self.part


class LinkSpec(TypedDict):
    """A link, as plain JSON."""

    assembly: str
    name: str
    rule: str
    values: dict[str, Any]
    references: list[str]
    sources: list[tuple[str, dict[str, Any]]]  # each file, with its frame in the target's coordinates
    sites: list[tuple[str, str]]  # of the references
    target: str
    site: tuple[str, str]
    part: str
    off: bool


class LinkSurvey(TypedDict):
    """All that the links of one assembly need of it."""

    links: list[LinkSpec]
    places: list[tuple[str, str, tuple[str, str]]]  # part, name and site of each instance of a part that is a target
    derived: list[tuple[str, str, str]]  # name, part and derived part, for those of its own instances that have one
    marked: list[str]  # its own parts that hold the features of some link, though none of its links has them as target


class FlatAssembly:
    """An assembly with its sub-assemblies opened out into placed parts."""

    def __init__(self, files: TracedFiles, path: str) -> None:
        self._files, self.path = files, path
        self._models: dict[str, Model] = {}
        self._counts: dict[str, int] = {}
        self.model = self._model(path)
        self._under: dict[str, list[PlacedPart]] | None = None

    def parts(self) -> list[PlacedPart]:
        """List the placed parts, at any depth."""
        return self._opened()[""]

    def assemblies(self) -> list[tuple[str, str]]:
        """List it and each placed assembly with parts of its own: how its instances' names begin, and its path."""
        inner = ((each.name.removesuffix(each.site[1]), each.site[0]) for each in self.parts())
        return list(dict.fromkeys([("", self.path), *inner]))

    def under(self, name: str) -> list[PlacedPart]:
        """List the part of this name, or all those of the sub-assembly."""
        if name not in self._opened():
            near = [other for other in self._opened() if other.startswith(f"{name.partition('.')[0]}.")]
            raise PartrevError(f"no part is called {name}", suggest(name, near, "instances in it"), path=self.path)
        return self._opened()[name]

    def spec(self, link: Feature) -> LinkSpec:
        """Look up the ends of one of its links."""
        (end,) = link.inputs["target"]
        target, *_ = self.under(_named_by(end))
        if target.name != _named_by(end):
            hint = f"Name a part in it, such as {target.name}."
            raise PartrevError(f"{link.name}: its target {_named_by(end)} is an assembly", hint, path=self.path)
        references = [
            each for end in link.inputs["reference"] for each in self.under(_named_by(end)) if not each.suppressed
        ]
        back = target.frame.inverse()
        return LinkSpec(
            assembly=self.path,
            name=link.name,
            rule=link.type,
            values={name: parameter.value for name, parameter in link.parameters.items()},
            references=[_named_by(end) for end in link.inputs["reference"]],
            sources=[(each.file, steady(back * each.frame)) for each in references],
            sites=[each.site for each in references],
            target=target.name,
            site=target.site,
            part=target.part,
            off=link.suppressed or target.suppressed or not references,
        )

    def own_parts(self) -> Iterator[tuple[str, str, str]]:
        """Yield the name, part and derived part of each of its own instances that is no assembly."""
        for instance, part, derived in self._instances(self.path):
            if not _is_assembly(part):
                yield instance.name, part, derived

    def _opened(self) -> dict[str, list[PlacedPart]]:
        if self._under is None:
            if self._count(self.path, ()) > MAX_INSTANCES:
                raise PartrevError(
                    f"more than {MAX_INSTANCES:,} instances", "Link within sub-assemblies.", path=self.path
                )
            self._under = {"": []}
            for placed, owners in self._walk(self.path, ("",), Frame(), False):
                for owner in owners:
                    self._under.setdefault(owner, []).append(placed)
        return self._under

    def _walk(
        self, path: str, owners: tuple[str, ...], frame: Frame, suppressed: bool
    ) -> Iterator[tuple[PlacedPart, tuple[str, ...]]]:
        for instance, part, derived in self._instances(path):
            name = f"{owners[-1]}.{instance.name}" if owners[-1] else instance.name
            inner, off = frame * instance.frame, suppressed or instance.suppressed
            if _is_assembly(part):
                yield from self._walk(part, (*owners, name), inner, off)
            else:
                yield PlacedPart(name, (path, instance.name), part, derived, inner, off), (*owners, name)

    def _count(self, path: str, outer: tuple[str, ...]) -> int:
        """Before any is placed, since a few short files can stand for millions."""
        if path in outer:
            way = " → ".join((*outer[outer.index(path) :], path))
            raise PartrevError(f"a cycle of assemblies: {way}", "An assembly cannot hold itself.", path=path)
        if len(outer) > MAX_DEPTH:
            raise PartrevError(f"assemblies nest more than {MAX_DEPTH} deep", "Flatten some of them.", path=self.path)
        if path not in self._counts:
            inner = [part for _, part, _ in self._instances(path) if _is_assembly(part)]
            self._counts[path] = len(self._model(path).features) + sum(self._count(p, (*outer, path)) for p in inner)
        return self._counts[path]

    def _instances(self, path: str) -> Iterator[tuple[Feature, str, str]]:
        for each in self._model(path).features:
            if each.kind == "instance":
                part, derived = (each.value(key) and self._files.find(beside(path, each.value(key))) for key in _FILES)
                yield each, part, derived or ""

    def _model(self, path: str) -> Model:
        if path not in self._models:
            if (data := self._files.get(path)) is None:
                raise PartrevError(f"the assembly {path} is missing", "Put it back, or correct `part`.", path=self.path)
            self._models[path] = formats.read(data, path, self._files.neighbour(path)).model
        return self._models[path]


def _is_assembly(path: str) -> bool:
    return formats.of(path).holds == "assembly"


def _named_by(end: Link) -> str:
    """The instance at an end of a link: "outer.inner" for one within another."""
    return ".".join((end.feature, *end.elements))


def survey(files: TracedFiles, path: str) -> LinkSurvey:
    """Give all that the links of an assembly need of it, from the cache if its files are the same."""

    def work(files: TracedFiles) -> LinkSurvey:
        layout = FlatAssembly(files, path)
        links = [layout.spec(each) for each in layout.model.features if each.kind == "link"]
        targets = {link["part"] for link in links if not link["off"]}
        placed = [each for each in layout.parts() if each.part in targets and not each.suppressed] if targets else []
        own = list(layout.own_parts())
        return LinkSurvey(
            links=links,
            places=[(each.part, each.name, each.site) for each in placed],
            derived=[each for each in own if each[2]],
            marked=sorted(part for part in {part for _, part, _ in own} - targets if marks_in(files, part)),
        )

    found: LinkSurvey = files.remembered(work, "survey", path)
    return found


def steady(frame: Frame) -> dict[str, Any]:
    """Round a frame for the key of an answer, so that parts that move together keep their answer."""
    return {
        "position": [round(part, 9) + 0.0 for part in frame.position],
        "rotation": [round(part, 14) + 0.0 for part in frame.rotation],
    }
