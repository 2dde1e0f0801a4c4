"""What a STEP file says of each of its products: its part number, revision, description and material."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from partrev.formats.step import entities
from partrev.formats.step.record_index import MALFORMED, RecordIndex, references_in

Attributes = dict[str, Any]  # a product's "name", and a value for some of `differences.ATTRIBUTE_FIELDS`

MATERIAL_TYPES = (
    "PROPERTY_DEFINITION_REPRESENTATION",
    "PROPERTY_DEFINITION",
    "REPRESENTATION",
    "DESCRIPTIVE_REPRESENTATION_ITEM",
    "PRODUCT_DEFINITION_SHAPE",
    "SHAPE_ASPECT",
    "MATERIAL_DESIGNATION",
    "MAKE_FROM_USAGE_OPTION",
)
PLACEHOLDERS = ("", "design", "unknown", "none", "any", "not_yet_approved", "unclassified", "part definition")
MADE_UP = re.compile(r"^Open CASCADE STEP translator.*| v\d+$")  # the second is Fusion's count of saves
_LIKE_A_NUMBER = re.compile(r"[^a-z]*\d[^a-z]*|.*\d{4}.*")  # as 100234 or PL-12 is, and Plate2 is not
_OWNED = (*entities.FORMATIONS, *entities.DEFINITIONS, "PRODUCT_DEFINITION_SHAPE", "SHAPE_ASPECT")


def attributes_in(index: RecordIndex) -> tuple[list[Attributes], set[int]]:
    """Give the attributes of each product, and the numbers of the records of materials that they account for."""
    materials, revisions = Materials(index), defaultdict[int, set[str]](set)
    for number in index.of(*entities.FORMATIONS):
        for product in index.records[number].references[:1]:
            revisions[product] |= set(_meant(index.records[number].texts[:1]))
    found = []
    for number in set(index.of("PRODUCT")) - materials.raw:
        own, name, description, *_ = (MADE_UP.sub("", text) for text in (*index.records[number].texts, "", "", ""))
        is_number = own and ((name and own != name) or _LIKE_A_NUMBER.fullmatch(own))
        said = {
            "part number": _meant([own]) if is_number else [],
            "revision": revisions[number],
            "description": _meant([description]) if description not in (own, name) else [],
            **materials.of[number],
        }
        found.append({"name": name or own} | {field: _one(values) for field, values in said.items() if values})
    return sorted(found, key=lambda each: repr(sorted(each.items()))), materials.read | materials.raw


class Materials:
    """Reads the three ways in which exporters name a material. One that is written in any other stays unread."""

    def __init__(self, index: RecordIndex) -> None:
        self._index = index
        self.of: dict[int, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))  # by product, then by field
        self.raw: set[int] = set()  # the products that are only another's material
        self.read: set[int] = set()
        for kind, read in (
            ("PROPERTY_DEFINITION_REPRESENTATION", self._property),
            ("MATERIAL_DESIGNATION", self._designation),
            ("MAKE_FROM_USAGE_OPTION", self._made_from),  # last, since it takes the raw material's density
        ):
            for number in index.of(kind):
                with suppress(*MALFORMED):
                    for owner, field, value in list(read(number)):
                        self.of[owner][field].add(value)

    def name_of(self, product: int) -> str:
        """Name a product's material. Empty where it has none."""
        return ", ".join(sorted(self.of[product]["material"]))

    def _property(self, link: int) -> Iterator[tuple[int, str, Any]]:
        index = self._index
        definition, representation = index.records[link].references
        if index.records[definition].name != "material property":
            return
        (product, solid), items = self._owner(index.values(definition)[2]), index.values(representation)[1]
        for item in items:
            if index.is_a(item, "DESCRIPTIVE_REPRESENTATION_ITEM"):
                if name := _titled(*index.records[item].texts):
                    yield product, "material", f"{name} ({solid})" if solid else name
            elif "density" in index.values(definition)[1].lower():
                density = self._density(item)
                yield product, "density", f"{density:g} ({solid})" if solid else density
            else:
                raise ValueError("another property of the material")
        self.read |= {link, definition, representation, *items}

    def _designation(self, number: int) -> Iterator[tuple[int, str, Any]]:
        name, owners = self._index.values(number)
        yield from [(self._owner(owner)[0], "material", str(name)) for owner in references_in(owners)]
        self.read.add(number)

    def _made_from(self, number: int) -> Iterator[tuple[int, str, Any]]:
        index = self._index
        (product, _), (material, _) = map(self._owner, index.records[number].references[:2])
        code, name, *_ = index.records[material].texts
        yield product, "material", _titled(name, code)
        yield from ((product, "density", each) for each in self.of[material]["density"])
        for amount in index.records[number].references[2:]:
            if amount in index.records and index.values(amount)[0] not in (1, [1]):
                yield product, "amount of material", repr(index.values(amount)[0]).strip("[]")
        self.raw.add(material)
        self.read.add(number)

    def _owner(self, number: int) -> tuple[int, str]:
        """The product that a record is of; and the name of its solid, if it is of only one."""
        index, solid = self._index, ""
        for _ in _OWNED:
            if not index.is_a(number, *_OWNED):
                break
            if index.is_a(number, "SHAPE_ASPECT"):
                solid = index.records[number].texts[0] or "one solid"
            number = index.records[number].references[0]
        if not index.is_a(number, "PRODUCT"):
            raise ValueError("it is of no product")
        return number, solid

    def _density(self, item: int) -> float:
        """In kg/m³. The exponents are not read, since OpenCASCADE writes wrong ones."""
        index = self._index
        _, (amount,), unit = index.values(item)
        units = [index.values(each)[0] for each in index.values(unit)[0]]
        (grams,), (length,) = (
            [index.unit(each)[1] for each in units if index.is_a(each, kind)] for kind in ("MASS_UNIT", "LENGTH_UNIT")
        )
        return float(f"{amount * grams / length**3 * 1e6:.6g}")


def _titled(name: str, more: str = "") -> str:
    return f"{name} ({more})" if name and more and more != name else name or more


def _meant(texts: list[str]) -> list[str]:
    return [text for text in texts if text.lower() not in PLACEHOLDERS]


def _one(values: Any) -> Any:
    return next(iter(values)) if len(values) == 1 else ", ".join(sorted(map(str, values)))
