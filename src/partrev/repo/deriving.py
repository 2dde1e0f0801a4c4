"""Turns a file into the events that lead to it from the version before. It needs no store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from partrev.base.errors import PartrevError, ReaderError
from partrev.base.paths import beside
from partrev.model import events
from partrev.model.changes import events_between, with_ids
from partrev.model.events import Event
from partrev.model.feature import Model
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.parts.reading import Reading
from partrev.storage.errors import DamageError, TooLargeError
from partrev.storage.records import EventSet, Version, content_hash

# Gives a file's bytes by its path from the root, or None where there is none.
Files = Callable[[str], bytes | None]


@dataclass(frozen=True)
class Derived:
    """A file turned into events."""

    event_set: EventSet
    data: bytes  # the stored form of the events
    model: Model  # after them
    error: PartrevError | None = None  # why there are none
    follows_author: bool = False  # the authored events are the whole story


def derive(
    version: Version,
    load: Callable[[], bytes],
    before: Model,
    files: Files,
    recorded: bytes | None = None,
    known: tuple[Model, EventSet] | None = None,
) -> Derived:
    """Read a file, and work out the events that lead to it from the model `before`. `recorded` are its author's.

    What an earlier reader has `known` of it is taken in place of reading it.
    """
    needs: dict[str, None] = dict.fromkeys(known[1].needs if known else ())

    def neighbour(name: str) -> bytes | None:
        needs[beside(version.path, name)] = None
        return files(beside(version.path, name))

    def derived(found: Sequence[Event], warnings: tuple[str, ...], problem: str | None) -> tuple[EventSet, bytes]:
        stored = events.encode(found)
        key = (version.revision, version.part, formats.READER_VERSION)
        return EventSet(*key, content_hash(stored), len(found), tuple(needs), warnings, problem), stored

    authored = events.decode(recorded) if recorded else []
    authored = [each.model_copy(update={"undo": {}}) if hasattr(each, "undo") else each for each in authored]
    try:
        data = load()
    except TooLargeError:
        large = TooLargeError(version.path)
        return Derived(*derived([], (), large.message), before, large)
    try:
        reading = (
            Reading(known[0], warnings=known[1].warnings) if known else formats.read(data, version.path, neighbour)
        )
        try:
            found = with_ids(_leading_to(before, reading.model, authored), version.revision + version.part)
            event_set, stored = derived(found, reading.warnings, None)
            model = fold(events.decode(stored), before)
            if model != reading.model:
                raise ValueError("they do not fold back to its model")
        except Exception as error:
            cause = " ".join(str(error).split())[:200]
            raise ReaderError(f"partrev could not turn it into events ({cause})", path=version.path) from error
    except DamageError:
        raise
    except PartrevError as error:
        return Derived(*derived([], (), error.message), before, error)
    follows = len(found) == len(authored) and _fitting(authored, before) == model
    return Derived(event_set, stored, model, None, follows)


def _leading_to(before: Model, after: Model, authored: list[Event]) -> list[Event]:
    """The author's events as far as they go; a later reader may see more in the file than they say."""
    from partrev.diff.matching import match

    reached = _fitting(authored, before)
    if reached is None:
        authored, reached = [], before
    if authored and reached == after:
        return authored
    return authored + events_between(reached, after, match(reached, after) if reached.features else {})


def _fitting(authored: list[Event], before: Model) -> Model | None:
    try:
        return fold(authored, before) if authored else before
    except PartrevError:
        return None
