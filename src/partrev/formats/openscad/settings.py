"""`variable=value` for a .scad, written into its text."""

import re
from collections.abc import Iterable
from itertools import pairwise

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.formats.openscad.csg import literal
from partrev.formats.openscad.project import ScadProject
from partrev.formats.openscad.source import ScadSource, Words
from partrev.formats.openscad.tokens import spelt, tokens_of
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.units import quantity
from partrev.parts import formats
from partrev.parts.consent import NotCompiledError
from partrev.parts.edited import Edited
from partrev.parts.reading import Neighbour

_WITH_UNIT = re.compile(r'([-+]?(?:\d+\.?\d*|\.\d+))\s*(mm|cm|m|um|in|ft|thou|deg|rad|°|")')
_SPECIAL = ("$fn", "$fa", "$fs", "$t")
_CONSTANTS = ("true", "false", "undef", "PI")


def with_settings(
    data: bytes, path: str, neighbour: Neighbour, settings: Iterable[str], *, verify: bool = False
) -> Edited:
    """Write settings into a program. A variable of an included file is set again at the end."""
    if not path.lower().endswith(".scad"):
        raise PartrevError("a .csg has no variables to set", "Set them in the .scad that it was made from.", path=path)
    saved, project, lines = Text.decode(data, path), ScadProject(data, path, neighbour), []
    text, variables = saved.text, project.variables()
    if not project.main.is_outlined:
        raise PartrevError("it has a syntax error, so its variables are unknown", "Mend it in OpenSCAD.", path=path)
    for setting in settings:
        name, equals, typed = (piece.strip() for piece in setting.partition("="))
        name = name.removeprefix("variables.")
        if not (equals and typed):
            raise PartrevError(f"{setting}: not a setting", "Write VARIABLE=VALUE, as in wall=3.", path=path)
        if name not in variables and name not in _SPECIAL:
            hint = did_you_mean(name, list(variables), "Variables")
            raise PartrevError(f"no top-level variable is called {name}", hint, path=path)
        value = _value(typed, variables.get(name, ()), variables.keys() - {name}, f"{path}: {setting}")
        source = ScadSource(text)
        if name in source.spans and source.top.values[name] == variables[name]:
            text = text[: source.spans[name][0]] + value + text[source.spans[name][1] :]
        else:
            end = "\r\n" if "\r\n" in text else "\n"
            if not text.endswith(end):
                text += end
            text += f"{name} = {value};{end}"
        was, variables[name] = variables.get(name), tuple(token.text for token in tokens_of(value))
        if was != variables[name]:
            lines.append(f"{name}: {spelt(was) if was else 'not set'} → {value}")
    written = saved.encode(text)
    if verify:
        try:
            formats.read(written, path, neighbour)  # to read it is to compile it
        except NotCompiledError as error:
            return Edited(written, lines, [error.message])
    return Edited(written, lines)


def _value(typed: str, old: Words, others: set[str], about: str) -> str:
    if len(old) == 1 and old[0].startswith('"') and not typed.startswith('"'):  # the shell took its quotes
        return literal(typed)
    if measure := _WITH_UNIT.fullmatch(typed):
        unit = {"°": "deg", '"': "in"}.get(measure[2], measure[2])
        return f"{quantity(float(measure[1]), unit).value:.12g}"
    typed = typed.lower() if typed in ("True", "False") else typed
    tokens, trial = list(tokens_of(typed)), ScadSource(f"_({typed});")
    is_one = len(trial.sites) == 1 and list(trial.sites[0].arguments) == ["0"]
    if not is_one or any(token.kind in ("comment", "directive") or token.text in ";{}" for token in tokens):
        raise PartrevError(f"{about}: not one value", 'Give a number (2.5), a list ([1, 2]), a "text" or a formula.')
    bound = {token.text for token, after in pairwise(tokens) if after.text in ("=", "(")}
    for before, token in zip([None, *tokens], tokens, strict=False):
        is_known = token.text in (*others, *bound, *_CONSTANTS, *_SPECIAL) or (before and before.text == ".")
        if token.kind == "name" and not is_known:
            raise PartrevError(f"{about}: {token.text} is no other variable", 'A text goes in quotes: name="lid".')
    return typed
