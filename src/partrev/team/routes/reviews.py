"""The inbox, the change orders, and the forms that answer them."""

import base64
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile
from markupsafe import Markup
from starlette.concurrency import run_in_threadpool

from partrev.base.errors import PartrevError
from partrev.base.people import is_same_person
from partrev.impact.stock import MAX_BYTES
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem, order_in
from partrev.lifecycle.orders.report import held_impact
from partrev.lifecycle.typed import filled_in
from partrev.repo.layout import open_store
from partrev.reports.impact.page import page_values
from partrev.reports.impact.pictures import pictures_of
from partrev.reports.orders import standing as standing_of
from partrev.storage.heads import BRANCH
from partrev.storage.team.accounts import Account
from partrev.storage.team.comments import Comment
from partrev.team import review, steps
from partrev.team.access import Approver, Designer, Reader
from partrev.team.errors import ForbiddenError
from partrev.team.inbox import inbox_of, open_roles, standing
from partrev.team.jobs import Progress
from partrev.team.notices import may_approve
from partrev.team.pages import TEMPLATES, Field, environment, outcome, page, see, working
from partrev.team.review import ItemView, Place
from partrev.team.server import Server, TheServer
from partrev.web.repository_view import NotFoundError
from partrev.web.responses import url

router = APIRouter()


@dataclass(frozen=True)
class Shown:
    """An item in 3D, as its page holds it."""

    html: Markup
    view: ItemView | None  # None where it could not be drawn


@dataclass(frozen=True)
class Said:
    """One line of an order's history: a step, or a pinned comment."""

    time: float
    author: str
    event: str
    text: str
    comment: Comment | None = None
    number: int = 0  # counts the pinned comments
    path: str = ""  # of a comment's file, as the order now has it
    place: Place | None = None  # if that file is the one that is shown


@router.get("/inbox")
def inbox(request: Request, server: TheServer, account: Reader) -> Response:
    """What waits for the caller."""
    return page(request, "inbox.html", inbox=inbox_of(account, standing(server)))


@router.get("/change-orders")
def orders(request: Request, server: TheServer) -> Response:
    """Every order, the newest first."""
    return page(request, "orders.html", orders=[(each, standing_of(each)) for each in standing(server).orders])


@router.get("/change-order")
async def order_page(
    request: Request, server: TheServer, account: Reader, id: str, path: str = "", plain: bool = False
) -> Response:
    """One order, with one of its files in 3D unless it is `plain`."""
    order = await run_in_threadpool(_order, server, id)
    item = _item(order, path)
    shown = None if plain or not order.review else await _shown(server, account, order, item)
    if isinstance(shown, str):
        return working(request, shown, instead=url("/change-order", id=order.id, path=path, plain=1))
    return await run_in_threadpool(_order_page, request, server, order, item, shown)


@router.get("/change-order/report")
async def report(request: Request, server: TheServer, account: Reader, id: str) -> Response:
    """The whole impact report that an order holds, with its pictures."""
    order = await run_in_threadpool(_order, server, id)
    if order.submission is None:
        raise NotFoundError(f"{order.id}: it is not in review, so it holds no report", "Submit it first.")

    def work(progress: Progress) -> Markup:
        impact = held_impact(server.root, order)
        progress("drawing the parts")
        html = Markup(environment().get_template("impact_body.html").render(page_values(impact, pictures_of(impact))))
        server.memo.put(key, html, len(html))
        return html

    if (html := server.memo.get(key := ("report", order.id, len(order.events), order.changed_since))) is None:
        job = server.jobs.start(account.id, "view", work, key)
        if not await job.finishes():
            return working(request, job.progress)
        html = job.result()
    return page(request, "report.html", order=order, report=html)


@router.post("/change-order")
async def answer(
    request: Request,
    server: TheServer,
    account: Designer,
    id: str,
    step: Annotated[Literal["comment", "submit", "approve", "reject", "release"], Form()],
    shown: Field = "",
    path: str = "",
    text: Field = "",
    role: Field = "",
    feature: Field = "",
    face: Annotated[int | None, Form()] = None,
    branch: Field = "",
    waiver: Field = "",
    stock: UploadFile | None = None,
) -> Response:
    """Take a step of an order. `shown` is the review that its page showed."""
    order = await run_in_threadpool(_order, server, id)
    item, text = _item(order, path), text.replace("\r\n", "\n")
    here = url("/change-order", id=order.id, path=path)
    asked = steps.OrderAsked(number=order.id, text=text, role=role, shown=shown or "none", waiver=waiver or None)
    lane = steps.lane_for(steps.ORDER_STEPS, step, account, asked)
    if stock and stock.filename:
        asked.stock, asked.stock_name = base64.b64encode(await stock.read(MAX_BYTES + 1)).decode(), stock.filename

    def work(progress: Progress) -> str:
        if step == "comment" and feature:
            _comment(server, account, order, item, asked, feature, face, progress)
        else:
            asked.head = _tip(server, branch) if step == "submit" else None
            steps.order_step(server, account, step, asked, progress)
        return f"{here}#history" if step == "comment" else here

    try:
        return await outcome(server.jobs.start(("form", account.id), lane, work))
    except ForbiddenError:
        raise
    except PartrevError as error:
        order = await run_in_threadpool(_order, server, id)
        kept = server.memo.get(_key(order, item := _item(order, path)))
        typed = {"step": step, "text": text, "feature": feature, "face": face, "waiver": waiver}
        return await run_in_threadpool(
            partial(_order_page, request, server, order, item, kept, error=error, typed=typed)
        )


@router.post("/inbox")
async def answer_for_a_file(
    server: TheServer,
    account: Approver,
    step: Annotated[Literal["approve", "reject"], Form()],
    shown: Field = "",
    text: Field = "",
) -> Response:
    """Release or reject a file that is in review by itself."""
    now = await run_in_threadpool(standing, server)
    reviews = {each.review.to_entry().id: each.review for each in now.releases.values() if each.review}
    if shown not in reviews:
        raise NotFoundError("that review has ended meanwhile", "Look at your inbox again.")
    asked = steps.ReleaseAsked(path=reviews[shown].path, revision=reviews[shown].revision, reason=text, shown=shown)

    def work(progress: Progress) -> str:
        steps.release_step(server, account, step, asked, progress)
        return url("/releases", path=asked.path)

    return await outcome(
        server.jobs.start(("form", account.id), steps.lane_for(steps.RELEASE_STEPS, step, account, asked), work)
    )


@router.get("/jobs/{name}")
async def job_page(request: Request, server: TheServer, account: Reader, name: str) -> Response:
    """Wait for the slow work that one of the caller's forms started."""
    job = server.jobs.find(("form", account.id), name)
    if job is None:
        raise NotFoundError("the server no longer knows of this work", "The order's page shows whether it was done.")
    return see(job.result()) if await job.finishes() else working(request, job.progress)


@router.get("/review.js")
def script() -> Response:
    """What pins comments in the viewer."""
    return Response((TEMPLATES / "review.js").read_bytes(), media_type="text/javascript")


def _order(server: Server, typed: str) -> ChangeOrder:
    known = {order.id: order for order in standing(server).orders}
    if typed not in known:
        try:
            with open_store(server.root) as store:
                return known[order_in(store, typed).id]
        except (PartrevError, KeyError):
            raise NotFoundError(f"{typed[:80]}: no such change order", "Pick it from the list of orders.") from None
    return known[typed]


def _item(order: ChangeOrder, path: str) -> OrderItem:
    """Without a path, or with one that it no longer has, the first that its author named."""
    return min(order.items, key=lambda item: (item.path != path, item.part not in order.terms.named))


def _key(order: ChangeOrder, item: OrderItem) -> tuple[str, ...]:
    return "item", order.review, item.part, item.was, order.terms.since


def _draw(server: Server, order: ChangeOrder, item: OrderItem, progress: Progress) -> Shown:
    try:
        section, view = review.viewed(server.root, order, item, progress)
    except PartrevError as error:
        return Shown(Markup('<p class="note">Not drawn: {}</p>').format(error.message), None)
    shown = Shown(Markup(environment().get_template("item.html").render(section=section)), view)
    server.memo.put(_key(order, item), shown, len(shown.html) + 200 * len(view.faces))
    return shown


async def _shown(server: Server, account: Account, order: ChangeOrder, item: OrderItem) -> Shown | str:
    """Or else how far the work on it is."""
    kept: Shown | None = server.memo.get(key := _key(order, item))
    if kept:
        return kept
    job = server.jobs.start(account.id, "view", partial(_draw, server, order, item), key)
    return job.result() if await job.finishes() else job.progress


def _comment(
    server: Server,
    account: Account,
    order: ChangeOrder,
    item: OrderItem,
    asked: steps.OrderAsked,
    feature: str,
    face: int | None,
    progress: Progress,
) -> None:
    text = filled_in("the comment", asked.text, "Type it first.")
    if asked.shown != order.review:
        raise PartrevError(f"{order.id}: it was submitted again meanwhile", "Pick the feature again.")
    view = (server.memo.get(_key(order, item)) or _draw(server, order, item, progress)).view
    if view is None:
        raise PartrevError(
            "it could not be read, so nothing in it can be pinned", "Comment without a pin.", path=item.path
        )
    server.team.comments.add(order.id, account.person, text, view.pin(feature, face))


def _tip(server: Server, branch: str) -> str:
    with open_store(server.root) as store:
        if tip := store.history.refs(BRANCH).get(branch):
            return tip
    raise NotFoundError(f"{branch[:80]}: no such branch", "Push it first.")


def _order_page(
    request: Request, server: Server, order: ChangeOrder, item: OrderItem, shown: Shown | None, **more: Any
) -> Response:
    account, view = request.state.account, shown.view if shown else None
    history = _history(server, order, view)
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


def _history(server: Server, order: ChangeOrder, view: ItemView | None) -> list[Said]:
    said = [Said(datetime.fromisoformat(e.time).timestamp(), e.author, e.event, e.text) for e in order.events]
    paths = {item.part: item.path for item in order.items}
    for number, comment in enumerate(server.team.comments.on(order.id), 1):
        place, pin = None, comment.pin
        if view and view.part == pin.part:
            key = ("place", comment.id, order.review, order.terms.since)
            place = server.memo.of(key, partial(view.place, server.root, pin), lambda _: 500)
        at = next((at for at, each in enumerate(said) if each.time > comment.time), len(said))
        said.insert(
            at,
            Said(
                comment.time, comment.author, "commented", comment.text, comment, number, paths.get(pin.part, ""), place
            ),
        )
    return said
