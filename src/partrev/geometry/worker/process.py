"""Starting and ending workers. One is kept between builds, since loading the kernel takes a second."""

import atexit
import contextlib
import os
import queue
import subprocess
import sys
import threading
from typing import Any

from partrev.geometry.worker.messages import receive, send

# Not multiprocessing, which would run the user's script again. -P keeps the part's folder off the module path.
_START = "import sys; sys.path[:] = sys.argv[1:]; from partrev.geometry.worker.child import serve; serve()"

_spare: list["Worker"] = []


class Worker:
    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # Linux ends the worker with the thread that started it, so that thread has to be its own.
        threading.Thread(target=self._listen, daemon=True).start()
        started = self._messages.get()
        if isinstance(started, OSError):
            raise started
        self._process: subprocess.Popen[bytes] = started

    def _listen(self) -> None:
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *filter(None, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if os.environ.get("PARTREV_DEBUG") else subprocess.DEVNULL,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
        except OSError as error:
            self._messages.put(error)
            return
        self._messages.put(process)
        assert process.stdout
        with process.stdout as pipe:
            while message := receive(pipe):
                self._messages.put(message)
        self._messages.put(("ended",))

    def send(self, *message: Any) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # it has died, which `next` will say
            send(self._process.stdin, *message)

    def next(self, seconds: float) -> tuple[Any, ...] | None:
        try:
            message: tuple[Any, ...] = self._messages.get(timeout=seconds)
        except queue.Empty:
            return None
        return message

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()


def take() -> Worker:
    """A worker for the caller alone, to `give_back` or `end`."""
    with contextlib.suppress(IndexError):
        while not (worker := _spare.pop()).alive:
            worker.end()
        return worker
    return Worker()


def give_back(worker: Worker) -> None:
    _spare.append(worker)


def warm_up() -> None:
    """Let the kernel load while the caller does something else."""
    give_back(take())


@atexit.register
def _end_spares() -> None:
    while _spare:
        _spare.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spare.clear)  # they are the parent's
