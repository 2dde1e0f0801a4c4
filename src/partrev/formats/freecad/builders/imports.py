"""Shapes that have no history in the file."""

from partrev.formats.freecad.builders.attachment import placement
from partrev.formats.freecad.builders.matching import saved_shape
from partrev.geometry.builder import Built, Job
from partrev.geometry.naming import numbered


def as_saved(job: Job) -> Built:
    """Take the saved shape, moved with its placement or attachment. An object that never had a shape has none."""
    feature = job.feature
    data, unedited = job.saved(feature.name), job.before.definition(feature.name) or feature
    frame = placement(job, feature)
    if not data:
        return Built(frame=frame)
    shape = numbered(saved_shape(data).topo, feature.name)
    moved = shape if frame == unedited.frame else shape.placed(frame * unedited.frame.inverse())
    return Built(moved, frame=frame)
