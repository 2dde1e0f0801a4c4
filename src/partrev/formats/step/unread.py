"""What a STEP file holds besides its shapes, by topic. It is not understood, but a hash shows whether it differs."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator

from partrev.formats.step import entities
from partrev.formats.step.attributes import MADE_UP, PLACEHOLDERS
from partrev.formats.step.record_index import RecordIndex
from partrev.formats.step.records import Hashes, StepRecord, hash_of
from partrev.model.feature import Value

PMI = "drawn or uncommon annotations (PMI)"
PROPERTIES = "properties"
_CONSTRUCTION = "construction points, axes and planes"
_MATERIALS = "further properties of materials"
_LAYERS = "layers and hidden items"
_IDENTITY = "approvals, designators and remarks"
# A group of records belongs to the first topic that one of its types fits.
_TOPICS = {
    PMI: r"TOLERANCE|DIMENSION|ANGULAR_|DATUM|ANNOTATION|CALLOUT|SURFACE_TEXTURE|^TEXT_|^SYMBOL_"
    r"|_QUALIFI(ER|CATION)|GEOMETRIC_VIEW",
    "meshes": r"TESSELLATED|TRIANGULATED|COORDINATES_LIST",
    _MATERIALS: r"MATERIAL|MAKE_FROM",
    "references to documents": r"DOCUMENT|UNREAD_FILE|EXTERNAL_",
    _CONSTRUCTION: r"CONSTRUCTIVE_GEOMETRY",
    _LAYERS: r"LAYER|INVISIBILITY",
    PROPERTIES: r"PROPERTY|SHAPE_ASPECT|_ATTRIBUTE$|^REPRESENTATION$|_REPRESENTATION_ITEM$|_SPECIFIC_USAGE$",
}
_OFTEN_DROPPED = (_TOPICS.keys() - {PMI, "meshes"}) | {_IDENTITY}
# Properties that an exporter works out from the shape, or takes from the file system.
_MADE_BY_EXPORTER = re.compile(r".*validation.property|file(name|size|savetime)|mtime", re.IGNORECASE)
_MOST_TEXTS = 200


def topic(hashes: Collection[str], texts: Iterable[str], gists: Collection[str] = (), *, often_dropped: bool) -> Value:
    """Make what a model keeps of one topic.

    `texts` put a difference into words. `gists` are what stays the same when another exporter writes it in its own way.
    `often_dropped` says that many exporters leave the whole topic out.
    """
    words = sorted({text.strip()[:80] for text in texts} - {""})
    return {
        "digest": hash_of(" ".join(sorted(hashes))),
        "gist": hash_of(" ".join(sorted(gists or hashes))),
        "texts": words if len(words) <= _MOST_TEXTS else [],
        "often_dropped": often_dropped,
    }


def unread_in(index: RecordIndex, read: Collection[int]) -> dict[str, Value]:
    """Give what a STEP file holds besides its shapes and the records that were `read` by their values, by topic."""
    return _File(index, read).topics()


class _File:
    def __init__(self, index: RecordIndex, read: Collection[int]) -> None:
        self._index, self._records = index, index.records
        self._unread = self._unread_records()
        self._anchors = self._anchor_texts(read)
        self._unread.difference_update(read)
        self._hashes = Hashes(index.records, dict.fromkeys(read, "read") | self._anchors)

    def topics(self) -> dict[str, Value]:
        hashes: dict[str, list[str]] = defaultdict(list)
        texts: dict[str, list[str]] = defaultdict(list)
        gists: dict[str, list[str]] = defaultdict(list)
        for head, group in self._groups():
            name = _topic_of([self._records[number] for number in group])
            hashes[name].append(self._hashes[head])
            if name == _LAYERS:
                gists[name].append(self._gist(head))
            texts[name] += [text for number in group for text in self._records[number].strings]
        for number in self._loose_points():
            hashes[_CONSTRUCTION].append(self._hashes[number])
        for owner, text in self._identities():
            hashes[_IDENTITY].append(hash_of(f"{owner}: {text}"))
            texts[_IDENTITY].append(text)
        return {
            name: topic(hashes[name], texts[name], gists[name], often_dropped=name in _OFTEN_DROPPED)
            for name in sorted(hashes)
        }

    def _gist(self, head: int) -> str:
        """A layer's name and size."""
        is_layer = self._is(head, ("PRESENTATION_LAYER_ASSIGNMENT",))
        return f"{self._records[head].name} {len(self._references(head))}" if is_layer else self._hashes[head]

    def _of(self, types: Iterable[str]) -> list[int]:
        return self._index.of(*types)

    def _references(self, number: int) -> list[int]:
        return [each for each in self._records[number].references if each in self._records]

    def _is(self, number: int, types: Collection[str]) -> bool:
        return self._index.is_a(number, *types)

    def _unread_records(self) -> set[int]:
        unread = set(self._of(self._index.types - entities.KNOWN))
        # These give a product its shape, but they also tie a tolerance or a property to its faces.
        for kind in ("PRODUCT_DEFINITION_SHAPE", "SHAPE_DEFINITION_REPRESENTATION"):
            unread |= {n for n in self._of([kind]) if not unread.isdisjoint(self._references(n)[:1])}
        return self._without_exporters_own(unread)

    def _without_exporters_own(self, unread: set[int]) -> set[int]:
        made = {n for n in self._of(["PROPERTY_DEFINITION"]) if _MADE_BY_EXPORTER.fullmatch(self._records[n].name)}
        links = self._of(["PROPERTY_DEFINITION_REPRESENTATION", "GENERAL_PROPERTY_ASSOCIATION"])
        for link in (number for number in links if not made.isdisjoint(self._references(number))):
            values = [number for number in self._references(link) if number not in made]
            unread -= {link, *self._closure(values, unread)}
        # A solid that has such properties is named by a shape aspect, which then says nothing else.
        aspects = {each for number in made for each in self._references(number) if self._is(each, ("SHAPE_ASPECT",))}
        definitions = {n for n in self._of(["PROPERTY_DEFINITION"]) if not aspects.isdisjoint(self._references(n))}
        for link in self._of(["SHAPE_DEFINITION_REPRESENTATION"]) if aspects else ():
            if not definitions.isdisjoint(self._references(link)):
                unread -= {link, *definitions.intersection(self._references(link))}
        # Some name each aspect after its record's number, which the next export changes.
        numbered = {n for n in self._of(["ID_ATTRIBUTE"]) if re.search(r"#\d", self._records[n].name)}
        return unread - made - aspects - numbered

    def _closure(self, starts: Iterable[int], within: Collection[int]) -> set[int]:
        found = {number for number in starts if number in within}
        waiting = list(found)
        while waiting:
            more = {number for number in self._references(waiting.pop()) if number in within} - found
            found |= more
            waiting += more
        return found

    def _groups(self) -> Iterator[tuple[int, set[int]]]:
        """Each unread record that no other refers to, with the unread ones under it."""
        inner = {each for number in self._unread for each in self._references(number)}
        covered: set[int] = set()
        for head in (*self._unread - inner, *sorted(self._unread & inner)):  # a cycle has no such record
            if head not in covered:
                covered |= (group := self._closure([head], self._unread))
                yield head, group

    def _anchor_texts(self, read: Collection[int]) -> dict[int, str]:
        """What a property is attached to counts by its name, so that a material is the same on an edited solid."""
        anchors = dict.fromkeys(self._of(entities.CONTEXTS), "context")
        products = self._of(["PRODUCT"])
        for number in products:
            anchors[number] = _product_name(self._records[number]) if len(products) > 1 and number not in read else ""
        for number in self._of(sorted(entities.FORMATIONS)) + self._of(sorted(entities.DEFINITIONS)):
            anchors[number] = next((anchors.get(each, "") for each in self._references(number)), "")
        for number in self._of(["PRODUCT_DEFINITION_SHAPE"]) + self._of(["SHAPE_DEFINITION_REPRESENTATION"]):
            owner, *shapes = self._references(number) or [number]
            if number not in self._unread and owner in anchors:
                anchors |= dict.fromkeys({number, *shapes} - self._unread, anchors[owner])
        solids = {number: self._records[number].name for number in self._of(entities.SOLIDS)}
        counts = Counter(solids.values())
        anchors |= {number: name if len(solids) > 1 else "" for number, name in solids.items() if counts[name] == 1}
        return anchors

    def _loose_points(self) -> Iterator[int]:
        """The kernel makes no face or curve of these. The first placement of a shape is only its origin."""
        uses = self._of(["ITEM_DEFINED_TRANSFORMATION", "MAPPED_ITEM", "REPRESENTATION_MAP"])
        placing = {each for number in uses for each in self._references(number)}
        for holder in self._of(entities.SHAPE_REPRESENTATIONS | {"GEOMETRIC_SET", "GEOMETRIC_CURVE_SET"}):
            items = self._references(holder)
            yield from (item for item in items if self._is(item, ("CARTESIAN_POINT", "VERTEX_POINT", "PLANE")))
            placements = [item for item in items if self._is(item, ("AXIS2_PLACEMENT_3D",))]
            yield from (item for item in placements[1:] if item not in placing)

    def _identities(self) -> Iterator[tuple[str, str]]:
        """The texts of products that are none of their attributes, each with the product that it is said of."""
        products = [self._records[number] for number in self._of(["PRODUCT"])]
        names = {name for product in products for name in (_product_name(product), *product.strings[:1])}
        kinds = {"APPROVAL_STATUS", "SECURITY_CLASSIFICATION_LEVEL"} | entities.DEFINITIONS
        said = {n: self._records[n].strings for n in self._of(kinds)}
        said |= {n: self._records[n].strings[1:] for n in self._of(entities.FORMATIONS)}
        for number in self._of(["NEXT_ASSEMBLY_USAGE_OCCURRENCE"]):
            strings = self._records[number].strings
            said[number] = [designator for designator in strings[3:] if designator not in strings[:3]]
        for number, strings in said.items():
            for text in (MADE_UP.sub("", string).strip() for string in strings):
                if text not in names and text.lower() not in PLACEHOLDERS:
                    yield self._anchors.get(number, ""), text


def _product_name(product: StepRecord) -> str:
    """Its second text, or its number where it has none: the same that the kernel takes."""
    number, name, *_ = (*product.strings, "", "")
    return MADE_UP.sub("", name or number).strip()


def _topic_of(group: Collection[StepRecord]) -> str:
    types = {kind for record in group for kind in record.types} - entities.KNOWN
    if any(record.types == ("PROPERTY_DEFINITION",) and record.name == "material property" for record in group):
        return _MATERIALS
    fitting = (name for name, pattern in _TOPICS.items() if any(re.search(pattern, kind) for kind in types))
    return next(fitting, f"records of type {min(types)}" if types else PROPERTIES)
