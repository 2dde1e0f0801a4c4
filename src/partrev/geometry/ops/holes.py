"""The tool that drills a hole."""

import math

from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.ops.profiles import faces, polygon
from partrev.geometry.ops.sweeps import revolve
from partrev.geometry.shape import Shape


def hole(
    owner: str,
    diameter: float,
    depth: float,
    *,
    counterbore: tuple[float, float] | None = None,
    countersink: tuple[float, float] | None = None,
    point_angle: float = 180,
    taper: float = 0,
) -> Shape:
    """Make a hole's tool, from the origin down −Z. `depth` is that of the full diameter: a drill point goes below.

    `counterbore` is its diameter and depth; `countersink` its diameter and whole angle, and it starts at the floor
    of the counterbore where there are both. A taper above 0 narrows the hole towards its bottom.
    Faces: top, side, bottom, counterbore, shoulder, countersink.
    """
    require_positive(diameter=diameter, depth=depth)
    radius, slope = diameter / 2, math.tan(math.radians(taper))
    outline = [(0.0, 0.0, "top")]  # each corner as radius and depth, with the face that starts there
    level = 0.0
    if counterbore:
        _require_wider("counterbore", counterbore[0], diameter)
        require_positive(counterbore_depth=counterbore[1])
        level = counterbore[1]
        outline += [(counterbore[0] / 2, 0.0, "counterbore"), (counterbore[0] / 2, level, "shoulder")]
    if countersink:
        _require_wider("countersink", countersink[0], diameter)
        if counterbore and countersink[0] > counterbore[0]:
            _require_wider("counterbore", counterbore[0], countersink[0])
        if counterbore and countersink[0] == counterbore[0]:
            outline.pop()
        outline.append((countersink[0] / 2, level, "countersink"))
        level += (countersink[0] / 2 - radius) / _tangent("countersink", countersink[1], 179.999)
    if level >= depth:
        raise BuildError(f"its head is {level:g} mm deep, and the hole only {depth:g} mm", "Make the hole deeper.")
    end = radius - (depth - level) * slope
    if end <= 0:
        raise BuildError(f"a taper of {taper:g}° closes it above its depth of {depth:g} mm", "Use less taper.")
    point = end / _tangent("drill point", point_angle, 180) if point_angle != 180 else 0
    outline += [(radius, level, "side"), (end, depth, "bottom"), (0.0, depth + point, "axis")]
    section = polygon([(r, 0, -z) for r, z, _ in outline], [word for _, _, word in outline])
    tool = revolve(owner, faces(owner, section), (0, 0, 0), (0, 0, 1))
    plain = {f"{owner}/side({word})": f"{owner}/{word}" for _, _, word in outline}
    return Shape(tool.topo, tuple(frozenset(plain.get(name, name) for name in names) for names in tool.face_names))


def _require_wider(word: str, diameter: float, inner: float) -> None:
    if diameter <= inner:
        raise BuildError(f"{word} diameter is {diameter:g} mm", f"Make it wider than {inner:g} mm.")


def _tangent(word: str, angle: float, most: float) -> float:
    if not 0 < angle <= most:
        raise BuildError(f"{word} angle is {angle:g}°", "Give it an angle between 0° and 180°.")
    return math.tan(math.radians(angle) / 2)
