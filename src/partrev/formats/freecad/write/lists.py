"""A sketch's elements and constraints, and a spreadsheet's cells: each from the file that has it, then put right."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy

from lxml import etree

from partrev.formats.freecad import sketch
from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.package import refill
from partrev.formats.freecad.write.values import number
from partrev.model.expressions import read_cell
from partrev.model.expressions.cells import position
from partrev.model.feature import Feature, Link, Value

# A list's node in one file, and the new position of each of its items.
Donor = tuple[Element, Sequence[int | None]]

_POINTS = {"at": "", "start": "Start", "end": "End", "center": "Center"}
_NUMBERS = {"radius": "Radius", "first": "StartAngle", "last": "EndAngle"}


def _offers(donors: Sequence[Donor], count: int) -> list[list[Element]]:
    offers: list[list[Element]] = [[] for _ in range(count)]
    for node, places in donors:
        for child, place in zip(node, places, strict=False):
            if place is not None:
                offers[place].append(child)
    return offers


def write_elements(node: Element, elements: Sequence[Value], donors: Sequence[Donor], external: Element | None) -> None:
    """Fill a sketch's list of elements. No two get one id, since it names the faces that are made from each."""
    others = [] if external is None else list(external)
    last = max((int(each.get("id", "0")) for each in (*others, *(e for donor, _ in donors for e in donor))), default=0)
    children = []
    ids: set[str | None] = set()
    for element, offers in zip(elements, _offers(donors, len(elements)), strict=True):
        child = deepcopy(next((each for each in offers if sketch.elements([each]) == [element]), offers[0]))
        if sketch.elements([child]) != [element]:
            _write_element(child, element)
        if (serial := offers[0].get("id")) in ids - {None}:
            serial = str(last := last + 1)
        for each in (child, *child.iterfind("GeoExtensions/GeoExtension[@id]")):
            if serial:
                each.set("id", serial)
        ids.add(serial)
        children.append(child)
    refill(node, children)


def _write_element(child: Element, element: Value) -> None:
    flag = str(int(element["construction"]))
    for part in child.iter():
        if part.tag == "Construction":
            part.set("value", flag)
        elif flags := part.get("geometryModeFlags"):
            part.set("geometryModeFlags", flags[:-2] + flag + flags[-1])
        elif part.tag in ("GeomPoint", "LineSegment", "Circle", "ArcOfCircle"):
            for key, prefix in _POINTS.items():
                part.attrib.update(
                    {prefix + axis: number(x) for axis, x in zip("XY", element.get(key, ()), strict=False)}
                )
            part.attrib.update({name: number(element[key]) for key, name in _NUMBERS.items() if key in element})
            if "angle" in element:
                part.set("AngleXU", number(math.radians(element["angle"])))


def write_constraints(node: Element, rules: Sequence[Value], donors: Sequence[Donor]) -> None:
    """Fill a sketch's list of constraints."""
    children = []
    for rule, offers in zip(rules, _offers(donors, len(rules)), strict=True):
        child = deepcopy(offers[0])
        if (held := sketch.constraints([child])[0]) != rule:
            if held["value"] != rule["value"]:
                child.set(
                    "Value", number(math.radians(rule["value"]) if rule["kind"] in sketch.ANGLES else rule["value"])
                )
            refs = [*rule["refs"], *[[sketch.UNUSED, 0]] * (3 - len(rule["refs"]))]
            for word, (element, point) in zip(("First", "Second", "Third"), refs, strict=False):
                child.attrib.update({word: str(element), f"{word}Pos": str(point)})
            for at, key in enumerate(("ElementIds", "ElementPositions")):
                if child.get(key) is not None:
                    child.set(key, " ".join(str(ref[at]) for ref in refs))
            child.attrib.update(
                {"Name": rule["name"], "IsDriving": str(int(rule["driving"])), "IsActive": str(int(rule["active"]))}
            )
        children.append(child)
    refill(node, children)


def write_externals(
    node: Element, elements: Sequence[Value], links: Sequence[Link], donors: Sequence[Donor], own: Element | None
) -> None:
    """Fill a sketch's projections from several files. Each names its source by number, and has its own id."""
    sources = dict(zip(dict.fromkeys(each["source"] for each in elements), _sources(links), strict=True))
    lists = [*(donor for donor, _ in donors), *([] if own is None else [own])]
    last = max(int(each.get("id", "0")) for holder in lists for each in holder)
    children, ids = list(node)[:2], set()
    for element, offers in zip(elements, _offers(donors, len(elements)), strict=True):
        fitting = (each for each in offers if sketch.elements([each])[0].items() <= element.items())
        child = deepcopy(next(fitting, offers[0]))
        if (serial := child.get("id", "")) in ids:
            serial = str(last := last + 1)
        ids.add(serial)
        for each in child.iter():
            for key, text in each.items():
                if key in ("ref", "Ref"):
                    each.set(key, sources[element["source"]])
                elif key in ("flags", "Flags"):
                    each.set(key, str(int(text) & ~1 | element["defining"]))
                elif key == "id":
                    each.set(key, serial)
        children.append(child)
    refill(node, children)


def _sources(links: Sequence[Link]) -> list[str]:
    return [f"{link.feature}.{element}" for link in links for element in link.elements or ("",)]


def name_externals_by_number(node: Element, links: Sequence[Link], saved: Element) -> None:
    """Rename each projection's source from what the `saved` links called it to a plain "Pad.Edge3"."""
    renamed = {}
    for old, source in zip(saved, _sources(links), strict=False):
        for element in (old.get("sub", ""), old.get("shadow", "").rpartition(".")[0]):
            renamed[f"{old.get('obj')}.{element}"] = source
    for each in node.iter():
        each.attrib.update({key: renamed[text] for key in ("ref", "Ref") if (text := each.get(key)) in renamed})


def write_cells(
    node: Element, sheet: Feature, donors: Sequence[tuple[Element, Mapping[str, str]]], base: Element | None
) -> None:
    """Fill a sheet's cells. A cell's style comes from the side that changed it."""

    def style(cell: Element | None) -> dict[str, str]:
        return {
            key: text
            for key, text in ({} if cell is None else cell).items()
            if key not in ("address", "content", "alias")
        }

    plain = {cell.get("address"): style(cell) for cell in (() if base is None else base.iterchildren("Cell"))}
    offers: dict[str, list[Element]] = {}
    for donor, places in donors:
        for cell in donor.iterchildren("Cell"):
            own = cell.get("address", "")
            offers.setdefault(places.get(own, own), []).append(cell)
    cells = []
    for address in sorted({*offers, *filter(position, sheet.parameters)}, key=lambda cell: position(cell) or (0, 0)):
        found = offers.get(address, [])
        styles = [style(each) for each in found if style(each) != plain.get(each.get("address"), {})]
        cell = etree.Element("Cell", address=address)
        if held := sheet.parameters.get(address):
            formula = sheet.expressions.get(address)
            wanted = (None, "", formula) if formula else (held.value, held.unit, None)
            contents = (text for each in found if read_cell(text := each.get("content", "")) == wanted)
            cell.set("content", next(contents, None) or _content(*wanted))
            if held.alias:
                cell.set("alias", held.alias)
        cell.attrib.update(styles[0] if styles else style(found[0] if found else None))
        if len(cell.attrib) > 1:
            cells.append(cell)
    refill(node, cells, keep="XLinks")


def _content(value: Value, unit: str, formula: str | None) -> str:
    if formula:
        return f"={formula}"
    if isinstance(value, str):
        return f"'{value}" if value else ""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return f"={text} {unit}" if unit else text
