"""An FCStd opened for editing: its two XML documents, and the other members of its zip."""

import posixpath
import zipfile
from collections.abc import Iterator, MutableMapping
from copy import deepcopy
from functools import cached_property

from lxml import etree

from partrev.base.zippey import to_zippey
from partrev.formats.freecad.archive import DOCUMENT, VIEWS, Archive, Element, packed

XML_HEAD = b"<?xml version='1.0' encoding='utf-8'?>\n<!--\n FreeCAD Document, see https://www.freecad.org\n-->\n"
_NAMES = etree.XPath("descendant::*/@file")
_COUNTED = {"Objects": "Object", "ObjectData": "Object", "ViewProviderData": "ViewProvider"}


class _Members(MutableMapping[str, bytes]):
    """Each is unpacked when it is asked for."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._data: dict[str, bytes | None] = {name: None for name in archive if name != DOCUMENT and name[-1:] != "/"}

    def __getitem__(self, name: str) -> bytes:
        data = self._data[name]
        return self._archive.read(name) if data is None else data

    def __setitem__(self, name: str, data: bytes) -> None:
        self._data[name] = data

    def __delitem__(self, name: str) -> None:
        del self._data[name]

    def __contains__(self, name: object) -> bool:
        return name in self._data

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)


class EditableArchive:
    """A document whose XML and members are changed in place, and then packed again."""

    def __init__(self, data: bytes, path: str) -> None:
        self.archive = Archive(data, path)
        self.root = self.archive.document()
        self.program = self.root.get("ProgramVersion", "")
        self.members = _Members(self.archive)
        self._taken = 0
        self._extras = self._unnamed()

    def _unnamed(self) -> list[str]:
        named = {VIEWS, *(name for tree in self._trees() for name in _NAMES(tree))}
        return [name for name in self.members if name not in named]

    @cached_property
    def views(self) -> Element | None:
        """Colours, visibility and the camera. A file that was saved without the GUI has none."""
        return self.archive.xml(VIEWS) if self.members.get(VIEWS) else None

    @cached_property
    def entries(self) -> dict[str, Element]:
        """Each object's entry in the list of objects, by name."""
        return {node.get("name", ""): node for node in self.root.iterfind("Objects/Object")}

    @cached_property
    def objects(self) -> dict[str, Element]:
        """Each object's data, by name."""
        return {node.get("name", ""): node for node in self.root.iterfind("ObjectData/Object")}

    def extras(self) -> dict[str, bytes]:
        """The members that neither XML names, such as the thumbnail."""
        return {name: self.members[name] for name in self._extras}

    def put_extra(self, name: str, data: bytes) -> None:
        """Add or replace a member that neither XML names."""
        self.members[name] = data
        self._extras.append(name)

    def adopted(self, node: Element, source: "EditableArchive") -> Element:
        """A copy of a node of `source`, with the members that it names."""
        copy = deepcopy(node)
        for holder in holders(copy):
            name = holder.get("file", "")
            if name in source.members:
                holder.set("file", self.add(name, source.members[name]))
        return copy

    def add(self, wish: str, data: bytes) -> str:
        """Add a member under a free name like the wished one, and give that name."""
        name, (stem, ending) = wish, posixpath.splitext(wish)
        while name in self.members:
            self._taken += 1
            name = f"{stem}{self._taken}{ending}"
        self.members[name] = data
        return name

    def content(self, node: Element | None) -> object:
        """Give a value that is equal for two properties that hold the same, whatever their members are called."""
        if node is None:
            return None
        return [
            (each.tag, {key: self.members.get(text, text) if key == "file" else text for key, text in each.items()})
            for child in node
            for each in child.iter()
        ]

    def to_bytes(self) -> bytes:
        """Pack the file, with the members in the order in which the XML names them: FreeCAD skips any other."""
        members: dict[str, bytes] = {}
        for name, tree in zip((DOCUMENT, VIEWS), self._trees(), strict=False):
            for node in tree:
                if node.tag in _COUNTED:
                    node.set("Count", str(len(node.findall(_COUNTED[str(node.tag)]))))
            members[name] = XML_HEAD + etree.tostring(tree, encoding="utf-8", xml_declaration=False) + b"\n"
            named = (node.get("file", "") for node in holders(tree))
            members |= {member: self.members[member] for member in named if member in self.members}
        members |= self.extras()
        return to_zippey(members) if self.archive.is_text else packed(members, zipfile.ZIP_DEFLATED)

    def _trees(self) -> Iterator[Element]:
        yield self.root
        if self.views is not None:
            yield self.views


def holders(node: Element) -> list[Element]:
    """The nodes that name a member. The file of an XLink is another document."""
    return [each for name in _NAMES(node) if name and not (each := name.getparent()).tag.startswith("XLink")]


def properties(owner: Element | None) -> dict[str, Element]:
    """Give the XML of an object's properties, by name."""
    nodes = () if owner is None else owner.iterfind("Properties/Property")
    return {node.get("name", ""): node for node in nodes}


def put_property(owner: Element, name: str, node: Element | None) -> None:
    """Add or replace an object's property. None takes it out."""
    holder, old = owner.find("Properties"), properties(owner).get(name)
    if holder is None:
        holder = etree.SubElement(owner, "Properties")
    if old is not None and node is not None:
        holder.replace(old, node)
    elif old is not None:
        holder.remove(old)
    elif node is not None:
        holder.append(node)
    holder.set("Count", str(len(holder.findall("Property"))))


def refill(node: Element, children: list[Element], keep: str = "") -> None:
    """Give a list its items, and its count. Children with the tag `keep` are not items."""
    node[:] = [child for child in node if child.tag == keep] + children
    node.set("Count" if "Count" in node.attrib else "count", str(len(children)))


def merge_properties(
    target: EditableArchive,
    owner: Element,
    names: set[str] | None,
    base: tuple[EditableArchive, Element | None],
    guest: tuple[EditableArchive, Element | None],
) -> None:
    """Take each of these properties, or of all, that only the guest changed."""
    mine, was, yours = properties(owner), properties(base[1]), properties(guest[1])
    for name, node in yours.items():
        if names is None or name in names:
            old = base[0].content(was.get(name))
            if target.content(mine.get(name)) == old != guest[0].content(node):
                put_property(owner, name, target.adopted(node, guest[0]))
