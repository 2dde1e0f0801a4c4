"""A model as an FCStd, made from the files that its features came from."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property

from lxml import etree

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.objects import ObjectVersion, ObjectWriter
from partrev.formats.freecad.write.package import EditableArchive, merge_properties, properties, put_property
from partrev.formats.freecad.write.unmodelled import merge_unmodelled
from partrev.formats.freecad.write.values import write_value
from partrev.formats.freecad.write.views import merge_extras, write_views
from partrev.model.feature import Feature, Model
from partrev.model.lineage import Lineage

_DATUMS = ("PartDesign::Plane", "PartDesign::Line", "PartDesign::Point", "PartDesign::CoordinateSystem")


@dataclass(frozen=True)
class SourceFile:
    """A file that the model was made from."""

    package: EditableArchive
    model: Model
    lineage: Lineage

    @cached_property
    def own_names(self) -> dict[str, str]:
        """The name that each feature of the new model has in this file."""
        return {new: old for old, new in self.lineage.names.items()}

    def node(self, name: str) -> Element | None:
        """Give this file's XML for a feature of the new model."""
        return self.package.objects.get(self.own_names.get(name, ""))


@dataclass(frozen=True)
class ShapesToSave:
    """Where each saved shape comes from. One that is neither kept nor rebuilt is left out of the file."""

    kept: Mapping[str, SourceFile]  # by feature: the file whose saved shape is still right
    rebuilt: Mapping[str, bytes] = field(default_factory=dict)  # by feature, or "name.Property" for a second shape


def write_document(
    model: Model,
    sources: Sequence[SourceFile],
    shapes: ShapesToSave,
    base: SourceFile | None = None,
    *,
    restyle: bool = True,
) -> bytes:
    """Write a model into the first source, the host, which thereby becomes the result.

    Without `restyle`, a guest's changes to what the model leaves out, such as colours, are not taken.
    """
    host, guest = sources[0], sources[1] if sources[1:] else None
    target = host.package
    writer = _DocumentWriter(model, sources, shapes, base if restyle else None)
    written = [writer.object(feature) for feature in model.features]
    listing, data = target.root.find("Objects"), target.root.find("ObjectData")
    assert listing is not None and data is not None
    listing[:] = [*(writer.dependencies() if listing.get("Dependencies") else ()), *(entry for entry, _ in written)]
    data[:] = [node for _, node in written]
    if guest:
        _write_notes(target, model, host, guest)
    if guest and base and restyle:
        merge_extras(target, base.package, guest.package)
        roots = ((each.package, each.package.root) for each in (base, guest))
        merge_properties(target, target.root, {"ShowHidden"}, *roots)
    was, yours = ((each.package, each.lineage.names) if each else None for each in (base, guest))
    shown = {host.lineage.names.get(each.name): each.value("Visibility") for each in host.model.features}
    toggled = {each.name for each in model.features if each.value("Visibility") != shown.get(each.name)}
    write_views(target, model, host.lineage.names, was, yours, restyle=restyle, toggled=toggled)
    return target.to_bytes()


class _DocumentWriter:
    def __init__(
        self, model: Model, sources: Sequence[SourceFile], shapes: ShapesToSave, base: SourceFile | None
    ) -> None:
        self.model, self.sources, self.shapes, self.base = model, sources, shapes, base
        self.host, self.target = sources[0], sources[0].package
        ids = [int(entry.get("id", "0")) for source in sources for entry in source.package.entries.values()]
        self.last_id = max(ids, default=0)
        self.ids = {entry.get("id") for entry in self.target.entries.values()}
        # FreeCAD's names for faces last only where the host's shape does, or where they are all that is left.
        self.unnamed = {name for name, source in shapes.kept.items() if source is not self.host} | set(shapes.rebuilt)

    def object(self, feature: Feature) -> tuple[Element, Element]:
        """Its entry in the list of objects, and its data."""
        name = feature.name
        having = [(source, node) for source in self.sources if (node := source.node(name)) is not None]
        having.sort(key=lambda pair: pair[0].model[pair[0].own_names[name]].type != feature.type)
        versions = [
            ObjectVersion(each.package, node, each.model[each.own_names[name]], each.lineage) for each, node in having
        ]
        source, first = having[0][0], versions[0]
        at_home = source is self.host
        plain = feature == first.feature and feature.kind != "spreadsheet" and "ExternalGeometry" not in feature.inputs
        entry = deepcopy(source.package.entries[first.feature.name])
        if at_home:
            node = first.node if plain else deepcopy(first.node)
        else:
            node = self.target.adopted(first.node, source.package)
        for each in (entry, node):
            each.set("name", name)
        if not at_home and entry.get("id"):
            if entry.get("id") in self.ids:
                self.last_id += 1
                entry.set("id", str(self.last_id))
            self.ids.add(entry.get("id"))
        writer = ObjectWriter(self.target, node, feature, versions)
        if not plain:
            writer.write_values(self.base.node(name) if self.base else None)
        writer.write_for_version()
        writer.write_links(self.unnamed if at_home else None)
        if self.base and versions[1:] and (was := self.base.node(name)) is not None:
            old = ObjectVersion(self.base.package, was, self.base.model[self.base.own_names[name]], self.base.lineage)
            merge_unmodelled(self.target, node, old, versions[0], versions[1])
        kept = self.shapes.kept.get(name)
        if kept is not self.host or not at_home:
            self._shapes(name, node, kept)
            entry.set("Touched", "1")
        return entry, node

    def _shapes(self, name: str, node: Element, kept: SourceFile | None) -> None:
        """A shape without names for its faces makes FreeCAD find each picked face again by where it lies."""
        theirs = properties(kept.node(name)) if kept else {}
        for key, holder in properties(node).items():
            if not len(holder) or holder[0].tag != "Part" or (key != "Shape" and key in self.model[name].parameters):
                continue
            data = self.shapes.rebuilt.get(name if key == "Shape" else f"{name}.{key}", b"")
            if kept and key in theirs and not data:
                data = kept.package.members.get(theirs[key][0].get("file", ""), b"")
            if not data and self.model[name].type in _DATUMS:
                put_property(node, key, None)  # a recompute only moves a datum's shape, so it must keep its first
                continue
            old = holder[0].get("file", "")
            ending = "bin" if data[:40].lstrip().startswith(b"Open CASCADE Topology") else "brp"
            self.target.members.pop(old, None)
            holder[:] = [etree.Element("Part", file=self.target.add(f"{name}.{key}.{ending}", data))]

    def dependencies(self) -> list[Element]:
        """They tell FreeCAD what else to load, where another document links to one object of this one."""
        noted: dict[str, dict[str, None]] = {feature.name: {} for feature in self.model.features}
        flags: dict[str, dict[str, str]] = {}
        for source in reversed(self.sources):
            names = source.lineage.names
            for node in source.package.root.iterfind("Objects/ObjectDeps"):
                if (name := names.get(node.get("Name", ""), "")) in noted:
                    noted[name] |= dict.fromkeys(names.get(each.get("Name", ""), "") for each in node)
                    flags[name] = dict(node.items())
        nodes = []
        for feature in self.model.features:
            linked = (link.feature for link in feature.links() if not link.file)
            needed = [name for name in dict.fromkeys((*noted[feature.name], *linked)) if name in noted]
            node = etree.Element(
                "ObjectDeps", {**flags.get(feature.name, {}), "Name": feature.name, "Count": str(len(needed))}
            )
            node.extend(etree.Element("Dep", Name=name) for name in needed)
            node.tail = "\n"
            nodes.append(node)
        return nodes


def _write_notes(target: EditableArchive, model: Model, host: SourceFile, guest: SourceFile) -> None:
    new, old = model.properties.get("notes", {}), host.model.properties.get("notes", {})
    changed = {name: new.get(name) for name in {**old, **new} if new.get(name) != old.get(name)}
    if model.properties.get("unit") != host.model.properties.get("unit"):
        changed["UnitSystem"] = None
    for name, value in changed.items():
        if (node := properties(guest.package.root).get(name)) is not None:
            put_property(target.root, name, copy := target.adopted(node, guest.package))
            if value is not None and value != guest.model.properties.get("notes", {}).get(name):
                write_value(target, copy[0], value, [])
        elif name in old:
            put_property(target.root, name, None)
