"""The neutral model that every format is read into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from partrev.model.frame import Frame

# Plain JSON: None, bool, int, finite float, str, and lists and dicts of them. Never changed in place.
Value: TypeAlias = Any
Operation: TypeAlias = Literal["", "add", "cut", "intersect"]
Relation: TypeAlias = Literal["child", "reference", "previous"]

# The computed parameter for the number that a CAD program gives each new object: evidence for matching, as a name is.
SERIAL = "_Serial"
ELEMENT_SERIALS = "_ElementSerials"  # the same for each element of a sketch, which counts its own from 1
# A sketch's external geometry: the input that picks it, and the parameters that hold each element as it is projected
# into the sketch ("source", "defining" and its outline) and how each pick is projected.
EXTERNAL_ROLE, PROJECTIONS, PROJECTION_METHODS = "ExternalGeometry", "ExternalGeo", "ExternalTypes"
# The computed parameter that lists the inputs whose faces or edges the author surely picked anew. Only a comparison
# of two files can tell, so no committed model has it.
REPICKED = "_Repicked"
# After a feature's name and a dot, among the saved shapes: the words for its picked elements that may lose their names.
UNSETTLED_PICKS = "UnsettledPicks"
# A program has a property for each of its files, named by this and the file's path, which is empty for its own. It maps
# each module or function, and "" for the rest, to its "digest" and, where they are kept, its "statements".
SOURCE = "source:"
MEMBERS, ORIGIN = "Group", "Origin"  # the roles of a container's inputs: what it holds, and its planes and axes
CHOICES = ".Enum"  # ends the name of the parameter that lists what another may be: "Size.Enum"
STATE = ".state"  # ends the name of the parameter that holds what a script saved for itself: "Proxy.state"


@dataclass(frozen=True, slots=True)
class Parameter:
    """A value in mm and degrees, whatever unit it was typed in."""

    value: Value
    unit: str = ""  # "mm", "deg", "mm^2", "kg/mm^3" ...; "" for a plain number or anything else
    alias: str = ""  # a second name, as a spreadsheet cell has
    computed: bool = False  # a result that the CAD program writes, not something the author chose


@dataclass(frozen=True, slots=True)
class Variable:
    """A named value of the whole part."""

    value: Value
    unit: str = ""
    expression: str = ""


@dataclass(frozen=True, slots=True)
class Link:
    """One input of a feature: another feature, by name, or some of its faces and edges."""

    feature: str
    elements: tuple[str, ...] = ()
    file: str = ""  # the other file, as written, where the feature is not in this one
    # A child hangs under this feature in the tree; "previous" is the solid that this feature goes on from.
    relation: Relation = "reference"


@dataclass(frozen=True, slots=True)
class Feature:
    """One modelling operation, or any other object of the document."""

    name: str  # unique in the model
    kind: str  # the neutral word: "extrude", "box", "sketch" ...
    type: str = ""  # the format's own word for it
    label: str = ""
    op: Operation = ""  # how it joins the solid before it, or its operands
    frame: Frame = field(default_factory=Frame)
    attached: bool = False  # the frame follows from the inputs
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # As typed, by the path that each drives: "Length", "size[2]", "Constraints[3]", "Placement.Base.x", "B2".
    expressions: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, tuple[Link, ...]] = field(default_factory=dict)  # by role; none is empty
    suppressed: bool = False
    # Minted by the event that adds the feature. Files carry no ids, so equality leaves them out.
    id: str = field(default="", compare=False)

    @property
    def title(self) -> str:
        """Its label, or else its name."""
        return self.label or self.name

    def value(self, name: str, default: Value = None) -> Value:
        """Give a parameter's value, or the default where there is no such parameter."""
        parameter = self.parameters.get(name)
        return default if parameter is None else parameter.value

    def links(self) -> Iterator[Link]:
        """Give its inputs, of all roles."""
        for links in self.inputs.values():
            yield from links


@dataclass(frozen=True)
class Model:
    """A part: an ordered DAG of features, plus variables."""

    features: tuple[Feature, ...] = ()
    variables: Mapping[str, Variable] = field(default_factory=dict)
    # Facts of the whole document: "format", "program" (which version saved it), "unit" (of lengths, for display) ...
    properties: Mapping[str, Value] = field(default_factory=dict)

    @cached_property
    def by_name(self) -> dict[str, Feature]:
        return {feature.name: feature for feature in self.features}

    def __getitem__(self, name: str) -> Feature:
        return self.by_name[name]


def title_of(model: Model, link: Link) -> str:
    """Name what a link leads to: by its title where it is in this model, and else as the link spells it."""
    return model[link.feature].title if link.feature in model.by_name and not link.file else link.feature


def is_page(feature: Feature) -> bool:
    """Tell whether a feature is a page of a drawing."""
    return feature.kind == "drawing page"
