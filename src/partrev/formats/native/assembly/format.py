"""The plug-in for a native assembly."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from partrev.formats.native.dialect import DIALECT
from partrev.formats.native.toml_format import TomlFormat
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.link_target import DerivedParts
from partrev.parts.members import FollowLink, Members
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import Summary

if TYPE_CHECKING:
    from partrev.model.feature import Feature, Model
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.part_source import PartSource


class NativeAssemblyFormat(TomlFormat):
    """Native assemblies, `*.asm.toml`."""

    name = "assembly"
    title = "a native assembly"
    counts_from_link = True
    dialect = DIALECT
    takes_settings_in = "file"
    rules = "partrev.formats.native.assembly.rules"
    holds = "assembly"
    has_members = True
    source_endings = (".asm.toml",)

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.assembly.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.native.assembly.edits import with_settings

        return with_settings(data, path, neighbour, settings)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.native.assembly.layout import assembly_layout

        return assembly_layout(source, request)

    def steps(self, model: "Model") -> "list[Feature]":
        return [feature for feature in model.features if feature.kind == "instance" and not feature.suppressed]

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.native.references import summary_of

        return summary_of(source)

    def members(self, model: Model, path: str, follow: FollowLink) -> Members:
        from partrev.formats.native.assembly.members import Instances

        return Instances(model, path, follow)

    def derived_parts(self) -> DerivedParts:
        from partrev.formats.native.assembly.derived_parts import NativeDerivedParts

        return NativeDerivedParts()


FORMAT = NativeAssemblyFormat()
