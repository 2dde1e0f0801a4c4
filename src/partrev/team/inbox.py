"""What waits for a person."""

from dataclasses import dataclass, replace

from partrev.base.people import is_same_person, name_of
from partrev.lifecycle.orders.order import ChangeOrder, orders_in
from partrev.lifecycle.orders.seen import seen_by_the_team
from partrev.repo.layout import open_store
from partrev.repo.locking import locks_in
from partrev.repo.locks import Lock
from partrev.repo.releases import ReleaseEvent, ReleaseHistory, records
from partrev.storage.records import Tree
from partrev.storage.team.accounts import Account
from partrev.team.notices import approvers_now, may_answer, may_approve
from partrev.team.server import Server, Stamp

_BYTES_EACH = 5000  # of an entry of the ledger, once it is read


@dataclass(frozen=True)
class Standing:
    """What the ledger now says. Requests share it, so nothing changes it."""

    orders: list[ChangeOrder]  # the newest first
    releases: dict[str, ReleaseHistory]  # by part
    locks: list[Lock]


@dataclass(frozen=True)
class Inbox:
    """What waits for one person."""

    to_review: list[ChangeOrder]
    files: list[tuple[ReleaseEvent, ReleaseEvent | None]]  # in review by themselves, each with its last release
    own: list[tuple[ChangeOrder, str]]  # each with what is to be done
    locks: list[Lock]


def standing(server: Server) -> Standing:
    """Read the orders, the releases and the locks."""
    with open_store(server.root) as store:
        stamp = Stamp.of(store)

        def read() -> Standing:
            orders = list(orders_in(store).values())[::-1]
            return Standing(orders, records(store), list(locks_in(store).values()))

        def tree(revision: str) -> Tree:
            return server.memo.of(("tree", revision), lambda: store.history.tree(revision), lambda t: 600 * len(t))

        def see() -> Standing:
            folded = server.memo.of(("ledger", stamp.entries), read, lambda _: stamp.entries * _BYTES_EACH)
            return replace(folded, orders=[seen_by_the_team(store, each, tree) for each in folded.orders])

        return server.memo.of(("standing", stamp), see, lambda _: _BYTES_EACH)


def inbox_of(server: Server, account: Account) -> Inbox:
    """Pick what waits for a person."""
    now = standing(server)
    files = [(each.review, each.last) for each in now.releases.values() if each.review and account.may("approver")]
    if files:
        approvers = approvers_now(server.root)
        files = [each for each in files if may_answer(account, approvers, [each[0].author])]
    own = [(order, to_do) for order in now.orders if (to_do := _to_do(account, order))]
    locks = [lock for lock in now.locks if lock.owner == account.person]
    return Inbox([order for order in now.orders if open_roles(account, order)], files, own, locks)


def open_roles(account: Account, order: ChangeOrder) -> list[str]:
    """List the awaited roles in which a person may still approve an order."""
    if order.state != "in review" or not (order.submission and may_approve(account, order)):
        return []
    if any(is_same_person(each.by, account.person) for each in order.approvals):  # one person counts for one role
        return []
    held = order.submission.approvers.roles_of(account.person) or order.awaited
    return [role for role in order.awaited if role in held]


def _to_do(account: Account, order: ChangeOrder) -> str:
    owners = {name_of(each.author) for each in order.events if each.event in ("opened", "submitted")}
    if account.name not in owners or not account.may("designer") or order.state not in ("open", "approved"):
        return ""
    if order.state == "approved":
        return "It is approved: release it."
    if order.changed_since:
        return "Its files have changed since its review began: submit it again."
    last = next(each for each in reversed(order.events) if each.event != "commented")
    if last.event == "rejected":
        return f"{name_of(last.author)} rejected it" + (f": {last.text}" if last.text else ".")
    return "It is not submitted yet."
