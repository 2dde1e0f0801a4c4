"""The value of a tree, given the values of its names."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from partrev.model.expressions import operators, values
from partrev.model.expressions.functions import AGGREGATES, ALIKE, FUNCTIONS
from partrev.model.expressions.syntax import (
    Access,
    Call,
    Chain,
    Choice,
    Constant,
    ExpressionError,
    Name,
    Negation,
    Node,
    Range,
    UnknowableError,
    did_you_mean,
)
from partrev.model.units import Quantity


class NameScope:
    """Gives an expression the values of its names. This class knows none, and so suits one that names nothing."""

    native = True  # the lenient rules of native parts hold, not FreeCAD's

    def look_up(self, name: Name) -> Any:
        """Give the value that a name stands for."""
        raise TypeError

    def cells(self, span: Range) -> list[Any]:
        """Give the values of a range of cells."""
        raise ExpressionError(f"{span.first}:{span.last} is a range, which only a spreadsheet has", "List the values.")

    def follow(self, value: Any, steps: Sequence[Any]) -> Any:
        """Take these attributes and items of a value, one after another."""
        return reduce(values.member, steps, value)


def value_of(node: Node, scope: NameScope) -> Any:
    """Evaluate a tree. Raises only PartrevError, or what the scope raises."""
    try:
        value = _value(node, scope)
        values.store(value)  # refuses what is infinite or too large
        return value
    except ZeroDivisionError:
        raise ExpressionError("it divides by zero", "Change the value that it divides by.") from None
    except OverflowError:
        raise ExpressionError("the result is too large a number", "Check its powers.") from None
    except LookupError:
        raise ExpressionError("it asks for an item that is not there", "Check the index; the first is 0.") from None
    except (TypeError, ValueError, AttributeError):
        error = ExpressionError if scope.native else UnknowableError  # FreeCAD has kinds of value that we lack
        raise error("a value is of the wrong kind or out of range", "Check each value in it.") from None


def steps_of(steps: Sequence[str | Node], scope: NameScope) -> list[Any]:
    """Work out the steps into a value. Attributes stay text; each index is put in a list of one."""
    return [step if isinstance(step, str) else [_index(step, scope)] for step in steps]


def _index(node: Node, scope: NameScope) -> Any:
    index = _value(node, scope)
    if not isinstance(index, float | Quantity):
        return index
    if scope.native:
        return values.whole(values.number(index))
    hint = "FreeCAD takes no float or result of a function there. Work it out in a cell, and name the cell."
    raise ExpressionError(f"{values.show(index)} is not held as a whole number, so it is no index", hint)


def _value(node: Node, scope: NameScope) -> Any:
    if isinstance(node, Constant):
        return node.value
    if isinstance(node, Name):
        return scope.look_up(node)
    if isinstance(node, Chain):
        result = _value(node.operands[0], scope)
        for sign, operand in zip(node.operators, node.operands[1:], strict=True):
            result = operators.apply(sign, result, _value(operand, scope), scope.native)
        return result
    if isinstance(node, Negation):
        return operators.negated(_value(node.operand, scope))
    if isinstance(node, Choice):
        return _value(node.then if values.truth(_value(node.condition, scope)) else node.otherwise, scope)
    if isinstance(node, Call):
        return _call(node, scope)
    if isinstance(node, Access):
        return scope.follow(_value(node.value, scope), steps_of(node.steps, scope))
    if isinstance(node, Range):
        return scope.cells(node)
    return slice(*(bound and _index(bound, scope) for bound in node.bounds))


def _call(node: Call, scope: NameScope) -> Any:
    function = FUNCTIONS.get(node.function)
    if function is None:
        error = ExpressionError if scope.native else UnknowableError  # a newer FreeCAD may have it
        hint = did_you_mean(node.function, list(FUNCTIONS), "Use one of the functions")
        raise error(f"unknown function {node.function}", hint)
    arguments = _arguments(node, scope)
    if scope.native and node.function in ALIKE:
        arguments = values.alike(arguments, lenient=True)
    try:
        result = function(*arguments)
    except (TypeError, ValueError):
        shown = ", ".join(map(values.show, arguments[:4]))
        raise ExpressionError(f"{node.function}({shown}) has no value", "Check the function's arguments.") from None
    if isinstance(result, Quantity) and (scope.native or node.function in AGGREGATES):
        result = values.simple(result)
    return values.whole(result) if isinstance(result, float) and node.function in AGGREGATES else result


def _arguments(node: Call, scope: NameScope) -> list[Any]:
    given = [_value(argument, scope) for argument in node.arguments]
    if node.function in ("list", "tuple") and len(given) == 1 and isinstance(node.arguments[0], Range):
        return list(given[0])
    if node.function not in AGGREGATES or scope.native:
        return given
    # An aggregate passes over an argument that is no number, but refuses such a cell of a range.
    numbers = []
    for argument, value in zip(node.arguments, given, strict=True):
        if isinstance(argument, Range):
            for cell in value:
                if isinstance(cell, bool) or not values.is_number(cell):
                    shown = cell if isinstance(cell, bool) else values.show(cell)
                    text = f"{argument.first}:{argument.last} holds {shown}, which is not a number"
                    raise ExpressionError(text, "Leave that cell out of the range.")
            numbers += value
        elif values.is_number(value):
            numbers.append(value)
    return numbers
