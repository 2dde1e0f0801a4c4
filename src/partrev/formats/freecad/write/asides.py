"""What the guest changed beside the model, carried into a merged file."""

from partrev.formats.freecad.archive import Archive
from partrev.formats.freecad.extras import Aside, differing
from partrev.formats.freecad.write.document import SourceFile
from partrev.formats.freecad.write.package import EditableArchive, merge_properties
from partrev.model.feature import Feature, Model


def with_asides(data: bytes, model: Model, base: SourceFile, guest: SourceFile) -> tuple[bytes, list[Aside]]:
    """The merged file with each such change that the host left alone; and the unread ones that it still lacks."""
    theirs = guest.package.archive
    changed = differing(base.package.archive, theirs)
    if not changed:
        return data, []
    target = EditableArchive(data, theirs.path)
    for owner, name in sorted({(aside.owner, aside.field) for aside in changed}):
        merged = model.by_name.get(guest.lineage.names.get(owner, ""))
        nodes = [each.objects.get(owner) for each in (target, base.package, guest.package)]
        if merged and nodes[0] is not None and _holds_alike(merged, guest.model[owner], name):
            merge_properties(target, nodes[0], {name}, (base.package, nodes[1]), (guest.package, nodes[2]))
    data = target.to_bytes()
    lacking = differing(Archive(data, theirs.path), theirs)
    lost = [aside for aside, items in lacking.items() if any(item in changed.get(aside, ()) for item in items)]
    return data, [aside for aside in lost if not aside.harmless]


def _holds_alike(merged: Feature, own: Feature, name: str) -> bool:
    """Whether the guest's XML of a property says what the merged model does."""
    if name == "ExpressionEngine":
        return merged.expressions == own.expressions
    return merged.value(name) == own.value(name) and merged.inputs.get(name) == own.inputs.get(name)
