"""What changed between two parts."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.diff.classes import compare_models
from partrev.model.differences import SOURCE_FIELD, Change, Diff, PartDiff
from partrev.parts import formats
from partrev.parts.part_source import PartSource, in_usual_form
from partrev.parts.reading import Alignment

if TYPE_CHECKING:
    from partrev.repo.sources import FilePair

_BYTES_A_READER = 3_000_000  # less is read sooner than the kernel loads again
_MOST_READERS = 4  # each is a process with the kernel in it


def compare_sources(old: PartSource, new: PartSource) -> PartDiff:
    path, old, new = new.path, in_usual_form(old), in_usual_form(new)
    if formats.format_of(old.path) is None and formats.format_of(new.path) is None:
        same = old.data == new.data
        return PartDiff(path) if same else _uncompared(path, "it is not a part that partrev reads")
    if "step" in (formats.format_of(old.path), formats.format_of(new.path)):
        _read_ahead([old, new])
        was, now = _as_shape(old), _as_shape(new)
    else:
        was, now = old.reading, new.reading
    aligned = Alignment(was.model, now.model)
    if formats.format_of(old.path) == formats.format_of(new.path) == "freecad":
        from partrev.formats.freecad.archive import Archive
        from partrev.formats.freecad.unread import examine

        aligned = examine(was, now, (Archive(old.data, old.path), Archive(new.data, new.path)))
    found = compare_models(aligned.old, aligned.new, path)
    if formats.format_of(old.path) == formats.format_of(new.path) == "native":
        found = replace(found, document=(*found.document, *_type_changes(old, new)))
    warnings = dict.fromkeys((*was.warnings, *now.warnings))
    return replace(
        found,
        not_compared=(*warnings, *aligned.not_compared, *found.not_compared),
        compared=found.compared and aligned.compared,
        notes=(*found.notes, *aligned.notes),
    )


def _type_changes(old: PartSource, new: PartSource) -> Iterator[Change]:
    """An edit to a type shows in no feature where nothing uses the type, or every use overrides the edited default."""
    from partrev.formats.native.reader import own_types

    before, after = (own_types(source.data, source.path) for source in (old, new))
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            verb = "removed" if name not in after else "added" if name not in before else "changed"
            yield Change("parameter", SOURCE_FIELD, None, None, f"source: {verb} type {name}")


def compare_pairs(pairs: Iterable["FilePair"]) -> Diff:
    """A file that cannot be read is named as not compared, and the rest are still compared."""
    pairs = list(pairs)
    _read_ahead(side for pair in pairs for side in (pair.old, pair.new) if side)
    return Diff(tuple(replace(_compare_pair(pair), state=pair.state, old_path=pair.old_path) for pair in pairs))


def _compare_pair(pair: "FilePair") -> PartDiff:
    try:
        if pair.old and pair.new:
            return compare_sources(pair.old, pair.new)
        if formats.format_of(pair.path) is None:
            return PartDiff(pair.path)
        old, new = (side.reading.model if side else None for side in (pair.old, pair.new))
        return compare_models(old, new, pair.path)
    except (BadFileError, ReaderError) as error:
        return _uncompared(pair.path, error.cause_in(pair.path))


def _read_ahead(sources: Iterable[PartSource]) -> None:
    """Have the kernel read these files into the cache. Their errors come again when they are asked for."""

    def read(source: PartSource) -> None:
        with suppress(PartrevError):
            read_ahead(source.data, source.path)

    waiting = [source for source in sources if not source.revision and formats.format_of(source.path) == "step"]
    if waiting:
        from concurrent.futures import ThreadPoolExecutor

        from partrev.base.cores import cores
        from partrev.formats.step.reader import read_ahead
        from partrev.geometry.worker import resident

        size = sum(len(source.data) for source in waiting)
        worth = len(waiting) if resident.is_wanted() else 1 + size // _BYTES_A_READER
        pool = ThreadPoolExecutor(min(worth, cores(), _MOST_READERS))
        try:
            reading = pool.map(read, waiting)
            import_module("partrev.diff.solids.models")  # while the kernel loads
            list(reading)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _as_shape(source: PartSource) -> formats.Reading:
    """Beside a file without a history, a part with one counts by the solids that it builds to."""
    if formats.format_of(source.path) in ("step", None):
        return source.reading
    from partrev.diff.faces import bodies_of
    from partrev.formats.step.reader import read_bodies

    bodies, notes = bodies_of(source)
    reading = read_bodies(bodies, str(source.reading.model.properties.get("unit", "mm")))
    return replace(reading, warnings=(*notes, *reading.warnings))


def _uncompared(path: str, why: str) -> PartDiff:
    return PartDiff(path, not_compared=(f"its content: {why}",), compared=False)
