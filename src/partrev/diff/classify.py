"""The five classes: A unchanged, B moved in the tree, C other parameters, D another frame, X added or removed."""

import gc
from collections import defaultdict
from collections.abc import Collection, Container, Iterator
from dataclasses import replace
from operator import attrgetter

from partrev.diff.causes import trace_causes
from partrev.diff.inputs import input_findings
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.diff.parameters import parameter_findings
from partrev.diff.positions import position_changes
from partrev.diff.sheets import sheet_findings
from partrev.diff.sketches import sketch_findings
from partrev.diff.words import OPERATIONS, Words
from partrev.model.differences import Change, FeatureDiff, PartDiff, Side, gravest
from partrev.model.feature import Feature, Model
from partrev.model.frame import Frame
from partrev.model.tree import TreeIndex, is_container

VARIABLES = "variables"  # a part's variables are compared as one feature, as a spreadsheet is
_DEEPEST = 50  # containers named around one feature
_MOST_WRAPPERS = 50


def compare_trees(old: Model | None, new: Model | None, path: str, pairs: dict[str, str] | None = None) -> PartDiff:
    """Classify every feature of either side, in the order of the tree. None stands for a part that is not there."""
    # All that is made here lives to the end, and in a large part the collector would walk it again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _compare(old, new, path, pairs)
    finally:
        if collecting:
            gc.enable()


def _compare(old: Model | None, new: Model | None, path: str, pairs: dict[str, str] | None = None) -> PartDiff:
    pairing = Pairing(old or Model(), new or Model(), pairs)
    moved = position_changes(pairing)
    features = dict(pairing.new.by_name)
    findings = {after.name: list(_findings(pairing, before, after, moved)) for before, after in pairing}
    for name, change in moved.items():
        findings[name].append(DiffFinding(change))
    if pairing.old.variables or pairing.new.variables:
        before, features[""] = (resolver.variables for resolver in pairing.resolvers)
        findings[""] = list(parameter_findings(pairing, before, features[""]))
    trace_causes(pairing, features, findings)
    results = []
    if "" in findings:
        results.append(_paired(replace(features[""], name=VARIABLES), VARIABLES, findings[""], ()))
    removed = _removed(pairing)
    results += removed.pop(None, ())
    for name, within in _walk(pairing.new_tree):
        if name in pairing.back:
            results.append(_paired(pairing.new[name], pairing.back[name], findings[name], within))
            results += removed.pop(name, ())
        else:
            results.append(_unpaired(pairing.words, pairing.new, name, "added", within))
    return PartDiff(
        path,
        tuple(results),
        (*_document_changes(pairing.words, old, new), *pairing.dialect.source_edits(old, new, results))
        if old and new
        else (),
        tuple(_unknown_cells(pairing)),
        "modified" if old and new else "added" if new else "removed",
    )


def _findings(pairing: Pairing, old: Feature, new: Feature, moved: Collection[str]) -> Iterator[DiffFinding]:
    found = list(input_findings(pairing, old, new, moved)) if old.inputs or new.inputs else []
    if pairing.dialect.is_program:
        before = _carried_by(pairing.old_tree, old.name, pairing.pairs)
        after = _carried_by(pairing.new_tree, new.name, pairing.back)
        if before != after:
            old, new = replace(old, frame=before * old.frame), replace(new, frame=after * new.frame)
    if old != new:
        old = pairing.dialect.settled(old, new)
    if old == new:
        yield from found
        return
    if (old.parameters, old.frame) != (new.parameters, new.frame) or old.expressions or new.expressions:
        found = [*(sheet_findings if new.kind == "spreadsheet" else parameter_findings)(pairing, old, new), *found]
        if new.kind == "sketch":
            found += sketch_findings(pairing, old, new)
    for finding in (finding for finding in found if not finding.formulas):
        if text := pairing.dialect.change_words(pairing.new, old, new, finding.key):
            finding.change = replace(finding.change, text=text)
    old_noun, new_noun = pairing.old_words.noun(old), pairing.words.noun(new)
    if old.op != new.op:
        words = (old_noun, new_noun) if old_noun != new_noun else (OPERATIONS[old.op], OPERATIONS[new.op])
        yield DiffFinding(Change("operation", "op", old.op, new.op, " → ".join(words)))
        found = [finding for finding in found if finding.change.new not in pairing.dialect.operation_choices]
    said_with_op = old.op != new.op and old_noun != new_noun
    if (old_noun, old.kind) != (new_noun, new.kind) and not said_with_op:
        was, now = old.type or old.kind, new.type or new.kind
        yield DiffFinding(Change("operation", "kind", was, now, f"{old_noun} → {new_noun}"))
    if old.suppressed != new.suppressed:
        text = "suppressed" if new.suppressed else "no longer suppressed"
        yield DiffFinding(Change("operation", "Suppressed", old.suppressed, new.suppressed, text), "Suppressed")
    yield from _reattached(found, pairing.words, old, new) if new.attached else found
    if old.title != new.title:
        formulas = ["Label"] if "Label" in new.expressions else []
        yield DiffFinding(
            Change("label", "Label", old.title, new.title, f'renamed from "{old.title}"'), "Label", formulas
        )
    elif old.name != new.name:
        yield DiffFinding(Change("label", "Name", old.name, new.name, f"internal name {old.name} → {new.name}"))


def _carried_by(tree: TreeIndex, name: str, paired: Container[str]) -> Frame:
    """A feature's placement by the operations around it that came or went: a new cut takes over a cube's shift."""
    frame = Frame()
    for _ in range(_MOST_WRAPPERS):
        name = tree.parents.get(name, "")
        if not name or name in paired:
            break
        frame = tree.model[name].frame * frame
    return frame


def _reattached(found: list[DiffFinding], words: Words, old: Feature, new: Feature) -> list[DiffFinding]:
    """Where the attachment changed, that is the move; the placement that results is not listed again."""
    fields, offset = words.dialect.attachment_fields, words.dialect.attachment_offset
    placement = next((finding for finding in found if finding.key == "Placement"), None)
    causes = [finding for finding in found if finding.key in fields and not finding.follows and finding.because is None]
    if not (placement and placement.change.aspect == "frame" and causes):
        return found
    for finding in causes:
        if finding.key != offset:
            finding.change = replace(finding.change, aspect="frame")
    if all(finding.key != offset for finding in causes):
        causes[0].change = replace(
            causes[0].change, text=f"{causes[0].change.text} ({words.move(old.frame, new.frame)})"
        )
    return [finding for finding in found if finding is not placement]


def _paired(feature: Feature, old_name: str, findings: list[DiffFinding], within: tuple[str, ...]) -> FeatureDiff:
    if not findings:
        text = f"{feature.title}: unchanged"
        return FeatureDiff(feature.name, feature.title, feature.kind, "A", text, None, False, (), old_name, within)
    changes = tuple(sorted((_with_named_cause(finding.change) for finding in findings), key=attrgetter("derived")))
    class_ = gravest(changes)
    text = f"{feature.title}: {'; '.join(dict.fromkeys(change.text for change in changes))}"
    weighty = [change for change in changes if change.aspect != "label"] or changes
    derived = all(change.derived for change in weighty)
    return FeatureDiff(
        feature.name, feature.title, feature.kind, class_, text, None, derived, changes, old_name, within
    )


def _with_named_cause(change: Change) -> Change:
    if change.cause and not change.cause.feature:
        return replace(change, cause=replace(change.cause, feature=VARIABLES))
    return change


def _unpaired(words: Words, model: Model, name: str, side: Side, within: tuple[str, ...]) -> FeatureDiff:
    feature = model[name]
    text = f"{feature.title}: {side} {words.summary(model, feature)}"
    old_name = feature.name if side == "removed" else None
    derived = feature.kind in ("origin", "link element")  # it comes and goes with its body, or its array's count
    return FeatureDiff(feature.name, feature.title, feature.kind, "X", text, side, derived, (), old_name, within)


def _removed(pairing: Pairing) -> dict[str | None, list[FeatureDiff]]:
    """The removed features, by the new name of the one that each came after."""
    removed: dict[str | None, list[FeatureDiff]] = defaultdict(list)
    last = None
    titles = {old.title: new.title for old, new in pairing if is_container(old)}
    for name, within in _walk(pairing.old_tree) if len(pairing.pairs) < len(pairing.old.features) else ():
        if name in pairing.pairs:
            last = pairing.pairs[name]
        else:
            place = tuple(titles.get(title, title) for title in within)
            removed[last].append(_unpaired(pairing.old_words, pairing.old, name, "removed", place))
    return removed


def _walk(tree: TreeIndex) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each name in the order of making, a container before its members, with the containers around it."""
    stack: list[tuple[str, tuple[str, ...], bool]] = [(name, (), False) for name in reversed(tree.roots)]
    while stack:
        name, within, ready = stack.pop()
        feature, children = tree.model[name], tree.children[name]
        if ready or not children:
            yield name, within
        elif is_container(feature):
            yield name, within
            inside = (*within, feature.title)[:_DEEPEST]
            stack += [(child, inside, False) for child in reversed(children)]
        else:
            stack.append((name, within, True))
            stack += [(child, within, False) for child in reversed(children)]


def _document_changes(words: Words, old: Model, new: Model) -> Iterator[Change]:
    before, after = (model.properties.get("notes", {}) for model in (old, new))
    for key in {**before, **after}:
        a, b = before.get(key), after.get(key)
        if a != b:
            yield Change("label", key, a, b, f"{words.field(key)} {words.change(a, b)}")


def _unknown_cells(pairing: Pairing) -> Iterator[str]:
    for _, sheet in pairing:
        unknown = [cell for cell in sheet.expressions if cell in sheet.parameters and sheet.value(cell) is None]
        if sheet.kind == "spreadsheet" and unknown:
            cells = "1 cell that reads" if len(unknown) == 1 else f"{len(unknown)} cells that read"
            yield f"{sheet.title}: the values of {cells} another file or cannot be worked out (formulas were compared)"
