"""Changes to what a feature is made from, attached to, or holds."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from partrev.base.words import listed
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.model.dialects import dialect_of
from partrev.model.differences import Change
from partrev.model.feature import REPICKED, Feature, Link, Model, is_page
from partrev.model.tree import is_boolean, is_container

_ORDERLESS = ("fillet", "chamfer", "draft", "shell")  # the order in which their edges were picked means nothing
_REACH = 200  # how far to look for the feature that an inserted one wraps


def input_findings(pairing: Pairing, old: Feature, new: Feature, moved: Collection[str]) -> Iterator[DiffFinding]:
    """Compare the inputs of a pair of features, role by role. `moved` are those that moved in the tree."""
    sides = [dict(feature.inputs) for feature in (old, new)]
    if is_boolean(new) and old.inputs.keys() != new.inputs.keys():  # a cut has a base and a tool, a union shapes
        sides = [_operands_together(inputs) for inputs in sides]
    for role in {**sides[1], **sides[0]}:
        was, after = sides[0].get(role, ()), sides[1].get(role, ())
        before = tuple(map(pairing.carried, was))
        if before == after or (new.kind in _ORDERLESS and Counter(_picks(before)) == Counter(_picks(after))):
            continue
        targets = [[link.feature for link in links] for links in (before, after)]
        because = _structural_cause(pairing, new, was, after, moved)
        if (was or after)[0].relation == "previous" and (because is not None or moved):
            continue  # the order of the body says it
        old_texts, new_texts = _texts(pairing.old, was), _texts(pairing.new, after)
        title = pairing.words.field(role)
        if targets[0] == targets[1] and new.kind in _ORDERLESS:
            title = "faces" if new.kind in ("draft", "shell") else "edges"
            old_texts, new_texts = ([e for _, e in _picks(links)] for links in (before, after))
        elif because is not None and new.kind in _ORDERLESS and _elements(was) == _elements(after):
            old_texts, new_texts = (
                _texts(m, [replace(x[0], elements=())]) for m, x in ((pairing.old, was), (pairing.new, after))
            )
        elif [replace(link, file="") for link in before] == [replace(link, file="") for link in after]:
            title = "linked file"
            old_texts, new_texts = (list(dict.fromkeys(link.file or "this file" for link in x)) for x in (was, after))
        elif len(was) + len(after) > 2 or role == "ExternalGeometry":
            labels = dict(zip(_picks(before), _texts(pairing.old, _apart(was)), strict=True))
            labels |= dict(zip(_picks(after), _texts(pairing.new, _apart(after)), strict=True))
            old_texts, new_texts = ([labels[pick] for pick in _picks(links)] for links in (before, after))
        change = Change("parameter", role, _values(was), _values(after), _text(title, old_texts, new_texts))
        same_count = len(_picks(before)) == len(_picks(after))
        if dropped := _dropped(pairing, was, after):
            yield DiffFinding(change, role, because=dropped)
        elif role == "ExternalGeometry" and _only_unlinked(old, new) and set(_picks(after)) < set(_picks(before)):
            lost = [text for text in old_texts if text not in new_texts]
            yield DiffFinding(replace(change, text=f"lost its link to {listed(lost)}"), role, follows=True)
        elif because is not None and (same_count or not any(link.elements for link in (*was, *after))):
            yield DiffFinding(change, role, because=because)
        else:  # FreeCAD numbers faces and edges anew after an edit upstream
            driven = [role] if role in new.expressions and role in old.expressions else []
            renumbered = same_count and targets[0] == targets[1] and was[0].file == after[0].file
            yield DiffFinding(change, role, driven, follows=renumbered and role not in new.value(REPICKED, ()))


def _dropped(pairing: Pairing, was: Sequence[Link], after: Sequence[Link]) -> str | None:
    """A removed feature, where all that happened is that FreeCAD dropped the links to such."""
    gone = dict.fromkeys(link for link in was if pairing.is_removed(link))
    left = [pairing.carried(link) for link in was if link not in gone]
    return next(iter(gone)).feature if gone and _picks(left) == _picks(after) else None


def _only_unlinked(old: Feature, new: Feature) -> bool:
    """Where FreeCAD cannot find an external edge again, it drops the link and keeps the projection."""
    return len(new.value("ExternalGeo", ())) >= max(
        len(old.value("ExternalGeo", ())), len(_picks(old.inputs.get("ExternalGeometry", ()))), 1
    )


def _structural_cause(
    pairing: Pairing, feature: Feature, was: Sequence[Link], after: Sequence[Link], moved: Collection[str]
) -> str | None:
    """The feature whose coming, going or moving rewired these links; None where the author picked another."""
    before = [pairing.pairs.get(link.feature) for link in was]
    gone = [link.feature for link in was if pairing.is_removed(link)]
    came = [
        link.feature
        for link in after
        if not link.file and link.feature in pairing.new.by_name and link.feature not in pairing.back
    ]
    now = {link.feature for link in after}
    shifted = sorted(name for name in (*now, *before) if name and name in moved)
    relation = (was or after)[0].relation
    if (
        relation == "previous"
        or feature.kind == "origin"
        or (is_container(feature) and not any(link.file for link in after))
        or is_page(feature)
    ):
        if is_container(feature) and relation == "reference" and not (came or gone or shifted):
            return None  # the author set another tip
        only_order = relation != "previous" and (now == set(before) or feature.kind == "origin")
        return next(iter([*came, *gone, *shifted]), "" if only_order else None)
    operands = {pairing.pairs.get(name) for name in pairing.old_tree.members[pairing.back[feature.name]]}
    if relation == "child" and not (came or gone) and not all(name in moved for name in now - operands):
        return None  # the author picked an operand that also stays where it was
    if relation == "child" and (is_boolean(feature) or feature.kind == "compound"):
        return next(iter([*came, *gone, *shifted]), None)
    for name in came:
        if _goes_on_from(pairing.new, name, set(before)):
            return name
    for name in gone:
        if _goes_on_from(pairing.old, name, {pairing.back.get(target) for target in now}):
            return name
    previous = {link.feature for link in feature.links() if link.relation == "previous"}
    if moved and now == previous != set(before):  # a fillet takes the solid before it
        return next(iter([*shifted, *moved]))
    return next(iter(shifted), None) if relation == "child" else None


def _goes_on_from(model: Model, name: str, sources: set[str | None]) -> bool:
    stack = [name]
    for _ in range(_REACH):
        if not stack:
            break
        feature = model.by_name.get(stack.pop())
        for link in feature.links() if feature else ():
            if link.relation != "reference" and not link.file:
                if link.feature in sources:
                    return True
                stack.append(link.feature)
    return False


def _operands_together(inputs: dict[str, tuple[Link, ...]]) -> dict[str, tuple[Link, ...]]:
    others = {role: links for role, links in inputs.items() if links[0].relation != "child"}
    return {**others, "Shapes": tuple(link for role in inputs if role not in others for link in inputs[role])}


def _picks(links: Sequence[Link]) -> list[tuple[tuple[str, str], str]]:
    return [((link.file, link.feature), element) for link in links for element in link.elements or ("",)]


def _elements(links: Sequence[Link]) -> set[str]:
    return {element for _, element in _picks(links)}


def _apart(links: Sequence[Link]) -> list[Link]:
    return [Link(name, (element,) if element else (), file) for (file, name), element in _picks(links)]


def _values(links: Sequence[Link]) -> list[str]:
    return [
        f"{file + '#' if file else ''}{name}{'.' + element if element else ''}"
        for (file, name), element in _picks(links)
    ]


def _texts(model: Model, links: Sequence[Link]) -> list[str]:
    texts = []
    for link in links:
        name, elements = link.feature, list(dict.fromkeys(link.elements))
        *inside, last = elements[0].split(".") if len(elements) == 1 else ("",)
        if inside and inside[-1] in model.by_name and not link.file:  # a joint reaches down through its assembly
            name, elements = inside[-1], [last] if last else []
        elements = [f"{element[1:]} (lost)" if element.startswith("?") else element for element in elements]
        target = None if link.file else model.by_name.get(name)
        title = target.title if target else name + (f" in {link.file}" if link.file else "")
        if target and target.kind == "origin":
            title = dialect_of(model).origin_words(target) or title
        texts.append(f"{listed(elements)} of {title}" if elements else title)
    return texts


def _text(title: str, old: list[str], new: list[str]) -> str:
    before, after = set(old), set(new)
    gone, came = [text for text in old if text not in after], [text for text in new if text not in before]
    if len(old) <= 1 and len(new) <= 1:
        again = " (made anew)" if old == new else ""
        return f"{title} {listed(old) or 'none'} → {listed(new) or 'none'}{again}"
    if gone and len(gone) == len(came):
        return f"{title} {listed(gone, 3)} → {listed(came, 3)}"
    parts = [f"{verb} {listed(texts, 4)}" for verb, texts in (("added", came), ("removed", gone)) if texts]
    return f"{title}: {'; '.join(parts) or 'reordered'}"
