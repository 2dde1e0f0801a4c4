"""What a change costs in stock, and who must act on it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from partrev.base.words import counted, some
from partrev.impact.results import Action, Affected, Batch, Disposition, Impact
from partrev.impact.words import amount
from partrev.parts.exports import stem_of
from partrev.reports.impact.table import Table

ACTIONS: dict[Action, str] = {
    "scrap": "to scrap",
    "rework": "to rework",
    "unknown": "undecided",
    "use as is": "to use as is",
}
OWNERS = "Who must act"
_VERBS = {"scrap": "scrap", "rework": "rework", "unknown": "decide on"}


def money(value: float | None, currency: str) -> str:
    """Write a sum with its currency; nothing for an unknown one."""
    return "" if value is None else f"{value:,.2f} {currency}".strip()


def known_as(part: Affected | Batch) -> str:
    """Name a part as the shop does: by its description, or else its file, and its number."""
    name = part.description or stem_of(part.path)
    return f"{name} ({part.number})" if part.number else name


def stock_lines(impact: Impact) -> Iterator[str]:
    """Sum up the stock and its cost, with all that the sum leaves out."""
    if totals := impact.totals():
        yield "Stock: " + "; ".join(_total(impact, action) for action in ACTIONS if action in totals) + "."
    elif actions := Counter(made.action for _, made in dispositions(impact)):
        # With no stock list these count designs, and a bare number would be read as pieces.
        fates = [f"{counted(actions[a], 'design')} {ACTIONS[a]}" for a in ACTIONS if actions[a]]
        yield f"Stock, if there is any: {'; '.join(fates)}."
    if impact.stock or impact.uncounted:
        yield " ".join([cost_line(impact), *caveats(impact)])


def cost_line(impact: Impact) -> str:
    """Say what the change costs in stock."""
    total = money(sum(batch.cost or 0 for batch in impact.stock), impact.currency)
    if any(batch.cost is None for batch in impact.stock) and not any(batch.cost for batch in impact.stock):
        return "What it costs in stock is not known."
    return f"It costs {'at least ' if any(_gaps(impact)) else ''}{total} in stock."


def caveats(impact: Impact) -> Iterator[str]:
    """Say what the cost leaves out, and where a rework costs more than a new part."""
    yield from _gaps(impact)
    dear = (b for b in impact.stock if b.disposition.action == "rework" and (b.rework_cost or 0) > (b.unit_cost or inf))
    for batch in dear:
        sums = " against ".join(money(each, impact.currency) for each in (batch.rework_cost, batch.unit_cost))
        yield f"To rework {known_as(batch)} costs more than the part: {sums} a piece."


def _gaps(impact: Impact) -> Iterator[str]:
    lacks = {"scrap": "to scrap with no unit cost", "rework": "to rework with no rework cost", "unknown": "undecided"}
    for action, words in lacks.items():
        if batches := [each for each in impact.stock if each.disposition.action == action and each.cost is None]:
            names = some(list(dict.fromkeys(map(known_as, batches))))
            yield f"Not counted: {amount(sum(each.quantity for each in batches))} {words}, of {names}."
    if impact.uncounted:
        yield f"Not counted: {some(impact.uncounted)} in the stock list, which could not be matched to one part."
    listed = {batch.path for batch in impact.stock}
    absent = [
        known_as(part) for part, made in dispositions(impact) if part.path not in listed and made.action != "use as is"
    ]
    if absent:
        yield f"The stock list has no pieces of {some(absent)}."


def decisions(impact: Impact) -> Table:
    """Give one row for each fate: its parts by name and number, its pieces and its cost; then the total."""
    rows, listed = [], {batch.path for batch in impact.stock}
    for action, words in ACTIONS.items():
        batches = [each for each in impact.stock if each.disposition.action == action]
        pieces: dict[str, float] = defaultdict(float)
        for batch in batches:
            pieces[known_as(batch)] += batch.quantity
        names = [f"{amount(count)} × {name}" for name, count in pieces.items()]
        names += [known_as(p) for p, made in dispositions(impact) if made.action == action and p.path not in listed]
        parts = counted(len(names), "part") if action == "use as is" and names[3:] else ", ".join(names)
        rows += [(words.removeprefix("to ").capitalize(), parts, *_sums(batches, impact))] if names else []
    total = [("Total", "", *_sums(impact.stock, impact))] if impact.stock else []
    return Table("Stock", ("Decision", "Parts", "Pieces", "Cost"), [*rows, *total], figures=("Pieces", "Cost"))


def _sums(batches: Sequence[Batch], impact: Impact) -> tuple[str, str]:
    if not batches:
        return "", ""
    costs = [batch.cost for batch in batches if batch.cost is not None]
    is_unknown = len(costs) < len(batches) and not any(costs)
    return amount(sum(batch.quantity for batch in batches)), "not known" if is_unknown else money(
        sum(costs), impact.currency
    )


def batches_table(impact: Impact) -> Table:
    """Give a row for each batch, and for each design that has none, with every figure that goes into a total."""
    note = f"Shapes within {amount(impact.assumptions.get('tolerance') or 0)} mm of each other count as the same."
    rows = []
    for batch in impact.stock:
        made_to, action = f" (made to {batch.revision})" if batch.revision else "", batch.disposition.action
        rework = batch.rework_cost if action == "rework" else None
        sums = (money(each, impact.currency) for each in (batch.unit_cost, batch.value, rework, batch.cost or None))
        rows.append((_with_number(batch) + made_to, action, amount(batch.quantity), *sums, batch.disposition.reason))
    listed = {batch.path for batch in impact.stock}
    rows += [
        (_with_number(p), made.action, *[""] * 5, made.reason)
        for p, made in dispositions(impact)
        if p.path not in listed
    ]
    rows.sort(key=lambda row: [*map(str, ACTIONS)].index(row[1]))
    figures = ("In stock", "Unit cost", "Value", "Rework each", "Cost")
    return Table("Parts already made", ("Part", "Decision", *figures, "Why"), rows, note, figures)


def dispositions(impact: Impact) -> Iterator[tuple[Affected, Disposition]]:
    """Give each part whose stock has a fate. An assembly is listed only for what happens to solids of its own."""
    for part in impact.parts:
        made = part.disposition
        if made and part.verdict != "same" and (part.kind == "part" or made.action in ("scrap", "rework")):
            yield part, made


def owners_table(impact: Impact, *, is_brief: bool = False) -> Table:
    """Give every owner, with their stock and their files. A brief table only counts the files, where they are many."""
    stock, files = defaultdict(list), defaultdict(list)
    owners = {part.path: part.owner for part in impact.parts}
    for batch in (batch for batch in impact.stock if batch.disposition.action in _VERBS):
        task = f"{_VERBS[batch.disposition.action]} {amount(batch.quantity)} × {known_as(batch)}"
        stock[batch.owner or owners.get(batch.path) or "Nobody is named"].append(task)
    for part in impact.parts:
        if part.owner and (part.stale or part.verdict in ("changes", "fails", "not checked") or not impact.rebuilt):
            files[part.owner].append(part.path)
    named = {
        owner: counted(len(each), "file") if is_brief and each[3:] else ", ".join(each) for owner, each in files.items()
    }
    rows = [(owner, "; ".join(stock[owner]), named.get(owner, "")) for owner in sorted({*stock, *files})]
    return Table(OWNERS, ("Owner", "Stock", "Files"), rows)


def _with_number(part: Affected | Batch) -> str:
    return f"{part.path} ({part.number})" if part.number else part.path


def _total(impact: Impact, action: Action) -> str:
    total = impact.totals()[action]
    words = f"{amount(total.pieces)} {ACTIONS[action]}"
    if total.unpriced < total.pieces:
        words += f", worth {money(total.value, impact.currency)}"
        words += f" ({amount(total.unpriced)} of them have no cost given)" if total.unpriced else ""
    reworked = [batch for batch in impact.stock if batch.disposition.action == action == "rework"]
    if priced := [batch for batch in reworked if batch.cost is not None]:
        words += f", at a cost of {money(sum(batch.cost or 0 for batch in priced), impact.currency)}"
        words += f" for {amount(sum(batch.quantity for batch in priced))} of them" if priced != reworked else ""
    return words
