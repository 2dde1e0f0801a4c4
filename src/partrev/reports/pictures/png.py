"""A picture as PNG."""

import io
import math
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from partrev.reports.palette import INK
from partrev.reports.pictures.camera import Shot
from partrev.reports.pictures.items import FINE, Caption, Dot, Item, Line, Viewport

_FONTS = ("DejaVuSans.ttf", "segoeui.ttf", "Arial Unicode.ttf", "Arial.ttf", "LiberationSans-Regular.ttf")
_STAND_INS = str.maketrans({"→": "->", "−": "-", "×": "x", "°": " deg", "·": "-", "⌀": "dia "})


def write_png(items: Sequence[Item], width: int, height: int) -> bytes:
    """Draw a picture's items as PNG."""
    image = Image.new("RGB", (width * FINE, height * FINE), "white")
    pen = ImageDraw.Draw(image)
    for item in items:
        match item:
            case Viewport(x, y, shot):
                image.paste(_image(shot), (round(x * FINE), round(y * FINE)))
            case Caption(x, y, text, colour, centred):
                font, whole = _font()
                text = text if whole else _ascii(text)
                pen.text((x * FINE, y * FINE), text, colour, font, "mm" if centred else "lm")
            case Dot(x, y, radius, colour):
                pen.ellipse([(end + way * radius) * FINE for way in (-1, 1) for end in (x, y)], colour, INK, FINE)
            case Line(start, end, dashed):
                points = np.linspace(start, end, 2 * int(math.dist(start, end) / 7) + 2 if dashed else 2) * FINE
                for dash in points.reshape(-1, 4).tolist():
                    pen.line(dash, INK, FINE)
    stream = io.BytesIO()
    image.reduce(FINE).save(stream, "PNG")
    return stream.getvalue()


def _image(shot: Shot) -> Image.Image:
    colours = {colour: ImageColor.getrgb(colour) for colour in {paint.colour for paint in shot.paints}}
    table = np.array([*(colours[paint.colour] for paint in shot.paints), (255, 255, 255)], np.float32)
    pixels = table[shot.faces] * shot.light[:, :, None]
    edges = np.zeros(shot.faces.shape, bool)
    edges[1:] |= shot.faces[1:] != shot.faces[:-1]
    edges[:, 1:] |= shot.faces[:, 1:] != shot.faces[:, :-1]
    pixels[np.roll(edges, -1, axis=0) | np.roll(edges, -1, axis=1)] *= 0.7
    pixels[edges] *= 0.25
    return Image.fromarray(pixels.astype(np.uint8))


@cache
def _font() -> tuple[ImageFont.FreeTypeFont | ImageFont.ImageFont, bool]:
    """And whether it has more than ASCII, which Pillow's own font lacks."""
    for name in _FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, 13 * FINE), True
    return ImageFont.load_default(14 * FINE), False


def _ascii(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_STAND_INS))
    return "".join(c for c in letters if not unicodedata.combining(c)).encode("ascii", "replace").decode()
