"""What a change order's page shows: its summary, one item in 3D, its history and its forms."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fastapi import Request, Response
from markupsafe import Markup

from partrev.base.errors import PartrevError
from partrev.base.people import is_same_person
from partrev.base.text import typed as typed_text
from partrev.impact.limits import CLEARANCE, TOLERANCE
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem, order_in
from partrev.lifecycle.orders.report import held_impact
from partrev.repo.layout import open_store
from partrev.reports.impact.page import page_values
from partrev.reports.orders import standing as standing_of
from partrev.storage.heads import BRANCH
from partrev.storage.team.accounts import Account
from partrev.storage.team.comments import Comment
from partrev.team import review
from partrev.team.inbox import open_roles, standing
from partrev.team.jobs import Progress
from partrev.team.notices import may_approve
from partrev.team.pages import environment, page, without_paths
from partrev.team.review import ItemView, Place
from partrev.team.server import Server
from partrev.web.repository_view import NotFoundError


@dataclass(frozen=True)
class Shown:
    """An item in 3D, as its page holds it."""

    html: Markup
    view: ItemView | None  # None where it could not be drawn
    is_in_3d: bool = False
    # By comment. To follow a face can take the kernel, so it is done with the drawing.
    places: dict[int, Place] = field(default_factory=dict)


@dataclass(frozen=True)
class Said:
    """One line of an order's history: a step, or a pinned comment."""

    time: str | float
    author: str
    event: str
    text: str
    comment: Comment | None = None
    number: int = 0  # counts the pinned comments
    path: str = ""  # of a comment's file, as the order now has it
    place: Place | None = None  # if that file is the one that is shown


def order_named(server: Server, typed: str) -> ChangeOrder:
    """Give the order of this id, as the team sees it."""
    known = {order.id: order for order in standing(server).orders}
    if typed not in known:
        try:
            with open_store(server.root) as store:
                return known[order_in(store, typed).id]
        except (PartrevError, KeyError):
            raise NotFoundError(f"{typed[:80]}: no such change order", "Pick it from the list of orders.") from None
    return known[typed]


def item_at(order: ChangeOrder, path: str) -> OrderItem:
    """Give the item with this path, or else the first that the order's author named."""
    items = order.items or [OrderItem(named, part, "file", "named") for part, named in order.terms.named.items()]
    return min(items, key=lambda item: (typed_text(item.path) != path, item.part not in order.terms.named))


def kept(server: Server, order: ChangeOrder, item: OrderItem) -> Shown | None:
    """Give an item in 3D, if it has been drawn."""
    shown: Shown | None = server.memo.get(_key(order, item))
    return shown


def _key(order: ChangeOrder, item: OrderItem) -> tuple[str, ...]:
    return "item", order.review, item.part, item.was, order.terms.since


def drawn(server: Server, order: ChangeOrder, item: OrderItem, progress: Progress) -> Shown:
    """Give an item in 3D, however long that takes."""
    if shown := kept(server, order, item):
        return shown
    try:
        section, view = review.viewed(server.root, order, item, progress)
    except PartrevError as error:
        why = without_paths(server, error.message)
        shown = Shown(Markup('<p class="note">Not drawn: {}</p>').format(why), None)
    else:
        html = Markup(environment().get_template("item.html").render(section=section))
        own = (each for each in server.team.comments.on(order.id) if each.pin.part == item.part)
        shown = Shown(html, view, bool(section.data), {each.id: view.place(server.root, each.pin) for each in own})
    server.memo.put(_key(order, item), shown, len(shown.html) + 200 * len(shown.view.faces if shown.view else ()))
    return shown


async def drawn_soon(server: Server, account: Account, order: ChangeOrder, item: OrderItem) -> Shown | str:
    """Give an item in 3D, or else say how far the work on it is."""
    if shown := kept(server, order, item):
        return shown
    job = server.jobs.start(account.id, "view", partial(drawn, server, order, item), _key(order, item))
    return job.result() if await job.finishes() else job.progress


def order_page(
    request: Request, server: Server, order: ChangeOrder, item: OrderItem, shown: Shown | None, **more: Any
) -> Response:
    """Answer with an order's page. `more` may hold an `error`, and what was `typed`."""
    account, history = request.state.account, _history(server, order, shown)
    with open_store(server.root) as store:
        default, revision = store.history.head().branch, review.submitted_revision(store, order)
        branches = sorted(store.history.refs(BRANCH), key=lambda name: name != default)
    return page(
        request,
        "order.html",
        order=order,
        standing=standing_of(order),
        summary=_summary(server, order),
        item=item,
        limits=_own_limits(order),
        findings=_findings(server, order, item),
        shown=shown,
        revision=revision,
        history=history,
        pins=[[each.number, each.place.feature, each.place.faces, each.text[:60]] for each in history if each.place],
        branches=branches,
        roles=open_roles(account, order),
        may_answer=may_approve(account, order),
        has_approved=any(is_same_person(each.by, account.person) for each in order.approvals),
        **{"typed": {}, **more},
    )


def _summary(server: Server, order: ChangeOrder) -> Markup | None:
    """The first page of its report, without the heading that the order's page has already."""
    if order.submission is None or order.changed_since:
        return None

    def render() -> Markup:
        values = page_values(held_impact(server.root, order)) | {
            "change": "",
            "facts": {},
            "question": "",
            "tables": [],
        }
        return Markup(environment().get_template("impact_body.html").render(values))

    return server.memo.of(("summary", order.id, len(order.events)), render, len)


def _own_limits(order: ChangeOrder) -> list[str]:
    """Whoever submits may choose these, and the verdict rests on them."""
    chosen = (order.submission and order.submission.impact.get("assumptions")) or {}
    usual = {"tolerance": TOLERANCE, "clearance": CLEARANCE}
    return [f"a {word} of {chosen[word]:g} mm" for word, value in usual.items() if chosen.get(word, value) != value]


def _findings(server: Server, order: ChangeOrder, item: OrderItem) -> list[str]:
    """What the report says of a drawing's dimensions, which can change while its own file does not."""
    if order.submission is None or item.kind != "drawing":
        return []
    parts = (part for part in held_impact(server.root, order).parts if part.path == item.path)
    return [dimension.text for part in parts for dimension in part.dimensions]


def _history(server: Server, order: ChangeOrder, shown: Shown | None) -> list[Said]:
    said = [(at, Said(each.time, each.author, each.event, each.text)) for at, each in enumerate(order.events, 1)]
    paths = {item.part: item.path for item in order.items}
    for number, comment in enumerate(server.team.comments.on(order.id), 1):
        place, pin = None, comment.pin
        if shown and shown.view and shown.view.part == pin.part:
            place = shown.places.get(comment.id) or shown.view.place(server.root, pin)
        facts = (comment.time, comment.author, "commented", comment.text)
        said.append((comment.steps, Said(*facts, comment, number, paths.get(pin.part, ""), place)))
    return [each for _, each in sorted(said, key=lambda each: each[0])]
