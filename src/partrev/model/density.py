"""A material, and a density as people type it."""

import math
import re
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.model.units import quantity, read_quantity

STEEL = "7850 kg/m^3"


class Material(NamedTuple):
    """What a solid is made of, as far as that is known."""

    name: str = ""
    density: float | None = None  # kg/m³


def mass_of(volume: float, density: float) -> float:
    """Give the mass in kg of a volume in mm³, at a density in kg/m³."""
    return volume * density * 1e-9


def read_density(given: float | str) -> float:
    """Read a density into kg/m³. A plain number is taken to be in that."""
    hint = 'Give it with its unit, such as "2.7 g/cm^3" or "2700 kg/m^3".'
    number, *rest = re.split(r"(?=[a-df-zA-Z])", str(given), maxsplit=1)
    unit = re.sub(r"\^?[3³]$", "^3", "".join(rest).strip()).replace("cc", "cm^3")
    try:
        value = quantity(read_quantity(number).value, unit or "kg/m^3").to("kg/m^3")
    except PartrevError:
        raise PartrevError(f"{given}: not a density", hint) from None
    if not 0 < value < math.inf:
        raise PartrevError(f"{given}: a density must be above 0", hint)
    if not unit and value < 25:  # hardly a solid is that light in kg/m³, and none is heavier in g/cm³
        raise PartrevError(f"{given}: is that density in g/cm^3 or kg/m^3?", hint)
    return round(value, 9)
