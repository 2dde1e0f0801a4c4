"""An FCStd file as a model."""

from collections.abc import Iterator
from dataclasses import replace

from lxml import etree

from partrev.formats.freecad import fingerprint
from partrev.formats.freecad.archive import Archive, Element, members_named
from partrev.formats.freecad.computed import PREFERRED, computed_parameters, is_attached, owns_its_shape
from partrev.formats.freecad.defaults import defaults_of
from partrev.formats.freecad.kinds import BOOLEAN_OPERATIONS, kind_of, relation_of
from partrev.formats.freecad.objects import SavedObject, read_object
from partrev.formats.freecad.release import release_in
from partrev.formats.freecad.saved import SavedResults
from partrev.formats.freecad.upgrades import upgrade
from partrev.formats.freecad.visibility import with_shaping_visibility
from partrev.model.feature import SERIAL, Feature, Model, Parameter, Value
from partrev.model.frame import Frame
from partrev.parts.reading import Neighbour, Reading

# The length unit of each of FreeCAD's unit systems, by the start of its name. The rest use mm.
_UNITS = {"MKS": "m", "Meter": "m", "US": "in", "Imperial decimal": "in", "Imperial for": "ft"}
_UNITS |= {"Building Euro": "cm", "Building US": "in"}
# What FreeCAD notes on a document by itself, and how it is saved and shown. All its other properties are the author's.
_OF_THE_FILE = frozenset(
    {
        *("CreationDate", "LastModifiedBy", "LastModifiedDate", "FileName", "TransientDir", "Label", "Uid"),
        *("TipName", "Tip", "ShowHidden", "UnitSystem", "UseHasher", "ForceXML", "PreferBinary", "SplitXML"),
    }
)


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a document, and warn of any damaged member of its zip."""
    archive = Archive(data, path)
    root = archive.document()
    objects = saved_objects(root, archive)
    features = tuple(_feature(saved, archive, root.get("ProgramVersion", "")) for saved in objects)
    reading = _reading(archive, root, objects, features)
    damage = tuple(f"{member} is damaged, and does not unpack" for member in sorted(archive.broken_members()))
    return replace(reading, warnings=reading.warnings + damage)


def glance(data: bytes, path: str) -> tuple[str, ...] | None:
    """Check a document as `read` does, but fingerprint no shape. None where a member is damaged, which may matter."""
    archive = Archive(data, path)
    objects = saved_objects(archive.document(), archive)
    return None if any(archive.broken_members()) else _missing(objects)


class VersionReader:
    """Reads several versions of one document, and each object that they have in common only once."""

    def __init__(self) -> None:
        self._known: dict[object, tuple[SavedObject, Feature]] = {}

    def read(self, archive: Archive, root: Element) -> Reading:
        """Read one version, whose Document.xml is parsed already."""
        program, pairs = root.get("ProgramVersion", ""), []
        for entry, node in _objects(root):
            text = b"" if node is None else etree.tostring(node, encoding="utf-8", with_tail=False)
            members = tuple(map(archive.checksum, members_named(text)))
            key = (program, entry.get("name"), entry.get("type"), entry.get("id"), text, members)
            if key not in self._known:
                saved = _saved_object(entry, node, archive)
                self._known[key] = saved, _feature(saved, archive, program)
            pairs.append(self._known[key])
        return _reading(archive, root, [saved for saved, _ in pairs], tuple(feature for _, feature in pairs))


def _reading(archive: Archive, root: Element, objects: list[SavedObject], features: tuple[Feature, ...]) -> Reading:
    properties = _properties(root, archive)
    if limits := {saved.name: saved.limits for saved in objects if saved.limits}:
        properties["limits"] = limits
    model = Model(with_shaping_visibility(features), properties=properties)
    if any(feature.kind == "spreadsheet" and feature.expressions for feature in features):
        from partrev.model.expressions import fill_cells

        model = fill_cells(model)
    entries = root.findall("Objects/Object")
    touched = frozenset(entry.get("name", "") for entry in entries if "1" in map(entry.get, ("Touched", "Invalid")))
    failed = {entry.get("name", ""): entry.get("Error", "") for entry in entries if entry.get("Invalid") == "1"}
    return Reading(model, SavedResults(archive, root, objects, touched), _missing(objects), touched, failed)


def _missing(objects: list[SavedObject]) -> tuple[str, ...]:
    return tuple(f"{saved.name}: its {name} is missing from the file" for saved in objects for name in saved.unread)


def saved_objects(root: Element, archive: Archive) -> list[SavedObject]:
    """Read every object's properties as the file has them."""
    return [_saved_object(entry, node, archive) for entry, node in _objects(root)]


def _objects(root: Element) -> Iterator[tuple[Element, Element | None]]:
    """Each object's entry in the list, and its properties."""
    data = {node.get("name"): node.find("Properties") for node in root.iterfind("ObjectData/Object")}
    for name, entry in {node.get("name", ""): node for node in root.iterfind("Objects/Object")}.items():
        yield entry, data.get(name)


def _saved_object(entry: Element, node: Element | None, archive: Archive) -> SavedObject:
    saved = read_object(entry.get("name", ""), entry.get("type", ""), node, archive)
    if serial := entry.get("id"):
        saved.parameters[SERIAL] = Parameter(serial, computed=True)
    return saved


def _properties(root: Element, archive: Archive) -> dict[str, Value]:
    document = read_object("", "App::Document", root.find("Properties"), archive)
    system = str(document.get("UnitSystem"))
    # `Master#Sheet.x` does not say where Master lies; FreeCAD notes that beside the expressions.
    links = sorted({file for node in root.iterfind(".//XLinks/XLink") if (file := node.get("file"))})
    return {
        **({"links": links} if links else {}),
        "format": "freecad",
        "program": f"FreeCAD {root.get('ProgramVersion', '')}".strip(),
        "label": document.word("Label"),
        "uid": "".join(uid.get("value", "") for uid in root.iterfind("Properties/Property[@name='Uid']/Uuid")),
        "unit": next((unit for start, unit in _UNITS.items() if system.startswith(start)), "mm"),
        "notes": dict(_notes(document)),
    }


def _notes(document: SavedObject) -> Iterator[tuple[str, Value]]:
    """The document's own properties, but for those that come with every document and were left empty."""
    for name, parameter in document.parameters.items():
        filled_in = parameter.value not in (None, "", {}) and not _is_default_licence(parameter.value)
        if name in document.added or (filled_in and name.partition(".")[0] not in _OF_THE_FILE):
            yield name, parameter.value
    for name, links in document.inputs.items():
        if name not in _OF_THE_FILE:
            yield name, [".".join((link.feature, *link.elements)) for link in links]


def _is_default_licence(value: Value) -> bool:
    return str(value).replace("_", " ").endswith("All rights reserved")


def _feature(saved: SavedObject, archive: Archive, program: str) -> Feature:
    upgrade(saved, release_in(program))
    unchosen = PREFERRED - saved.parameters.keys()
    for name, default in defaults_of(saved.type).items():
        parameter = saved.parameters.setdefault(name, default)
        if parameter.unit != default.unit and default.unit:  # older files held plain numbers
            saved.parameters[name] = replace(parameter, unit=default.unit)
    for name in (computed_parameters(saved) | unchosen) & saved.parameters.keys():
        saved.parameters[name] = replace(saved.parameters[name], computed=True)
    for name, member in saved.shapes.items():
        if owns_its_shape(saved, name):
            saved.parameters[name] = Parameter(fingerprint.of_shape(archive.read(member)))
    proxy = saved.word("Proxy")
    kind, op = kind_of(saved.type, proxy if proxy[:1].isalpha() else "")
    if saved.type == "PartDesign::Boolean":
        op = BOOLEAN_OPERATIONS.get(saved.word("Type"), "")
    placement = saved.get("Placement")
    placed = isinstance(placement, dict) and isinstance(placement.get("rotation"), list)
    return Feature(
        name=saved.name,
        kind=kind,
        type=saved.type,
        label=str(saved.pop("Label", saved.name)),
        op=op,
        frame=Frame.from_value(saved.pop("Placement")) if placed else Frame(),
        attached=is_attached(saved),
        suppressed=bool(saved.pop("Suppressed")),
        parameters=dict(saved.parameters if kind == "spreadsheet" else sorted(saved.parameters.items())),
        expressions=saved.expressions,
        inputs={
            role: tuple(replace(link, relation=relation_of(saved.type, role)) for link in links)
            for role, links in sorted(saved.inputs.items())
        },
    )
