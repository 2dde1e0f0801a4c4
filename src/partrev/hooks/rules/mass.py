"""Each part stays within its budget of mass."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.rule import for_each
from partrev.hooks.gate.tables import Paths, by_path
from partrev.model.density import mass_of, read_density
from partrev.model.tables import keyed
from partrev.model.units import read_quantity
from partrev.parts.file_tree import FileTree
from partrev.repo.policy_file import tables_in

_DENSEST = 22_600  # kg/m³, of osmium: within its budget even so, a part needs no density


class Entry(NamedTuple):
    """What the policy says of the parts of one pattern."""

    matches: Paths
    most: float | None  # kg
    density: float | None  # kg/m³


class Settings(NamedTuple):
    """The policy's [mass] table."""

    entries: list[Entry]
    usual: float | None  # the density of all other parts

    def density_of(self, path: str) -> float | None:
        """Give the policy's density for a part. Of several patterns, the last counts."""
        return next((each.density for each in self.entries[::-1] if each.density and each.matches(path)), self.usual)


def settings(table: Mapping[str, Any]) -> Settings:
    """Read the budgets and the densities of the policy's [mass] table."""
    usual = next((read_density(value) for key, value in table.items() if key.lower() == "density"), None)
    entries = []
    for path, value in by_path(table, ("most", "density")):
        if path.lower() != "density":
            given = keyed(value, ("most", "density"), path) if isinstance(value, Mapping) else {"most": value}
            density = read_density(given["density"]) if "density" in given else None
            most = _mass(given.get("most"), path) if "most" in given or not density else None
            entries.append(Entry(Paths([path]), most, density))
    return Settings(entries, usual)


def densities_in(tree: FileTree) -> Callable[[str], float | None]:
    """Give the density that a tree's policy has for each part. One that does not read has none."""
    with suppress(PartrevError):
        table: Any = next((value for key, value in tables_in(tree).items() if key.lower() == "mass"), {})
        return settings(table if isinstance(table, Mapping) else {}).density_of
    return lambda _: None


def _mass(value: Any, path: str) -> float:
    try:
        if (kilograms := read_quantity(str(value)).to("kg")) > 0:
            return kilograms
    except PartrevError:
        pass
    raise PartrevError(f"{value!r} is not a mass", 'Give it with its unit, as "120 g".', path=path)


def check(change: Change, held: Settings) -> Iterator[Finding]:
    """Find the parts that the change reaches, and that are over their budgets."""
    paths = [path for path in change.reached if path in change.new.files] if held.entries else []
    return for_each(paths, lambda path: _of_part(change, path, held))


def _of_part(change: Change, path: str, held: Settings) -> Iterator[Finding]:
    budgets = [each.most for each in held.entries if each.most and each.matches(path)]
    if not budgets or not change.workshop.is_buildable(path):
        return
    from partrev.impact.masses import weighing

    whole = held.density_of(path)
    mass, densities, unknown, unknown_volume = weighing(
        change.workshop.shares(path), lambda file: held.density_of(file) or whole
    )
    if mass + mass_of(unknown_volume, _DENSEST) <= min(budgets):
        return
    if unknown:
        hint = 'Give it a material in its file, or put density = "2.7 g/cm^3" under [mass].'
        raise PartrevError(f"its mass is unknown, since no density is given for {some(unknown)}", hint)
    at = f" at {densities.pop():g} kg/m³" if len(densities) == 1 else ""
    for most in (most for most in budgets if mass > most * (1 + 1e-9)):
        text = f"it weighs {_shown(mass)}{at}, and its budget is {_shown(most)}"
        yield Finding(path, text, f"Take {_shown(mass - most)} off it, or first check in a larger budget.")


def _shown(kilograms: float) -> str:
    return f"{kilograms:.5g} kg" if kilograms >= 1 else f"{kilograms * 1000:.5g} g"


RULE = Rule(check, settings, "block", lambda held: [each.matches for each in held.entries])
