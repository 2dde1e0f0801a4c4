"""Features that an edit breaks though no solid needs them. Their CAD program fails them all the same."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from partrev.geometry.errors import InputFailed
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.results import Note


def newly_broken(evaluator: Evaluator) -> Iterator[Note]:
    """Give the failures of features that the edits broke and no output needs. Call it once the outputs are built."""
    failed, built = set(evaluator.failures), set(evaluator.records)
    for feature in evaluator.document.model.features:
        if feature.name in evaluator.reached and evaluator.rules.is_recomputed(feature):
            with suppress(InputFailed):
                evaluator.record(feature.name)
    for name, note in list(evaluator.failures.items()):
        if name not in failed and _is_rebuilt(evaluator.at(("",)), name):
            yield note
    for name, record in list(evaluator.records.items()):
        if name not in built:  # with another face or edge, its program may fail it
            yield from (replace(note, feature=name) for note in record.notes if note.code == "renumbered")


def _is_rebuilt(evaluator: Evaluator, name: str) -> bool:
    try:
        return name in evaluator.document.model.by_name and not evaluator.record(name).stored
    except InputFailed:
        return False
