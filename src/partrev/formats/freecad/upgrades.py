"""What FreeCAD changes by itself when it opens an older file, so that an upgrade is no edit."""

from partrev.formats.freecad.objects import SavedObject


def upgrade(saved: SavedObject) -> None:
    if saved.type not in ("PartDesign::ShapeBinder", "PartDesign::SubShapeBinder"):
        _rename(saved, "Support", "AttachmentSupport")
    if saved.type.startswith("PartDesign::"):
        _rename(saved, "Sketch", "Profile")


def _rename(saved: SavedObject, old: str, new: str) -> None:
    if old in saved.inputs:
        saved.inputs.setdefault(new, saved.inputs.pop(old))
    if old in saved.parameters:
        saved.parameters.setdefault(new, saved.parameters.pop(old))
    for path in [path for path in saved.expressions if path.partition(".")[0] == old]:
        saved.expressions[new + path.removeprefix(old)] = saved.expressions.pop(path)
