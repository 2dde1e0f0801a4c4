"""The steps of change orders and releases that the server takes for a person, and the role that each takes."""

import base64
import json
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from partrev.api.change_orders import assessment
from partrev.base.errors import PartrevError
from partrev.base.people import is_same_person, name_of
from partrev.base.root import FOLDER
from partrev.hooks.callbacks import callbacks_for
from partrev.impact.limits import CLEARANCE, TOLERANCE, Limits
from partrev.lifecycle.orders.order import orders_in
from partrev.lifecycle.orders.steps import OrderSteps
from partrev.lifecycle.package_contents import file_name
from partrev.lifecycle.recording import Recorded
from partrev.lifecycle.register import Register
from partrev.lifecycle.release_steps import ReleaseStep
from partrev.lifecycle.served import Served
from partrev.repo.callbacks import Action
from partrev.repo.layout import open_store
from partrev.repo.revspec import resolve
from partrev.storage.store import Store
from partrev.storage.team.accounts import Account, Role
from partrev.team.access import require
from partrev.team.admission import admit
from partrev.team.errors import ForbiddenError
from partrev.team.jobs import Lane, Progress
from partrev.team.server import Server
from partrev.web.repository_view import NotFoundError

Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]

ORDER_STEPS: dict[str, tuple[Role, Lane]] = {
    "open": ("designer", "build"),
    "edit": ("designer", "build"),
    "comment": ("designer", "quick"),
    "submit": ("designer", "build"),
    "cancel": ("designer", "quick"),
    "release": ("designer", "build"),  # of what approvers have approved
    "approve": ("approver", "quick"),
    "overrule": ("approver", "quick"),
    "reject": ("approver", "quick"),
}
RELEASE_STEPS: dict[str, tuple[Role, Lane]] = {
    "set": ("designer", "quick"),
    "submit": ("designer", "build"),
    "approve": ("approver", "build"),
    "issue": ("approver", "build"),
    "reject": ("approver", "quick"),
    "obsolete": ("approver", "quick"),
}
_APPROVED_WITH = ("number", "description", "material")  # the properties that make a release a new one


class Message(BaseModel):
    """What a client sends. Anything that is not asked for is refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _storable(cls, given: Any) -> Any:
        """JSON can hold half a surrogate pair, and a store only one that stands for a byte."""
        json.dumps(given, ensure_ascii=False, default=str).encode(errors="surrogateescape")
        return given


class Asked(Message):
    """What goes with any step. It says what is wanted, and never what was found or who approves."""

    author: str | None = None  # whom the client means to be, if it names anyone
    head: Hash | None = None
    uncommitted: list[str] = []
    shown: str = ""
    waiver: str | None = None


class OrderAsked(Asked):
    """The arguments of an order's steps."""

    number: str = ""
    text: str = ""
    terms: dict[Literal["title", "reason", "effective", "from_serial", "since"], str] = {}
    add: list[str] = []
    drop: list[str] = []
    role: str = ""
    path: str = ""
    action: str = ""
    batch: int | None = None
    tolerance: float | str = TOLERANCE
    clearance: float | str = CLEARANCE
    density: float | None = None
    stock: str | None = None  # a stock list, in base 64
    stock_name: str = ""


class ReleaseAsked(Asked):
    """The arguments of the steps of one file's release."""

    path: str
    revision: Hash | None = None
    reason: str = ""
    change_order: str = ""
    included: list[str] = []
    approver: str = ""
    letter: str | None = None
    properties: dict[
        Literal["number", "description", "material", "make_or_buy", "supplier", "unit_cost"], str | None
    ] = {}
    next_number: bool | str = False


def lane_for(steps: Mapping[str, tuple[Role, Lane]], step: str, account: Account, asked: Asked) -> Lane:
    """Refuse a step that a person may not take, or else give the lane that it runs in."""
    if step not in steps:
        raise NotFoundError(f"{step[:40]}: no such step", "The server may have an older partrev.")
    role, lane = steps[step]
    require(account, role, f"to {step}")
    if asked.waiver is not None:
        require(account, "approver", "to waive a fault")
    for named in filter(None, (asked.author, asked.approver if isinstance(asked, ReleaseAsked) else "")):
        if not is_same_person(named, account.person):
            cause = f"{account.name} cannot act in the name of {name_of(named)[:80]}"
            raise ForbiddenError(cause, "The server records who is signed in. They take this step themselves.")
    return lane


def order_step(server: Server, account: Account, step: str, asked: OrderAsked, progress: Progress) -> str | Recorded:
    """Take a step that `lane_for` has allowed. Gives the order's id, or what a release recorded."""
    steps = OrderSteps(server.root, account.person, _served(server, asked))
    number, text, terms = asked.number, asked.text, {str(name): value for name, value in asked.terms.items()}
    match step:
        case "open":
            return steps.open({"title": "", **terms}, asked.add).id
        case "edit":
            return steps.edit(number, terms, asked.add, asked.drop).id
        case "comment":
            return steps.comment(number, text).id
        case "submit":
            return _submit(server, account, steps, asked, progress)
        case "cancel":
            return steps.cancel(number, text).id
        case "release":
            return steps.release(number, asked.waiver, callbacks_for(server.root), progress)[1]
        case "approve":
            return steps.approve(number, asked.role, text).id
        case "overrule":
            return steps.overrule(number, asked.path, asked.action, asked.batch, text).id
        case _:
            return steps.reject(number, text).id


def release_step(server: Server, account: Account, step: str, asked: ReleaseAsked, progress: Progress) -> Recorded:
    """Take a step that `lane_for` has allowed."""
    root, properties = server.root, {str(name): value for name, value in asked.properties.items()}
    if step in ("submit", "issue") and (revision := asked.revision or asked.head):
        admit(server, account, revision, progress)
    about = (asked.path, asked.revision, account.person, asked.reason, asked.change_order)
    callbacks = callbacks_for(root)
    if step == "set" and (asked.next_number or any(properties.get(name) is not None for name in _APPROVED_WITH)):
        callbacks = replace(callbacks, before=(partial(_guard_properties, account), *callbacks.before))
    release = ReleaseStep(root, *about, callbacks, _served(server, asked))
    match step:
        case "set":
            return release.set_fields(properties, asked.next_number)
        case "submit":
            return release.submit(asked.included, progress)
        case "approve":
            return release.approve("", asked.letter, asked.waiver, progress)
        case "issue":
            return release.issue(properties, asked.included, "", asked.letter, asked.waiver, progress)
        case "obsolete":
            return release.obsolete(asked.letter, account.person)
        case _:
            return release.reject()


def _guard_properties(account: Account, store: Store, action: Action) -> None:
    """A release takes a part's properties as they are by then, so a designer could change what was approved."""
    for order in orders_in(store).values():
        if order.submission and not order.ended:
            register = Register(store, order.submission.revision)
            if action.details["part"] in {register.subject(item.path) for item in order.items}:
                require(account, "approver", f"to change its properties while {order.id} is in review")


def _served(server: Server, asked: Asked) -> Served:
    if asked.head:
        with open_store(server.root) as store:
            resolve(store.history, asked.head)
    return Served(
        server.team.accounts.senders_of, asked.head, asked.uncommitted, asked.shown, server.settings.scheduler
    )


def _submit(server: Server, account: Account, steps: OrderSteps, asked: OrderAsked, progress: Progress) -> str:
    if asked.head:
        admit(server, account, asked.head, progress)
    density = None if asked.density is None else f"{asked.density} kg/m^3"
    limits = replace(Limits.read(asked.tolerance, asked.clearance, density), scheduler=server.settings.scheduler)
    name = None if asked.stock is None else file_name(asked.stock_name[-50:]) or "stock.csv"  # the report names it
    with tempfile.TemporaryDirectory(".tmp", f"{FOLDER}-", server.root / FOLDER) as folder:
        if name:
            Path(folder, name).write_bytes(_decoded(asked.stock or ""))
        return steps.submit(asked.number, assessment(Path(folder), name, limits, progress), asked.text, progress).id


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise PartrevError("the stock list did not arrive whole", "Send it again.") from None
