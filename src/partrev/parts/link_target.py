"""What a format does for derivation links: it writes their cuts into a part, or into a part derived from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from partrev.parts.reading import Neighbour, Reading

if TYPE_CHECKING:
    from partrev.model.links.cuts import Cut

Site: TypeAlias = tuple[str, str]  # an assembly's path, and the name of one of its own instances

DERIVED_HEADING = "# A derived part. `partrev propagate` keeps its base, and each feature with a `link`, up to date."


class LinkFeature(NamedTuple):
    """One feature that a link makes in its target."""

    assembly: str
    link: str
    cut: "Cut"
    name: str = ""


class Blank(NamedTuple):
    """What a target builds to without the features of links."""

    solids: Sequence[str] = ()
    reach: float = 0  # a round figure: no point of it is further from its origin


class LinkTarget(ABC):
    """One version of a part, as the target of links."""

    held: Sequence[LinkFeature]  # that links have made in it, each cut in the target's own `form`

    def __init__(self, path: str, data: bytes, neighbour: Neighbour) -> None:
        self.path, self.data, self.neighbour = path, data, neighbour

    @staticmethod
    def may_hold_features(load: Callable[[], bytes]) -> bool:
        """Tell at a glance, without reading the part, whether it might hold the features of links."""
        return True

    def form(self, cut: "Cut") -> "Cut":
        """Give a cut as this target would hold it, to compare with `held`."""
        return cut

    def takes(self, blank: Blank) -> bool:
        """Tell whether the cuts can go into the part's own file."""
        return True

    @abstractmethod
    def bare(self) -> Reading:
        """Read the part without the features of any link."""

    @abstractmethod
    def holding(
        self, wanted: Sequence[LinkFeature], left: Collection[str], blank: Blank
    ) -> tuple[bytes, dict[str, LinkFeature]]:
        """Write the file with these features in place of those that it holds, but for those named in `left`.

        Also gives the features that changed, by name.
        """

    def reshaped(self, draft: bytes, shown: str) -> bytes:
        """Bring the saved shapes in what `holding` wrote up to date. The part is built under the path `shown`."""
        return draft


class DerivedParts(ABC):
    """Makes the parts that instances need where one file cannot hold the cuts of them all."""

    @abstractmethod
    def names(self, site: Site) -> Iterator[str]:
        """Yield paths for an instance's derived part, the best first."""

    @abstractmethod
    def open(
        self, site: Site, path: str, data: bytes | None, neighbour: Neighbour, part: str, find: Callable[[str], str]
    ) -> tuple[LinkTarget, bool]:
        """Open the derived part at `path`, or without `data` a new one, with `part` for its base.

        Also tells whether its author has added work of their own. `find` gives a path as it is really spelt.
        """

    @abstractmethod
    def assign(self, assembly: str, data: bytes, derived: Mapping[str, str]) -> bytes:
        """Write an assembly with these derived parts for its instances, by name. An empty path takes one away."""
