"""Evaluates a model whose features come from several saved files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from partrev.base.cache import digest, digest_bytes
from partrev.formats.freecad.builders.merged.plan import Picking, RebuildPlan
from partrev.geometry.document import Document, bare
from partrev.geometry.errors import BuildError
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.records import BuildRecord
from partrev.geometry.session import Session
from partrev.geometry.shape import Names, Shape
from partrev.model.feature import Feature


class MergedEvaluator(Evaluator):
    """An evaluator for which "as saved" is, for each feature, the file that its face and edge numbers come from."""

    def __init__(self, plan: RebuildPlan, session: Session) -> None:
        def connected(document: Document) -> Document:
            return replace(document, open_document=lambda path: plan.linked.get(path) and connected(plan.linked[path]))

        super().__init__(connected(plan.document), session)
        self.plan = plan
        self.sides = {side: Evaluator(connected(document), session) for side, document in plan.sides.items()}
        self.chosen = {name: pickings[0] for name, pickings in plan.pickings.items()}
        self._asking: list[_Saved] = []

    @contextmanager
    def picking(self, picking: Picking) -> Iterator[None]:
        """Within this block, answer what was saved from the file that the picking's numbers count in."""
        name = picking.feature.name
        if name in self.plan.owners:  # an import moves from where it lay in the file that its shape is taken from
            picking = replace(picking, borrowed={name: self.plan.kept.get(name, self.plan.owners[name])})
        self._asking.append(_Saved(self.sides, picking, self.plan.renamed))
        try:
            yield
        finally:
            self._asking.pop()

    @property
    def _before(self) -> Any:
        return self._asking[-1] if self._asking else self

    def _evaluate(self, feature: Feature) -> BuildRecord:
        """Where one side redrew a sketch, only that side's numbers may still lead anywhere."""
        errors = []
        for picking in self.plan.pickings[feature.name]:
            self.chosen[feature.name] = picking
            try:
                with self.picking(picking):
                    return super()._evaluate(picking.feature)
            except BuildError as error:
                errors.append(error)
        self.chosen[feature.name] = self.plan.pickings[feature.name][0]
        raise errors[0]

    def answer(self, question: str, name: str) -> Any:
        if question == "saved":
            if self._asking and self._asking[-1].picking.feature.name != name:
                return self._asking[-1].answer(question, name)
            side = self.plan.kept.get(name) or self.plan.owners.get(name)
            return self.plan.sides[side].shapes.get(name) if side and self._asking else None
        if question == "definition" and name in self.chosen and name not in self.document.problems:
            return bare(self.chosen[name].feature)
        return super().answer(question, name)

    def fingerprint(self, question: str, name: str) -> str:
        if question != "saved":
            return super().fingerprint(question, name)
        data = self.answer(question, name)
        return "" if data is None else digest_bytes(data)


class _Saved:
    """One side as a feature of the new model sees it."""

    def __init__(self, sides: Mapping[str, Evaluator], picking: Picking, renamed: Mapping[str, Mapping[str, str]]):
        self._sides, self.picking, self._renamed = sides, picking, renamed
        self._shape = cache(self._renamed_shape)

    def at(self, scope: tuple[str, ...]) -> Any:
        return self._sides[self.picking.side].at(scope) if any(scope) else self

    def answer(self, question: str, name: str) -> Any:
        side, name = self.picking.side_of(name), self.picking.holders.get(name, name)
        if question == "shape" and self._renamed.get(side):
            return self._shape(side, name)
        answer = self._sides[side].answer(question, name)
        if question == "definition" and answer and name == self.picking.feature.name and self.picking.combined:
            return _with_externals_of(self.picking.feature, answer)
        return answer

    def fingerprint(self, question: str, name: str) -> str:
        side = self.picking.side_of(name)
        own = self._sides[side].fingerprint(question, self.picking.holders.get(name, name))
        return digest(own, dict(self._renamed[side])) if self._renamed.get(side) else own

    def _renamed_shape(self, side: str, name: str) -> Shape | None:
        def moved(found: re.Match[str]) -> str:
            return self._renamed[side].get(found[0], found[0])

        def renamed(all_names: tuple[Names, ...]) -> tuple[Names, ...]:
            return tuple(frozenset(re.sub(r"\w+/[ge]\d+", moved, each) for each in names) for names in all_names)

        shape = self._sides[side].shape(name)
        return shape and Shape(shape.topo, renamed(shape.face_names), renamed(shape.edge_names))


def _with_externals_of(merged: Feature, saved: Feature) -> Feature:
    """A sketch's builder goes through its links now and as saved in step, so both must be the same list."""
    links = {role: each for role, each in merged.inputs.items() if role == "ExternalGeometry"}
    methods = {key: item for key, item in merged.parameters.items() if key == "ExternalTypes"}
    return replace(saved, inputs={**saved.inputs, **links}, parameters={**saved.parameters, **methods})
