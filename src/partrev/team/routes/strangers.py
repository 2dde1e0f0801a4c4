"""The only routes that answer without a sign-in: the way in, and a supplier's one release."""

import re
from functools import partial

from fastapi import APIRouter, BackgroundTasks, Request, Response
from fastapi.responses import FileResponse
from starlette.concurrency import run_in_threadpool

from partrev.base.errors import PartrevError
from partrev.lifecycle.package import default_name
from partrev.storage.team.accounts import Account, name_key
from partrev.storage.team.credentials import hash_of
from partrev.team import packages, people
from partrev.team.access import address_of, cookie_of, set_cookie
from partrev.team.errors import NotSignedInError
from partrev.team.packages import Offer
from partrev.team.pages import Field, page, see, working
from partrev.team.server import Server, TheServer
from partrev.web.repository_view import NotFoundError

router = APIRouter()

_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    """The form to sign in."""
    return page(request, "sign_in.html", typed="")


@router.post("/sign-in")
def sign_in(request: Request, server: TheServer, name: Field = "", password: Field = "", next: str = "") -> Response:
    """Start a session, and go on to the page that was asked for."""
    account = server.team.accounts.find(name)
    try:
        if not (is_right(request, server, account, name, password) and account):
            raise NotSignedInError("that name and password do not go together", "Type them again.")
    except PartrevError as error:
        return page(request, "sign_in.html", error=error, typed=name)
    return with_session(request, server, account, next if _OWN_PAGE.fullmatch(next) else "/inbox")


@router.get("/forgot")
def forgot_page(request: Request, server: TheServer) -> Response:
    """The form to ask for a link to a new password."""
    return page(request, "forgot.html", has_mail=bool(server.settings.mailer), is_sent=False)


@router.post("/forgot")
def forgot(request: Request, server: TheServer, afterwards: BackgroundTasks, name: Field = "") -> Response:
    """Mail a link. The answer does not show whether there is such a person."""
    server.throttle.ask_for_mail(name_key(name), address_of(request))
    if account := server.team.accounts.find(name):
        afterwards.add_task(server.postman.mail_link, account)
    return page(request, "forgot.html", has_mail=bool(server.settings.mailer), is_sent=True)


@router.get("/password/{link}")
def password_page(request: Request, server: TheServer, link: str) -> Response:
    """The form to set a password. To look at it does not use the link up, since mail programs do that."""
    return page(request, "password.html", account=_alive(server.team.credentials.owner(link, "link")))


@router.post("/password/{link}")
def set_password(request: Request, server: TheServer, link: str, password: Field = "", again: Field = "") -> Response:
    """Set a password, use the link up, and sign in."""
    account = _alive(server.team.credentials.owner(link, "link"))
    try:
        hashed = people.hashed(password, again)
    except PartrevError as error:
        return page(request, "password.html", error=error, account=account)
    server.team.accounts.set_password_hash(_alive(server.team.credentials.spend(link)), hashed)
    return with_session(request, server, account, "/inbox")


@router.get("/package/{link}")
async def package_page(request: Request, server: TheServer, link: str) -> Response:
    """What a supplier is given."""
    offer = await _made(server, link)
    if isinstance(offer, str):
        return working(request, offer, is_alone=True)
    manifest = await run_in_threadpool(offer.manifest)
    return page(request, "package.html", offer=offer, manifest=manifest, file_name=default_name(offer.release))


@router.get("/package/{link}/download")
async def package(server: TheServer, link: str) -> Response:
    """The package itself."""
    while isinstance(offer := await _made(server, link), str):
        pass  # each turn has waited for the job
    await run_in_threadpool(server.team.supplier_links.count_download, offer.link)
    return FileResponse(offer.file, filename=default_name(offer.release), media_type="application/zip")


def is_right(request: Request, server: Server, account: Account | None, name: str, password: str) -> bool:
    """Check a password, within the limits on guessing."""
    who, address = name_key(account.name if account else name), address_of(request)
    server.throttle.guess(who, address)
    found = people.is_password_of(server.team, account, password)
    server.throttle.guessed(who, address, is_right=found)
    return found


def with_session(request: Request, server: Server, account: Account, path: str) -> Response:
    """Go on to a page in a new session. Whatever secret the browser had counts no longer."""
    credentials, response = server.team.credentials, see(path)
    if request.state.account:
        credentials.end(request.state.account, hash_of(cookie_of(server, request)))
    seconds = server.settings.session_hours * 3600
    set_cookie(server, response, credentials.issue(account, "session", address_of(request), seconds))
    return response


def _alive(account: Account | None) -> Account:
    if account is None:
        raise NotFoundError("this link has been used, or has expired", "Sign in, or ask for a new one.")
    return account


async def _made(server: Server, secret: str) -> Offer | str:
    """Or else that the package is still being made. What is being built is not for a stranger to read."""
    offer = await run_in_threadpool(packages.offer_for, server, secret)
    if not offer.file.exists():
        job = server.jobs.start(offer.link.hash, "build", partial(packages.make, server, offer), offer.file)
        if not await job.finishes():
            return "making the package"
        job.result()
    return offer
