"""`set` on a FreeCAD document."""

from collections.abc import Callable, Sequence

from partrev.api.merging.rewrite import RELOAD, Origin, Rewrite
from partrev.api.parts import PartSource
from partrev.diff import compare_models
from partrev.diff.merge.verdict import new_failures
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.write.document import Source
from partrev.formats.freecad.write.package import Package
from partrev.geometry.merging.plan import Picking
from partrev.model.errors import PartrevError
from partrev.model.lineage import Lineage


def with_settings(
    part: PartSource, settings: Sequence[str], warn: Callable[[str], None], *, verify: bool = True
) -> tuple[bytes, list[str]]:
    """The new file, and a line for each feature that changed."""
    model = part.reading.model
    source = Source(Package(part.data, part.path), model, Lineage({name: name for name in model.by_name}))
    origins = {"ours": Origin(source, model, part.reading.shapes)}
    rewrite = Rewrite(part.path, part.neighbour, model, settings, origins, lambda feature: [Picking("ours", feature)])
    if rewrite.model == model:
        return part.data, []
    for note in rewrite.notes:
        warn(note.text)
    if verify and (trials := rewrite.rebuild(warn)):
        failures, doubts = new_failures(trials[""], [trials["ours"]])
        for name, cause in failures.items():
            hint = "Nothing was written. Try another value, or add --no-rebuild to write it all the same."
            raise PartrevError(f"{part.path}: with that value, {name} fails: {cause}", hint)
        for doubt in doubts:
            warn(f"unverified: {doubt}")
    data = rewrite.write()
    for name, field in rewrite.unwritten(data, VersionReader()):
        hint = "Make this edit in FreeCAD, or save the file with a newer FreeCAD first."
        raise PartrevError(f"{part.path}: partrev cannot write the {field} of {name} into this file", hint)
    for name, cell, first in rewrite.swallowed(data):
        text = f"{part.path}: the cell {cell} of {name} is joined into {first}, so FreeCAD would drop it"
        raise PartrevError(text, "Take another cell, or split the joined one in FreeCAD first.")
    warn(RELOAD)
    changes = compare_models(model, rewrite.model)
    return data, [change.text for change in changes.features if change.changes]
