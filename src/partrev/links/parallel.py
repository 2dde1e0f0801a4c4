"""Kernel work on every core."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from partrev.base.cores import cores
from partrev.geometry.worker import process, supervisor

T = TypeVar("T")
R = TypeVar("R")

_FEW = 4  # jobs that are done before a second worker has loaded the kernel


def in_parallel(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Each thread gets a worker of its own from the kernel's pool."""
    if (threads := min(cores(), 4, len(items) // _FEW)) < 2:
        return [work(item) for item in items]
    for worker in [process.take() for _ in range(threads)]:  # they load side by side, not each when first needed
        process.give_back(worker)
    pool, context = ThreadPoolExecutor(threads), copy_context()  # which says whether OpenSCAD may run
    context.run(supervisor.side_by_side.set, True)
    try:
        return list(pool.map(lambda item: context.copy().run(work, item), items))
    finally:
        pool.shutdown(cancel_futures=True)
