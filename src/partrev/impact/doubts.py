"""Why the solids that a part rebuilds to may not be all the truth, and which of them that touches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from partrev.base.words import some
from partrev.geometry.results import Note
from partrev.impact.feature_graph import SHAPE
from partrev.impact.reach import Reach
from partrev.impact.results import Affected
from partrev.parts import formats
from partrev.parts.built_parts import BuiltPart
from partrev.parts.rebuilding import NO_ENGINE

# A failure that says so is partrev's limit, and no fault of the part.
_KERNEL_ENDED = ("it killed every worker", "the kernel was stopped", "the kernel crashed")
_UNSOLVED = "asm constraint"  # a joint of Assembly3
_BROKEN_JOINT = ("limit", "lost", "repicked")  # warnings that are faults where the change brings them


class Doubt(NamedTuple):
    """One reason, and the features of one file that may have other shapes or places than were built."""

    text: str
    path: str = ""  # empty where nothing that was built is in doubt
    features: Sequence[str] | None = None  # None for all of them


def new_fault(old: BuiltPart, new: BuiltPart) -> Note | None:
    """Find a feature that the change makes fail, or a joint that it breaks."""
    earlier = {note.feature for note in old.failures if note.code != "differs"}
    failures = (note for note in new.failures if _is_fault(note) and note.feature not in earlier)
    warned = {(note.feature, note.code) for note in (*old.warnings, *old.failures)}
    broken = (note for note in new.warnings if note.code in _BROKEN_JOINT and (note.feature, note.code) not in warned)
    return next(failures, None) or next(broken, None)


def doubts_about(part: Affected, old: BuiltPart, new: BuiltPart, reach: Reach) -> Iterator[Doubt]:
    """Give the reasons for one part, from the files that it uses, its saved shapes, its failures and its joints."""
    yield from (Doubt(note.text) for note in new.warnings if note.code == NO_ENGINE)
    for path in (part.path, *reach.graph.uses(part.path)):
        if (change := reach.touched.get(path)) and change.shaped:
            yield from _in_file(path, "" if path == part.path else f" in {path}", reach)
    for name in new.stored:
        path, _, feature = name.rpartition("#")
        path = path or part.path
        change = reach.touched.get(path) or reach.variants.get(path)
        is_fresh = change and not change.cause and path not in reach.new.settings and not change.held
        is_fresh = is_fresh or formats.of(path).dialect.is_program  # its compiler has just drawn it
        if change and not is_fresh and (feature, SHAPE) in change.nodes:
            yield Doubt(f"the change reaches {new.title(name)}, which partrev cannot rebuild", path, [feature])
    if not _was_broken_elsewhere(part, old, new, reach):
        yield from _of_failures(old, new)
    for note in (note for note in (*new.warnings, *new.failures) if note.of_joints):
        if note.fails or note.code == "unchecked":
            yield Doubt("" if note.fails else new.said(note), part.path, list(new.places))
        elif note.code == "renumbered":
            yield Doubt(new.said(note))
    is_library = formats.of(part.path).dialect.is_program and part.path in reach.graph.into
    if not old.solids and not new.solids and part.kind != "assembly" and not is_library:
        yield Doubt("it has no solid to compare")


def members_in_doubt(path: str, doubts: Sequence[Doubt], reach: Reach) -> set[str]:
    """Name the features of an assembly that the doubts reach, within it or through the files that it uses."""
    change, elsewhere = reach.touched[path], {doubt.path for doubt in doubts} - {"", path}
    own = [doubt.features for doubt in doubts if doubt.path == path]
    if None in own:
        return set(change.model.by_name)
    edges = reach.graph.out.get(path, ()) if elsewhere else ()
    files = {edge.written for edge in edges if not elsewhere.isdisjoint({edge.target, *reach.graph.uses(edge.target)})}
    starts = [each.name for each in change.model.features if any(link.file in files for link in each.links())]
    starts += [name for names in own for name in names or ()]
    return {name for name, _ in change.graph.through_links((name, SHAPE) for name in starts)}


def _in_file(path: str, where: str, reach: Reach) -> Iterator[Doubt]:
    change = reach.touched[path]
    unsaved = change.cause and reach.old.tree.files.get(path) == reach.new.tree.files.get(path)
    how = change.cause.how if unsaved and change.cause else None
    dialect, tracing = formats.of(path).dialect, formats.of(path).tracing()
    if how == "export":
        yield Doubt(f"it holds {path}, which has to be exported again first", path)
    if how == "derivation":
        yield Doubt(f"{path} follows a derivation link, which only a saved change can be carried through", path)
    if how == "include" and dialect.unbuilt_includes:
        yield Doubt(f"{path} takes {dialect.unbuilt_includes}, which partrev does not put together", path)
    copies = [each for each in change.features(change.held) if tracing.is_copied_again(each)]
    reasons = (
        (change.features(change.doubted), f"it follows a value that only {dialect.program} can work out"),
        (copies, f"it varies a copy of a changed source, which only {dialect.program} makes again"),
    )
    for features, why in (reason for reason in reasons if reason[0]):
        yield Doubt(f"{some([each.title for each in features])}{where}: {why}", path, [each.name for each in features])
    if unsaved and (joints := [each.title for each in change.features() if each.kind == _UNSOLVED]):
        yield Doubt(f"partrev does not solve Assembly3's constraints ({some(joints)}{where})", path)


def _of_failures(old: BuiltPart, new: BuiltPart) -> Iterator[Doubt]:
    earlier = {note.feature for note in old.failures if _is_fault(note)}
    for note in new.failures:
        yield Doubt(f"with or without the change, {new.said(note)}" if note.feature in earlier else new.said(note))
    now = {note.feature for note in new.failures}
    yield from (Doubt(f"before the change, {old.said(note)}") for note in old.failures if note.feature not in now)


def _was_broken_elsewhere(part: Affected, old: BuiltPart, new: BuiltPart, reach: Reach) -> bool:
    """Whether the same features fail on both sides, and only in bodies that the change does not reach."""
    change, failed = reach.touched[part.path], {note.feature for note in new.failures}
    if part.kind == "assembly" or change.whole or failed != {note.feature for note in old.failures}:
        return False
    if not (new.solids and failed <= change.model.by_name.keys()):
        return False
    broken = {name for name, _ in change.graph.through_links((name, SHAPE) for name in failed)}
    bodies = (broken & new.solids.keys()) | set(new.unbuilt)
    return not any((name, SHAPE) in change.nodes for name in (*failed, *bodies))


def _is_fault(note: Note) -> bool:
    return not (note.code == "differs" or note.is_beyond_partrev or any(words in note.text for words in _KERNEL_ENDED))
