"""A TOML file's tables, or what is wrong with its text and how to mend it."""

import pickle
import re
import tomllib
from functools import lru_cache
from typing import Any

from partrev.base.errors import BadFileError
from partrev.base.text import GUESSED, Text, with_newlines

_SMALL = 2**16  # characters of a text whose tables are worth keeping
_ENDLESS_KEY = re.compile(r"(?:\.[^.,=\n]++){200}")  # tomllib takes quadratic time over the parts of a dotted key
_REMEDIES = (
    (r"^(<{7}|={7}|>{7})", "A merge left its conflict markers here: keep one side and delete the markers."),
    (r"^```", "The fences came along from a web page or a chat: delete the lines that begin with ```."),
    (r"[“”‘’]", 'Use straight quotes ("), not the curly ones of a word processor.'),
    (r"[\u00a0\u200b\u202f\ufeff]", "The line holds a no-break or invisible space: type it again."),
    (r"^[^\[{]*=\s*-?\d+,\d", 'Write a decimal point (12.5), or quote the value with its unit ("12,5 mm").'),
    (r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))", "TOML wants a digit on both sides of the point: 0.5, 5.0."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"^\s*\[feature\]", "Each feature starts with [[feature]], in double brackets."),
    (r"=[^\"'#]*([^\W\d]|[*/°])", 'Words, expressions and values with units go in quotes: radius = "5 mm".'),
)


@lru_cache(1024)
def _parsed(text: str) -> bytes:
    """Parse a text once for all who read it. It is pickled so that each gets a copy of its own."""
    return pickle.dumps(tomllib.loads(text))


def tables_in(data: bytes, path: str, wanted: str) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Decode and parse a file, and give its tables and any warnings. `wanted` is what an empty one lacks."""
    if not data:
        raise BadFileError("the file is empty", f"Add {wanted} to it, or restore it from a copy.", path=path)
    text = Text.decode(data, path)
    return parse(text.text, path), ("not UTF-8, so it was read as Windows-1252",) if text.encoding == GUESSED else ()


def parse(text: str, path: str) -> dict[str, Any]:
    """Parse a TOML text. Raises BadFileError with the line at fault, and a hint for the usual slips."""
    text = with_newlines(text)
    too_deep = BadFileError("nested too deeply", "Nothing in a part nests more than a few levels.", path=path)
    if _ENDLESS_KEY.search(text):
        raise too_deep
    try:
        return pickle.loads(_parsed(text)) if len(text) < _SMALL else tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        line = line.strip(" \t")[:80]
        hint = next((hint for sign, hint in _REMEDIES if re.search(sign, line)), "Correct that line.")
        if "overwrite" in str(error):
            hint = "A field is given twice: delete one, or start the next feature with [[feature]]."
        raise BadFileError(f"not valid TOML: {error}: {line}", hint, path=path) from None


def read_value(text: str, depth: int = 0) -> Any:
    """Read a value that was typed on a command line: as TOML, or else as text whose quotes the shell took off."""
    if not text:
        return None
    try:
        value = tomllib.loads(f"value = {text}")["value"] if "\n" not in text and "#" not in text else text
    except (ValueError, RecursionError):
        if text[0] + text[-1] == "[]" and depth < 8:
            return [read_value(item.strip(), depth + 1) or 0 for item in _items(text[1:-1]) if item.strip()]
        return text
    return value if isinstance(value, int | float | str | list | dict) else text


def _items(text: str) -> list[str]:
    items, start, depth = [], 0, 0
    for index, letter in enumerate(text):
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and not depth:
            items.append(text[start:index])
            start = index + 1
    return [*items, text[start:]]
