"""Dimensions, views and notes as a draughtsman names them."""

import re

from partrev.base.words import decimal, listed, shorten, spaced
from partrev.formats.freecad.drawings.figures import DIMENSIONS
from partrev.formats.freecad.drawings.views import sources_of
from partrev.model.differences import DRAGGED
from partrev.model.feature import Feature, Model, Value, title_of

MEASURED = "Measured"  # a parameter that a comparison of two files adds to a dimension: its value in mm or degrees

_NUMBER = re.compile(r"%[-+ #0]*\d*(?:\.(\d+))?[fwgerFWGER]")
_TOLERANCES = ("OverTolerance", "UnderTolerance", "EqualTolerance", "ArbitraryTolerances")
_TOLERANCE_TEXTS = ("FormatSpecOverTolerance", "FormatSpecUnderTolerance")
_SIGNS = {"Radius": "R", "Diameter": "Ø"}
_NOTES = {
    "DrawViewAnnotation": ("note", "Text"),
    "DrawRichAnno": ("note", "AnnoText"),
    "DrawViewBalloon": ("balloon", "Text"),
}
_NOUNS = {
    "DrawProjGroup": "group of views",
    "DrawViewPart": "view",
    "DrawViewSection": "section view",
    "DrawComplexSection": "section view",
    "DrawViewDetail": "detail view",
    "DrawSVGTemplate": "sheet frame",
    "DrawViewImage": "picture",
    "DrawViewSpreadsheet": "table",
    "DrawViewSymbol": "symbol",
    "DrawLeaderLine": "leader line",
    "DrawHatch": "hatching",
    "DrawGeomHatch": "hatching",
}


def view_of(model: Model, feature: Feature) -> Feature | None:
    """Give the view that a dimension or a note belongs to."""
    links = (link for role in ("References2D", "SourceView", "AnnoParent") for link in feature.inputs.get(role, ()))
    return next((model.by_name.get(link.feature) for link in links), None)


def view_title(view: Feature) -> str:
    """Name a view: "Front view" for a projection that still has the label that FreeCAD gave it."""
    title = view.title.strip()
    return title if "view" in title.lower() else f"{title} view"


def value_text(dimension: Feature, value: float) -> str:
    """Write a value with the dimension's sign and number of decimals: "Ø5.5"."""
    kind, found = str(dimension.value("Type")), _NUMBER.search(str(dimension.value("FormatSpec", "")))
    number = decimal(value, int(found[1]) if found and found[1] else 2)
    return f"{number}°" if kind.startswith("Angle") else _SIGNS.get(kind, "") + number


def dimension_text(dimension: Feature, value: float | None) -> str:
    """Write a dimension as the page shows it: "Ø5.5 ±0.1"."""
    form = str(dimension.value("FormatSpec", ""))
    if dimension.value("Arbitrary"):
        text = f'"{shorten(form)}"'
    elif value is None:
        text = f"{spaced(str(dimension.value('Type'))).lower()} dimension"
    else:
        before, _, after = re.split(_NUMBER, form, maxsplit=1) if _NUMBER.search(form) else ("", "", "")
        text = before.rstrip("⌀ØR") + value_text(dimension, value) + after.lstrip("°")
    return f"{text} {_tolerance(dimension)}".strip()


def placed_text(model: Model, feature: Feature, text: str) -> str:
    """Add the view that a dimension or a note is on."""
    view = view_of(model, feature)
    return f"{text} on {view_title(view)}" if view else text


def summary(model: Model, feature: Feature) -> str:
    """Say what an object of a drawing is. Empty where its type's name says it well enough."""
    word = feature.type.removeprefix("TechDraw::")
    if feature.type in DIMENSIONS:
        text = placed_text(model, feature, dimension_text(feature, feature.value(MEASURED)))
        return f"dimension {text}" if text[0].isdigit() else text
    if word in _NOTES:
        return placed_text(model, feature, f"{_NOTES[word][0]} {_quoted(feature.value(_NOTES[word][1]))}")
    noun = _NOUNS.get(word, "")
    if word == "DrawProjGroupItem":
        noun = f"{spaced(str(feature.value('Type'))).lower()} view"
    shown = [title_of(model, link) for link in sources_of(feature)]
    return f"{noun} of {listed(shown, 3)}" if noun and shown else noun


def change_text(model: Model, old: Feature, new: Feature, key: str) -> str:
    """Say what an edit to one field means on the page. Fields that make one edit together get the same text."""
    word = new.type.removeprefix("TechDraw::")
    if key in ("X", "Y") or (key in ("OriginX", "OriginY") and word == "DrawViewBalloon"):
        return DRAGGED
    if word in _NOTES and key == _NOTES[word][1]:
        was, now = (_quoted(each.value(key)) for each in (old, new))
        return f"text {was} → {now}" if was != now else "text edited or restyled"
    if new.type in DIMENSIONS and key in (MEASURED, "FormatSpec", "Arbitrary", *_TOLERANCES, *_TOLERANCE_TEXTS):
        was, now = (dimension_text(each, each.value(MEASURED)) for each in (old, new))
        value = new.value(MEASURED)
        true = f", typed over {value_text(new, value)}" if new.value("Arbitrary") and value is not None else ""
        return placed_text(model, new, f"{was} → {now}" if was != now else now) + true if was != now or true else ""
    return ""


def _tolerance(dimension: Feature) -> str:
    over, under = dimension.value("OverTolerance", 0), dimension.value("UnderTolerance", 0)
    if dimension.value("ArbitraryTolerances"):
        return "/".join(dict.fromkeys(str(dimension.value(key, "")) for key in _TOLERANCE_TEXTS))
    if dimension.value("EqualTolerance") or over == -under:
        return f"±{decimal(abs(over))}" if over else ""
    return "/".join(f"{'+' if each > 0 else ''}{decimal(each)}" for each in (over, under))


def _quoted(text: Value) -> str:
    """A note is a list of lines, or a page of HTML."""
    import html

    whole = " ".join(map(str, text)) if isinstance(text, list) else str(text or "")
    if "<body" in whole:
        whole = html.unescape(re.sub(r"<[^<>]*>", " ", whole.partition("<body")[2].partition(">")[2]))
    return f'"{shorten(" ".join(whole.split()))}"'
