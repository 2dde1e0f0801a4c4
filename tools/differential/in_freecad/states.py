"""What FreeCAD holds after an edit: its solids, its failures and the edited values."""

import FreeCAD
import Materials
import Part
import Sketcher
from edits import is_writable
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
    modules = {"App": FreeCAD, "Part": Part, "Sketcher": Sketcher, "Materials": Materials}
    return modules | {"doc": document, "three_way": three_way, "saved_values": saved_values}


def saved_values(thing):
    """The value of each property that an edit can set."""
    return [getattr(thing, name) for name in thing.PropertiesList if is_writable(thing, name)]


def three_way(old, ours, theirs):
    """A value with the changes of two edits. Raises ValueError where they contradict each other."""
    if _plain(ours) == _plain(old) or _plain(ours) == _plain(theirs):
        return theirs
    if _plain(theirs) == _plain(old):
        return ours
    if isinstance(old, list) and all(isinstance(each, FreeCAD.DocumentObject) for each in old + ours):
        return _members(old, ours, theirs)
    if isinstance(old, FreeCAD.Placement):
        parts = (three_way(*(getattr(each, part) for each in (old, ours, theirs))) for part in ("Base", "Rotation"))
        return FreeCAD.Placement(*parts)
    if isinstance(old, list | tuple | FreeCAD.Vector):
        return type(old)(tuple(three_way(*items) for items in zip(old, ours, theirs, strict=True)))
    raise ValueError("both edits change one value")


def _members(old, ours, theirs):
    """Without the objects that either edit took out, with those that either put in, and in the newer order."""
    kept = [each for each in old if each in ours and each in theirs]
    orders = ([each for each in side if each in kept] for side in (ours, theirs))
    added = dict.fromkeys(each for each in ours + theirs if each not in old)
    return [*next((order for order in orders if order != kept), kept), *added]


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
