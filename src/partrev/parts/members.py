"""What a file places, as an assembly does."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from partrev.model.feature import Feature, Model
from partrev.model.frame import Frame

MAX_DEPTH = 100  # of assemblies within assemblies
MAX_INSTANCES = 100_000  # of an assembly, with those of its sub-assemblies

# From a file's path and a link in it, gives the path and saved model of the file that the link leads to.
FollowLink: TypeAlias = Callable[[str, str], tuple[str, Model] | None]


class Copies(NamedTuple):
    """What a link, an array or a mirror image repeats."""

    file: str  # as written; empty for the same file
    name: str = ""  # of a feature in it; empty for the file as a whole
    quantity: int = 1
    mirrored: bool = False
    problem: str = ""  # why it repeats nothing


class Members:
    """The members of one file: the parts, instances and assemblies that it places. This base class has none."""

    def __init__(self, model: Model, path: str, follow: FollowLink) -> None:
        self.model, self.path, self.follow = model, path, follow

    def within(self, assembly: Feature | None) -> list[Feature]:
        """List the members that an assembly holds directly, or that the file itself does."""
        return []

    def is_assembly(self, feature: Feature) -> bool:
        """Tell whether a member holds others."""
        return False

    def copies(self, feature: Feature) -> Copies | None:
        """Say what a member repeats. None for one that is a thing of its own."""
        return None

    def listed_as(self, feature: Feature) -> Feature | None:
        """Give the feature that stands for a part in a bill of materials. None where it is no part, as a sketch is."""
        return feature

    def volume(self, feature: Feature) -> float | None:
        """Give a member's volume in mm³, where that is known without a build."""
        return None

    def shown_as(self, feature: Feature) -> str:
        """Name the body that shows a member, among those that the file itself holds. Empty where that is not known."""
        return ""

    def placed(self) -> dict[str, Frame]:
        """Give each member that is built with the file, at any depth, with the frame of the assemblies around it."""
        return {}

    def solved(self, places: Mapping[str, Frame]) -> dict[str, Frame]:
        """Give `placed` as it is once joints have moved some members to these places. A solid is built unmoved."""
        moved = type(self)(with_places(self.model, places), self.path, self.follow).placed()
        shifts = {name: place * self.model[name].frame.inverse() for name, place in places.items()}
        return {name: frame * shifts[name] if name in shifts else frame for name, frame in moved.items()}

    def assembled(self) -> list[str]:
        """Name the placed members that are put together as one product. A file of parts, or of drawings, has none."""
        return []

    def listed(self) -> list[Feature]:
        """List the members whose places a build of the file reports."""
        return self.within(None)

    def unsolved(self) -> list[Feature]:
        """List the joints that do not hold where the file saved their members."""
        return []

    def is_instance(self, feature: Feature) -> bool:
        """Tell whether a placed member shows a part that is designed elsewhere."""
        return False

    def is_aid(self, feature: Feature) -> bool:
        """Tell whether a placed member only shows a table, a sketch or the like, through any files."""
        return False

    def with_outputs(self, names: Iterable[str]) -> Model:
        """Give the model in a form whose build has a solid for each of these placed members."""
        return self.model


def with_places(model: Model, places: Mapping[str, Frame]) -> Model:
    """Give a model with these members in these places."""
    features = (replace(each, frame=places[each.name]) if each.name in places else each for each in model.features)
    return replace(model, features=tuple(features)) if places else model
