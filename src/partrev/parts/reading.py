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
    failed: Mapping[str, str] = field(default_factory=dict)  # those that had failed, with the program's own message


@dataclass(frozen=True)
class Alignment:
    """Two models without the differences that their CAD program made by itself, and what they leave out."""

    old: Model
    new: Model
    not_compared: tuple[str, ...] = ()
    compared: bool = True  # False where the files differ in something that may be an edit, and was not compared
    notes: tuple[str, ...] = ()  # differences that are no change to the part
