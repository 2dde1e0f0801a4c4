"""What an author can change in an object, and its feature does not show. Where both sides did, the host's stays."""

from copy import deepcopy

from lxml import etree

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.objects import COPY_ON_CHANGE, HIDDEN, READ_ONLY, SHEET_LAYOUT
from partrev.formats.freecad.write.objects import ObjectVersion
from partrev.formats.freecad.write.package import EditableArchive, merge_properties, properties, put_property

_PROPERTIES = {*SHEET_LAYOUT, "Uid", "TreeRank", "PythonMode", "LinkCopyOnChangeTouched"}
_DESCRIPTION = ("group", "doc", "attr", "ro", "hide")  # of an added property
_AUTHORS_BITS = READ_ONLY | HIDDEN | COPY_ON_CHANGE  # of a property's status
_CONSTRAINT_LOOKS = ("LabelDistance", "LabelPosition", "IsInVirtualSpace", "IsVisible")


def merge_unmodelled(
    target: EditableArchive, node: Element, base: ObjectVersion, host: ObjectVersion, guest: ObjectVersion
) -> None:
    """Carry the guest's changes of that kind into `node`, the merged object, which was made from the host's."""
    _extensions(node, base.node, guest.node)
    if guest.feature is base.feature:  # the reader gives one feature for the same properties
        return
    merge_properties(target, node, _PROPERTIES, (base.package, base.node), (guest.package, guest.node))
    _added_properties(target, node, base, host, guest)
    _constraint_looks(node, base, guest)
    if base.package.program == guest.package.program:
        _statuses(node, base.node, guest.node)


def _extensions(node: Element, base: Element, guest: Element) -> None:
    """An extension, such as the one that attaches an import, is what makes FreeCAD read its properties."""
    known = {each.get("type") for owner in (node, base) for each in owner.iterfind("Extensions/Extension")}
    for extension in guest.iterfind("Extensions/Extension"):
        if extension.get("type") not in known and extension.get("type", "").endswith("Python"):
            holder = node.find("Extensions")
            if holder is None:
                node.insert(0, holder := etree.Element("Extensions"))
                node.set("Extensions", "True")
            holder.append(deepcopy(extension))
            holder.set("Count", str(len(holder)))


def _added_properties(
    target: EditableArchive, node: Element, base: ObjectVersion, host: ObjectVersion, guest: ObjectVersion
) -> None:
    """Their descriptions, and those that hold nothing for the model to see, such as an empty link."""
    mine, was, yours = properties(node), properties(base.node), properties(guest.node)
    for name, added in {**was, **yours}.items():
        if added.get("group") is None or name.startswith("_"):
            continue
        if name in mine and name in was and name in yours:
            _take_attributes(mine[name], was[name], added, _DESCRIPTION)
        elif name not in was and name not in mine and not _shows(guest, name):
            put_property(node, name, target.adopted(added, guest.package))
        elif name not in yours and not _shows(base, name) and not _shows(host, name):
            put_property(node, name, None)


def _shows(version: ObjectVersion, name: str) -> bool:
    return name in version.feature.parameters or name in version.feature.inputs


def _constraint_looks(node: Element, base: ObjectVersion, guest: ObjectVersion) -> None:
    def rules(owner: Element) -> list[Element]:
        return owner.findall("Properties/Property[@name='Constraints']/ConstraintList/Constrain")

    def placed(version: ObjectVersion) -> dict[int | None, Element]:
        own = rules(version.node)
        return dict(zip(version.lineage.constraints.get(node.get("name", ""), range(len(own))), own, strict=False))

    was, yours = placed(base), placed(guest)
    for at, rule in enumerate(rules(node)):
        if at in was and at in yours:
            _take_attributes(rule, was[at], yours[at], _CONSTRAINT_LOOKS)


def _statuses(node: Element, base: Element, guest: Element) -> None:
    was, yours = properties(base), properties(guest)
    for name, mine in properties(node).items():
        if name in was and name in yours:
            own, old, new = (int(each.get("status", "0")) for each in (mine, was[name], yours[name]))
            if changed := (old ^ new) & _AUTHORS_BITS:
                mine.set("status", str(own & ~changed | new & changed))


def _take_attributes(mine: Element, base: Element, guest: Element, keys: tuple[str, ...]) -> None:
    for key in keys:
        if (text := guest.get(key)) is not None and mine.get(key) == base.get(key):
            mine.set(key, text)
