"""The machines and processes that a plan may use."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.geometry.faces.surfaces import Surface
from partrev.model.tables import choice, keyed, positive, texts

NAME = "partrev-shop.toml"
DEFAULTS = Path(__file__).with_name("shop.toml")
MOST = 100  # machines, and processes

_ROUND = ("cylinder", "cone", "sphere", "torus")
_SURFACES = ("plane", "other", *(f"{side}{kind}" for kind in _ROUND for side in ("", "internal ", "external ")))


@dataclass(frozen=True)
class Process:
    """A way of removing material, with the surfaces that it makes and how finely."""

    name: str
    like: str  # the built-in process whose tool moves as its own does
    surfaces: frozenset[str]
    roughness: float  # the best Ra, in µm
    tolerance: float  # the narrowest band, in mm
    cost: float
    not_for: tuple[str, ...] = ()  # words in the names of materials

    def makes(self, surface: Surface) -> bool:
        """Tell whether it can make this kind of surface."""
        return surface.kind in self.surfaces or class_of(surface) in self.surfaces

    def cuts(self, material: str) -> bool:
        """Tell whether it can cut this material."""
        words = {word.removesuffix("s") for word in re.findall(r"[^\W\d]+", material.lower())}
        return not any(word.lower().removesuffix("s") in words for word in self.not_for)


@dataclass(frozen=True)
class Machine:
    """A machine of the shop, with the processes that it does."""

    name: str
    processes: tuple[Process, ...]
    travel: tuple[float, ...] = ()  # ascending

    @property
    def spins(self) -> bool:
        """Whether it turns the part, so that it drills only on the part's axis."""
        motions = {process.like for process in self.processes}
        return "turning" in motions and "milling" not in motions

    def takes(self, sizes: list[float]) -> bool:
        """Tell whether a part of these sizes is within its travel."""
        return all(size <= most for size, most in zip(sorted(sizes), self.travel, strict=False))


@dataclass(frozen=True)
class Shop:
    """The machines and processes at hand, and how accurate the shop is."""

    processes: tuple[Process, ...]
    machines: tuple[Machine, ...]
    dispersion: Mapping[str, float]  # of a change of tool, of set-up and of phase
    reach: float
    source: str = ""  # empty for the defaults

    @classmethod
    def of(cls, document: Mapping[str, Any] | None = None, source: str = "") -> Shop:
        """Give the default shop, with what a shop file's tables change."""
        base = tomllib.loads(DEFAULTS.read_text("utf-8"))
        own = keyed(document or {}, base)
        spread = base["dispersion"] | keyed(own.get("dispersion", {}), base["dispersion"], "[dispersion]")
        processes = _processes(base["process"], keyed(own.get("process", {}), None, "[process]"))
        machines = keyed(own.get("machine") or base["machine"], None, "[machine]")
        if max(len(machines), len(processes)) > MOST:
            raise PartrevError(f"more than {MOST} machines or processes", "List machines of one kind as one.")
        return cls(
            tuple(processes.values()),
            tuple(_machine(name, table, processes) for name, table in machines.items()),
            {key: positive(value, f"[dispersion] {key}") for key, value in spread.items()},
            positive(own.get("reach", base["reach"]), "reach"),
            source,
        )


def class_of(surface: Surface) -> str:
    """Name a surface's class as a shop file does: "plane", "internal cylinder"."""
    return f"{'internal' if surface.hollow else 'external'} {surface.kind}" if surface.kind in _ROUND else surface.kind


def _processes(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Process]:
    tables = {name: {"like": name, **table} for name, table in base.items()}
    for name, table in own.items():
        where = f"[process.{name}]"
        given = keyed(table, ("like", "surfaces", "roughness", "tolerance", "cost", "not_for"), where)
        try:
            like = choice(given.get("like", name), base, where, "process")
        except PartrevError as error:
            raise PartrevError(error.message, f'{error.hint} One of your own needs like = "milling".') from None
        tables[like if name.lower() == like.lower() else name] = {**base[like], **given, "like": like}
    return {name: _process(name, table, f"[process.{name}]") for name, table in tables.items()}


def _process(name: str, table: Mapping[str, Any], where: str) -> Process:
    surfaces = texts(table["surfaces"], f"{where} surfaces")
    return Process(
        name,
        table["like"],
        frozenset(choice(each, _SURFACES, f"{where} surfaces", "surface") for each in surfaces),
        positive(table["roughness"], f"{where} roughness", "um"),
        positive(table["tolerance"], f"{where} tolerance"),
        positive(table["cost"], f"{where} cost", ""),
        tuple(texts(table.get("not_for", []), f"{where} not_for")),
    )


def _machine(name: str, table: Any, processes: Mapping[str, Process]) -> Machine:
    where = f"[machine.{name}]"
    given = keyed(table, ("processes", "travel"), where)
    if "processes" not in given:
        raise PartrevError(f"{where} has no processes", 'Add processes = ["milling", "drilling"].')
    names = [choice(each, processes, where, "process") for each in texts(given["processes"], f"{where} processes")]
    travel = given.get("travel", [])
    if not isinstance(travel, list) or len(travel) not in (0, 3):
        raise PartrevError(f"{where} travel is not three lengths", "Write it as [800, 500, 500].")
    sizes = sorted(positive(each, f"{where} travel") for each in travel)
    return Machine(name, tuple(processes[each] for each in dict.fromkeys(names)), tuple(sizes))
