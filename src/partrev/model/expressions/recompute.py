"""A model with settings applied and every expression worked out again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from partrev.model.errors import PartrevError
from partrev.model.expressions.draft import Choices
from partrev.model.expressions.scope import EVERYTHING, Scope
from partrev.model.expressions.settings import apply_setting, read_setting
from partrev.model.expressions.syntax import Path, UnknowableError, spell
from partrev.model.expressions.workspace import External, Job, Measure, Workspace, describe, overlap
from partrev.model.feature import Feature, Model
from partrev.model.words import shorten


class Problem(NamedTuple):
    """An expression that is wrong, or needs one that is. Its field keeps the saved value."""

    field: str
    message: str  # names the field, the expression and the cause, but not the feature
    hint: str


class Kept(NamedTuple):
    """A value that the model alone does not give: the saved one stands, or was used to work it out."""

    field: str
    message: str
    reads: frozenset[str]  # the features that it reads
    stale: bool  # a setting or a changed result reaches one of those, so the value may be wrong


class Recomputed(NamedTuple):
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
) -> Recomputed:
    """Raises PartrevError for a setting that names no field or cannot be read.

    The model lacks other documents, the words of FreeCAD's own enumerations, and solved sketches. Each function
    that is given supplies one of those; without it, what needs it is kept as saved.
    """
    if model.properties.get("format") == "native":
        native: Recomputed = import_module("partrev.model.native").recompute(model, settings)
        return native
    if model.properties.get("format") == "openscad":  # only OpenSCAD can, from the text
        if settings:
            raise PartrevError("an OpenSCAD model cannot be edited", "Give the settings to `build`, with its file.")
        return Recomputed(model, {}, {})
    workspace = Workspace(model, external, choices, measure)
    main = workspace.main
    edits: dict[str, list[Path]] = defaultdict(list)
    typed: set[tuple[str, str]] = set()
    notes: list[str] = []
    for text in settings:
        try:
            setting = read_setting(text, main.resolver)
            is_formula, said = apply_setting(setting, main)
        except PartrevError as error:
            raise PartrevError(f"{shorten(text)}: {error}", error.hint) from None
        notes += said
        edits[setting.feature.name].append(setting.path)
        if is_formula:
            typed.add((setting.feature.name, spell(setting.path)))
    _work_out(workspace, model.features, typed)
    result = _finish(workspace)

    problems: dict[str, list[Problem]] = defaultdict(list)
    for job in workspace.finished:
        unknowable = isinstance(job.error, UnknowableError) and (job.feature.name, job.field) not in typed
        if job.error and job.document is main and not unknowable:
            hint = job.error.hint or "Change the expression, or give a plain value."
            problems[job.feature.name].append(Problem(job.field, describe(job), hint))
    return Recomputed(result, dict(problems), _kept(workspace, edits), tuple(notes))


def fill_cells(model: Model, external: External | None = None) -> Model:
    """Give each formula cell its value, and change nothing else. A cell that cannot be worked out keeps None."""
    sheets = {sheet.name: sheet for sheet in model.features if sheet.kind == "spreadsheet" and sheet.expressions}
    if not sheets:
        return model
    # Other properties stand as saved, so their expressions are left out.
    bare = tuple(
        replace(one, expressions={}) if one.expressions and one.name not in sheets else one for one in model.features
    )
    workspace = Workspace(replace(model, features=bare), external)
    _work_out(workspace, sheets.values(), set())
    for name, sheet in sheets.items():
        filled = workspace.main.draft(sheet).parameters
        sheets[name] = replace(sheet, parameters={key: filled[key] for key in sheet.parameters})
    return replace(model, features=tuple(sheets.get(feature.name, feature) for feature in model.features))


def _work_out(workspace: Workspace, features: Iterable[Feature], typed: set[tuple[str, str]]) -> None:
    def attempt(job: Job) -> None:
        by_user = job.document is workspace.main and (job.feature.name, job.field) in typed
        Scope(workspace, job).work_out(strict=by_user)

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
    reasons: dict[Job, str] = {}
    for job in workspace.finished:
        if isinstance(job.error, UnknowableError):
            reasons[job] = str(job.error)
        elif not job.error and (reason := job.doubt or next((reasons[one] for one in job.needs if one in reasons), "")):
            reasons[job] = reason
    stale = _stale(workspace, edits, reasons) if reasons else set()
    kept = defaultdict(list)
    for job, reason in reasons.items():
        if job.document is workspace.main:
            reads = frozenset(name for name, _ in job.fields) | job.shapes
            message = describe(job) if job.error else f"{job.field} = {shorten(job.text)}: {reason}"
            kept[job.feature.name].append(Kept(job.field, message, reads - {EVERYTHING}, job in stale))
    return dict(kept)


def _stale(workspace: Workspace, edits: Mapping[str, list[Path]], kept: Mapping[Job, str]) -> set[object]:
    """Spread the edits along links and expressions. A name stands for that feature's geometry."""
    after: dict[object, list[object]] = defaultdict(list)
    reached: list[object] = [*edits, *([EVERYTHING] if edits else [])]
    for feature in workspace.main.resolver.model.features:
        for link in feature.links():
            if not link.file:
                after[link.feature].append(feature.name)
    edited: set[Job] = set()
    for job in workspace.finished:
        reads_edit = any(overlap(edit, path) for name, path in job.fields for edit in edits.get(name, ()))
        if reads_edit or job.changed or any(other in edited for other in job.needs):
            edited.add(job)
            if job in kept and job.error:
                reached.append(job)
            elif job.changed and job.document is workspace.main and job.field != "Label":
                reached.append(job.feature.name)
        for source in (*job.shapes, *job.needs):
            after[source].append(job)
        if job.document is workspace.main:
            after[job].append(job.feature.name)
    stale = set(reached)
    while reached:
        new = set(after[reached.pop()]) - stale
        stale |= new
        reached += new
    return stale
