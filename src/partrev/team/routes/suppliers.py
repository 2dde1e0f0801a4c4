"""Where approvers make and withdraw suppliers' links."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from partrev.base.errors import PartrevError
from partrev.lifecycle.typed import filled_in, one_line
from partrev.team.access import Approver
from partrev.team.inbox import standing
from partrev.team.pages import Field, page, see
from partrev.team.server import Server, TheServer

router = APIRouter()

MOST_DAYS = 365


@router.get("/suppliers")
def links(request: Request, server: TheServer, _: Approver, release: str = "") -> Response:
    """The links in force, and the form for another."""
    return _page(request, server, typed={"release": release})


@router.post("/suppliers")
def add(
    request: Request,
    server: TheServer,
    account: Approver,
    release: Field = "",
    supplier: Field = "",
    days: Field = "",
    sources: Annotated[bool, Form()] = False,
) -> Response:
    """Make a link, and show it this once. `release` is the part's id, "@" and the letter."""
    part, _, letter = release.partition("@")
    record = standing(server).releases.get(part)
    try:
        if record is None or letter not in record.releases or letter in record.obsolete:
            raise PartrevError("that is no release in force", "Pick one from the list.")
        if not (days.isdecimal() and len(days) < 4 and 0 < int(days) <= MOST_DAYS):
            raise PartrevError(f"a link lasts from 1 to {MOST_DAYS} days", "Give a whole number.")
        name = one_line("the supplier's name", filled_in("the supplier's name", supplier, "Say whom the link is for."))
    except PartrevError as error:
        typed = {"release": release, "supplier": supplier, "days": days, "sources": sources}
        return _page(request, server, error=error, typed=typed)
    secret = server.team.supplier_links.add(part, letter, name, account.person, int(days) * 86400, sources=sources)
    return _page(request, server, typed={}, made=f"{server.settings.url}/package/{secret}", supplier=name)


@router.post("/suppliers/withdraw")
def withdraw(server: TheServer, _: Approver, link: Annotated[str, Form(pattern="^[0-9a-f]{64}$")]) -> Response:
    """End a link now."""
    server.team.supplier_links.withdraw(link)
    return see("/suppliers")


def _page(request: Request, server: Server, **values: Any) -> Response:
    known = standing(server).releases
    offered = [
        each
        for record in known.values()
        for each in reversed(record.releases.values())
        if each.letter not in record.obsolete
    ]
    in_force = [(link, known[link.part].releases[link.letter]) for link in server.team.supplier_links.in_force()]
    releases = sorted(offered, key=lambda each: each.path.casefold())  # the newest letter first
    return page(request, "suppliers.html", links=in_force, releases=releases, most_days=MOST_DAYS, **values)
