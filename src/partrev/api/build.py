"""Replaying a part to its solids."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from partrev.api.cache import cache_for
from partrev.api.documents import PLAIN_SOLID, document_of
from partrev.api.parts import PartSource, in_usual_form, inputs_of, opened
from partrev.geometry.cache import Cache
from partrev.geometry.results import Body, Build, Note, Outcome
from partrev.geometry.worker import process, supervisor
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, Request
from partrev.model.errors import BadFileError, PartrevError
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Model
from partrev.repo.outputs import Output

_EXPORTS = {".step": "step", ".stp": "step", ".brep": "brep", ".brp": "brep"}
_EXPORTS |= {".stl": "stl", ".3mf": "3mf", ".gltf": "gltf", ".glb": "glb"}


def build(
    part: str | Path | PartSource,
    settings: Iterable[str] | Mapping[str, float | str] = (),
    *,
    output: str | Path | None = None,
    until: str | None = None,
    cache: bool = True,
    timeout: float = DEFAULT_TIMEOUT,
    tolerance: float = 0.01,
    one_by_one: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Build:
    """Build a file, or PATH@REV. A feature that fails is in the result; bad input raises PartrevError.

    `settings` are edits for this build alone: ["Pad.Length=12"] or {"Pad.Length": 12}. `output` is written only if
    nothing fails, and `tolerance` is a mesh's greatest error in mm. `timeout` is in seconds for each feature.
    `one_by_one` is the plain replay that every other must equal: no cache, batches or patches.
    Only with `force` does the output replace an input, or work that is not committed.
    """
    request = Request(until, timeout=timeout, tolerance=tolerance, plain=one_by_one)
    return _build(part, settings, request, cache and not one_by_one, output, progress, force=force)[0]


def build_bodies(
    part: str | Path | PartSource,
    settings: Iterable[str] | Mapping[str, float | str] = (),
    *,
    until: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[str], None] | None = None,
) -> tuple[Build, list[Body]]:
    """As `build`, with the shape of each of its solids."""
    return _build(part, settings, Request(until, timeout=timeout, bodies=True), True, None, progress)


def _build(
    part: str | Path | PartSource,
    settings: Iterable[str] | Mapping[str, float | str],
    request: Request,
    cache: bool,
    output: str | Path | None,
    progress: Callable[[str], None] | None,
    *,
    force: bool = False,
) -> tuple[Build, list[Body]]:
    source = in_usual_form(opened(part))
    edits = _spelt(settings)
    target = None if output is None else Path(output)
    for word, value, least in (("timeout", request.timeout, 0), ("tolerance", request.tolerance, 1e-5)):
        if not value > least:
            raise PartrevError(f"{source.path}: a {word} of {value:g} is too small", f"Give one above {least:g}.")
    kind = _export_kind(target, source) if target else ""
    out = Output(target, force=force) if target else None
    store = cache_for(Path(source.path).parent) if cache else Cache()
    if edits or kind or not store.folder:
        process.warm_up()
    document, notes = document_of(source, edits)
    last = None if request.until is None else _feature_called(request.until, document.model, source.path)
    labels = {feature.name: feature.title for feature in document.model.features}
    request = replace(request, until=last, cache=store.folder, cache_limit=store.limit, export=kind)
    try:
        outcome = supervisor.run(document, request, lambda name: progress(labels.get(name, name)) if progress else None)
    except PartrevError as error:
        raise PartrevError(f"{source.path}: {error.message}", error.hint) from None

    told = {(note.feature, note.text) for note in outcome.notes}
    notes = [*(note for note in notes if (note.feature, note.text) not in told), *outcome.notes]
    notes += _cache_notes(outcome, store)
    notes = [replace(note, hint=note.hint.replace("{part}", shlex.quote(source.path))) for note in notes]
    errors = tuple(note for note in notes if note.fails)
    if errors and document.format == PLAIN_SOLID:  # it has no feature to fail: the file itself is at fault
        raise BadFileError(f"{source.path}: {errors[0].text}", errors[0].hint)
    if out and not errors:
        if outcome.exported is None:
            raise PartrevError(f"{source.path}: it has no solid to write", "Build it without -o to see what it holds.")
        out.refuse_if_among(inputs_of(source))
        out.write(outcome.exported)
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
        None if errors else target,
        document.model.properties.get("unit", "mm"),
        labels,
    )
    return built, outcome.bodies


def _spelt(settings: Iterable[str] | Mapping[str, float | str]) -> list[str]:
    if isinstance(settings, Mapping):
        return [f"{name}={value}" for name, value in settings.items()]
    return [settings] if isinstance(settings, str) else list(settings)


def _export_kind(target: Path, source: PartSource) -> str:
    """Refuses before the work is done, not after."""
    if target.is_dir() or target.suffix.lower() not in _EXPORTS:
        cause = "a folder, not a file" if target.is_dir() else "not a kind of file that partrev writes"
        raise PartrevError(f"{target}: {cause}", "Name a file that ends in .step, .stl, .3mf, .brep, .gltf or .glb.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")
    if os.path.realpath(target) == os.path.realpath(source.path):
        raise PartrevError(f"{target}: that is the part itself", "Give the output another name.")
    return _EXPORTS[target.suffix.lower()]


def _feature_called(word: str, model: Model, path: str) -> str:
    if word in model.by_name:
        return word
    labelled = [feature.name for feature in model.features if feature.label == word]
    if len(labelled) > 1:
        raise PartrevError(f"{path}: several features are labelled {word}", f"Give a name: {', '.join(labelled)}.")
    if not labelled:
        raise PartrevError(f"{path}: no feature is called {word}", did_you_mean(word, list(model.by_name), "Features"))
    return labelled[0]


def _cache_notes(outcome: Outcome, store: Cache) -> Iterable[Note]:
    if outcome.healed:
        entries = "1 corrupt cache entry was" if outcome.healed == 1 else f"{outcome.healed} corrupt cache entries were"
        hint = "The result is not affected. If it happens again, check the disk."
        yield Note(f"{entries} dropped from {store.folder} and built again", hint, code="cache")
    if outcome.unwritable:
        hint = "The result is not affected, but the next build will be no quicker."
        yield Note(f"the cache {store.folder} cannot be written ({outcome.unwritable})", hint, code="cache")
