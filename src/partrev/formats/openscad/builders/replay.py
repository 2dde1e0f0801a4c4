"""The shape of one feature of a CSG tree, from all that hangs under it."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from partrev.formats.openscad.builders import flat, primitives
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError, InputFailed
from partrev.geometry.facets import Array, matrix_of
from partrev.geometry.results import Note
from partrev.model.feature import Feature
from partrev.model.frame import Frame

Form: TypeAlias = Any  # a Manifold, a CrossSection, or None for nothing

_SHAPES: dict[str, Callable[[Feature], Form]] = {
    name: getattr(primitives, name)
    for name in ("cube", "cylinder", "sphere", "polyhedron", "square", "circle", "polygon")
}
_ON_OUTLINES: dict[str, Callable[[Feature, CrossSection], Form]] = {
    "offset": flat.offset,
    "linear_extrude": flat.extruded,
    "rotate_extrude": flat.revolved,
}
_BOOLEANS = {"union": OpType.Add, "difference": OpType.Subtract, "intersection": OpType.Intersect}
_OTHERS = ("multmatrix", "hull", "minkowski", "resize", "projection")


def is_replayed(feature: Feature) -> bool:
    """Whether partrev builds this feature itself, and need not ask OpenSCAD to draw it."""
    if feature.type == "linear_extrude":
        return not flat.is_warped(feature)
    return any(feature.type in known for known in (_SHAPES, _ON_OUTLINES, _BOOLEANS, _OTHERS))


class Replay:
    """Builds a subtree with Manifold, and notes which feature made each face."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.owners: dict[int, str] = {}  # the feature behind each of Manifold's ids
        self.notes: list[Note] = []
        self.failure: InputFailed | None = None  # the first; the rest is still looked at, so that all are named

    def form(self, feature: Feature) -> Form:
        """Build a feature and its operands. Raises BuildError for a fault of this very feature."""
        if not is_replayed(feature):
            drawn = self._job.facts(feature.name)
            is_flat = "outlines" in drawn
            made = primitives.outlined(drawn["outlines"]) if is_flat else primitives.meshed(**drawn)
        elif feature.type in _SHAPES:
            made = _SHAPES[feature.type](feature)
        else:
            made = self._operation(feature, self._operands(feature))
        if made is None or made.is_empty():
            return None
        if isinstance(made, Manifold) and feature.type not in (*_BOOLEANS, "multmatrix", "resize"):
            self.owners[number := Manifold.reserve_ids(1)] = feature.name
            made = made.as_original(number)
        return placed(made, feature.frame)

    def _operands(self, feature: Feature) -> list[Form]:
        forms = []
        for operand in filter(None, (self._job.definition(link.feature) for link in feature.links())):
            try:
                forms += [] if operand.suppressed else [self._operand(operand)]
            except InputFailed as failed:
                self.failure = self.failure or failed
                forms.append(None)
        return forms

    def _operand(self, operand: Feature) -> Form:
        try:
            return self.form(operand)
        except BuildError:
            self._job.built(operand.name)  # fails in the same way, under its own name
            raise

    def _operation(self, feature: Feature, forms: list[Form]) -> Form:
        first = next((form for form in forms if form is not None), None)
        wanted: Any = (
            CrossSection if feature.type in _ON_OUTLINES else Manifold if feature.type == "projection" else type(first)
        )
        present = [form for form in forms if form is not None and isinstance(form, wanted)]
        if len(present) < sum(form is not None for form in forms):
            text = f"its {'3D' if wanted is CrossSection else '2D'} operands are left out, as OpenSCAD leaves them"
            self.notes.append(Note(text, "Do not mix outlines and solids in one operation.", feature.name, "mixed"))
        if not present or (feature.type == "difference" and forms[0] is None):
            return None
        if feature.type == "intersection" and len(present) < len(forms):
            return None
        if feature.type == "hull":
            return wanted.batch_hull(present)
        if feature.type == "minkowski":
            return reduce(flat.summed if wanted is CrossSection else Manifold.minkowski_sum, present)
        joined = wanted.batch_boolean(present, _BOOLEANS.get(feature.type, OpType.Add))
        if feature.type in _BOOLEANS:
            return joined
        if feature.type in _ON_OUTLINES:
            return _ON_OUTLINES[feature.type](feature, joined)
        if feature.type == "projection":
            return _section(joined) if feature.value("cut") is True else joined.project()
        return transformed(joined, _resizing(feature, joined) if feature.type == "resize" else _matrix(feature))


def placed(form: Form, frame: Frame) -> Form:
    """Move a solid or an outline by a frame."""
    return form if frame == Frame() else transformed(form, matrix_of(frame).round(12)[:3])


def transformed(form: Form, matrix: Array | None) -> Form:
    """Apply a matrix. An outline stays in its plane, and what the matrix flattens is gone."""
    if matrix is None or form is None:
        return None
    if isinstance(form, CrossSection):
        matrix = matrix[:2, [0, 1, 3]]
    return form.transform(np.ascontiguousarray(matrix)) if np.linalg.det(matrix[:, :-1]) else None


def _section(solid: Manifold) -> CrossSection:
    """A face that lies in the plane counts, on whichever side its material is."""
    return solid.slice(0) + solid.mirror((0, 0, 1)).slice(0)


def _matrix(feature: Feature) -> Array | None:
    try:
        rows = np.array(feature.value("matrix"), float)
        matrix: Array = rows[:3, [0, 1, 2, 3]].reshape(3, 4) / (rows[3, 3] if len(rows) > 3 and rows[3, 3] else 1)
    except (ValueError, TypeError, IndexError):
        raise BuildError("its matrix is not 3 or 4 rows of 4 numbers", "Export it again from OpenSCAD.") from None
    return matrix if np.isfinite(matrix).all() else None


def _resizing(feature: Feature, form: Form) -> Array:
    low, high = np.reshape(form.bounds() if isinstance(form, CrossSection) else form.bounding_box(), (2, -1))
    sizes, auto = (primitives.numbers(feature.value(name), len(low)) for name in ("newsize", "auto"))
    factors = [size / extent if size > 0 else 1.0 for size, extent in zip(sizes, high - low, strict=True)]
    led = factors[int(np.argmax(sizes))]
    factors = [led if follows and size <= 0 else own for own, size, follows in zip(factors, sizes, auto, strict=True)]
    return np.diag([*factors, 1, 1][:4])[:3]
