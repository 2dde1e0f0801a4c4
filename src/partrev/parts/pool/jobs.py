"""The order in which jobs run, wherever they run."""

import os
import queue
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from contextlib import closing
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from partrev.base.cores import cores
from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.geometry.worker.supervisor import side_by_side
from partrev.parts.part_source import PartSource

# Gives a file's bytes by its path from the root, or None where there is none. Several threads call it.
Files: TypeAlias = Callable[[str], bytes | None]


@dataclass(frozen=True)
class Job:
    """`function(files, *arguments)`. On a cluster, a module must hold the function, and all else is pickled."""

    name: str  # differs from every other job's
    function: Callable[..., Any]
    files: Files  # stays here: a cluster's worker is sent what it asks for, and needs no shared disk
    arguments: tuple[Any, ...] = ()
    needs: Collection[str] = ()  # files to send at once; asking for another runs the job a second time
    after: Collection[str] = ()  # the names of jobs that go first


@dataclass(frozen=True, slots=True)
class Failure:
    """In the place of a result: the job raised an error, or killed the workers that ran it."""

    message: str
    hint: str = ""

    def as_error(self) -> PartrevError:
        """Give the error that the job would have raised here."""
        return PartrevError(self.message, self.hint)


class Pool(Protocol):
    def has_room(self) -> bool: ...
    def start(self, job: Job) -> None: ...
    def finished(self) -> tuple[Job, Any]: ...
    def close(self) -> None: ...


def run_jobs(
    jobs: Iterable[Job],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Each job's result or `Failure`, by name and in the order given. A failure stops no other job.

    `scheduler` is the address of a Dask scheduler. Without one, `workers` jobs run at once, or one for each core.
    """
    if workers is not None and workers < 1:
        raise PartrevError(f"{workers} workers can do no work", "Give 1 or more.")
    order = _Order(jobs)
    results: dict[str, Any] = {}
    running = 0
    with closing(_pool(scheduler, workers)) as pool:
        while len(results) < len(order.jobs):
            while (not running or pool.has_room()) and (job := order.next(stuck=not running)):
                pool.start(job)
                running += 1
            job, result = pool.finished()
            results[job.name] = result
            running -= 1
            order.done(job)
            if progress:
                progress(f"{len(results)}/{len(order.jobs)} {job.name}")
    return {name: results[name] for name in order.jobs}


def source_in(files: Files, path: str, root: str | Path = "") -> PartSource:
    """Open the part at this path among a job's files. Under `root`, it uses that repository's shape cache."""
    data = files(path)
    if data is None:
        raise PartrevError(f"{path}: no such file", "It may have been moved meanwhile.")
    return PartSource.of(os.path.join(root, path), lambda: data, lambda name: files(beside(path, name)))


def attempt(function: Callable[..., Any], files: Files, arguments: tuple[Any, ...]) -> Any:
    outside = side_by_side.set(True)
    try:
        return function(files, *arguments)
    except PartrevError as error:
        return Failure(error.message, error.hint)
    except Exception as error:
        return Failure(f"unexpected {type(error).__name__}: {error}", "This is a fault in partrev. Please report it.")
    finally:
        side_by_side.reset(outside)


class _Order:
    def __init__(self, jobs: Iterable[Job]) -> None:
        self.jobs = {job.name: job for job in jobs}
        self._waiting = {name: self.jobs.keys() & set(job.after) - {name} for name, job in self.jobs.items()}
        self._users: dict[str, list[str]] = defaultdict(list)
        for name, awaited in self._waiting.items():
            for other in awaited:
                self._users[other].append(name)
        self._ready = deque(name for name, awaited in self._waiting.items() if not awaited)

    def next(self, *, stuck: bool) -> Job | None:
        name = self._ready.popleft() if self._ready else self._in_a_cycle() if stuck else None
        if name is None:
            return None
        del self._waiting[name]
        return self.jobs[name]

    def done(self, job: Job) -> None:
        for user in self._users[job.name]:
            if awaited := self._waiting.get(user):
                awaited.discard(job.name)
                if not awaited:
                    self._ready.append(user)

    def _in_a_cycle(self) -> str:
        name, seen = next(iter(self._waiting)), set()
        while name not in seen:
            seen.add(name)
            name = min(self._waiting[name])
        return name


class _Threads:
    """The kernel runs in a process of its own for each thread, so threads are enough to fill the cores."""

    def __init__(self, size: int) -> None:
        self._room = size
        self._done: queue.SimpleQueue[tuple[Job, Any]] = queue.SimpleQueue()

    def has_room(self) -> bool:
        return self._room > 0

    def start(self, job: Job) -> None:
        def work() -> None:
            self._done.put((job, attempt(job.function, job.files, job.arguments)))

        self._room -= 1
        # An interrupt need not wait for it. The context says whether OpenSCAD may run.
        threading.Thread(target=copy_context().run, args=(work,), daemon=True).start()

    def finished(self) -> tuple[Job, Any]:
        self._room += 1
        return self._done.get()

    def close(self) -> None:
        pass


def _pool(scheduler: str | None, workers: int | None) -> Pool:
    if scheduler is None:
        return _Threads(workers or cores())
    try:
        from partrev.parts.pool.cluster import Cluster
    except ImportError as error:
        raise PartrevError("--scheduler needs Dask", "Install it: pip install 'partrev[cluster]'.") from error
    return Cluster(scheduler)
