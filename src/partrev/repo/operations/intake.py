"""Turns the journals of a part that is being committed into its authored events."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise, takewhile
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.diff.matching import match
from partrev.model.changes import events_between
from partrev.model.events import Event, OperationBegan
from partrev.model.feature import Model
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.parts.fragments import Fragmenter, Fragments
from partrev.parts.part_source import PartSource
from partrev.repo.draft import Draft
from partrev.repo.models import Models, is_part
from partrev.repo.operations.journals import Finished, Journal, JournalError
from partrev.repo.operations.steps import UNRECORDED, Edit, Step, compared, edits_among, surviving
from partrev.storage.errors import DamageError
from partrev.storage.records import Version
from partrev.storage.store import Store

MAX_STATES = 200 << 20  # bytes, of one part in one revision

_FOREIGN = "its journal belongs to another version of the file"


@dataclass
class Intake:
    """What a commit takes from the journals."""

    events: dict[str, list[Event]] = field(default_factory=dict)  # by path
    warnings: list[str] = field(default_factory=list)
    used: list[Path] = field(default_factory=list)  # the journals to remove once the revision is recorded


def take_in(root: Path, store: Store, draft: Draft, time: str) -> Intake:
    """Read the journals of the draft's parts. No fault in one keeps the commit from going on."""
    intake, finished = Intake(), Finished(root)
    for version in draft.versions if finished else ():
        earlier = draft.old_tree.get(version.part)
        files = finished.of(each.path for each in (version, earlier) if each)
        intake.used += files
        is_new = version.file and (earlier is None or earlier.file != version.file)
        if not (is_new and is_part(version) and (files or version.file in finished)):
            continue
        if fragmenter := formats.of(version.path).fragmenter(version.path):
            part = _Part(store, draft, version, fragmenter, time)
            if events := part.events(finished, files):
                intake.events[version.path] = events
            intake.warnings += [f"{version.path}: {text}" for text in part.warnings]
    return intake


class _Part:
    """One part's way from its committed file to its saved one."""

    def __init__(self, store: Store, draft: Draft, version: Version, fragmenter: Fragmenter, time: str) -> None:
        assert version.file
        self._store, self._draft, self._version, self._fragmenter = store, draft, version, fragmenter
        self._earlier = draft.old_tree.get(version.part)
        self._data, self._time = draft.data(version.file), time
        self.warnings: list[str] = []

    def events(self, finished: Finished, own: Sequence[Path]) -> list[Event]:
        """Give each operation's events, after the event that names it."""
        try:
            model = formats.read(self._data, self._version.path, self._neighbour).model
            saved = Step(UNRECORDED, self._time, self._fragmenter.split(self._data))
            before, start = Models(self._store).folded(self._earlier), self._committed
        except DamageError:
            raise
        except PartrevError:
            return []  # the commit says what is wrong with the file
        try:
            steps = self._steps_to(self._version.file, saved.state, finished, own)
            edits = edits_among([*steps, saved], start, self._fragmenter, self._neighbour)
            return self._checked(edits, before, model) if any(each.step.name != UNRECORDED for each in edits) else []
        except Exception as error:  # the add-on of any version, and any FreeCAD, may have written it
            cause = error.message if isinstance(error, JournalError) else f"its journal cannot be used ({error!r:.200})"
            self.warnings.append(f"{cause}, so its changes are committed as one operation without a name")
            return self._checked(edits_among([saved], start, self._fragmenter, self._neighbour), before, model)

    def _steps_to(self, file: str | None, state: Fragments, finished: Finished, own: Sequence[Path]) -> list[Step]:
        """List the recorded steps on the way to the file with this hash and state. `own` is sorted by time."""
        committed = self._earlier.file if self._earlier else None
        # Something else may have written the file since FreeCAD last did.
        end = file if file in finished or not own else own[-1].stem[-64:]
        journals = finished.chain(end, committed)
        if not journals:
            return []
        records = chain.from_iterable(journal.records() for journal in journals)
        first, base = next(records), self._base_of(journals[0])
        if base is None and not first.is_whole:
            raise JournalError(_FOREIGN)
        steps = []
        if base is not None and journals[0].base != committed:
            older = list(takewhile(lambda each: all(each != journal.file for journal in journals), own))
            with suppress(JournalError):
                steps = (
                    self._steps_to(journals[0].base, base, finished, older) if journals[0].base not in finished else []
                )
            if self._committed and not steps and _edited(self._committed, self._opened(base)):
                self.warnings.append("its journal begins at another version of the file, so some edits have no name")
            steps.append(Step(UNRECORDED, journals[0].header.time, base))
        steps += surviving(chain([first], records), base or {}, self._fragmenter)
        if end != file and steps and not self._comes_from(steps[-1].state, state):
            raise JournalError(_FOREIGN)
        return steps

    def _base_of(self, journal: Journal) -> Fragments | None:
        if self._earlier and journal.base == self._earlier.file:
            return self._committed_state
        objects = self._store.objects
        data = objects.get(journal.base) if journal.base and journal.base in objects else journal.base_copy()
        return None if data is None else self._fragmenter.split(data)

    def _comes_from(self, recorded: Fragments, saved: Fragments) -> bool:
        """Whether the saved file is an edit of the recorded state: it bears its stamp, or still shows its edits."""
        if self._fragmenter.saved_at(recorded) == self._fragmenter.saved_at(saved):
            return True
        start, middle, end = self._committed, self._opened(recorded), self._opened(saved)
        edits = _edited(start, middle)
        return edits <= _edited(start, end) and not (edits and edits <= _edited(middle, end))

    def _checked(self, edits: Sequence[Edit], before: Model, saved: Model) -> list[Event]:
        events = list(self._events(edits, before, saved))
        if events and fold(events, before) != saved:
            raise JournalError("its operations do not lead to the saved file")
        return events

    def _events(self, edits: Sequence[Edit], before: Model, saved: Model) -> Iterator[Event]:
        undos: list[dict[str, str | None] | None] = [_patch(b.step.state, a.step.state) for a, b in pairwise(edits)]
        if sum(len(text or "") for undo in undos if undo for text in undo.values()) > MAX_STATES:
            self.warnings.append(f"the states between its operations pass {MAX_STATES >> 20} MiB, and are not kept")
            undos = [None] * len(undos)
        for edit, undo in zip(edits, [{}, *undos], strict=False):
            after = saved if edit is edits[-1] else edit.model
            yield OperationBegan(name=edit.step.name, time=edit.step.time, text=edit.text, undo=undo)
            # Within the CAD program a feature keeps its name.
            is_recorded = edit.step.name != UNRECORDED or not before.features
            yield from events_between(before, after, None if is_recorded else match(before, after))
            before = after

    @cached_property
    def _committed_state(self) -> Fragments | None:
        if self._earlier is None or Models(self._store).model(self._earlier) is None:
            return None
        return self._fragmenter.split(self._store.objects.get(self._earlier.file or ""))

    @cached_property
    def _committed(self) -> PartSource | None:
        return None if self._committed_state is None else self._opened(self._committed_state)

    def _opened(self, state: Fragments) -> PartSource:
        return self._fragmenter.opened(state, self._neighbour)

    def _neighbour(self, name: str) -> bytes | None:
        return self._draft.file(beside(self._version.path, name))


def _edited(old: PartSource | None, new: PartSource) -> set[tuple[str, str]]:
    """The features and fields that an author changed from one state to another."""
    features = compared(old, new).features
    fields = {(each.name, change.field) for each in features for change in each.changes if not change.derived}
    return fields | {(each.name, "") for each in features if each.side}


def _patch(state: Fragments, wanted: Fragments) -> dict[str, str | None]:
    """What turns one state into another, as JSON can hold it."""
    changed = {key: data.decode("latin-1") for key, data in sorted(wanted.items()) if state.get(key) != data}
    return changed | dict.fromkeys(sorted(state.keys() - wanted.keys()))
