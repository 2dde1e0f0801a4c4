"""What a view shows, and from where."""

from collections.abc import Sequence
from typing import NamedTuple

from partrev.formats.freecad.drawings.figures import Figure
from partrev.model.feature import Feature, Link, Model, is_page
from partrev.model.frame import Frame, Vector
from partrev.model.turning import frame_along

_PLAIN = ("DrawViewPart", "DrawProjGroupItem", "DrawViewSection", "DrawViewDetail")


class Projection(NamedTuple):
    """How a view looks at its solids."""

    frame: Frame  # its Z axis points at the viewer, and its X axis to the right
    section: tuple[Vector, Vector] | None  # a point of the cutting plane, and its normal, towards what is cut away
    anchor: complex  # of a detail, from the middle of its base view


class Followed(NamedTuple):
    """A dimension's figures in the new solid, and the same points in the old. None where they were not found."""

    new: Sequence[Figure] | None
    old: Sequence[Figure] = ()
    is_lost: bool = False  # they were found in the old solid, and the new one lacks them


def sources_of(view: Feature) -> list[Link]:
    """List what a view itself names to show, in its own file and in others."""
    return [*view.inputs.get("Source", ()), *view.inputs.get("XSource", ())]


def shown_by(model: Model, view: Feature) -> tuple[list[Link], Projection] | None:
    """Give a view's sources and its projection. None for a kind of view that partrev does not follow."""
    views = [view]
    while (base := views[-1].inputs.get("BaseView")) and base[0].feature in model.by_name and len(views) < 10:
        views.append(model[base[0].feature])
    if any(each.type.removeprefix("TechDraw::") not in _PLAIN or each.value("Perspective") for each in views):
        return None
    sources = next(filter(None, map(sources_of, views)), [])
    is_detail = view.type.endswith("Detail") and bool(views[1:])
    looking = views[1] if is_detail else view
    section = None
    if looking.type.endswith("Section"):
        section = tuple(looking.value("SectionOrigin")), tuple(looking.value("SectionNormal"))
    x, y, _ = view.value("AnchorPoint") if is_detail else (0, 0, 0)
    frame = frame_along(section[1] if section else looking.value("Direction"), looking.value("XDirection"))
    return sources, Projection(frame, section, complex(x, -y))


def page_of(model: Model, feature: Feature) -> Feature | None:
    """Give the page that a dimension is on."""
    pages = filter(is_page, model.features)
    return next((page for page in pages if any(link.feature == feature.name for link in page.links())), None)
