"""Links as FreeCAD saves them. A face or edge is given by number alone: FreeCAD names it again as it opens the file."""

from collections.abc import Iterable, Sequence

from lxml import etree

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.package import refill
from partrev.model.feature import Link


def write_links(node: Element, links: Sequence[Link]) -> None:
    """Write links into a property's child, whose tag says what kind of link it is."""
    first = links[0] if links else Link("")
    stamps = {each.get("file"): each.get("stamp", "") for each in node.iter() if each.get("stamp") is not None}
    if node.tag == "Link":
        node.set("value", first.feature)
    elif node.tag == "LinkList":
        refill(node, [etree.Element("Link", value=link.feature) for link in links])
    elif node.tag == "LinkSubList":
        pairs = ((link.feature, element) for link in links for element in link.elements or ("",))
        refill(node, [etree.Element("Link", obj=name, sub=element) for name, element in pairs])
    elif node.tag == "LinkSub":
        node.set("value", first.feature)
        # A whole object is picked with one empty name, or with none. Only the first will do for a pattern's axis.
        has_empty_name = len(node) > 0 and not any(each.get("value") for each in node)
        if first.elements or not first.feature or not has_empty_name:
            refill(node, _subs(first.elements))
    elif node.tag == "XLinkSubList":
        refill(node, [_external(etree.Element("XLink"), link, stamps.get(link.file, "")) for link in links])
    else:
        _external(node, first, stamps.get(first.file, ""))


def _external(node: Element, link: Link, stamp: str) -> Element:
    node[:] = []
    for key in ("sub", "shadow", "shadowed", "mapped", "count"):
        node.attrib.pop(key, "")
    node.attrib.update({"file": link.file, "stamp": stamp, "name": link.feature})
    if len(link.elements) == 1:
        node.set("sub", link.elements[0])
    elif link.elements:
        refill(node, _subs(link.elements))
    return node


def _subs(elements: Iterable[str]) -> list[Element]:
    return [etree.Element("Sub", value=element) for element in elements]


def forget_names(node: Element) -> None:
    """Drop FreeCAD's names for faces and edges, which hold only beside the shapes that they came with."""
    for each in node.iter():
        for key in ("shadow", "shadowed", "mapped"):
            each.attrib.pop(key, "")
