"""Makes two versions of a drawing fit to compare."""

from dataclasses import replace
from pathlib import PureWindowsPath

from partrev.formats.freecad.drawings.figures import DIMENSIONS, measured, saved_figures
from partrev.formats.freecad.drawings.words import MEASURED, dimension_text, view_of
from partrev.model.differences import AS_PLACED
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts.reading import Alignment, Reading

_ON_PAPER = 1e-4  # mm; some versions save a position with six decimals
# Where the author's computer had a file. Its content is in another property, which is compared.
_PATHS = ("FileGeomPattern", "FileHatchPattern", "FilePattern", "HatchPattern", "ImageFile", "Template")


def without_noise(old: Feature, new: Feature) -> Feature:
    """Give the old object with the new one's value wherever the two differ only by rounding or by a folder."""
    same = {}
    for key in old.parameters.keys() & new.parameters.keys():
        was, now = old.value(key), new.value(key)
        is_rounded = key in ("X", "Y") and abs(was - now) < _ON_PAPER
        if is_rounded or (key in _PATHS and PureWindowsPath(str(was)).name == PureWindowsPath(str(now)).name):
            same[key] = new.parameters[key]
    return replace(old, parameters={**old.parameters, **same})


def with_values(aligned: Alignment, old: Reading, new: Reading) -> Alignment:
    """Give each dimension the value that it was saved with. One that only one file tells is no change."""
    before, after = _values(old), _values(new)
    after = {
        name: before[name] if abs(before.get(name, 0) - value) < _ON_PAPER and name in before else value
        for name, value in after.items()
    }
    valued = _with(aligned.old, after | before), _with(aligned.new, before | after)
    was, now = ({name: _shown(each[name]) for name in before | after if name in each.by_name} for each in valued)
    return replace(aligned, old=valued[0], new=valued[1], notes=aligned.notes + ((AS_PLACED,) if was != now else ()))


def _shown(dimension: Feature) -> str:
    return dimension_text(dimension, dimension.value(MEASURED))


def _values(reading: Reading) -> dict[str, float]:
    values = {}
    for dimension in (each for each in reading.model.features if each.type in DIMENSIONS):
        figures = saved_figures(dimension, reading.shapes)
        if figures and (value := measured(dimension, view_of(reading.model, dimension), figures)) is not None:
            values[dimension.name] = value
    return values


def _with(model: Model, values: dict[str, float]) -> Model:
    def valued(feature: Feature) -> Feature:
        return replace(feature, parameters={**feature.parameters, MEASURED: Parameter(values[feature.name])})

    features = (valued(each) if each.name in values and each.type in DIMENSIONS else each for each in model.features)
    return replace(model, features=tuple(features))
