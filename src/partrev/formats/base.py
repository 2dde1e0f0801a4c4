"""What a format's reader gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from partrev.model.feature import Model

# Gives the bytes of a file beside the one being read, by relative path, or None where there is none.
Neighbour = Callable[[str], bytes | None]


@dataclass(frozen=True)
class Reading:
    model: Model
    # BREP bytes that the CAD program saved, unpacked on demand: by feature name, or "name.Property" for a second shape.
    shapes: Mapping[str, bytes] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    touched: frozenset[str] = frozenset()  # features that were saved without a recompute, or after a failed one
