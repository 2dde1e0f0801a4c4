"""The members of a native assembly."""

from partrev.model.feature import Feature
from partrev.parts.members import Copies, Members


class Instances(Members):
    """Each instance is one copy of another file."""

    def within(self, assembly: Feature | None) -> list[Feature]:
        instances = (feature for feature in self.model.features if "part" in feature.inputs)
        return [each for each in instances if each.inputs["part"][0].file and not each.suppressed]

    def copies(self, feature: Feature) -> Copies:
        return Copies(feature.inputs["part"][0].file)
