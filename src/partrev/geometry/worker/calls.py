"""Runs one function in a worker, under a time limit, so that the caller never loads the kernel."""

from typing import Any

from partrev.geometry.errors import KernelStopped
from partrev.geometry.worker import process
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, KernelCall


def call(function: str, *arguments: Any, timeout: float = DEFAULT_TIMEOUT) -> Any:
    """Run the function "module:name" in a worker.

    It takes and gives plain data, with a `Body` for a shape, and fails by BuildError.
    """
    worker = process.take()
    try:
        worker.send(KernelCall(function, arguments, timeout))
        message = worker.next(DEFAULT_TIMEOUT)
        if message == ("started",):
            message = worker.next(timeout)
    except BaseException:
        worker.end()
        raise
    if message and message[0] == "done":
        process.give_back(worker)
        return message[1]
    worker.end()
    if message is None:
        raise KernelStopped(f"the kernel was stopped after {timeout:g} s", "Simplify the part, or allow more time.")
    if message[0] == "error":
        raise message[1]
    raise KernelStopped("the kernel crashed", "Run it again with PARTREV_DEBUG=1 to see what the kernel says.")
