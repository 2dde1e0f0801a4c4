"""What the gate answers."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from partrev.hooks.gate.rule import Finding, Level
from partrev.impact.results import Impact
from partrev.model.differences import Diff


@dataclass(frozen=True)
class Ruling:
    """A rule's finding, and whether it blocks under the policy."""

    rule: str
    finding: Finding
    blocks: bool


@dataclass(frozen=True)
class Verdict:
    """The gate's answer to a check-in."""

    rulings: tuple[Ruling, ...]
    rules: dict[str, Level]  # those that were in force
    paths: tuple[str, ...]  # that changed
    policy: str = ""  # where it was read; empty for none
    diff: Diff | None = None
    impact: Callable[[], Impact] | None = field(default=None, repr=False, compare=False)  # it may have to build

    @property
    def passed(self) -> bool:
        """Whether nothing blocks."""
        return not any(ruling.blocks for ruling in self.rulings)

    def to_json(self) -> dict[str, Any]:
        """Give the answer as `--json` has it."""
        return {
            "passed": self.passed,
            "policy": self.policy or None,
            "rules": self.rules,
            "paths": list(self.paths),
            "findings": [{"rule": r.rule, "blocks": r.blocks, **asdict(r.finding)} for r in self.rulings],
            "diff": self.diff and self.diff.to_json(),
        }

    @classmethod
    def from_json(cls, said: dict[str, Any]) -> "Verdict":
        """Read the answer of a team server's gate, which holds no diff."""
        rulings = (
            Ruling(each["rule"], Finding(each["path"], each["text"], each["hint"], each["kind"]), each["blocks"])
            for each in said["findings"]
        )
        return cls(tuple(rulings), said["rules"], tuple(said["paths"]), said["policy"] or "")
