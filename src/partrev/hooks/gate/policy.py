"""The policy file: which rules block, and what they hold a part to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from partrev.base.errors import BadFileError, PartrevError
from partrev.hooks.gate.rule import Level, Rule
from partrev.hooks.gate.tables import Paths
from partrev.lifecycle.policy import TABLES, ReleasePolicy
from partrev.model.tables import choice, keyed, texts
from partrev.repo.policy_file import tables_of


@dataclass(frozen=True)
class Policy:
    """The level and the settings of each rule, and the files that are exempt from it."""

    source: str  # empty where there is no file
    levels: Mapping[str, Level]
    settings: Mapping[str, Any]
    unchecked: Level = "block"  # for a blocking rule that could not run
    exempt: Mapping[str, Paths] = field(default_factory=dict)

    @classmethod
    def lenient(cls, rules: Mapping[str, Rule]) -> Policy:
        """Give the policy that holds where there is no file: the rules only warn."""
        levels: dict[str, Level] = {name: "off" if rule.default == "off" else "warn" for name, rule in rules.items()}
        return cls("", levels, {name: rule.settings({}) for name, rule in rules.items()})

    @classmethod
    def read(cls, data: bytes, source: str, rules: Mapping[str, Rule]) -> Policy:
        """Read a policy file. Raises BadFileError for anything in it that is wrong."""
        tables = tables_of(data, source)
        try:
            tables = keyed(tables, ["unchecked", "rules", "exempt", *TABLES, *rules])
            ReleasePolicy.read(tables)  # so that a mistake there is told at check-in
            named = keyed(tables.get("rules", {}), rules, "[rules]")
            exempt = keyed(tables.get("exempt", {}), rules, "[exempt]")
            return cls(
                source,
                {name: _level(named.get(name, rule.default), name) for name, rule in rules.items()},
                {name: _settings(name, rule, tables.get(name, {})) for name, rule in rules.items()},
                cast(Level, choice(tables.get("unchecked", "block"), ("warn", "block"), "unchecked")),
                {name: Paths(texts(paths, f"[exempt] {name}")) for name, paths in exempt.items()},
            )
        except PartrevError as error:
            raise BadFileError(f"{source}: {error.message}", error.hint) from None


def _level(value: Any, rule: str) -> Level:
    return cast(Level, choice(value, ("off", "warn", "block"), f"[rules] {rule}"))


def _settings(name: str, rule: Rule, table: Any) -> Any:
    if not isinstance(table, Mapping):
        raise PartrevError(f"{name} is not under [rules]", f'Write [rules], then {name} = "block".')
    try:
        return rule.settings(table)
    except PartrevError as error:
        raise PartrevError(f"[{name}] {error.message}", error.hint) from None
