"""The routes that `partrev` itself calls, with a token. `repo/http/client.py` is the other end."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool

from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER
from partrev.lifecycle.typed import bounded
from partrev.repo import locking
from partrev.repo.http.client import PREFIX
from partrev.repo.http.framing import framed, unframed
from partrev.repo.json_records import MALFORMED, entry_json, parcel_from, parcel_json
from partrev.repo.layout import open_store
from partrev.repo.locks import held_by_others
from partrev.storage.ancestry import ancestors, needed
from partrev.storage.connection import UnstorableError
from partrev.storage.heads import BRANCH, TAG
from partrev.storage.team.accounts import Account
from partrev.storage.transfer import STEP_OBJECTS, End, StoreEnd
from partrev.team import admission, steps
from partrev.team.access import Designer, Reader, require, require_room
from partrev.team.jobs import Job, Progress
from partrev.team.server import Server, TheServer
from partrev.team.steps import Hash, Message
from partrev.web.repository_view import NotFoundError
from partrev.web.responses import Json

router = APIRouter(prefix=PREFIX.rstrip("/"))

_IN_MEMORY = 1 << 20  # bytes of a body; more goes to the disk


class Hashes(Message):
    """Revisions, objects or entries."""

    hashes: list[Hash] = Field(min_length=1)


class Wanted(Hashes):
    """The tips that a client wants, and those that it has."""

    held: list[str]


class Size(Message):
    """The bytes of an upload that is yet to be made."""

    size: int = Field(gt=0, lt=2**63)


class Parcels(Message):
    """Revisions whose objects have arrived."""

    parcels: list[Any]


class Move(Message):
    """A push."""

    branch: str
    old: Hash | None
    new: Hash


class Tags(Message):
    """Revisions by the names of their tags."""

    tags: dict[str, str]


class Locks(Message):
    """Files to lock or unlock."""

    paths: list[str] = Field(min_length=1)
    reason: str = ""
    force: bool = False


class JobAsked(Message):
    """A job that an earlier answer named."""

    id: str


@router.post("/me")
async def me(account: Reader) -> Response:
    """Whose token it is."""
    return Json({"name": account.name, "email": account.email, "role": account.role})


@router.post("/job")
async def job(server: TheServer, account: Reader, asked: JobAsked) -> Response:
    """The result of slow work, or how far it is."""
    if found := server.jobs.find(account.id, asked.id):
        return await _answer(found)
    hint = "It may have been restarted. Run the command again; `partrev pull` shows whether it was done."
    raise NotFoundError("it no longer knows of this work", hint)


@router.post("/refs")
def refs(server: TheServer) -> Response:
    """HEAD, the branches and the tags."""
    with _end(server) as end:
        return Json({name: tip for name, tip in end.refs().items() if name == "HEAD" or name.startswith((BRANCH, TAG))})


@router.post("/last-changes")
def last_changes(server: TheServer, asked: Hashes) -> Response:
    """For each path of a revision, the revision that last changed it."""
    with _end(server) as end:
        return Json(end.last_changes(asked.hashes[0]))


@router.post("/entry-ids")
def entry_ids(server: TheServer) -> Response:
    """The ids of the ledger's entries. No route takes an entry: the server makes each itself."""
    with _end(server) as end:
        return Json(end.entry_ids())


@router.post("/entries")
def entries(server: TheServer, asked: Hashes) -> Response:
    """Entries of the ledger."""
    with _end(server) as end:
        return Json(list(map(entry_json, end.entries(list(dict.fromkeys(asked.hashes))))))


@router.post("/missing")
def missing(server: TheServer, asked: Wanted) -> Response:
    """The revisions that a client lacks, oldest first."""
    with open_store(server.root) as store, _well_formed():
        held = set(ancestors(store, store.history.holding(asked.held)))
        return Json(needed(store, asked.hashes, held.intersection))


@router.post("/parcels")
def parcels(server: TheServer, asked: Hashes) -> Response:
    """Revisions with their versions."""
    with _end(server) as end:
        return Json(list(map(parcel_json, end.parcels(list(dict.fromkeys(asked.hashes))))))


@router.post("/sizes")
def sizes(server: TheServer, asked: Hashes) -> Response:
    """The packed size of each object."""
    with _end(server) as end:
        return Json(end.sizes(asked.hashes))


@router.post("/packed")
def packed(server: TheServer, asked: Hashes) -> Response:
    """Objects as they are stored. They go by way of the disk, so that a slow client holds no memory."""
    if len(asked.hashes) > STEP_OBJECTS:
        raise PartrevError(f"more than {STEP_OBJECTS} objects were asked for at once", "Ask for fewer.")
    spool = _spool(server)
    with _end(server) as end:
        for digest in end.sizes(asked.hashes):
            spool.writelines(framed(end.packed([digest])))
    spool.seek(0)
    pieces = iter(partial(spool.read, _IN_MEMORY), b"")
    return StreamingResponse(pieces, media_type="application/octet-stream", background=BackgroundTask(spool.close))


@router.post("/whole")
def whole(server: TheServer, asked: Hashes) -> Response:
    """One object's bytes, unless it is kept in chunks, which travel one by one."""
    with open_store(server.root) as store:
        if store.objects.chunks_of(digest := asked.hashes[0]):
            raise PartrevError(f"the object {digest[:12]} is too large to send whole", "Upgrade partrev.")
        return Response(store.objects.get(digest), media_type="application/octet-stream")


@router.post("/holding")
def holding(server: TheServer, asked: Hashes) -> Response:
    """Which of these revisions it has."""
    with _end(server) as end:
        return Json(sorted(end.holding(asked.hashes)))


@router.post("/lacking")
def lacking(server: TheServer, _: Designer, asked: Hashes) -> Response:
    """Which of these objects it lacks."""
    with _end(server) as end:
        return Json(sorted(end.lacking(asked.hashes)))


@router.post("/room")
async def room(server: TheServer, account: Designer, asked: Size) -> Response:
    """Refuse now what an upload of this size would be refused for."""
    require_room(server, asked.size, server.settings.max_upload)
    server.throttle.upload(str(account.id), asked.size, only_asking=True)
    return Json(True)


@router.post("/adopt")
async def adopt(request: Request, server: TheServer, account: Designer) -> Response:
    """Store packed objects, each checked against its hash, and name those that do not unpack."""
    return await _upload(request, server, account, lambda end, body: end.adopt(unframed(body)))


@router.post("/put")
async def put(
    request: Request, server: TheServer, account: Designer, like: Annotated[Hash | None, Query()] = None
) -> Response:
    """Store one object."""

    def store(end: End, body: IO[bytes]) -> str:
        end.put(body.read(), like)
        return "stored"

    return await _upload(request, server, account, store)


@router.post("/take")
async def take(server: TheServer, account: Designer, asked: Parcels) -> Response:
    """Store revisions. They count for nothing until a push or a step has been allowed."""

    def work(_: Progress) -> dict[str, int | None]:
        with _end(server) as end:
            arrived = [admission.without_claims(parcel_from(each)) for each in asked.parcels]
            ids = {parcel.revision.id for parcel in arrived}
            server.team.accounts.note_sent(account, ids - end.holding(ids))
            return {"taken": end.take(arrived, "what was sent")}

    return await _answer(server.jobs.start(account.id, "quick", work))


@router.post("/push")
async def push(server: TheServer, account: Designer, asked: Move) -> Response:
    """Move a branch, or say why not."""
    work = partial(admission.push, server, account, asked.branch, asked.old, asked.new)
    return await _answer(server.jobs.start(account.id, "push", work))


@router.post("/tags")
def tags(server: TheServer, _: Designer, asked: Tags) -> Response:
    """Add tags, and name those that were new."""
    return Json(admission.add_tags(server.root, asked.tags))


@router.post("/lock")
def lock(server: TheServer, account: Designer, asked: Locks) -> Response:
    """Lock files for the caller."""
    return Json(locking.take(server.root, account.person, asked.paths, bounded("the reason", asked.reason)))


@router.post("/unlock")
def unlock(server: TheServer, account: Designer, asked: Locks) -> Response:
    """Give the caller's locks back, or as an admin break another's."""
    with open_store(server.root) as store:
        if asked.force and held_by_others(locking.locks_in(store), asked.paths, account.person):
            require(account, "admin", "to break another's lock")
    reason, force = bounded("the reason", asked.reason), asked.force and account.may("admin")
    return Json(locking.give_back(server.root, account.person, asked.paths, reason, force=force))


@router.post("/change/{step}")
async def change(server: TheServer, account: Designer, step: str, asked: steps.OrderAsked) -> Response:
    """Take a step of a change order."""
    lane = steps.lane_for(steps.ORDER_STEPS, step, account, asked)
    return await _answer(server.jobs.start(account.id, lane, partial(steps.order_step, server, account, step, asked)))


@router.post("/release/{step}")
async def release(server: TheServer, account: Designer, step: str, asked: steps.ReleaseAsked) -> Response:
    """Take a step of one file's release."""
    lane = steps.lane_for(steps.RELEASE_STEPS, step, account, asked)
    return await _answer(server.jobs.start(account.id, lane, partial(steps.release_step, server, account, step, asked)))


async def _answer(job: Job[Any]) -> Response:
    return Json(job.result()) if await job.finishes() else Json({"id": job.id, "progress": job.progress}, 202)


async def _upload(
    request: Request, server: Server, account: Account, store: Callable[[End, IO[bytes]], object]
) -> Response:
    spool = _spool(server)
    async for piece in request.stream():
        await run_in_threadpool(spool.write, piece)
    spool.seek(0)

    def work(_: Progress) -> object:
        with spool, _end(server) as end:
            return store(end, spool)

    return await _answer(server.jobs.start(account.id, "quick", work))


def _spool(server: Server) -> IO[bytes]:
    """Beside the store: the system's folder for temporary files may be in memory."""
    return tempfile.SpooledTemporaryFile(_IN_MEMORY, dir=str(server.root / FOLDER))


@contextmanager
def _end(server: Server) -> Iterator[End]:
    with open_store(server.root) as store, _well_formed():
        yield StoreEnd(store)


@contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except (*MALFORMED, UnstorableError) as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0][:200]
        raise PartrevError(f"what was sent is not well formed ({cause})", "Run `partrev verify` here.") from error
