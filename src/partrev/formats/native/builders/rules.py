"""How the evaluator builds a native part."""

from collections.abc import Iterable, Mapping

from partrev.formats.native.builders import combining, forms, modifiers, solids, validity
from partrev.formats.native.builders.order import FeatureOrder
from partrev.formats.native.builders.parts import faults_of
from partrev.geometry.builder import Builder, Built, Rules, View
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature, Model, Value

_BUILDERS: dict[str, Builder] = {**solids.BUILDERS, **forms.BUILDERS, **modifiers.BUILDERS, **combining.BUILDERS}


class NativeRules(Rules):
    """Builds the features in order into one body, then checks that each still does what it says."""

    strict = True

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._order = FeatureOrder(model)

    def outputs(self) -> Mapping[str, str]:
        return {"body": self._order.body[-1].name} if self._order.body else {}

    def builder(self, feature: Feature) -> Builder:
        return (lambda _: Built()) if feature.name in self._order.off else _BUILDERS[feature.kind]

    def previous(self, feature: Feature) -> str | None:
        return self._order.previous.get(feature.name)

    def context(self, feature: Feature) -> Value:
        return self._order.context(feature)

    def is_one_solid(self, feature: Feature) -> bool:
        return True

    def review(self, view: View, output: str, shape: Shape) -> Iterable[Note]:
        yield from validity.review(self._order, view, output, shape)
        for feature in self.model.features:
            if feature.kind == "import" and feature.name not in self._order.off and view.facts(feature.name):
                yield from faults_of(view, feature.value("file"), feature.name)

    def reworded(self, notes: list[Note]) -> list[Note]:
        return validity.reworded(self.model, notes)


RULES = NativeRules
