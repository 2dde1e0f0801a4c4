"""The products of a STEP file: their numbers and descriptions, and their occurrences in an assembly."""

import re
from functools import cached_property, lru_cache

from partrev.formats.step.records import product_records
from partrev.formats.step.text import examine, kind_of
from partrev.model.feature import MEMBERS, Feature, Model
from partrev.parts.members import Copies, Members
from partrev.parts.part_source import PartSource
from partrev.parts.properties import Properties

# What an exporter writes where nobody gave a number or a description.
_STAND_INS = re.compile(
    r"Open CASCADE STEP translator.*|(assembly|compound|solid|shell|body|part|unnamed|unknown|none|document)[\s_\d]*",
    re.IGNORECASE,
)


def properties_of(source: PartSource, name: str) -> Properties:
    """Give the id and the description of one occurrence's product, or of the file's own if none is named."""
    products = _products(source.data, source.path)
    if not name and len(products) == 1:
        return next(iter(products.values()))
    model = source.reading.model
    label = model[name].label if name else model.properties.get("product") or model.properties.get("part", "")
    return products.get(label, Properties())


@lru_cache(maxsize=1)  # a bill asks for each of a file's products in turn
def _products(data: bytes, path: str) -> dict[str, Properties]:
    """By name. Where two products have one name and differ, nothing is said of either."""
    found: dict[str, Properties] = {}
    for record in product_records(examine(data, path).data) if kind_of(path) == "STEP" else ():
        number, name, description, *_ = ("" if _STAND_INS.fullmatch(t) else t for t in (*record.texts, "", "", ""))
        title = description or (name if name != number else "")
        own = Properties.among({"id": number, "description": title})
        if found.setdefault(label := name or number, own) != own:
            found[label] = Properties()
    return found


class Occurrences(Members):
    """The first occurrence of each product stands for all its others. A file without any is one part."""

    def within(self, assembly: Feature | None) -> list[Feature]:
        if assembly:
            return [self.model[link.feature] for link in assembly.inputs.get(MEMBERS, ())] + self._bodies(assembly)
        held = {link.feature for feature in self.model.features for link in feature.links() if not link.file}
        outermost = [feature for feature in self.model.features if feature.name not in held]
        is_one_part = all(feature.kind == "body" for feature in outermost) or (
            len(outermost) == 1 and sum(feature.kind == "instance" for feature in self.model.features) == 1
        )
        return [] if is_one_part else outermost

    def is_assembly(self, feature: Feature) -> bool:
        return feature.kind == "assembly"

    def copies(self, feature: Feature) -> Copies | None:
        if feature.kind == "link":
            return Copies("", problem="it lies in another STEP file, and its quantity was not read")
        first = self._firsts.get(feature.name, feature.name)
        return None if first == feature.name else Copies("", first)

    def volume(self, feature: Feature) -> float | None:
        volumes = [body.value("volume") for body in self._bodies(feature) or [feature]]
        return None if None in volumes else sum(volumes)

    def _bodies(self, feature: Feature) -> list[Feature]:
        return [self.model[link.feature] for link in feature.inputs.get("part", ())]

    @cached_property
    def _firsts(self) -> dict[str, str]:
        return _first_occurrences(self.model)


def _first_occurrences(model: Model) -> dict[str, str]:
    """An assembly comes after its members."""
    firsts: dict[str, str] = {}
    by_content: dict[object, str] = {}
    for each in (feature for feature in model.features if feature.kind in ("instance", "assembly")):
        members = sorted(firsts[link.feature] for link in each.inputs.get(MEMBERS, ()))
        firsts[each.name] = by_content.setdefault((each.label, each.inputs.get("part"), *members), each.name)
    return firsts
