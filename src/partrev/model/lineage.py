"""Where the parts of one version of a model went in a model that was made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Lineage:
    """The new names and positions of features, cells and sketch elements.

    All but `names` go by the feature's new name, and leave out one in which nothing can have moved.
    """

    names: Mapping[str, str]  # of features: old → new
    cells: dict[str, Mapping[str, str]] = field(default_factory=dict)  # old address → new
    elements: dict[str, list[int | None]] = field(default_factory=dict)  # the new position of each; None if it went
    constraints: dict[str, list[int | None]] = field(default_factory=dict)
    externals: dict[str, list[int | None]] = field(default_factory=dict)  # a sketch's external elements
