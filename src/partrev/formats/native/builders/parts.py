"""The solids of another part, for an instance of it or a part that is derived from it."""

from collections.abc import Iterator

from partrev.geometry.builder import Job, View
from partrev.geometry.errors import BeyondPartrev, BuildError, Unsupported
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape, compound


def solids_of(job: Job, path: str) -> Shape:
    """Build another file, and give its solids as one shape."""
    other = job.document(path)
    try:
        shapes = [other.shape(name) for name in other.outputs()]
    except Unsupported:
        if job.file(path) is None:
            hint = "Put it there, or correct the path: it counts from the file that gives it."
            raise BuildError(f"the file {path} is missing", hint) from None
        raise BeyondPartrev(f"the file {path} is no part that partrev builds", "Name a part or an assembly.") from None
    solid = [shape for shape in shapes if shape and shape.solids]
    if not solid:
        raise BuildError(f"the file {path} holds no solid", "Build it by itself to see what it holds.")
    return solid[0] if len(solid) == 1 else compound(solid)


def faults_of(view: View, path: str, user: str) -> Iterator[Note]:
    """Yield the failures of another file as failures of its `user`. Its warnings are for its own build."""
    for note in view.document(path).review():
        if note.fails:
            yield Note(
                f"{note.feature} of {path} fails: {note.text}", f"Build {path} to see more.", user, note.code, True
            )
