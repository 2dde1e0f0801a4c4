"""Features made of other features: booleans of sub-trees, patterns, mirrors, and the uses of library types."""

from itertools import groupby

from partrev.formats.native.builders.faces import renamed
from partrev.formats.native.builders.lumps import as_tool, solid_before
from partrev.formats.native.builders.moves import moves_of
from partrev.formats.native.builders.placement import place
from partrev.formats.native.model.kinds import COMPOSITE, PATTERNS
from partrev.geometry.builder import Built, Job, View
from partrev.geometry.errors import BuildError
from partrev.geometry.ops.booleans import boolean, unify
from partrev.geometry.shape import Shape, compound
from partrev.model.feature import Feature, Operation
from partrev.model.frame import Frame

Tools = list[tuple[Operation, Shape]]  # in the order in which they are joined
_OPERATIONS = {"union": "add", "difference": "cut", "intersection": "intersect"}


def operand(view: View, name: str) -> Shape | None:
    """Give the solid that a feature stands for in a sub-tree; None where it is suppressed."""
    feature = view.definition(name)
    assert feature is not None
    if feature.kind not in PATTERNS:
        return view.built(name).tool
    if view.context_of(name)["off"]:  # its originals are still there
        names = view.context_of(name)["originals"]
    else:
        names = [*view.context_of(name)["originals"], name]
    tools = [tool for each in names for _, tool in _tools(view, each)]
    return unify(name, boolean(name, "add", compound([]), tools)) if tools else None


def _boolean(job: Job) -> Built:
    name, op = job.feature.name, _OPERATIONS[job.feature.kind]
    names = [link.feature for link in job.feature.inputs["of"]]
    solids = [operand(job, each) for each in names]
    if not any(solids) or (solids[0] is None and op == "cut"):
        raise BuildError(f"{names[0]} is suppressed", f"Bring {names[0]} back, or suppress {name} too.")
    result, *others = filter(None, solids)
    for tools in [[other] for other in others] if op == "intersect" else [others]:
        result = boolean(name, op, result, tools)
    if not result.solids:
        raise BuildError(f"the {job.feature.kind} of {', '.join(names)} is empty", "Move or resize one of them.")
    return as_tool(job, unify(name, result), Frame())


def _pattern(job: Job) -> Built:
    feature, frame = job.feature, place(job)
    if "of" not in feature.inputs:
        tools: Tools = [("add", _copies(feature, frame, solid_before(job, "a mirror of the body")))]
    else:
        tools = _repeated(job, feature, frame)
    if not tools:
        return Built(frame=frame)
    if len(tools) == 1 or job.context["operand"]:
        op = "add" if job.context["operand"] else tools[0][0]
        return Built(tool=compound(tool for _, tool in tools), op=op, unify=True, frame=frame, facts={"copies": True})
    body = solid_before(job, "a pattern that both adds and cuts")
    for op, tool in tools:
        body = unify(feature.name, boolean(feature.name, op, body, [tool]))
    return Built(body, frame=frame, facts={"copies": True})


def _repeated(view: View, pattern: Feature, frame: Frame) -> Tools:
    """Make a pattern's copies, without the originals. Runs of one operation make one tool."""
    if pattern.value("count") == 1:
        return []
    tools = [tool for name in view.context_of(pattern.name)["originals"] for tool in _tools(view, name)]
    runs = groupby(tools, lambda tool: tool[0])
    return [(op, _copies(pattern, frame, compound(tool for _, tool in run))) for op, run in runs]


def _tools(view: View, name: str) -> Tools:
    feature = view.definition(name)
    assert feature is not None
    if feature.kind in PATTERNS and "of" in feature.inputs:
        return _repeated(view, feature, view.frame(name))
    tool = view.built(name).tool
    if tool is None or feature.op not in ("add", "cut"):
        hint = f"Leave {name} out of its type, and apply it after the pattern."
        raise BuildError(f"{name} is neither added nor cut, so it cannot be repeated", hint)
    return [(feature.op, tool)]


def _copies(pattern: Feature, frame: Frame, shape: Shape) -> Shape:
    def copy(number: str) -> Shape:
        return renamed(shape.transformed(moves[number]), lambda name: f"{name}@{pattern.name}#{number}")

    moves = moves_of(pattern, frame)
    return compound(map(copy, moves))


BUILDERS = {
    **dict.fromkeys(_OPERATIONS, _boolean),
    **dict.fromkeys(PATTERNS, _pattern),
    COMPOSITE: lambda job: Built(frame=place(job)),
}
