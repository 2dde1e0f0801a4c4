"""What FreeCAD holds after an edit: its solids, its failures and the edited values."""

import FreeCAD
import Materials
import Part
import Sketcher
from plain import plain


def run(document, python):
    exec(python, _names(document))


def read(document, change):
    """The value that an edit aims at."""
    try:
        return _plain(eval(change["read"], _names(document)))
    except (AttributeError, LookupError, ValueError):
        return None


def _names(document):
    return {"doc": document, "App": FreeCAD, "Part": Part, "Sketcher": Sketcher, "Materials": Materials}


def _plain(value):
    if isinstance(value, FreeCAD.Placement | FreeCAD.Rotation):  # a quaternion and its negative are one rotation
        return plain(value.toMatrix())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if isinstance(value, dict) else plain(value)


def recompute(document):
    """Recompute every object, since FreeCAD does not notice every change by itself."""
    for thing in document.Objects:
        thing.touch()
    document.recompute()


def failures(document):
    return {thing.Name: thing.getStatusString() for thing in document.Objects if "Invalid" in thing.State}


def outputs(document):
    """The shape objects that no other shape object uses."""
    shapes = [thing for thing in document.Objects if thing.isDerivedFrom("Part::Feature")]
    names = {thing.Name for thing in shapes}
    return [thing for thing in shapes if not any(user.Name in names - {thing.Name} for user in thing.InList)]


def _measures(shape):
    """Of its solids as one: on free-form faces, the sum of their own volumes is measurably another."""
    solids = Part.Compound(shape.Solids)
    if not shape.Solids or not solids.Volume:
        return None
    return {
        "volume": solids.Volume,
        "area": solids.Area,
        "centre": list(solids.CenterOfGravity),
        "valid": shape.isValid(),
    }


def state(document, changes):
    solids = {thing.Name: _measures(thing.Shape) for thing in outputs(document)}
    return {
        "solids": {name: measures for name, measures in solids.items() if measures},
        "failures": failures(document),
        "values": [read(document, change) for change in changes],
    }
