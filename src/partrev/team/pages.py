"""The server's own pages and errors as responses. They share the browser app's frame and styles."""

import logging
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import jinja2
from fastapi import Form, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from partrev.base.errors import PartrevError, Refusal
from partrev.base.people import name_of
from partrev.base.root import FOLDER
from partrev.base.words import counted
from partrev.repo.layout import database_of, postgres_of
from partrev.storage.errors import NotWritableError, UnreachableError
from partrev.storage.team.credentials import new_secret
from partrev.team.access import READS, cookie_of, form_token, set_cookie
from partrev.team.errors import ForbiddenError, NotSignedInError, TooLargeError, TooOftenError
from partrev.team.jobs import Job
from partrev.team.notices import order_path
from partrev.team.people import SHORTEST_PASSWORD
from partrev.team.server import Server
from partrev.web import responses
from partrev.web.repository_view import NotFoundError

TEMPLATES = Path(__file__).parent / "templates"

Field = Annotated[str, Form()]

_STATUSES: dict[type[PartrevError], int] = {
    NotSignedInError: 401,
    ForbiddenError: 403,
    NotFoundError: 404,
    Refusal: 409,
    TooLargeError: 413,
    TooOftenError: 429,
    NotWritableError: 503,
    UnreachableError: 503,
    PartrevError: 400,
}


def page(
    request: Request, template: str, /, *, error: PartrevError | None = None, status: int = 200, **values: Any
) -> Response:
    """Answer with a template. An `error` is shown above its form, which keeps what was typed."""
    server: Server = request.app.state.server
    secret = cookie_of(server, request) or new_secret()
    values |= {"me": request.state.account, "csrf": form_token(secret), "error": error and _said(server, error)}
    response = responses.page(
        request, environment().get_template(template), _status(error) if error else status, **values
    )
    if not cookie_of(server, request):
        set_cookie(server, response, secret)
    return response


def see(path: str) -> Response:
    """Send the browser on to one of our pages."""
    return RedirectResponse(path, 303)


def working(request: Request, progress: str, **values: Any) -> Response:
    """Answer with a page that says how far the work is, and loads itself again."""
    return page(request, "working.html", status=202, progress=progress, **values)


async def outcome(job: Job[str]) -> Response:
    """Answer a form whose job gives the page to go to. If it is slow, go to a page that waits for it."""
    return see(job.result() if await job.finishes() else f"/jobs/{job.id}")


def explain(request: Request, error: Exception) -> Response:
    """Answer with an error: as JSON to a program, and as a page to a person."""
    status, said = _status(error), _said(request.app.state.server, error)
    if request.scope["path"].startswith("/api/"):
        verdict = {"verdict": error.verdict} if isinstance(error, Refusal) else {}
        headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "60"}}.get(status)
        return responses.Json({"error": said.message, "hint": said.hint, **verdict}, status, headers)
    if status == 401 and request.method in READS:
        return see(responses.url("/sign-in", next=f"{quote(request.scope['path'])}?{request.url.query}".rstrip("?")))
    return page(request, "problem.html", status=status, said=said)


@cache
def environment() -> jinja2.Environment:
    """Give the Jinja environment of the server's templates."""
    shared = responses.environment()
    assert shared.loader
    made = shared.overlay(loader=jinja2.ChoiceLoader([jinja2.FileSystemLoader(TEMPLATES), shared.loader]))
    made.filters = {
        **made.filters,
        "name_of": name_of,
        "moment": _moment,
        "order_path": order_path,
        "counted": counted,
        "sentence": _sentence,
    }
    made.globals = {**made.globals, "shortest_password": SHORTEST_PASSWORD}
    return made


def _sentence(message: str) -> str:
    """One that starts with the name of a file keeps its case."""
    return f"{message[:1].upper() if message.partition(' ')[0].isalpha() else message[:1]}{message[1:]}."


def _moment(time: str | float) -> str:
    """In the server's zone, which it names."""
    found = datetime.fromisoformat(time) if isinstance(time, str) else datetime.fromtimestamp(time, UTC)
    return f"{found.astimezone():%Y-%m-%d %H:%M %Z}"


def _status(error: Exception) -> int:
    if isinstance(error, HTTPException):
        return error.status_code
    if isinstance(error, RequestValidationError):
        return 400
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)


def _said(server: Server, error: Exception) -> PartrevError:
    """What the caller is told. The server's own paths and faults are for its log."""
    if isinstance(error, HTTPException):
        return PartrevError(str(error.detail).lower(), "Check the address.")
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return PartrevError(f"{first['loc'][-1]}: {first['msg'].lower()}", "Check what was sent.")
    if isinstance(error, PartrevError) and _status(error) != 503:
        return PartrevError(*(without_paths(server, text) for text in (error.message, error.hint)))
    logging.getLogger("partrev").error("A request failed", exc_info=error)
    return PartrevError("the server could not do this", "Try again later. Its admin finds the cause in its log.")


def without_paths(server: Server, text: str) -> str:
    """Take the places of the server's own folder and database out of a message."""
    database = postgres_of(server.root)
    for place in (database.shown if database else database_of(server.root), server.root / FOLDER, server.root):
        text = text.replace(str(place), "the server")
    return text
