"""Each part stays within its budget of mass."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.rule import for_each
from partrev.hooks.gate.tables import Paths, by_path
from partrev.model.density import STEEL, read_density
from partrev.model.tables import keyed
from partrev.model.units import read_quantity


class Budget(NamedTuple):
    """The most that the parts of a pattern may weigh."""

    matches: Paths
    most: float  # kg
    density: float  # kg/m³


def settings(table: Mapping[str, Any]) -> list[Budget]:
    """Read the budgets of the policy's [mass] table."""
    usual = next((value for key, value in table.items() if key.lower() == "density"), STEEL)
    budgets = []
    for path, value in by_path(table, ("most", "density")):
        if path.lower() != "density":
            given = keyed(value, ("most", "density"), path) if isinstance(value, Mapping) else {"most": value}
            budgets.append(
                Budget(Paths([path]), _mass(given.get("most"), path), read_density(given.get("density", usual)))
            )
    return budgets


def _mass(value: Any, path: str) -> float:
    try:
        if (kilograms := read_quantity(str(value)).to("kg")) > 0:
            return kilograms
    except PartrevError:
        pass
    raise PartrevError(f"{value!r} is not a mass", 'Give it with its unit, as "120 g".', path=path)


def check(change: Change, budgets: list[Budget]) -> Iterator[Finding]:
    """Find the parts that the change reaches, and that are over their budgets."""
    paths = [path for path in change.reached if path in change.new.files] if budgets else []
    return for_each(paths, lambda path: _of_part(change, path, [each for each in budgets if each.matches(path)]))


def _of_part(change: Change, path: str, budgets: list[Budget]) -> Iterator[Finding]:
    if not budgets or not change.workshop.is_buildable(path):
        return
    built, _ = change.workshop.build(change.new, path)
    if not built.ok or not all(solid.valid for solid in built.solids):
        raise PartrevError("it does not rebuild to valid solids, so its mass is unknown", "Mend that first.")
    for budget in budgets:
        mass = sum(solid.volume for solid in built.solids) * budget.density * 1e-9
        if mass > budget.most * (1 + 1e-9):
            text = f"it weighs {_shown(mass)} at {budget.density:g} kg/m³, and its budget is {_shown(budget.most)}"
            yield Finding(path, text, f"Take {_shown(mass - budget.most)} off it, or first check in a larger budget.")


def _shown(kilograms: float) -> str:
    return f"{kilograms:.5g} kg" if kilograms >= 1 else f"{kilograms * 1000:.5g} g"


RULE = Rule(check, settings, "block", lambda budgets: [each.matches for each in budgets])
