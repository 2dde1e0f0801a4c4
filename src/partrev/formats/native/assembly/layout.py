"""The bodies that a native assembly shows: those of its parts, at each instance."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.geometry.facets import matrix_of
from partrev.model.feature import Feature
from partrev.parts import formats
from partrev.parts.layout import MOST_BODIES, NO_SOLID, Gap, Layout, LayoutRequest, Placed
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable

_DEEPEST = 40  # assemblies in assemblies


def assembly_layout(source: PartSource, request: LayoutRequest) -> Layout:
    """Lay out the instances in their order. Each part is built once, however many instances place it."""
    if request.own:
        return Layout()
    parts, placed = _Parts(source, LayoutRequest(as_built=True, progress=request.progress)), []
    for feature in source.reading.model.features:
        placed += [replace(each, holders=(feature.name,)) for each in parts.instance("", feature)]
        if feature.name == request.until:
            break
    return Layout(placed, parts.notes)


class _Parts:
    """The files that an assembly places. Their paths count from its folder."""

    def __init__(self, assembly: PartSource, request: LayoutRequest) -> None:
        self.notes: list[str] = []
        self._assembly, self._request = assembly, request
        self._contents = cache(self._read)
        self._open: list[str] = []

    def instance(self, path: str, feature: Feature) -> Iterator[Placed]:
        if feature.kind == "instance" and not feature.suppressed and "part" in feature.inputs:
            part, matrix = beside(path, feature.inputs["part"][0].file), matrix_of(feature.frame)
            if part in self._open or len(self._open) > _DEEPEST:
                self.notes.append(Gap(f"{part} is not drawn inside itself"))
                return
            for each in self._contents(part):
                yield Placed(each.body, matrix @ each.matrix, inside=each.inside, own=False)

    def _read(self, path: str) -> list[Placed]:
        whole = beside(self._assembly.path, path)
        self._open.append(path)
        try:
            if (source := open_neighbour(self._assembly, path, whole)) is None:
                raise PartrevError("no such file")
            layout = (
                self._nested(source, path)
                if formats.of(path) is formats.of(self._assembly.path)
                else self._part(source)
            )
        except PartrevError as error:
            layout = Layout(notes=[Gap.from_error(error, whole)])
        self._open.pop()
        self.notes += [type(note)(f"{path}: {note}") for note in layout.notes]
        return layout.placed

    def _nested(self, source: PartSource, path: str) -> Layout:
        placed: list[Placed] = []
        for feature in source.reading.model.features:
            if len(placed) <= MOST_BODIES:
                placed += [replace(each, inside=(feature.title, *each.inside)) for each in self.instance(path, feature)]
        return Layout(placed)

    def _part(self, source: PartSource) -> Layout:
        layout = formats.of(source.path).placed(source, self._request)
        if not layout.placed and not is_buildable(source.path):
            raise PartrevError("not a kind of file that partrev builds")
        if not layout.placed and not layout.notes:
            layout.notes.append(NO_SOLID)
        return Layout([replace(each, inside=(each.body.label,)) for each in layout.placed], layout.notes)
