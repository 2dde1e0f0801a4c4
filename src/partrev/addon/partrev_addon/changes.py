"""What has changed in a document since the last record, and how FreeCAD writes it. Nothing here alters a document."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import FreeCAD

from .journal import Dump

_SHAPE = "Part::PropertyPartShape"
_UNSAVED = {"Transient", "NoPersist"}


class Shape(NamedTuple):
    """The value of a shape property. It stays as it is when the property changes, so it can be written later."""

    owner: str
    name: str
    shape: Any

    def dump(self) -> Dump:
        """Write it as text. FreeCAD's own dump is binary, which only a kernel reads."""
        text = "" if self.shape.isNull() else self.shape.exportBrepToString()
        return Dump("shape", self.owner, self.name, text.encode())


def program() -> str:
    """Give this FreeCAD's version, as a document names the one that saved it."""
    major, minor, _, revision, *_ = FreeCAD.Version()
    return f"{major}.{minor}R{revision}"


def still_touched(document: Any, names: set[str]) -> list[str]:
    """Pick the objects that await a recompute. A drawing often does for good, and no shape depends on it."""
    objects = filter(None, map(document.getObject, sorted(names)))
    return [each.Name for each in objects if "Touched" in each.State and not each.TypeId.startswith("TechDraw::")]


class Changes:
    """The names of what FreeCAD has reported as changed. It also reports values that were set to what they were."""

    def __init__(self) -> None:
        self.properties: dict[str, set[str]] = defaultdict(set)  # by object
        self.objects: set[str] = set()  # those that came, went, or gained or lost a property
        self.by_hand: set[str] = set()  # the objects that changed, and not by a recompute
        self.own: set[str] = set()  # properties of the document
        self.edited = False  # by something other than a recompute

    def __bool__(self) -> bool:
        return bool(self.properties or self.objects or self.own)

    def fields(self, document: Any, names: set[str]) -> dict[str, Any]:
        """Describe the list of objects: its order, if that changed, and which objects are stale or have failed."""
        objects = [each for each in document.Objects if each.Name in names]
        states = ((each, each.State) for each in objects)
        found: dict[str, Any] = {
            "unsettled": {
                each.Name: each.getStatusString() if "Invalid" in state else ""
                for each, state in states
                if "Touched" in state or "Invalid" in state
            }
        }
        if self.objects:
            found["objects"] = [[each.Name, each.TypeId, each.ID] for each in objects]
        return found

    def dumps(self, document: Any) -> Iterator[Dump | Shape]:
        """Write each changed thing, but for the shapes, which are only taken."""
        for name in filter(lambda name: _is_saved(document, name), sorted(self.own)):
            yield Dump("document", document.getTypeIdOfProperty(name), name, _dumped(document, name))
        selected = _selected(document)
        # FreeCAD does not tell of a property that is renamed.
        self.objects.update(each.Name for each in selected if each.TypeId == "App::VarSet")
        # Its notice of new colours also names half-built views, and crashes. So take those that the user had in hand.
        views = self.objects | self.by_hand | {each.Name for each in selected} if FreeCAD.GuiUp else set()
        for name in sorted(self.objects | self.properties.keys() | views):
            if (found := document.getObject(name)) is None:
                continue
            yield from _of_object(found, None if name in self.objects else self.properties.get(name, set()))
            if name in views and found.ViewObject:
                yield Dump("view", name, "", bytes(found.ViewObject.dumpContent(0)))


def _selected(document: Any) -> list[Any]:
    if not FreeCAD.GuiUp:
        return []
    import FreeCADGui

    return list(FreeCADGui.Selection.getSelection(document.Name))


def _of_object(found: Any, names: set[str] | None) -> Iterator[Dump | Shape]:
    """Write these properties, or with None all of the object."""
    if names is None:
        yield Dump("object", found.Name, "", bytes(found.dumpContent(0)))
        names = {name for name in found.PropertiesList if found.getTypeIdOfProperty(name) == _SHAPE}
    else:
        names = names | _driven_unseen(found)
        if "ExternalGeo" in names:
            names.add("ExternalGeometry")  # only that says which edge each projection is of
    for name in sorted(names):
        if not _is_saved(found, name):
            continue
        if found.getTypeIdOfProperty(name) == _SHAPE:
            yield Shape(found.Name, name, found.getPropertyByName(name))
        else:
            yield Dump("property", found.Name, name, _dumped(found, name))


def _driven_unseen(found: Any) -> set[str]:
    """Name the properties whose formulas have a hidden reference. FreeCAD sets those without notice."""
    paths = (path for path, formula in found.ExpressionEngine if "href(" in formula or "hiddenref(" in formula)
    return {re.split(r"[.\[]", path.lstrip("."))[0] for path in paths}


def _is_saved(owner: Any, name: str) -> bool:
    try:
        return _UNSAVED.isdisjoint((*owner.getTypeOfProperty(name), *owner.getPropertyStatus(name)))
    except AttributeError:  # it has been removed
        return False


def _dumped(owner: Any, name: str) -> bytes:
    return bytes(owner.dumpPropertyContent(name, Compression=0))
