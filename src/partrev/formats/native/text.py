"""A TOML file's bytes ⇄ its text and tables, however an editor saved it."""

import codecs
import pickle
import re
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from partrev.model.errors import BadFileError

MAX_BYTES = 32 * 2**20
_SMALL = 2**16  # characters of a text whose tables are worth keeping
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
GUESSED = "cp1252"
_ENDLESS_KEY = re.compile(r"(?:\.[^.,=\n]++){200}")  # tomllib takes quadratic time over the parts of a dotted key
_REMEDIES = (
    (r"^(<{7}|={7}|>{7})", "A merge left its conflict markers here: keep one side and delete the markers."),
    (r"[“”‘’]", 'Use straight quotes ("), not the curly ones of a word processor.'),
    (r"[\u00a0\u200b\u202f\ufeff]", "The line holds a no-break or invisible space: type it again."),
    (r"^[^\[{]*=\s*-?\d+,\d", 'Write a decimal point (12.5), or quote the value with its unit ("12,5 mm").'),
    (r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))", "TOML wants a digit on both sides of the point: 0.5, 5.0."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"^\s*\[feature\]", "Each feature starts with [[feature]], in double brackets."),
    (r"=[^\"'#]*([^\W\d]|[*/°])", 'Words, expressions and values with units go in quotes: radius = "5 mm".'),
)


@dataclass(frozen=True)
class Text:
    """A file's text, with what it takes to write it back as it was saved."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    @classmethod
    def decode(cls, data: bytes, path: str) -> "Text":
        if len(data) > MAX_BYTES:
            raise BadFileError(f"{path}: larger than {MAX_BYTES >> 20} MB", "Split the part, or use patterns.")
        mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
        if mark:
            encodings = [_MARKS[mark]]
        elif 0 in data[:2]:
            encodings = ["utf-16-le" if data[0] else "utf-16-be"]
        else:
            encodings = ["utf-8", GUESSED]
        for encoding in encodings:
            try:
                text = data[len(mark) :].decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                return cls(text, encoding, mark)
        raise BadFileError(f"{path}: not a text file, or a damaged one", "Save it as UTF-8 text.")

    def encode(self, text: str) -> bytes:
        try:
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError:  # an old code page cannot hold what was added
            return text.encode()


@lru_cache(1024)
def _parsed(text: str) -> bytes:
    """One command may read a file many times. Packed, so that each reader gets a copy of its own."""
    return pickle.dumps(tomllib.loads(text))


def parse(text: str, path: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    too_deep = BadFileError(f"{path}: nested too deeply", "Nothing in a part nests more than a few levels.")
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
        raise BadFileError(f"{path}: not valid TOML: {error}: {line}", hint) from None
