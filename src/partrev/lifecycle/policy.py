"""What the policy file says of releases: who approves, and how parts and change orders are numbered."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.people import is_same_person
from partrev.lifecycle.numbers import check_pattern
from partrev.model.tables import flag, keyed, texts
from partrev.parts.file_tree import FileTree
from partrev.repo.policy_file import NAME, tables_in

TABLES = ("approval", "numbers")


@dataclass(frozen=True)
class Approvers:
    """Who must approve a release."""

    roles: Mapping[str, list[str]] = field(default_factory=dict)  # one person of each; with none, any one person
    own_work: bool = True  # whether people may approve what they have changed or submitted

    def roles_of(self, person: str) -> list[str]:
        """List the roles that a person holds."""
        return [role for role, people in self.roles.items() if any(is_same_person(person, each) for each in people)]


@dataclass(frozen=True)
class ReleasePolicy:
    """The tables [approval] and [numbers]."""

    approvers: Approvers = field(default_factory=Approvers)
    part_pattern: str = ""
    order_pattern: str = "ECO-#"

    @classmethod
    def of(cls, tree: FileTree) -> ReleasePolicy:
        """Read the policy of a tree. Raises BadFileError where it is wrong."""
        tables = tables_in(tree)
        try:
            return cls.read({name.lower(): table for name, table in tables.items()})
        except PartrevError as error:
            raise BadFileError(f"{NAME}: {error.message}", error.hint) from None

    @classmethod
    def read(cls, tables: Mapping[str, Any]) -> ReleasePolicy:
        """Read it from the tables of a policy file."""
        approval = keyed(tables.get("approval", {}), ("roles", "own_work"), "[approval]")
        numbers = keyed(tables.get("numbers", {}), ("parts", "orders"), "[numbers]")
        named = keyed(approval.get("roles", {}), where="[approval.roles]")
        roles = {role: texts(people, f"[approval.roles] {role}") for role, people in named.items()}
        for role in (role for role, people in roles.items() if not people):
            raise PartrevError(f"[approval.roles] {role} has nobody in it", "Name someone, or remove the role.")
        patterns = {key: check_pattern(pattern, f"[numbers] {key}") for key, pattern in numbers.items()}
        approvers = Approvers(roles, flag(approval.get("own_work", True), "[approval] own_work"))
        return cls(approvers, patterns.get("parts", ""), patterns.get("orders", cls.order_pattern))
