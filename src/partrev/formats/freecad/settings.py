"""`set` on a FreeCAD document."""

from collections.abc import Sequence

from partrev.base.errors import PartrevError
from partrev.diff.compare import compare_models
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.rewrite import RELOAD, Rewrite
from partrev.formats.freecad.write.package import EditableArchive, properties
from partrev.geometry.results import Note
from partrev.merge.verdict import new_failures
from partrev.model.expressions import Resolver
from partrev.model.expressions.settings import read_setting
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import prepare
from partrev.parts.reading import Neighbour

_NOT_WRITTEN = "Nothing was written. Try another value, or add --no-rebuild to write it all the same."


def with_settings(data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool) -> Edited:
    """Write settings into a document. With `verify`, rebuild what they reach, and refuse them if that fails."""
    part = open_bytes(path, lambda: data, neighbour)
    warnings: list[str] = []
    model = part.reading.model
    package = EditableArchive(data, path)
    rewrite = Rewrite.of_one_file(path, neighbour, package, model, part.reading, settings)
    _require_no_midplane(path, model, settings)
    if rewrite.model == model:
        return Edited(data)
    if verify:
        _require_sound_formulas(part, rewrite.notes)
    warnings += [note.text for note in rewrite.notes]
    _require_same_elements(path, model, rewrite.model)
    if verify and (trials := rewrite.rebuild(warnings.append)):
        failures, doubts = new_failures(trials[""], [trials["ours"]])
        for name, cause in failures.items():
            raise PartrevError(f"with that value, {name} fails: {cause}", _NOT_WRITTEN, path=path)
        warnings += [f"unverified: {doubt}" for doubt in doubts]
    had = {name: set(properties(node)) for name, node in package.objects.items()}
    written = rewrite.write()
    for name, field in rewrite.unwritten(written, VersionReader()):
        hint = "Make this edit in FreeCAD, or save the file with a newer FreeCAD first."
        raise PartrevError(f"partrev cannot write the {field} of {name} into this file", hint, path=path)
    for name, cell, first in rewrite.swallowed(written):
        text = f"the cell {cell} of {name} is joined into {first}, so FreeCAD would drop it"
        raise PartrevError(text, "Take another cell, or split the joined one in FreeCAD first.", path=path)
    for name, node in EditableArchive(written, path).objects.items():
        for key in sorted(properties(node).keys() - had[name] - {"Visibility"}):
            warnings.append(f"the FreeCAD that saved this file had no {name}.{key}, so open it in FreeCAD 1.1 or later")
    changes = compare_models(model, rewrite.model)
    return Edited(written, [change.text for change in changes.features if change.changes], [*warnings, RELOAD])


def _require_sound_formulas(part: PartSource, notes: Sequence[Note]) -> None:
    """FreeCAD fails a sheet or a variable set over one formula, even if no solid reads it."""
    if broken := [note for note in notes if note.code == "expression"]:
        before = prepare(part, ()).notes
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
