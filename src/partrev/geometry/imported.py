"""A STEP or BREP file as a part with one imported solid."""

from collections.abc import Mapping

from partrev.geometry.brep import read_brep, read_step
from partrev.geometry.builder import Builder, Built, Job, Rules
from partrev.geometry.naming import numbered
from partrev.model.feature import Feature


def _import(job: Job) -> Built:
    read = read_brep if job.feature.type == "BREP" else read_step
    return Built(numbered(read(job.saved(job.feature.name) or b""), job.feature.name))


class ImportRules(Rules):
    def outputs(self) -> Mapping[str, str]:
        return {feature.name: feature.name for feature in self.model.features}

    def builder(self, feature: Feature) -> Builder:
        return _import


RULES = ImportRules
