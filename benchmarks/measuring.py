"""The one way that a command or a call is timed."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

PARTREV = Path(sys.executable).with_name("partrev")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float  # by the clock
    cpu: float = 0.0
    megabytes: float = 0.0  # at the peak, of the process and its descendants together
    output: bytes = b""

    @property
    def json(self):
        return json.loads(self.output)


def run(*command, cwd=None, cache=None, kept=False, first=False, statuses=(0,)):
    """With `kept`, the kernel is still loaded. With `first`, the command loads it to stay, as the day's first does.

    Either way its CPU time and memory are not seen. Otherwise the command has a kernel of its own.
    """
    environment = os.environ | {"PARTREV_KEEP_KERNEL": "30" if kept else "1" if first else "0"}
    environment |= {"XDG_CACHE_HOME": str(cache)} if cache else {}
    ended, peaks = threading.Event(), [0]

    def watch():
        while not ended.wait(0.05):
            peaks.append(_resident(process.pid))

    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, env=environment, stdout=output)
        threading.Thread(target=watch, daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        ended.set()
        time.sleep(2.5 * first)  # until that kernel has gone
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        if process.returncode not in statuses:
            raise SystemExit(f"failed: {command}\n{output.read()[-2000:].decode()}")
        return Cost(seconds, usage.ru_utime + usage.ru_stime, max(*peaks, usage.ru_maxrss * 1024) / 1e6, output.read())


def partrev(*arguments, cold=False, **options):
    """`cold` gives it an empty cache."""
    with tempfile.TemporaryDirectory() as empty:
        return run(PARTREV, *arguments, **({"cache": empty} if cold else {}), **options)


def load_kernel():
    """For the commands that follow with `kept`: as after any build in the last minutes."""
    partrev("build", "--no-cache", Path(__file__).parent.parent / "examples" / "bracket.FCStd", kept=True)
    time.sleep(2)  # it loads the rest while idle


def timed(work):
    """Seconds by the clock, and the result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def median(measure, times=5):
    return sorted(measure() for _ in range(times))[times // 2]


def report(label, cost, note=""):
    cpu = f"{cost.cpu:8.2f} s of CPU" if cost.cpu else ""
    print(f"{label:<58}{cost.seconds:8.3f} s{cpu:17}{cost.megabytes:6.0f} MB  {note}".rstrip(), flush=True)
    return cost


def _resident(pid):
    """In bytes, with all of its descendants. On Linux only."""
    with contextlib.suppress(OSError):
        tasks = Path(f"/proc/{pid}/task").iterdir()
        children = [int(each) for task in tasks for each in (task / "children").read_text().split()]
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(_resident, children))
    return 0
