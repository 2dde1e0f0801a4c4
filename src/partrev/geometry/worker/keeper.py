"""The resident kernel's side. It builds nothing itself: each connection gets a fork, so no job sees another's state."""

import contextlib
import os
import select
import signal
import socket
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from partrev.geometry.worker import child
from partrev.geometry.worker.messages import receive, send

_PRELOADED = ("geometry", "model", "recognition", "*/*/builders")


@dataclass(frozen=True)
class _Fork:
    pid: int
    connection: socket.socket
    pulse: int  # a pipe whose other end closes when the fork ends

    def close(self) -> None:
        self.connection.close()
        os.close(self.pulse)


def keep(seconds: str) -> NoReturn:
    """Serve the socket on standard input, until it has been idle for so long or its file is removed."""
    listener = socket.socket(fileno=0)
    child.load("partrev.geometry.outcome")
    forks: list[_Fork] = []
    unloaded, used = _modules(), time.monotonic()
    while True:
        poll = select.poll()
        poll.register(listener, select.POLLIN)
        for fork in forks:
            poll.register(fork.connection, select.POLLRDHUP)
            poll.register(fork.pulse, select.POLLHUP)
        ready = dict(poll.poll(None if forks else 0 if unloaded else 1000))
        for fork in [each for each in forks if each.connection.fileno() in ready or each.pulse in ready]:
            os.kill(fork.pid, signal.SIGKILL)
            os.waitpid(fork.pid, 0)
            fork.close()
            forks.remove(fork)
        if listener.fileno() in ready:
            forks.append(_fork(listener, forks))
        if ready:
            used = time.monotonic()
        elif time.monotonic() > used + int(seconds) or not os.path.exists(listener.getsockname()):
            with contextlib.suppress(OSError):
                os.unlink(listener.getsockname())
            os._exit(0)
        elif unloaded:
            child.load(unloaded.pop())


def _modules() -> list[str]:
    """List what to load while nobody waits. All are the engine's: a change to any other gives no new address."""
    top = Path(__file__).parents[2]
    files = (file for folder in _PRELOADED for file in top.glob(f"{folder}/**/*.py") if file.stem != "__init__")
    return [".".join(file.relative_to(top.parent).with_suffix("").parts) for file in files]


def _fork(listener: socket.socket, others: list[_Fork]) -> _Fork:
    connection, _ = listener.accept()
    pulse, beating = os.pipe()
    if pid := os.fork():
        os.close(beating)
        return _Fork(pid, connection, pulse)
    try:
        os.dup2(1, listener.detach())  # /dev/null
        for other in others:
            other.close()
        incoming, outgoing = connection.makefile("rb"), connection.makefile("wb")
        folder, environment, umask, sys.path[:] = receive(incoming) or ()
        os.chdir(folder)
        os.environ.update(environment)
        os.umask(umask)
        send(outgoing, "ready")
        child.work(incoming, outgoing)
    finally:
        os._exit(1)
