"""What the routes of one team server share."""

import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar, cast
from weakref import WeakValueDictionary

from cachetools import TTLCache
from fastapi import Depends, Request

from partrev.storage.store import Store
from partrev.storage.team.store import TeamStore
from partrev.team.jobs import Jobs
from partrev.team.postman import Postman
from partrev.team.settings import MB, Settings
from partrev.team.throttle import Throttle

T = TypeVar("T")

_MEMO_BYTES = 256 * MB
_MEMO_SECONDS = 600  # what ran out of time is tried again then


class Stamp(NamedTuple):
    """The state of a repository. While it is the same, so is every answer."""

    refs: tuple[tuple[str, str], ...]
    entries: int

    @classmethod
    def of(cls, store: Store) -> "Stamp":
        """Read it."""
        return cls(tuple(store.history.refs().items()), store.ledger.count())


class Memo:
    """Results in memory, by keys that hold all that they depend on. Threads may share it."""

    def __init__(self) -> None:
        self._kept: TTLCache[Hashable, tuple[Any, int]] = TTLCache(
            _MEMO_BYTES, _MEMO_SECONDS, getsizeof=lambda kept: kept[1]
        )
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def get(self, key: Hashable) -> Any:
        """Give a result, or None."""
        with self._lock:
            return self._kept.get(key, (None,))[0]

    def put(self, key: Hashable, value: object, size: int) -> None:
        """Keep a result of about so many bytes, if there is room."""
        with self._lock:
            if size < _MEMO_BYTES:
                self._kept[key] = value, size

    def of(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        """Give a result, which is made if need be. Of those who ask at once, one makes it."""
        with self._lock:
            making = self._making.setdefault(key, threading.RLock())
        with making:
            if (value := self.get(key)) is None:
                self.put(key, value := make(), size(value))
        return cast(T, value)


class Server:
    """A repository with its accounts, its jobs and its limits."""

    def __init__(self, root: Path, team: TeamStore, settings: Settings) -> None:
        self.root, self.team, self.settings = root, team, settings
        self.throttle = Throttle(settings.upload_rate)
        self.postman = Postman(root, team, settings)
        self.jobs = Jobs(self.postman.wake)
        self.memo = Memo()


async def server_of(request: Request) -> Server:
    """Give the server that a request came to."""
    server: Server = request.app.state.server
    return server


TheServer = Annotated[Server, Depends(server_of)]
