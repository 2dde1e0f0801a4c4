"""A STEP, IGES or BREP file as a model. The kernel reads it in the worker, once for the same bytes."""

from collections.abc import Sequence
from pathlib import Path

from partrev.formats.base import Neighbour, Reading
from partrev.formats.step.modelling import Modelled
from partrev.formats.step.text import AGAIN, AS_SOLID, NoShapeError, Text, examine
from partrev.geometry.cache import Entry, code_version, digest_bytes
from partrev.geometry.errors import BuildError, KernelStopped
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.geometry.worker.kept import kept
from partrev.model.errors import ReaderError

_HERE = Path(__file__).parent
_SURVEY = "partrev.formats.step.survey"


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    text = examine(data, path)
    return _reading(text, _surveyed(text, path))


def read_ahead(data: bytes, path: str) -> None:
    _surveyed(examine(data, path), path)


def read_bodies(bodies: Sequence[Body], unit: str) -> Reading:
    """Built solids, as though they had been exported and read again."""
    question = ["survey", code_version(_HERE), [digest_bytes(body.data) for body in bodies]]
    return _reading(
        Text("BREP", b"", unit), kept(question, lambda: call(f"{_SURVEY}:survey_bodies", bodies, timeout=600))
    )


def placed_bodies(data: bytes, path: str) -> tuple[list[Body], list[str]]:
    """One for each use of a solid or open shell, with its faces named after their features; and what was not read."""
    text = examine(data, path)
    entry = _surveyed(text, path)
    modelled = Modelled(entry.header, text)
    uses = [use for use in modelled.uses if modelled.face_names[use.piece]]
    places = [(use.piece, use.frame) for use in uses]

    def place() -> Entry:
        placed: Entry = call(f"{_SURVEY}:place", entry.blobs, modelled.face_names, places, timeout=_patience(text))
        return placed

    blobs = kept(["placed", code_version(_HERE), text.kind, digest_bytes(text.data)], place).blobs
    bodies = [Body(use.name, use.label, blob) for use, blob in zip(uses, blobs, strict=True)]
    return bodies, [*text.unread, *entry.header["warnings"]]


def _reading(text: Text, entry: Entry) -> Reading:
    return Reading(Modelled(entry.header, text).model, warnings=(*text.unread, *entry.header["warnings"]))


def _surveyed(text: Text, path: str) -> Entry:
    def survey() -> Entry:
        entry: Entry = call(f"{_SURVEY}:survey", text.data, text.kind, timeout=_patience(text))
        return entry

    try:
        entry = kept(["survey", code_version(_HERE), text.kind, digest_bytes(text.data)], survey)
    except KernelStopped as error:
        hint = "Try again when the machine is less busy, or export it again, in smaller parts."
        raise ReaderError(f"{path}: {error.message} as it read the file", hint) from None
    except BuildError as error:
        raise NoShapeError(f"{path}: {error.message}", error.hint) from None
    pieces = entry.header["pieces"]
    if not (text.files or any(members for piece in pieces for _, _, members in piece["patches"])):
        if any("meshes" in what for what in text.unread):
            raise NoShapeError(f"{path}: it holds only a mesh, with no exact surfaces", AS_SOLID)
        if entry.header["damaged"]:
            raise NoShapeError(f"{path}: its {text.kind} data is damaged", AGAIN)
        held = ", only curves" if pieces else ""
        raise NoShapeError(f"{path}: it holds no solid and no face{held}", AS_SOLID)
    return entry


def _patience(text: Text) -> float:
    """In seconds."""
    return 120 + len(text.data) / 50_000
