"""What the evaluator is given. Nothing here needs the kernel."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TypeAlias

from partrev.base.cache import digest, rules_version
from partrev.geometry.results import Note
from partrev.model.feature import ELEMENT_SERIALS, SERIAL, Feature, Model

# The document's path, the feature's name, and what is done for it: "build", "join", "batch", "check" or "export".
Task: TypeAlias = tuple[str, str, str]

# A path may go on after this mark, to name a copy of the file with other values. Its format says how they are spelt.
VARIANT_MARK = "|with:"

_SERIALS = (SERIAL, ELEMENT_SERIALS)


def _nothing(path: str) -> None:
    return None


@dataclass(frozen=True)
class Document:
    """A model to build, with the shapes that were saved in it and the way to the files that it links to."""

    rules: str  # the module whose `RULES` build it
    model: Model
    shapes: Mapping[str, bytes] = field(default_factory=dict)  # as the CAD program saved them
    original: Model | None = None  # as saved, where `model` has edits
    problems: Mapping[str, Note] = field(default_factory=dict)  # features that are known to fail, by name
    path: str = ""  # from the folder of the part being built
    # Both take a path from the folder of the part being built, and give None where there is no such file.
    read_file: Callable[[str], bytes | None] = _nothing
    open_document: Callable[[str], Document | None] = _nothing
    saved_among: str = ""  # put before a path, it gives that file as it was when this one was saved
    # Features whose formulas alone give other values than were saved, with what to say if that shows in a solid.
    revalued: Mapping[str, Note] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()  # features whose saved shapes are to be used, though we could rebuild them

    def detached(self) -> Document:
        """Give the document without its shapes and files, to send to the worker."""
        return replace(self, shapes={}, read_file=_nothing, open_document=_nothing)

    def as_saved(self) -> Document:
        """Give the document without its edits, among the files as they were when it was saved."""

        def open_document(path: str) -> Document | None:
            other = self.open_document(self.saved_among + path)
            return other and other.as_saved()

        model = self.original or self.model
        saved = Document(self.rules, model, self.shapes, None, {}, self.path, self.read_file, open_document)
        return replace(saved, taken=self.taken)


def document_digest(document: Document) -> str:
    """Hash all that may show in the outcome of a build, but for saved shapes and other files."""
    model, original = document.model, document.original or document.model
    # What a formula reads is no output of the document, so formulas count here, though no builder sees them.
    features = [(definition_digest(feature), feature.label, dict(feature.expressions)) for feature in model.features]
    before = [
        each.name if model.by_name.get(each.name) == each else definition_digest(each) for each in original.features
    ]
    models = (features, before, document.original is None, dict(model.properties), document.saved_among)
    notes = [{name: asdict(note) for name, note in each.items()} for each in (document.problems, document.revalued)]
    return digest(rules_version(document.rules), document.path, models, notes, sorted(document.taken))


def definition_digest(feature: Feature) -> str:
    """Hash all that a builder is given, to the last bit: one feature's shape must never answer for another's."""
    computed = [name for name, parameter in feature.parameters.items() if parameter.computed and name not in _SERIALS]
    return digest(_definition(feature), sorted(computed))


def is_resaved(old: Feature, new: Feature) -> bool:
    """Tell whether two definitions differ only by the noise of saving a number, or of working it out again."""

    def rounded(feature: Feature) -> object:
        return json.loads(json.dumps(_definition(feature)), parse_float=lambda text: round(float(text), 12))

    return old == new or rounded(old) == rounded(new)


def _definition(feature: Feature) -> object:
    parameters = {name: (p.value, p.unit, p.alias) for name, p in feature.parameters.items() if name not in _SERIALS}
    inputs = {
        role: [(k.feature, k.elements, k.file, k.relation) for k in links] for role, links in feature.inputs.items()
    }
    frame = (feature.frame.position, feature.frame.rotation)
    words = (feature.name, feature.kind, feature.type, feature.op, feature.attached, feature.suppressed)
    return words, frame, parameters, inputs


def bare(feature: Feature) -> Feature:
    """Strip a feature of what cannot shape it: its id, its label, and how its values were typed."""
    parameters = {name: parameter for name, parameter in feature.parameters.items() if name not in _SERIALS}
    return replace(feature, label="", parameters=parameters, expressions={}, id="")
