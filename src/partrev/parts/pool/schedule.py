"""The order in which jobs run, wherever they run."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import TYPE_CHECKING, Any

from partrev.base.errors import PartrevError
from partrev.base.system import cores
from partrev.parts.pool.jobs import Job, attempt
from partrev.parts.pool.threads import Threads

if TYPE_CHECKING:
    from partrev.parts.pool.cluster import Cluster


def workers_for(builds: int) -> int:
    """Give the number of workers for so many builds. A worker takes a second to start, so a few builds share one."""
    return min(cores(), builds // 4 + 1)


def run_jobs(
    jobs: Iterable[Job],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
    finished: Callable[[Job, Any], None] | None = None,
) -> dict[str, Any]:
    """Run jobs, and give each one's result or `Failure`, by name and in the order given. A failure stops no other.

    `scheduler` is the address of a Dask scheduler. Without one, `workers` jobs run at once, or one for each core.
    `finished` is given each job and its result as they come, in the caller's thread.
    """
    if workers is not None and workers < 1:
        raise PartrevError(f"{workers} workers can do no work", "Give 1 or more.")
    order = _Order(jobs)
    results: dict[str, Any] = {}
    running = 0
    with _pool(scheduler, workers) as pool:
        while len(results) < len(order.jobs):
            while (not running or pool.has_room()) and (job := order.next(stuck=not running)):
                pool.start(job)
                running += 1
            job, result = pool.finished()
            results[job.name] = result
            running -= 1
            order.done(job)
            if finished:
                finished(job, result)
            if progress:
                progress(f"{len(results)}/{len(order.jobs)} {job.name}")
    return {name: results[name] for name in order.jobs}


class _Order:
    """Hands out each job once those that go first are done. Of jobs that wait for each other, one goes regardless."""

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


def _pool(scheduler: str | None, workers: int | None) -> AbstractContextManager[Threads[Job] | Cluster]:
    if scheduler is None:
        threads = Threads[Job](lambda job: attempt(job.function, job.files, job.arguments), workers or cores())
        return nullcontext(threads)
    try:
        from partrev.parts.pool.cluster import Cluster
    except ImportError as error:
        raise PartrevError("--scheduler needs Dask", "Install it: pip install 'partrev[cluster]'.") from error
    return closing(Cluster(scheduler))
