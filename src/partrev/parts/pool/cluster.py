"""Jobs on a Dask scheduler's workers, which need partrev but none of our disks."""

import logging
import os
import queue
import time
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import distributed
from distributed.scheduler import KilledWorker

from partrev.base.errors import PartrevError
from partrev.parts.consent import why_withheld, withheld
from partrev.parts.pool.jobs import Failure, Job, attempt

PATIENCE = 60  # seconds without any worker
_CONNECT = 10  # seconds


@dataclass
class _Task:
    job: Job
    sent: dict[str, bytes | None] = field(default_factory=dict)
    suspect: bool = False  # workers died while it was theirs


@dataclass(frozen=True)
class _Lacking:
    paths: list[str]


class Cluster:
    """Runs jobs on a Dask cluster, as `Threads` does here.

    The scheduler gives a dead worker's tasks to another, and gives up on one that has outlived too many.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        for logger in ("distributed", "distributed.client"):  # they would print a traceback beside each error of ours
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        try:
            self._client: Any = distributed.Client(address, timeout=_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError) as error:
            hint = "Start one with `dask scheduler`, and give its address, such as tcp://host:8786."
            raise PartrevError(f"{address}: no Dask scheduler answers there", hint) from error
        self._running: dict[Any, _Task] = {}
        self._suspects: list[_Task] = []
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads, self._counted = 0, 0.0

    def has_room(self) -> bool:
        """Tell whether another job may start: enough to keep every worker busy, and no more files in memory."""
        return not self._suspects and len(self._running) < 2 * self._count_threads() + 1

    def start(self, job: Job) -> None:
        """Submit a job, with the files that it is known to need."""
        self._submit(_Task(job), job.needs)

    def finished(self) -> tuple[Job, Any]:
        """Wait for any job, and give it with its result. One that lacked a file is sent it and run again."""
        while True:
            if self._suspects and not self._running:  # alone, so that it is not blamed for another's deed
                self._submit(self._suspects[0])
            future = self._wait()
            task = self._running.pop(future)
            try:
                result = future.result()
            except KilledWorker:
                if not task.suspect:
                    task.suspect = True
                    self._suspects.append(task)
                    continue
                result = Failure("it killed every worker that tried it", "Build it alone to see why: memory, perhaps.")
            except CancelledError as error:
                raise PartrevError(f"{self._address}: the scheduler has gone", "Start it again.") from error
            except Exception as error:
                hint = "Check that its workers have this version of partrev."
                raise PartrevError(f"{self._address}: {type(error).__name__}: {error}", hint) from error
            if isinstance(result, _Lacking):
                self._submit(task, result.paths)
                continue
            if task.suspect:
                self._suspects.pop(0)
            return task.job, result

    def close(self) -> None:
        self._client.close()

    def _submit(self, task: _Task, paths: Iterable[str] = ()) -> None:
        job = task.job
        task.sent |= {path: job.files(path) for path in paths}
        work = _Work(version("partrev"), job.function, job.arguments, why_withheld(), dict(task.sent))
        future = self._client.submit(work, key=f"partrev-{os.urandom(8).hex()}")
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def _wait(self) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                return self._done.get(timeout=1)
            except queue.Empty:
                if self._count_threads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > PATIENCE:
                    hint = f"Start some: dask worker {self._address}"
                    raise PartrevError(f"{self._address}: it has had no worker for {PATIENCE} s", hint) from None

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted > 1:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except Exception as error:
                raise PartrevError(f"{self._address}: the scheduler has gone", "Start it again.") from error
        return self._threads


@dataclass(frozen=True)
class _Work:
    """One object, so that Dask does not look into the arguments for tasks of its own."""

    version: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    withheld: str  # why OpenSCAD and engines must not run, if they must not where the job comes from
    sent: dict[str, bytes | None] = field(repr=False)

    def __call__(self) -> Any:
        if self.version != version("partrev"):
            raise RuntimeError(f"a worker has partrev {version('partrev')}, not {self.version}")
        lacking: list[str] = []

        def files(path: str) -> bytes | None:
            if path not in self.sent:
                lacking.append(path)
            return self.sent.get(path)

        with withheld(self.withheld):
            result = attempt(self.function, files, self.arguments)
        return _Lacking(lacking) if lacking else result
