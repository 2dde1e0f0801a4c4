"""The plug-in for an STL or 3MF file."""

from typing import TYPE_CHECKING

from partrev.base.errors import BadFileError
from partrev.model.dialect import Dialect
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, NoShapeError, Reading

if TYPE_CHECKING:
    from partrev.geometry.results import Solid
    from partrev.model.differences import PartDiff
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.part_source import PartSource


class MeshFormat(Format):
    """STL and 3MF files, which hold triangles and no history."""

    name = "mesh"
    title = "an STL or 3MF mesh"
    dialect = Dialect(has_history=False)
    self_contained = True
    is_text = False
    tolerates_damage = True  # most are exports, which scripts commit as they would any file

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.mesh.reader import read

        try:
            return read(data, path)
        except BadFileError as error:
            raise NoShapeError(error.cause, error.hint, path=path) from error

    def compare(self, old: Reading | None, new: Reading | None, path: str) -> "PartDiff":
        from partrev.formats.mesh.compare import compare_meshes

        return compare_meshes(old, new, path)

    def measure(self, source: "PartSource") -> "list[Solid]":
        from partrev.formats.mesh.reader import solids_of

        return solids_of(source.reading)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.mesh.deviation import triangles_off
        from partrev.formats.mesh.reader import surface_of
        from partrev.parts.layout import Gap, Layout, Placed
        from partrev.parts.triangle_mesh import TriangleMesh

        layout = Layout(notes=[Gap(f"Not drawn: {what}") for what in source.reading.warnings])
        for feature in source.reading.model.features:
            surface = surface_of(source.reading, feature.name)
            mesh = TriangleMesh(feature.name, feature.title, surface.points, surface.triangles, triangles_off)
            layout.placed.append(Placed(mesh, holders=(feature.name,)))
        return layout


FORMAT = MeshFormat()
