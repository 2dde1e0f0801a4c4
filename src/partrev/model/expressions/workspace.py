"""Works out expressions in the order that they need each other, across documents, without recursion."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.model.expressions.draft import Choices, FeatureDraft, Reactions, ReactionsOf, document_of
from partrev.model.expressions.resolver import Resolver
from partrev.model.expressions.syntax import ExpressionError, Path, UnknowableError, spell
from partrev.model.feature import Feature, Link, Model, Value

External = Callable[[str], Model | None]  # another document, by the name that expressions give it
Measure = Callable[[Feature], Value]  # a sketch's constraints once it is solved, or None where that cannot be done


class Others(Protocol):
    """The documents that a model refers to. Two files may have one name, so it matters which model asks."""

    def named(self, model: Model, name: str) -> Model | None:
        """Find a document by the name that the model's expressions give it."""

    def linked(self, model: Model, file: str) -> Model | None:
        """Find a document by the path that one of the model's links gives it."""

    def has_new_values(self, model: Model) -> bool:
        """Whether that model's features are no longer as its file saved them, so that its geometry may have moved."""


class ByName:
    """Other documents that are known only by their names."""

    def __init__(self, external: External | None) -> None:
        self._external = external

    def named(self, model: Model, name: str) -> Model | None:
        return self._external(name) if self._external else None

    def linked(self, model: Model, file: str) -> Model | None:
        return self.named(model, document_of(Link("", file=file)))

    def has_new_values(self, model: Model) -> bool:
        return False


class FormulaJob:
    """One expression, and what came of it."""

    def __init__(self, document: OpenDocument, feature: Feature, field: str, path: Path, text: str) -> None:
        self.document, self.feature, self.field, self.path, self.text = document, feature, field, path, text
        self.done = False
        self.error: PartrevError | None = None
        self.cause: FormulaJob = self  # where the error began
        self.needs: dict[FormulaJob, None] = {}  # the expressions whose results it read
        self.fields: set[tuple[str, Path]] = set()  # the fields of the main document that it read
        self.shapes: set[str] = set()  # features of the main document whose geometry it read, as saved
        self.doubt = ""  # why, in that case
        self.reads_outside = False  # it read from another document
        self.changed = False

    @property
    def field_title(self) -> str:
        """The field as its author knows it: a cell goes by its alias."""
        parameter = self.feature.parameters.get(self.field)
        return (parameter and parameter.alias) or self.field

    @property
    def title(self) -> str:
        """The field with its feature, and its document if that is not the main one."""
        named = f"{self.feature.title}.{self.field_title}"
        return f"{self.document.name}#{named}" if self.document.name else named


class Waiting(Exception):
    """Raised where other jobs have to be worked out first."""

    def __init__(self, jobs: Sequence[FormulaJob]) -> None:
        self.jobs = jobs


class Inherited(Exception):
    """Raised where a value that was read is that of a job which failed."""

    def __init__(self, job: FormulaJob) -> None:
        self.job = job


class OpenDocument:
    """One model during a recompute, with its drafts and its jobs."""

    def __init__(self, model: Model, name: str, choices: Choices | None) -> None:
        self._choices = choices
        self.name = name
        self.reactions_of: ReactionsOf = lambda _: Reactions
        self.resolver = Resolver(model)
        self.dialect = self.resolver.dialect
        self.drafts: dict[str, FeatureDraft] = {}
        self.mirrors: dict[str, dict[str, str]] = defaultdict(dict)  # by feature and field: formulas that are implied
        self._jobs: dict[str, dict[str, list[FormulaJob]]] = {}

    def draft(self, feature: Feature) -> FeatureDraft:
        """Give the one draft of a feature."""
        if feature.name not in self.drafts:
            self.drafts[feature.name] = FeatureDraft(
                feature, self._choices, self.reactions_of(feature.type), self.dialect
            )
        return self.drafts[feature.name]

    def jobs(self, feature: Feature) -> dict[str, list[FormulaJob]]:
        """Give a job for each formula of a feature, by the parameter that it drives."""
        if feature.name not in self._jobs:
            jobs = self._jobs[feature.name] = {}
            written = self.drafts.get(feature.name, feature).expressions
            for field, text in {**written, **self.mirrors.get(feature.name, {})}.items():
                path = self.resolver.path(feature, field)
                jobs.setdefault(self.resolver.unaliased(str(path[0])), []).append(
                    FormulaJob(self, feature, field, path, text)
                )
        return self._jobs[feature.name]

    def span(self, sheet: Feature, first: str, last: str) -> list[str]:
        """List the filled cells of a range, with any that a setting filled."""
        return self.resolver.span(sheet, first, last, self.draft(sheet).parameters)

    def drivers(self, feature: Feature, path: Path) -> list[FormulaJob]:
        """List the expressions that drive this field, a part of it, or something that it is a part of."""
        key = self.resolver.unaliased(str(path[0]))
        jobs = self.jobs(feature).get(key, ()) if key != "cells" else ()  # a binding is no value
        return [job for job in jobs if self.overlap(job.path, path)]

    def overlap(self, a: Path, b: Path) -> bool:
        """Whether one path is the other or a part of it. A list of choices overlaps the choice."""
        if self.resolver.unaliased(str(a[0])) != self.resolver.unaliased(str(b[0])):
            return False
        return "Enum" in a[1:2] or all(x == y for x, y in zip(a[1:], b[1:], strict=False))

    def sources(self, feature: Feature, key: str) -> list[FormulaJob]:
        """List the expressions that drive the values from which the program works this one out."""
        return [job for name in self.draft(feature).reactions.sources(key) for job in self.drivers(feature, (name,))]


class Workspace:
    """The documents of one recompute, and the order in which their jobs finished."""

    def __init__(
        self, model: Model, others: Others, choices: Choices | None = None, measure: Measure | None = None
    ) -> None:
        self.main = OpenDocument(model, "", choices)
        self.measure = measure
        self.measured: dict[str, Value] = {}  # by sketch
        self._choices = choices
        self.finished: list[FormulaJob] = []  # each after those that it needs
        self.running: dict[FormulaJob, int] = {}  # those that wait for another, by their place on the stack
        self.others = others
        self._found: dict[tuple[OpenDocument, str], OpenDocument | None] = {}  # by who asked, and for what
        self._documents = [self.main]

    def document(self, name: str, asker: OpenDocument) -> OpenDocument | None:
        """Find the document that the expressions of `asker` call `name`. The main one has the empty name."""
        if name in ("", asker.name):
            return asker if name else self.main
        return self._find(self.others.named, asker, name, name)

    def shown_by(self, document: OpenDocument, link: Feature) -> tuple[OpenDocument, Feature] | None:
        """Find the object that a link shows, and its document. None where that is not at hand."""
        shown = document.draft(link).inputs[document.dialect.link_role][0]
        home = self._find(self.others.linked, document, shown.file, document_of(shown)) if shown.file else document
        if home is None:
            return None
        feature = home.resolver.model.by_name.get(shown.feature)
        if feature and shown.elements:
            feature = home.resolver.member(feature, shown.elements[0])
        return (home, feature) if feature else None

    def _find(
        self, look_up: Callable[[Model, str], Model | None], asker: OpenDocument, wanted: str, name: str
    ) -> OpenDocument | None:
        if (asker, wanted) not in self._found:
            try:
                model = look_up(asker.resolver.model, wanted)
            except PartrevError:
                model = None
            self._found[asker, wanted] = self._document_of(model, name) if model else None
        return self._found[asker, wanted]

    def _document_of(self, model: Model, name: str) -> OpenDocument:
        for document in self._documents:
            if document.resolver.model is model or document.resolver.model == model:
                return document
        self._documents.append(OpenDocument(model, name, self._choices))
        return self._documents[-1]

    def run(self, first: FormulaJob, attempt: Callable[[FormulaJob], Any]) -> None:
        """Work out a job and all that it needs, depth first. One that finds a value missing waits, and starts again."""
        stack: list[tuple[FormulaJob, Iterator[FormulaJob]]] = [(first, iter(()))]
        depths = self.running = {first: 0}
        while stack:
            job, awaited = stack[-1]
            needed = None if job.done else next((other for other in awaited if not other.done), None)
            if needed in depths:
                self._fail_cycle([member for member, _ in stack[depths[needed] :]])
            elif needed:
                depths[needed] = len(stack)
                stack.append((needed, iter(())))
            elif job.done:
                del depths[stack.pop()[0]]
            else:
                try:
                    attempt(job)
                except Waiting as waiting:
                    stack[-1] = job, iter(waiting.jobs)
                    continue
                except Inherited as inherited:
                    job.error, job.cause = inherited.job.error, inherited.job.cause
                except PartrevError as error:
                    job.error = error
                except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
                    job.error = UnknowableError("it has a form that partrev does not know")
                job.done = True
                self.finished.append(job)

    def _fail_cycle(self, members: list[FormulaJob]) -> None:
        titles = [member.title for member in members[:8]] + ([f"{len(members) - 8} more"] if members[8:] else [])
        error = ExpressionError(
            f"a cycle of expressions: {' → '.join(titles)} → {titles[0]}", "Give one of them a plain value."
        )
        for member in members:
            member.error, member.done = error, True
        self.finished += members


def describe(job: FormulaJob) -> str:
    """Say what went wrong with a job, beginning with the field and its expression."""
    field = job.field_title or spell(job.path)
    through = "" if job.cause is job else f"it needs {job.cause.title} = {shorten(job.cause.text)}: "
    return f"{field} = {shorten(job.text)}: {through}{job.error}"
