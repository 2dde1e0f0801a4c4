"""Replaying a part to its solids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from partrev.base.cache import Cache, cache_for
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.programs import typed_words
from partrev.geometry.document import Document
from partrev.geometry.results import Body, Build, BuildOutcome, Member, Note
from partrev.geometry.worker import process
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, Request
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.members import Members
from partrev.parts.opening import in_usual_form
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import prepare
from partrev.parts.rebuilding import rebuild

Settings = Iterable[str] | Mapping[str, float | str]
Progress = Callable[[str], None] | None


def build(
    source: PartSource,
    settings: Settings = (),
    *,
    cache: bool = True,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress = None,
) -> Build:
    """Build a part and measure its solids. A feature that fails is in the result; bad input raises PartrevError."""
    return run_build(in_usual_form(source), settings, Request(timeout=timeout), cache, progress)[0]


def build_bodies(
    source: PartSource,
    settings: Settings = (),
    *,
    until: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress = None,
) -> tuple[Build, list[Body]]:
    """Build a part as `build` does, and also give the shape of each of its solids."""
    request = Request(until, timeout=timeout, bodies=True)
    built, outcome = run_build(in_usual_form(source), settings, request, True, progress)
    return built, outcome.bodies


def run_build(
    source: PartSource, settings: Settings, request: Request, cache: bool, progress: Progress = None
) -> tuple[Build, BuildOutcome]:
    """Have the kernel's worker carry out a request. The outcome holds the bodies or the export that it asked for."""
    edits = spelt_settings(settings)
    for word, value, least in (("timeout", request.timeout, 0), ("tolerance", request.tolerance, 1e-5)):
        if not value > least:
            raise PartrevError(f"a {word} of {value:g} is too small", f"Give one above {least:g}.", path=source.path)
    store = cache_for(Path(source.path).parent) if cache else Cache()
    if edits or request.export or not store.folder:
        process.warm_up()
    document, notes, members, documents = prepare(source, edits)
    last = None if request.until is None else _feature_called(request.until, document.model, source.path)
    labels = {feature.name: feature.title for feature in document.model.features}
    request = replace(request, until=last, cache=store.folder, cache_limit=store.limit)

    def run(document: Document, request: Request) -> BuildOutcome:
        return rebuild(
            documents, document, request, lambda name: progress(labels.get(name, name)) if progress else None
        )

    try:
        is_assembled = request.export and last is None and members.assembled()
        outcome = _exported_assembly(document, members, request, run) if is_assembled else run(document, request)
    except PartrevError as error:
        raise PartrevError(error.message, error.hint, path=source.path) from None

    told = {(note.feature, note.text) for note in outcome.notes}
    notes = [*(note for note in notes if (note.feature, note.text) not in told), *outcome.notes]
    notes += _cache_notes(outcome, store)
    notes = [replace(note, hint=note.hint.replace("{part}", typed_words(source.path))) for note in notes]
    errors = tuple(note for note in notes if note.fails)
    if errors and not formats.of(source.path).has_features:  # it has no feature to fail: the file itself is at fault
        raise BadFileError(errors[0].text, errors[0].hint, path=source.path)
    listed = members.listed() if last is None else []
    built = Build(
        source.path,
        tuple(outcome.solids),
        errors,
        tuple(note for note in notes if not note.fails),
        tuple(outcome.unbuilt),
        outcome.stored,
        outcome.evaluated,
        len(outcome.reused),
        tuple(outcome.joins),
        None,
        document.model.properties.get("unit", "mm"),
        labels,
        tuple(Member(each.name, each.title, each.frame, outcome.places.get(each.name, each.frame)) for each in listed),
    )
    return built, outcome


def _exported_assembly(
    document: Document, members: Members, request: Request, run: Callable[[Document, Request], BuildOutcome]
) -> BuildOutcome:
    """Solve the joints, then build each member and write it in its place."""
    solved = run(document, replace(request, export=""))
    frames = members.solved(solved.places)
    arranged = {name: frames[name] for name in members.assembled()}
    whole = run(replace(document, model=members.with_outputs(arranged)), replace(request, arranged=arranged))
    notes = [*solved.notes, *(note for note in whole.notes if note.fails and note not in solved.notes)]
    return replace(whole, solids=solved.solids, notes=notes)


def spelt_settings(settings: Settings) -> list[str]:
    """Give settings as a list of `NAME.FIELD=VALUE`."""
    if isinstance(settings, Mapping):
        return [f"{name}={value}" for name, value in settings.items()]
    return [settings] if isinstance(settings, str) else list(settings)


def _feature_called(word: str, model: Model, path: str) -> str:
    if word in model.by_name:
        return word
    labelled = [feature.name for feature in model.features if feature.label == word]
    if len(labelled) > 1:
        raise PartrevError(f"several features are labelled {word}", f"Give a name: {', '.join(labelled)}.", path=path)
    if not labelled:
        raise PartrevError(
            f"no feature is called {word}", did_you_mean(word, list(model.by_name), "Features"), path=path
        )
    return labelled[0]


def _cache_notes(outcome: BuildOutcome, store: Cache) -> Iterable[Note]:
    if outcome.healed:
        entries = "1 corrupt cache entry was" if outcome.healed == 1 else f"{outcome.healed} corrupt cache entries were"
        hint = "The result is not affected. If it happens again, check the disk."
        yield Note(f"{entries} dropped from {store.folder} and built again", hint, code="cache")
    if outcome.unwritable:
        hint = "The result is not affected, but the next build will be no quicker."
        yield Note(f"the cache {store.folder} cannot be written ({outcome.unwritable})", hint, code="cache")


def surviving(attempt: Callable[[], Build]) -> Build:
    """Build, and once more after a crash: the kernel's process may have been killed through no fault of the part."""
    crash = "the kernel crashed"
    try:
        first = attempt()
    except PartrevError as error:
        if crash not in error.message:
            raise
        return attempt()
    return attempt() if any(crash in note.text for note in first.errors) else first
