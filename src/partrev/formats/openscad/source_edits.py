"""Edits to the text of a program. Its features show only what its default values reach, and only to six digits."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from partrev.base.words import shorten, some
from partrev.model.differences import SOURCE_FIELD, Change, FeatureDiff
from partrev.model.feature import SOURCE, Model, Value

_CONTEXT = 4  # words shown on each side of an edit in a long statement
_SHORT = 70  # characters of a statement that is shown whole


def source_changes(old: Model, new: Model, features: Sequence[FeatureDiff]) -> Iterator[Change]:
    """Each edited statement, except those of a variable or a definition whose change `features` already tell."""
    before, after = _files(old), _files(new)
    if not (before and after):  # one is a bare tree
        return
    definitions = {each.name for each in features if each.changed and each.kind in ("module", "function")}
    variables = {change.field for each in features if each.kind == "variables" for change in each.changes}
    installed, now_installed = (model.properties.get("libraries", {}) for model in (old, new))
    for name in sorted(installed.keys() & now_installed.keys()):
        if installed[name] != now_installed[name]:
            yield _change(f"the installed library {name}", installed[name], now_installed[name], "changed")
    for file in {**after, **before}:
        if file not in before or file not in after:
            yield _change("", None, None, f"{'reads' if file in after else 'no longer reads'} {file}")
            continue
        for owner in {**after[file], **before[file]}:
            was, now = before[file].get(owner), after[file].get(owner)
            if not file and owner in definitions:
                continue
            if not (was and now):
                yield _change(file, None, None, f"{'added' if now else 'removed'} {owner}")
            elif was["digest"] != now["digest"]:
                place = ", ".join(filter(None, (file, owner)))
                yield from _section_changes(place, was, now, set() if place else variables)


def _files(model: Model) -> dict[str, Value]:
    return {key.removeprefix(SOURCE): value for key, value in model.properties.items() if key.startswith(SOURCE)}


def _section_changes(place: str, old: Value, new: Value, variables: set[str]) -> Iterator[Change]:
    if "statements" not in old or "statements" not in new:
        yield _change(place, old["digest"], new["digest"], "changed")
        return
    before, after = (_without_last_values(side["statements"], variables) for side in (old, new))
    for tag, start, stop, new_start, new_stop in SequenceMatcher(None, before, after).get_opcodes():
        gone, came = before[start:stop], after[new_start:new_stop]
        if tag == "equal":
            continue
        pairs = zip(gone, came, strict=True) if len(gone) == len(came) else [(" ".join(gone), " ".join(came))]
        for was, now in pairs:
            if was != now:
                yield _change(place, was or None, now or None, _edit(was, now))


def _without_last_values(statements: list[str], variables: set[str]) -> list[str]:
    """Without the assignment that gives each of those variables its value. One inside braces is another variable's."""
    last, depth = {}, 0
    for at, statement in enumerate(statements):
        name = statement.partition(" = ")[0]
        if depth == 0 and name in variables:
            last[name] = at
        depth += {"{": 1, "}": -1}.get(statement[-1:], 0)
    told = set(last.values())
    return [statement for at, statement in enumerate(statements) if at not in told]


def _edit(old: str, new: str) -> str:
    if not (old and new):
        return f"added {shorten(new)}" if new else f"removed {shorten(old)}"
    if max(len(old), len(new)) <= _SHORT:
        return f"{old.removesuffix(';')} → {new.removesuffix(';')}"
    before, after = old.split(" "), new.split(" ")
    edits = []
    for group in SequenceMatcher(None, before, after).get_grouped_opcodes(_CONTEXT):
        (_, start, _, new_start, _), (_, _, stop, _, new_stop) = group[0], group[-1]
        edits.append(f"{_excerpt(before, start, stop)} → {_excerpt(after, new_start, new_stop)}")
    return some(edits, 3, "; ", "; and ")


def _excerpt(words: list[str], start: int, stop: int) -> str:
    text = shorten(" ".join(words[start:stop]), 2 * _SHORT)
    return f"{'…' if start else ''}{text}{'…' if stop < len(words) else ''}"


def _change(place: str, old: Value, new: Value, text: str) -> Change:
    return Change("parameter", SOURCE_FIELD, old, new, f"source of {place}: {text}" if place else f"source: {text}")
