"""What the merge of models must know of a FreeCAD document's groups, bodies and origins."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from partrev.formats.freecad.merge.bypass import Bypass
from partrev.formats.freecad.merge.chains import Chains
from partrev.merge.inputs import Links
from partrev.merge.versions import Versions
from partrev.model.conflicts import Decisions, Side
from partrev.model.feature import Feature, Parameter


class DocumentStructure:
    """A document's `Structure`. With `bypass`, what stands on a removed step moves to the solid before it."""

    def __init__(self, versions: Versions, decisions: Decisions, *, bypass: bool) -> None:
        self._versions, self._decisions, self._may_bypass = versions, decisions, bypass
        self._bypass = Bypass(versions, decisions)
        self._superseded: list[str] = []

    @property
    def bypassed(self) -> bool:
        """Whether a new feature stood on a removed step. Only a rebuild can tell if it does without."""
        return bool(self._bypass.steps)

    def spares(self, step: str, keeper: Side, users: list[str], alive: Collection[str]) -> bool:
        return self._may_bypass and self._bypass.spares(step, keeper, users, alive)

    def settle(self, alive: Collection[str]) -> Mapping[str, Mapping[str, Links]]:
        chains = Chains(self._versions, alive, self._bypass, self._decisions)
        self._superseded = chains.superseded
        return chains.settled

    def tidy(self, features: dict[str, Feature]) -> None:
        """Leave one visible tip to a body, and one point to an origin."""
        for name in self._superseded:
            if (feature := features.get(name)) and feature.value("Visibility"):
                hidden = {"Visibility": Parameter(False, computed=True)}
                features[name] = replace(feature, parameters={**feature.parameters, **hidden})
        self._drop_second_points(features)

    def _drop_second_points(self, features: dict[str, Feature]) -> None:
        """FreeCAD gives each origin of an older file a point, so both sides may have added one."""

        def looks(point: Feature) -> tuple[object, ...]:
            return point.label.rstrip("0123456789"), point.frame, point.value("Label2"), point.value("Visibility")

        linked = {link.feature for feature in features.values() for link in feature.links()}
        points = [each for each in features.values() if each.type == "App::Point"]
        added = [point for point in points if "base" not in self._versions.roster.versions[point.name]]
        spare = [point for point in added if point.name not in linked]
        for point in spare:
            del features[point.name]
        if spare and any(looks(point) != looks(spare[0]) for point in added):
            self._decisions.warn(
                "each side has its own point for an origin, so FreeCAD may show it without their edits"
            )
