"""The check-in gate. These names are what a package needs to add a rule."""

from partrev.hooks.gate.change import Change
from partrev.hooks.gate.rule import Finding, Rule

__all__ = ["Change", "Finding", "Rule"]
