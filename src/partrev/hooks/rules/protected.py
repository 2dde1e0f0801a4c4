"""Protected features, such as the holes of an interface, stay where they are and as large as they are."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.change import for_each
from partrev.hooks.gate.tables import matcher, texts
from partrev.model.errors import PartrevError
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Feature

Settings: TypeAlias = list[tuple[Callable[[str], bool], list[str]]]

_HINT = "Put it back. If the interface really changes, first check in a policy that does not protect it."
_OWNERS = re.compile(
    r"(?:^|@)([^/@#]+)"
)  # of "Hole/wall@Row#2": the feature that made a face, and those that copied it


def settings(table: Mapping[str, Any]) -> Settings:
    return [(matcher([path]), texts(names, path)) for path, names in table.items()]


def check(change: Change, held: Settings) -> Iterator[Finding]:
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


def _change_to(change: Change, path: str, feature: Feature) -> str:
    """By its faces, since a sketch or a cell may move them unseen, and a thicker plate only makes a hole longer."""
    found = next((each for each in change.workshop.diff(path).features if each.old_name == feature.name), None)
    if found is None or found.side == "removed":
        return "it is removed"
    if change.workshop.is_buildable(path):
        faces = change.workshop.faces(path)
        if faces.not_compared:
            raise PartrevError(faces.not_compared[0], "Mend that first: its faces cannot be compared.")
        own = []
        for side, name in (("old", feature.name), ("new", found.name)):
            by_face = faces.by_face("old" if side == "old" else "new")
            for number, body in enumerate(faces.old if side == "old" else faces.new):
                for at, names in enumerate(body.face_names):
                    if body.name == name or any(name in _OWNERS.findall(each) for each in names):
                        own += [by_face[number, at]] if (number, at) in by_face else []
        if own:
            moved = [face for face in own if face.state != "same" and not face.trimmed]
            return f"it changes: {moved[0].text}" if moved else ""
    edits = [each.text for each in found.changes if each.aspect in ("parameter", "frame", "operation")]
    return f"it changes: {edits[0]}" if edits else ""


RULE = Rule(check, settings, "block")
