"""What the features that are recognised in a STEP, IGES or BREP file mean."""

from typing import TYPE_CHECKING

from partrev.model.dialect import Dialect
from partrev.model.feature import Model

if TYPE_CHECKING:
    from partrev.model.density import Material


def _material(model: Model, solid: str) -> "Material | None":
    """The material of the whole file; or, where its products differ in that, each one's."""
    from partrev.model.density import Material

    products = [each for each in model.properties.get("products", ()) if "material" in each]
    names = {each["material"] for each in products}
    if len(names) > 1:
        names = {f"{each['material']} for {each['name']}" for each in products}
    return Material(", ".join(sorted(names))) if names else None


DIALECT = Dialect(has_history=False, material=_material, unbuilt_includes="parts from other STEP files")
