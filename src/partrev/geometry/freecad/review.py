"""The guard against a wrong solid: what we rebuild from an unedited file must be what FreeCAD saved in it."""

import math
from collections.abc import Callable, Iterable, Iterator

from partrev.geometry.builder import View
from partrev.geometry.freecad.matching import saved_shape
from partrev.geometry.measures import bounds, volume_properties
from partrev.geometry.results import Note
from partrev.geometry.topology import xyz

_SHARE = 1e-5


def against_saved(view: View, output: str, needs: Callable[[str], Iterable[str]]) -> Iterator[Note]:
    """Where the output differs, the note names the first feature on the way to it that does."""
    difference = _difference(view, output)
    culprit, seen = output, {output}
    while difference:
        inputs = [name for name in needs(culprit) if name not in seen and view.definition(name)]
        seen.update(inputs)
        earlier = next(((name, found) for name in inputs if (found := _difference(view, name))), None)
        if earlier is None:
            hint = "Recompute and save the file in FreeCAD. If that changes nothing, partrev's solid is the wrong one."
            yield Note(
                f"rebuilt, it is not the shape saved in the file: {difference}", hint, culprit, "differs", fails=True
            )
            return
        culprit, difference = earlier


def _difference(view: View, name: str) -> str:
    data = view.saved(name)
    saved = saved_shape(data) if data else None
    if saved is None or not saved.solids:
        return ""
    shape = view.shape(name)
    if shape is None or not shape.solids:
        return "it has no solid"
    theirs, ours = volume_properties(saved.topo), volume_properties(shape.topo)
    if not math.isclose(ours.Mass(), theirs.Mass(), rel_tol=_SHARE):
        return f"its volume is {ours.Mass():.7g} mm³, and the saved one {theirs.Mass():.7g} mm³"
    box, shift = bounds(shape.topo), math.dist(xyz(ours.CentreOfMass()), xyz(theirs.CentreOfMass()))
    if box and shift > _SHARE * box.diagonal:
        return f"its centre of mass is {shift:.3g} mm from the saved one"
    return ""
