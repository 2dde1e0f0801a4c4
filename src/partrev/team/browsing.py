"""The read-only browser app behind the sign-in, with its pages kept while the repository stays as it is."""

import asyncio
import hashlib
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from cachetools import TTLCache
from fastapi import FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import Message, Receive, Scope, Send

from partrev.repo.layout import open_store
from partrev.team.access import signed_in
from partrev.team.errors import TooOftenError
from partrev.team.jobs import MOST_EACH, PATIENCE
from partrev.team.pages import without_paths, working
from partrev.team.server import Server, Stamp
from partrev.team.settings import MB

_AT_ONCE = 16  # pages, and as many pictures and scenes; each takes a thread
_COLLECTED_WITHIN = 10  # seconds, by the page that waits for it
_LARGEST_KEPT = 32 * MB


@dataclass
class _Answer:
    status: int = 500
    headers: Headers = field(default_factory=Headers)
    body: bytes = b""

    @cached_property
    def tag(self) -> str:
        return f'"{hashlib.sha256(self.body).hexdigest()[:32]}"'


class Browsing:
    """An ASGI app that lets a signed-in reader read any route of `app`, and do nothing else there."""

    def __init__(self, server: Server, app: FastAPI) -> None:
        self.app, self._server = app, server
        self._running: dict[Hashable, asyncio.Task[_Answer]] = {}
        # By person and address. Were it asked for anew after each push, a slow page might never come.
        self._awaited: TTLCache[tuple[int, Hashable], asyncio.Task[_Answer]] = TTLCache(1000, _COLLECTED_WITHIN)
        self._slow: Counter[int] = Counter()
        self._turns = {is_page: asyncio.Semaphore(_AT_ONCE) for is_page in (True, False)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (await self._respond(Request(scope)))(scope, receive, send)

    async def _respond(self, request: Request) -> Response:
        person, address = signed_in(request).id, (request.scope["path"], request.scope["query_string"])
        if request.method != "GET":
            raise HTTPException(405)
        is_page = "text/html" in request.headers.get("accept", "") and not request.scope["path"].startswith("/api/")
        task = self._awaited.pop((person, address), None)
        is_new = task is None
        if task is None:
            key = (await run_in_threadpool(self._stamp), address)
            if kept := self._server.memo.get(key):
                return _response(request, kept)
            if self._slow[person] >= MOST_EACH:
                raise TooOftenError(f"the server is at work on {MOST_EACH} pages for you", "Wait for those to end.")
            task = self._running.get(key) or asyncio.create_task(self._ask(request.scope, key, is_page))
            self._running[key] = task
        await asyncio.wait([task], timeout=PATIENCE if is_page else None)
        if task.done():
            return _response(request, task.result())
        if is_new:
            self._slow[person] += 1
            task.add_done_callback(lambda _: self._slow.subtract([person]))
        self._awaited[person, address] = task
        return working(request, "")

    def _stamp(self) -> Stamp:
        with open_store(self._server.root) as store:
            return Stamp.of(store)

    async def _ask(self, scope: Scope, key: tuple[Stamp, Hashable], is_page: bool) -> _Answer:
        """The app is told nothing of the caller, so its answer holds for every reader."""
        answer, pieces, sent = _Answer(), [], asyncio.Event()
        messages: list[Message] = [{"type": "http.request"}]

        async def receive() -> Message:
            if not messages:
                await sent.wait()
            return messages.pop() if messages else {"type": "http.disconnect"}

        async def send(message: Message) -> None:
            if message["type"] == "http.response.start":
                answer.status, answer.headers = message["status"], Headers(raw=list(message["headers"]))
            pieces.append(message.get("body", b""))

        asked = {name: scope[name] for name in ("type", "http_version", "method", "scheme", "path")}
        try:
            async with self._turns[is_page]:
                await self.app(asked | {"query_string": scope["query_string"], "headers": []}, receive, send)
            answer.body = b"".join(pieces)
            if answer.status != 200:
                answer.body = without_paths(self._server, answer.body.decode(errors="replace")).encode()
            elif len(answer.body) < _LARGEST_KEPT and await run_in_threadpool(self._stamp) == key[0]:
                self._server.memo.put(key, answer, len(answer.body))
            return answer
        finally:
            sent.set()
            del self._running[key]


def _response(request: Request, answer: _Answer) -> Response:
    headers = {name: value for name, value in answer.headers.items() if name != "content-length"}
    if answer.status == 200 and not headers.get("content-type", "").startswith("text/html"):
        headers = {"cache-control": "private, no-cache", **headers, "etag": answer.tag}
        if request.headers.get("if-none-match") == answer.tag:
            return Response(status_code=304, headers=headers)
    return Response(answer.body, answer.status, headers)
