"""The figures by which an impact is judged."""

from __future__ import annotations

import math
from dataclasses import dataclass

from partrev.base.errors import PartrevError
from partrev.model.density import read_density
from partrev.model.units import read_quantity

TOLERANCE = 0.01  # mm
CLEARANCE = 0.5  # mm


@dataclass(frozen=True)
class Limits:
    """The tolerance, clearance, density and time by which an impact is judged, and where it is built."""

    tolerance: float  # mm: within this, two parts are the same
    clearance: float  # mm: a gap that shrinks below this is reported
    density: float | None  # kg/m³, for a part whose density nothing else gives
    timeout: float  # seconds for one feature, or for one comparison
    scheduler: str | None = None  # a Dask scheduler's address, to build there
    workers: int | None = None  # how many parts are judged at once

    @property
    def assumptions(self) -> dict[str, float | None]:
        """The figures that a report states."""
        return {"tolerance": self.tolerance, "clearance": self.clearance, "density": self.density}

    @classmethod
    def read(
        cls,
        tolerance: float | str = TOLERANCE,
        clearance: float | str = CLEARANCE,
        density: float | str | None = None,
        timeout: float = 60,
    ) -> Limits:
        """Make limits from numbers, or from texts with units such as "0.002 in"."""
        if not timeout > 0:
            raise PartrevError(f"a timeout of {timeout:g} is too small", "Give seconds, above 0.")
        usual = None if density is None else read_density(density)
        return cls(read_length("tolerance", tolerance), read_length("clearance", clearance), usual, timeout)


def read_length(word: str, given: float | str) -> float:
    """Read a distance in mm, or with its unit. `word` names it in an error."""
    try:
        value = read_quantity(given, "mm").value if isinstance(given, str) else float(given)
    except PartrevError as error:
        raise PartrevError(f"{word}: {error.message}", error.hint) from None
    if not 0 <= value < math.inf:
        raise PartrevError(f"a {word} of {given} is no distance", "Give 0 or more, such as 0.05 or '0.002 in'.")
    return value
