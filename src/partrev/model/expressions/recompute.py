"""A model with settings applied and every expression worked out again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.model.dialects import dialect_of
from partrev.model.expressions.draft import Choices, ReactionsOf
from partrev.model.expressions.labels import with_references_reworded
from partrev.model.expressions.scope import ELSEWHERE, EVERYTHING, DocumentScope
from partrev.model.expressions.settings import FieldSetting, apply_setting, check_setting, read_setting
from partrev.model.expressions.syntax import Path, UnknowableError, spell
from partrev.model.expressions.workspace import ByName, External, FormulaJob, Measure, Others, Workspace, describe
from partrev.model.feature import Feature, Model


class Problem(NamedTuple):
    """An expression that is wrong, or needs one that is. Its field keeps the saved value."""

    field: str
    message: str  # names the field, the expression and the cause, but not the feature
    hint: str
    unknowable: bool = False  # the CAD program may work it out


class Kept(NamedTuple):
    """A value that the model alone does not give: the saved one stands, or was used to work it out."""

    field: str
    message: str
    reads: frozenset[str]  # the features that it reads
    stale: bool  # a setting or a changed result reaches one of those, so the value may be wrong
    unchecked: bool = False  # it rests on another document, and nothing tells whether that changed since the save


class Recomputed(NamedTuple):
    """A model after a recompute, with what went wrong and what was kept as saved."""

    model: Model
    problems: Mapping[str, list[Problem]]  # by feature name; "" for the variables
    kept: Mapping[str, list[Kept]]
    notes: tuple[str, ...] = ()  # for the user: each expression that a setting replaced


def recompute(
    model: Model,
    settings: Iterable[str] = (),
    external: External | None = None,
    choices: Choices | None = None,
    measure: Measure | None = None,
    others: Others | None = None,
    reactions: ReactionsOf | None = None,
) -> Recomputed:
    """Apply settings to a model, and work out every expression again.

    The model lacks other documents, the words of the program's own enumerations, and solved sketches. Each function
    that is given supplies one of those; without it, what needs it is kept as saved. `others` takes the place of
    `external` where documents are known by their paths. `reactions` gives what the program does by itself to the
    other values of a feature. Raises PartrevError for a setting that names no field or cannot be read.
    """
    dialect = dialect_of(model)
    if dialect.apply_settings:
        settings = list(settings)
        return Recomputed(dialect.apply_settings(model, settings) if settings else model, {}, {})
    workspace = Workspace(model, others or ByName(external), choices, measure)
    main = workspace.main
    main.reactions_of = reactions or main.reactions_of
    for feature in model.features:
        if main.reactions_of(feature.type).acts_on_opening:
            main.draft(feature)
    edits: dict[str, list[Path]] = defaultdict(list)
    typed: set[tuple[str, str]] = set()
    notes: list[str] = []
    applied: dict[str, FieldSetting] = {}
    for text in settings:
        with _blaming(text):
            setting = applied[text] = read_setting(text, main.resolver)
            is_formula, said = apply_setting(setting, main)
        notes += said
        edits[setting.feature.name].append(setting.path)
        if is_formula:
            typed.add((setting.feature.name, spell(setting.path)))
    dialect.before_formulas(workspace, edits)
    _work_out(workspace, model.features, typed)
    dialect.after_formulas(workspace)
    for draft in main.drafts.values():
        draft.reactions.finished()
        notes += draft.reactions.notes
    for text, setting in applied.items():
        with _blaming(text):
            notes += check_setting(setting, main)
    if applied and (forked := next(filter(_has_forks_formula, model.features), None)):
        why = f"{forked.title} has a formula that only a fork reads (dbind)"
        notes.append(f"{why}, so {dialect.program} may not follow the edit")
    result = with_references_reworded(_finish(workspace), main.resolver)

    problems: dict[str, list[Problem]] = defaultdict(list)
    for job in workspace.finished:
        unknowable = isinstance(job.error, UnknowableError) and (job.feature.name, job.field) not in typed
        if job.error and job.document is main and not unknowable:
            hint = job.error.hint or "Change the expression, or give a plain value."
            problems[job.feature.name].append(
                Problem(job.field, describe(job), hint, isinstance(job.error, UnknowableError))
            )
    return Recomputed(result, dict(problems), _kept(workspace, edits), tuple(notes))


def _has_forks_formula(feature: Feature) -> bool:
    """Whether it uses `dbind`. The program itself drops all the formulas of such an object as it opens it."""
    return any("dbind(" in text for text in feature.expressions.values())


def fill_cells(model: Model, external: External | None = None) -> Model:
    """Give each formula cell its value, and change nothing else. A cell that cannot be worked out keeps None."""
    sheets = {sheet.name: sheet for sheet in model.features if sheet.kind == "spreadsheet" and sheet.expressions}
    if not sheets:
        return model
    # Other properties stand as saved, so their expressions are left out.
    bare = tuple(
        replace(one, expressions={}) if one.expressions and one.name not in sheets else one for one in model.features
    )
    workspace = Workspace(replace(model, features=bare), ByName(external))
    _work_out(workspace, sheets.values(), set())
    for name, sheet in sheets.items():
        filled = workspace.main.draft(sheet).parameters
        sheets[name] = replace(sheet, parameters={key: filled[key] for key in sheet.parameters})
    return replace(model, features=tuple(sheets.get(feature.name, feature) for feature in model.features))


@contextmanager
def _blaming(setting: str) -> Iterator[None]:
    try:
        yield
    except PartrevError as error:
        raise PartrevError(f"{shorten(setting)}: {error}", error.hint) from None


def _work_out(workspace: Workspace, features: Iterable[Feature], typed: set[tuple[str, str]]) -> None:
    def attempt(job: FormulaJob) -> None:
        by_user = job.document is workspace.main and (job.feature.name, job.field) in typed
        DocumentScope(workspace, job).work_out(strict=by_user)

    for feature in features:
        for jobs in workspace.main.jobs(feature).values():
            for job in jobs:
                if not job.done:
                    workspace.run(job, attempt)


def _finish(workspace: Workspace) -> Model:
    model, drafts = workspace.main.resolver.model, workspace.main.drafts
    features = tuple(drafts[one.name].finish() if one.name in drafts else one for one in model.features)
    return replace(model, features=features)


def _kept(workspace: Workspace, edits: Mapping[str, list[Path]]) -> dict[str, list[Kept]]:
    reasons: dict[FormulaJob, str] = {}
    for job in workspace.finished:
        if isinstance(job.error, UnknowableError):
            reasons[job] = str(job.error)
        elif not job.error and (reason := job.doubt or next((reasons[one] for one in job.needs if one in reasons), "")):
            reasons[job] = reason
    if not reasons:
        return {}
    after = _followers(workspace)
    stale, unchecked = _spread(_edited(workspace, edits, reasons), after), _spread(_from_outside(workspace), after)
    kept = defaultdict(list)
    for job, reason in reasons.items():
        if job.document is workspace.main:
            reads = frozenset(name for name, _ in job.fields) | job.shapes
            message = describe(job) if job.error else f"{job.field} = {shorten(job.text)}: {reason}"
            kept[job.feature.name].append(
                Kept(job.field, message, reads - {EVERYTHING, ELSEWHERE}, job in stale, job in unchecked)
            )
    return dict(kept)


def _followers(workspace: Workspace) -> dict[object, list[object]]:
    """What follows from each expression, and from each feature's geometry, for which its name stands."""
    after: dict[object, list[object]] = defaultdict(list)
    for feature in workspace.main.resolver.model.features:
        for link in feature.links():
            if not link.file:
                after[link.feature].append(feature.name)
    for job in workspace.finished:
        for source in (*job.shapes, *job.needs):
            after[source].append(job)
        if job.document is workspace.main:
            after[job].append(job.feature.name)
    return after


def _edited(workspace: Workspace, edits: Mapping[str, list[Path]], kept: Mapping[FormulaJob, str]) -> list[object]:
    """The features that a setting or a new result changes, and the expressions without a value that read one."""
    reached: list[object] = [*edits]
    edited: set[FormulaJob] = set()
    for job in workspace.finished:
        reads_edit = any(
            workspace.main.overlap(edit, path) for name, path in job.fields for edit in edits.get(name, ())
        )
        if reads_edit or job.changed or any(other in edited for other in job.needs):
            edited.add(job)
            if job in kept and job.error:
                reached.append(job)
            elif job.changed and job.document is workspace.main and job.field != "Label":
                reached.append(job.feature.name)
    return [*reached, EVERYTHING] if reached else []


def _from_outside(workspace: Workspace) -> list[object]:
    """The geometry that other documents give, and the expressions without a value that read from those."""
    features = workspace.main.resolver.model.features
    reached: list[object] = [feature.name for feature in features if any(link.file for link in feature.links())]
    carriers: set[FormulaJob] = set()
    for job in workspace.finished:
        if job.reads_outside or job.document is not workspace.main or not carriers.isdisjoint(job.needs):
            if job.error:
                reached.append(job)
            elif job.feature.kind == "spreadsheet":  # a property has a saved value, which shows whether it changed
                carriers.add(job)
    return [*reached, ELSEWHERE, EVERYTHING] if reached else [ELSEWHERE]


def _spread(starts: list[object], after: Mapping[object, list[object]]) -> set[object]:
    reached = set(starts)
    while starts:
        new = set(after.get(starts.pop(), ())) - reached
        reached |= new
        starts += new
    return reached
