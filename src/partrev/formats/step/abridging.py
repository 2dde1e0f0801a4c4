"""A large assembly without the parts that another version has too, so that the kernel reads only what may differ.

A part that is left out becomes a reference to a file named after the hash of its records, so its instances stay.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from partrev.formats.step import entities
from partrev.formats.step.record_index import RecordIndex
from partrev.formats.step.records import StepRecord, bodies_of_records, record_from

_REFERENCE = re.compile(r"'[^']*+'|#(\d++)")
_PIECES = re.compile(r"('[^']*+')|#(\d++)")
_STYLES = ("STYLED_ITEM", "OVER_RIDING_STYLED_ITEM")
# These only list faces and styles, of any parts.
_LISTS = (
    "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION",
    "DRAUGHTING_MODEL",
    "PRESENTATION_LAYER_ASSIGNMENT",
    "INVISIBILITY",
)
_SHAPES = entities.SOLIDS | {"GEOMETRIC_SET", "GEOMETRIC_CURVE_SET"}
_STRUCTURE = (
    *entities.FORMATIONS,
    *entities.DEFINITIONS,
    *entities.SHAPE_REPRESENTATIONS,
    *_SHAPES,
    *_STYLES,
    *_LISTS,
    "PRODUCT",
    "PRODUCT_DEFINITION_SHAPE",
    "SHAPE_DEFINITION_REPRESENTATION",
    "SHAPE_REPRESENTATION_RELATIONSHIP",
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
)
# Parts may share these with each other, and with the rest of the file.
_COMMON = ("CARTESIAN_POINT", "DIRECTION", "VECTOR", "AXIS2_PLACEMENT_3D", "AXIS2_PLACEMENT_2D", "(")


@dataclass
class _Part:
    definition: int
    holders: list[int]  # its representations
    shapes: list[int]  # the solids in those
    ranks: dict[int, int] = field(default_factory=dict)  # each of its records, in the order in which they are met
    styles: list[int] = field(default_factory=list)
    key: str = ""


class Parts:
    """The parts of a STEP file that can be left out of it, by `keys`: equal keys mean equal names, shapes and colours.

    It raises one of `MALFORMED` where the file's structure is not as the standard has it.
    """

    def __init__(self, data: bytes) -> None:
        self._head = data[: re.search(rb"ENDSEC\s*;", data).end()]  # type: ignore[union-attr]
        self._texts = bodies_of_records(data)
        found = {n: record_from(text) for n, text in self._texts.items() if text.startswith(_STRUCTURE)}
        self._index = RecordIndex(found)
        self._styles, self._lists = defaultdict(list), defaultdict(list)
        for number in self._index.of(*_STYLES):
            self._styles[self._index.values(number)[2]].append(number)
        for number in self._index.of(*_LISTS):
            for each in found[number].references:
                self._lists[each].append(number)
        parts = list(self._leaves())
        for part in parts:
            self._hash(part)
        self._rest = self._texts.keys() - {number for part in parts for number in part.ranks}
        pinned = self._pinned(parts)
        self._parts = parts
        self.keys = {part.key for part in parts} - {part.key for part in parts if not pinned.isdisjoint(part.ranks)}
        self.has_colours = any(part.styles for part in parts)

    def share_of(self, keys: Collection[str]) -> float:
        """Give the share of the file's records that these parts have."""
        return sum(len(part.ranks) for part in self._parts if part.key in keys) / len(self._texts)

    def without(self, keys: Collection[str]) -> bytes:
        """Write the file without the shapes of these parts."""
        gone, kept = ([part for part in self._parts if (part.key in keys) == wanted] for wanted in (True, False))
        numbers = self._rest.union(*(part.ranks for part in kept))
        dropped = {n for part in gone for n in part.ranks if not self._texts[n].startswith(_COMMON)} - numbers
        lists = (*self._index.of(*_LISTS), *(number for part in gone for number in part.holders))
        edited = {number: _unlisted(self._texts[number], dropped) for number in lists}
        texts = {number: edited.get(number) or self._texts[number] for number in numbers}
        for text in (waiting := list(texts.values())):
            for number in _references(text):
                if number not in texts and number in self._texts:
                    texts[number] = self._texts[number]
                    waiting.append(texts[number])
        free = max(self._texts) + 1
        for at, part in enumerate(gone):
            file = free + 3 * at
            texts[file] = f"DOCUMENT_FILE('{part.key}','','',#{file + 1},'',$)"
            texts[file + 1] = "DOCUMENT_TYPE('')"
            texts[file + 2] = f"APPLIED_DOCUMENT_REFERENCE(#{file},'',(#{part.definition}))"
        order = [*(number for number in self._texts if number in texts), *range(free, free + 3 * len(gone))]
        body = "".join(f"#{number}={texts[number]};\n" for number in order)
        return self._head + f"\nDATA;\n{body}ENDSEC;\nEND-ISO-10303-21;\n".encode()

    def _leaves(self) -> Iterator[_Part]:
        """The products that are used in an assembly, and that hold no others."""
        index = self._index
        uses = [index.values(number)[3:5] for number in index.of("NEXT_ASSEMBLY_USAGE_OCCURRENCE")]
        for definition in sorted({inner for _, inner in uses} - {outer for outer, _ in uses}):
            holders = [
                index.values(link)[1]
                for shape in index.users("PRODUCT_DEFINITION_SHAPE", 2, definition)
                for link in index.users("SHAPE_DEFINITION_REPRESENTATION", 0, shape)
            ]
            for holder in holders:
                links = (each for at in (2, 3) for each in index.users("SHAPE_REPRESENTATION_RELATIONSHIP", at, holder))
                holders += sorted({each for link in links for each in index.values(link)[2:4]} - {*holders})
            if all(holder in index.records for holder in holders):
                items = [item for holder in holders for item in index.values(holder)[1]]
                shapes = [item for item in items if item in index.records and index.is_a(item, *_SHAPES)]
                if shapes and all(item in shapes or self._texts[item].startswith(_COMMON[:4]) for item in items):
                    yield _Part(definition, holders, shapes)

    def _hash(self, part: _Part) -> None:
        """Hash its records with their numbers replaced by their ranks, which no renumbering changes."""
        index = self._index
        product = index.records[index.records[part.definition].references[0]].references[0]
        said = [repr(index.records[product].strings[:2])]
        units = [self._walk([index.values(holder)[2]], {}) for holder in part.holders]
        said += [*units, self._walk(part.shapes, part.ranks)]
        part.styles = [style for number in part.ranks if number in self._styles for style in self._styles[number]]
        said.append(self._walk(part.styles, part.ranks))
        for number in filter(self._lists.__contains__, part.ranks):
            said += [f"{part.ranks[number]} {_titled(index.records[each])}" for each in self._lists[number]]
        part.key = hashlib.sha256("\n".join(said).encode(errors="replace")).hexdigest()[:24] + ".step"

    def _walk(self, starts: Iterable[int], ranks: dict[int, int]) -> str:
        waiting, said, texts = [number for number in starts if number not in ranks], [], self._texts
        ranks.update(zip(waiting, range(len(ranks), len(ranks) + len(waiting)), strict=True))
        for number in waiting:
            if "#" not in (text := texts[number]):
                said.append(text)
                continue
            pieces = _PIECES.split(text)
            for at in range(2, len(pieces), 3):
                if pieces[at]:
                    if (other := int(pieces[at])) not in ranks:
                        ranks[other] = len(ranks)
                        waiting.append(other)
                    pieces[at] = f"#{ranks[other]}"
            said.append("".join(filter(None, pieces)))
        return ";".join(said)

    def _pinned(self, parts: Iterable[_Part]) -> set[int]:
        """The faces, edges and solids that other records need, as a tolerance does."""
        free = {*self._index.of(*_LISTS), *(number for part in parts for number in part.holders)}
        needed = {each for number in self._rest - free for each in _references(self._texts[number])} - self._rest
        return {each for each in needed if self._texts[each].startswith(entities.TOPOLOGY)}


def _references(text: str) -> list[int]:
    return [int(number) for number in _REFERENCE.findall(text) if number]


def _titled(record: StepRecord) -> str:
    """A list's type; and its name, if it is a layer."""
    return record.types[0] + (record.name if "LAYER" in record.types[0] else "")


def _unlisted(text: str, dropped: Collection[int]) -> str:
    def kept(found: re.Match[str]) -> str:
        return f"({','.join(f'#{n}' for n in _references(found[0]) if n not in dropped)})" if found[1] else found[0]

    return re.sub(r"'[^']*+'|(\(\s*+#\d++(?:\s*+,\s*+#\d++)*+\s*+\))", kept, text)
