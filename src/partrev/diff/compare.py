"""What changed between two parts: each format's own comparison where it has one, else that of their trees."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from partrev.base.errors import BadFileError, ReaderError
from partrev.diff.classify import compare_trees
from partrev.diff.file_pair import FilePair
from partrev.diff.matching import shared_format
from partrev.diff.plain_files import line_changes
from partrev.model.differences import FOLLOWS_MOVE, Diff, PartDiff
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.format import Format
from partrev.parts.opening import in_usual_form, open_bytes
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Alignment, Reading
from partrev.parts.stand_ins import stand_in_of


def compare_pairs(pairs: Iterable[FilePair], *, brief: bool = False) -> Diff:
    """Compare each pair of files. One that cannot be read is named as not compared, and the rest still are."""
    pairs = list(pairs)
    briefs = [_briefly(pair.old, pair.new) if brief and pair.old and pair.new else None for pair in pairs]
    whole = [pair for pair, found in zip(pairs, briefs, strict=True) if not found]
    _read_ahead(side for pair in whole for side in (pair.old, pair.new) if side)
    parts = ((pair, found or _compare_pair(pair, brief)) for pair, found in zip(pairs, briefs, strict=True))
    return Diff(tuple(replace(part, state=pair.state, old_path=pair.old_path) for pair, part in parts))


def compare_sources(old: PartSource, new: PartSource, *, brief: bool = False) -> PartDiff:
    """Compare two files of any formats, and say what differs in them that could not be compared.

    A `brief` result has every change, but may leave out the unchanged features of a large file.
    """
    if brief and (short := _briefly(old, new)):
        return short
    path, old, new = new.path, in_usual_form(old), in_usual_form(new)
    old_format, new_format = formats.of(old.path), formats.of(new.path)
    if not old_format.name and not new_format.name:
        return PartDiff(path) if old.data == new.data else _compare_plain_files(old, new, brief)
    _read_ahead([old, new])
    if old_format is new_format and (own := new_format.compare_files(old, new)):
        return own
    shape_only = next((each for each in (new_format, old_format) if not each.dialect.has_history), None)
    was, now = (_read_as(shape_only, source) for source in (old, new))
    aligned = new_format.align_files(old, new) if old_format is new_format else Alignment(was.model, now.model)
    found = compare_readings(replace(was, model=aligned.old), replace(now, model=aligned.new), path)
    warnings = dict.fromkeys((*was.warnings, *now.warnings))
    return replace(
        found,
        document=(*found.document, *aligned.edits),
        not_compared=(*warnings, *aligned.not_compared, *found.not_compared),
        compared=found.compared and aligned.compared,
        notes=(*found.notes, *aligned.notes),
    )


def compare_readings(
    old: Reading | None, new: Reading | None, path: str = "", pairs: dict[str, str] | None = None
) -> PartDiff:
    """Compare two readings as they stand, without aligning them. None stands for a part that is not there.

    `pairs` maps old names to new where it is known which feature is which, so that trees need not be matched.
    """
    before, after = (side.model if side else None for side in (old, new))
    return shared_format(before, after).compare(old, new, path) or compare_trees(before, after, path, pairs)


def compare_models(old: Model | None, new: Model | None, path: str = "") -> PartDiff:
    """Compare two models, where their files are not at hand."""
    return compare_readings(Reading(old) if old else None, Reading(new) if new else None, path)


def _briefly(old: PartSource, new: PartSource) -> PartDiff | None:
    plugin = formats.of(new.path)
    with suppress(BadFileError, ReaderError):  # the whole comparison tells of it
        return plugin.compare_briefly(old, new) if formats.of(old.path) is plugin else None
    return None


def _compare_pair(pair: FilePair, brief: bool) -> PartDiff:
    try:
        if pair.old and pair.new:
            if followed := _after_the_moves(pair, pair.old):
                found = PartDiff(pair.path) if followed.data == pair.new.data else compare_sources(followed, pair.new)
                return replace(found, notes=(FOLLOWS_MOVE, *found.notes))
            return compare_sources(pair.old, pair.new, brief=brief)
        if formats.format_of(pair.path) is None:
            return PartDiff(pair.path)
        old, new = (side.reading if side else None for side in (pair.old, pair.new))
        return compare_readings(old, new, pair.path)
    except (BadFileError, ReaderError) as error:
        return _uncompared(pair.path, error.cause_in(pair.path))


def _compare_plain_files(old: PartSource, new: PartSource, brief: bool) -> PartDiff:
    """Text by its lines; and a script, or another system's part, by the STEP export that stands in for it."""
    opaque, lines = formats.opaque(new.path), line_changes(new.path, old.data, new.data) or ()
    before, after = (stand_in_of(source) for source in (old, new))
    if not (opaque and before and after):
        why = opaque.why if opaque and opaque.kind != "file" else "it is not a part that partrev reads"
        return PartDiff(new.path, document=lines) if lines else _uncompared(new.path, why)
    name = PurePath(after.path).name
    if before.data == after.data:
        what = "what it builds" if lines else "its content"
        stale = f"{what}: {opaque.why}, and its export {name} has not changed with it"
        return PartDiff(new.path, document=lines, not_compared=(stale,), compared=False)
    export = compare_sources(before, after, brief=brief)
    if lines:
        notes = (f"its shape is as its export {name} has it", *export.notes)
        return replace(export, path=new.path, document=(*lines, *export.document), notes=notes)
    unread = (f"all but its export {name}: {opaque.why}", *export.not_compared)
    return replace(export, path=new.path, not_compared=unread, compared=False)


def _after_the_moves(pair: FilePair, old: PartSource) -> PartSource | None:
    """The old side with its references respelt, where the new side's were. One that was left broken is no edit."""
    plugin, path = formats.of(pair.path), pair.old_path or pair.path
    if not (pair.moves and pair.new and (plugin.self_contained or plugin.holds == "assembly")):
        return None
    if old.data == pair.new.data or (data := plugin.repointed(old, path, pair.moves)) == old.data:
        return None
    followed = open_bytes(pair.new.path, lambda: data, pair.new.neighbour)
    named = [{each.written for each in plugin.references(side).references} for side in (old, followed, pair.new)]
    return None if (named[0] - named[1]) & named[2] else followed


def _read_ahead(sources: Iterable[PartSource]) -> None:
    on_disk = defaultdict(list)  # a committed file's model comes from its events
    for source in sources:
        if not source.revision:
            on_disk[formats.of(source.path)].append(source)
    for file_format, files in on_disk.items():
        file_format.read_ahead(files)


def _read_as(shape_only: Format | None, source: PartSource) -> Reading:
    """Beside a file without a history, a part of another format counts by the solids that it builds to."""
    if shape_only is None or formats.format_of(source.path) in (shape_only.name, None):
        return source.reading
    from partrev.parts.placing import bodies_of

    bodies, notes = bodies_of(source)
    reading = shape_only.read_bodies(bodies, str(source.reading.model.properties.get("unit", "mm")))
    return replace(reading, warnings=(*notes, *reading.warnings))


def _uncompared(path: str, why: str) -> PartDiff:
    return PartDiff(path, not_compared=(f"its content: {why}",), compared=False)
