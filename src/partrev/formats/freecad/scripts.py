"""The properties that FreeCAD's own scripts add to their objects when they open an older file."""

from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame

_OWN = ("draftobjects.", "InvoluteGearFeature.", "JointObject.", "BasicShapes.", "BOPTools.")
# By the script's class: the values that it starts them with. All others start empty, at zero or switched off.
_STARTS: dict[str, dict[str, list[Value]]] = {
    "Shape2DView": {"AutoUpdate": [True], "InPlace": [True], "SegmentLength": [0.05]},
    "ShapeString": {
        "Justification": ["Bottom-Left"],
        "JustificationReference": ["Cap Height"],
        "KeepLeftMargin": [True],
        "MakeFace": [True],
    },
    "PathArray": {
        "AlignMode": ["Original"],
        "SpacingMode": ["Fixed count"],
        "SpacingPattern": [[1, 2]],
        "SpacingUnit": [20],
        "TangentVector": [[1, 0, 0]],
        "VerticalVector": [[0, 0, 1]],
    },
    "Hatch": {"Translate": [True]},
    "_InvoluteGear": {
        "AddendumCoefficient": [1, 0.6],  # outer and inner teeth
        "DedendumCoefficient": [1.25],
        "RootFilletCoefficient": [0.375],
        "ExternalGear": [True],
        "HighPrecision": [True],
    },
}


def is_freecads_own(script: Feature) -> bool:
    """Whether a script object's class comes with FreeCAD."""
    return str(script.value("Proxy")).startswith(_OWN)


def is_as_added(script: Feature, name: str) -> bool:
    """Whether the property of one of FreeCAD's own scripts has the value that an upgrade gives it."""
    value = script.value(name)
    starts = _STARTS.get(script.value("Proxy").rpartition(".")[2], {})
    if name in starts:
        return value in starts[name]
    return not value or value in ([0, 0, 0], Frame().to_value())
