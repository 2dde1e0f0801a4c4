"""A change order for a terminal: each line, with the name of its colour."""

from collections.abc import Iterator

from partrev.base.people import name_of
from partrev.base.words import columns, some
from partrev.impact.results import Impact
from partrev.lifecycle.orders.order import ChangeOrder
from partrev.reports.impact.content import headline, summary

Line = tuple[str, str | None]

_MOST_FAULTS = 10


def standing(order: ChangeOrder) -> str:
    """Say where an order stands, and whose approval it awaits."""
    is_by_role = order.state == "in review" and order.submission and order.submission.approvers.roles
    return f"in review, and awaits {' and '.join(order.awaited)}" if is_by_role else order.state


def order_lines(order: ChangeOrder, impact: Impact | None) -> Iterator[Line]:
    """Write an order's terms, its items, and the verdict of the impact that it holds."""
    terms = order.terms
    yield f"{order.id}: {terms.title}", "yellow"
    yield f"It is {standing(order)}. {name_of(order.opener.author)} opened it on {order.opener.time[:10]}.", None
    if terms.reason:
        yield f"Reason: {' '.join(terms.reason.split())}", None
    if terms.effectivity:
        yield f"It takes effect {terms.effectivity}.", None
    if order.changed_since:
        yield f"{some(order.changed_since)} changed after it was submitted, so its approvals have lapsed.", "red"
    rows = []
    for item in order.items:
        letters = f"{item.was or '-'} → {order.letters[item.path]}" if order.letters else item.was or "-"
        rows.append((item.path, letters, item.kind, item.why))
    yield from ((f"  {line}", None) for line in columns(rows, widest=48))
    if terms.dropped:
        yield f"Left out on purpose: {', '.join(terms.dropped.values())}", None
    if impact:
        yield from ((line, None) for line in (headline(impact)[1], *summary(impact)))
    faults = [f"Waived by {name_of(each.by)}: {each.path}: {each.fault} ({each.reason})" for each in order.waivers]
    if order.submission and not order.ended and not order.changed_since:
        faults = [f"This will refuse the release: {fault}" for fault in order.submission.faults]
    yield from ((line, "red") for line in faults[:_MOST_FAULTS])
    if faults[_MOST_FAULTS:]:
        yield f"`--json` lists the other {len(faults) - _MOST_FAULTS:,}.", "red"
    for each in order.approvals if not order.changed_since else ():
        yield f"Approved by {name_of(each.by)}{f' for {each.role}' if each.role else ''} on {each.time[:10]}.", "green"


def history_lines(order: ChangeOrder) -> Iterator[Line]:
    """List an order's events and comments, oldest first."""
    yield "", None
    for each in order.events:
        text = f": {' '.join(each.text.split())}" if each.text else ""
        yield f"{each.time[:10]}  {each.event} by {name_of(each.author)}{text}", None
