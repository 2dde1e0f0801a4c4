"""An object's material. A file holds only a material's id, so its density comes from a table."""

import json
from functools import cache
from pathlib import Path

from partrev.formats.freecad.defaults import material_name
from partrev.model.density import Material
from partrev.model.feature import Model

_NONE = "Default"  # what every new object has


def material(model: Model, solid: str) -> Material:
    """Give the material of an object, or else of its tip. One of the user's own library has no density here."""
    feature = model.by_name.get(solid)
    tips = (model.by_name.get(link.feature) for link in (feature.inputs.get("Tip", ()) if feature else ()))
    for each in filter(None, (feature, *tips)):
        if isinstance(name := each.value("ShapeMaterial"), str) and name not in ("", _NONE):
            return Material(name, _densities().get(name))
    return Material()


@cache
def _densities() -> dict[str, float]:
    """In kg/m³. `tools/freecad_tables.py` writes the table."""
    by_id = json.loads(Path(__file__).with_name("densities.json").read_bytes())
    return {material_name(uuid): density for uuid, density in by_id.items()}
