"""The plug-in for an OpenSCAD file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from partrev.formats.openscad.dialect import DIALECT
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.edited import Edited
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import FileReference, Location, Summary, Surroundings

if TYPE_CHECKING:
    from partrev.model.feature import Feature, Model
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.merge_task import MergeTask
    from partrev.parts.part_source import PartSource


class OpenSCADFormat(Format):
    """OpenSCAD's `.scad` programs and `.csg` trees."""

    name = "openscad"
    title = "an OpenSCAD file"
    counts_from_link = has_installed_libraries = True
    dialect = DIALECT
    takes_settings_in = "file"
    companions = (".json",)  # the Customizer's presets
    rules = "partrev.formats.openscad.builders.rules"
    holds = "part"
    merges_in_git = True
    source_code_endings = (".scad",)
    source_endings = (".scad",)

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.openscad.reader import read

        return read(data, path, neighbour)

    def read_to_build(self, source: "PartSource", settings: Sequence[str], variant: str) -> tuple[Reading, list[str]]:
        """Only OpenSCAD can work out a setting, from the text."""
        if not settings:
            return source.reading, []
        edited = self.with_settings(source.data, source.path, source.neighbour, settings)
        return formats.read(edited.data, source.path, source.neighbour), []

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.openscad.settings import with_settings

        return with_settings(data, path, neighbour, settings, verify=verify)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.openscad.replay import up_to
        from partrev.parts.placing import built_layout

        if request.until and (so_far := up_to(source, request.until)):
            return built_layout(so_far, replace(request, until=None))
        return built_layout(source, request)

    def steps(self, model: "Model") -> "list[Feature]":
        from partrev.formats.openscad.replay import steps_of

        return steps_of(model)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.openscad.references import summary_of

        return summary_of(source.data, source.path)

    def locate(self, reference: FileReference, path: str, around: Surroundings) -> Location | None:
        from partrev.formats.openscad.references import locate

        return locate(reference, path, around)

    def merge(self, task: "MergeTask") -> bytes:
        from partrev.formats.openscad.merge import merge_program
        from partrev.formats.openscad.presets import is_presets, merge_presets

        if not task.path.lower().endswith(self.companions):
            return merge_program(task)
        return merge_presets(task) if is_presets(task) else super().merge(task)


FORMAT = OpenSCADFormat()
