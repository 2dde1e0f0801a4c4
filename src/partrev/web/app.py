"""The app: its routes, who may call them, and what an error looks like."""

import os
import re
import traceback
from collections.abc import Awaitable, Callable, Mapping
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import PlainTextResponse
from starlette.exceptions import HTTPException

from partrev.api.repository import Repository
from partrev.base.errors import PartrevError
from partrev.parts.consent import withheld
from partrev.repo.revspec import UnknownRevisionError
from partrev.storage.history import remembering_trees
from partrev.web import data, pages
from partrev.web.repository_view import NotFoundError, RepositoryView
from partrev.web.responses import Json, page

_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def create_app(repository: Repository, *, any_host: bool = False, more_links: Mapping[str, str] = {}) -> FastAPI:
    """Make the app that `serve` runs. It only reads the repository.

    A server that asks who is calling lets it answer at `any_host`, and adds `more_links` to the header.
    """
    # FastAPI's own pages of documentation would load their scripts from a CDN.
    app = FastAPI(
        title="partrev", version=version("partrev"), docs_url=None, redoc_url=None, openapi_url="/api/openapi.json"
    )
    app.state.view = RepositoryView(Repository(repository.root))
    app.state.any_host, app.state.more_links = any_host, more_links
    app.include_router(data.router)
    app.include_router(pages.router, include_in_schema=False)
    app.middleware("http")(_guard)
    for kind in (PartrevError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _explain)
    return app


async def _guard(request: Request, call_next: Callable[[Request], Awaitable[Response]]) -> Response:
    """A web site can make a browser call this port, even under the site's own name. It may only link here."""
    response: Response
    foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if not (request.app.state.any_host or _OWN_HOST.fullmatch(request.headers.get("host", ""))):
        response = PlainTextResponse("partrev answers only at 127.0.0.1 and localhost.\n", 400)
    elif foreign and request.headers.get("sec-fetch-dest") != "document":
        response = PlainTextResponse("partrev does not answer other sites.\n", 403)
    else:
        try:
            with withheld("a .scad can read files outside the repository"), remembering_trees():
                response = await call_next(request)
        except Exception as error:
            if os.environ.get("PARTREV_DEBUG"):
                traceback.print_exception(error)
            response = _explain(request, error)
    response.headers.update(HEADERS)
    return response


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, PartrevError):
        status = 404 if isinstance(error, NotFoundError | UnknownRevisionError) else 400
        message, hint = error.message, error.hint
        if isinstance(error, UnknownRevisionError):  # its own hint is for a terminal
            hint = "Give a branch, or a revision from the History page. With a path, a release letter will do."
    elif isinstance(error, HTTPException):
        status, message = error.status_code, f"{request.url.path}: {error.detail.lower()}"
        hint = "This app only reads." if status == 405 else "Start again from the list of parts."
    elif isinstance(error, RequestValidationError):
        first = error.errors()[0]
        status, message, hint = 400, f"{first['loc'][-1]}: {first['msg'].lower()}", "Check the address."
    else:
        status, message = 500, f"unexpected {type(error).__name__}: {error}"
        hint = "This is a fault in partrev. Please report it, with what PARTREV_DEBUG=1 prints."
    if request.url.path.startswith("/api/"):
        return Json({"error": message, "hint": hint}, status)
    return page(request, "error.html", status, message=message, hint=hint)
