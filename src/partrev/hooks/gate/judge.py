"""Runs the rules on a change, under the policy of the side that was already accepted."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.hooks.gate.change import Change
from partrev.hooks.gate.policy import Policy
from partrev.hooks.gate.rule import Finding, Rule, cause_of
from partrev.hooks.gate.verdict import Ruling, Verdict
from partrev.model.expressions.syntax import did_you_mean
from partrev.parts.file_tree import FileTree
from partrev.repo.policy_file import NAME


def judge(
    change: Change,
    rules: Mapping[str, Rule],
    accepted: FileTree | Path,
    wanted: Callable[[str], bool] = lambda _: True,
) -> Verdict:
    """Run the `wanted` rules on a change. `accepted` is the policy file, or the tree that may hold one."""
    rulings = list(_of_a_new_policy(change, rules)) if wanted("policy") else []
    try:
        policy = _policy(accepted, rules)
    except PartrevError as error:
        mended = change.paths == [change.new.find(NAME) or change.old.find(NAME)]  # or nothing could ever get in
        finding = Finding(NAME, cause_of(error, NAME), f"{error.hint} Check that in by itself first.", "unchecked")
        return Verdict((*rulings, Ruling("policy", finding, not mended)), {}, tuple(change.paths), NAME)
    levels = {name: level for name, level in policy.levels.items() if level != "off" and wanted(name)}
    for name, level in levels.items() if change.paths else ():
        for finding in dict.fromkeys(_findings(rules[name], change, policy.settings[name])):
            if not (finding.path and name in policy.exempt and policy.exempt[name](finding.path)):
                grave = finding.kind == "fault" or (finding.kind == "unchecked" and policy.unchecked == "block")
                rulings.append(Ruling(name, finding, grave and level == "block"))
    return Verdict(tuple(rulings), dict(levels), tuple(change.paths), policy.source)


def _policy(accepted: FileTree | Path, rules: Mapping[str, Rule]) -> Policy:
    if isinstance(accepted, Path):
        return Policy.read(accepted.read_bytes(), str(accepted), rules)
    data = accepted.get(NAME)
    return Policy.lenient(rules) if data is None else Policy.read(data, NAME, rules)


def _of_a_new_policy(change: Change, rules: Mapping[str, Rule]) -> Iterator[Ruling]:
    path = change.new.find(NAME) or change.old.find(NAME)
    if path is None or path not in change.paths:
        return
    try:
        policy = _policy(change.new, rules)
    except PartrevError as error:
        yield Ruling("policy", Finding(path, cause_of(error, NAME), error.hint), True)
    else:
        text = "the policy changes" if path in change.new.files else "the policy is removed"
        yield Ruling("policy", Finding(path, text, "That holds from the next check-in on.", "note"), False)
        for name, rule in rules.items():
            for paths in rule.paths(policy.settings[name]):
                for pattern in paths.unmatched(change.new.files):
                    hint = did_you_mean(pattern, list(change.new.files), "The files")
                    yield Ruling("policy", Finding(path, f"[{name}] {pattern} matches no file", hint, "note"), False)


def _findings(rule: Rule, change: Change, settings: object) -> Iterator[Finding]:
    try:
        yield from rule.check(change, settings)
    except PartrevError as error:
        yield Finding("", error.message, error.hint, "unchecked")
    except Exception as error:  # a rule that breaks must not look like one that passed
        yield Finding(
            "", f"{type(error).__name__}: {error}", "This is a fault in the rule. Please report it.", "unchecked"
        )
