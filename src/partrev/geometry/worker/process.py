"""Starting and ending workers. One is kept between builds, since loading the kernel takes a second."""

import atexit
import contextlib
import os
import queue
import socket
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import IO, Any

from partrev.geometry.worker import resident
from partrev.geometry.worker.messages import receive, send

# Not multiprocessing, which would run the user's script again. -P keeps the part's folder off the module path.
_START = "import sys; sys.path[:] = sys.argv[1:]; from partrev.geometry.worker.child import serve; serve()"

_spare: list["Worker"] = []


class Worker(ABC):
    """A process with the kernel in it, which does one job at a time."""

    _outgoing: IO[bytes]

    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, *message: Any) -> None:
        """Send a message. If the worker has died, `next` will say so."""
        with contextlib.suppress(OSError):
            send(self._outgoing, *message)

    def next(self, seconds: float) -> tuple[Any, ...] | None:
        """Wait for its next message. None if the time runs out first."""
        try:
            message: tuple[Any, ...] = self._messages.get(timeout=seconds)
        except queue.Empty:
            return None
        return message

    @property
    def alive(self) -> bool:
        return self._listener.is_alive()

    def end(self) -> None:
        """Kill the worker, whatever it is doing."""
        self._kill()
        with contextlib.suppress(OSError):
            self._outgoing.close()

    def _listen(self) -> None:
        with contextlib.suppress(OSError), self._incoming() as pipe:
            while message := receive(pipe):
                self._messages.put(message)
        self._messages.put(("ended",))

    @abstractmethod
    def _incoming(self) -> IO[bytes]: ...

    @abstractmethod
    def _kill(self) -> None: ...


class _Own(Worker):
    """A child of this process."""

    def __init__(self) -> None:
        super().__init__()
        if isinstance(started := self._messages.get(), OSError):
            raise started
        self._process: subprocess.Popen[bytes] = started
        self._outgoing = started.stdin

    def _incoming(self) -> IO[bytes]:
        # Linux ends the worker with the thread that started it, so that thread has to be its own.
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
            raise
        self._messages.put(process)
        assert process.stdout
        return process.stdout

    def _kill(self) -> None:
        self._process.kill()
        self._process.wait()


class _Lent(Worker):
    """A fork of the resident kernel, which ends it when the connection closes."""

    def __init__(self, connection: socket.socket, surroundings: Sequence[Any]) -> None:
        self._connection, self._outgoing = connection, connection.makefile("wb")
        super().__init__()
        self.send(*surroundings)

    @cached_property
    def _ready(self) -> bool:
        if (greeting := self.next(resident.PATIENCE)) is None and resident.CAN_FORK:
            resident.abandon()
        return greeting == ("ready",)

    @property
    def alive(self) -> bool:
        return self._ready and super().alive

    def _incoming(self) -> IO[bytes]:
        return self._connection.makefile("rb")

    def _kill(self) -> None:
        with self._connection, contextlib.suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)


class _Standby(_Lent):
    """A kernel that was loaded ahead. Nobody else watches it, so we kill it ourselves."""

    def __init__(self, connection: socket.socket, pid: int) -> None:
        import psutil

        self._process = psutil.Process(pid)  # it knows its process from a later one with that id
        super().__init__(connection, (os.getcwd(), dict(os.environ), [*filter(None, sys.path)]))

    def _kill(self) -> None:
        import psutil

        with contextlib.suppress(psutil.Error):
            self._process.kill()
            self._process.wait(1)  # on Windows, it holds our folder until it is gone
        super()._kill()


def take() -> Worker:
    """Take a worker for the caller alone, to `give_back` or `end`."""
    while True:
        try:
            worker, last = _spare.pop(), False
        except IndexError:
            worker, last = _start(), True
        if worker.alive:
            return worker
        worker.end()
        if last:
            return _Own()


def give_back(worker: Worker) -> None:
    """Keep an idle worker for the next caller."""
    _spare.append(worker)


def warm_up(count: int = 1) -> None:
    """Let so many workers load the kernel while the caller does something else."""
    for _ in range(count - len(_spare)):
        give_back(_start())


def _start() -> Worker:
    if connection := resident.connect():
        return _Lent(connection, resident.surroundings())
    waiting = resident.take_standby()
    return _Standby(*waiting) if waiting else _Own()


@atexit.register
def _end_spares() -> None:
    while _spare:
        _spare.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spare.clear)  # they are the parent's
