"""Builds the features of one document on demand, each from the cache where all that it read is unchanged."""

from __future__ import annotations

import contextlib
import os
import traceback
from collections.abc import Callable, Container, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from importlib import import_module
from typing import Any, TypeAlias

from partrev.base.cache import Entry, digest, digest_bytes, engine_version, rules_version
from partrev.base.paths import beside
from partrev.geometry.builder import Built, Job, Rules, View
from partrev.geometry.document import Document, bare, definition_digest
from partrev.geometry.errors import (
    BeyondPartrev,
    BuildError,
    InputFailed,
    MissingFile,
    Unsupported,
    circular,
    explained,
    failure,
    missing,
)
from partrev.geometry.joins.chain import FinishedShape, JoinChain, JoinFailed
from partrev.geometry.joins.steps import JoinStep
from partrev.geometry.measures import Box
from partrev.geometry.records import BuildRecord, box_value
from partrev.geometry.results import Note
from partrev.geometry.session import Session, header_of
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature
from partrev.model.frame import Frame

# Where it is asked (a path for another document, "" for before the edits), what is asked, and of which feature.
Question: TypeAlias = tuple[tuple[str, ...], str, str]

_TRACES_KEPT = 4
_NEEDS_BUILDING = ("built", "frame", "facts", "shape", "bounds")


class _Cycle(BaseException):
    """Passes through the builders on the way, to the feature that needs itself."""


class Trace:
    """The questions that one builder asks, each with the hash of its answer."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self.answers: dict[Question, str] = {}

    def ask(self, scope: tuple[str, ...], question: str, name: str) -> Any:
        self._note(scope, question, name)
        return self._evaluator.at(scope).answer(question, name)

    def kept(self, scope: tuple[str, ...], name: str, topic: str, find: Callable[[], str]) -> str:
        session = self._evaluator.session
        key = digest(engine_version(), topic, [self._note(scope, question, name) for question in ("shape", "saved")])
        found: str | None = session.load(key, header_of)
        if found is None:
            found = find()
            session.keep(key, found, Entry(found))
        return found

    def _note(self, scope: tuple[str, ...], question: str, name: str) -> str:
        self.answers[scope, question, name] = "failed"  # unless an answer comes
        self.answers[scope, question, name] = answer = self._evaluator.at(scope).fingerprint(question, name)
        return answer


class Evaluator:
    """Builds one document's features as they are asked for, and answers what their builders ask."""

    def __init__(self, document: Document, session: Session | None = None, peers: dict[str, Evaluator] | None = None):
        self.document = document
        self.session = session or Session()
        self.rules: Rules = import_module(document.rules).RULES(document.model)
        self.bodies = Bodies(self)
        self.records: dict[str, BuildRecord] = {}
        self.failures: dict[str, Note] = {}
        self.blocked: dict[str, InputFailed] = {}  # not built, since an input failed
        self.uses: dict[str, list[tuple[Evaluator, str]]] = {}
        self.follows: dict[str, str] = {}  # the feature whose solid each was joined to
        self._peers = peers or {document.path: self}  # all the documents, by path
        self._busy: set[str] = set()
        self._fingerprints: dict[tuple[str, str], str] = {}

    def shape(self, name: str) -> Shape | None:
        """Give a feature's finished shape. Raises InputFailed; `failures` then says why."""
        state = self.bodies.state(name)
        return state.packed.shape if state else None

    def built(self, name: str) -> Built:
        return self.record(name).built

    def places(self) -> Mapping[str, Frame]:
        """Give `Rules.places`. What that needed is noted under the empty name in `uses`."""
        trace = Trace(self)
        try:
            return self.rules.places(View(trace))
        except InputFailed:
            return {}
        finally:
            self._note_uses("", trace.answers)

    # Questions

    def at(self, scope: tuple[str, ...]) -> Evaluator:
        """Give the evaluator of another document, or for the step "" that of this one before its edits."""
        if not scope:
            return self
        if not scope[0]:
            return self._before.at(scope[1:])
        path = beside(self.document.path, scope[0])
        if path not in self._peers:
            document = self.document.open_document(path)
            if document is None:
                raise MissingFile(
                    f"the file {scope[0]} that it links to is missing", "Put that file back in its place."
                )
            self._peers[path] = Evaluator(document, self.session, self._peers)
        return self._peers[path].at(scope[1:])

    def answer(self, question: str, name: str) -> Any:
        """Answer one of the questions of `View` about a feature."""
        feature = self.document.model.by_name.get(name)
        match question:
            case "definition":
                if name in self.document.problems:  # its values are not to be trusted: this fails it
                    self.record(name)
                return feature and bare(feature)
            case "context":
                return feature and self.rules.context(feature)
            case "outputs":
                return list(self.rules.outputs().values())
            case "review":
                return self._review
            case "revalued":
                revalued = self.document.revalued if self.document.original else {}
                return {other: asdict(note) for other, note in revalued.items()}
            case "saved":
                return self.document.shapes.get(name)
            case "file":
                return self.document.read_file(beside(self.document.path, name))
            case "frame":
                return self.record(name).frame
            case "facts":
                return self.record(name).header["facts"]
        return {"built": self.built, "shape": self.shape, "bounds": self.bodies.bounds}[question](name)

    def fingerprint(self, question: str, name: str) -> str:
        """Hash the answer to a question, without unpacking any shape."""
        if (question, name) not in self._fingerprints:
            self._fingerprints[question, name] = self._fingerprint(question, name)
        return self._fingerprints[question, name]

    def _fingerprint(self, question: str, name: str) -> str:
        if question == "built":
            return self.record(name).digest
        if question == "shape":
            return state.key if (state := self.bodies.state(name)) else ""
        value = self.answer(question, name)
        match question:
            case "definition":
                return definition_digest(value) if value else ""
            case "saved" | "file":
                return "" if value is None else digest_bytes(value)
        return digest(value.to_value() if question == "frame" else box_value(value) if question == "bounds" else value)

    @cached_property
    def _review(self) -> list[dict[str, Any]]:
        shapes = ((name, self.shape(name)) for name in self.rules.outputs().values())
        found = ((name, self.rules.review(View(Trace(self)), name, shape)) for name, shape in shapes if shape)
        return [asdict(note) | {"feature": note.feature or name} for name, notes in found for note in notes]

    @cached_property
    def _before(self) -> Evaluator:
        return self if self.document.original is None else Evaluator(self.document.as_saved(), self.session)

    # Builders

    def record(self, name: str) -> BuildRecord:
        """Build a feature, or take it from the cache. Raises InputFailed if it, or one that it needs, fails."""
        if name in self.records:
            return self.records[name]
        if name not in self.document.model.by_name:
            raise missing(name)
        if name in self._busy:
            raise _Cycle(self, name)
        if name not in self.failures and name not in self.blocked:
            self._busy.add(name)
            try:
                self.records[name] = self._evaluate(self.document.model[name])
                return self.records[name]
            except _Cycle as cycle:
                if cycle.args != (self, name):
                    raise
                self.fail(name, circular())
            except InputFailed as failed:
                self.block(name, failed)
            except Exception as error:
                if os.environ.get("PARTREV_DEBUG"):
                    traceback.print_exception(error)
                self.fail(name, explained(error))
            finally:
                self._busy.discard(name)
        raise self.blocked.get(name) or InputFailed(self, name)

    def fail(self, name: str, error: BuildError) -> None:
        """Note why a feature fails. The first cause stands."""
        self.failures.setdefault(name, Note(error.message, error.hint, name, error.code, fails=True))

    def block(self, name: str, failed: InputFailed) -> None:
        """Note that a feature needs one that failed. Unless that failure shows here too, it becomes its own."""
        source = failed.evaluator
        if source is not self and source.document.path == self.document.path:  # before the edits
            try:
                self.bodies.state(failed.name)
            except InputFailed as here:
                source, failed = here.evaluator, here
            except BuildError:
                pass  # the edits have removed it
        if source is self:
            self.blocked[name] = failed
            self.uses.setdefault(name, []).append((self, failed.name))
        else:
            cause, where = source.failures[failed.name], source.document.path or "the part as it was saved"
            text = f"it needs {failed.name} of {where}, which failed: {cause.text}"
            self.fail(name, failure(text, cause.hint, cause.code))

    def _evaluate(self, feature: Feature) -> BuildRecord:
        if problem := self.document.problems.get(feature.name):
            raise failure(problem.text, problem.hint, problem.code)
        record = self._cached_or_built(feature)
        if record.stored and feature.name in self.reached:
            raise BeyondPartrev(
                f"the edit reaches it, so its saved shape is stale, and it cannot be rebuilt: {record.stored}",
                "Make this edit in its CAD program.",
            )
        return record

    def _cached_or_built(self, feature: Feature) -> BuildRecord:
        context, previous = self.rules.context(feature), self.rules.previous(feature)
        is_taken = feature.name in self.document.taken
        recipe = digest(rules_version(self.document.rules), definition_digest(feature), context, previous, is_taken)
        record: BuildRecord | None = self.session.load(digest(recipe, []), BuildRecord)
        if record:  # its builder asks nothing
            return record
        traces: list[Any] = self.session.load(recipe, header_of) or []
        record, reason = self._look_up(feature.name, recipe, traces)
        if record is None:
            trace = Trace(self)
            try:
                with self.session.working((self.document.path, feature.name, "build")):
                    built, stored = self._run(Job(trace, bare(feature), context, previous), feature)
                    record = BuildRecord.of(digest(recipe, list(trace.answers.items())), built, stored)
            finally:
                self._note_uses(feature.name, trace.answers)
            self.session.keep(record.key, record, record.entry)
            self.session.reasons[record.key] = reason
            asked = [[list(scope), question, name, answer] for (scope, question, name), answer in trace.answers.items()]
            others = [old for old in traces if [each[:3] for each in old] != [each[:3] for each in asked]]
            traces = [asked, *others][:_TRACES_KEPT]
            if asked:
                self.session.keep(recipe, traces, Entry(traces))
        return record

    def _look_up(self, name: str, recipe: str, traces: list[Any]) -> tuple[BuildRecord | None, str]:
        """Ask again what the builder asked on earlier runs. Gives its record, or the reason why it has to run."""
        reason = ""
        for trace in traces:
            answers: dict[Question, str] = {}
            for scope, question, other, earlier in trace:
                try:
                    answer = self.at(tuple(scope)).fingerprint(question, other)
                except (InputFailed, BuildError, _Cycle):
                    answer = "failed"
                answers[tuple(scope), question, other] = answer
                if answer != earlier:
                    reason = reason or f"{'the saved shape of ' if question == 'saved' else ''}{other} changed"
            if record := self.session.load(digest(recipe, list(answers.items())), BuildRecord):
                self._note_uses(name, answers)
                return record, ""
        return None, reason or ("its cached shape is gone" if traces else "its definition is new")

    def _run(self, job: Job, feature: Feature) -> tuple[Built, str]:
        try:
            builder = None if feature.name in self.document.taken else self.rules.builder(feature)
            if builder is None:
                raise Unsupported(f"partrev does not rebuild {feature.type or feature.kind}")
            built = builder(job)
            return replace(built, notes=(*built.notes, *dict.fromkeys(job.notes))), ""
        except Unsupported as why:
            try:
                return self.rules.from_saved(job), why.message
            except BuildError as error:
                text, hint = f"{why.message}, and {error.message}", why.hint or error.hint
                raise failure(text, hint, why.code, error.code) from error

    def _note_uses(self, name: str, answers: dict[Question, str]) -> None:
        self.uses[name] = []
        for (scope, question, other), answer in answers.items():
            if (question in _NEEDS_BUILDING or answer == "failed") and (self._before is self or "" not in scope):
                with contextlib.suppress(BuildError):
                    self.uses[name].append((self.at(scope), other))

    @cached_property
    def reached(self) -> set[str]:
        """The features that the edits changed, and all that need them."""
        original, features = self.document.original, self.document.model.features
        if original is None:
            return set()
        needed_by: dict[str, list[str]] = {}
        for feature in features:
            for name in self.rules.needs(feature):
                needed_by.setdefault(name, []).append(feature.name)
        front = [*self.document.problems]
        before = original.by_name
        for each in features:
            front += self.rules.altered(before[each.name], each) if each.name in before else [each.name]
        reached = set(front)
        for name in front:
            front += [other for other in needed_by.get(name, ()) if other not in reached]
            reached.update(needed_by.get(name, ()))
        return reached


class Bodies:
    """Each feature's finished shape: its own, or the solid before it joined with its tool."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.states: dict[str, FinishedShape | None] = {}
        self._evaluator = evaluator
        self._join_keys: dict[str, str] = {}
        self._boxes: dict[str, Box | None] = {}

    def state(self, name: str) -> FinishedShape | None:
        """Give a feature's finished shape, or None if it has none. Raises InputFailed."""
        if name not in self.states:
            root, names = self._run_to(name)
            state = None
            if root and (packed := self._evaluator.records[root].shape):
                state = self.states.setdefault(root, FinishedShape(packed.digest, packed))
            steps, keys, key = [], [], state.key if state else ""
            for step in filter(None, map(self._step, names)):
                key = self._join_keys[step.name] = self._join_keys.get(step.name) or JoinChain.key_after(key, step)
                steps.append(step)
                keys.append(key)
            try:
                self.states[name] = (
                    JoinChain(self._evaluator.session, self._evaluator.document.path, state, steps, keys).last()
                    if steps
                    else state
                )
            except JoinFailed as failed:
                self._evaluator.fail(failed.name, failed.error)
                raise InputFailed(self._evaluator, failed.name) from None
        return self.states[name]

    def bounds(self, name: str) -> Box | None:
        """Give a box around all that was added up to a feature, which takes no join."""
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
        blocked = None
        while current and current not in known:
            try:
                if self._evaluator.record(current).shape:
                    break
                if current in self._evaluator.failures:  # its join did
                    raise InputFailed(self._evaluator, current)
            except InputFailed as failed:
                blocked = failed
            names[current] = None
            previous = self._evaluator.rules.previous(self._evaluator.document.model[current])
            if previous and (previous in names or previous not in self._evaluator.document.model.by_name):
                self._evaluator.fail(current, circular() if previous in names else missing(previous))
                raise InputFailed(self._evaluator, current)
            if previous:
                self._evaluator.follows[current] = previous
            current = previous
        if blocked:
            raise blocked
        return current, list(reversed(names))

    def _step(self, name: str) -> JoinStep | None:
        record = self._evaluator.records[name]
        tool, header = record.tool, record.header
        if tool is None:
            return None
        options = {word: header[word] for word in ("unify", "first_solid", "one_solid", "fuzzy")}
        op = header["op"] or "add"
        return JoinStep(name, tool.digest, op, box=tool.box, record=record.key, tool=lambda: tool.shape, **options)
