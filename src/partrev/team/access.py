"""Who is calling, and whether they may: sessions, tokens, roles, the size of a request, and forged forms."""

import hmac
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import Depends, Request, Response

from partrev.repo.http.client import PREFIX
from partrev.storage.team.accounts import Account, Role
from partrev.storage.team.credentials import hash_of
from partrev.team.errors import ForbiddenError, NotSignedInError, TooLargeError
from partrev.team.server import Server
from partrev.team.settings import MB

READS = ("GET", "HEAD")

# The most that a request may hold, unless it carries files' contents.
_FROM_STRANGERS, _FROM_READERS, _FROM_DESIGNERS = 16_000, 4 * MB, 64 * MB
_UPLOADS = (f"{PREFIX}adopt", f"{PREFIX}put")


def identify(server: Server, request: Request) -> Account | None:
    """Give the person whose token or session a request shows.

    A token reads pages but posts no form, so it can make no other token. A session, which a browser sends by itself,
    never counts for a client's routes.
    """
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    is_for_clients = request.scope["path"].startswith(PREFIX)
    if scheme.lower() == "bearer" and (is_for_clients or request.method in READS):
        return server.team.credentials.owner(token.strip(), "token")
    secret = "" if is_for_clients else cookie_of(server, request)
    return server.team.credentials.owner(secret, "session") if secret else None


def admit(server: Server, request: Request, account: Account | None) -> None:
    """Refuse, before its body is read, a request that another site made, or that is too large or too soon."""
    headers = request.headers
    is_link = request.method in READS and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link:
        raise ForbiddenError("partrev does not answer other sites", "Start again from one of its own pages.")
    if account is None and request.scope["path"].startswith(PREFIX):
        hint = f"Make one on its Account page. Then run `partrev login {server.settings.url}`, or set PARTREV_TOKEN."
        raise NotSignedInError("it does not know this token", hint)
    if "transfer-encoding" in headers:
        raise TooLargeError("a request must say how long it is", "Have the proxy pass Content-Length on.")
    require_room(server, size := int(headers.get("content-length", 0)), _most(server, request, account))
    if account and size:
        server.throttle.upload(str(account.id), size)


def require_room(server: Server, size: int, most: int) -> None:
    """Refuse a request of more than `most` bytes."""
    if size > most:
        hint = "The server's admin sets it, with --max-upload." if most == server.settings.max_upload else "Send less."
        raise TooLargeError(f"{size / MB:,.2f} MB at once is more than the limit of {most / MB:g} MB", hint)


def signed_in(request: Request) -> Account:
    """Give the person who is calling, or refuse."""
    account: Account | None = request.state.account
    if account is None:
        raise NotSignedInError("you are not signed in", "Sign in, or send a token as `Authorization: Bearer`.")
    return account


def require(account: Account, role: Role, deed: str = "this") -> None:
    """Refuse a person who lacks a role."""
    if not account.may(role):
        cause = f"{deed} takes the role {role}, and {account.name} has the role {account.role}"
        raise ForbiddenError(cause, "Ask someone who has it, or ask an admin for it.")


def at_least(role: Role) -> Callable[[Request], Awaitable[Account]]:
    """Make the dependency of a route that takes this role."""

    async def caller(request: Request) -> Account:
        require(account := signed_in(request), role)
        return account

    return caller


Reader = Annotated[Account, Depends(at_least("reader"))]
Designer = Annotated[Account, Depends(at_least("designer"))]
Approver = Annotated[Account, Depends(at_least("approver"))]
Admin = Annotated[Account, Depends(at_least("admin"))]


def address_of(request: Request) -> str:
    """Give the caller's network address, which a proxy on this computer passes on."""
    return request.client.host if request.client else ""


def cookie_of(server: Server, request: Request) -> str:
    """Give the browser's secret: its session or, before it signs in, one that only ties its forms to it."""
    return request.cookies.get(_cookie_name(server), "")


def set_cookie(server: Server, response: Response, secret: str) -> None:
    """Give the browser a secret."""
    is_secure, seconds = server.settings.url.startswith("https:"), round(server.settings.session_hours * 3600)
    response.set_cookie(_cookie_name(server), secret, max(seconds, 3600), secure=is_secure, httponly=True)


def form_token(secret: str) -> str:
    """Give the value that each form of a browser holds, and that no other site can know."""
    return hash_of(f"form {secret}")


async def own_form(request: Request) -> None:
    """Refuse a form that was not posted from one of our pages in this browser."""
    if request.method not in READS:
        secret, sent = cookie_of(request.app.state.server, request), str((await request.form()).get("csrf", ""))
        if not (secret and hmac.compare_digest(sent.encode(errors="replace"), form_token(secret).encode())):
            raise ForbiddenError("this form is out of date, or came from another site", "Go back, and reload the page.")


def _most(server: Server, request: Request, account: Account | None) -> int:
    if account is None:
        return _FROM_STRANGERS
    if account.may("designer") and request.scope["path"] in _UPLOADS:
        return server.settings.max_upload
    return min(_FROM_DESIGNERS if account.may("designer") else _FROM_READERS, server.settings.max_upload)


def _cookie_name(server: Server) -> str:
    """Browsers share cookies among the ports of a host. The prefix keeps its other hosts from setting ours."""
    url = server.settings.url
    return f"{'__Host-' if url.startswith('https:') else ''}partrev-{hash_of(url)[:8]}"
