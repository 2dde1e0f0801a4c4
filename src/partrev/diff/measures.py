"""How a change shows in a part's solids: volume, area, mass, bounding box, centroid and inertia."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from partrev.geometry.results import GeometryDiff, Measures, Solid
from partrev.model.density import STEEL, read_density
from partrev.model.frame import Vector
from partrev.parts.build import build
from partrev.parts.part_source import PartSource


def compare_geometry(
    old: PartSource | None,
    new: PartSource | None,
    density: float | str = STEEL,
    *,
    progress: Callable[[str], None] | None = None,
) -> GeometryDiff:
    """Build both versions. A density without a unit is in kg/m³."""
    per_cubic_metre = read_density(density)
    sides: list[Measures | None] = []
    notes, path, unit = [], "", "mm"
    for word, part in (("old", old), ("new", new)):
        built = None if part is None else build(part, progress=progress)
        sides.append(_total(built.solids, per_cubic_metre * 1e-9) if built and built.ok and built.solids else None)
        if built:
            path, unit = built.path, built.unit
            said = [f"{built.labels.get(n.feature, n.feature)} fails: {n.text}" for n in built.errors]
            said += [f"{solid.label} is not a valid solid" for solid in built.solids if not solid.valid]
            said += ["it has no solid"] * (built.ok and not built.solids)
            said += [f"saved shapes stand for {', '.join(built.stored)}"] * bool(built.stored)
            notes += [f"{word}: {text}" for text in said]
    return GeometryDiff(path, sides[0], sides[1], per_cubic_metre, tuple(notes), unit)


def _total(solids: Sequence[Solid], density: float) -> Measures:
    def vector(part: Callable[[int], float]) -> Vector:
        return (part(0), part(1), part(2))

    volume = sum(solid.volume for solid in solids)
    centre = vector(lambda axis: sum(s.volume * s.centroid[axis] for s in solids) / volume if volume else 0)

    def moment(row: int, column: int) -> float:
        """By the parallel axis theorem."""
        total = 0.0
        for solid in solids:
            arm = [own - whole for own, whole in zip(solid.centroid, centre, strict=True)]
            shift = (row == column) * sum(part * part for part in arm) - arm[row] * arm[column]
            total += solid.inertia[row][column] + solid.volume * shift
        return total * density

    low = vector(lambda axis: min(solid.box[0][axis] for solid in solids))
    high = vector(lambda axis: max(solid.box[1][axis] for solid in solids))
    x, y, z = ((moment(row, 0), moment(row, 1), moment(row, 2)) for row in range(3))
    return Measures(len(solids), volume, sum(s.area for s in solids), volume * density, (low, high), centre, (x, y, z))
