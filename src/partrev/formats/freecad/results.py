"""Which properties FreeCAD works out by itself, and which shapes are inputs."""

from partrev.formats.freecad.objects import SavedObject


def computed_parameters(saved: SavedObject) -> set[str]:
    return {"Visibility", "ExternalGeo"}


def is_attached(saved: SavedObject) -> bool:
    return saved.get("MapMode", "Deactivated") != "Deactivated" and "AttachmentSupport" in saved.inputs


def owns_its_shape(saved: SavedObject, name: str) -> bool:
    return saved.type == "Part::Feature"
