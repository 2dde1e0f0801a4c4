"""What a file shows: its bodies, each in its place. `Format.placed` gives these records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from partrev.base.errors import PartrevError
from partrev.geometry.facets import Array
from partrev.geometry.results import Body
from partrev.parts.triangle_mesh import TriangleMesh

MOST_BODIES = 20_000  # of one layout
NO_SOLID = "It has no solid to draw"


@dataclass(frozen=True)
class LayoutRequest:
    """How much of a file to lay out."""

    until: str | None = None  # the step of a replay after which to show it
    quick: bool = False  # shapes that the file saved will do
    as_built: bool = False  # only the bodies that a build gives, where it has them: as an assembly takes its parts
    progress: Callable[[str], None] | None = None
    own: bool = False  # only its own solids, and none that it takes from other files


@dataclass(eq=False)
class Placed:
    """A body where the file shows it."""

    body: Body | TriangleMesh
    matrix: Array = field(default_factory=lambda: np.eye(4))
    holders: tuple[str, ...] = ()  # the file's containers, links and instances that put it there, outermost first
    inside: tuple[str, ...] = ()  # the labels of what leads on to it from the last holder, through other files
    own: bool = True  # whether its faces are named after this file's features
    hidden: bool = False


class Gap(str):
    """A note that says that something is missing from a layout."""

    @classmethod
    def from_error(cls, error: PartrevError, path: str) -> "Gap":
        """Say why the file at `path` is not drawn."""
        return cls(f"Not drawn: {error.cause_in(path)}")


@dataclass
class Layout:
    """The bodies that a file shows, and notes on what is missing or was not rebuilt."""

    placed: list[Placed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    floating: bool = False  # an export may land anywhere, so a comparison lays the old body on the new one
    # Of a layout up to a step: by the name of each solid that this step worked on, what it went on from.
    # None where the step went on from all that the one before it left.
    bases: dict[str, list[Placed]] | None = None

    @property
    def gaps(self) -> list[Gap]:
        """The notes that say that something is missing."""
        return [note for note in self.notes if isinstance(note, Gap)]


@dataclass(frozen=True)
class Omissions:
    """What a file shows and its build leaves out."""

    meshes: Sequence[str] = ()  # the labels of meshes and point clouds, which its layout lacks too
    arrangement: bool = False  # whether its layout has more bodies than the build, or has them in other places
