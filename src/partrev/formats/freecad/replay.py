"""A FreeCAD document part of the way through its features: which solids stand by then, and where."""

from collections.abc import Collection, Iterator
from itertools import product

from partrev.formats.freecad.placing import ShownDocument, is_solid
from partrev.geometry.facets import Array, matrix_of
from partrev.model.feature import Feature, Model
from partrev.parts.placing import operations_of
from partrev.parts.reading import Reading

# These move their result by their own placement, so their operands end up elsewhere than they were made.
_CARRIERS = ("boolean", "compound", "fillet", "chamfer", "shell", "offset")


def steps_of(model: Model) -> list[Feature]:
    """List the features that work on a solid, and then the links. What follows a body's tip is no part of it."""
    operations = list(filter(is_solid, operations_of(model)))
    order, unused = {feature.name: at for at, feature in enumerate(operations)}, set()
    for body in (feature for feature in model.features if feature.kind == "body"):
        tip = next((order[link.feature] for link in body.inputs.get("Tip", ()) if link.feature in order), len(order))
        unused |= {link.feature for link in body.inputs.get("Group", ()) if order.get(link.feature, -1) > tip}
    parts = {link.feature for each in model.features for link in each.inputs.get("Transformations", ())}
    document = ShownDocument("", Reading(model))
    links = [link for link in document.outermost_links() if not document.is_hidden(link.name)]
    return [*(each for each in operations if each.name not in unused | parts), *links]


class Replay:
    """The steps of a document, and which of them takes in the solid of which.

    A solid is named by its body, or else by the one object that it is. `finished` are those that stand in the end.
    """

    def __init__(self, document: ShownDocument, finished: Collection[str]) -> None:
        self._document, self._model = document, document.model
        self.steps = [each.name for each in steps_of(self._model)]
        bodies = (each for each in self._model.features if each.kind == "body")
        self._body = {member.name: body.name for body in bodies for member in document.members(body)}
        self._taker: dict[str, str] = {}  # for each solid that does not stand in the end, the first step that uses it
        # An operand is taken by its operation, whatever was sketched on it before. Only before FreeCAD 0.17
        # does a feature take the solid that its sketch lies on.
        for by_reference, step in product((False, True), self.steps):
            for used in self._sources(step, by_reference=by_reference):
                if (solid := self.solid_of(used)) != self.solid_of(step) and solid not in finished:
                    self._taker.setdefault(solid, step)

    def solid_of(self, step: str) -> str:
        """Name the solid that a step works on."""
        return self._body.get(step, step)

    def standing(self, until: str) -> dict[str, str]:
        """Give the solids that stand after a step, each with the last step that has worked on it."""
        done = self.steps[: self.steps.index(until) + 1]
        latest = {self.solid_of(step): step for step in done if is_solid(self._model[step])}
        taken = {solid for solid, step in self._taker.items() if step in done}
        return {solid: step for solid, step in latest.items() if solid not in taken or step == until}

    def is_taken(self, solid: str) -> bool:
        """Tell whether a later step takes this solid in. FreeCAD hides it then, though it is on the way to the part."""
        return solid in self._taker

    def base_of(self, step: str) -> str | None:
        """Give the step whose solid this one goes on from, and takes the place of."""
        base = next(self._sources(step), None)
        return None if base in self.standing(step).values() else base

    def place_of(self, step: str) -> Array:
        """Give the motion from where a step is built to where its solid ends up."""
        solid = self.solid_of(step)
        own = matrix_of(self._model[solid].frame) if solid != step else None
        taker = self._taker.get(solid)
        if taker and self._is_carrier(taker) and self.steps.index(taker) > self.steps.index(step):
            outer = self.place_of(taker) @ matrix_of(self._model[taker].frame)
        else:
            outer = self._document.outer(solid)
        return outer if own is None else outer @ own

    def _is_carrier(self, step: str) -> bool:
        return self._model[step].kind in _CARRIERS

    def _sources(self, step: str, *, by_reference: bool = True) -> Iterator[str]:
        """The steps that a step is made from, its base first: also, `by_reference`, through sketches and datums."""
        waiting, seen, steps = [step], {step}, set(self.steps)
        for name in waiting:
            feature = self._model[name]
            if name != step and name in steps:
                yield name
                continue
            if name != step and not by_reference and "Group" not in feature.inputs:
                continue
            roles = ["Tip"] if feature.kind == "body" else [role for role in feature.inputs if role != "Context"]
            for role in sorted(roles, key=lambda role: role not in ("BaseFeature", "Base")):
                found = [each.name for each in self._document.members(feature, role) if each.name not in seen]
                seen.update(found)
                waiting += found
