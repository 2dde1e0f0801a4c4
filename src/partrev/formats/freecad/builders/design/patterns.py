"""Mirrored, the linear and polar patterns, Scaled and MultiTransform."""

from collections.abc import Callable, Iterator
from itertools import accumulate

from OCP.gp import gp_Pnt, gp_Trsf

from partrev.formats.freecad.builders.axes import axis_of, plane_at
from partrev.formats.freecad.builders.design.body import combined, joining, refined, solid_before, suppressed
from partrev.formats.freecad.builders.options import is_suppressed, require, require_released_options, word
from partrev.formats.freecad.builders.targets import Target, target, targets, together
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError, Unsupported, require_positive
from partrev.geometry.faces.vectors import scale
from partrev.geometry.measures import centroid
from partrev.geometry.ops import patterns
from partrev.geometry.ops.patterns import MOST_COPIES, Moves
from partrev.geometry.shape import Shape
from partrev.geometry.topology import shift_of, transform_of
from partrev.model.feature import Feature, Operation
from partrev.model.frame import Frame, Vector

_DRESS_UPS = tuple(f"PartDesign::{name}" for name in ("Fillet", "Chamfer", "Draft", "Thickness"))


def pattern(job: Job) -> Built:
    """Repeat the tools of the original features, or the whole solid, and join the copies to the body."""
    feature, owner = job.feature, job.feature.name
    is_whole = word(feature, "TransformMode", "Features", "Whole shape") == "Whole shape"
    if is_whole:
        tools: list[tuple[Operation, Shape]] = [("add", solid_before(job))]
    else:
        originals = [each for each in targets(job, feature, "Originals") if not is_suppressed(each.feature)]
        if not originals:
            raise Unsupported("it has no feature left to repeat, and FreeCAD then keeps the shape that it last had")
        tools = [tool for original in originals for tool in _tools(job, original.feature)]
    if not tools:
        return suppressed(job)
    frame = job.frame(job.previous or "")
    moves = _moves(job, feature, frame.position if is_whole else centroid(tools[0][1].topo))
    copies = [(op, patterns.repeat(owner, tool, moves, original=False)) for op, tool in tools if len(moves) > 1]
    if len({op for op, _ in copies}) == 1:
        return joining(job, together([shape for _, shape in copies]), copies[0][0], frame)
    shape = solid_before(job)
    for op, tool in copies:
        shape = combined(feature, op, shape, tool)
    if job.context["one solid"] and shape.solids:
        shape = shape.part(shape.solids[0])
    return Built(refined(job, shape), frame=frame)


def _tools(job: Job, original: Feature) -> Iterator[tuple[Operation, Shape]]:
    """What a feature adds and removes."""
    if original.type not in _DRESS_UPS:
        built = job.built(original.name)
        if built.tool is None:
            raise Unsupported(f"it repeats {original.name}, which has no rebuilt shape of its own to add or remove")
        yield original.op or built.op, built.tool
        return
    first = original
    while original.value("SupportTransform") and first.type in _DRESS_UPS and "BaseFeature" in first.inputs:
        first = target(job, first, "BaseFeature").feature
    after = job.shape(original.name)
    before = target(job, first, "BaseFeature").shape() if "BaseFeature" in first.inputs else None
    assert after
    changes: list[tuple[Operation, Shape]] = [("add", combined(original, "cut", after, before) if before else after)]
    changes += [("cut", combined(original, "cut", before, after))] if before else []
    yield from ((op, shape) for op, shape in changes if shape.solids and first.op in ("", op))


def _moves(job: Job, feature: Feature, centre: Vector) -> Moves:
    """`centre` is that of the first original, or for the whole shape its origin, about which a copy is scaled."""
    require_released_options(feature)
    match feature.type.removeprefix("PartDesign::"):
        case "Mirrored":
            return patterns.mirroring(*plane_at(target(job, feature, "MirrorPlane")))
        case "LinearPattern":
            return patterns.combined(_row(job, feature, ""), _row(job, feature, "2"))
        case "PolarPattern":
            return _ring(job, feature)
        case "Scaled":
            return _scale(feature, {str(n) if n > 1 else "": gp_Trsf() for n in range(1, _count(feature) + 1)}, centre)
        case "MultiTransform":
            return _in_turn(job, targets(job, feature, "Transformations"), centre)
    raise Unsupported(f"partrev does not rebuild the pattern {feature.type}")


def _in_turn(job: Job, steps: list[Target], centre: Vector) -> Moves:
    moves: Moves = {"": gp_Trsf()}
    for step in (each.feature for each in steps):
        if step.type == "PartDesign::MultiTransform":
            raise Unsupported("partrev does not rebuild a MultiTransform inside another")
        require(step, TransformMode="Features")  # with any other, FreeCAD makes it a feature of the body as well
        if step.type == "PartDesign::Scaled" and len(moves) > 1:
            moves = _scale(step, moves, centre)
        else:
            moves = patterns.combined(moves, _moves(job, step, centre))
    return moves


def _count(feature: Feature, suffix: str = "") -> int:
    count: int = feature.value(f"Occurrences{suffix}", 1)
    if not 1 <= count <= MOST_COPIES:
        raise BuildError(f"it has {count} occurrences", f"Give it from 1 to {MOST_COPIES}.")
    return count


def _spaced(feature: Feature, suffix: str, even: float, move: Callable[[float], Frame]) -> Moves:
    """By its whole extent, with the `even` step; or by spacings, each of which may be set or follow a rhythm."""
    steps = [even] * (_count(feature, suffix) - 1)
    if word(feature, f"Mode{suffix}", "Extent", "Spacing") == "Spacing":
        own, rhythm = feature.value(f"Spacings{suffix}", []), feature.value(f"SpacingPattern{suffix}", [])
        rhythm = rhythm if len(rhythm) > 1 else [feature.value(f"Offset{suffix}")]
        steps = [own[at] if at < len(own) and own[at] != -1 else rhythm[at % len(rhythm)] for at in range(len(steps))]
    else:
        require_positive(spacing=abs(even))
    return {"": gp_Trsf()} | {str(n): transform_of(move(reach)) for n, reach in enumerate(accumulate(steps), 2)}


def _row(job: Job, feature: Feature, suffix: str) -> Moves:
    count = _count(feature, suffix)
    if count == 1 or (suffix and "Direction2" not in feature.inputs):
        return {"": gp_Trsf()}
    require_positive(length=feature.value(f"Length{suffix}"))
    way = scale(axis_of(target(job, feature, f"Direction{suffix}"))[1], -1 if feature.value(f"Reversed{suffix}") else 1)
    return _spaced(feature, suffix, feature.value(f"Length{suffix}") / (count - 1), lambda reach: shift_of(way, reach))


def _ring(job: Job, feature: Feature) -> Moves:
    count, angle = _count(feature), feature.value("Angle")
    if count == 1:
        return {"": gp_Trsf()}
    point, axis = axis_of(target(job, feature, "Axis"))
    axis = scale(axis, -1 if feature.value("Reversed") else 1)
    even = angle / (count if abs(angle - 360) < 1e-7 else count - 1)
    return _spaced(feature, "", even, lambda turn: patterns.turning(point, axis, turn))


def _scale(feature: Feature, moves: Moves, centre: Vector) -> Moves:
    """The copies so far, in as many runs as it has occurrences, each run larger than the last."""
    count, factor = _count(feature), feature.value("Factor")
    if count < 2 or len(moves) % count or factor <= 0:
        hint = f"Give it a factor above 0, and 2 or more occurrences that divide {len(moves)}."
        raise BuildError(f"{feature.name} has {count} occurrences and a factor of {factor:g}", hint)
    result = {}
    for at, (name, move) in enumerate(moves.items()):
        result[name] = gp_Trsf()
        result[name].SetScale(
            gp_Pnt(*centre).Transformed(move), 1 + (factor - 1) * (at * count // len(moves)) / (count - 1)
        )
        result[name].Multiply(move)
    return result
