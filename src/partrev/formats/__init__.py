"""The plug-ins: one package holds all that partrev knows of one format, behind a `parts.format.Format`."""

from partrev.parts.formats import READER_VERSION, align, endings, format_of, read
from partrev.parts.reading import Neighbour, Reading

__all__ = ["READER_VERSION", "Neighbour", "Reading", "align", "endings", "format_of", "read"]
