"""The differences between two documents that their models do not show."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from partrev.formats.freecad import fingerprint
from partrev.formats.freecad.align import align_documents
from partrev.formats.freecad.archive import Archive
from partrev.formats.freecad.defaults import defaults_of
from partrev.formats.freecad.extras import Aside, differing
from partrev.formats.freecad.visibility import is_holder
from partrev.model.feature import ELEMENT_SERIALS, SERIAL, Feature, Model
from partrev.model.tree import rounded
from partrev.parts.reading import Alignment, Reading

_TOLD_OTHERWISE = ("Visibility", SERIAL, ELEMENT_SERIALS)
_IDLE = "FreeCAD sets by itself or does not use"


def examine(old: Reading, new: Reading, files: tuple[Archive, Archive]) -> Alignment:
    """Align two documents. What was not read is in `not_compared`, and what is no part of the design in `notes`."""
    aligned = align_documents(old, new)
    asides = differing(*files)
    unread = [describe(aside, new.model) for aside in asides if not aside.harmless]
    unread += _foreign_shapes(aligned, old.shapes, new.shapes)
    notes = [*aligned.notes, *(describe(aside, new.model) for aside in asides if aside.harmless)]
    if old.model.properties.get("program") == new.model.properties.get("program"):
        notes += _shown_or_hidden(aligned)
        notes += [f"{owner}: {key}, which {_IDLE}" for owner, key in _idle_values(aligned)]
    elif keys := sorted({key for _, key in _idle_values(aligned)}):  # an upgrade sets many, so they share a line
        notes.append(f"values that {_IDLE}: {', '.join(keys)}")
    if old.model.properties.get("unit") != new.model.properties.get("unit"):
        notes.append(f"lengths are shown in {new.model.properties.get('unit')}")
    told = _as_told(replace(aligned, notes=tuple(dict.fromkeys(notes))), old, new)
    return replace(
        told,
        not_compared=(*aligned.not_compared, *(f"{text}, in which the files differ" for text in unread)),
        compared=aligned.compared and not unread and set(old.warnings) == set(new.warnings),
    )


def _as_told(aligned: Alignment, old: Reading, new: Reading) -> Alignment:
    """With the results that a diff speaks of, though no model holds them as the author's."""
    kinds = {feature.kind for feature in (*old.model.features, *new.model.features)}
    if "drawing page" in kinds:
        from partrev.formats.freecad.drawings.alignment import with_values

        aligned = with_values(aligned, old, new)
    if "joint" in kinds:
        from partrev.formats.freecad.assembly.words import with_moved_connectors

        aligned = with_moved_connectors(aligned)
    return aligned


def describe(aside: Aside, model: Model) -> str:
    """Name an aside and its object, for a message."""
    owner = model.by_name.get(aside.owner)
    return f"{owner.title if owner else 'the document'}: {aside.what}"


def _namesakes(aligned: Alignment) -> Iterator[tuple[Feature, Feature]]:
    for new in aligned.new.features:
        if (old := aligned.old.by_name.get(new.name)) and old.type == new.type:
            yield old, new


def _foreign_shapes(aligned: Alignment, old: Mapping[str, bytes], new: Mapping[str, bytes]) -> Iterator[str]:
    """The shape of a type that does not come with FreeCAD may hold more than follows from its properties."""
    for _, feature in _namesakes(aligned):
        name = feature.name
        if defaults_of(feature.type) or "Shape" in feature.parameters or name not in old or name not in new:
            continue
        if fingerprint.of_shape(old[name]) != fingerprint.of_shape(new[name]):
            yield f"{feature.title}: the shape of this {feature.type}"


def _shown_or_hidden(aligned: Alignment) -> Iterator[str]:
    holders = filter(is_holder, aligned.new.features)
    holder_of = {link.feature: holder for holder in holders for link in holder.inputs.get("Group", ())}
    for old, new in _namesakes(aligned):
        shown = new.parameters.get("Visibility")
        if shown and shown.computed and shown.value != old.value("Visibility"):
            holder = holder_of.get(new.name)
            outside = f", also to any other file that takes the shape of {holder.title}" if holder else ""
            yield f"{new.title}: {'shown' if shown.value else 'hidden'}{outside}"


def _idle_values(aligned: Alignment) -> Iterator[tuple[str, str]]:
    """The title and key of each changed value that FreeCAD works out, or has no use for at present."""
    for old, new in _namesakes(aligned):
        for key, parameter in new.parameters.items():
            if (
                parameter.computed
                and key not in _TOLD_OTHERWISE
                and rounded(parameter.value) != rounded(old.value(key))
            ):
                yield new.title, key
