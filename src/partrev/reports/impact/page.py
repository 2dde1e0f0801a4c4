"""The report as one HTML page that needs nothing else, and prints well."""

from collections.abc import Mapping
from typing import Any

from partrev.impact.results import Impact
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram
from partrev.reports.impact.content import AFFECTED, CHANGED, VERDICTS, headline, summary, tables
from partrev.reports.pages import render

_COLOURS = {"fails": "#fbd2ce", "changes": "#fdeab4", "not checked": "#e3d5f5", "same": "#cdeed4"}
_MOST_BOXES = 30


def impact_html(impact: Impact, pictures: Mapping[str, bytes] = {}) -> str:
    """Write the report as a page. `pictures` holds a PNG of before and after, by path."""
    return render("impact.html", **page_values(impact, pictures))


def page_values(impact: Impact, pictures: Mapping[str, bytes] = {}) -> dict[str, Any]:
    """Give the values that the template impact_body.html shows."""
    parts = {part.path: part for part in impact.parts}
    shown: dict[str, None] = {}
    for part in sorted(impact.affected, key=lambda part: ([*VERDICTS, None].index(part.verdict), len(part.via))):
        if len(shown.keys() | {*part.via, part.path}) <= _MOST_BOXES:
            shown |= dict.fromkeys((*part.via, part.path))
    verdicts = {path: parts[path].verdict or "" for path in shown if path in parts}
    nodes = [
        DiagramNode(
            path,
            path.rpartition("/")[2],
            VERDICTS.get(verdicts.get(path, ""), ""),
            _COLOURS.get(verdicts.get(path, ""), ""),
        )
        for path in shown
    ]
    edges = [DiagramEdge(cause, part.path) for part in impact.parts for cause in part.causes or part.via[-1:]]
    tone, verdict = headline(impact)
    return {
        "title": impact.title,
        "tone": tone,
        "verdict": verdict,
        "summary": list(summary(impact)),
        "tables": tables(impact),
        "pictures": {CHANGED: pictures},
        "diagrams": {AFFECTED: diagram(nodes, edges)} if nodes else {},
        "left_out": sum(part.path not in shown for part in impact.affected),
    }
