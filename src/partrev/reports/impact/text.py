"""The report for a terminal, and as Markdown for a pull request."""

from collections.abc import Iterator

from partrev.base.words import columns, shorten
from partrev.impact.results import Impact
from partrev.reports.impact.content import AFFECTED, headline, summary, tables
from partrev.reports.impact.stock import OWNERS
from partrev.reports.impact.table import Table
from partrev.reports.markdown import fenced, plain

_COLOURS = {"good": "green", "warn": "yellow", "bad": "red"}
_MOST_ROWS = 60  # in Markdown: a forge takes about 65,000 characters in a comment


def impact_lines(impact: Impact) -> Iterator[tuple[str, str | None]]:
    """Write the report for a terminal: each line, with the name of its colour."""
    tone, verdict = headline(impact)
    yield impact.title, None
    yield verdict, _COLOURS[tone]
    yield from ((line, None) for line in summary(impact))
    for table in tables(impact):
        yield "", None
        yield table.title, "cyan"
        rows = []
        for first, *rest in table.rows:
            named = dict(zip(table.columns[1:], rest, strict=True))
            # The result is short and the reason long, so the result comes first.
            cells = [
                named.pop("Result", ""),
                *(_with_heading(cell, column, table) for column, cell in named.items()),
            ]
            rows.append((first, " · ".join(filter(None, cells))))
        yield from ((f"  {line}".rstrip(), None) for line in columns(rows, widest=48))
        if table.note:
            yield f"  {table.note}", None


def _with_heading(cell: str, column: str, table: Table) -> str:
    """A terminal shows no headings, so each figure says what it is."""
    if not cell or column not in table.figures:
        return cell
    return f"{cell} in stock" if column == "In stock" else f"{column.lower()} {cell}"


def impact_markdown(impact: Impact) -> str:
    """Write the report as Markdown that fits in a comment on a pull request."""
    lines = [f"## {plain(headline(impact)[1])}", "", plain(impact.title), ""]
    lines += [f"- {plain(line)}" for line in summary(impact)]
    for table in tables(impact):
        lines += ["", f"### {table.title}", "", f"| {' | '.join(table.columns)} |", "|---" * len(table.columns) + "|"]
        if table.title == OWNERS:  # every one of them, though not each of their files
            lines += [f"| {' | '.join(plain(shorten(cell, 600)) for cell in row)} |" for row in table.rows]
            continue
        lines += [f"| {' | '.join(map(plain, row))} |" for row in table.rows[:_MOST_ROWS]]
        if len(table.rows) > _MOST_ROWS:
            lines += ["", f"And {len(table.rows) - _MOST_ROWS:,} more, which the other forms of this report list."]
        lines += ["", plain(table.note)] if table.note else []
        if table.title == AFFECTED and any(part.via[1:] for part in impact.affected):
            lines += ["", "The chain of causes:", "", fenced(list(chain_lines(impact))[:_MOST_ROWS])]
    return "\n".join(lines) + "\n"


def chain_lines(impact: Impact) -> Iterator[str]:
    """List each affected file under the one through which the change reaches it."""
    ways = [(*part.via, part.path) for part in impact.affected]
    for chain in sorted({way[: end + 1] for way in ways for end in range(len(way))}):
        yield "   " * (len(chain) - 2) + f"└─ {chain[-1]}" if len(chain) > 1 else chain[0]
