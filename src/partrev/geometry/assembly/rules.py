"""How the evaluator builds a native assembly: each instance is its part's solids, placed."""

from collections.abc import Mapping

from partrev.geometry.builder import Builder, Built, Job, Rules
from partrev.geometry.native.faces import renamed
from partrev.geometry.native.parts import solids_of
from partrev.geometry.shape import short
from partrev.model.feature import Feature
from partrev.model.native.assembly import INSTANCE


def _instance(job: Job) -> Built:
    feature = job.feature
    if feature.kind != INSTANCE or feature.suppressed:
        return Built()
    shape = solids_of(job, feature.inputs["part"][0].file)
    shape = renamed(shape, lambda name: short(f"{feature.name}/{name.replace('/', '.')}"))
    return Built(shape.placed(feature.frame), frame=feature.frame)


class AssemblyRules(Rules):
    def outputs(self) -> Mapping[str, str]:
        return {each.name: each.name for each in self.model.features if each.kind == INSTANCE and not each.suppressed}

    def builder(self, feature: Feature) -> Builder:
        return _instance


RULES = AssemblyRules
