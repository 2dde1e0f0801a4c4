"""Whether FreeCAD would take a formula as it was typed. Our parser reads more, such as the files of other versions."""

from __future__ import annotations

from collections.abc import Iterator

from partrev.model.expressions.functions import AGGREGATES, FUNCTIONS
from partrev.model.expressions.parser import CONSTANTS, FREECAD_UNITS, tokens_of
from partrev.model.expressions.syntax import ExpressionError

# Other versions of FreeCAD have these.
NOT_UNITS = frozenset(("nA", "uA", "µA", "nW", "uW", "µW", "nmol", "umol", "µmol", "mT", "ms", "Oe", "Å"))
_UNITS = FREECAD_UNITS.keys() - NOT_UNITS

# How many arguments each function takes, where that is not just one.
_COUNTS: dict[str, range | tuple[int, ...]] = {
    **dict.fromkeys((*AGGREGATES, "list", "tuple", "create"), range(1, 100_000)),
    **dict.fromkeys(("atan2", "mod", "pow", "vangle", "vcross", "vdot"), (2,)),
    **dict.fromkeys((f"{name}{axis}" for name in ("mrotate", "vscale") for axis in "xyz"), (2,)),
    **dict.fromkeys(("cath", "hypot", "rotation"), (2, 3)),
    **dict.fromkeys(("vector", "vlinedist", "vlinesegdist", "vlineproj", "vplanedist", "vplaneproj"), (3,)),
    **dict.fromkeys(("mtranslate", "mscale"), (2, 4)),
    "mrotate": (2, 3, 4),
    "placement": (1, 2, 3),
    "translationm": (1, 3),
    "vscale": (4,),
    "matrix": range(1, 17),
}


def check_typed(text: str) -> None:
    """Raises ExpressionError where FreeCAD could not read a formula that `parse` can."""
    tokens = [("end", ""), *tokens_of(text), ("end", "")]
    if faults := [*_words(tokens), *_brackets(tokens)]:
        cause, hint = faults[0]
        raise ExpressionError(f"FreeCAD does not read {cause}", hint)


def _words(tokens: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    for at in range(1, len(tokens) - 1):
        (kind_before, before), (kind, word), (kind_after, after) = tokens[at - 1 : at + 2]
        follows_number = (
            kind_before == "number" or before in CONSTANTS or (before == "(" and tokens[at - 2][0] == "number")
        )
        if kind == "text" and ">" in word[2:-2].replace("\\>", ""):
            yield "a > within a text", "Write it as \\>."
        elif kind != "word" or (after == "(" and not follows_number):
            continue
        elif word in NOT_UNITS and follows_number:
            yield f"the unit {word}", "Give it in another unit."
        elif (word in _UNITS or word in CONSTANTS) and (before in (".", "#") or after in (".", "#")):
            yield f"{word} as a name, since that is a unit or a constant", "Name the cell or the object in another way."
        elif word in _UNITS and not follows_number and before != "/":
            yield f"the unit {word} without a number", f"Write 1 {word}."
        elif word in _UNITS and kind_after == "number" and word not in "'\"":
            yield f"a number after the unit {word}", "Put + between the two."


def _brackets(tokens: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    functions: list[str] = []  # for each open bracket, the function that it belongs to, if any
    counts: list[int] = []  # and its items so far
    for (kind_before, before), (_, sign), (_, after) in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if sign == "[" and kind_before != "word" and before not in ("]", ")"):
            yield "a list in square brackets, or an index of a text", "Write a list as list(a; b)."
        elif sign in ("(", "["):
            functions.append(before if sign == "(" and kind_before == "word" and before not in CONSTANTS else "")
            counts.append(0 if after == ")" else 1)
        elif sign in (",", ";") and functions:
            counts[-1] += 1
            if not functions[-1] or after == ")":
                yield "values in brackets without a function", "Write vector(x; y; z) or tuple(a; b)."
        elif sign in (")", "]") and functions:
            function, count = functions.pop(), counts.pop()
            if function == "dbind":
                yield "dbind(), which is a fork's", "Name the value itself."
            elif function in FUNCTIONS and count not in _COUNTS.get(function, (1,)):
                yield f"{function}() with {count} arguments", "Check the function's arguments."
            if sign == ")" and after in (".", "["):
                yield "a part of a result", "Put the result in a cell, and name the part of that cell."
