"""What the report says: the verdict first, then a few tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from partrev.base.words import some
from partrev.impact.results import Affected, Impact
from partrev.impact.words import amount, point
from partrev.parts import formats
from partrev.reports.impact.stock import batches_table, owners_table, stock_lines
from partrev.reports.impact.table import Table

Tone = Literal["good", "warn", "bad"]

CHANGED, AFFECTED = "What changed", "What it affects"
VERDICTS = {"fails": "fails", "changes": "shape changes", "not checked": "not checked", "same": "rebuilds the same"}

_MOST_MOVES = 12  # rows for one assembly
_LEFT_BEHIND = {"export": "export it again", "drawing": "recompute and save the drawing"}


def headline(impact: Impact) -> tuple[Tone, str]:
    """Give the report's verdict in a sentence or two, with its tone."""
    counts, parts = impact.counts(), [part for part in impact.parts if part.verdict == "changes"]
    unsure = f" {_count(len(impact.not_checked), 'thing')} could not be checked." if impact.not_checked else ""
    if not impact.of_a_change:
        found = _count(len(impact.affected), "file depends", "files depend")
        tone: Tone = "warn" if unsure or impact.broken else "good"
        return tone, f"{found if impact.affected else 'Nothing depends'} on it.{unsure}"
    if impact.is_as_now:
        return "good", "It has that value already, so nothing changes."
    if not impact.changed:
        return "warn" if unsure else "good", f"No part has changed.{unsure}"
    if not impact.ok:
        kinds = Counter(clash.kind for clash in impact.clashes)
        faults = (
            (counts["fails"], "part that no longer builds", "parts that no longer build"),
            (len(impact.broken), "broken reference", ""),
            (len(impact.wrong_dimensions), "wrong dimension on a drawing", "wrong dimensions on drawings"),
            (kinds["interference"], "new or larger collision", ""),
            (kinds["clearance"], "gap that is now too small", "gaps that are now too small"),
        )
        return "bad", f"Not ready: it leaves {_joined([_count(*fault) for fault in faults if fault[0]])}.{unsure}"
    if not impact.rebuilt:
        return "warn", f"It reaches {_count(len(impact.affected), 'other file')}. Nothing was rebuilt.{unsure}"
    if not parts:
        return ("warn", f"No change of shape was found.{unsure}") if unsure else ("good", "No part changes its shape.")
    assemblies = sum(part.kind == "assembly" for part in parts)
    drawings = sum(part.kind == "drawing" for part in parts)
    groups = [(len(parts) - assemblies - drawings, "part", ""), (assemblies, "assembly", "assemblies")]
    groups.append((drawings, "drawing", ""))
    subject = _joined([_count(*group) for group in groups if group[0]])
    what = "" if drawings or any(part.remade for part in parts) else " shape"
    sound = "No fault was found." if unsure else "All of it still builds, and nothing new collides."
    does = f"{'changes' if len(parts) == 1 else 'change'}{what}"
    if all(part.detail.startswith("it is new") for part in parts):
        does = f"{'is' if len(parts) == 1 else 'are'} new"
    return "warn", f"{subject} {does}. {sound}{unsure}"


def summary(impact: Impact) -> Iterator[str]:
    """Say what the change costs, and what is left to do."""
    yield from stock_lines(impact)
    yield from to_do(impact)


def to_do(impact: Impact) -> Iterator[str]:
    """Say what is left to do, and what becomes of the mass."""
    if letters := sum(part.needs_letter for part in impact.parts):
        yield f"{_count(letters, 'released part needs', 'released parts need')} a new letter."
    if done := [f"{part.path}@{part.released_as}" for part in impact.parts if part.released_as]:
        yield f"It is released already: {some(done)}."
    if stale := sum(part.stale for part in impact.parts):
        yield f"{_count(stale, 'file has', 'files have')} to be brought up to date."
    if weighed := [part for part in impact.parts if part.mass and abs(part.mass[1] - part.mass[0]) > 1e-9]:
        held = {path for part in weighed for path in part.via}
        top = max([part for part in weighed if part.path not in held] or weighed, key=lambda part: max(part.mass or ()))
        yield f"Mass of {top.path}: {_mass(top)}."


def tables(impact: Impact) -> list[Table]:
    """Give the report's tables, leaving out those that are empty."""
    ranked = sorted(impact.affected, key=lambda part: ([*VERDICTS, None].index(part.verdict), len(part.via), part.path))
    dimensions = [(p.path, d.page, d.text) for p in impact.parts for d in p.dimensions if d.state == "changes"]
    letters = [(p.path, p.release, result(p)) for p in impact.parts if p.needs_letter]
    masses = [(part.path, _mass(part)) for part in impact.parts if part.mass and _differ(*part.mass)]
    masses += [(p.path, _unweighed(p)) for p in impact.parts if p.unweighed and p.verdict == "changes"]
    usual = impact.assumptions.get("density")
    density = "By each file's material, or else the density in the policy or the stock list"
    density += f", or else {amount(usual)} kg/m³." if usual else "."
    found = [
        Table("What goes wrong", ("File", "Fault"), faults(impact)),
        batches_table(impact),
        owners_table(impact),
        Table(CHANGED, ("File", "Change", "Result"), [(p.path, _change(p), result(p)) for p in impact.changed]),
        Table(AFFECTED, ("File", "Why", "Result"), [(p.path, p.reason, result(p)) for p in ranked]),
        Table("What moves", ("Assembly", "Member", "How"), list(_moves(impact))),
        Table("Dimensions that change", ("Drawing", "Page", "Dimension"), dimensions),
        Table("Released parts that need a new letter", ("Part", "Now at", "Why"), letters),
        Table("Mass", ("File", "Mass"), masses, density),
        Table("Not checked", ("What, and why",), [(text,) for text in impact.not_checked]),
        Table("Manufacturing", ("Part", "Verdict", "Details"), list(_advice(impact))),  # for the workshop, so last
    ]
    return [table.without_empty_columns() for table in found if table.rows]


def faults(impact: Impact) -> list[tuple[str, str]]:
    """List what goes wrong, each with its file."""
    failures = [(part.path, part.detail) for part in impact.parts if part.verdict == "fails"]
    found = [*((problem.path, problem.text) for problem in impact.broken), *failures]
    found += [(clash.assembly, f"{clash.text}, at {point(clash.at)} mm") for clash in impact.clashes]
    found += [(path, f"{each.page}: {each.text}") for path, each in impact.wrong_dimensions]
    return list(dict.fromkeys(found))


def result(part: Affected) -> str:
    """Say what the rebuild found for one file, and what must be done about it."""
    words = "changes" if (part.kind, part.verdict) == ("drawing", "changes") else VERDICTS.get(part.verdict or "", "")
    if part.detail and part.verdict in ("changes", "same"):
        words = part.detail if part.detail in ("it is new", "it is gone") else f"{words} ({part.detail})"
    if part.remade:
        words = "; ".join(("the shape stays" if part.same_shape else words, *part.remade))
    remedy = _LEFT_BEHIND.get(
        part.kind, "recompute and save it" if formats.of(part.path).saves_results else "propagate"
    )
    pages = f"check the drawing {some(part.drawings)}" if part.drawings and part.verdict != "same" else ""
    return "; ".join(filter(None, (words, f"out of date: {remedy}" if part.stale else "", pages)))


def _moves(impact: Impact) -> Iterator[tuple[str, str, str]]:
    """Members that move alike share a row."""
    for part in impact.parts:
        alike = defaultdict(list)
        for move in part.moves:
            alike[move.text].append(move.member)
        rows = [(part.path, some(members, 4), text) for text, members in alike.items()]
        yield from rows[:_MOST_MOVES]
        if left := sum(map(len, list(alike.values())[_MOST_MOVES:])):
            yield part.path, f"{left:,} more", "`--json` lists them all"


def _advice(impact: Impact) -> Iterator[tuple[str, str, str]]:
    """A row for each reason."""
    for part in impact.parts:
        for each in part.advice:
            first, *more = each.lines or ("",)
            yield part.path, f"{each.topic}: {each.verdict}", first
            yield from (("", "", line) for line in more)


def _change(part: Affected) -> str:
    return some(part.changes, 8, "; ", "; and ") or part.reason


def _differ(old: float, new: float) -> bool:
    return abs(new - old) > 1e-6 * old


def _mass(part: Affected) -> str:
    old, new = part.mass or (0, 0)
    scale, unit = (1, "kg") if max(old, new) >= 1 else (1000, "g")
    by = abs(new - old)
    gain = ("+" if new >= old else "−") + (f"{amount(by)} kg" if by >= 1 else f"{amount(by * 1000)} g")
    return f"{amount(old * scale)} → {amount(new * scale)} {unit} ({gain})"


def _unweighed(part: Affected) -> str:
    whose = "" if part.unweighed == (part.path,) else f" for {some(part.unweighed)}"
    return f"unknown: no material or density is given{whose}"


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def _joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
