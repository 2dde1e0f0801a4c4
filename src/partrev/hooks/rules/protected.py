"""Protected features, such as the holes of an interface, stay where they are and as large as they are."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from partrev.base.errors import PartrevError
from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.rule import for_each
from partrev.hooks.gate.tables import Paths, by_path
from partrev.model.dialects import dialect_of
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Feature, Model
from partrev.model.tables import texts
from partrev.repo.policy_file import NAME

if TYPE_CHECKING:
    from partrev.diff.solids.results import FaceChange, FaceDiff
    from partrev.model.differences import FeatureDiff

Settings: TypeAlias = list[tuple[Paths, list[str]]]

_HINT = "Put it back. If the interface really changes, first check in a policy that does not protect it."
# Of "Hole/wall@Row#2": the feature that made a face, and those that copied it.
_OWNERS = re.compile(r"(?:^|@)([^/@#]+)")


def settings(table: Mapping[str, Any]) -> Settings:
    """Read the policy's [protected] table: the names of features, by pattern of paths."""
    return [(Paths([path]), texts(names, path)) for path, names in by_path(table)]


def check(change: Change, held: Settings) -> Iterator[Finding]:
    """Find the protected features that the change removes, renames, moves or resizes."""

    def words_for(path: str) -> list[str]:
        return [word for matches, words in held if matches(path) for word in words]

    paths = [path for path in change.reached if path in change.old.files and words_for(path)] if held else []
    return for_each(paths, lambda path: _of_part(change, path, words_for(path)))


def _of_part(change: Change, path: str, words: list[str]) -> Iterator[Finding]:
    if path not in change.new.files:
        yield Finding(path, f"it is removed or renamed, but its {', '.join(words)} is protected", _HINT)
        return
    model = change.workshop.model(change.old, path)
    for word in words:
        features = [feature for feature in model.features if word in (feature.name, feature.label)]
        if not features:
            hint = did_you_mean(word, [feature.title for feature in model.features], "Its features")
            yield Finding(path, f"the policy protects {word}, which is no feature of it", hint, "unchecked")
        for feature in features:
            if what := _change_to(change, path, feature):
                yield Finding(path, f"{feature.title} is protected, but {what}", _HINT)
            elif (name := _renamed(change, path, feature, word)) and change.new.find(NAME) not in change.paths:
                text = f"{word} is protected, but would be called {name} from now on"
                yield Finding(path, text, "Give the policy that name in this same check-in.")
            elif edit := _unreached_edit(change, path):
                text = f"{feature.title} is protected, and the default values do not show what this edit does: {edit}"
                yield Finding(path, text, f"Check it in {dialect_of(model).program} with each preset.", "unchecked")


def _unreached_edit(change: Change, path: str) -> str:
    """An edit to a program that shows in none of its features."""
    diff = change.workshop.diff(path)
    return diff.source_edits[0].text if diff.source_edits and not any(each.changed for each in diff.features) else ""


def _renamed(change: Change, path: str, feature: Feature, word: str) -> str:
    """A STEP file's holes are numbered afresh in each version, so the policy's word may pass to another."""
    found = next(each for each in change.workshop.diff(path).features if each.old_name == feature.name)
    return "" if word in (found.name, found.label) else found.label or found.name


def _change_to(change: Change, path: str, feature: Feature) -> str:
    """By its faces, since a sketch or a cell may move them unseen, and a thicker plate only makes a hole longer."""
    diffs = {each.old_name: each for each in change.workshop.diff(path).features if each.old_name}
    found, model = diffs.get(feature.name), change.workshop.model(change.old, path)
    if found is None or found.side == "removed":
        return "it is removed"
    faces = change.workshop.faces(path) if change.workshop.is_buildable(path) else None
    if faces and faces.not_compared:
        raise PartrevError(faces.not_compared[0], "Mend that first: its faces cannot be compared.")
    names = _within(model, feature)
    now = {diffs[name].name for name in names if name in diffs and diffs[name].side != "removed"}
    if own := faces and [*_faces_of(faces, "old", names), *_faces_of(faces, "new", now)]:
        moved = [face for face in own if face.state != "same" and not face.trimmed]
        return f"it changes: {moved[0].text}" if moved else ""
    # A sketch or a datum has no faces, nor has a feature under one that is taken as saved.
    if edit := _edit(found, ("parameter", "frame", "operation")):
        return f"it changes: {edit}"
    dialect = dialect_of(model)
    for holder in (each for each in model.features if each.name in diffs and dialect.contents_role in each.inputs):
        if (edit := _edit(diffs[holder.name], ("frame",))) and feature.name in _within(model, holder):
            return f"it moves with {holder.title}: {edit}"
    for name in sorted(_closure(model, feature, lambda role: role not in dialect.support_roles) & diffs.keys()):
        if edit := _edit(diffs[name], ("parameter", "frame", "operation")):
            return f"it is made from {model[name].title}, which changes: {edit}"
    if faces and faces.changed and feature.op:
        text = f"the solid changes, and which of its faces are those of {feature.title} cannot be told"
        raise PartrevError(text, "Protect its sketch instead. `partrev build --explain` says what is taken as saved.")
    return ""


def _faces_of(faces: "FaceDiff", side: Literal["old", "new"], names: set[str]) -> "Iterator[FaceChange]":
    by_face = faces.by_face(side)
    for number, body in enumerate(getattr(faces, side)):
        for at, words in enumerate(body.face_names):
            owners = {body.name, *(owner for word in words for owner in _OWNERS.findall(word))}
            if owners & names and (number, at) in by_face:
                yield by_face[number, at]


def _within(model: Model, feature: Feature) -> set[str]:
    return _closure(model, feature, lambda role: role == dialect_of(model).contents_role)


def _closure(model: Model, feature: Feature, follows: Callable[[str], bool]) -> set[str]:
    """Its name, and those of its inputs in these roles, at any depth."""
    found, waiting = {feature.name}, [feature]
    while waiting:
        links = (link for role, links in waiting.pop().inputs.items() if follows(role) for link in links)
        more = {link.feature for link in links if not link.file and link.feature in model.by_name} - found
        found |= more
        waiting += [model[name] for name in more]
    return found


def _edit(diff: "FeatureDiff", aspects: tuple[str, ...]) -> str:
    return next((each.text for each in diff.changes if each.aspect in aspects), "")


RULE = Rule(check, settings, "block", lambda held: [paths for paths, _ in held])
