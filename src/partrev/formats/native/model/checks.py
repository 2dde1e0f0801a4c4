"""What must hold between the fields of one feature, once its expressions have values.

Each check is named after its kind of feature, and raises PartrevError with the field at fault.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from partrev.base.errors import PartrevError
from partrev.model.feature import Value
from partrev.model.fields import wrong
from partrev.model.outline import segments

Values = Mapping[str, Value]


def placement(values: Values) -> None:
    """Check that each face in `from` has a distance, and that the axis is given once."""
    faces, distances = values.get("from", []), values.get("distance", [])
    if distances and len(distances) != len(faces):
        raise wrong("distance", distances, f"`from` names {len(faces)} faces", "Give one distance for each face.")
    if not any(values["axis"]):
        raise wrong("axis", values["axis"], "has no direction", 'Write "+X", "-Y" and so on, or [1, 1, 0].')
    if "on" in values and values["axis"] != [0, 0, 1]:
        raise wrong("axis", values["axis"], "the face `on` already gives the axis", "Delete axis; `turn` still works.")


def cone(values: Values) -> None:
    """Check that one end has a radius."""
    if not values["radius"] and not values["top_radius"]:
        raise wrong("radius", 0, "top_radius is 0 too", "Make one of them more than 0.")


def torus(values: Values) -> None:
    """Check that the tube fits the ring."""
    _less(values, "tube_radius", "radius")


def extrude(values: Values) -> None:
    """Check that it has one way to end, and a sound profile."""
    _one_of(values, "length", "up_to")
    if values["symmetric"] and (values["back"] or "up_to" in values):
        raise wrong("symmetric", True, "goes with neither back nor up_to", "Delete one of them.")
    if values["taper"] and "up_to" in values:
        raise wrong("taper", values["taper"], "does not go with up_to", "Give a length, or add a draft after it.")
    _check_profile(values)


def revolve(values: Values) -> None:
    """Check that the profile stays on one side of the axis."""
    _check_profile(values)
    if min(segment.least_x() for segment in segments(values["profile"])) < -1e-9:
        raise wrong("profile", values["profile"], "crosses the axis", "Points are [radius, height]: keep radius ≥ 0.")


def loft(values: Values) -> None:
    """Check that the sections rise."""
    _check_profile(values)
    heights = [section["height"] for section in values["sections"]]
    for index in range(1, len(heights)):
        if heights[index] <= heights[index - 1]:
            problem = "not above the section before it"
            raise wrong(f"sections[{index}].height", heights[index], problem, "List the sections from the bottom up.")


def sweep(values: Values) -> None:
    """Check that the path starts at a point, and repeats none."""
    _check_profile(values)
    if isinstance(values["path"][0], dict):
        raise wrong("path[0]", values["path"][0], "a path starts at a point", "Put [x, y, z] first.")
    points = [step["to"] if isinstance(step, dict) else step for step in values["path"]]
    for index in range(1, len(points)):
        if math.dist(points[index], points[index - 1]) < 1e-6:
            raise wrong(f"path[{index}]", points[index], "repeats the point before it", "Delete one of them.")


def hole(values: Values) -> None:
    """Check that a counterbore or countersink is wider than the hole, and less deep."""
    for given, other in (("counterbore_diameter", "counterbore_depth"), ("counterbore_depth", "counterbore_diameter")):
        if given in values and other not in values:
            raise wrong(given, values[given], f"needs {other} too", f"Add {other} = ... to it.")
    if "counterbore_diameter" in values:
        _less(values, "diameter", "counterbore_diameter")
        _less(values, "counterbore_depth", "depth")
    if "countersink_diameter" in values:
        _less(
            values, "counterbore_diameter" if "counterbore_diameter" in values else "diameter", "countersink_diameter"
        )
        below = "counterbore_depth" if "counterbore_depth" in values else "depth"
        if not isinstance(values[below], str) and countersink_depth(values) >= values[below]:
            problem = f"reaches {countersink_depth(values):g} mm down, past {below}"
            raise wrong("countersink_diameter", values["countersink_diameter"], problem, "Make it smaller.")


def countersink_depth(values: Values) -> float:
    """Work out how far down a countersink reaches."""
    rim: float = (values["countersink_diameter"] - values.get("counterbore_diameter", values["diameter"])) / 2
    return rim / math.tan(math.radians(values["countersink_angle"] / 2))


def slot(values: Values) -> None:
    """Check that its width is given or implied."""
    _sized(values, "width", 2)


def rib(values: Values) -> None:
    """Check that it is on a face, and that its width is given or implied."""
    if "on" not in values:
        raise PartrevError("on is missing", 'A rib runs across a face: add on = "pocket.floor", say.')
    _sized(values, "width", 2)


def step(values: Values) -> None:
    """Check that it is measured from one face at most."""
    if len(values.get("from", [])) > 1:
        raise wrong("from", values["from"], "a step is measured from one face", "Name the face that it opens onto.")


def pocket(values: Values) -> None:
    """Check that its size is given or implied."""
    _sized(values, "size", 4)


def boss(values: Values) -> None:
    """Check that it has a diameter or a size, not both."""
    if "diameter" in values:
        _one_of(values, "size", "diameter")
    else:
        _sized(values, "size", 4)


def linear_pattern(values: Values) -> None:
    """Check that it has a direction."""
    if not any(values["direction"]):
        raise wrong("direction", values["direction"], "has no direction", 'Write "+X", "-Y" and so on, or [1, 1, 0].')


def outlines(values: Values) -> Iterator[tuple[str, Value]]:
    """Yield every outline of a feature, with its field's path."""
    if "profile" in values:
        yield "profile", values["profile"]
    for index, outline in enumerate(values.get("holes", ())):
        yield f"holes[{index}]", outline
    for index, section in enumerate(values.get("sections", ())):
        yield f"sections[{index}].profile", section["profile"]


def _check_profile(values: Values) -> None:
    for path, outline in outlines(values):
        segments(outline, path)


def _sized(values: Values, name: str, faces: int) -> None:
    if name not in values and len(values.get("from", [])) < faces:
        raise PartrevError(f"{name} is missing", f"Add {name} = ..., or name {faces} faces in `from` to imply it.")


def _one_of(values: Values, first: str, second: str) -> None:
    if first in values and second in values:
        raise wrong(second, values[second], f"{first} is given too", "Delete one of them.")
    if first not in values and second not in values:
        raise PartrevError(f"{first} is missing", f"Add {first} = ... or {second} = ... to it.")


def _less(values: Values, small: str, large: str) -> None:
    if not isinstance(values[large], str) and values[small] >= values[large]:
        problem = f"must be less than {large}, which is {values[large]:g} mm"
        raise wrong(small, values[small], problem, f"Make {small} smaller or {large} larger.")
