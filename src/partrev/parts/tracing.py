"""How a change travels through the features of a file, as far as that differs from format to format."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from partrev.model.feature import Feature, Link, Model
from partrev.parts.references import Read


class OutsideRead(NamedTuple):
    """A formula's use of something in another file."""

    feature: Feature
    field: str  # that has the formula
    written: str  # the other file, as in its `FileReference`
    read: Read


class Tracing:
    """What `impact` asks of a format's features. Here, each follows its inputs and its formulas, and nothing else."""

    def followed(self, feature: Feature) -> Iterable[Link]:
        """List the links, into any file, whose changes the feature follows."""
        return feature.links()

    def sources(self, model: Model) -> Iterator[tuple[str, str]]:
        """Yield each feature's name with that of each feature in its own file whose shape it follows."""
        return ((each.name, link.feature) for each in model.features for link in self.followed(each) if not link.file)

    def is_measured(self, feature: Feature, field: str) -> bool:
        """Tell whether a field comes from the feature's geometry, so that only its CAD program can work it out."""
        if field == "Placement":
            return feature.attached
        return field not in feature.parameters or feature.parameters[field].computed

    def is_borrowed(self, feature: Feature, field: str) -> bool:
        """Tell whether the field is one of another feature, which this one shows."""
        return False

    def is_drawn(self, feature: Feature) -> bool:
        """Tell whether the feature belongs to a drawing, and so shapes no solid."""
        return False

    def outside_reads(self, model: Model) -> Iterable[OutsideRead]:
        """List what the formulas take from other files by name."""
        return ()

    def variant(self, feature: Feature, file: str, source: Feature) -> str | None:
        """Where a feature takes `source` of `file` with values of its own, give the path that opens that variant."""
        return None

    def is_opaque(self, feature: Feature) -> bool:
        """Tell whether what the feature makes of a change to its own file cannot be worked out."""
        return False

    def is_copied_again(self, feature: Feature) -> bool:
        """Tell whether the feature holds a varied copy that only its CAD program makes again."""
        return False

    def remedy(self, stale: Iterable[Feature]) -> str:
        """Say how to bring these stale features up to date, where saving the file again would not."""
        return ""
