"""Work that goes on off the request, and says how far it is."""

import asyncio
import secrets
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeAlias, TypeVar, cast

from partrev.parts.consent import withheld
from partrev.team.errors import TooOftenError

T = TypeVar("T")
Progress: TypeAlias = Callable[[str], None]
# Each lane has a queue of its own, so that no push waits for an impact, and no approval for either.
Lane: TypeAlias = Literal["quick", "push", "build", "view"]

PATIENCE = 2.0  # seconds for which a request waits for its job
MOST_EACH = 8  # unfinished jobs of one person

_AT_ONCE = 2  # jobs in a lane
_KEPT = 600  # seconds for which a finished job can be asked about


@dataclass(eq=False)
class Job(Generic[T]):
    """One piece of work. A server that is killed forgets it, and what it had not recorded was never acknowledged."""

    owner: Hashable
    key: Hashable
    id: str = field(default_factory=lambda: secrets.token_hex(16))
    progress: str = "waiting for its turn"
    ended: float | None = None
    error: Exception | None = None
    value: T | None = None
    _done: Future[None] = field(default_factory=Future)

    async def finishes(self) -> bool:
        """Wait a little, and tell whether it has ended."""
        if self.ended is None:
            await asyncio.wait([asyncio.wrap_future(self._done)], timeout=PATIENCE)
        return self.ended is not None

    def result(self) -> T:
        """Give what a finished job gave, or raise what it raised."""
        if self.error:
            raise self.error
        return cast(T, self.value)

    def run(self, work: Callable[[Progress], T], turn: AbstractContextManager[object]) -> None:
        """Do the work, once it is its turn."""
        self._done.set_running_or_notify_cancel()
        with turn, withheld("a server runs no other program"):
            self.progress = ""
            try:
                self.value = work(lambda text: setattr(self, "progress", text))
            except Exception as error:
                self.error = error
        self.ended = time.monotonic()
        self._done.set_result(None)


class Jobs:
    """The jobs of one server. `afterwards` is called as each ends."""

    def __init__(self, afterwards: Callable[[], None]) -> None:
        self._afterwards = afterwards
        self._jobs: dict[str, Job[Any]] = {}
        self._lock = threading.Lock()
        self._lanes = {lane: threading.Semaphore(_AT_ONCE) for lane in ("push", "build", "view")}

    def start(self, owner: Hashable, lane: Lane, work: Callable[[Progress], T], key: Hashable = None) -> Job[T]:
        """Start a job; or give the unfinished one with this `key`, whoever started it."""
        with self._lock:
            now = time.monotonic()
            self._jobs = {name: job for name, job in self._jobs.items() if now - (job.ended or now) < _KEPT}
            running = [job for job in self._jobs.values() if job.ended is None]
            if same := next((job for job in running if key is not None and job.key == key), None):
                return same
            if sum(job.owner == owner for job in running) >= MOST_EACH:
                raise TooOftenError(f"the server is at work on {MOST_EACH} things for you", "Wait for those to end.")
            job = Job[T](owner, key)
            self._jobs[job.id] = job

        def run() -> None:
            job.run(work, self._lanes.get(lane) or nullcontext())
            if key is not None:  # nobody asks for it by its id
                with self._lock:
                    self._jobs.pop(job.id, None)
            self._afterwards()

        threading.Thread(target=run, daemon=True).start()
        return job

    def find(self, owner: Hashable, name: str) -> Job[Any] | None:
        """Give one of a person's own jobs that has no key."""
        job = self._jobs.get(name)
        return job if job and job.owner == owner and job.key is None else None
