"""What a change does to each dimension of a drawing."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from partrev.base.errors import PartrevError
from partrev.formats.freecad.drawings.figures import DIMENSIONS, Figure, measured, saved_figures
from partrev.formats.freecad.drawings.views import Followed, page_of, shown_by
from partrev.formats.freecad.drawings.words import dimension_text, placed_text, value_text, view_of
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.geometry.worker.messages import Request
from partrev.model.feature import Feature, Link, Model
from partrev.parts.dimensions import DimensionChange, DimensionState
from partrev.parts.rebuilding import rebuild
from partrev.parts.tree_documents import TreeDocuments

_TYPED_NUMBER = re.compile(r"\d+(?:[.,](\d+))?")


@dataclass(frozen=True)
class DrawingVersion:
    """A file with drawings, among the files of one tree."""

    documents: TreeDocuments
    path: str
    timeout: float

    @property
    def model(self) -> Model:
        document = self.documents.open(self.path)
        return document.model if document else Model()

    def figures(self, dimension: Feature) -> list[Figure] | None:
        reading = self.documents.reading(self.path)
        return saved_figures(dimension, reading.shapes) if reading else None

    def bodies(self, sources: Sequence[Link]) -> list[Body]:
        """Build what a view shows. Raises PartrevError where that fails."""
        bodies = []
        for link in sources:
            path = self.documents.linked(self.path, link.file) if link.file else self.path
            if not path or not (document := self.documents.to_build(path)):
                raise PartrevError(f"{link.file} is missing")
            request = Request(link.feature, self.documents.tree.cache, timeout=self.timeout, bodies=True)
            outcome = rebuild(self.documents, document, request)
            if not outcome.bodies:
                raise PartrevError(f"partrev does not rebuild {link.feature}, which its view shows")
            bodies += outcome.bodies
        return bodies


def dimension_changes(old: DrawingVersion, new: DrawingVersion, names: Sequence[str]) -> list[DimensionChange]:
    """Follow the dimensions of these names, and give those that do not stay as they are."""
    by_view: dict[str, dict[str, list[Figure] | None]] = defaultdict(dict)
    found: list[DimensionChange] = []
    for name in (name for name in names if name in old.model.by_name and name in new.model.by_name):
        was, now = old.model[name], new.model[name]
        if now.type in DIMENSIONS and (view := view_of(new.model, now)):
            before, after = old.figures(was), new.figures(now)
            if before and after and (before != after or was.inputs != now.inputs):  # FreeCAD has measured it again
                found += _judged(old.model, new.model, name, Followed(after, before))
            else:
                by_view[view.name][name] = before
    for view_name, dimensions in by_view.items():
        known = {name: figures for name, figures in dimensions.items() if figures}
        try:
            followed = _followed(old, new, view_name, known)
        except PartrevError as error:
            text = f"is not checked: {error.message}"
            found += (_change(new.model, name, "not checked", text) for name in dimensions)
            continue
        for name in () if followed is None else dimensions:
            found += _judged(old.model, new.model, name, (followed or {}).get(name, Followed(None)))
    return found


def _followed(
    old: DrawingVersion, new: DrawingVersion, view: str, figures: dict[str, list[Figure]]
) -> dict[str, Followed] | None:
    """None where the view shows the same solids in the same way."""
    shown = [shown_by(each.model, each.model[view]) if view in each.model.by_name else None for each in (old, new)]
    if not (shown[0] and shown[1]):
        raise PartrevError("partrev does not follow this kind of view")
    before, after = old.bodies(shown[0][0]), new.bodies(shown[1][0])
    if before == after and shown[0][1] == shown[1][1]:
        return None
    projections = shown[0][1], shown[1][1]
    function = "partrev.formats.freecad.builders.projecting:follow"
    followed = call(function, before, after, projections, list(figures.values()), timeout=new.timeout)
    return dict(zip(figures, followed, strict=True))


def _judged(old: Model, new: Model, name: str, followed: Followed) -> Iterator[DimensionChange]:
    if followed.new is None:
        state: DimensionState = "lost" if followed.is_lost else "not checked"
        text = (
            "loses the edge that it measures"
            if followed.is_lost
            else "is not checked: partrev does not find what it measures in the part"
        )
        yield _change(new, name, state, text)
        return
    pairs = ((old, followed.old), (new, followed.new))
    was, now = (measured(model[name], view_of(model, model[name]), figures) for model, figures in pairs)
    dimension = new[name]
    if was is None or now is None:
        yield _change(new, name, "not checked", "is not checked: partrev cannot work out this kind of dimension")
    elif not math.isclose(was, now, abs_tol=1e-4):
        if not dimension.value("Arbitrary"):
            yield _change(new, name, "changes", f"becomes {value_text(dimension, now)}", was, now)
        elif not _fits(str(dimension.value("FormatSpec")), now):
            text = (
                f"was typed over, and no longer fits: {value_text(dimension, was)} becomes {value_text(dimension, now)}"
            )
            yield _change(new, name, "misfit", text, was, now)


def _fits(text: str, value: float) -> bool:
    """Whether a typed text has the value among its numbers. "2 x" counts things, and is none of them."""
    numbers = _TYPED_NUMBER.finditer(re.sub(r"^\s*\d+\s*[x×X]", "", text))
    return any(
        abs(float(each[0].replace(",", ".")) - abs(value)) <= 0.5 * 0.1 ** max(len(each[1] or ""), 2)
        for each in numbers
    )


def _change(
    model: Model, name: str, state: DimensionState, text: str, old: float | None = None, new: float | None = None
) -> DimensionChange:
    dimension, page = model[name], page_of(model, model[name])
    what = placed_text(model, dimension, dimension_text(dimension, old))
    return DimensionChange(name, page.title if page else "", state, old, new, f"{what} ({dimension.title}) {text}")
