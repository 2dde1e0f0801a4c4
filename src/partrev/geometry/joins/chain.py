"""The solid after each step of a run, cached, and the cheapest way to one that is not."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

from partrev.base.cache import Entry, digest, engine_version
from partrev.geometry.errors import BuildError, explained
from partrev.geometry.joins.patch import LocalChange, Selection, patch, select
from partrev.geometry.joins.steps import JoinedSolid, JoinStep, OrderMatters, batch, join
from partrev.geometry.measures import is_valid
from partrev.geometry.records import BuildRecord, PackedShape, box_from, box_value
from partrev.geometry.results import Note
from partrev.geometry.session import Session, header_of
from partrev.geometry.shape import Shape

_FEWEST_TO_BATCH = 4
_FEWEST_TO_PATCH = 8
_RUNS_KEPT = 4


class JoinFailed(Exception):
    """The tool of the named feature could not be joined."""

    def __init__(self, name: str, error: BuildError) -> None:
        self.name = name
        self.error = error


class FinishedShape:
    """A feature's finished shape. Its key says what it is made from, not which way it was reached."""

    def __init__(self, key: str, packed: PackedShape, notes: tuple[Note, ...] = ()) -> None:
        self.key = key
        self.packed = packed
        self.notes = notes
        self.patched: tuple[FinishedShape, LocalChange] | None = None  # what it was just made from

    @classmethod
    def unpack(cls, key: str, entry: Entry) -> FinishedShape:
        return cls(
            key, PackedShape(entry.header["shape"], entry.blobs[0]), tuple(Note(**n) for n in entry.header["notes"])
        )

    @property
    def joined(self) -> JoinedSolid:
        return JoinedSolid(self.packed.shape, self.notes)


class JoinChain:
    """A finished shape, or nothing, and the steps that follow it."""

    def __init__(
        self, session: Session, path: str, root: FinishedShape | None, steps: Sequence[JoinStep], keys: Sequence[str]
    ):
        self._session = session
        self._path = path
        self._root = root
        self._steps = steps
        self._patch: tuple[FinishedShape, LocalChange] | None = None
        self._keys = keys  # of the state after each step

    @staticmethod
    def key_after(before: str, step: JoinStep) -> str:
        """Give the cache key of the solid after a step, from that of the solid before it."""
        return digest(engine_version(), before, step.effect)

    def last(self) -> FinishedShape:
        """Give the solid after the last step, by a patch, in batches or one by one. Raises JoinFailed."""
        done, start = self._latest_known()
        if start is None:
            done, start = 1, self._keep(0, self._one_by_one(None, self._steps[:1]))
        pending = self._steps[done:]
        if not pending:
            return start
        joined = None
        if not self._session.plain and len(pending) >= _FEWEST_TO_BATCH:
            with self._session.working((self._path, pending[-1].name, "batch")):
                joined = self._patched(done, start) or self._batched(start.joined, pending)
        if joined is None:
            joined = self._one_by_one(start.joined, pending)
            self._session.joins.append(f"joined {_span(pending)} one by one")
        state = self._keep(len(self._steps) - 1, joined)
        state.patched = self._patch
        if len(pending) >= _FEWEST_TO_PATCH:
            self._remember_run()
        return state

    def _latest_known(self) -> tuple[int, FinishedShape | None]:
        for done in range(len(self._steps), 0, -1):
            if state := self._session.load(self._keys[done - 1], FinishedShape.unpack):
                return done, state
        return 0, self._root

    def _keep(self, position: int, joined: JoinedSolid) -> FinishedShape:
        state = FinishedShape(self._keys[position], PackedShape.of(joined.shape), joined.notes)
        header = {"shape": state.packed.header, "notes": [asdict(note) for note in state.notes]}
        self._session.keep(state.key, state, Entry(header, [state.packed.data]))
        return state

    def _one_by_one(self, joined: JoinedSolid | None, steps: Sequence[JoinStep]) -> JoinedSolid:
        for step in steps:
            try:
                with self._session.working((self._path, step.name, "join")):
                    joined = join(joined, step)
            except Exception as error:
                raise JoinFailed(step.name, explained(error)) from error
        assert joined
        return joined

    def _batched(self, start: JoinedSolid, steps: Sequence[JoinStep]) -> JoinedSolid | None:
        """None where the plain way has to decide: the kernel failed, or the solid is not valid."""

        def halves(joined: JoinedSolid, steps: Sequence[JoinStep]) -> JoinedSolid:
            if len(steps) < _FEWEST_TO_BATCH:
                return self._one_by_one(joined, steps)
            try:
                with self._session.working((self._path, steps[-1].name, "batch")):
                    return batch(joined, steps)
            except OrderMatters:
                middle = len(steps) // 2
                return halves(halves(joined, steps[:middle]), steps[middle:])

        try:
            joined = halves(start, steps)
        except Exception:
            return None
        # Which piece of a split body is the first depends on the way there.
        if any(note.code == "split" for note in joined.notes) or not (
            joined.shape.valid or is_valid(joined.shape.topo)
        ):
            return None
        self._session.joins.append(f"joined {_span(steps)} in batches")
        return JoinedSolid(joined.shape.found_valid(), joined.notes)

    def _patched(self, done: int, start: FinishedShape) -> JoinedSolid | None:
        """From the earlier run that is most like this one. It pays while under a third of the steps are redone."""
        pending = self._steps[done:]
        choices: list[tuple[Selection, str]] = []
        for run in self._runs if len(pending) >= _FEWEST_TO_PATCH else ():
            old = [self._step_from(value) for value in run["steps"]]
            if old[:done] == list(self._steps[:done]):
                choices.append((select(old[done:], pending), run["key"]))
        for selection, key in sorted(choices, key=lambda choice: len(choice[0].undo) + len(choice[0].redo)):
            if 3 * max(len(selection.undo), len(selection.redo)) > len(pending):
                break
            if earlier := self._session.load(key, FinishedShape.unpack):
                try:
                    joined, change = patch(start.packed.shape, earlier.joined, selection)
                except Exception:  # whatever the cause, the batch is the answer
                    return None
                self._patch = (earlier, change) if change else None
                touched = ", ".join(dict.fromkeys(step.name for step in selection.redo + selection.undo))
                kept = len(pending) - len(selection.redo)
                self._session.joins.append(f"patched {touched} into an earlier solid, and kept {kept} steps")
                return joined
        return None

    @cached_property
    def _runs_key(self) -> str:
        return digest(engine_version(), "runs", self._root.key if self._root else self._keys[0])

    @cached_property
    def _runs(self) -> list[dict[str, Any]]:
        """The latest runs from the same start, newest first."""
        return list(self._session.load(self._runs_key, header_of) or ())

    def _remember_run(self) -> None:
        steps = [[*step.effect, box_value(step.box), step.record] for step in self._steps]
        runs = [{"key": self._keys[-1], "steps": steps}, *self._runs]
        del runs[_RUNS_KEPT - 1 : -1]  # the oldest stays: trial edits are most often made to it
        self._session.keep(self._runs_key, runs, Entry(runs))

    def _step_from(self, value: list[Any]) -> JoinStep:
        name, content, op, unify, first_solid, one_solid, fuzzy, box, record = value

        def tool() -> Shape:
            shape: Shape = self._session.load(record, BuildRecord).tool.shape
            return shape

        return JoinStep(name, content, op, unify, first_solid, one_solid, fuzzy, box_from(box), record, tool)


def _span(steps: Sequence[JoinStep]) -> str:
    return steps[0].name if len(steps) == 1 else f"{len(steps)} tools, {steps[0].name} to {steps[-1].name},"
