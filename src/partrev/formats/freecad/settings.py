"""`set` on a FreeCAD document."""

from collections.abc import Callable, Sequence

from partrev.base.errors import PartrevError
from partrev.diff.classes import compare_models
from partrev.formats.freecad.builders.merged.plan import Picking
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.rewrite import RELOAD, Origin, Rewrite
from partrev.formats.freecad.write.document import Source
from partrev.formats.freecad.write.package import Package, properties
from partrev.geometry.results import Note
from partrev.merge.verdict import new_failures
from partrev.model.expressions import Resolver
from partrev.model.expressions.settings import read_setting
from partrev.model.feature import Model
from partrev.model.lineage import Lineage
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import document_of

_NOT_WRITTEN = "Nothing was written. Try another value, or add --no-rebuild to write it all the same."


def with_settings(
    part: PartSource, settings: Sequence[str], warn: Callable[[str], None], *, verify: bool = True
) -> tuple[bytes, list[str]]:
    """The new file, and a line for each feature that changed."""
    model = part.reading.model
    source = Source(Package(part.data, part.path), model, Lineage({name: name for name in model.by_name}))
    origins = {"ours": Origin(source, model, part.reading.shapes)}
    rewrite = Rewrite(part.path, part.neighbour, model, settings, origins, lambda feature: [Picking("ours", feature)])
    _require_no_midplane(part.path, model, settings)
    if rewrite.model == model:
        return part.data, []
    if verify:
        _require_sound_formulas(part, rewrite.notes)
    for note in rewrite.notes:
        warn(note.text)
    _require_same_elements(part.path, model, rewrite.model)
    if verify and (trials := rewrite.rebuild(warn)):
        failures, doubts = new_failures(trials[""], [trials["ours"]])
        for name, cause in failures.items():
            raise PartrevError(f"with that value, {name} fails: {cause}", _NOT_WRITTEN, path=part.path)
        for doubt in doubts:
            warn(f"unverified: {doubt}")
    had = {name: set(properties(node)) for name, node in source.package.objects.items()}
    data = rewrite.write()
    for name, field in rewrite.unwritten(data, VersionReader()):
        hint = "Make this edit in FreeCAD, or save the file with a newer FreeCAD first."
        raise PartrevError(f"partrev cannot write the {field} of {name} into this file", hint, path=part.path)
    for name, cell, first in rewrite.swallowed(data):
        text = f"{part.path}: the cell {cell} of {name} is joined into {first}, so FreeCAD would drop it"
        raise PartrevError(text, "Take another cell, or split the joined one in FreeCAD first.")
    for name, node in Package(data, part.path).objects.items():
        for key in sorted(properties(node).keys() - had[name] - {"Visibility"}):
            warn(f"the FreeCAD that saved this file had no {name}.{key}, so open it in FreeCAD 1.1 or later")
    warn(RELOAD)
    changes = compare_models(model, rewrite.model)
    return data, [change.text for change in changes.features if change.changes]


def _require_sound_formulas(part: PartSource, notes: Sequence[Note]) -> None:
    """FreeCAD fails a sheet or a variable set over one formula, even if no solid reads it."""
    if broken := [note for note in notes if note.code == "expression"]:
        before = document_of(part, ())[1]
        for note in broken:
            if note not in before:
                raise PartrevError(f"with that value, {note.feature} fails: {note.text}", _NOT_WRITTEN, path=part.path)


def _require_no_midplane(path: str, model: Model, settings: Sequence[str]) -> None:
    resolver = Resolver(model)
    for feature, field, _ in (read_setting(text, resolver) for text in settings):
        if field == ("Midplane",) and feature.type in ("PartDesign::Pad", "PartDesign::Pocket"):
            text = f"{path}: FreeCAD clears {feature.title}.Midplane as it opens the file"
            raise PartrevError(text, "Set SideType=Symmetric or SideType='One side' instead.")


def _require_same_elements(path: str, old: Model, new: Model) -> None:
    """The shown elements of a link array are objects, and FreeCAD counts those as it opens the file."""
    for link in new.features:
        was = old[link.name]
        counts = [each.value("ElementCount", 0) if each.value("ShowElement") else 0 for each in (was, link)]
        if counts[0] != counts[1] and "ElementCount" not in link.expressions:
            hint = "Make this edit in FreeCAD. With ShowElement off there, `set` can change the count."
            raise PartrevError(f"partrev cannot add or remove the element objects of {link.title}", hint, path=path)
