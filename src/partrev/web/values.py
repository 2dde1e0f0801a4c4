"""A part's values, as its page lists them and as a what-if changes them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from partrev.diff.classify import VARIABLES
from partrev.diff.tolerance import is_number
from partrev.model.dialects import dialect_of
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.repo.blame_fields import feature_in, fields_of

_NUMBER = re.compile(r"[-+]?[\d.,]+(?:e[-+]?\d+)?", re.IGNORECASE)


class PartValue(NamedTuple):
    """One size, count or cell of a part."""

    feature: str  # its label
    title: str
    text: str  # in the document's unit
    formula: str
    target: str  # what a setting calls it: "Pad.Length"


def can_be_set(source: PartSource) -> bool:
    """Tell whether a what-if can start from this file. A program would have to be run for it."""
    return bool(formats.of(source.path).takes_settings_in) and not dialect_of(source.reading.model).is_program


def values_of(source: PartSource) -> list[PartValue]:
    """List a part's numbers: first its variables and cells, which drive the others."""
    model = source.reading.model
    features = [*([feature_in(model, VARIABLES)] if model.variables else []), *model.features]
    features.sort(key=lambda feature: feature.kind not in ("variables", "spreadsheet"))
    return [
        PartValue(feature.title, field.title, field.text, field.expression, f"{feature.name}.{field.name}")
        for feature in features
        if feature.kind != "origin" and not feature.suppressed
        for field in fields_of(model, feature)
        if field.telling and is_number(field.value) and field.name not in ("Geometry", "faces")
    ]


def settings_for(values: Iterable[PartValue], typed: Iterable[tuple[str, str]]) -> list[str]:
    """Turn what was typed beside some values into settings. A bare number is in the unit that was shown there."""
    units = {value.target: _NUMBER.sub("", value.text, count=1) for value in values}
    return [f"{target}={text}{units.get(target, '') if _NUMBER.fullmatch(text) else ''}" for target, text in typed]
