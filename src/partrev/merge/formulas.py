"""Expressions across versions, in which a feature, a label, a cell or a constraint may go by another name."""

import re
from collections.abc import Callable
from typing import NamedTuple

from partrev.model.expressions import Resolver
from partrev.model.expressions.cells import position
from partrev.model.expressions.syntax import bracketed, unbracketed
from partrev.model.feature import Feature

_WORD = r"(?:<<(?:[^>\\]|\\.|>(?!>))*>>|[^\W\d][\w$@]*|\$[A-Z]+\$?\d+)"
_NAME = re.compile(
    rf"(?<![\w$])(?P<document>{_WORD}\s*#\s*)?(?P<path>\.?{_WORD}(?:\.{_WORD})*(?:\[\d+\])?)(?P<call>\()?"
)
_STEP = re.compile(rf"{_WORD}|\[\d+\]")


class Named(NamedTuple):
    """What a name in an expression stands for, and how it was written."""

    feature: Feature
    object: str  # as written; empty for the expression's own feature
    key: str  # the cell's address, or the property
    word: str  # the key as written
    constraint: int | None = None
    by_name: bool = False  # of the constraint


def reworded(text: str, owner: Feature, resolver: Resolver, spell: Callable[[Named], tuple[str, ...]]) -> str:
    """Rewrite each name in a formula.

    `spell` gives the new words for the object and the key, and for a constraint with its dot or brackets.
    """

    def replaced(found: re.Match[str]) -> str:
        path = found["path"]
        if found["call"] or not resolver.is_here(unbracketed((found["document"] or "").rstrip("# "))):
            return found[0]
        steps, local = _STEP.findall(path), path.startswith(".")
        feature = (
            None if local or steps[1:2] == [] else resolver.feature(unbracketed(steps[0]), steps[0].startswith("<<"))
        )
        if feature and steps[1].startswith("["):
            feature = None
        written, (word, *rest) = (steps[0], steps[1:]) if feature else ("", steps)
        if not feature and word.startswith("<<"):
            return found[0]  # a text
        target = feature or owner
        key = resolver.key(target, unbracketed(word))
        if not key and not feature:
            if not (target.kind == "spreadsheet" and position(word)):
                return found[0]
            key = word.replace("$", "")
        named = Named(target, written, key or word, word)
        if key == "Constraints" and rest:
            names = [rule.get("name") for rule in target.value(key) or ()]
            by_name = not rest[0].startswith("[")
            if unbracketed(rest[0]) in names if by_name else int(rest[0][1:-1]) < len(names):
                at = names.index(unbracketed(rest[0])) if by_name else int(rest[0][1:-1])
                named, rest = named._replace(constraint=at, by_name=by_name), rest[1:]
        thing, word, *constraint = spell(named)
        tail = "".join([*constraint, *(step if step.startswith("[") else f".{step}" for step in rest)])
        return f"{found['document'] or ''}{thing}{'.' if thing or local else ''}{word}{tail}"

    return _NAME.sub(replaced, text)


def quoted(word: str) -> str:
    """Put a word in brackets, unless it can stand bare in a formula."""
    return word if word.isidentifier() else bracketed(word)
