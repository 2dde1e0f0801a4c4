"""The plug-in for a native part."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from partrev.base.text import decoded
from partrev.formats.native.dialect import DIALECT
from partrev.formats.native.toml_format import TomlFormat
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.link_target import LinkTarget
from partrev.parts.reading import Alignment, Neighbour, Reading
from partrev.parts.references import Summary

if TYPE_CHECKING:
    from partrev.model.feature import Feature, Model
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.part_source import PartSource


class NativePartFormat(TomlFormat):
    """Native parts, `*.part.toml`."""

    name = "native"
    title = "a native part"
    counts_from_link = True
    dialect = DIALECT
    takes_settings_in = "file"
    companions = (".toml",)  # libraries of feature types, and any other TOML
    rules = "partrev.formats.native.builders.rules"
    holds = "part"
    source_endings = (".part.toml",)
    library_endings = (".toml",)

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.native.settings import part_with_settings

        return part_with_settings(data, path, neighbour, settings)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.parts.placing import built_layout

        return built_layout(source, request, up_to_failure=True)

    def writer(self) -> Callable[[Sequence[dict[str, Any]]], bytes]:
        from partrev.base.toml.editor import write_table

        return lambda tables: "\n".join(write_table("[[feature]]", table) for table in tables).encode()

    def steps(self, model: "Model") -> "list[Feature]":
        from partrev.parts.placing import operations_of

        return operations_of(model)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.native.references import summary_of, summary_of_library

        if not source.path.lower().endswith(self.source_endings):
            return summary_of_library(source.data, source.path)
        return summary_of(source) if re.search("shared|libraries|file", decoded(source.data)) else Summary()

    def align_files(self, old: "PartSource", new: "PartSource") -> Alignment:
        from partrev.formats.native.type_edits import type_edits

        return Alignment(old.reading.model, new.reading.model, edits=tuple(type_edits(old, new)))

    def link_target(self) -> type[LinkTarget]:
        from partrev.formats.native.link_target import NativeTarget

        return NativeTarget


FORMAT = NativePartFormat()
