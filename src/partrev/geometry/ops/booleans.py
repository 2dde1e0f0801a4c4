"""Union, difference and intersection, and the merging of faces afterwards."""

from collections.abc import Sequence

from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_Operation, BOPAlgo_Options
from OCP.BRep import BRep_Tool
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopLoc import TopLoc_Location

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import bounds, is_valid
from partrev.geometry.naming import carry
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import Topo, gather, is_freeform, leaves

# As `fuzzy`: a millionth of the operands' size. Otherwise it is the gap in mm under which two faces count as one.
AUTO = -1.0

_OPERATIONS = {
    "add": BOPAlgo_Operation.BOPAlgo_FUSE,
    "cut": BOPAlgo_Operation.BOPAlgo_CUT,
    "intersect": BOPAlgo_Operation.BOPAlgo_COMMON,
}
_WORDS = {"add": "union", "cut": "cut", "intersect": "intersection"}


def use_every_core(on: bool) -> None:
    """Say whether this process's later booleans may run on every core."""
    BOPAlgo_Options.SetParallelMode_s(on)


def fuse(owner: str, base: Shape, *tools: Shape, fuzzy: float = 0) -> Shape:
    """Add tools to a shape."""
    return boolean(owner, "add", base, tools, fuzzy=fuzzy)


def cut(owner: str, base: Shape, *tools: Shape, fuzzy: float = 0) -> Shape:
    """Take tools away from a shape."""
    return boolean(owner, "cut", base, tools, fuzzy=fuzzy)


def common(owner: str, base: Shape, *tools: Shape, fuzzy: float = 0) -> Shape:
    """Keep what `base` shares with every one of the tools."""
    for tool in tools:
        base = boolean(owner, "intersect", base, [tool], fuzzy=fuzzy)
    return base


def boolean(owner: str, op: str, base: Shape, tools: Sequence[Shape], *, fuzzy: float = 0) -> Shape:
    """Add, cut or intersect all the tools in one operation. The members of a compound may overlap each other."""
    bases, others = leaves(base.topo), [leaf for tool in tools for leaf in leaves(tool.topo)]
    if op == "add" and not (bases and others):
        bases, others = (bases + others)[:1], (bases + others)[1:]
        if not others:
            whole = compound([base, *tools])
            return whole.part(bases[0]) if bases else whole
    if not bases or not others:
        return base if op == "cut" else compound([])
    maker = BOPAlgo_BOP()
    maker.SetOperation(_OPERATIONS[op])
    for topo in bases:
        maker.AddArgument(topo)
    for topo in others:
        maker.AddTool(topo)
    maker.SetNonDestructive(True)  # the inputs are shared with other features
    if fuzzy == AUTO:
        box = bounds(gather(bases + others))
        fuzzy = 1e-6 * box.diagonal if box else 0
    maker.SetFuzzyValue(fuzzy)
    maker.Perform()
    if maker.HasErrors() or maker.Shape().IsNull():
        raise BuildError(
            f"the kernel could not compute the {_WORDS[op]}",
            "Faces that nearly coincide are the usual cause: let the shapes overlap a little more.",
        )
    members = leaves(maker.Shape())
    return carry(maker, [base, *tools], owner, members[0] if len(members) == 1 else maker.Shape())


def unify(owner: str, shape: Shape) -> Shape:
    """Merge faces that lie on one surface, and edges on one curve. Where the kernel spoils the shape, it is kept."""
    result = merged(owner, shape)
    if result is shape:
        return shape
    if abs(result.volume - shape.volume) > 1e-5 * abs(shape.volume):
        return shape
    if is_valid(result.topo):
        return result.found_valid()
    return shape if is_valid(shape.topo) else result


def merged(owner: str, shape: Shape, keep: Sequence[Topo] = ()) -> Shape:
    """Merge faces as `unify` does, but unchecked, and not across the edges and vertices to `keep`."""
    if not shape.faces:
        return shape
    copy = shape.copied(geometry=False)
    maker = ShapeUpgrade_UnifySameDomain(copy.topo, True, True, False)
    for element in shape.counterparts([*keep, *_freeform_edges(shape)], copy):
        maker.KeepShape(element)
    try:
        maker.Build()
    except Exception:
        return shape
    result = Shape(maker.Shape())
    if len(result.faces) == len(shape.faces) and len(result.edges) == len(shape.edges):
        return shape
    return carry(maker.History(), [copy], owner, result.topo)


def _freeform_edges(shape: Shape) -> list[Topo]:
    """Merging a freeform face with a face on another surface is only approximate, and moves the solid."""
    freeform = {at for at, face in enumerate(shape.faces) if is_freeform(face)}
    if not freeform:
        return []
    surfaces = [BRep_Tool.Surface_s(face, TopLoc_Location()) for face in shape.faces]
    pairs = zip(shape.edges, shape.faces_at_edge, strict=True)
    return [edge for edge, at in pairs if not freeform.isdisjoint(at) and surfaces[at[0]] is not surfaces[at[-1]]]
