"""Each kind of design alert is a rule, and so is a change that breaks the process plan. All are off unless named."""

from __future__ import annotations

from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.rule import for_each
from partrev.parts import formats

_ALERTS = ("annotations", "reach", "process", "raw", "dimensions", "precedence", "dispersion")


def _parts(change: Change) -> list[str]:
    """Those that the change reaches, and those whose annotations it edits. An assembly is not machined."""
    from partrev.parts.sidecar import is_sidecar, parts_annotated_by

    edited = [path for path in change.paths if is_sidecar(path)]
    paths = {*change.reached, *(part for path in edited for part in parts_annotated_by(path, change.new.files))}
    kept = (path for path in sorted(paths) if path in change.new.files and formats.of(path).holds == "part")
    return [path for path in kept if change.workshop.is_buildable(path)]


def _alerts(kind: str) -> Rule:
    def check(change: Change, _: None) -> Iterator[Finding]:
        def of_part(path: str) -> Iterator[Finding]:
            plan = change.workshop.plan(path)
            yield from (Finding(path, alert.text, alert.hint) for alert in plan.alerts if alert.kind == kind)
            unplanned = (text for text in plan.not_planned if text != "it has no solid")
            yield from (Finding(path, f"not planned: {text}", kind="unchecked") for text in unplanned)

        return for_each(_parts(change), of_part)

    return Rule(check, default="off")


def _plan_holds(change: Change, _: None) -> Iterator[Finding]:
    def of_part(path: str) -> Iterator[Finding]:
        hint = "`partrev plan --check` lists all that the change does to the plan."
        for verdict, text, _ in change.workshop.plan_check(path).findings:
            if verdict == "broken":
                yield Finding(path, f"its process plan is broken: {text}", hint)
            elif verdict == "unknown" and not text.startswith("neither has a solid"):
                yield Finding(path, f"its process plan may be broken: {text}", hint, "unchecked")

    return for_each((path for path in _parts(change) if path in change.old.files), of_part)


RULES = {kind: _alerts(kind) for kind in _ALERTS} | {"plan": Rule(_plan_holds, default="off")}
