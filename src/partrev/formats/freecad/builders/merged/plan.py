"""The request for a rebuild and its answer, as plain data that passes to and from the worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from partrev.geometry.document import Document
from partrev.geometry.results import BuildOutcome
from partrev.model.feature import Feature
from partrev.model.frame import Frame


@dataclass(frozen=True)
class Picking:
    """A feature of the new model, with the face and edge numbers of one saved file."""

    side: str
    feature: Feature
    holders: Mapping[str, str] = field(default_factory=dict)  # where a link was led elsewhere: now → in that file
    combined: bool = False  # a sketch that has the other side's external geometry too
    borrowed: Mapping[str, str] = field(default_factory=dict)  # features that the file lacks, each with its own side

    def side_of(self, name: str) -> str:
        """The file in whose shape of that feature its numbers count."""
        return self.borrowed.get(name, self.side)


@dataclass(frozen=True)
class RebuildPlan:
    """A new model to rebuild, with the saved files that it was made from."""

    document: Document
    sides: Mapping[str, Document]  # the saved files, in the new model's names
    linked: Mapping[str, Document]  # other documents, by path
    pickings: Mapping[str, list[Picking]]  # by feature, the best first
    kept: Mapping[str, str]  # by feature, the side whose saved shape is still right
    owners: Mapping[str, str]  # by imported shape, the side that has it
    renamed: Mapping[
        str, Mapping[str, str]
    ]  # by side, the sketch elements that changed places: "Sketch/g3" → "Sketch/g2"


@dataclass
class Rebuilt:
    """How the new model and its sides built, and what its file must hold."""

    outcomes: dict[str, BuildOutcome] = field(default_factory=dict)  # by side; "" for the new model
    showing: dict[str, set[str]] = field(default_factory=dict)  # the same: the features that leave a face on a solid
    shapes: dict[str, bytes] = field(default_factory=dict)  # for the file, in place of stale ones
    frames: dict[str, Frame] = field(default_factory=dict)  # of attached features
    repicked: dict[str, Feature] = field(default_factory=dict)  # with the numbers of the shapes that the file will hold
    unordered: set[str] = field(default_factory=set)  # shapes whose numbers may not be those that FreeCAD will give
