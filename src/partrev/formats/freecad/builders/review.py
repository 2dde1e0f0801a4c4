"""Guards against a wrong solid: an unedited file rebuilds to what it saved, and a saved shape is not stale."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from partrev.base.paths import beside
from partrev.formats.freecad.builders.matching import saved_shape
from partrev.geometry.builder import View
from partrev.geometry.errors import InputFailed, Unsupported
from partrev.geometry.measures import area, bounds
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.geometry.topology import SOLID, gather, leaves, xyz
from partrev.model.feature import Link, Model

_SHARE = 1e-5


def against_saved(view: View, output: str, needs: Callable[[str], Iterable[str]]) -> Iterator[Note]:
    """Compare an unedited output with its saved shape. A note names the first feature on the way that differs."""
    try:
        yield from _compared(view, output, needs)
    except InputFailed as failed:  # only without the edits, or there would be no solid to check
        yield Note(f"it is not checked against the saved shape, since {failed.name} fails as saved", code="unchecked")


def of_formulas(view: View, model: Model, output: str, needs: Callable[[str], Iterable[str]]) -> Iterator[Note]:
    """Tell of a formula whose value, as we work it out, takes the solid away from the saved one.

    A rebuild with the saved values does not test that.
    """
    names, seen = [output], {output}
    for name in names:
        inputs = [other for other in dict.fromkeys(needs(name)) if other not in seen and other in model.by_name]
        seen.update(inputs)
        names += inputs
    own = view.revalued()
    notes = [replace(own[name], feature=name) for name in reversed(names) if name in own]
    for link in (link for name in names for link in model[name].links() if link.file):
        for document, step in _behind(view, link, with_sheets=False):
            if note := document.revalued().get(step.feature):
                notes.append(replace(note, text=f"in {step.feature} of {step.file}, {note.text}"))
    if notes and view.kept(_difference, output):
        yield max(notes, key=lambda note: note.fails)


def _compared(view: View, output: str, needs: Callable[[str], Iterable[str]]) -> Iterator[Note]:
    difference = view.kept(_difference, output)
    if not difference and view.saved(output):
        if areas := view.kept(_other_area, output):
            yield Note(areas, "Check the shape in FreeCAD: one of the two is not a sound solid.", code="measure")
        return
    shape = view.shape(output)
    if shape and shape.solids and not view.saved(output):
        hint = "Faces and edges are then taken by their numbers alone. Recompute and save the file in FreeCAD."
        yield Note("it is not checked, since the file holds no saved shape for it", hint, code="unchecked")
    if shape and difference and _same_volume(shape, saved_shape(view.saved(output) or b"")):
        yield Note(f"{difference}; measured finely, the two are one solid", code="measure")
        return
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
    theirs, ours = saved.mass, shape.mass
    box, shift = bounds(shape.topo), math.dist(xyz(ours.CentreOfMass()), xyz(theirs.CentreOfMass()))
    size = box.diagonal if box else 0
    same_volume = math.isclose(ours.Mass(), theirs.Mass(), rel_tol=_SHARE)
    same_place = same_volume and shift <= _SHARE * size
    if (same_place and _same_inertia(ours, theirs)) or _same_surface(shape, saved, size):
        return ""
    if same_place:
        return "its moments of inertia are not the saved ones"
    if same_volume:
        return f"its centre of mass is {shift:.3g} mm from the saved one"
    return f"its volume is {ours.Mass():.7g} mm³, and the saved one {theirs.Mass():.7g} mm³"


def _other_area(view: View, name: str) -> str:
    """A face that is turned inside out can leave the volume as it is."""
    saved, shape = saved_shape(view.saved(name) or b""), view.shape(name)
    if shape is None or not (shape.solids and saved.solids):
        return ""
    ours, theirs = map(_area_of_solids, (shape, saved))
    is_same = math.isclose(ours, theirs, rel_tol=1e-3)
    return "" if is_same else f"its area is {ours:.7g} mm², and the saved one {theirs:.7g} mm²"


def _area_of_solids(shape: Shape) -> float:
    members = leaves(shape.topo)
    is_all_solids = len(members) == len(shape.solids) and all(each.ShapeType() == SOLID for each in members)
    return shape.area if is_all_solids else area(gather(shape.solids))


def _same_volume(ours: Shape, saved: Shape) -> bool:
    """The usual measure, which FreeCAD shows too, can be 1e-4 out on free-form faces. This one takes longer."""
    first, second = GProp_GProps(), GProp_GProps()
    for shape, properties in ((ours, first), (saved, second)):
        BRepGProp.VolumeProperties_s(gather(shape.solids), properties, 1e-7)
    near = first.CentreOfMass().Distance(second.CentreOfMass()) <= _SHARE * abs(second.Mass()) ** (1 / 3)
    same_volume = math.isclose(first.Mass(), second.Mass(), rel_tol=_SHARE / 5)
    return bool(near) and same_volume and _same_inertia(first, second)


def _same_inertia(first: GProp_GProps, second: GProp_GProps) -> bool:
    """A solid that is turned about its centre, or a hole pattern that is, keeps its volume and its centre."""
    ours, theirs = first.MatrixOfInertia(), second.MatrixOfInertia()
    limit = 10 * _SHARE * abs(sum(theirs.Value(axis, axis) for axis in (1, 2, 3)))
    return all(abs(ours.Value(*at) - theirs.Value(*at)) <= limit for at in product((1, 2, 3), repeat=2))


def _same_surface(ours: Shape, saved: Shape, size: float) -> bool:
    """The kernel mistakes the volume inside some saved faces, such as those of a parabola, but not their area."""
    first, second = GProp_GProps(), GProp_GProps()
    for shape, properties in ((ours, first), (saved, second)):
        BRepGProp.SurfaceProperties_s(gather(shape.faces), properties)
    near = first.CentreOfMass().Distance(second.CentreOfMass()) < 1e-9 * size
    return bool(near) and math.isclose(first.Mass(), second.Mass(), rel_tol=1e-9) and _same_inertia(first, second)


def changed_behind(view: View, start: Link, with_sheets: bool) -> str:
    """Name an object of another file, at or behind a link, whose formulas no longer give its saved values, if any."""
    for document, link in _behind(view, start, with_sheets):
        if document.definition(link.feature) != document.before.definition(link.feature):
            return f"{link.feature} of {link.file}"
    return ""


def _behind(view: View, start: Link, with_sheets: bool) -> Iterator[tuple[View, Link]]:
    """What a link to another file leads to, and all that this is made from, each with its document."""
    queue, seen = [(view.document(start.file), start)], set()
    with suppress(Unsupported):  # a file is missing, which the build says already
        for now, link in queue:
            feature = now.definition(link.feature)
            yield now, link
            sheets = map(Link, now.context_of(link.feature)["sheets"] if feature and with_sheets else ())
            for onward in (*(feature.links() if feature else ()), *sheets):
                step = replace(onward, file=beside(link.file, onward.file) if onward.file else link.file)
                if (step.file, step.feature) not in seen:
                    seen.add((step.file, step.feature))
                    queue.append((now.document(onward.file), step))
