"""HTML from templates. Every value is escaped, unless it is `Markup`."""

import base64
import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from partrev.base.words import shorten
from partrev.reports import palette

TEMPLATES = Path(__file__).parent / "templates"

# Control characters, which XML forbids; those that turn the text's direction; and bytes that are no character.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """Replace the characters that a page or a picture must not hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def shortened(text: str, most: int) -> str:
    """Make a text legible, on one line of at most so many characters."""
    return shorten(legible(text), most)


def figure(number: float) -> str:
    """Write a number to three digits, with no exponent unless it is tiny."""
    rounded = float(f"{number:.3g}")
    return f"{rounded:,.0f}".replace(",", "\u202f") if rounded >= 100 else f"{rounded:g}"


def data_uri(picture: bytes, kind: str = "png") -> str:
    """Turn a picture into an address that holds it."""
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


@cache
def environment() -> jinja2.Environment:
    """Give the Jinja environment, which escapes every value and makes it legible."""
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") or not isinstance(value, str) else legible(value),
    )
    made.filters |= {"data_uri": data_uri, "figure": figure, "shortened": shortened}
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    made.globals["palette"] = palette
    return made


def render(template: str, /, **values: Any) -> str:
    """Fill in a template of the reports."""
    return environment().get_template(template).render(values)
