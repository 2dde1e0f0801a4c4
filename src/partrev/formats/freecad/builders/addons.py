"""What the script objects of the common assembly add-ons stand for: Assembly3, A2plus and Fasteners."""

from partrev.model.feature import STATE, Feature

_PLACING = ("Invert", "Offset", "OffsetAngle", "MatchOuter", "Visibility", "Label2", "Shape", "_Serial")


def assembly3_class(feature: Feature) -> str:
    """Such as Assembly, AsmPartGroup or AsmElement; empty for an object that is not Assembly3's."""
    module, _, name = str(feature.value("Proxy", "")).rpartition(".")
    return name if module.endswith("asm3.assembly") else ""


def imported_file(feature: Feature) -> str:
    """The file whose shape A2plus copied. For a shape of the assembly's own, it notes "converted" there."""
    file = str(feature.value("sourceFile", ""))
    return file if file.lower().endswith((".fcstd", ".step", ".stp")) else ""


def fastener_sizes(feature: Feature) -> str:
    """The same text for two standard parts that one could exchange; empty for any other object."""
    if not str(feature.value("Proxy", "")).startswith("FastenersCmd."):
        return ""
    placing = {word.lower() for word in _PLACING}  # older versions spell them in lower case
    sizes = ((key, item.value) for key, item in feature.parameters.items() if not key.endswith((".Enum", STATE)))
    return str(sorted((key, str(value)) for key, value in sizes if key.lower() not in placing))
