"""The other files that an OpenSCAD file uses. Its text tells, so it is never compiled for this."""

from partrev.base.paths import beside
from partrev.formats.openscad.libraries import installed, places
from partrev.formats.openscad.tokens import files_named, text_of
from partrev.parts.references import FileReference, Location, Summary, Surroundings


def summary_of(data: bytes, path: str) -> Summary:
    """List the file's libraries, its imports, and the mentions that count only if there is such a file."""
    named = files_named(text_of(data, path))
    return Summary(tuple(FileReference("include", name, lookup=how) for name, how in named.items()))


def locate(reference: FileReference, path: str, around: Surroundings) -> Location | None:
    """Find a file that is named. A library is not missed if it is installed, or in a folder that the project lacks."""
    name, how = reference.written, reference.lookup
    wanted = places(name, path) if how == "library" else [beside(path, name)]
    if found := next(filter(None, map(around.find, wanted)), None):
        return Location(name, found)
    if how == "library" and not installed(name):
        folder = beside(path, name.partition("/")[0]) + "/"
        is_own = "/" not in name or name[0] == "." or any(file.startswith(folder) for file in around.paths)
        return Location(name) if is_own else None
    return Location(name) if how == "import" else None
