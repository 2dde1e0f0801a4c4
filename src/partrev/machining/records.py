"""The words of a process plan, as plain data: alerts, nodes, ways, operations, set-ups and routes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from partrev.model.frame import Vector

AlertKind: TypeAlias = Literal["annotations", "reach", "process", "raw", "dimensions", "precedence", "dispersion"]


class Alert(NamedTuple):
    """A fault of the design, as the shop sees it."""

    kind: AlertKind
    text: str
    hint: str = ""


class Place(NamedTuple):
    """One way of clamping the part."""

    machine: str
    direction: Vector  # from the part towards the spindle


class Way(NamedTuple):
    """One way of cutting a node."""

    place: Place
    process: str
    tool: str
    cost: float
    stage: int = 0  # where nothing else decides, the lower goes first: facing, outlines, features, holes
    sharp: bool = False  # it has inside corners that a round cutter cannot make


@dataclass(frozen=True)
class Node:
    """Faces that are cut as one: a feature, or a lone face with those on its surface."""

    name: str
    faces: tuple[int, ...]  # in the face graph
    eligible: tuple[str, ...]  # the processes that can make such surfaces so finely
    ways: tuple[Way, ...]  # those that also get at them, on a machine of the shop
    kind: Literal["feature", "lone face", "roughing"] = "lone face"
    outside: bool = False  # it only brings the stock to size


class Operation(NamedTuple):
    """The nodes that one tool cuts in one set-up, in order."""

    process: str
    tool: str
    nodes: tuple[int, ...]


class Setup(NamedTuple):
    """One clamping of the part, and the operations that are done in it."""

    place: Place
    operations: tuple[Operation, ...]

    @property
    def nodes(self) -> list[int]:
        return [node for operation in self.operations for node in operation.nodes]


Route: TypeAlias = Sequence[Setup]


def phases_of(route: Route) -> list[int]:
    """Number each set-up's phase: 10, 20 and so on. A phase lasts until the part leaves the machine."""
    stays = groupby(route, key=lambda setup: setup.place.machine)
    return [10 * number for number, (_, setups) in enumerate(stays, 1) for _ in setups]


def operations_of(route: Route) -> Iterator[tuple[str, Setup, Operation]]:
    """List a route's operations with their numbers: 2.3 is the third of the second set-up."""
    for at, setup in enumerate(route, 1):
        yield from ((f"{at}.{number}", setup, each) for number, each in enumerate(setup.operations, 1))
