"""The report as one HTML page that needs nothing else. Printed, its first page is the decision."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from markupsafe import Markup

from partrev.impact.results import Affected, Impact
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram, width_of
from partrev.reports.impact.content import AFFECTED, CHANGED, VERDICTS, faults, headline, tables, to_do
from partrev.reports.impact.pictures import Illustration
from partrev.reports.impact.stock import caveats, cost_line, decisions, known_as, owners_table, stock_lines
from partrev.reports.pages import render

_COLOURS = {"fails": "#fbd2ce", "changes": "#fdeab4", "not checked": "#e3d5f5", "same": "#cdeed4"}
_MOST_BOXES = 16
_WIDEST = 800  # pixels: on paper, the letters of a wider diagram would be under 8 points
_ON_THE_FIRST_PAGE = 4  # of the faults, and of what is not known


def impact_html(impact: Impact, pictures: Mapping[str, Illustration] = {}) -> str:
    """Write the report as a page. `pictures` are by path."""
    return render("impact.html", **page_values(impact, pictures))


def page_values(impact: Impact, pictures: Mapping[str, Illustration] = {}) -> dict[str, Any]:
    """Give the values that the template impact_body.html shows."""
    tone, verdict = headline(impact)
    heading, parts = impact.heading, {part.path: part for part in impact.parts}
    facts = (
        {"Project": heading.project, "Author": ", ".join(heading.authors), "Date": heading.date, **heading.facts}
        if heading
        else {}
    )
    owners = owners_table(impact, is_brief=True).without_empty_columns()
    is_priced = bool(impact.stock or impact.uncounted)
    brief = {
        "What goes wrong": [f"{path}: {text}" for path, text in faults(impact)],
        "What is not known": impact.not_checked,
    }
    return {
        "title": f"{heading.project}: {heading.change}" if heading else impact.title,
        "change": heading.change if heading else impact.title,
        "question": impact.title if heading and heading.change != impact.title else "",
        "facts": {name: value for name, value in facts.items() if value},
        "tone": tone,
        "verdict": verdict,
        "cost": cost_line(impact) if is_priced else "",
        "caveats": list(caveats(impact))
        if is_priced
        else [f"No stock list was given. {line}" for line in stock_lines(impact)],
        "summary": list(to_do(impact)),
        "decisions": decisions(impact).without_empty_columns(),
        "owners": owners,
        "brief": {
            title: (lines[:_ON_THE_FIRST_PAGE], len(lines[_ON_THE_FIRST_PAGE:]))
            for title, lines in brief.items()
            if lines
        },
        "tables": [table for table in tables(impact) if table != owners],
        "pictures": {CHANGED: [(known_as(parts[path]), parts[path], picture) for path, picture in pictures.items()]},
        "diagrams": {AFFECTED: (_diagram(impact), _tree(impact))} if impact.affected else {},
    }


def _node(path: str, parts: Mapping[str, Affected]) -> DiagramNode:
    verdict = (parts[path].verdict if path in parts else None) or ""
    return DiagramNode(path, path.rpartition("/")[2], VERDICTS.get(verdict, ""), _COLOURS.get(verdict, "#ffffff"))


def _diagram(impact: Impact) -> Markup | None:
    """None where it would not be legible."""
    paths = dict.fromkeys(path for part in impact.affected for path in (*part.via, part.path))
    if len(paths) > _MOST_BOXES:
        return None
    parts = {part.path: part for part in impact.parts}
    nodes = [_node(path, parts) for path in paths]
    edges = [DiagramEdge(cause, part.path) for part in impact.parts for cause in part.causes or part.via[-1:]]
    drawn = diagram(nodes, edges)
    return drawn if width_of(drawn) <= _WIDEST else None


def _tree(impact: Impact) -> list[tuple[int, list[DiagramNode]]]:
    """Rows of boxes, each row at its depth, under the file through which the change reaches them.

    Files that pass it on to no others share a row, so that hundreds of them stay legible.
    """
    parts, rows = {part.path: part for part in impact.parts}, []
    beneath: dict[str, dict[str, None]] = {}
    for part in sorted(impact.affected, key=lambda part: ([*VERDICTS, None].index(part.verdict), part.path)):
        for cause, effect in pairwise(("", *part.via, part.path)):
            beneath.setdefault(cause, {})[effect] = None
    waiting = [(0, path) for path in reversed(beneath.pop(""))]
    while waiting:
        depth, path = waiting.pop()
        effects = beneath.pop(path, {})
        rows.append((depth, [_node(path, parts)]))
        if leaves := [_node(each, parts) for each in effects if each not in beneath]:
            rows.append((depth + 1, leaves))
        waiting += [(depth + 1, each) for each in reversed(effects) if each in beneath]
    return rows
