"""The outline of a .scad: its scopes and calls. OpenSCAD evaluates it; this only tells where each shape comes from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from partrev.formats.openscad.tokens import Token, tokens_of

Words = tuple[str, ...]

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BINDERS = ("for", "intersection_for", "let", "assign")
_CONTROL = (*_BINDERS, "if", "echo", "assert", "children", "child")
_REMARK = re.compile(r"//+\s*([^\W\d_][\w ,.'’/+°Ø-]{1,39})")  # a few words, not code that was switched off


@dataclass(eq=False)
class ScadScope:
    """The names that a block binds."""

    parent: ScadScope | None = None
    module: str = ""  # whose body it lies in
    values: dict[str, Words] = field(default_factory=dict)
    parameters: dict[str, Words] = field(default_factory=dict)  # of a module, with their defaults
    is_loop: bool = False


class CallSite(NamedTuple):
    """One call of a module."""

    name: str
    arguments: dict[str, Words]  # those without a name are "0", "1" ...
    words: Words  # the whole call
    scope: ScadScope
    start: int
    has_children: bool
    remark: str  # the comment on it


class ScadDefinition(NamedTuple):
    """A module or function at the top level."""

    kind: str  # "module" or "function"
    name: str
    parameters: tuple[str, ...]
    words: Words
    first: int = 0  # among the tokens of its file
    end: int = 0


class _Unreadable(Exception):
    pass


class ScadSource:
    """The outline of one file. Where the text cannot be followed it has none, and OpenSCAD says what is wrong."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[Token] = []  # without the comments
        self._remarks: dict[int, str] = {}  # by the token that each speaks of
        self._closers: dict[int, int] = {}
        self._gather()
        self.directives = [token for token in self.tokens if token.kind == "directive"]
        self._words = [*(token.text for token in self.tokens), ""]
        self._begin()
        try:
            self._pair_brackets()
            self._statements(0, len(self.tokens), self.top)
        except (_Unreadable, RecursionError):
            self._begin()
            self.is_outlined = False

    def _begin(self) -> None:
        self.is_outlined = True
        self.top: ScadScope = ScadScope()
        self.sites: list[CallSite] = []
        self.definitions: list[ScadDefinition] = []  # at the top level
        self.spans: dict[str, tuple[int, int]] = {}  # in the text, of each top-level variable's last value
        self.included: list[Token] = []  # at the top level

    def _gather(self) -> None:
        line_start, end = 0, 0
        for token in tokens_of(self.text):
            on_new_line = not end or "\n" in self.text[end : token.start]
            line_start, end = len(self.tokens) if on_new_line else line_start, token.end
            if token.kind != "comment":
                self.tokens.append(token)
            elif remark := _REMARK.fullmatch(token.text.strip()):
                self._remarks[line_start] = remark[1].removesuffix(".")

    def _pair_brackets(self) -> None:
        stack = []
        for at, word in enumerate(self._words):
            if word in _CLOSERS:
                stack.append(at)
            elif word in (")", "]", "}"):
                if not stack or _CLOSERS[self._words[stack[-1]]] != word:
                    raise _Unreadable
                self._closers[stack.pop()] = at
        if stack:
            raise _Unreadable

    def _statements(self, at: int, end: int, scope: ScadScope) -> None:
        while at < end:
            at = self._statement(at, scope)

    def _statement(self, at: int, scope: ScadScope, remark: str = "") -> int:
        """Gives the position after it."""
        words = self._words
        if not words[at]:
            raise _Unreadable
        if words[at] == "{":
            self._statements(at + 1, self._closers[at], scope)
            return self._closers[at] + 1
        if words[at] == ";" or self.tokens[at].kind == "directive":
            if words[at].startswith("include") and scope is self.top:
                self.included.append(self.tokens[at])
            return at + 1
        if words[at + 1] == "=":
            end = self._next(";", at, len(self.tokens))
            scope.values[words[at]] = tuple(words[at + 2 : end])
            if scope is self.top and end > at + 2:
                self.spans[words[at]] = self.tokens[at + 2].start, self.tokens[end - 1].end
            return end + 1
        if words[at] in ("module", "function"):
            return self._definition(at, scope)
        return self._call(at, scope, self._remarks.get(at, remark))

    def _definition(self, at: int, scope: ScadScope) -> int:
        kind, name = self._words[at : at + 2]
        arguments, body = self._arguments(at + 2)
        parameters = dict((key, value) if key else (value[0], ()) for key, value in arguments if key or value)
        if kind == "module":
            end = self._statement(body, ScadScope(ScadScope(scope, name, parameters=parameters), name))
        else:
            end = self._next(";", body, len(self.tokens)) + 1
        if scope is self.top:
            words = tuple(self._words[at + 2 : end])
            self.definitions.append(ScadDefinition(kind, name, tuple(parameters), words, at, end))
        return end

    def _call(self, first: int, scope: ScadScope, remark: str) -> int:
        at = first
        while self._words[at] in ("%", "#", "!", "*"):
            at += 1
        name, (arguments, after) = self._words[at], self._arguments(at + 1)
        inner = ScadScope(scope, scope.module)
        if name in _BINDERS:
            inner = ScadScope(
                ScadScope(scope, scope.module, dict(arguments), is_loop=name.endswith("for")), scope.module
            )
        elif name not in _CONTROL and "*" not in self._words[first:at]:
            unnamed = (value for key, value in arguments if not key)
            named = {str(n): value for n, value in enumerate(unnamed)} | {k: value for k, value in arguments if k}
            call, start = tuple(self._words[at:after]), self.tokens[first].start
            self.sites.append(CallSite(name, named, call, scope, start, self._words[after] != ";", remark))
        end = self._statement(after, inner, remark if name in _CONTROL else "")
        if name == "if" and self._words[end] == "else":
            return self._statement(end + 1, ScadScope(scope, scope.module))
        return end

    def _arguments(self, at: int) -> tuple[list[tuple[str, Words]], int]:
        """Each with its name, if it has one; and the position after them."""
        if at >= len(self.tokens) or self._words[at] != "(":
            raise _Unreadable
        pieces = self._pieces(at + 1, self._closers[at])
        return [(p[0], p[2:]) if p[1:2] == ("=",) else ("", p) for p in pieces if p], self._closers[at] + 1

    def _pieces(self, at: int, end: int) -> Iterator[Words]:
        while at < end:
            comma = self._next(",", at, end)
            yield tuple(self._words[at:comma])
            at = comma + 1

    def _next(self, word: str, at: int, end: int) -> int:
        """Outside brackets."""
        while at < end and self._words[at] != word:
            at = self._closers.get(at, at) + 1
        if at >= end and word == ";":
            raise _Unreadable
        return at
