"""A program's text without its noise, so that an edit shows even where the default values do not reach it."""

import json
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from partrev.base.cache import digest_bytes
from partrev.formats.openscad.project import ScadProject
from partrev.formats.openscad.source import ScadSource
from partrev.formats.openscad.tokens import Token, spelt
from partrev.model.feature import SOURCE, Value

_LONGEST = 4000  # characters of a statement; the rest counts by its hash
_MOST_KEPT = 200_000  # characters of a project; beyond that, a large library is compared by hashes alone
_DEPTHS = {"(": 1, "[": 1, ")": -1, "]": -1}


def source_properties(project: ScadProject) -> dict[str, Value]:
    """A property for each file of the project, as `model.feature.SOURCE` describes it."""
    defined = Counter(name for source in project.sources.values() for name in _definitions(source))
    properties: dict[str, Value] = {}
    kept = 0
    for path, source in project.sources.items():
        sections: dict[str, list[str]] = {"": []}
        for owner, statement in _statements(source):
            if owner not in sections and defined[owner] > 1:  # the last one wins, so its place matters
                sections[""].append(owner)
            sections.setdefault(owner, []).append(statement)
        kept += sum(len(statement) for statements in sections.values() for statement in statements)
        with_text = path == project.name or kept <= _MOST_KEPT
        name = "" if path == project.name else path
        properties[SOURCE + name] = {
            owner: {"digest": _digest(json.dumps(statements))} | ({"statements": statements} if with_text else {})
            for owner, statements in sections.items()
        }
    for path, digest in project.digests.items():
        properties[SOURCE + path] = {"": {"digest": digest}}
    return properties


def _definitions(source: ScadSource) -> set[str]:
    return {f"{each.kind} {each.name}" for each in source.definitions}


@lru_cache(maxsize=128)
def _statements(source: ScadSource) -> list[tuple[str, str]]:
    """Each with the module or function that holds it, which is empty at the top level."""
    found, done = [], 0
    for definition in source.definitions:
        found += [("", text) for text in _split(source.tokens[done : definition.first])]
        owner = f"{definition.kind} {definition.name}"
        found += [(owner, text) for text in _split(source.tokens[definition.first : definition.end])]
        done = definition.end
    return found + [("", text) for text in _split(source.tokens[done:])]


def _split(tokens: list[Token]) -> Iterator[str]:
    """A statement ends at a semicolon or a brace. The modifier `#` only highlights, so it is left out."""
    words: list[str] = []
    depth = 0
    for token in tokens:
        if token.text != "#":
            words.append(_normalised(token))
        depth += _DEPTHS.get(token.text, 0)
        if depth <= 0 and (token.text in (";", "{", "}") or token.kind == "directive"):
            yield _bounded(spelt(words))
            words = []
    if words:
        yield _bounded(spelt(words))


def _normalised(token: Token) -> str:
    if token.kind == "number":
        return repr(float(token.text)).removesuffix(".0")
    if token.kind == "directive":
        return f"{token.text.partition('<')[0].strip()} <{token.file}>"
    return token.text


def _bounded(statement: str) -> str:
    return statement if len(statement) <= _LONGEST else f"{statement[:_LONGEST]} …{_digest(statement)}"


def _digest(text: str) -> str:
    return digest_bytes(text.encode(errors="replace"))[:16]
