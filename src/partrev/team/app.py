"""The team server's app: its own routes, and the browser app behind them."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from anyio.to_thread import current_default_thread_limiter
from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from partrev.api.repository import Repository
from partrev.base.errors import PartrevError
from partrev.storage.team.store import TeamStore
from partrev.team import access
from partrev.team.browsing import Browsing
from partrev.team.pages import explain
from partrev.team.routes import accounts, clients, reviews, strangers, suppliers
from partrev.team.server import Server
from partrev.team.settings import MB, Settings
from partrev.web import app as browser

_LINKS = {"/inbox": "Inbox", "/change-orders": "Orders", "/account": "Account"}
_DRAINED = 16 * MB  # a smaller body that is refused may arrive unread: to cut it off can lose the answer too
_THREADS = 100  # well above what the browser app may keep waiting for the kernel


def create_app(root: Path, team: TeamStore, settings: Settings) -> FastAPI:
    """Make the app that `serve --team` runs."""
    server = Server(root, team, settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        current_default_thread_limiter().total_tokens = _THREADS
        sys.setswitchinterval(0.001)  # a page gets its turn sooner while a job computes
        gc.freeze()  # no collection need look at what was imported
        with server.postman.at_work():
            yield

    reading = browser.create_app(Repository(root), any_host=True, more_links=_LINKS)
    app = FastAPI(openapi_url=None, redirect_slashes=False, lifespan=lifespan)
    app.state = reading.state  # the pages share its frame
    app.state.server = server
    signed_in, own_form = Depends(access.at_least("reader")), Depends(access.own_form)
    app.include_router(strangers.router, dependencies=[own_form])
    app.include_router(clients.router, dependencies=[signed_in])
    for pages in (reviews, accounts, suppliers):
        app.include_router(pages.router, dependencies=[signed_in, own_form])
    app.mount("/", Browsing(server, reading))
    app.add_middleware(_Door, server=server)
    for kind in (PartrevError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, explain)
    return app


class _Door:
    """Finds out who is calling before anything is read, and gives every answer its headers."""

    def __init__(self, app: ASGIApp, server: Server) -> None:
        self._app, self._server = app, server

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send) if scope["type"] == "lifespan" else None
        request, has_begun = Request(scope), False
        request.state.account = None

        async def send_with_headers(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                has_begun, headers = True, MutableHeaders(scope=message)
                headers.update(browser.HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        try:
            request.state.account = await run_in_threadpool(access.identify, self._server, request)
            access.admit(self._server, request, request.state.account)
            await self._app(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            if has_begun:
                raise
            response = explain(request, error)
            if int(request.headers.get("content-length", _DRAINED)) >= _DRAINED:
                response.headers["Connection"] = "close"
            await response(scope, receive, send_with_headers)
