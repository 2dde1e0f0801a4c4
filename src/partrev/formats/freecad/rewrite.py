"""From a changed FreeCAD model to its file: work out its formulas, rebuild what is stale, write it, read it back."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import some
from partrev.diff.tolerance import same_frame, same_parameter
from partrev.formats.freecad.archive import Archive
from partrev.formats.freecad.brep import Brep
from partrev.formats.freecad.builders.merged.plan import Picking, RebuildPlan, Rebuilt
from partrev.formats.freecad.builders.variants import is_varied, variant_path
from partrev.formats.freecad.picks import picks_of
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.release import UNKNOWN, release_of
from partrev.formats.freecad.staleness import stale_features
from partrev.formats.freecad.write.document import ShapesToSave, SourceFile, write_document
from partrev.formats.freecad.write.package import EditableArchive
from partrev.formats.freecad.write.spans import swallowed_cells
from partrev.geometry.document import Document
from partrev.geometry.errors import KernelStopped
from partrev.geometry.results import BuildOutcome
from partrev.merge.verdict import Trial
from partrev.merge.versions import is_numbered
from partrev.model.feature import UNSETTLED_PICKS, Feature, Model
from partrev.model.lineage import Lineage
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import prepare
from partrev.parts.reading import Neighbour, Reading

RELOAD = "if it is open in FreeCAD, reload it (File → Revert) before you save there; then recompute it"
_SECONDS_A_FEATURE = 2


@dataclass(frozen=True)
class SavedSide:
    """A file that the new model was made from, with its saved shapes."""

    source: SourceFile
    model: Model  # in the new model's names
    saved: Mapping[str, bytes]  # its shapes, under its own names

    def has_shape(self, name: str) -> bool:
        """Whether it saved a shape for this feature of the new model."""
        return self.source.own_names.get(name) in self.saved

    def shape(self, name: str) -> bytes | None:
        """Give the shape that it saved for this feature of the new model."""
        return self.saved.get(self.source.own_names.get(name, ""))

    def document(self, path: str) -> Document:
        """Give it as the kernel takes it, in the new model's names."""
        names = self.source.lineage.names
        keys = {key: key.partition(".") for key in self.saved}
        shapes = {
            names[name] + dot + rest: self.saved[key]
            for key, (name, dot, rest) in keys.items()
            if name in names and rest in ("", "InternalShape", UNSETTLED_PICKS)
        }
        return Document(formats.of_model(self.model).rules, self.model, shapes, path=path)


class Rewrite:
    """A new model on its way into a file. `kept` names the side whose saved shape still serves each feature."""

    def __init__(
        self,
        path: str,
        neighbour: Neighbour,
        model: Model,
        settings: Sequence[str],
        origins: Mapping[str, SavedSide],
        pickings: Callable[[Feature], list[Picking]],
    ) -> None:
        """The first of the origins is the host, whose file is the one that is changed."""
        self.path, self.neighbour, self.origins, self.host = path, neighbour, origins, next(iter(origins))
        self.document, self.notes, *_ = prepare(PartSource(path, neighbour, bytes, lambda: Reading(model)), settings)
        self.model = self.document.model
        self.pickings = {feature.name: pickings(feature) for feature in self.model.features}
        self.kept: dict[str, str] = {}
        for side, origin in origins.items():
            seen = (next((p for p in each if p.side == side), each[0]).feature for each in self.pickings.values())
            stale = stale_features(seen, origin.model, self._suspects(origin))
            for name in self.model.by_name.keys() - stale:
                if name not in self.kept or (origin.has_shape(name) and not origins[self.kept[name]].has_shape(name)):
                    self.kept[name] = side
        for each in self.pickings.values():  # numbers that count in a shape which stays need no translation
            each.sort(
                key=lambda picking: any(
                    self.kept.get(holder, picking.side) != picking.side for holder in _holders(picking.feature)
                )
            )
        self.rebuilt = Rebuilt()

    @classmethod
    def of_one_file(
        cls,
        path: str,
        neighbour: Neighbour,
        package: EditableArchive,
        model: Model,
        saved: Reading,
        settings: Sequence[str],
    ) -> "Rewrite":
        """Start the rewrite of a single file, whose side is "ours". The package holds `model`, and `saved` shapes."""
        lineage = Lineage({name: name for name in (*saved.model.by_name, *model.by_name)})
        origins = {"ours": SavedSide(SourceFile(package, model, lineage), saved.model, saved.shapes)}
        return cls(path, neighbour, model, settings, origins, lambda feature: [Picking("ours", feature)])

    def _suspects(self, origin: SavedSide) -> list[str]:
        """Formulas that could not be worked out again, and may read something that changed."""
        if all(self.model.by_name.get(feature.name) == feature for feature in origin.model.features):
            return []
        reading = (f.name for f in self.model.features if any("Shape" in text for text in f.expressions.values()))
        return [*(name for name in self.document.problems if name in self.model.by_name), *reading]

    @cached_property
    def _owners(self) -> dict[str, str]:
        """An imported shape is never stale, though it may have to move."""
        return {
            feature.name: side
            for feature in self.model.features
            if _holds_its_shape(feature)
            for side, origin in reversed(list(self.origins.items()))
            if feature.name in origin.model.by_name
            and origin.model[feature.name].value("Shape") == feature.value("Shape")
        }

    def rebuild(self, warn: Callable[[str], None]) -> dict[str, Trial] | None:
        """Build what is stale. Gives a trial by side, and by "" for the new model; None if the kernel gave up."""
        from partrev.geometry.worker.calls import call
        from partrev.geometry.worker.messages import DEFAULT_TIMEOUT

        sides = {side: origin.document(self.document.path) for side, origin in self.origins.items()}
        renamed = {side: _moved_elements(origin.source.lineage) for side, origin in self.origins.items()}
        document = replace(self.document.detached(), original=None)
        plan = RebuildPlan(document, sides, self._linked(), self.pickings, self.kept, self._owners, renamed)
        try:
            timeout = DEFAULT_TIMEOUT + _SECONDS_A_FEATURE * len(self.model.features)
            rebuilt: Rebuilt = call("partrev.formats.freecad.builders.merged.rebuild:rebuild", plan, timeout=timeout)
        except KernelStopped as error:
            warn(f"unverified: {error.message}")
            return None
        if not any(note.code == "differs" for outcome in rebuilt.outcomes.values() for note in outcome.notes):
            self.rebuilt = rebuilt  # otherwise our shapes are not to be trusted
        told = {(note.feature, note.code) for side in sides for note in rebuilt.outcomes[side].notes}
        for note in rebuilt.outcomes[""].notes:
            if (
                not note.fails
                and note.code not in ("unchecked", "pieces", "no-effect")
                and (note.code == "flipped" or (note.feature, note.code) not in told)
            ):
                warn(f"{note.feature}: {note.text}")
        for name, feature in self.rebuilt.repicked.items() if not self._names_faces else ():
            for holder in sorted(_holders(feature) & self.rebuilt.unordered):
                warn(f"{name}: check its faces and edges, since FreeCAD before 1.0 may number {holder}'s differently")
        models = {"": self.model, **{side: origin.model for side, origin in self.origins.items()}}
        return {
            side: Trial(
                dict.fromkeys(f.name for f in models[side].features if not f.suppressed),
                each.solids,
                each.notes,
                rebuilt.showing[side],
                each.stored,
            )
            for side, each in rebuilt.outcomes.items()
        }

    def _linked(self) -> dict[str, Document]:
        models = [self.model, *(origin.model for origin in self.origins.values())]
        waiting = [(self.document.path, model) for model in models]
        linked: dict[str, Document] = {}
        for home, model in waiting:
            for path in dict.fromkeys(self._paths_linked(home, model)):
                if path not in linked and (document := self.document.open_document(path)):
                    shapes = {
                        key: document.shapes[key]
                        for key in document.shapes
                        if "." not in key or key.endswith("InternalShape")
                    }
                    linked[path] = replace(document.detached(), shapes=shapes)
                    waiting.append((document.path, document.model))
        return linked

    def _paths_linked(self, home: str, model: Model) -> Iterator[str]:
        """The documents that a model links to, and the copies of those that its binders vary."""
        for feature in model.features:
            for link in (link for link in feature.links() if link.file):
                yield (path := beside(home, link.file))
                source = self.document.open_document(path) if is_varied(feature) else None
                if source and link.feature in source.model.by_name:
                    variant = variant_path(path, feature, source.model[link.feature])
                    with suppress(PartrevError):  # its values no longer fit its source, so its saved shape stands
                        self.document.open_document(variant)
                        yield variant

    def new_problems(self) -> dict[str, str]:
        """Give, by feature, the formulas that fail with the values of all sides together, and on no side alone."""
        found = {note.feature: note.text for note in self.notes if note.code == "expression"}
        for origin in self.origins.values() if found else ():
            notes = prepare(PartSource(self.path, self.neighbour, bytes, partial(Reading, origin.model)), ()).notes
            for note in (note for note in notes if note.code == "expression"):
                found.pop(note.feature, None)
        return found

    def unchecked(self, touched: Mapping[str, Collection[str]]) -> Iterator[str]:
        """Say what the change reaches and no rebuild tests. `touched` has what each side saved unrecomputed."""
        stale = [feature for feature in self.model.features if feature.name not in self.kept]
        lacks_document = any(note.code == "missing-document" for note in self.notes)
        doubted = {note.feature for note in self.notes if note.code in ("expression", "unchecked")}
        if driven := [f.title for f in stale if f.name in doubted or (lacks_document and f.expressions)]:
            yield f"partrev cannot work out the formulas of {some(driven)}"
        outcome = self.rebuilt.outcomes.get("", BuildOutcome())
        joints = [feature.title for feature in stale if feature.kind == "joint"]
        is_reshaped = any(each.type.startswith(("Part", "Sketcher::")) and each.kind != "body" for each in stale)
        if joints and is_reshaped:  # their picks were not renumbered with those shapes
            yield f"the merge reshapes members in this same file, so FreeCAD may pick other faces for {some(joints)}"
        for note in (note for note in outcome.notes if joints and note.of_joints and note.code == "unchecked"):
            yield f"{note.feature}: {note.text}"
        if chamfers := [note.feature for note in outcome.notes if note.code == "flipped"]:
            yield f"the solid was checked with {some(chamfers)} as drawn, not as FreeCAD 1.1 opens it"
        for name in outcome.stored:
            if (side := self.kept.get(name)) and self.origins[side].source.own_names[name] in touched[side]:
                yield f"partrev cannot rebuild {name}, and {side} saved it without a recompute"

    def unsure_picks(self) -> Iterator[tuple[str, str]]:
        """Give each feature whose numbers were not translated and may not hold, with the shape that they count in."""
        unshaped = self.model.by_name.keys() - self.kept.keys() - self.rebuilt.shapes.keys()
        for name, (picking, *_) in self.pickings.items():
            for holder in () if name in self.rebuilt.repicked else sorted(map(self._shown, _holders(picking.feature))):
                side = picking.side_of(holder)
                by_name = self._names_faces and side == self.host and holder in unshaped
                if holder in picking.holders or not (
                    by_name or self.kept.get(holder) == side or self._is_steady(holder)
                ):
                    yield name, holder
                    break

    def _shown(self, name: str) -> str:
        """A link has no shape of its own: its faces and edges are those of the object that it shows."""
        link = self.model.by_name.get(name)
        targets = link.inputs.get("LinkedObject", ()) if link and not link.value("ElementCount") else ()
        return targets[0].feature if targets and not targets[0].file and not targets[0].elements else name

    @property
    def _names_faces(self) -> bool:
        return not UNKNOWN < release_of(self.model) < (1, 0)

    def _is_steady(self, name: str) -> bool:
        """Whether all that know the shape count its faces and edges alike."""
        if name in self.rebuilt.unordered:
            return False
        shapes = [data for origin in self.origins.values() if (data := origin.shape(name))]
        with suppress(ValueError):
            return all(Brep(data).structure() == Brep(shapes[0]).structure() for data in shapes[1:])
        return False

    @cached_property
    def _final(self) -> Model:
        def placed(feature: Feature) -> Feature:
            name = feature.name
            if feature.attached and name in self.kept:
                return replace(feature, frame=self.origins[self.kept[name]].model[name].frame)
            return replace(feature, frame=self.rebuilt.frames[name]) if name in self.rebuilt.frames else feature

        features = (self.rebuilt.repicked.get(name, each[0].feature) for name, each in self.pickings.items())
        return replace(self.model, features=tuple(map(placed, features)))

    def write(self, base: SourceFile | None = None, *, restyle: bool = True) -> bytes:
        """Give the new file's bytes. `base` and `restyle` are as for `write_document`."""
        kept = {name: self.origins[side].source for name, side in self.kept.items()}
        for name, side in self._owners.items():
            if name not in kept and same_frame(self._final[name].frame, self.origins[side].model[name].frame):
                kept[name] = self.origins[side].source
        shapes = ShapesToSave(kept, self.rebuilt.shapes)
        sources = [origin.source for origin in self.origins.values()]
        return write_document(self._final, sources, shapes, base, restyle=restyle)

    def unwritten(self, data: bytes, reader: VersionReader) -> Iterator[tuple[str, str]]:
        """Give each feature and field that does not read back from the data as the model has it."""
        archive = Archive(data, self.path)
        written = reader.read(archive, archive.document()).model
        for feature in self._final.features:
            found = written.by_name.get(feature.name)
            if found != feature and (field := next(_differences(feature, found), None) if found else "object"):
                yield feature.name, field

    def swallowed(self, data: bytes) -> Iterator[tuple[str, str, str]]:
        """Give each sheet, with a cell that the change leaves in use under a joined cell, and that joined cell."""
        sheets = [feature.name for feature in self.model.features if feature.kind == "spreadsheet"]
        written = EditableArchive(data, self.path).objects if sheets else {}
        for name in sheets:
            found = list(swallowed_cells(written[name]))
            before = (swallowed_cells(origin.source.node(name)) for origin in self.origins.values())
            if len(found) > max(len(list(each)) for each in before):
                yield name, *found[0]


def _holds_its_shape(feature: Feature) -> bool:
    if feature.type == "PartDesign::SubShapeBinder":  # an edit may have frozen it, or let it follow again
        return feature.value("BindMode") != "Synchronized" or "Support" not in feature.inputs
    return "Shape" in feature.parameters and not feature.type.endswith("Python")


def _moved_elements(lineage: Lineage) -> dict[str, str]:
    """By the names that a build gives a sketch's elements: g for its own, and e for external ones."""
    return {
        f"{name}/{letter}{old + 1}": f"{name}/{letter}{0 if new is None else new + 1}"
        for letter, sketches in (("g", lineage.elements), ("e", lineage.externals))
        for name, places in sketches.items()
        for old, new in enumerate(places)
        if old != new
    }


def _holders(feature: Feature) -> set[str]:
    links = (link for links in picks_of(feature).values() for link in links if not link.file)
    return {[link.feature, *path.split(".")][-2] for link in links for path in link.elements if is_numbered(path)}


def _differences(wanted: Feature, found: Feature) -> Iterator[str]:
    for key, item in wanted.parameters.items():
        held = found.parameters.get(key)
        if key == "Shape":
            if held is None and not wanted.type.endswith("Python"):
                yield "shape"
        elif (
            not item.computed
            and key not in wanted.expressions
            and not (held and same_parameter(item, held) and item.alias == held.alias)
        ):
            yield key
    if not wanted.attached and not same_frame(wanted.frame, found.frame):
        yield "Placement"
    yield from (
        word for word in ("label", "suppressed", "expressions") if getattr(wanted, word) != getattr(found, word)
    )
    for role in {**wanted.inputs, **found.inputs}:
        old, new = (
            [(k.file, k.feature, e) for k in each.inputs.get(role, ()) for e in k.elements or ("",)]
            for each in (wanted, found)
        )
        if old != new:
            yield role
