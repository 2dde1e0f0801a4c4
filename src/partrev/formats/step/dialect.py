"""What the features that are recognised in a STEP, IGES or BREP file mean."""

from typing import TYPE_CHECKING

from partrev.model.dialect import Dialect
from partrev.model.feature import Model

if TYPE_CHECKING:
    from partrev.model.density import Material


_HEADINGS = ("material property", "material name", "density", "density measure")  # of the records, as AP214 has them


def _material(model: Model, solid: str) -> "Material | None":
    """All the materials that the file names, whichever solid has each."""
    from partrev.model.density import Material

    topic = model.properties.get("unread", {}).get("materials")
    names = [text for text in topic["texts"] if text.lower() not in _HEADINGS] if topic else []
    return Material(", ".join(names)) if names else None


DIALECT = Dialect(has_history=False, material=_material, unbuilt_includes="parts from other STEP files")
