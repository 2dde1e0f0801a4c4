"""The plug-in for a file of annotations."""

from partrev.formats.native.toml_format import TomlFormat
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import Summary


class AnnotationsFormat(TomlFormat):
    """A part's manufacturing annotations, `*.mfg.toml`."""

    name = "annotations"
    title = "a file of annotations"
    takes_settings_in = "model"
    holds = "values"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.annotations.reader import read

        return read(data, path, neighbour)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.native.references import summary_of

        return summary_of(source)


FORMAT = AnnotationsFormat()
