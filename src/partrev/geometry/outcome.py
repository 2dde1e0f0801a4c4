"""Builds a document's outputs, checks and measures them, and sums up what was done."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from partrev.base.cache import Entry, digest, engine_version
from partrev.geometry.brep import read_brep
from partrev.geometry.builder import View
from partrev.geometry.errors import BuildError, InputFailed, explained
from partrev.geometry.evaluator import Evaluator, Trace
from partrev.geometry.joins.chain import FinishedShape
from partrev.geometry.measures import bounds, is_valid
from partrev.geometry.moments import measures_from, moments_of
from partrev.geometry.results import BuildOutcome, Note, Solid
from partrev.geometry.session import Session, header_of
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import copies_in
from partrev.geometry.unused import newly_broken


def build_outputs(evaluator: Evaluator, until: str | None = None) -> tuple[BuildOutcome, dict[str, Shape]]:
    """Build a document's solids. Give the outcome, and each solid's shape by the name that it is reported under."""
    outputs = {until: until} if until else evaluator.rules.outputs()
    outcome, shapes = BuildOutcome(), {}
    model = evaluator.document.model
    for title, name in outputs.items():
        try:
            state = evaluator.bodies.state(name)
            with evaluator.session.working((evaluator.document.path, name, "check")):
                measures = _measured(evaluator.session, state) if state else None
                notes = list(_checks(evaluator, name, state, measures))
        except InputFailed as failed:
            evaluator.block(name, failed)
            outcome.unbuilt.append(title)
            continue
        except Exception as error:
            evaluator.fail(name, explained(error))
            outcome.unbuilt.append(title)
            continue
        outcome.notes += notes
        if state and measures:
            label = model[title].title if title in model.by_name else title
            outcome.solids.append(Solid.from_json({"name": title, "label": label, **measures}))
            shapes[title] = state.packed.shape
    if not until:
        outcome.places = dict(evaluator.places())
    _account(evaluator, outputs, outcome)
    if not until:
        outcome.notes += newly_broken(evaluator)
    outcome.notes = evaluator.rules.reworded(outcome.notes)
    return outcome, shapes


def _measured(session: Session, state: FinishedShape) -> dict[str, Any] | None:
    """None for a shape with no solid."""

    def key(state: FinishedShape) -> str:
        return digest(engine_version(), "measures", state.packed.digest)

    kept: dict[str, Any] | None = session.load(key(state), header_of)
    if kept is None:
        shape = state.packed.shape
        box = bounds(shape.topo, tight=True) if shape.solids else None
        if box is None:
            return None
        if state.patched and (earlier := session.load(key(state.patched[0]), header_of)):
            origin, change = earlier["origin"], state.patched[1]
            old, new = (moments_of(side, origin) for side in (change.old, change.new))
            moments = [whole + (b - a) for whole, a, b in zip(earlier["moments"], old, new, strict=True)]
        else:
            origin = [(low + high) / 2 for low, high in zip(box.low, box.high, strict=True)]
            moments = moments_of(shape, origin)
        valid = (shape.valid or all(is_valid(bare) for bare, _ in copies_in(shape.topo))) and moments[1] > 0
        rest = {"box": [box.low, box.high], "pieces": len(shape.solids), "valid": valid}
        kept = {"origin": origin, "moments": moments, "rest": rest}
        session.keep(key(state), kept, Entry(kept))
    return {**measures_from(kept["moments"], kept["origin"]), **kept["rest"]}


def _checks(
    evaluator: Evaluator, name: str, state: FinishedShape | None, measures: dict[str, Any] | None
) -> Iterator[Note]:
    rules = evaluator.rules
    if rules.is_one_solid(evaluator.document.model[name]):
        if not measures:
            raise BuildError("no solid is left after it", "Make the cuts smaller, or add material before them.")
        if measures["pieces"] > 1:
            hint = "Make the pieces overlap, or the cuts smaller, if one solid is meant."
            yield Note(f"the body is in {measures['pieces']} pieces", hint, name, "pieces")
    if not measures and rules.makes_solid(evaluator.document.model[name]) and not (state and state.packed.shape.edges):
        yield _empty(evaluator, name)
    if measures and not measures["valid"]:
        hint = "Look for faces that cross or only touch; `--until FEATURE` finds where it starts."
        yield Note("the solid is not valid, so its measures may be wrong", hint, name, "invalid", rules.strict)
    if state or name in evaluator.document.shapes:
        for note in rules.review(View(Trace(evaluator)), name, state.packed.shape if state else compound([])):
            yield replace(note, feature=note.feature or name)


def _empty(evaluator: Evaluator, name: str) -> Note:
    """It fails, unless the CAD program saved it just as empty."""
    data = evaluator.answer("saved", name)
    as_saved = bool(data) and not Shape(read_brep(data)).edges
    hint = "Make the cuts smaller, or add material before them."
    return Note("no solid is left after it", hint, name, "empty", fails=not as_saved)


def _account(root: Evaluator, outputs: Mapping[str, str], outcome: BuildOutcome) -> None:
    """Only what the outputs really used counts: looking in the cache may have built more."""
    used = [(root, name) for name in (*outputs.values(), "")]
    seen = set(used)
    for evaluator, name in used:
        earlier = [(evaluator, evaluator.follows[name])] if name in evaluator.follows else []
        for node in (*earlier, *evaluator.uses.get(name, ())):
            if node not in seen:
                seen.add(node)
                used.append(node)
    order = {feature.name: position for position, feature in enumerate(root.document.model.features)}
    notes = []
    for evaluator, name in sorted(used, key=lambda node: order.get(node[1], 0) if node[0] is root else -1):
        prefix = "" if evaluator is root else f"{evaluator.document.path}#"
        record, state = evaluator.records.get(name), evaluator.bodies.states.get(name)
        found = [*(record.notes if record else ()), *(state.notes if state else ())]
        found += [evaluator.failures[name]] if name in evaluator.failures else []
        notes += [replace(note, feature=prefix + (note.feature or name)) for note in found]
        if record and record.stored:
            outcome.stored[prefix + name] = record.stored
        elif record and (record.shape or record.tool):
            if record.key in root.session.reasons:
                outcome.evaluated[prefix + name] = root.session.reasons[record.key]
            else:
                outcome.reused.append(prefix + name)
    outcome.notes = sorted(dict.fromkeys([*notes, *outcome.notes]), key=lambda note: order.get(note.feature, -1))
    outcome.joins = root.session.joins
