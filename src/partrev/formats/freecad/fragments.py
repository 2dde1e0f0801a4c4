"""A document as fragments: its head, its list of objects, and each object, view and member.

FreeCAD's mapped names for faces and edges are left out, since a journal lacks the table that they need. FreeCAD finds
each pick by its number instead, and names it again.
"""

import zipfile
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from lxml import etree

from partrev.formats.freecad import values
from partrev.formats.freecad.archive import DOCUMENT, VIEWS, Archive, Element, Zip, members_named, packed, parsed
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.write.links import forget_names
from partrev.formats.freecad.write.lists import name_externals_by_number
from partrev.formats.freecad.write.package import XML_HEAD, EditableArchive, holders, properties, put_property
from partrev.parts.fragments import Dump, Fragmenter, Fragments, Record
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour, Reading

_HEAD, _LIST, _VIEWS_HEAD = "head", "list", "views"
_OBJECT, _VIEW, _MEMBER, _EXTRA = "object/", "view/", "member/", "extra/"  # each followed by a name
_NEW = b'<Document SchemaVersion="4" FileVersion="1"><Properties Count="0"/></Document>'
_NEW_VIEWS = b'<Document SchemaVersion="1"><ViewProviderData/><Camera settings=""/></Document>'
_BEHIND = "Behind"  # our own mark in the list of objects, which FreeCAD passes over
_OF_MAPPED_NAMES = ("StringHasher", "StringHasher2", "ElementMap", "ElementMap2")


class DocumentFragmenter(Fragmenter):
    """The states of one FreeCAD document."""

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self._reader = VersionReader()
        self._last_split = lru_cache(maxsize=1)(self._split)  # a journal begins at the file that was just looked at

    def split(self, data: bytes) -> Fragments:
        return self._last_split(data)

    def _split(self, data: bytes) -> Fragments:
        package = EditableArchive(data, self.path)
        extras = package.extras().items()
        state = {_EXTRA + name: member for name, member in extras if not name.startswith("thumbnails/")}

        def put(key: str, node: Element) -> None:
            state[key] = _text(_without_names(node))
            named = (each.get("file", "") for each in holders(node))
            state.update({_MEMBER + name: package.members[name] for name in named if name in package.members})

        put(_LIST, _listing(list(package.entries.values())))
        for name, node in package.objects.items():
            put(_OBJECT + name, node)
        etree.strip_elements(package.root, "Objects", "ObjectData")
        package.root.attrib.pop("StringHasher", "")
        put(_HEAD, package.root)
        if package.views is not None and (views := package.views.find("ViewProviderData")) is not None:
            for node in views:
                put(_VIEW + node.get("name", ""), node)
            views.clear()
            put(_VIEWS_HEAD, package.views)
        return state

    def applied(self, state: Fragments, record: Record) -> Fragments:
        editor = _Editor({_HEAD: _NEW, _LIST: b"<Objects/>"} if record.is_whole else state, self.path)
        if record.is_whole:
            editor.node(_HEAD).set("ProgramVersion", record.fields["program"])
        if "unsettled" in record.fields:
            editor.relist(record.fields.get("objects"), record.fields["unsettled"], set(record.fields["behind"]))
        for dump in record.dumps:
            editor.take(dump)
        for name in {dump.owner for dump in record.dumps if dump.kind == "view" or dump.name == "Visibility"}:
            editor.show_as_its_object(name)
        return editor.finished()

    def is_behind(self, state: Fragments) -> bool:
        return f' {_BEHIND}="1"'.encode() in state[_LIST]

    def joined(self, state: Fragments, earlier: Iterable[Fragments], neighbour: Neighbour) -> bytes:
        data = packed(dict(_members(state)), zipfile.ZIP_DEFLATED)
        recomputed = (
            next((each for each in earlier if not self.is_behind(each)), None) if self.is_behind(state) else None
        )
        if recomputed is None:
            return data
        from partrev.formats.freecad.rewrite import Rewrite

        # Its shapes, and so the numbers of its picks, are still those of the last recompute.
        model, saved = self.opened(state, neighbour).reading.model, self.opened(recomputed, neighbour).reading
        package = EditableArchive(data, self.path)
        etree.strip_attributes(package.root, _BEHIND)
        rewrite = Rewrite.of_one_file(self.path, neighbour, package, model, saved, ())
        rewrite.rebuild(lambda warning: None)  # a build of the file gives the same warnings
        return rewrite.write()

    def opened(self, state: Fragments, neighbour: Neighbour) -> PartSource:
        load = cache(lambda: packed(dict(_members(state, with_views=False))))

        def read() -> Reading:
            archive = Archive(load(), self.path)
            return self._reader.read(archive, archive.document())

        return PartSource(self.path, neighbour, load, read)

    def saved_at(self, state: Fragments) -> str:
        return str(parsed(state[_HEAD]).xpath("string(Properties/Property[@name='LastModifiedDate']/String/@value)"))


class _Editor:
    """A state that is being changed. Only the fragments that a record touches are parsed."""

    def __init__(self, state: Fragments, path: str) -> None:
        self._state, self._path = dict(state), path
        self._nodes: dict[str, Element] = {}

    def node(self, key: str) -> Element:
        if key not in self._nodes:
            self._nodes[key] = parsed(self._state[key])
        return self._nodes[key]

    def finished(self) -> Fragments:
        return self._state | {key: _text(_without_names(node)) for key, node in self._nodes.items()}

    def show_as_its_object(self, name: str) -> None:
        """Give a view its object's visibility, which FreeCAD hands on to it without notice."""
        if self._has(_VIEW + name) and self._has(_OBJECT + name):
            own, view = (properties(self.node(key + name)).get("Visibility") for key in (_OBJECT, _VIEW))
            if own is not None and view is not None:
                view[0].set("value", own[0].get("value", ""))

    def relist(self, objects: list[tuple[str, str, int]] | None, unsettled: dict[str, str], behind: set[str]) -> None:
        """Write the list of objects. `unsettled` has those that await a recompute, each with its error.

        Those that are `behind` await it since an edit.
        """
        earlier = [(each.get("name", ""), each.get("type", ""), each.get("id")) for each in self.node(_LIST)]
        entries = []
        for name, type_name, serial in earlier if objects is None else objects:
            entry = etree.Element("Object", {"type": type_name, "name": name} | ({"id": str(serial)} if serial else {}))
            if name in unsettled:
                entry.set("Touched", "1")
            if name in behind:
                entry.set(_BEHIND, "1")
            if unsettled.get(name):
                entry.attrib.update({"Invalid": "1", "Error": unsettled[name]})
            entries.append(entry)
        for name in {name for name, _, _ in earlier} - {entry.get("name") for entry in entries}:
            self._remove(_OBJECT + name)
            self._remove(_VIEW + name)
        self._nodes[_LIST] = _listing(entries)

    def take(self, dump: Dump) -> None:
        """Put a dump in the place of what it replaces."""
        if dump.kind in ("object", "view"):
            key, tag = (_OBJECT, "Object") if dump.kind == "object" else (_VIEW, "ViewProvider")
            self._remove(key + dump.owner)
            node = self._nodes[key + dump.owner] = etree.Element(tag, name=dump.owner)
            node.extend(self._content(dump, dump.owner if dump.kind == "object" else f"{dump.owner}.View"))
            if node.find("Extensions") is not None:
                node.set("Extensions", "True")
            return
        owner = self.node(_HEAD if dump.kind == "document" else _OBJECT + dump.owner)
        if dump.kind == "document" and dump.name not in properties(owner):
            put_property(owner, dump.name, etree.Element("Property", name=dump.name, type=dump.owner))
        if (holder := properties(owner).get(dump.name)) is None:
            return  # FreeCAD does not save it
        self._drop_members(holder)
        if dump.kind == "shape":
            self._state[_MEMBER + (member := f"{dump.owner}.{dump.name}.brp")] = dump.data
            holder[:] = [etree.Element("Part", file=member)]
        else:
            holder[:] = self._content(dump, dump.name if dump.kind == "document" else f"{dump.owner}.{dump.name}")

    def _content(self, dump: Dump, prefix: str) -> list[Element]:
        """Give a dump's XML, and take in its members under names that no other object's have."""
        archive = Zip(dump.data, self._path)
        content = parsed(archive.read("Persistence.xml"))
        etree.strip_elements(content, *_OF_MAPPED_NAMES)
        for each in holders(content):
            if (name := each.get("file", "")) in archive:
                each.set("file", member := name if name.startswith(f"{prefix}.") else f"{prefix}.{name}")
                self._state[_MEMBER + member] = archive.read(name)
        return list(content)

    def _has(self, key: str) -> bool:
        return key in self._state or key in self._nodes

    def _remove(self, key: str) -> None:
        if self._has(key):
            self._drop_members(self.node(key))
            self._state.pop(key, None)
            del self._nodes[key]

    def _drop_members(self, node: Element) -> None:
        for each in holders(node):
            self._state.pop(_MEMBER + each.get("file", ""), None)


def _without_names(node: Element) -> Element:
    owned = properties(node)
    for links in owned.get("ExternalGeometry", ()) if "ExternalGeo" in owned else ():
        name_externals_by_number(owned["ExternalGeo"], values.links(links), links)
    etree.strip_elements(node, *_OF_MAPPED_NAMES)
    for shape in node.iter("Part"):
        etree.strip_attributes(shape, "ElementMap", "HasherIndex", "SaveHasher")
    forget_names(node)
    return node


def _text(node: Element) -> bytes:
    """Without indentation, in which a dump differs from a save."""
    etree.indent(node, space="")
    return etree.tostring(node, encoding="utf-8", with_tail=False) + b"\n"


def _listing(entries: list[Element]) -> Element:
    listing = etree.Element("Objects", Count=str(len(entries)))
    listing.extend(entries)
    return listing


def _members(state: Fragments, *, with_views: bool = True) -> Iterator[tuple[str, bytes]]:
    """Yield the members of the zip in the order in which the XML names them, since FreeCAD skips any other."""
    names = [entry.get("name", "") for entry in parsed(state[_LIST])]
    objects = _section(b"ObjectData", [state[_OBJECT + name] for name in names if _OBJECT + name in state])
    documents = {DOCUMENT: state[_HEAD].replace(b"</Document>", state[_LIST] + objects + b"</Document>")}
    if with_views and (views := [state[_VIEW + name] for name in names if _VIEW + name in state]):
        head = state.get(_VIEWS_HEAD, _NEW_VIEWS)
        documents[VIEWS] = head.replace(b"<ViewProviderData/>", _section(b"ViewProviderData", views))
    for name, xml in documents.items():
        yield name, XML_HEAD + xml
        yield from ((member, state[_MEMBER + member]) for member in members_named(xml) if _MEMBER + member in state)
    yield from ((key.removeprefix(_EXTRA), state[key]) for key in sorted(state) if key.startswith(_EXTRA))


def _section(tag: bytes, nodes: list[bytes]) -> bytes:
    return b'<%b Count="%d">\n%b</%b>\n' % (tag, len(nodes), b"".join(nodes), tag)
