"""Each feature's finished shape: its own, or the solid before it joined with its tool."""

from __future__ import annotations

from collections.abc import Container
from typing import TYPE_CHECKING

from partrev.geometry.errors import InputFailed, circular, missing
from partrev.geometry.joins.chain import Chain, JoinFailed, State
from partrev.geometry.joins.steps import Step
from partrev.geometry.measures import Box

if TYPE_CHECKING:
    from partrev.geometry.evaluator import Evaluator


class Bodies:
    def __init__(self, evaluator: Evaluator) -> None:
        self.states: dict[str, State | None] = {}
        self._evaluator = evaluator
        self._join_keys: dict[str, str] = {}
        self._boxes: dict[str, Box | None] = {}

    def state(self, name: str) -> State | None:
        """None for a feature with no shape. Raises InputFailed."""
        if name not in self.states:
            root, names = self._run_to(name)
            state = None
            if root and (packed := self._evaluator.records[root].shape):
                state = self.states.setdefault(root, State(packed.digest, packed))
            steps, keys, key = [], [], state.key if state else ""
            for step in filter(None, map(self._step, names)):
                key = self._join_keys[step.name] = self._join_keys.get(step.name) or Chain.key_after(key, step)
                steps.append(step)
                keys.append(key)
            try:
                self.states[name] = (
                    Chain(self._evaluator.session, self._evaluator.document.path, state, steps, keys).last()
                    if steps
                    else state
                )
            except JoinFailed as failed:
                self._evaluator.fail(failed.name, failed.error)
                raise InputFailed(self._evaluator, failed.name) from None
        return self.states[name]

    def bounds(self, name: str) -> Box | None:
        """Around all that was added up to that feature, which takes no join."""
        if name not in self._boxes:
            root, names = self._run_to(name, self._boxes)
            packed = self._evaluator.records[root].shape if root else None
            box = self._boxes[root] if root and root in self._boxes else packed.box if packed else None
            for other in names:
                record = self._evaluator.records[other]
                if record.tool and record.tool.box and record.header["op"] == "add":
                    box = box | record.tool.box if box else record.tool.box
                self._boxes[other] = box
            self._boxes[name] = box
        return self._boxes[name]

    def _run_to(self, name: str, known: Container[str] = ()) -> tuple[str | None, list[str]]:
        """The nearest finished shape at or before a feature, and the features after it.

        All are built, though one fails, so that every failure is reported at once.
        """
        names: dict[str, None] = {}
        current: str | None = name
        failure = None
        while current and current not in known:
            try:
                if self._evaluator.record(current).shape:
                    break
                if current in self._evaluator.failures:  # its join did
                    raise InputFailed(self._evaluator, current)
            except InputFailed as failed:
                failure = failed
            names[current] = None
            previous = self._evaluator.rules.previous(self._evaluator.document.model[current])
            if previous and (previous in names or previous not in self._evaluator.document.model.by_name):
                self._evaluator.fail(current, circular() if previous in names else missing(previous))
                raise InputFailed(self._evaluator, current)
            if previous:
                self._evaluator.follows[current] = previous
            current = previous
        if failure:
            raise failure
        return current, list(reversed(names))

    def _step(self, name: str) -> Step | None:
        record = self._evaluator.records[name]
        tool, header = record.tool, record.header
        if tool is None:
            return None
        options = {word: header[word] for word in ("unify", "first_solid", "one_solid", "fuzzy")}
        op = header["op"] or "add"
        return Step(name, tool.digest, op, box=tool.box, record=record.key, tool=lambda: tool.shape, **options)
