"""A CSG tree as features. A call that only places, colours or groups one shape is part of that shape's feature."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from partrev.formats.openscad.csg import CsgNode
from partrev.formats.openscad.formulas import Calls, FormulaWriter, ScadFormula
from partrev.formats.openscad.kinds import KINDS, argument_for, by_name, kind_of, parameters_of
from partrev.formats.openscad.matrices import frame_of, matrix_in, tidy
from partrev.formats.openscad.source import CallSite
from partrev.model.feature import Feature, Link, Parameter
from partrev.model.frame import Frame

BODY = "body"
_MOVES = ("translate", "rotate", "scale", "mirror")
_BUILT_IN = (*KINDS, *_MOVES, "hull", "minkowski")


@dataclass
class _Context:
    """What the calls above a node say of it."""

    calls: Calls
    owner: str = ""  # the nearest call of a module that draws a shape of its own
    foreign: ScadFormula | None = None  # that call, where the module is in an installed library
    name: str = ""
    label: str = ""
    frame: Frame = field(default_factory=Frame)
    moves: list[ScadFormula] = field(default_factory=list)
    colour: Parameter | None = None
    suppressed: bool = False

    def below(self) -> _Context:
        return _Context(self.calls, self.owner, self.foreign, colour=self.colour)


class CsgFeatures:
    """Turns a tree into `features`. With the call sites of a program, they get its names and formulas."""

    def __init__(
        self, nodes: list[CsgNode], sites: Sequence[CallSite] = (), formulas: FormulaWriter | None = None
    ) -> None:
        self._sites, self._formulas = sites, formulas
        self._counts: Counter[str] = Counter()
        self._taken = {BODY, "variables"}
        self.nodes: dict[str, CsgNode] = {}  # by feature name
        self.called: set[str] = set()  # the modules that the tree comes from
        self.features = self._features(_pruned(nodes))

    def _features(self, root: CsgNode) -> list[Feature]:
        """Named in the order of the text, and listed after their operands."""
        done: list[Feature] = []
        operands: list[list[str]] = [[]]
        stack: list[tuple[CsgNode, _Context] | Feature] = [Feature(BODY, "union", "union", op="add")]
        stack += [(child, _Context(Calls())) for child in reversed(root.children)]
        while stack:
            top = stack.pop()
            if isinstance(top, Feature):
                links = tuple(Link(name, relation="child") for name in operands.pop())
                done.append(replace(top, inputs={"of": links}) if links else top)
                continue
            node, context = top
            feature, node = self._feature(node, context)
            self.nodes[feature.name] = node
            operands[-1].append(feature.name)
            operands.append([])
            stack += [feature, *((child, context.below()) for child in reversed(node.children))]
        return done

    def _feature(self, node: CsgNode, context: _Context) -> tuple[Feature, CsgNode]:
        while True:
            site, outer = None if node.site is None else self._sites[node.site], context.calls
            context.suppressed |= "%" in node.modifiers
            if site:
                self._enter(site, node, context)
            is_group = self._takes_in(node, context, site, outer)
            if not is_group or len(node.children) != 1 or "%" in node.children[0].modifiers:
                break
            node = node.children[0]
        kind = kind_of("union" if is_group else node.name)
        word = "union" if is_group else site.name if site and site.name in _MOVES else node.name
        parameters = {} if is_group else parameters_of(node)
        formulas = {key: self._formula(key, node, context, site, outer) for key in parameters}
        if context.moves:
            reads = frozenset().union(*(move.reads for move in context.moves))
            formulas["Placement"] = ScadFormula(" ".join(move.text for move in context.moves[-8:]), reads)
        feature = Feature(
            context.name or self._fresh(f"{context.owner}_{word}" if context.owner else word),
            kind.word,
            "union" if is_group else node.name,
            context.label,
            kind.op,
            tidy(context.frame),
            parameters=parameters | ({"color": context.colour} if context.colour and not node.children else {}),
            expressions={key: str(formula) for key, formula in formulas.items() if formula and formula.reads},
            suppressed=context.suppressed,
        )
        return feature, node

    def _enter(self, site: CallSite, node: CsgNode, context: _Context) -> None:
        assert self._formulas
        is_module = node.name == "group" and site.name != "group"
        context.label = context.label or site.remark
        context.foreign = None
        if is_module:
            self.called.add(site.name)
            if not site.has_children and site.name not in _BUILT_IN:
                context.owner = context.name = context.name or self._fresh(site.name)
            if any(child.site is None for child in node.children):
                context.foreign = self._formulas.of(site.words, site.scope, context.calls)
        context.calls = context.calls.entering(site, is_module)

    def _takes_in(self, node: CsgNode, context: _Context, site: CallSite | None, calls: Calls) -> bool:
        """Whether the node is a plain union, once `context` has its placement or colour."""
        given = by_name(node.name, node.arguments)
        if node.name == "color":
            context.colour = context.colour or Parameter(given.get("c"))
        if node.name != "multmatrix":
            return kind_of(node.name).word == "union"
        matrix = matrix_in(given.get("m"))
        frame = frame_of(matrix) if matrix else None
        if frame is None:
            return False
        context.frame *= frame
        if site and self._formulas:
            context.moves.append(self._formulas.of(site.words, site.scope, calls))
        elif context.foreign and context.foreign not in context.moves[-1:]:
            context.moves.append(context.foreign)
        return True

    def _formula(
        self, key: str, node: CsgNode, context: _Context, site: CallSite | None, calls: Calls
    ) -> ScadFormula | None:
        if site is None or self._formulas is None:
            return context.foreign
        given = by_name(site.name, site.arguments)
        name = argument_for(key, given)
        if node.name == "multmatrix":
            words = site.words
        elif name:
            is_diameter = key.endswith("radius") and name.startswith("d")
            whole = given[name] if len(given[name]) == 1 else ("(", *given[name], ")")
            words = (*whole, "/", "2") if is_diameter else given[name]
        else:
            words = (key,) if key.startswith("$") else ()
        return self._formulas.of(words, site.scope, calls)

    def _fresh(self, word: str) -> str:
        while True:
            self._counts[word] += 1
            number = self._counts[word]
            name = word if number == 1 else f"{word}{'_' if word[-1].isdigit() else ''}{number}"
            if name not in self._taken:
                self._taken.add(name)
                return name


def _pruned(nodes: list[CsgNode]) -> CsgNode:
    """Without the empty groups that a loop or a module leaves, except where being empty empties the result."""
    root = CsgNode("group", children=nodes)
    order = [root]
    for node in order:
        order += node.children
    if chosen := next((node for node in order if "!" in node.modifiers), None):
        root.children = [chosen]
    for node in reversed(order):
        first = next((child for child in node.children if "%" not in child.modifiers), None)
        if node.name != "intersection":
            kept = first if node.name == "difference" else None
            node.children = [child for child in node.children if child is kept or not _is_empty(child)]
    return root


def _is_empty(node: CsgNode) -> bool:
    return not node.children and (node.name == "multmatrix" or bool(kind_of(node.name).op))
