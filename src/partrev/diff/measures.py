"""How a change shows in a part's solids: volume, area, mass, bounding box, centroid and inertia."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from partrev.geometry.results import Build, GeometryDiff, Measures, Solid
from partrev.model.density import Material, read_density
from partrev.model.frame import Vector
from partrev.parts import formats
from partrev.parts.build import build
from partrev.parts.materials import material_of
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable


def compare_geometry(
    old: PartSource | None,
    new: PartSource | None,
    density: float | str | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> GeometryDiff:
    """Measure both versions' solids, building them if need be. `density` is for a solid whose file gives none."""
    usual = None if density is None else read_density(density)
    sides: list[Measures | None] = []
    notes, path, unit = [], "", "mm"
    for word, part in (("old", old), ("new", new)):
        if part is None:
            sides.append(None)
            continue
        built = _solids_of(part, progress)
        materials = [material_of(part, None, solid.name) for solid in built.solids]
        materials = [each if each.density else each._replace(density=usual) for each in materials]
        sides.append(_total(built.solids, materials) if built.ok and built.solids else None)
        path, unit = built.path, built.unit
        notes += [f"{word}: {text}" for text in _shortcomings(built)]
    return GeometryDiff(path, sides[0], sides[1], usual, tuple(notes), unit)


def is_measurable(part: PartSource) -> bool:
    """Whether `compare_geometry` takes this file."""
    return is_buildable(part.path) or formats.of(part.path).measure(part) is not None


def _solids_of(part: PartSource, progress: Callable[[str], None] | None) -> Build:
    solids = formats.of(part.path).measure(part)
    if solids is None:
        return build(part, progress=progress)
    return Build(part.path, tuple(solids), errors=(), warnings=(), unbuilt=(), stored={}, redone={}, reused=0, joins=())


def _shortcomings(built: Build) -> Iterator[str]:
    yield from (f"{built.labels.get(note.feature, note.feature)} fails: {note.text}" for note in built.errors)
    yield from (f"{solid.label} is not a valid solid" for solid in built.solids if not solid.valid)
    if built.ok and not built.solids:
        yield "it has no solid"
    if built.stored:
        yield f"saved shapes stand for {', '.join(built.stored)}"


def _total(solids: Sequence[Solid], materials: Sequence[Material]) -> Measures:
    """Where a density is unknown, the centroid is that of the volume."""

    def vector(part: Callable[[int], float]) -> Vector:
        return (part(0), part(1), part(2))

    is_weighed = all(each.density for each in materials)
    weighed = [
        (solid, (each.density or 0) * 1e-9 if is_weighed else 1.0)
        for solid, each in zip(solids, materials, strict=True)
    ]
    mass = sum(solid.volume * density for solid, density in weighed)
    centre = vector(lambda axis: sum(s.volume * d * s.centroid[axis] for s, d in weighed) / mass if mass else 0)

    def moment(row: int, column: int) -> float:
        """By the parallel axis theorem."""
        total = 0.0
        for solid, density in weighed:
            arm = [own - whole for own, whole in zip(solid.centroid, centre, strict=True)]
            shift = (sum(part * part for part in arm) if row == column else 0) - arm[row] * arm[column]
            total += (solid.inertia[row][column] + solid.volume * shift) * density
        return total

    low = vector(lambda axis: min(solid.box[0][axis] for solid in solids))
    high = vector(lambda axis: max(solid.box[1][axis] for solid in solids))
    x, y, z = ((moment(row, 0), moment(row, 1), moment(row, 2)) for row in range(3))
    volume, area = sum(solid.volume for solid in solids), sum(solid.area for solid in solids)
    found = Measures(len(solids), volume, area, mass, (low, high), centre, (x, y, z), tuple(dict.fromkeys(materials)))
    return found if is_weighed else replace(found, mass=None, inertia=None)
