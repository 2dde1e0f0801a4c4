"""A team server, as its clients see it. History is copied as from a store; all else is asked for, and it decides."""

import json
import ssl
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from io import BytesIO
from typing import Any, Self, TypeVar

import httpx

from partrev.base.errors import PartrevError, Refusal
from partrev.repo.http.framing import framed, unframed
from partrev.repo.http.tokens import VARIABLE, token_for
from partrev.repo.json_records import MALFORMED, checked, entry_from, loaded, parcel_from, parcel_json
from partrev.storage.addresses import Address
from partrev.storage.connection import batches
from partrev.storage.errors import DamageError, UnreachableError
from partrev.storage.objects import PackedObject
from partrev.storage.records import LedgerEntry, content_hash
from partrev.storage.transfer import End, Parcel

T = TypeVar("T")
Progress = Callable[[str], None] | None

PREFIX = "/api/team/"
_TIMEOUT = httpx.Timeout(300, connect=10)
_REFUSED = (403, 409)  # the role, or the rules
_WORTH_ASKING = 1 << 20  # bytes that are not sent before the server has said that it will take them
_HASHES = 20_000  # in one request


class TeamServer(End):
    """A connection to a team server. Open it with `with`."""

    def __init__(self, address: Address, token: str | None = None) -> None:
        self._address = address
        token = token or token_for(address)
        if not (token.isascii() and token.isprintable()):
            raise PartrevError(f"{address.shown}: that is no token", f"Copy it again, and check {VARIABLE}.")
        headers = {"authorization": f"Bearer {token}", "user-agent": "partrev"}
        trusted = _certificates() if address.shown.startswith("https:") else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._client = httpx.Client(base_url=address.shown + PREFIX, headers=headers, timeout=_TIMEOUT, verify=trusted)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def ask(self, route: str, kind: type[T], progress: Progress = None, /, **arguments: Any) -> T:
        """Have the server do something, and give its answer as a record of this kind. Slow work is waited for."""
        return self._result(self._post(route, json.dumps(arguments).encode()), kind, progress)

    def me(self) -> dict[str, str]:
        """Give the `name`, `email` and `role` of the token's owner."""
        return self.ask("me", dict[str, str])

    @property
    def name(self) -> str:
        return self._address.shown

    def refs(self) -> dict[str, str]:
        return self.ask("refs", dict[str, str])

    def last_changes(self, revision: str | None) -> dict[str, str]:
        return self.ask("last-changes", dict[str, str], hashes=[revision]) if revision else {}

    def entry_ids(self) -> list[str]:
        return self.ask("entry-ids", list[str])

    def entries(self, ids: Sequence[str]) -> list[LedgerEntry]:
        with self._well_formed():
            return [entry_from(e) for some in batches(ids) for e in self.ask("entries", list[Any], hashes=some)]

    def missing_in(self, target: End, tips: Collection[str]) -> list[str]:
        if not (wanted := set(tips) - target.holding(tips)):
            return []
        held = sorted({tip for name, tip in target.refs().items() if name != "HEAD"})[:_HASHES]
        listed = self.ask("missing", list[str], hashes=sorted(wanted), held=held)
        with self._well_formed():
            arrived = target.holding([bytes.fromhex(each).hex() for each in listed])  # before an interruption
        return [revision for revision in listed if revision not in arrived]

    def parcels(self, wanted: Sequence[str]) -> list[Parcel]:
        with self._well_formed():
            found = list(map(parcel_from, self.ask("parcels", list[Any], hashes=wanted)))
            if [parcel.revision.id for parcel in found] != list(wanted):
                raise ValueError("other revisions than were asked for")
        return found

    def sizes(self, digests: Collection[str]) -> dict[str, int]:
        return self.ask("sizes", dict[str, int], hashes=sorted(digests)) if digests else {}

    def packed(self, digests: Collection[str]) -> list[PackedObject]:
        answer = self._post("packed", json.dumps({"hashes": list(digests)}).encode())
        with self._well_formed():
            return list(unframed(BytesIO(answer.content)))

    def whole(self, digest: str) -> bytes:
        data = self._post("whole", json.dumps({"hashes": [digest]}).encode()).content
        if content_hash(data) != digest:
            raise DamageError(f"{self.name}: the object {digest[:12]} does not match its hash", _TELL)
        return data

    def holding(self, revisions: Collection[str]) -> set[str]:
        return {each for some in batches(revisions, _HASHES) for each in self.ask("holding", list[str], hashes=some)}

    def lacking(self, digests: Collection[str]) -> set[str]:
        return {each for some in batches(digests, _HASHES) for each in self.ask("lacking", list[str], hashes=some)}

    def adopt(self, packed: Iterable[PackedObject]) -> list[str]:
        return self._upload("adopt", b"".join(framed(packed)), list[str], {})

    def put(self, data: bytes, like: str | None) -> None:
        self._upload("put", data, str, {"like": like} if like else {})

    def take(self, arrived: Sequence[Parcel], origin: object) -> int | None:
        return self.ask("take", dict[str, int | None], parcels=list(map(parcel_json, arrived))).get("taken")

    def writing(self) -> AbstractContextManager[None]:
        return nullcontext()

    def _upload(self, route: str, body: bytes, kind: type[T], query: dict[str, str]) -> T:
        if len(body) > _WORTH_ASKING:
            self.ask("room", bool, size=len(body))
        return self._result(self._post(route, body, "application/octet-stream", query), kind)

    def _result(self, answer: httpx.Response, kind: type[T], progress: Progress = None) -> T:
        with self._well_formed():
            while answer.status_code == httpx.codes.ACCEPTED:
                job = checked(dict[str, str], loaded(answer.content))
                if progress and job["progress"]:
                    progress(job["progress"])
                answer = self._post("job", json.dumps({"id": job["id"]}).encode())
            return checked(kind, loaded(answer.content))

    def _post(
        self, route: str, body: bytes, kind: str = "application/json", query: dict[str, str] | None = None
    ) -> httpx.Response:
        """No redirect is followed, so the token goes nowhere else."""
        try:
            answer = self._client.post(route, content=body, params=query, headers={"content-type": kind})
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.InvalidURL) as error:
            hint = "Check the address, and that the server runs."
            raise UnreachableError(f"{self.name}: could not connect ({error})", hint) from error
        except httpx.HTTPError as error:
            hint = "Run the command again when the server is back. `partrev pull` shows whether it was done."
            raise UnreachableError(f"{self.name}: the connection was lost", hint) from error
        if not answer.is_success:
            raise self._error(answer)
        return answer

    def _error(self, answer: httpx.Response) -> PartrevError:
        try:
            said = loaded(answer.content)
            message, hint = str(said["error"]), str(said["hint"])
        except MALFORMED:
            cause = f"it answered {answer.status_code} {answer.reason_phrase}, and not as a team server does"
            return UnreachableError(f"{self.name}: {cause}", "Check the address, and any proxy in front of it.")
        if answer.status_code in _REFUSED:
            return Refusal(message, hint, said.get("verdict"))
        if answer.status_code == httpx.codes.METHOD_NOT_ALLOWED or message.startswith(PREFIX):
            hint = "Its owner starts it with `partrev serve --team`, and a partrev that is as new as yours."
            return PartrevError(f"{self.name}: it does not know this request", hint)
        return PartrevError(message if answer.status_code == 400 else f"{self.name}: {message}", hint)

    @contextmanager
    def _well_formed(self) -> Iterator[None]:
        try:
            yield
        except MALFORMED as error:
            raise DamageError(f"{self.name}: its answer is not well formed ({str(error)[:200]})", _TELL) from error


_TELL = "Nothing unsound was taken. Check the address, and tell the server's admin."


@cache
def _certificates() -> ssl.SSLContext:
    """The system's, among which is that of a company's own authority."""
    return ssl.create_default_context()
