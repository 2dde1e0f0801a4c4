"""Binders that vary a copy of their source ("copy on change"). Nothing here needs the kernel."""

from collections.abc import Iterator
from urllib.parse import quote, unquote

from partrev.geometry.document import VARIANT_MARK
from partrev.model.feature import Feature, Model

_POSITION = "@"  # between a choice and its position in the binder's list
_BINDERS_OWN = ("Bind", "Offset", "ClaimChildren", "Fuse", "Label2", "MakeFace", "PartialLoad", "Refine", "Relative")
_NO_VALUE = ("_", "Cache_", "Visibility", "ShapeMaterial")


def is_varied(feature: Feature) -> bool:
    """Such a binder may read any row of a table, though its source reads only one."""
    return bool(feature.value("BindCopyOnChange") == "Mutated")


def varies_own_file(feature: Feature) -> bool:
    return is_varied(feature) and any(not link.file for link in feature.inputs.get("Support", ()))


def has_new_values(binder: Feature, saved: Feature | None, source: Feature) -> bool:
    """Whether an edit gave the binder a value of its own. FreeCAD then varies a copy, even if it had none yet."""
    may_vary = binder.value("BindCopyOnChange") in ("Enabled", "Mutated")
    return may_vary and any(not saved or binder.value(key) != saved.value(key) for key in _shared(binder, source))


def read_by_copy(binder: Feature, model: Model) -> set[str]:
    """The features of the binder's own file that its copy may read, in a branch that the source does not take."""
    from partrev.model.expressions import Resolver

    resolver, found = Resolver(model), set[str]()
    waiting = [link.feature for link in binder.inputs.get("Support", ()) if not link.file]
    while waiting:
        feature = model.by_name.get(waiting.pop())
        if feature and feature.name not in found:
            found.add(feature.name)
            waiting += [link.feature for link in feature.links() if not link.file]
            waiting += [name for text in feature.expressions.values() for name, _ in resolver.fields(feature, text)]
    return found - {binder.name}


def variant_path(file: str, binder: Feature, source: Feature) -> str:
    """A path for the source's document as it is with the binder's own values set on the source."""
    settings = []
    for key in _shared(binder, source):
        value, unit = binder.value(key), binder.parameters[key].unit
        spelt = f'"{value}"' if isinstance(value, str) else f"{value!r} {unit}".strip()
        setting, choices = quote(f"{source.name}.{key}={spelt}", safe='="'), binder.value(f"{key}.Enum", [])
        settings.append(f"{setting}{_POSITION}{choices.index(value)}" if value in choices else setting)
    return file + VARIANT_MARK + ",".join(settings) if settings else file


def may_mirror(key: str) -> bool:
    """Whether a binder's property is none of those that every binder has."""
    return "." not in key and not key.startswith((*_BINDERS_OWN, *_NO_VALUE))


def _shared(binder: Feature, source: Feature) -> Iterator[str]:
    """The binder's properties that mirror its source's."""
    for key, parameter in binder.parameters.items():
        if may_mirror(key) and not parameter.computed and key in source.parameters and _can_be_set(parameter.value):
            yield key


def _can_be_set(value: object) -> bool:
    is_vector = isinstance(value, list) and len(value) == 3 and all(isinstance(part, float) for part in value)
    return is_vector or isinstance(value, str | int | float)


def variant_settings(variant: str, model: Model) -> list[str]:
    """The settings of a variant in the words of its source, whose list of choices may have changed since."""
    settings = []
    for entry in filter(None, variant.split(",")):
        spelt, _, position = entry.partition(_POSITION)
        field, _, value = unquote(spelt).partition("=")
        name, _, key = field.partition(".")
        if position and name in model.by_name:
            value = f'"{_choice(model[name], key, value[1:-1], int(position))}"'
        settings.append(f"{field}={value}")
    return settings


def _choice(source: Feature, key: str, word: str, position: int) -> str:
    """FreeCAD gives the copy the binder's whole list, so the position counts.

    Where a formula makes the list, it is then made again: the word stays if it is still there, else the first is taken.
    """
    choices: list[str] = source.value(f"{key}.Enum", [])
    if f"{key}.Enum" in source.expressions or f".{key}.Enum" in source.expressions:
        return word if word in choices or not choices else choices[0]
    return choices[position] if position < len(choices) else word
