"""Before and after, for the parts whose own solids change: the whole part, and a close-up of a small change."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.geometry.results import Body
from partrev.impact.results import Affected, Impact

MOST_PICTURES = 6

_MOST_MARKS = 3
_SIZE = (320, 210)


class Illustration(NamedTuple):
    """One part's picture as PNG, and what each of its numbered marks shows."""

    png: bytes
    marks: list[str]


def pictures_of(impact: Impact, progress: Callable[[str], None] | None = None) -> dict[str, Illustration]:
    """Draw the first few parts, by path. Those that cost most come first."""
    pictures: dict[str, Illustration] = {}
    for part, old, new in _solids(impact):
        if progress:
            progress(f"a picture of {part.path}")
        with suppress(PartrevError):  # the words say all that the picture would
            pictures[part.path] = _illustration(old, new)
        if len(pictures) == MOST_PICTURES:
            break
    return pictures


def _solids(impact: Impact) -> Iterator[tuple[Affected, list[Body], list[Body]]]:
    def rank(part: Affected) -> tuple[float, bool]:
        return -sum(batch.cost or 0 for batch in impact.stock if batch.path == part.path), part.kind != "part"

    parts = sorted(impact.parts, key=rank)
    if impact.trees is None:
        yield from ((part, *part.bodies) for part in parts if part.bodies)
        return
    from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
    from partrev.parts.built_parts import BuiltParts
    from partrev.parts.graph import Graph
    from partrev.parts.tree_documents import TreeDocuments

    old, new = impact.trees()
    before = TreeDocuments(old)
    sides = [BuiltParts(each, Graph(each.tree), DEFAULT_TIMEOUT) for each in (before, TreeDocuments(new, {}, before))]
    for part in (part for part in parts if part.verdict == "changes" and part.kind == "part" and not part.same_shape):
        was, now = sides[0].shapes(part.old_path or part.path), sides[1].shapes(part.path)
        yield part, [was.bodies[name] for name in was.own], [now.bodies[name] for name in now.own]


def _illustration(old: list[Body], new: list[Body]) -> Illustration:
    from partrev.base.cache import user_cache
    from partrev.diff.faces import compare_bodies
    from partrev.geometry.facets import pieces_of
    from partrev.reports.palette import CLASSES
    from partrev.reports.pictures import Figure, Paint, Panel, picture

    faces, colour, panels = compare_bodies(old, new), CLASSES["C"].colour, []
    shown = [change for change in faces.faces if change.state != "same" and not change.trimmed] if old and new else []
    told = list(dict.fromkeys(change.plain for change in shown))[:_MOST_MARKS]
    for title, bodies, changes in (("Before", old, faces.by_face("old")), ("After", new, faces.by_face("new"))):
        marked = {
            at: Paint(colour, change.plain if change.plain in told else "")
            for at, change in changes.items()
            if change.state != "same" and not change.trimmed
        }
        figures = [
            Figure(pieces, {face: paint for (body, face), paint in marked.items() if body == number})
            for number, pieces in enumerate(pieces_of(bodies, user_cache()))
        ]
        panels.append(Panel(title, figures))
    drawn = picture(panels, size=_SIZE, with_close_up=True, with_key=False)
    return Illustration(drawn.png(), drawn.marks)
