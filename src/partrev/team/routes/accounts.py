"""A person's own account, and the admin's page of all people."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response

from partrev.base.errors import PartrevError
from partrev.hooks.webhooks import MAIL
from partrev.repo.layout import open_store
from partrev.storage.team.accounts import ROLES, Account
from partrev.storage.team.credentials import hash_of
from partrev.team import people
from partrev.team.access import Admin, Reader, cookie_of
from partrev.team.pages import Field, page, see
from partrev.team.routes.strangers import is_right, with_session
from partrev.team.server import Server, TheServer

router = APIRouter()


@router.get("/account")
def own(request: Request, server: TheServer, account: Reader) -> Response:
    """The caller's sessions and tokens."""
    return _own_page(request, server, account)


@router.post("/sign-out")
def sign_out(request: Request, server: TheServer, account: Reader) -> Response:
    """End this session."""
    server.team.credentials.end(account, hash_of(cookie_of(server, request)))
    return see("/sign-in")


@router.post("/account/end")
def end(server: TheServer, account: Reader, which: Annotated[str, Form(pattern="^[0-9a-f]{64}$")]) -> Response:
    """End one of the caller's own sessions or tokens."""
    server.team.credentials.end(account, which)
    return see("/account")


@router.post("/account/token")
def new_token(request: Request, server: TheServer, account: Reader, label: Field = "") -> Response:
    """Make a token, and show it this once."""
    try:
        return _own_page(request, server, account, token=people.new_token(server.team, account, label))
    except PartrevError as error:
        return _own_page(request, server, account, error=error)


@router.post("/account/password")
def new_password(
    request: Request, server: TheServer, account: Reader, current: Field = "", password: Field = "", again: Field = ""
) -> Response:
    """Change the caller's password, which ends their other sessions."""
    try:
        if not is_right(request, server, account, account.name, current):
            raise PartrevError("that is not your present password", "Type it again.")
        server.team.accounts.set_password_hash(account, people.hashed(password, again))
    except PartrevError as error:
        return _own_page(request, server, account, error=error)
    return with_session(request, server, account, "/account?changed=1")


@router.get("/people")
def everyone(request: Request, server: TheServer, _: Admin) -> Response:
    """Every account."""
    return _people_page(request, server)


@router.post("/people")
def invite(
    request: Request, server: TheServer, _: Admin, name: Field = "", email: Field = "", role: Field = ""
) -> Response:
    """Add a person, and invite them."""
    try:
        return _with_link(request, server, people.add(server.team, name, role, email))
    except PartrevError as error:
        return _people_page(request, server, error=error, typed={"name": name, "email": email, "role": role})


@router.post("/people/change")
def change(
    request: Request,
    server: TheServer,
    admin: Admin,
    step: Annotated[Literal["save", "link", "end", "off", "on"], Form()],
    name: Field = "",
    email: Field = "",
    role: Field = "",
) -> Response:
    """Change an account, give it a link to a new password, end its sessions and tokens, or turn it off or on."""
    try:
        account = people.named(server.team, name)
        if account.id == admin.id and (step == "off" or (step == "save" and role != admin.role)):
            raise PartrevError("you cannot take your own rights away", "Ask another admin, so that one is left.")
        if step == "link":
            return _with_link(request, server, account)
        if step == "end":
            server.team.credentials.end_all(account)
        elif step == "save":
            people.change(server.team, account, role=role, email=email)
        else:
            people.change(server.team, account, active=step == "on")
    except PartrevError as error:
        return _people_page(request, server, error=error)
    return see("/people?changed=1")


def _own_page(request: Request, server: Server, account: Account, **values: Any) -> Response:
    credentials = server.team.credentials
    held: dict[str, Any] = {"sessions": credentials.of(account, "session"), "tokens": credentials.of(account, "token")}
    this = hash_of(cookie_of(server, request))
    return page(request, "account.html", **held, this=this, address=server.settings.url, **values)


def _with_link(request: Request, server: Server, account: Account) -> Response:
    """By mail if that can be sent, so that nobody else sees it."""
    link = (
        None if server.postman.mail_link(account) else people.password_link(server.team, account, server.settings.url)
    )
    return _people_page(request, server, invited=account, link=link)


def _people_page(request: Request, server: Server, **values: Any) -> Response:
    with open_store(server.root) as store:
        stuck = [each for each in store.outbox.listed() if each.receiver == MAIL and each.error]
    return page(
        request, "people.html", people=server.team.accounts.all(), roles=ROLES, stuck=stuck, **{"typed": {}, **values}
    )
