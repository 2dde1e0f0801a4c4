"""Each changed part reads, rebuilds, and gives valid solids."""

from collections.abc import Iterator

from partrev.base.errors import BadFileError
from partrev.base.words import listed
from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.rule import cause_of, for_each
from partrev.hooks.gate.workshop import moves_between
from partrev.parts.consent import UNCOMPILED


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the changed parts that do not read or rebuild. A part that only moved is left to the rule on references."""
    old = change.workshop.moved.tree
    edited = set(change.new.changed_from(old)).difference(moves_between(old, change.new))
    return for_each((path for path in change.parts if path in edited), lambda path: _of_part(change, path))


def _of_part(change: Change, path: str) -> Iterator[Finding]:
    change.new.read(path)  # a file that the vault cannot give is unchecked, not at fault
    try:
        change.workshop.model(change.new, path)
        if not change.workshop.is_buildable(path):
            return
        built, _ = change.workshop.build(change.new, path)
    except BadFileError as error:
        yield Finding(path, cause_of(error, path), error.hint)
        return
    for note in (*built.errors, *built.warnings):
        label = built.labels.get(note.feature, note.feature)
        if note.fails and note.code == "differs":  # the fault may be ours
            yield Finding(path, f"{label}: {note.text}", f"{note.hint} Then name it under [exempt].", "unchecked")
        elif note.fails and UNCOMPILED.search(note.text):  # it needs OpenSCAD, which may not run here
            yield Finding(path, f"{label}: {note.text}", note.hint, "unchecked")
        elif note.fails:
            yield Finding(path, f"{label} fails: {note.text}", note.hint)
        elif note.code in ("invalid", "pieces"):
            yield Finding(path, f"{label}: {note.text}", note.hint, "fault" if note.code == "invalid" else "note")
    if built.stored:
        names = listed([built.labels.get(name, name) for name in built.stored])
        yield Finding(path, f"not rebuilt, but taken as saved: {names}", "`partrev build --explain` says why.", "note")


RULE = Rule(check, default="block")
