"""Binders that vary a copy of their source ("copy on change"). Nothing here needs the kernel."""

from urllib.parse import quote, unquote

from partrev.model.feature import Feature

_MARK = "|with:"
_BINDERS_OWN = ("Bind", "Offset", "ClaimChildren", "Fuse", "Label2", "MakeFace", "PartialLoad", "Refine", "Relative")


def is_varied(feature: Feature) -> bool:
    """Such a binder may read any row of a table, though its source reads only one."""
    return bool(feature.value("BindCopyOnChange") == "Mutated")


def variant_path(file: str, binder: Feature, source: Feature) -> str:
    """A path for the source's document as it is with the binder's own values set on the source."""
    settings = []
    for key, parameter in binder.parameters.items():
        shared = key in source.parameters and not parameter.computed and key != "ShapeMaterial"
        if shared and not key.startswith(_BINDERS_OWN) and isinstance(parameter.value, str | int | float):
            value = f'"{_choice(key, binder, source)}"' if isinstance(parameter.value, str) else f"{parameter.value!r}"
            settings.append(quote(f"{source.name}.{key}={value} {parameter.unit}".strip(), safe='="'))
    return file + _MARK + ",".join(settings) if settings else file


def _choice(key: str, binder: Feature, source: Feature) -> str:
    """Where the source has since renamed a choice, its position tells which it is."""
    word, ours, theirs = binder.value(key), binder.value(f"{key}.Enum", []), source.value(f"{key}.Enum", [])
    return str(theirs[ours.index(word)] if word not in theirs and word in ours[: len(theirs)] else word)


def split_variant(path: str) -> tuple[str, list[str]]:
    """The file, and the settings of its variant."""
    file, _, settings = path.partition(_MARK)
    return file, [unquote(setting) for setting in settings.split(",") if setting]
