"""What a call's arguments are in terms of the top-level variables, with local names and parameters written out."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from partrev.formats.openscad.source import CallSite, ScadDefinition, ScadScope, Words
from partrev.formats.openscad.tokens import spelt

_LONGEST = 160
_NAME = re.compile(r"[\w$]+")
_ATOM = re.compile(r"[\w$.]+|\[[^\[\]]*\]")


class ScadFormula(NamedTuple):
    """An expression's text, and the top-level variables that it reads."""

    text: str
    reads: frozenset[str] = frozenset()

    def __str__(self) -> str:
        """It names every variable that it reads, also those that only a function's body does."""
        hidden = sorted(self.reads.difference(_NAME.findall(self.text)))
        return f"{self.text} /* with {', '.join(hidden)} */" if hidden else self.text


@dataclass(eq=False)
class Calls:
    """The calls that are under way at one place in the tree."""

    modules: Mapping[str, tuple[CallSite, Calls]] = field(
        default_factory=dict
    )  # the last of each, and where it was made
    special: Mapping[str, tuple[CallSite, Calls]] = field(default_factory=dict)  # the last that set $fn, and the like
    known: dict[tuple[ScadScope, str], ScadFormula | None] = field(default_factory=dict)

    def entering(self, site: CallSite, is_module: bool) -> Calls:
        """Give the calls that are under way inside this one."""
        special = {key: (site, self) for key in site.arguments if key.startswith("$")}
        if not (special or is_module):
            return self
        modules = {**self.modules, site.name: (site, self)} if is_module else self.modules
        return Calls(modules, {**self.special, **special})


class FormulaWriter:
    """Writes expressions out in terms of the top-level variables."""

    def __init__(
        self, variables: Mapping[str, Words], tops: Sequence[ScadScope], functions: Sequence[ScadDefinition]
    ) -> None:
        """`tops` are the scopes that hold those variables: the file's own, and those of the files that it includes."""
        self._variables, self._tops = variables, set(tops)
        self._functions = {function.name: function for function in functions}
        self._behind: dict[str, tuple[frozenset[str], frozenset[str]]] = {}

    def of(self, words: Words, scope: ScadScope, calls: Calls) -> ScadFormula:
        """Write out an expression as it stands in this scope, under these calls."""
        try:
            return self._written(words, scope, calls)
        except RecursionError:
            return ScadFormula(_short(spelt(words)))

    def _written(self, words: Words, scope: ScadScope, calls: Calls) -> ScadFormula:
        pieces, reads = list(words), set[str]()
        for at, is_call in _names(words):
            if is_call:
                reads |= self.behind(words[at])[0]
            elif found := self._meaning(words[at], scope, calls):
                stands_alone = (at == 0 or words[at - 1] in "([,=") and "".join(words[at + 1 : at + 2]) in ")],"
                pieces[at] = found.text if stands_alone or _ATOM.fullmatch(found.text) else f"({found.text})"
                reads |= found.reads
        return ScadFormula(_short(spelt([piece for piece in pieces if piece])), frozenset(reads))

    def _meaning(self, name: str, start: ScadScope, calls: Calls) -> ScadFormula | None:
        scope: ScadScope | None = start
        while scope and scope not in self._tops:
            if name in scope.values or name in scope.parameters:
                if (scope, name) not in calls.known:
                    calls.known[scope, name] = None  # in `x = x + 1` it is the outer x
                    calls.known[scope, name] = self._local(name, scope, calls)
                if found := calls.known[scope, name]:
                    return found
            scope = scope.parent
        if name in calls.special:
            site, outer = calls.special[name]
            return self._written(site.arguments[name], site.scope, outer)
        return ScadFormula(name, frozenset({name})) if name in self._variables else None

    def _local(self, name: str, scope: ScadScope, calls: Calls) -> ScadFormula:
        if name in scope.values:
            value = self._written(scope.values[name], scope, calls)
            return value._replace(text=f"{name} in {value.text}") if scope.is_loop else value
        if scope.module not in calls.modules:
            return ScadFormula(name)
        site, outer = calls.modules[scope.module]
        given = site.arguments.get(name) or site.arguments.get(str(list(scope.parameters).index(name)))
        if given:
            return self._written(given, site.scope, outer)
        return self._written(scope.parameters[name] or ("undef",), scope, calls)

    def behind(self, name: str) -> tuple[frozenset[str], frozenset[str]]:
        """The variables that a function reads, and the functions that it calls, itself among them; at any depth."""
        if name not in self._behind:
            reads, called = set(), [name] if name in self._functions else []
            seen = set(called)
            for function in map(self._functions.__getitem__, called):
                for at, is_call in _names(function.words):
                    word = function.words[at]
                    if is_call and word in self._functions and word not in seen:
                        seen.add(word)
                        called.append(word)
                    elif not is_call and word in self._variables and word not in function.parameters:
                        reads.add(word)
            held = {name} & self._variables.keys()  # a variable may hold a function
            self._behind[name] = frozenset(reads | held), frozenset(called)
        return self._behind[name]


def _names(words: Words) -> Iterator[tuple[int, bool]]:
    """The position of each name that comes from outside the expression, and whether it is called."""
    binds = not {"for", "let"}.isdisjoint(words)
    own = {word for word, after in pairwise(words) if after == "="} if binds else ()
    for at, word in enumerate(words):
        if word[0].isalpha() or word[0] in "_$":
            after = words[at + 1] if at + 1 < len(words) else ""
            if after != "=" and word not in own and not (at and words[at - 1] == "."):
                yield at, after == "("


def _short(text: str) -> str:
    """Formulas are made of formulas, so they would grow without end. Its tail still tells two apart."""
    if len(text) <= _LONGEST:
        return text
    return f"{text[: _LONGEST - 12].rpartition(' ')[0]} …{zlib.crc32(text.encode())}"
