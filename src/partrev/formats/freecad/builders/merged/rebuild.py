"""Builds a new model and its sides in the worker, and works out the shapes and picks for its file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from partrev.formats.freecad.builders.matching import counterparts, has_same_corners, saved_shape
from partrev.formats.freecad.builders.merged.evaluator import MergedEvaluator
from partrev.formats.freecad.builders.merged.numbering import as_saved, in_saved_order
from partrev.formats.freecad.builders.merged.plan import Picking, RebuildPlan, Rebuilt
from partrev.formats.freecad.builders.targets import DATUMS, Target, locate
from partrev.formats.freecad.kinds import SHAPE_TYPES
from partrev.geometry import references
from partrev.geometry.builder import View
from partrev.geometry.errors import BuildError, InputFailed
from partrev.geometry.evaluator import Evaluator, Trace
from partrev.geometry.outcome import build_outputs
from partrev.geometry.results import Note
from partrev.geometry.session import Session
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, VERTEX, Topo
from partrev.model.feature import Feature, Link, Parameter

_NUMBERED = re.compile(r"(.*?(?:Face|Edge|Vertex))\d+")
_SETS = ("Base", "Profile", "Spine")  # roles in which the pieces of a split edge or face stand in for it


def rebuild(plan: RebuildPlan) -> Rebuilt:
    """Build the new model and each side, and renumber the picks for the shapes that the file will hold."""
    # With no cache: the order of a solid's faces, and its last digits, depend on the cached solid that its joins start
    # from, and here they go into the user's file.
    merged = MergedEvaluator(plan, Session())
    rebuilt = Rebuilt()
    for side, evaluator in {**merged.sides, "": merged}.items():
        rebuilt.outcomes[side], shapes = build_outputs(evaluator)
        rebuilt.outcomes[side].notes += _unused_failures(evaluator, plan)
        rebuilt.showing[side] = {name.partition("/")[0] for shape in shapes.values() for name in shape.names}
    _Refitter(merged, rebuilt).run()
    return rebuilt


def _unused_failures(evaluator: Evaluator, plan: RebuildPlan) -> list[Note]:
    """The failures of stale features that no solid uses, as past a body's tip: FreeCAD recomputes those too."""
    known = {*evaluator.records, *evaluator.failures, *evaluator.blocked}
    for feature in reversed(evaluator.document.model.features):
        is_stale = feature.name in plan.pickings and feature.name not in plan.kept
        if is_stale and feature.type.startswith(SHAPE_TYPES) and feature.name not in evaluator.records:
            with suppress(InputFailed, BuildError):
                evaluator.shape(feature.name)
    return [note for name, note in evaluator.failures.items() if name not in known]


class _Refitter:
    """Fills in the shapes and placements that the file will hold, and renumbers the picks for those shapes."""

    def __init__(self, merged: MergedEvaluator, rebuilt: Rebuilt) -> None:
        self.merged, self.plan, self.rebuilt = merged, merged.plan, rebuilt
        self.filed = cache(self._filed)
        self._sorted_kinds: dict[str, tuple[Any, ...]] = {}  # by shape, the kinds of element in FreeCAD's order

    def run(self) -> None:
        model = self.plan.document.model
        shown = {*self.merged.rules.outputs().values(), *self.plan.owners}
        shown |= {link.feature for feature in model.features for link in feature.inputs.get("Tip", ())}
        for feature in model.features:
            if feature.name not in self.plan.kept and feature.type not in DATUMS:
                with suppress(InputFailed, BuildError):
                    if feature.name in shown or feature.kind == "sketch" or feature.value("Visibility"):
                        self.filed(feature.name)
            if feature.name not in self.plan.kept and feature.attached:
                with suppress(InputFailed, BuildError):
                    self.rebuilt.frames[feature.name] = self.merged.record(feature.name).frame
        for name in model.by_name:
            picking = self.merged.chosen[name]
            with suppress(InputFailed, BuildError), self.merged.picking(picking):
                self.rebuilt.repicked[name] = self._repicked(picking)

    def _filed(self, name: str) -> Shape:
        """The shape that the file will hold."""
        if (side := self.plan.kept.get(name)) and (data := self.plan.sides[side].shapes.get(name)):
            return saved_shape(data)
        shape = self.merged.shape(name)
        # Saved empty, a lost solid would pass for what FreeCAD made.
        if shape is None or (not shape.edges and self.merged.rules.makes_solid(self.plan.document.model[name])):
            raise BuildError(f"{name} has no shape")
        topo = self._ordered(name, shape)
        feature = self.plan.document.model[name]
        self.rebuilt.shapes[name] = as_saved(
            topo, self.merged.record(name).frame if feature.attached else feature.frame
        )
        return saved_shape(self.rebuilt.shapes[name])

    def _ordered(self, name: str, shape: Shape) -> Topo:
        """Sort as much of the shape as can be into FreeCAD's order, and note what is left."""
        for with_edges in (True, False):
            for before, saved in self._as_saved_by_sides(name):
                if (ordered := in_saved_order(shape, before, saved, with_edges=with_edges)) is not None:
                    self._sorted_kinds[name] = (FACE, EDGE, VERTEX) if with_edges else (FACE,)
                    return ordered
            self.rebuilt.unordered.add(name)
        return shape.topo

    def _as_saved_by_sides(self, name: str) -> Iterator[tuple[Shape, Shape]]:
        """For each side that has the shape: our build of it, and FreeCAD's."""
        for side, evaluator in self.merged.sides.items():
            with suppress(InputFailed):
                if (data := self.plan.sides[side].shapes.get(name)) and (before := evaluator.shape(name)):
                    yield before, saved_shape(data)

    def _is_found_again(self, target: Target, piece: Topo) -> bool:
        """Whether FreeCAD keeps a pick on a shape of ours when it recomputes that shape.

        It looks for an element with the very same corners, and failing that takes the one with the same number.
        """
        name = target.feature.name
        if name not in self.rebuilt.unordered or piece.ShapeType() in self._sorted_kinds.get(name, ()):
            return True
        for before, saved in self._as_saved_by_sides(name):
            with suppress(BuildError):  # that side has no such element
                for ours in references.find(before, references.refer(target.holder(), piece)):
                    if not has_same_corners(ours, counterparts(ours, saved)):
                        return False
        return True

    def _repicked(self, picking: Picking) -> Feature:
        feature = picking.feature
        inputs = {
            role: tuple(replace(link, elements=self._elements(picking, role, link)) for link in links)
            for role, links in feature.inputs.items()
        }
        if feature.type in ("Part::Fillet", "Part::Chamfer") and "Base" in inputs:
            rows = {
                int(found.removeprefix("Edge")): row[1:]
                for row in feature.value("Edges") or ()
                for found in self._numbers(picking, inputs["Base"][0], f"Edge{row[0]}")
            }
            edges = Parameter([[number, *sizes] for number, sizes in rows.items()])
            feature = replace(feature, parameters={**feature.parameters, "Edges": edges})
        return replace(feature, inputs=inputs)

    def _elements(self, picking: Picking, role: str, link: Link) -> tuple[str, ...]:
        found = [self._numbers(picking, link, path) for path in link.elements]
        return tuple(each for pieces in found for each in (pieces if role in _SETS else pieces[:1]))

    def _numbers(self, picking: Picking, link: Link, path: str) -> list[str]:
        word = _NUMBERED.fullmatch(path)
        if not word or link.file or "?" in path:
            return [path]
        target = locate(View(Trace(self.merged)), link, path)
        name = target.feature.name
        data = self.plan.sides[picking.side_of(name)].shapes.get(picking.holders.get(name, name))
        if target.feature.type in DATUMS or not data or self.merged.chosen.get(name) is None:
            return [path]  # not a shape of this file: a datum, or a view in a drawing
        if (side := self.plan.kept.get(name)) and self.plan.sides[side].shapes.get(name) == data:
            return [path]
        filed = self._regions(picking, target) if target.is_region else self.filed(name)
        guess = int(path[len(word[1]) :]) - 1
        found = [each for piece in target.pieces() for each in counterparts(piece, filed, guess)]
        if not found:
            raise BuildError(f"its {path} of {name} is not found in the new shape")
        if not target.is_region and not all(self._is_found_again(target, each) for each in target.pieces()):
            text = f"partrev's kernel splits the edges of {name} otherwise, so FreeCAD may take another for its {path}"
            hint = "Recompute the file in FreeCAD, and check that pick."
            self.rebuilt.outcomes[""].notes.append(Note(text, hint, picking.feature.name, "renumbered"))
        return list(
            dict.fromkeys(f"{word[1]}{(filed.elements(each.ShapeType()).position(each) or 0) + 1}" for each in found)
        )

    def _regions(self, picking: Picking, target: Target) -> Shape:
        """FreeCAD finds a sketch's region again by its number alone, so they must stand in its own order."""
        name = f"{target.feature.name}.InternalShape"
        if side := self.plan.kept.get(target.feature.name):
            return saved_shape(self.plan.sides[side].shapes[name])
        ordered = next(filter(None, self._regions_in_saved_order(target)), None)
        if ordered is None and target.holder().faces[1:]:
            text = f"{target.feature.name} has other regions since the edit, so FreeCAD may take another of them"
            hint = "Recompute the file in FreeCAD, and check that pick."
            self.rebuilt.outcomes[""].notes.append(Note(text, hint, picking.feature.name, "renumbered"))
        frame = self.merged.record(target.feature.name).frame
        self.rebuilt.shapes[name] = as_saved(ordered or target.holder().topo, frame)
        return saved_shape(self.rebuilt.shapes[name])

    def _regions_in_saved_order(self, target: Target) -> Iterator[Topo | None]:
        for side, evaluator in self.merged.sides.items():
            with suppress(InputFailed, BuildError):
                if data := self.plan.sides[side].shapes.get(f"{target.feature.name}.InternalShape"):
                    before = locate(View(Trace(evaluator)), Link(target.feature.name), target.element).holder()
                    yield in_saved_order(target.holder(), before, saved_shape(data), with_edges=False)
