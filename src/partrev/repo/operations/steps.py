"""From a journal's records to operations: undone work is taken out, and so is each step that edits nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from partrev.base.words import shorten, some
from partrev.diff.compare import compare_models, compare_pairs
from partrev.diff.file_pair import FilePair
from partrev.model.differences import PartDiff
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.fragments import Fragmenter, Fragments, Record
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour

# The names of the operations that the CAD program has no name for.
CONSOLE, RECOMPUTE, UNRECORDED = "Console edit", "Recompute", "Unrecorded changes"


@dataclass(frozen=True)
class Step:
    """Something that the user did, and the document's state after it."""

    name: str
    time: str
    state: Fragments
    kind: str = "rest"  # as its record's, or "rest" for what differs for no recorded reason


@dataclass(frozen=True)
class Edit:
    """A step that changed the part."""

    step: Step
    text: str
    model: Model  # after it


def surviving(records: Iterable[Record], state: Fragments, fragmenter: Fragmenter) -> list[Step]:
    """List the steps that the records leave standing, from the state that the first applies to."""
    steps: list[Step] = []
    was_settled, edited_at = True, 0  # the step that a recompute would carry through
    for record in records:
        if record.kind == "save":
            continue
        earlier, state = state, fragmenter.applied(state, record)
        if record.kind == "shapes":  # the rest of the record before
            steps = [replace(each, state=state) if each.state is earlier else each for each in steps]
            continue
        if steps and steps[-1].kind == "pending":
            steps.pop()
        step = Step(_name_of(record), record.time, state, "transaction" if record.kind == "redo" else record.kind)
        if record.only_recomputes and steps and not was_settled:
            steps[edited_at:] = [replace(each, state=state) for each in steps[edited_at:]]
        elif (at := _taken_back(steps, record)) is not None:
            # An undo leaves the edits that came after the transaction without one of their own.
            name = next((each.name for each in steps[at:] if each.kind == "edit"), step.name)
            steps[at:], step = [], Step(name, record.time, state, "edit" if name != step.name else "rest")
        if not record.only_recomputes or was_settled:
            edited_at = len(steps)
        steps.append(step)
        was_settled = record.is_settled
    return steps


def edits_among(
    steps: Iterable[Step], start: PartSource | None, fragmenter: Fragmenter, files: Neighbour
) -> list[Edit]:
    """Pick the steps that edit the part. One that only brings it up to date is joined to the edit before."""
    edits: list[Edit] = []
    for step in steps:
        source = fragmenter.opened(step.state, files)
        if text := _text_of(_by_model(start, source)) or _text_of(compared(start, source)):
            edits.append(Edit(step, text, source.reading.model))
        elif edits and fragmenter.is_behind(step.state) <= fragmenter.is_behind(edits[-1].step.state):
            edits[-1] = Edit(replace(edits[-1].step, state=step.state), edits[-1].text, source.reading.model)
        start = source
    return edits


def compared(old: PartSource | None, new: PartSource) -> PartDiff:
    """Compare two states. None stands for a part that is not there yet."""
    return compare_pairs([FilePair(new.path, None, "modified" if old else "added", old, new)]).parts[0]


def _by_model(old: PartSource | None, new: PartSource) -> PartDiff:
    """Compare only what two states' models hold. That takes a third of the time, and shows nearly every edit."""
    before, after = formats.align(old.reading, new.reading)[:2] if old else (None, new.reading.model)
    return compare_models(before, after)


def _name_of(record: Record) -> str:
    # The active document gets "-> " before the name of a transaction that began in another.
    name = record.name.removeprefix("-> ")
    unnamed = UNRECORDED if record.is_whole else RECOMPUTE
    return {"edit": name or CONSOLE, "recompute": name or unnamed, "cancel": "Cancel", "undo": f"Undo {name}"}.get(
        record.kind, name
    )


def _taken_back(steps: list[Step], record: Record) -> int | None:
    """Find the step that an undo or a redo takes back. None where that was before these steps."""
    name = record.name.removeprefix("-> ")
    wanted = {"undo": ("transaction", name), "redo": ("undo", f"Undo {name}")}.get(record.kind)
    at = next((at for at in reversed(range(len(steps))) if steps[at].kind in ("transaction", "undo")), None)
    return at if at is not None and (steps[at].kind, steps[at].name) == wanted else None


def _text_of(diff: PartDiff) -> str:
    """Say what the author changed. It is empty where all that differs follows from earlier edits."""
    texts = []
    for feature in diff.features:
        if own := [change.text for change in feature.changes if not change.derived]:
            texts.append(f"{feature.label}: {some(own, 4, ', ', ' and ')}")
        elif feature.side and not feature.derived:
            texts.append(feature.text)
    texts += [f"document {change.text}" for change in diff.document]
    if not texts and not diff.compared:
        texts = [f"not compared: {text}" for text in diff.not_compared]
    return shorten(some(texts, 5, "; ", "; and "), 1000) if texts else ""
