"""The bodies that a FreeCAD document shows: what it builds, put in its containers, and what its links add."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.base.words import counted, listed
from partrev.formats.freecad.placing import LinkWalker, ShownDocument
from partrev.formats.freecad.replay import Replay
from partrev.model.frame import Frame
from partrev.parts.layout import MOST_BODIES, Gap, Layout, LayoutRequest, Omissions, Placed
from partrev.parts.part_source import PartSource
from partrev.parts.placing import built_layout, saved_bodies

_MOST_PROBLEMS = 5  # links to name


def document_layout(source: PartSource, request: LayoutRequest) -> Layout:
    """Lay out a document as FreeCAD shows it, or as it stands after one step."""
    if request.until is not None:
        return _layout_so_far(source, request)
    links = LinkWalker(source)
    if request.quick:
        with suppress(PartrevError):  # the rebuild below says what is wrong
            shapes = [(name, links.root.shapes[name]) for name in links.root.standing()]
            layout = Layout([Placed(body) for body in saved_bodies(shapes) if body])
            _arrange(layout, LinkWalker(source))
            if layout.placed:
                return layout
    meshes = links.root.meshes()
    layout = built_layout(
        source, request, [f"Meshes and point clouds are not drawn: {listed(meshes)}"] if meshes else []
    )
    if request.as_built:
        return layout
    links = LinkWalker(source, solving=not request.own)
    _add_referred_to(layout, source, links.root)
    if not request.own:
        _arrange(layout, links)
    return layout


def _layout_so_far(source: PartSource, request: LayoutRequest) -> Layout:
    """Lay out every solid as far as the steps up to one have made it, each where it ends up."""
    whole, root = document_layout(source, replace(request, until=None)), ShownDocument("", source.reading)
    finished = {placed.body.name: placed for placed in whole.placed if placed.own}
    replay, until = Replay(root, {name for name, placed in finished.items() if not placed.hidden}), request.until
    if until not in replay.steps:
        return built_layout(source, request)
    done = replay.steps[: replay.steps.index(until) + 1]
    layout, last = Layout(), {replay.solid_of(step): step for step in replay.steps}
    for solid, step in replay.standing(until).items():
        if step == last[solid] and solid in finished and not replay.is_taken(solid):
            found = [finished[solid]]
        else:
            built = built_layout(source, replace(request, until=step))
            layout.notes += built.notes
            found = [replace(each, matrix=replay.place_of(step)) for each in built.placed]
        is_hidden = root.is_hidden(solid) and not replay.is_taken(solid) and step != until
        layout.placed += [replace(each, hidden=is_hidden) for each in found]
    layout.placed += [placed for placed in whole.placed if not placed.own and placed.holders[-1] in done]
    if done == replay.steps:
        layout = whole
    base = replay.base_of(until)
    before = built_layout(source, replace(request, until=base)).placed if base else []
    layout.bases = dict.fromkeys((until, replay.solid_of(until)), before)
    return layout


def omissions(source: PartSource, solids: Sequence[str]) -> Omissions:
    """Say what a build lacks: meshes, links, containers' placements, and solids that a clone or a binder refers to."""
    links = LinkWalker(source)
    moved = any(holder.frame != Frame() for name in solids for holder in links.root.holders(name))
    more = bool(links.root.outermost_links()) or not set(links.root.standing()) <= set(solids)
    return Omissions(links.root.meshes(), moved or more)


def _add_referred_to(layout: Layout, source: PartSource, root: ShownDocument) -> None:
    """A build leaves out a solid that another feature refers to, though FreeCAD shows it."""
    drawn = {placed.body.name for placed in layout.placed}
    for name in root.standing():
        if name not in drawn:
            try:
                more = built_layout(source, LayoutRequest(name))
            except PartrevError as error:
                layout.notes.append(Gap.from_error(error, source.path))
                return
            layout.placed += more.placed
            layout.notes += more.notes


def _arrange(layout: Layout, links: LinkWalker) -> None:
    """Move each solid from its container's coordinates to the document's, and add what the links show."""
    root = links.root
    for placed in layout.placed:
        name = placed.body.name
        placed.matrix, placed.hidden = root.moved(name), root.is_hidden(name)
        placed.holders = tuple(holder.name for holder in root.holders(name))
    found = [(link, shape) for link in root.outermost_links() for shape in links.shapes(link)][: MOST_BODIES + 1]
    distinct = list(dict.fromkeys((shape.file, shape.name) for _, shape in found))
    bodies = dict(zip(distinct, saved_bodies([(name, file.shapes[name]) for file, name in distinct]), strict=True))
    for link, shape in found:
        if body := bodies[shape.file, shape.name]:
            holders = (*(holder.name for holder in root.holders(link.name)), link.name)
            layout.placed.append(Placed(body, shape.matrix, holders, shape.way, False, root.is_hidden(link.name)))
    if any(file is not root for file, _ in distinct):
        layout.notes.append("Linked parts are drawn as their files saved them")
    layout.notes += links.remarks[:_MOST_PROBLEMS]
    layout.notes += map(Gap, list(links.problems)[:_MOST_PROBLEMS])
    if len(links.problems) > _MOST_PROBLEMS:
        layout.notes.append(Gap(f"{counted(len(links.problems) - _MOST_PROBLEMS, 'more link')} not drawn"))
