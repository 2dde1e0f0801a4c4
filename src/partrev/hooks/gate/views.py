"""A verdict as lines of text, Markdown or JUnit XML."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate
from xml.etree import ElementTree

from partrev.base.errors import PartrevError
from partrev.base.words import counted, shorten, some
from partrev.hooks.gate.verdict import Ruling, Verdict
from partrev.repo.policy_file import NAME
from partrev.reports.diff import diff_trees
from partrev.reports.markdown import fenced, plain
from partrev.reports.terminal import printable

_MOST_LETTERS = 60_000  # GitHub takes 65,536 in a comment
_LONGEST_LINE = 500
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def headline(verdict: Verdict) -> str:
    """Sum up a verdict in one line."""
    blocks = sum(ruling.blocks for ruling in verdict.rulings)
    warnings = len(verdict.rulings) - blocks
    counts = [counted(number, word) for number, word in ((blocks, "problem"), (warnings, "warning")) if number]
    said = f"{'Passed' if verdict.passed else 'Refused'}: {counted(len(verdict.paths), 'file')} checked"
    note = f" With no {NAME}, rules only warn." if warnings and not verdict.policy else ""
    return f"{', '.join([said, *counts])}.{note}"


def cause(verdict: Verdict) -> str:
    """Give the cause of a refusal in one line: the files, and the rules that block."""
    blocks = [ruling for ruling in verdict.rulings if ruling.blocks]
    paths, rules = (
        dict.fromkeys(r.finding.path for r in blocks if r.finding.path),
        dict.fromkeys(r.rule for r in blocks),
    )
    return f"{some(list(paths)) or 'the change'}: blocked by the gate ({', '.join(rules)})"


def lines(verdict: Verdict) -> Iterator[tuple[str, str | None]]:
    """Yield a verdict's lines for a terminal, each with the name of its colour."""
    for ruling in _gravest_first(verdict):
        yield f"{_word(ruling)} [{ruling.rule}] {_sentence(ruling)}", "red" if ruling.blocks else "yellow"
        if ruling.finding.hint:
            yield f"  {ruling.finding.hint}", None
    yield headline(verdict), None


def markdown(verdict: Verdict) -> str:
    """Write a verdict, its impact and its diff as Markdown that fits in a comment on a pull request."""
    page = [f"### partrev: {headline(verdict)}", "", *_impact_lines(verdict)]
    if verdict.rulings:
        rows = []
        for ruling in _gravest_first(verdict):
            cells = (
                plain(shorten(each, _LONGEST_LINE)) for each in (ruling.rule, _sentence(ruling), ruling.finding.hint)
            )
            rows.append(f"| {'**blocked**' if ruling.blocks else 'warning'} | {' | '.join(cells)} |")
        shown = _fitting(rows, _MOST_LETTERS // 2)
        page += [
            "| | Rule | What | How to mend it |",
            "|---|---|---|---|",
            *shown,
            "",
            *_left_out(rows, shown, "finding"),
        ]
    if verdict.diff and verdict.diff.parts:
        # A fence is longer than any run of backticks in it, so a line is cut here.
        rows = [line[:_LONGEST_LINE] for tree in diff_trees(verdict.diff) for line, _ in tree.lines()]
        shown = _fitting(rows, _MOST_LETTERS - sum(map(len, page)) - 2 * _LONGEST_LINE)
        page += [fenced(shown), "", *_left_out(rows, shown, "line")]
    return "\n".join(page)


def _impact_lines(verdict: Verdict) -> list[str]:
    """Only where the change reaches other files."""
    from partrev.reports.impact import content

    try:
        impact = verdict.impact() if verdict.impact and verdict.paths else None
    except PartrevError as error:
        return [plain(shorten(f"Its impact is not known: {error.message}", _LONGEST_LINE)), ""]
    if not (impact and impact.affected):
        return []
    reached = f"It reaches {some([part.path for part in impact.affected], 10)}."
    lines = (content.headline(impact)[1], reached, *content.to_do(impact))
    return [*(f"- {plain(shorten(line, _LONGEST_LINE))}" for line in lines), ""]


def _fitting(lines: list[str], room: int) -> list[str]:
    return lines[: bisect(list(accumulate(len(printable(line).expandtabs()) + 1 for line in lines)), room)]


def _left_out(lines: list[str], shown: list[str], noun: str) -> list[str]:
    more = len(lines) - len(shown)
    return [f"There is no room for {counted(more, f'more {noun}')}. `partrev check` prints all.", ""] if more else []


def junit(verdict: Verdict) -> str:
    """Write JUnit XML with a test case for each rule. What blocks is a failure, or an error if it could not run."""
    suite = ElementTree.Element("testsuite", name="partrev check")
    for rule in dict.fromkeys([*verdict.rules, *(ruling.rule for ruling in verdict.rulings)]):
        case = ElementTree.SubElement(suite, "testcase", classname="partrev", name=_xml(rule))
        rulings = [ruling for ruling in verdict.rulings if ruling.rule == rule]
        if blocks := [ruling for ruling in rulings if ruling.blocks]:
            tag = "failure" if any(ruling.finding.kind == "fault" for ruling in blocks) else "error"
            ElementTree.SubElement(case, tag, message=_xml(_sentence(blocks[0]))).text = _told(blocks)
        if warnings := [ruling for ruling in rulings if not ruling.blocks]:
            ElementTree.SubElement(case, "system-out").text = _told(warnings)
    for attribute, path in (("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error")):
        suite.set(attribute, str(len(suite.findall(path))))
    ElementTree.indent(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suite, encoding="unicode")}\n'


def _gravest_first(verdict: Verdict) -> list[Ruling]:
    return sorted(verdict.rulings, key=lambda ruling: not ruling.blocks)


def _word(ruling: Ruling) -> str:
    return "blocked" if ruling.blocks else "warning"


def _sentence(ruling: Ruling) -> str:
    finding = ruling.finding
    unchecked = "not checked" if finding.kind == "unchecked" else ""
    return ": ".join(filter(None, (finding.path, unchecked, finding.text)))


def _told(rulings: list[Ruling]) -> str:
    return _xml("\n".join(f"{_sentence(ruling)}\n  {ruling.finding.hint}" for ruling in rulings))


def _xml(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
