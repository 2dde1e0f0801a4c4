"""The plug-in for a file of annotations."""

from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class AnnotationsFormat(Format):
    """A part's manufacturing annotations, `*.mfg.toml`."""

    name = "annotations"
    title = "a file of annotations"
    takes_settings_in = "model"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.annotations.reader import read

        return read(data, path, neighbour)


FORMAT = AnnotationsFormat()
