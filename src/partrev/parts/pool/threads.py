"""Running side by side on this machine. Each thread takes a kernel process of its own, so threads fill the cores."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import Any, Generic, TypeVar

from partrev.base.system import cores
from partrev.geometry.worker import process
from partrev.geometry.worker.supervisor import side_by_side

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_FEW = 4  # items that are done before a second worker has loaded the kernel
_MOST = 4  # threads for one list: each is a process with the kernel in it


class Threads(Generic[_Item]):
    """Does the same work on up to `size` items at once."""

    def __init__(self, work: Callable[[_Item], Any], size: int) -> None:
        self._work, self._size, self.running = work, size, 0
        self._done: queue.SimpleQueue[tuple[_Item, Any]] = queue.SimpleQueue()

    def has_room(self) -> bool:
        """Tell whether another item may start."""
        return self.running < self._size

    def start(self, item: _Item) -> None:
        """Start on an item, in a copy of the caller's context, which says whether OpenSCAD may run."""
        self.running += 1
        # Not ThreadPoolExecutor, whose threads an interrupt would have to wait for.
        threading.Thread(target=copy_context().run, args=(self._run, item), daemon=True).start()

    def finished(self) -> tuple[_Item, Any]:
        """Wait for any item, and give it with its result, or with the exception that it raised."""
        self.running -= 1
        return self._done.get()

    def _run(self, item: _Item) -> None:
        side_by_side.set(True)
        try:
            self._done.put((item, self._work(item)))
        except BaseException as error:
            self._done.put((item, error))


def in_parallel(
    work: Callable[[_Item], _Result],
    items: Sequence[_Item],
    threads: int | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> list[_Result]:
    """Do kernel work on each item, and give the results in order. Raises the error of the first item that fails.

    By default it takes as many `threads` as repay loading a kernel each. `meanwhile` is called once they have started.
    """
    size = min(threads or len(items) // _FEW, cores(), _MOST)
    if threads is None:
        if size < 2:
            return [work(item) for item in items]
        process.warm_up(size)
    pool, waiting = Threads[int](lambda at: work(items[at]), size), deque(range(len(items)))
    while waiting and pool.has_room():
        pool.start(waiting.popleft())
    meanwhile()
    results = {}
    while pool.running:
        at, result = pool.finished()
        results[at] = result
        if isinstance(result, BaseException):
            waiting.clear()
        elif waiting:
            pool.start(waiting.popleft())
    for at in sorted(results):
        if isinstance(results[at], BaseException):
            raise results[at]
    return [results[at] for at in range(len(items))]
