"""How the evaluator builds an OpenSCAD part."""

import json
from collections.abc import Mapping

from manifold3d import Manifold

from partrev.formats.openscad.builders import primitives
from partrev.formats.openscad.builders.replay import Replay, is_replayed, placed
from partrev.formats.openscad.builders.sewing import shape_of
from partrev.geometry.builder import Builder, Built, Job, Rules
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Note
from partrev.model.feature import Feature, Model, Value
from partrev.model.frame import Frame
from partrev.model.tree import TreeIndex


def _replayed(job: Job) -> Built:
    replay = Replay(job)
    form = placed(replay.form(job.feature), Frame.from_value(job.context))
    if replay.failure:
        raise replay.failure
    shape = shape_of(form, replay.owners, job.feature.name) if isinstance(form, Manifold) else None
    if shape is None:
        text = "it is a flat outline, with no solid" if form and not isinstance(form, Manifold) else "it holds no solid"
        replay.notes.append(Note(text, "A library or a drawing has none; a part should.", code="no-solid"))
    return Built(shape, notes=tuple(replay.notes))


class OpenScadRules(Rules):
    """One solid, the body, replayed from the whole tree under it."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._parents = TreeIndex(model).parents

    def outputs(self) -> Mapping[str, str]:
        return {"body": "body"}

    def builder(self, feature: Feature) -> Builder | None:
        if feature.kind in ("module", "function"):
            return lambda _: Built()
        return _replayed if is_replayed(feature) else None

    def context(self, feature: Feature) -> Value:
        """Where the operations above it put it, for a build that stops at this feature."""
        frame, name = Frame(), feature.name
        while name := self._parents.get(name, ""):
            frame = self.model[name].frame * frame
        return frame.to_value()

    def from_saved(self, job: Job) -> Built:
        """As OpenSCAD itself draws it."""
        data = job.saved(job.feature.name)
        if not data:
            raise BuildError("it is no shape or operation of a CSG tree", "Export the file again from OpenSCAD.")
        drawn = json.loads(data)
        if "outlines" not in drawn:
            drawn = {"corners": drawn["points"], "faces": drawn["faces"]}
            primitives.meshed(**drawn)  # a mesh with gaps fails here, under its own name
        return Built(facts=drawn)


RULES = OpenScadRules
