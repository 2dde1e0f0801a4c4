"""Reads each callout into its values and the places that it applies to, after the CAx-IF's recommended practices.

It notes each record that it has read in full. `unread` compares all the others by their hashes, so nothing is lost.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import fmean
from typing import Any

from partrev.formats.step.record_index import MALFORMED, RecordIndex, references_in
from partrev.formats.step.records import Hashes, Reference, Text
from partrev.geometry.skin import tidy

Callout = dict[str, Any]  # its "kind", its "label", its "values" by name, and the places that it is "on"

_SIZES = ("DIMENSIONAL_SIZE", "ANGULAR_SIZE", "DIMENSIONAL_SIZE_WITH_PATH", "DIMENSIONAL_SIZE_WITH_DATUM_FEATURE")
_LOCATIONS = (
    "DIMENSIONAL_LOCATION",
    "ANGULAR_LOCATION",
    "DIRECTED_DIMENSIONAL_LOCATION",
    "DIMENSIONAL_LOCATION_WITH_PATH",
)
_USAGES = ("GEOMETRIC_ITEM_SPECIFIC_USAGE", "ITEM_IDENTIFIED_REPRESENTATION_USAGE")
_RELATIONS = (
    "SHAPE_ASPECT_RELATIONSHIP",
    "SHAPE_ASPECT_DERIVING_RELATIONSHIP",
    "FEATURE_FOR_DATUM_TARGET_RELATIONSHIP",
)
_PLAIN_ASPECTS = (
    "SHAPE_ASPECT",
    "COMPOSITE_SHAPE_ASPECT",
    "COMPOSITE_GROUP_SHAPE_ASPECT",
    "DATUM_FEATURE",
    *_SIZES,
    *_LOCATIONS,
)
_TARGETS = ("DATUM_TARGET", "PLACED_DATUM_TARGET_FEATURE")
_NO_TOLERANCES = ("PLUS_MINUS_TOLERANCE",)
_GENERAL_TOLERANCES = ("GEOMETRIC_TOLERANCE", "MODIFIED_GEOMETRIC_TOLERANCE", "UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE")
_MOST_DEPTH = 20


def callouts_in(index: RecordIndex) -> tuple[list[Callout], set[int]]:
    """Give a file's callouts, and the numbers of the records that they account for."""
    reader = _Reader(index)
    return reader.callouts(), reader.read


class _Reader:
    def __init__(self, entities: RecordIndex) -> None:
        self._all = entities
        self.read: set[int] = set()
        self._taken: set[int] = set()  # by the callout at hand

    def callouts(self) -> list[Callout]:
        """One that is not as the standard has it stays unread."""
        entities, found = self._all, []
        tolerances = [kind for kind in entities.types_like("_TOLERANCE") if kind not in _NO_TOLERANCES]
        readers: list[tuple[list[int], Callable[[int], Callout | None]]] = [
            (entities.of(*_SIZES, *_LOCATIONS), self._dimension),
            (entities.of(*tolerances), self._tolerance),
            (entities.of("DATUM"), self._datum),
            (entities.of(*_TARGETS), self._target),
            (entities.of("PROPERTY_DEFINITION_REPRESENTATION"), self._note),
            (entities.of(*entities.types_like("TEXT_LITERAL", "TEXT_LITERAL_WITH_EXTENT")), self._text),
        ]
        for numbers, read in readers:
            for number in numbers:
                self._taken = {number}
                with suppress(*MALFORMED):
                    if callout := read(number):
                        found.append(callout)
                        self.read |= self._taken
        return [*found, *self._drawn()]

    def _dimension(self, number: int) -> Callout:
        entities, given = self._all, self._all.values(number)
        words = [each for each in given if isinstance(each, Text)]
        values: dict[str, Any] = {"type": words[-1] if entities.is_a(number, *_SIZES) else words[0]}
        if entities.is_a(number, "ANGULAR_SIZE", "ANGULAR_LOCATION"):
            values["side"] = self._said(given[-1])
        for link in self._take(entities.users("DIMENSIONAL_CHARACTERISTIC_REPRESENTATION", 0, number)):
            self._add_items(values, entities.values(link)[1], "nominal value")
        for link in self._take(entities.users("PLUS_MINUS_TOLERANCE", 1, number)):
            (limits,) = self._take(entities.values(link)[:1])
            if entities.is_a(limits, "TOLERANCE_VALUE"):
                _add(values, "lower tolerance", self._value(entities.values(limits)[0]))
                _add(values, "upper tolerance", self._value(entities.values(limits)[1]))
            else:
                _add(values, "fit", self._said(entities.values(limits)))
        return self._callout("dimension", "", values, self._aspects_of(number))

    def _tolerance(self, number: int) -> Callout:
        entities, parts = self._all, dict(self._all.parts(number))
        own = parts.pop("GEOMETRIC_TOLERANCE" if len(parts) > 1 else next(iter(parts)))
        kinds = [kind for kind in entities.records[number].types if kind.endswith("_TOLERANCE")]
        kind = next((each for each in kinds if each not in _GENERAL_TOLERANCES), "GEOMETRIC_TOLERANCE")
        label, description, size, aspect, *datums = own
        values = {
            "type": _words(kind.removesuffix("_TOLERANCE")),
            "zone": self._value(size),
            "datums": self._said(datums),
        }
        values["description"] = description or ""
        for name, more in parts.items():  # datums, modifiers, a unit area, and any others that a complex one has
            name = (
                "datums" if name.endswith("DATUM_REFERENCE") else _words(name.removeprefix("GEOMETRIC_TOLERANCE_WITH_"))
            )
            for each in more:
                _add(values, name, self._value(each))
        for zone in self._take(entities.users("TOLERANCE_ZONE", 4, number)):
            _add(values, "zone form", self._said(entities.values(zone)[5]))
        return self._callout("tolerance", label or "", values, [aspect])

    def _datum(self, number: int) -> Callout:
        links = self._take(self._all.users("SHAPE_ASPECT_RELATIONSHIP", 3, number))
        features = [self._all.values(link)[2] for link in links]
        return self._callout("datum", "", {"letter": self._said(Reference(number))}, [number, *features])

    def _target(self, number: int) -> Callout:
        entities = self._all
        label, shape, *_, name = entities.values(number)
        values: dict[str, Any] = {"name": name, "shape": shape or ""}
        for definition in entities.users("PROPERTY_DEFINITION", 2, number):
            for link in self._take(entities.users("SHAPE_DEFINITION_REPRESENTATION", 0, definition)):
                self._take([definition])
                self._add_items(values, entities.values(link)[1], "size")
        return self._callout("datum target", label or "", values, [number])

    def _note(self, number: int) -> Callout | None:
        entities = self._all
        definition, representation = entities.values(number)
        name, _, owner = entities.values(definition)
        is_on_faces = any(kind.endswith("SHAPE_ASPECT") for kind in entities.records[owner].types)
        items = entities.values(representation)[1]
        if "validation" in name or not (is_on_faces or name == "semantic text") or not items:
            return None
        if not all(entities.is_a(item, "DESCRIPTIVE_REPRESENTATION_ITEM") for item in items):
            return None
        self._take([definition, representation])
        return self._callout("note", name, {"text": self._said(items)}, [owner] if is_on_faces else [])

    def _text(self, number: int) -> Callout:
        label, text, placement = self._all.values(number)[:3]
        at = [tidy(each, 4) for each in self._all.points(placement)[0]]
        return {"kind": "note", "label": label, "values": {"text": text}, "on": [{"at": at}]}

    def _drawn(self) -> Iterator[Callout]:
        """What is drawn is not read, but can be named. It is `alone` if it shows nothing that was read."""
        entities = self._all
        ties = entities.types_like("ITEM_ASSOCIATION", "ITEM_ASSOCIATION_WITH_PLACEHOLDER")
        meant = {
            *entities.of(*_SIZES, *_LOCATIONS, "DATUM", "DATUM_FEATURE", *_TARGETS, *entities.types_like("_TOLERANCE"))
        }
        hashes = Hashes(entities.records, dict.fromkeys(self.read, "read"))
        for number in entities.of("DRAUGHTING_CALLOUT"):
            shown = (
                each
                for kind in ties
                for tie in entities.users(kind, 4, number)
                for each in entities.records[tie].references
            )
            values = {"hash": hashes[number], "alone": meant.isdisjoint(shown)}
            yield {"kind": "drawn", "label": next(iter(entities.records[number].texts), ""), "values": values, "on": []}

    def _callout(self, kind: str, label: str, values: dict[str, Any], aspects: list[int]) -> Callout:
        places: list[dict[str, Any]] = []
        extent, seen = set(), set(aspects)
        for aspect in (waiting := list(aspects)):
            self._take([aspect])
            extent |= {
                _words(each)
                for each in self._all.records[aspect].types
                if each not in (*_PLAIN_ASPECTS, "DATUM", *_TARGETS)
            }
            places += self._places(aspect)
            more = [each for each in self._within(aspect) if each not in seen]
            seen.update(more)
            waiting += more
        words = sorted(
            each.replace("product definition shape", "all over").removesuffix(" shape aspect") for each in extent
        )
        values = {name: value for name, value in {**values, "extent": ", ".join(words)}.items() if value}
        return {"kind": kind, "label": label, "values": values, "on": places}

    def _aspects_of(self, dimension: int) -> list[int]:
        given = references_in(self._all.values(dimension))
        return [each for each in given if not self._all.is_a(each, "PRODUCT_DEFINITION_SHAPE")]

    def _within(self, aspect: int) -> list[int]:
        """The aspects that one is made of, or derived from. A feature's datum is no part of it."""
        entities = self._all
        found = self._aspects_of(aspect) if entities.is_a(aspect, *_SIZES, *_LOCATIONS) else []
        for link in (link for kind in _RELATIONS for link in entities.users(kind, 2, aspect)):
            if len(entities.records[link].types) == 1 and not entities.is_a(
                related := entities.values(link)[3], "DATUM"
            ):
                found.append(related)
                self._take([link])
        return found

    def _places(self, aspect: int) -> Iterator[dict[str, Any]]:
        """A face is given by its sort of surface and its vertices, in mm; anything else by its middle."""
        entities = self._all
        for usage in self._take([each for kind in _USAGES for each in entities.users(kind, 2, aspect)]):
            representation, items = entities.values(usage)[3:5]
            scale = entities.length_of(representation)
            for item in references_in(items):
                points = [[each * scale for each in point] for point in entities.points(item)]
                place: dict[str, Any] = {"at": [tidy(fmean(each), 4) for each in zip(*points, strict=True)]}
                if entities.is_a(item, "ADVANCED_FACE", "FACE_SURFACE"):
                    place |= {"surface": entities.records[entities.values(item)[2]].types[0], "points": points[:16]}
                yield place

    def _add_items(self, values: dict[str, Any], representation: int, unnamed: str) -> None:
        entities = self._all
        for item in references_in(entities.values(*self._take([representation]))[1]):
            name = next((each for each in entities.values(item) if isinstance(each, Text)), "")
            if entities.is_a(item, "DESCRIPTIVE_REPRESENTATION_ITEM"):
                _add(values, name or "note", entities.values(*self._take([item]))[1])
            else:
                _add(
                    values, name or (unnamed if entities.quantity(item) else "modifiers"), self._value(Reference(item))
                )
            for qualifier in references_in(entities.parts(item).get("QUALIFIED_REPRESENTATION_ITEM", [])):
                if entities.is_a(qualifier, "TYPE_QUALIFIER"):  # as "maximum"; the others only say how to print it
                    _add(values, f"{name or unnamed} is", self._said(Reference(qualifier)))

    def _value(self, given: Any) -> Any:
        """A quantity, as a list of its number, its unit and that unit's size; or else words."""
        if isinstance(given, Reference) and (quantity := self._all.quantity(given)):
            self._take([given, *(each for each in self._all.records[given].references if self._is_format(each))])
            for link in self._all.users("MEASURE_QUALIFICATION", 2, given):
                qualifiers = self._all.values(link)[3]
                self._take([link, *qualifiers] if all(map(self._is_format, qualifiers)) else [])
            return list(quantity)
        return self._said(given)

    def _is_format(self, number: int) -> bool:
        return self._all.is_a(number, "VALUE_FORMAT_TYPE_QUALIFIER", "PRECISION_QUALIFIER")

    def _said(self, given: Any, depth: int = 0) -> str:
        """Any parameter in words, such as "A | B (maximum material requirement)" for a system of datums."""
        entities = self._all
        if depth > _MOST_DEPTH:
            raise ValueError("it refers to itself")
        if isinstance(given, list):
            return ", ".join(filter(None, (self._said(each, depth + 1) for each in given)))
        if not isinstance(given, Reference):
            return (
                given if isinstance(given, Text) else f"{given:zg}" if isinstance(given, float) else _words(given or "")
            )
        if entities.quantity(given):
            number, unit, _ = self._value(given)
            return f"{number:.7g} {unit}"
        values = entities.values(given)
        if entities.is_a(given, "DATUM"):
            return str(values[-1])
        if entities.is_a(given, "DATUM_SYSTEM", "DATUM_REFERENCE_COMPARTMENT", "DATUM_REFERENCE_ELEMENT"):
            self._take([given])
            members = values[4] if isinstance(values[4], list) else [values[4]]
            while len(members) == 1 and isinstance(members[0], list):
                members = members[0]
            joint, modifiers = " | " if entities.is_a(given, "DATUM_SYSTEM") else "-", self._said(values[5:], depth + 1)
            return joint.join(self._said(each, depth + 1) for each in members) + (
                f" ({modifiers})" if modifiers else ""
            )
        if entities.is_a(
            given, "PRODUCT_DEFINITION_SHAPE", "REPRESENTATION_CONTEXT", "GEOMETRIC_REPRESENTATION_CONTEXT"
        ):
            return ""
        self._take([] if entities.is_a(given, "CARTESIAN_POINT", "DIRECTION", "AXIS2_PLACEMENT_3D") else [given])
        return self._said(values, depth + 1)

    def _take(self, numbers: list[int]) -> list[int]:
        self._taken.update(each for each in numbers if not self._all.is_a(each, "PRODUCT_DEFINITION_SHAPE"))
        return numbers


def _add(values: dict[str, Any], name: str, value: Any) -> None:
    """A second value of one name does not replace the first."""
    while values.get(name):
        name += " too"
    values[name] = value


def _words(name: str) -> str:
    return name.strip(".").replace("_", " ").lower()
