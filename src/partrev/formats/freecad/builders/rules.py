"""What a FreeCAD document means to the evaluator: its solids, the order of a body's features, and their builders."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from partrev.formats.freecad.assembly.structure import Assemblies
from partrev.formats.freecad.builders import review
from partrev.formats.freecad.builders.assembly.places import place_of, unsolved_place
from partrev.formats.freecad.builders.design.body import suppressed
from partrev.formats.freecad.builders.doubts import with_doubts
from partrev.formats.freecad.builders.members import MORE_OUTPUTS
from partrev.formats.freecad.builders.options import is_flat, is_suppressed, require_released_options, type_of
from partrev.formats.freecad.builders.registry import BUILDERS
from partrev.formats.freecad.builders.targets import DATUMS
from partrev.formats.freecad.builders.variants import is_varied, read_by_copy
from partrev.formats.freecad.kinds import SHAPE_TYPES
from partrev.formats.freecad.release import release_of
from partrev.geometry.builder import Builder, Built, Job, Rules, View
from partrev.geometry.errors import BeyondPartrev, Unsupported
from partrev.geometry.joints.joint import has_moved
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.model.expressions import Resolver
from partrev.model.feature import Feature, Link, Value
from partrev.model.frame import Frame

_STARTS_AFRESH = ("PartDesign::Body", "PartDesign::FeatureBase")
_BOOLEANS = ("Part::Cut", "Part::Fuse", "Part::Common")
_LOOKS = ("Label2", "ShapeMaterial", "Visibility")
_NAMED = re.compile(r"<<(\w+)>>")  # a builder knows no labels, so its notes on joints mark the names in them


class FreeCADRules(Rules):
    """Tells the evaluator how to build one FreeCAD document."""

    def outputs(self) -> Mapping[str, str]:
        shapes = [feature for feature in self.model.features if _is_shape(feature)]
        resolver = Resolver(self.model)
        used: set[str] = set()
        for feature in shapes:
            named = {link.feature for link in _own_links(feature)}
            named.update(resolver.dependencies(feature))
            used |= named - {feature.name}
        names = [feature.name for feature in shapes if feature.name not in used and _may_be_solid(feature)]
        return {name: name for name in (*names, *self.model.properties.get(MORE_OUTPUTS, ()))}

    def builder(self, feature: Feature) -> Builder | None:
        if is_suppressed(feature) and feature.type.startswith("PartDesign::"):
            return suppressed
        return _build

    def previous(self, feature: Feature) -> str | None:
        if feature.type in _BOOLEANS:  # as a chain of tools, the evaluator can batch them and patch in an edit
            base = self._linked(feature, "Base")
            return base.name if base and base.type.startswith("Part") and feature.frame == Frame() else None
        if not feature.type.startswith("PartDesign::") or feature.type in _STARTS_AFRESH:
            return None
        if "BaseFeature" in feature.inputs:
            return feature.inputs["BaseFeature"][0].feature
        # Before 0.17 a feature went on from whatever its sketch lay on, or its edges or originals belonged to.
        base = self._linked(feature, "Base") or self._linked(feature, "Originals") or self._linked(feature, "Profile")
        if base and is_flat(base):
            base = self._linked(base, "AttachmentSupport")
        return (
            base.name if base and _is_shape(base) and _may_be_solid(base) and not base.type.endswith("Binder") else None
        )

    def context(self, feature: Feature) -> Value:
        parents: list[str] = []
        while (parent := self._parents.get(parents[0] if parents else feature.name)) and parent not in parents:
            parents.insert(0, parent)
        body = self.model[parents[-1]] if parents else None
        release = release_of(self.model) if "program" in self.model.properties else None
        return {
            "has base": self._has_base(feature),
            "parents": parents,
            "one solid": not (body and body.value("AllowCompound")),
            "before 1.0": release is not None and release < (1, 0),
            "saved by 1.0": release == (1, 0),
            "drawn": feature.type == "App::Link" and feature.name in self.model.properties.get(MORE_OUTPUTS, ()),
            "sheets": self._sheets if feature.expressions else [],
            "placed by": self._assemblies.placed_by.get(feature.name, ""),
            "mechanism": self._assemblies.mechanisms.get(feature.name),
        }

    def needs(self, feature: Feature) -> Iterable[str]:
        links = feature.inputs.get("Tip", ()) if feature.type == "PartDesign::Body" else _own_links(feature)
        steps = (step for link in links for path in link.elements for step in path.split(".")[:-1])
        read = [*self._sheets, *sorted(read_by_copy(feature, self.model))] if is_varied(feature) else []
        return [*read, *(link.feature for link in links), *(step for step in steps if step in self.model.by_name)]

    def altered(self, old: Feature, new: Feature) -> Iterable[str]:
        yield from super().altered(_without_looks(old), _without_looks(new))
        if old.value("Visibility", True) != new.value("Visibility", True):  # a container's shape is what it shows
            for holder in self.model.features:
                members = (link.feature for link in holder.inputs.get("Group", ()))
                if not _is_shape(holder) and new.name in members:
                    yield holder.name

    def from_saved(self, job: Job) -> Built:
        for link in job.feature.links():
            if link.file and (changed := review.changed_behind(job, link, is_varied(job.feature))):
                hint = "Recompute and save this file in FreeCAD."
                raise BeyondPartrev(f"its saved shape is stale, since {changed} has new values", hint)
        return super().from_saved(job)

    def makes_solid(self, feature: Feature) -> bool:
        return "Tip" in feature.inputs or (feature.kind == "boolean" and bool(feature.op))

    def is_recomputed(self, feature: Feature) -> bool:
        return _is_shape(feature) or feature.type in DATUMS

    def is_one_solid(self, feature: Feature) -> bool:
        return feature.type == "PartDesign::Body" and "Tip" in feature.inputs and not feature.value("AllowCompound")

    def review(self, view: View, output: str, shape: Shape) -> Iterable[Note]:
        def needs(name: str) -> Iterable[str]:
            return self.needs(self.model[name]) if name in self.model.by_name else ()

        notes = list(review.against_saved(view.before, output, needs))
        if not any(note.fails for note in notes):
            notes += review.of_formulas(view, self.model, output, needs)
        return notes

    def places(self, view: View) -> Mapping[str, Frame]:
        for group in self._assemblies.mechanisms:  # also one that moves nothing may have something to say
            view.facts(group)
        members = (self.model[name] for name in self._assemblies.placed_by)
        places = ((each.name, unsolved_place(view, each), place_of(view, each)) for each in members)
        return {name: solved for name, saved, solved in places if has_moved(saved, solved, 1e-7)}

    def reworded(self, notes: list[Note]) -> list[Note]:
        def labelled(note: Note) -> str:
            own = self.model.by_name if note.feature in self.model.by_name else {}
            return _NAMED.sub(lambda name: own[name[1]].title if name[1] in own else name[1], note.text)

        return [replace(note, text=labelled(note)) if note.of_joints else note for note in notes]

    @cached_property
    def _assemblies(self) -> Assemblies:
        return Assemblies(self.model)

    @cached_property
    def _sheets(self) -> list[str]:
        return [feature.name for feature in self.model.features if feature.kind in ("spreadsheet", "variables")]

    @cached_property
    def _parents(self) -> dict[str, str]:
        """The body or App::Part whose coordinates each object is in. A plain group has none of its own."""
        holders = (feature for feature in self.model.features if "Origin" in feature.inputs)
        return {link.feature: holder.name for holder in holders for link in holder.inputs.get("Group", ())}

    def _has_base(self, feature: Feature) -> bool:
        """Whether some feature before it is not suppressed."""
        passed = {feature.name}
        while (name := self.previous(feature)) and name not in passed:
            passed.add(name)
            if name not in self.model.by_name or not is_suppressed(feature := self.model[name]):
                return True
        return False

    def _linked(self, feature: Feature, role: str) -> Feature | None:
        links = feature.inputs.get(role)
        return self.model.by_name.get(links[0].feature) if links and not links[0].file else None


def _build(job: Job) -> Built:
    kind = type_of(job.feature)
    if kind not in BUILDERS:
        raise Unsupported(f"partrev does not rebuild {kind}")
    require_released_options(job.feature)
    return with_doubts(job, BUILDERS[kind](job))


def _without_looks(feature: Feature) -> Feature:
    return replace(feature, parameters={key: item for key, item in feature.parameters.items() if key not in _LOOKS})


def _own_links(feature: Feature) -> list[Link]:
    """Those within the document. A binder's Context only says where the binder is."""
    return [link for role, links in feature.inputs.items() if role != "Context" for link in links if not link.file]


def _is_shape(feature: Feature) -> bool:
    """Whether FreeCAD derives it from Part::Feature."""
    return feature.type.startswith(SHAPE_TYPES) and not feature.type.startswith(
        ("Part::Datum", "Part::LocalCoordinateSystem")
    )


def _may_be_solid(feature: Feature) -> bool:
    return not is_flat(feature) and feature.type not in DATUMS


RULES = FreeCADRules
