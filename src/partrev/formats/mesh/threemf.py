"""Reads 3MF: a zip of XML models, whose build places objects that are meshes or are made of other objects."""

import io
import posixpath
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from lxml import etree

from partrev.base.cache import digest
from partrev.base.zips import LimitedZip
from partrev.formats.mesh.surface import AGAIN, MAX_TRIANGLES, Contents, Floats, fingerprint

MAX_DEPTH = 32  # of objects within objects
MAX_USES = 100_000  # of objects, by the build and by each other

_CORE = "{http://schemas.microsoft.com/3dmanufacturing/core/2015/02}"
_PRODUCTION = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}"
_UNITS = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
_CONTAINERS = ("model", "resources", "mesh", "vertices", "triangles", "components", "build")
_STRUCTURE = {_CORE + tag for tag in (*_CONTAINERS, "object", "component", "item")}
# Attributes that are read, or that say nothing of the part.
_KNOWN = {"id", "objectid", "transform", "name", "unit", "requiredextensions", "thumbnail", "lang", "UUID", "path"}
_PARTIAL = "what an extension, such as a beam lattice, adds to its triangles or takes from them"
_OF_THE_SAVE = ("Application", "CreationDate", "ModificationDate")

_Key: TypeAlias = tuple[str, str]  # of an object: its model's member in the zip, and its id there


@dataclass
class _Object:
    label: str = ""
    corners: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    components: list[tuple[_Key, Floats]] = field(default_factory=list)  # each with its 4 × 3 transform


def read_3mf(data: bytes, path: str) -> Contents:
    """Give each item of the build where it is placed, and fingerprints of the colours, settings and all else."""
    package = _Package(data, path)
    try:
        return package.contents()
    except etree.XMLSyntaxError as error:
        raise package.damaged(f"its XML breaks at line {error.lineno}") from error
    except (LookupError, ValueError, OverflowError) as error:
        raise package.damaged("a number, a unit or an object that it names is missing or wrong") from error


class _Package(LimitedZip):
    noun, program, remedy = "3MF file", "a slicer", AGAIN

    def __init__(self, data: bytes, path: str) -> None:
        super().__init__(data, path)
        self._objects: dict[_Key, _Object] = {}
        self._models: dict[str, float] = {}  # those that were read, each with its unit in mm
        self._unread: dict[str, list[str]] = {}
        self._uses = self._triangles = 0
        self._is_partial = False

    def contents(self) -> Contents:
        relations = self._elements("_rels/.rels")
        targets = {each.get("Type", "").rpartition("/")[2]: each.get("Target", "").lstrip("/") for each in relations}
        if "3dmodel" not in targets:
            raise self.damaged("it names no 3D model")
        items = self._object((targets["3dmodel"], "build")).components
        unit = self._models[targets["3dmodel"]]
        placed = [(self._object(key).label, unit * self._placed(key, transform, 0)) for key, transform in items]
        unread = {what: digest(sorted(marks)) for what, marks in self._unread.items()}
        for member in self:
            is_picture = member.lower().endswith((".png", ".jpg")) and "texture" not in member.lower()
            if not (member in self._models or is_picture or member.endswith((".rels", "/", "[Content_Types].xml"))):
                unread[member] = digest(self.checksum(member))
        return Contents(placed, unread, (_PARTIAL,) if self._is_partial else ())

    def _placed(self, key: _Key, transform: Floats, depth: int) -> Floats:
        own = self._object(key)
        self._uses, self._triangles = self._uses + 1, self._triangles + len(own.corners)
        if depth > MAX_DEPTH or self._uses > MAX_USES or self._triangles > MAX_TRIANGLES:
            limits = f"{MAX_DEPTH} levels, {MAX_USES:,} objects or {MAX_TRIANGLES:,} triangles"
            raise self.too_large(f"its build comes to more than {limits}")
        corners = np.concatenate([own.corners, *(self._placed(*each, depth + 1) for each in own.components)])
        if np.linalg.det(transform[:3]) < 0:  # a mirror image would face inwards
            corners = corners[:, ::-1]
        # Not `@`, whose last digits differ from one machine to another.
        placed: Floats = sum(corners[..., axis, None] * transform[axis] for axis in range(3)) + transform[3]
        return placed

    def _object(self, key: _Key) -> _Object:
        if key[0] not in self._models:
            self._read_model(key[0])
        return self._objects[key]

    def _read_model(self, member: str) -> None:
        own, points, triangles, paint = _Object(), array("d"), array("q"), dict[int, bytes]()
        for element in self._elements(member):
            tag, values = element.tag, element.attrib
            if tag == _CORE + "vertex":
                points.extend(float(values[axis]) for axis in "xyz")
                continue
            if tag == _CORE + "triangle":
                if len(values) > 3:
                    paint[len(triangles) // 3] = _other_attributes(element, {"v1", "v2", "v3"}).encode()
                triangles.extend(int(values[corner]) for corner in ("v1", "v2", "v3"))
                continue
            if tag == _CORE + "mesh":
                own.corners = np.array(points).reshape(-1, 3)[np.array(triangles, np.uint32).reshape(-1, 3)]
                if paint:
                    self._note("the colours of its triangles", fingerprint(own.corners[[*paint]], [*paint.values()]))
                points, triangles, paint = array("d"), array("q"), {}
            elif tag in (_CORE + "component", _CORE + "item"):
                file = posixpath.normpath(element.get(_PRODUCTION + "path", member)).lstrip("/")
                transform = np.array(element.get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split(), float)
                own.components.append(((file, str(values["objectid"])), transform.reshape(4, 3)))
            elif tag in (_CORE + "object", _CORE + "build"):
                own.label = element.get("name", "")
                self._objects[member, element.get("id", "build")], own = own, _Object()
            elif tag == _CORE + "model":
                self._models[member] = _UNITS[element.get("unit", "millimeter")]
                needed = [element.nsmap.get(prefix, "") for prefix in element.get("requiredextensions", "").split()]
                self._is_partial |= any("/production/" not in each and "/material/" not in each for each in needed)
            self._note_rest(element)

    def _note_rest(self, element: etree._Element) -> None:
        """Keep a fingerprint of whatever an element holds beyond the shape."""
        if element.tag in _STRUCTURE:
            if rest := _other_attributes(element, _KNOWN).replace("type=model;", ""):
                self._note("the materials and other properties of its objects", f"{element.get('name')}: {rest}")
        elif element.tag != _CORE + "metadata":
            # Triangles take their colours from such lists by number, so the order counts.
            what = "its materials, colours and extensions"
            self._note(what, f"{len(self._unread.get(what, ()))}{element.tag!s}{_other_attributes(element, set())}")
        elif element.get("name") not in _OF_THE_SAVE:
            self._note("its metadata", f"{element.get('name')}: {element.text}")

    def _note(self, what: str, mark: str) -> None:
        self._unread.setdefault(what, []).append(mark)

    def _elements(self, member: str) -> Iterator[etree._Element]:
        """Give each element as it ends, and then let go of it: a model may have millions."""
        if member not in self:
            raise self.damaged(f"it lacks {member}")
        for _, element in etree.iterparse(io.BytesIO(self.read(member)), resolve_entities=False, no_network=True):
            yield element
            if (parent := element.getparent()) is not None and element.getprevious() is not None:
                del parent[0]


def _other_attributes(element: etree._Element, known: set[str]) -> str:
    named = sorted((etree.QName(name).localname, value) for name, value in element.items())
    return "".join(f"{name}={value};" for name, value in named if name not in known)
