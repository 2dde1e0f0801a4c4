"""The inbox, the change orders, and the forms that answer them."""

import base64
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile
from markupsafe import Markup
from starlette.concurrency import run_in_threadpool

from partrev.base.errors import PartrevError
from partrev.impact.stock import MAX_BYTES
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem
from partrev.lifecycle.orders.report import held_impact
from partrev.lifecycle.typed import filled_in
from partrev.repo.layout import open_store
from partrev.reports.impact.page import page_values
from partrev.reports.impact.pictures import pictures_of
from partrev.reports.orders import standing as standing_of
from partrev.storage.heads import BRANCH
from partrev.storage.team.accounts import Account
from partrev.team import steps
from partrev.team.access import Approver, Designer, Reader
from partrev.team.errors import ForbiddenError
from partrev.team.inbox import inbox_of, standing
from partrev.team.jobs import Progress
from partrev.team.order_page import drawn, drawn_soon, item_at, kept, order_named, order_page
from partrev.team.pages import TEMPLATES, Field, environment, outcome, page, see, working
from partrev.team.server import Server, TheServer
from partrev.web.repository_view import NotFoundError
from partrev.web.responses import url

router = APIRouter()


@router.get("/inbox")
def inbox(request: Request, server: TheServer, account: Reader) -> Response:
    """What waits for the caller."""
    return page(request, "inbox.html", inbox=inbox_of(server, account))


@router.get("/change-orders")
def orders(request: Request, server: TheServer) -> Response:
    """Every order, the newest first."""
    return page(request, "orders.html", orders=[(each, standing_of(each)) for each in standing(server).orders])


@router.get("/change-order")
async def one_order(
    request: Request, server: TheServer, account: Reader, id: str, path: str = "", plain: bool = False
) -> Response:
    """One order, with one of its files in 3D unless it is `plain`."""
    order = await run_in_threadpool(order_named, server, id)
    item = item_at(order, path)
    shown = None if plain or not order.review else await drawn_soon(server, account, order, item)
    if isinstance(shown, str):
        return working(request, shown, instead=url("/change-order", id=order.id, path=path, plain=1))
    return await run_in_threadpool(order_page, request, server, order, item, shown)


@router.get("/change-order/report")
async def report(request: Request, server: TheServer, account: Reader, id: str) -> Response:
    """The whole impact report that an order holds, with its pictures."""
    order = await run_in_threadpool(order_named, server, id)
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
    order = await run_in_threadpool(order_named, server, id)
    item, text = item_at(order, path), text.replace("\r\n", "\n")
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
        order = await run_in_threadpool(order_named, server, id)
        drawing = kept(server, order, item := item_at(order, path))
        typed = {"step": step, "text": text, "feature": feature, "face": face, "waiver": waiver}
        return await run_in_threadpool(
            partial(order_page, request, server, order, item, drawing, error=error, typed=typed)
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
    view = drawn(server, order, item, progress).view
    if view is None:
        raise PartrevError(
            "it could not be read, so nothing in it can be pinned", "Comment without a pin.", path=item.path
        )
    server.team.comments.add(order.id, len(order.events), account.person, text, view.pin(feature, face))


def _tip(server: Server, branch: str) -> str:
    with open_store(server.root) as store:
        if tip := store.history.refs(BRANCH).get(branch):
            return tip
    raise NotFoundError(f"{branch[:80]}: no such branch", "Push it first.")
