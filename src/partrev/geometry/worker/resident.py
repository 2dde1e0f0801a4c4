"""Finds or starts the kernel that stays loaded between commands. Whatever goes wrong, the caller can do without it."""

import contextlib
import os
import socket
import stat
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

from partrev.base.cache import digest, engine_version
from partrev.base.system import IS_LINUX

CAN_FORK = IS_LINUX  # macOS has the call, but its own libraries do not survive it
PATIENCE = 15.0  # seconds for it to load and answer
MOST = 3  # at once, of different installations
HOME = Path("/tmp")  # not TMPDIR, which may be new for each job and would then get a kernel each

_START = "import sys; sys.path[:] = sys.argv[2:]; from partrev.geometry.worker.keeper import keep; keep(sys.argv[1])"
_READ_AT_LOAD = ("LANG", "LC_", "LD_", "PYTHON", "CSF_", "MMGT_", "OPENBLAS_")
_starting = threading.Lock()


def is_wanted() -> bool:
    """Tell whether the user keeps a resident kernel. If so, one more worker costs only a fork."""
    return CAN_FORK and not os.environ.get("PARTREV_DEBUG") and _idle_seconds() > 0


def take_standby() -> tuple[socket.socket, int] | None:
    """Where no resident kernel can fork, take the one that waits instead, with its process's id."""
    if CAN_FORK or os.environ.get("PARTREV_DEBUG") or not _idle_seconds():
        return None
    from partrev.geometry.worker import standby

    return standby.take(_idle_seconds(), _module_path(), _environment())


def connect() -> socket.socket | None:
    """Connect to a new fork of the resident kernel, which says "ready" once that is loaded."""
    if not is_wanted():
        return None
    connection = socket.socket(socket.AF_UNIX)
    connection.setblocking(False)  # or a full queue would hold us
    try:
        with _starting:
            if connection.connect_ex(address := _address()):
                _start(address)
                connection.connect(address)
    except OSError:
        connection.close()
        return None
    connection.setblocking(True)
    return connection


def abandon() -> None:
    """Give up a resident kernel that does not answer, so that the next command starts another."""
    with contextlib.suppress(OSError):
        os.unlink(_address())


def surroundings() -> tuple[str, dict[str, str], int, list[str]]:
    """Give what a child of ours would inherit, and a fork of the resident kernel has to be told."""
    status = Path("/proc/self/status").read_text(errors="replace")  # os.umask would set it, under other threads
    umask = int(status.partition("Umask:")[2].split()[0], 8)
    return f"/proc/{os.getpid()}/cwd", dict(os.environ), umask, [*filter(None, sys.path)]


def _idle_seconds() -> int:
    typed = os.environ.get("PARTREV_KEEP_KERNEL", "").strip()
    return min(int(typed), 1_000_000) if typed.isdecimal() else 0


def _address() -> str:
    (folder := HOME / f"partrev-{os.getuid()}").mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not ours alone")
    return str(folder / _identity(_idle_seconds()))


@cache
def _identity(seconds: int) -> str:
    """Only a kernel that was loaded from the same code, and runs under the same limits, may stand in for our own."""
    installed = [(path, os.stat(path).st_mtime_ns) for path in _module_path()]
    limits = [Path("/proc/self", name).read_text() for name in ("limits", "cgroup")]
    spaces = [os.readlink(f"/proc/self/ns/{name}") for name in ("mnt", "pid")]
    rights = [os.getgid(), os.getgroups(), os.getpriority(os.PRIO_PROCESS, 0), sorted(os.sched_getaffinity(0))]
    code = [sys.executable, sys.version, installed, engine_version(), sorted(_environment().items())]
    return digest(code, limits, spaces, rights, seconds)[:32]


def _module_path() -> list[str]:
    """Without the current folder and the script's, which vary between commands, unless partrev itself is there."""
    varying = {Path.cwd(), Path(sys.argv[0]).resolve().parent} - {Path(__file__).parents[3]}
    paths = (Path(path).absolute() for path in sys.path if os.path.exists(path))
    return [str(path) for path in paths if path not in varying]


def _environment() -> dict[str, str]:
    """No more than it needs, so that it holds nobody's passwords."""
    return {"OPENBLAS_NUM_THREADS": "1"} | {k: v for k, v in os.environ.items() if k.startswith(_READ_AT_LOAD)}


def _start(address: str) -> None:
    """We open its socket, so that commands can queue at once. If two race to, the loser's kernel idles and exits."""
    others = sorted(Path(address).parent.iterdir(), key=os.path.getmtime, reverse=True)
    for old in (Path(address), *others[MOST - 1 :]):
        old.unlink(missing_ok=True)  # which tells its kernel to exit
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(_idle_seconds()), *_module_path()],
            stdin=listener.fileno(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env=_environment(),
            start_new_session=True,
        )
    threading.Thread(target=process.wait, daemon=True).start()
