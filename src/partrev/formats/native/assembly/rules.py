"""How the evaluator builds a native assembly: each instance is its part's solids, placed."""

from collections.abc import Iterable, Mapping

from partrev.base.paths import beside
from partrev.formats.native.builders.faces import renamed
from partrev.formats.native.builders.parts import faults_of, solids_of
from partrev.formats.native.model.assembly import INSTANCE
from partrev.geometry.builder import Builder, Built, Job, Rules, View
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape, short
from partrev.model.feature import Feature
from partrev.parts.members import MAX_INSTANCES


def _instance(job: Job) -> Built:
    feature = job.feature
    if feature.kind != INSTANCE or feature.suppressed:
        return Built()
    if _instances_in(job, feature.inputs["part"][0].file, {}) > MAX_INSTANCES:
        raise BuildError(f"it holds more than {MAX_INSTANCES:,} instances", "Build its sub-assemblies one by one.")
    shape = solids_of(job, feature.inputs["part"][0].file)
    shape = renamed(shape, lambda name: short(f"{feature.name}/{name.replace('/', '.')}"))
    return Built(shape.placed(feature.frame), frame=feature.frame)


def _instances_in(view: View, path: str, counted: dict[str, int], home: str = "") -> int:
    """Count a file's instances before any is built, since a few short files can stand for millions."""
    whole = beside(home, path)
    if whole not in counted and path.lower().endswith(".asm.toml") and view.file(path):
        counted[whole] = 1  # a cycle is named when it is built
        inner = view.document(path)
        files = [each.inputs["part"][0].file for each in map(inner.definition, inner.outputs()) if each]
        counted[whole] = sum(_instances_in(inner, file, counted, whole) for file in files)
    return counted.get(whole, 1)


class AssemblyRules(Rules):
    """Builds each instance as an output of its own."""

    def outputs(self) -> Mapping[str, str]:
        return {each.name: each.name for each in self.model.features if each.kind == INSTANCE and not each.suppressed}

    def builder(self, feature: Feature) -> Builder:
        return _instance

    def review(self, view: View, output: str, shape: Shape) -> Iterable[Note]:
        return faults_of(view, self.model[output].inputs["part"][0].file, output)


RULES = AssemblyRules
