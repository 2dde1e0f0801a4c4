"""The gate's rules: one file each, and those that other packages add."""

from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from partrev.base.errors import PartrevError
from partrev.hooks.gate import Rule

GROUP = "partrev.rules"

# Each names a module here that has a RULE.
_OURS = ["rebuilds", "references", "dependents", "interference", "released", "protected", "mass", "locks"]


def all_rules() -> dict[str, Rule]:
    """Load our rules and those of installed packages, by name."""
    rules: dict[str, Rule] = {name: import_module(f"{__name__}.{name}").RULE for name in _OURS}
    rules |= import_module(f"{__name__}.machining").RULES
    for point in entry_points(group=GROUP):
        try:
            rule = point.load()
            if not isinstance(rule, Rule):
                raise TypeError("it is not a partrev.hooks.gate.Rule")
        except Exception as error:
            rule = _broken(f"the rule {point.value} does not load ({error})")
        rules.setdefault(point.name, rule)
    return rules


def _broken(why: str) -> Rule:
    def refuse(*_: Any) -> Any:
        raise PartrevError(why, "Install its package again, or remove it.")

    return Rule(refuse, settings=dict)
