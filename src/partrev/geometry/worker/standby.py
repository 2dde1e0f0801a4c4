"""A kernel that waits, loaded, for the next command, where a resident one cannot fork: on Windows and macOS.

It serves one command and ends with it, so no job sees another's state. The command that takes it starts its successor.
"""

import contextlib
import json
import os
import secrets
import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, NoReturn

from partrev.base.cache import digest, engine_version
from partrev.base.files import patiently, write_whole
from partrev.base.programs import start_detached
from partrev.base.system import user_cache_folder
from partrev.geometry.worker.messages import receive, send

_START = (
    "import sys; sys.path[:] = sys.argv[3:]; from partrev.geometry.worker.standby import wait; wait(*sys.argv[1:3])"
)
_SECRET_SIZE = 32
_PATIENCE = 2.0  # seconds; it writes its ticket only once it can answer


class Ticket(NamedTuple):
    """How to reach a waiting kernel. Any user may connect to its port, so each side must know the other's secret."""

    port: int
    pid: int
    knock: str
    answer: str


def take(seconds: int, module_path: list[str], environment: dict[str, str]) -> tuple[socket.socket, int] | None:
    """Connect to the kernel that waits, if one does, and give its process's id too. Either way, start the next."""
    installed = [(path, os.stat(path).st_mtime_ns) for path in module_path]
    name = digest(sys.executable, installed, engine_version(), sorted(environment.items()))[:32]
    file, taken = user_cache_folder() / "kernels" / name, None
    with contextlib.suppress(OSError, ValueError, TypeError):
        taken = _connected(_claimed(file))
    with contextlib.suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        start_detached([sys.executable, "-P", "-c", _START, str(file), str(seconds), *module_path])
    return taken


def _claimed(file: Path) -> Ticket:
    """Of two commands that race for a ticket, only one can rename it."""
    own = file.with_suffix(f".{secrets.token_hex(4)}")
    patiently(lambda: file.rename(own))  # its kernel reads it once a second
    try:
        return Ticket(*json.loads(own.read_bytes()))
    finally:
        with contextlib.suppress(OSError):
            own.unlink()


def _connected(ticket: Ticket) -> tuple[socket.socket, int] | None:
    connection = socket.create_connection(("127.0.0.1", ticket.port), _PATIENCE)
    with contextlib.suppress(OSError):
        connection.sendall(ticket.knock.encode())
        if _says(connection, ticket.answer):
            connection.settimeout(None)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection, ticket.pid
    connection.close()
    return None


def _says(connection: socket.socket, secret: str) -> bool:
    """Nothing is unpickled before this holds."""
    heard = b""
    while len(heard) < _SECRET_SIZE and (more := connection.recv(_SECRET_SIZE - len(heard))):
        heard += more
    return secrets.compare_digest(heard, secret.encode())


def wait(path: str, seconds: str) -> NoReturn:
    """Load the kernel, leave a ticket at `path`, and work for the command that comes with it in time."""
    from partrev.geometry.worker import child

    child.load("partrev.geometry.outcome")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        knock, answer = (secrets.token_hex(_SECRET_SIZE // 2) for _ in range(2))
        ticket = json.dumps(Ticket(listener.getsockname()[1], os.getpid(), knock, answer)).encode()
        write_whole(Path(path), ticket, durable=False)
        connection = _caller(listener, knock, int(seconds), lambda: _holds(Path(path), ticket))
    if connection is None:
        if _holds(Path(path), ticket):
            Path(path).unlink(missing_ok=True)
        os._exit(0)
    connection.sendall(answer.encode())
    incoming, outgoing = connection.makefile("rb"), connection.makefile("wb")
    folder, environment, sys.path[:] = receive(incoming) or ()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    send(outgoing, "ready")
    child.work(incoming, outgoing)


def _caller(listener: socket.socket, knock: str, seconds: int, is_wanted: Callable[[], bool]) -> socket.socket | None:
    """None once the time is up, or another kernel's ticket has replaced ours and nobody has come with it."""
    listener.settimeout(1)
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if not is_wanted():
            deadline = min(deadline, time.monotonic() + _PATIENCE)
        with contextlib.suppress(OSError):
            connection = listener.accept()[0]
            connection.settimeout(_PATIENCE / 4)
            if _says(connection, knock):
                connection.settimeout(None)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return connection
            connection.close()
    return None


def _holds(file: Path, ticket: bytes) -> bool:
    with contextlib.suppress(OSError):
        return file.read_bytes() == ticket
    return False
