"""A STEP, IGES or BREP file as a part with one imported solid."""

from collections.abc import Mapping

from partrev.geometry.brep import read_brep, read_step
from partrev.geometry.builder import Builder, Built, Job, Rules
from partrev.geometry.exchange.reading import read_contents
from partrev.geometry.naming import numbered
from partrev.geometry.topology import Topo, gather
from partrev.model.feature import Feature


def _read_iges(data: bytes) -> Topo:
    return gather(piece.topo for piece in read_contents(data, "IGES").pieces)


def _import(job: Job) -> Built:
    read = {"STEP": read_step, "IGES": _read_iges, "BREP": read_brep}[job.feature.type]
    return Built(numbered(read(job.saved(job.feature.name) or b""), job.feature.name))


class ImportRules(Rules):
    """Builds each feature by reading the bytes that it holds."""

    def outputs(self) -> Mapping[str, str]:
        return {feature.name: feature.name for feature in self.model.features}

    def builder(self, feature: Feature) -> Builder:
        return _import


RULES = ImportRules
