"""The worker's side: builds what it is sent, says what it is busy with, and asks for files as it needs them."""

import contextlib
import ctypes
import faulthandler
import gc
import math
import os
import pkgutil
import signal
import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import IO, Any, NoReturn

from partrev.base.cache import Cache
from partrev.geometry.document import Document, Task
from partrev.geometry.errors import BuildError, explained
from partrev.geometry.results import BuildOutcome
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, KernelCall, Request, receive, send

_PR_SET_PDEATHSIG = 1


class _Parent:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.incoming = incoming
        self.outgoing = outgoing

    def ask(self, *question: str) -> Any:
        send(self.outgoing, "ask", *question)
        answer = receive(self.incoming)
        if answer is None:
            os._exit(0)
        if isinstance(answer[0], BuildError):
            raise answer[0]
        return answer[0]

    def connect(self, document: Document) -> Document:
        def open_document(path: str) -> Document | None:
            other = self.ask("document", path)
            return other and self.connect(other)

        return replace(
            document,
            shapes=_SavedShapes(self, document.path),
            read_file=cache(lambda path: self.ask("file", path)),
            open_document=cache(open_document),
        )


class _SavedShapes(Mapping[str, bytes]):
    """Fetched one at a time: a build reads few of them."""

    def __init__(self, parent: _Parent, path: str) -> None:
        self._fetch = cache(lambda name: parent.ask("saved", path, name))

    def __getitem__(self, name: str) -> bytes:
        data: bytes | None = self._fetch(name)
        if data is None:
            raise KeyError(name)
        return data

    def __iter__(self) -> Iterator[str]:
        raise TypeError("saved shapes are read by name")

    def __len__(self) -> int:
        raise TypeError("saved shapes are read by name")


def serve() -> None:
    """Be the worker of the process that started this one."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # the kernel's prints must stay out of the pipe
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    try:
        load("partrev.geometry.outcome")  # while the parent reads the part
    except ImportError as error:
        hint = "Install libGL, as with `apt install libgl1`." if "libGL" in str(error) else "Install partrev again."
        receive(incoming)
        send(outgoing, "error", BuildError(f"the geometry kernel does not load ({error})", hint))
        return
    work(incoming, outgoing)


def load(module: str) -> None:
    """Import a module that uses the kernel, as quickly as can be."""
    if hasattr(sys, "setdlopenflags"):
        sys.setdlopenflags(os.RTLD_LAZY)  # of the kernel's many symbols, a job calls few
    gc.disable()
    import_module(module)
    gc.freeze()
    gc.enable()


def work(incoming: IO[bytes], outgoing: IO[bytes]) -> NoReturn:
    """Carry out the parent's jobs, one after another, until it goes."""
    parent = _Parent(incoming, outgoing)
    sys.setrecursionlimit(1_000_000)  # a feature asks for the one before it, and so on down
    while job := receive(parent.incoming):
        try:
            send(
                parent.outgoing, "done", _call(parent, *job) if isinstance(job[0], KernelCall) else _build(parent, *job)
            )
        except Exception as error:
            if os.environ.get("PARTREV_DEBUG"):
                sys.excepthook(type(error), error, error.__traceback__)
            send(parent.outgoing, "error", explained(error))
        _end_after(0)
        del job
        gc.collect()  # free the shapes of this build now, not in the middle of a later one
        gc.freeze()  # what is left, such as the builders that it loaded, need not be gone through again
    os._exit(0)  # unloading the kernel takes long, and does no good


def _call(parent: _Parent, call: KernelCall) -> Any:
    function = pkgutil.resolve_name(call.function)
    _end_after(2 * max(call.timeout, DEFAULT_TIMEOUT))
    send(parent.outgoing, "started")  # loading does not count against its time
    return function(*call.arguments)


def _build(parent: _Parent, document: Document, request: Request) -> BuildOutcome:
    from partrev.geometry.evaluator import Evaluator
    from partrev.geometry.ops.booleans import use_every_core
    from partrev.geometry.outcome import build_outputs
    from partrev.geometry.records import body_of
    from partrev.geometry.session import Session

    wound = -math.inf

    def on_task(task: Task | None) -> None:
        nonlocal wound
        if time.monotonic() - wound > 1:  # that starts a thread, which takes longer than most tasks
            _end_after(2 * max(request.timeout, DEFAULT_TIMEOUT))
            wound = time.monotonic()
        send(parent.outgoing, "task", task)

    use_every_core(request.alone)
    store = Cache(request.cache, request.cache_limit)
    session = Session(store, request.plain, request.fatal, on_task)
    document = parent.connect(document)
    outcome, shapes = build_outputs(Evaluator(document, session), request.until)
    if request.export and store.hits and not any(note.fails for note in outcome.notes):
        # A cached solid is the same solid, but the order of its faces and its last digits would show in the file.
        session = Session(Cache(), request.plain, request.fatal, on_task)
        afresh, shapes = build_outputs(Evaluator(document, session), request.until)
        outcome = replace(afresh, evaluated=outcome.evaluated, reused=outcome.reused, joins=outcome.joins)
    if request.export and shapes and not any(note.fails for note in outcome.notes):
        from partrev.geometry.export import export

        with session.working((document.path, "", "export")):
            if request.arranged is not None:
                shapes = {name: shapes[name].placed(at) for name, at in request.arranged.items() if name in shapes}
            solids = [(solid.label, shapes[solid.name].topo) for solid in outcome.solids if solid.name in shapes]
            outcome.exported = export(solids, request.export, request.tolerance) if solids else None
    if request.bodies:
        outcome.bodies = [body_of(shapes[solid.name], solid.name, solid.label) for solid in outcome.solids]
    store.keep_within_limit()
    outcome.healed, outcome.unwritable = store.healed, store.unwritable
    return outcome


def _end_after(seconds: float) -> None:
    """Should the parent be killed while the kernel hangs, nothing else would end this process."""
    if seconds:  # its watchdog is a thread that needs no interpreter lock, which the kernel holds
        faulthandler.dump_traceback_later(min(seconds, 1e6), exit=True, file=2)
    else:
        faulthandler.cancel_dump_traceback_later()
