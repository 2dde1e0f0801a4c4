"""The products of a STEP file and their occurrences in each other, as its own records have them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

from partrev.base.errors import BadFileError
from partrev.formats.step import entities
from partrev.formats.step.attributes import MATERIAL_TYPES, Materials
from partrev.formats.step.record_index import RecordIndex
from partrev.formats.step.records import StepRecord, records_typed
from partrev.formats.step.text import ExchangeFile, examine, kind_of
from partrev.model.feature import MEMBERS, Feature, Link, Model, Parameter
from partrev.parts.members import Copies, Members
from partrev.parts.part_source import PartSource
from partrev.parts.properties import Properties

_USES = ("NEXT_ASSEMBLY_USAGE_OCCURRENCE", "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE")
_FILE = "UNREAD_FILE"  # as `examine` renames DOCUMENT_FILE
_TYPES = (
    "PRODUCT",
    *entities.FORMATIONS,
    *entities.DEFINITIONS,
    *_USES,
    _FILE,
    "APPLIED_DOCUMENT_REFERENCE",
    *MATERIAL_TYPES,
)
# What an exporter writes where nobody gave a number or a description.
_STAND_INS = re.compile(
    r"Open CASCADE STEP translator.*|(assembly|compound|solid|shell|body|part|unnamed|unknown|none|document)[\s_\d]*",
    re.IGNORECASE,
)


class Occurrences(Members):
    """Each product is a feature, and so is each use of one. A file with only one part in it has no members."""

    def __init__(self, source: PartSource) -> None:
        super().__init__(_structure(source.data, source.path), source.path, lambda path, file: None)
        self._source = source

    def within(self, assembly: Feature | None) -> list[Feature]:
        if assembly:
            return [self.model[link.feature] for link in assembly.inputs.get(MEMBERS, ())]
        uses = [each for each in self.model.features if each.kind == "use"]
        is_one_part = len(self._roots) <= 1 and all(len(self.within(each)) <= 1 for each in self.model.features)
        if is_one_part and not any(each.inputs["part"][0].file or each.value("quantity") != 1 for each in uses):
            return []
        return self.within(self._roots[0]) if len(self._roots) == 1 else self._roots

    def is_assembly(self, feature: Feature) -> bool:
        return MEMBERS in feature.inputs

    def copies(self, feature: Feature) -> Copies | None:
        if feature.kind != "use":
            return None
        (link,) = feature.inputs["part"]
        if not feature.value("quantity"):
            return Copies("", problem="its quantity is a measure, which partrev does not read")
        return Copies(link.file, link.feature)

    def properties(self, name: str) -> Properties:
        """Give a product's id and description. Those of the file are its top product's, or else its one part's."""
        found, products = Properties(), [self.model[name]] if name else self._roots if len(self._roots) == 1 else []
        if not name and not self.within(None):
            products = [*products, *(each for each in self.model.features if each.kind == "product")]
        for product in products:
            found = found.over(Properties.among({key: product.value(key) for key in ("id", "description", "material")}))
        return found

    def volume(self, feature: Feature) -> float | None:
        model, instance = self._source.reading.model, self._instance(feature)
        volumes = [model[link.feature].value("volume") for link in instance.inputs["part"]] if instance else [None]
        return None if None in volumes else sum(filter(None, volumes))

    def shown_as(self, feature: Feature) -> str:
        return getattr(self._instance(feature), "name", "")

    @cached_property
    def _roots(self) -> list[Feature]:
        used = {each.inputs["part"][0].feature for each in self.model.features if each.kind == "use"}
        return [each for each in self.model.features if each.kind == "product" and each.name not in used]

    def _instance(self, product: Feature) -> Feature | None:
        """One place where the kernel has found its solids. It knows them only by the name of the product or its use."""
        names = {name for name, owners in self._named.items() if owners == {product.name}}
        model = self._source.reading.model
        placed = (each for each in model.features if each.kind == "instance")
        return next(
            (each for each in placed if names & {each.label, *(model[p.feature].label for p in each.inputs["part"])}),
            None,
        )

    @cached_property
    def _named(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for each in self.model.features:
            found.setdefault(each.label, set()).add(each.inputs["part"][0].feature if each.kind == "use" else each.name)
        return found


@lru_cache(maxsize=1)  # a bill asks for each of a file's products in turn
def occurrences_in(source: PartSource) -> Occurrences:
    """Give the products of a file."""
    return Occurrences(source)


def files_of_products(file: ExchangeFile) -> dict[int, str]:
    """Give the other STEP file that holds each product that lies in one, by the number of its definition."""
    records = records_typed(file.data, _TYPES) if file.files else {}
    files = _files_of(records)
    return {number: files[number] for number in records if number in files}


def _structure(data: bytes, path: str) -> Model:
    records = records_typed(examine(data, path).data, _TYPES) if kind_of(path) == "STEP" else {}
    try:
        return _model_of(records)
    except (LookupError, ValueError, StopIteration):
        raise BadFileError("its products refer to records that it lacks", "Export it again.", path=path) from None


def _model_of(records: dict[int, StepRecord]) -> Model:
    definitions = _of(records, *entities.DEFINITIONS)
    product_of = {number: records[each.references[0]].references[0] for number, each in definitions.items()}
    names, elsewhere = _names(records, product_of.values()), _files_of(records)
    materials = Materials(RecordIndex(records))
    uses, members, unlisted = [], defaultdict(list), set(materials.raw)
    for number, use in _of(records, *_USES).items():
        outer, inner = use.references[:2]
        link = Link("", file=elsewhere[inner]) if inner in elsewhere else Link(names[product_of[inner]])
        quantity = {"quantity": Parameter(int(use.types[0] == _USES[0]))}
        uses.append(Feature(f"use {number}", "use", label=use.texts[1], parameters=quantity, inputs={"part": (link,)}))
        members[product_of[outer]].append(Link(uses[-1].name))
        unlisted |= {product_of[inner]} if link.file else set()
    used = {use.inputs["part"][0].feature for use in uses}
    products = (
        _product(name, records[number], materials.name_of(number), members[number])
        for number, name in names.items()
        if name in used or number not in unlisted
    )
    return Model((*products, *uses))


def _of(records: dict[int, StepRecord], *types: str) -> dict[int, StepRecord]:
    return {number: each for number, each in records.items() if each.types[0] in types}


def _names(records: dict[int, StepRecord], products: Iterable[int]) -> dict[int, str]:
    """By its id, so that a product keeps its name in the next export."""
    names, taken = {}, Counter[str]()
    for number in sorted(set(products)):
        taken[word := next(filter(None, records[number].texts), "")] += 1
        names[number] = f"product {word}" + (f" {taken[word]}" if taken[word] > 1 else "")
    return names


def _files_of(records: dict[int, StepRecord]) -> dict[int, str]:
    """The other STEP file that holds a product, by its definition. Either names the other, or a third names both."""
    definitions = _of(records, *entities.DEFINITIONS)
    files = {number: name for number, each in _of(records, _FILE).items() for name in each.texts[:1] if kind_of(name)}
    groups = [each.references for each in _of(records, "APPLIED_DOCUMENT_REFERENCE").values()]
    groups += [[number, *each.references] for number, each in definitions.items()]
    return {
        each: files[file]
        for group in groups
        for file in group
        if file in files
        for each in group
        if each in definitions
    }


def _product(name: str, record: StepRecord, material: str, members: list[Link]) -> Feature:
    number, title, description, *_ = (*record.texts, "", "", "")
    own = {"id": number, "description": description or title, "material": material}
    parameters = {key: Parameter("" if _STAND_INS.fullmatch(text) else text) for key, text in own.items()}
    inputs = {MEMBERS: tuple(members)} if members else {}
    return Feature(name, "product", label=title or number, parameters=parameters, inputs=inputs)
