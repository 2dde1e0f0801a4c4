"""A commit of many new files. Each is read and packed by itself, so that is done on every core."""

import os
import signal
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from partrev.base.system import cores
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.repo import index
from partrev.repo.deriving import derive
from partrev.repo.draft import Draft
from partrev.repo.models import is_part
from partrev.storage.connection import batches
from partrev.storage.facts import packed_delta
from partrev.storage.objects import PackedObject
from partrev.storage.packing import BULK, packed_alone
from partrev.storage.records import EventSet, Version, content_hash
from partrev.storage.store import Store

MANY = 100  # files; for fewer, starting the processes would take longer than it saves


class Prepared(NamedTuple):
    """All that is stored of a new file."""

    objects: list[PackedObject]
    event_set: EventSet | None = None
    facts: dict[str, bytes] | None = None


@contextmanager
def prepared(draft: Draft, versions: Sequence[Version]) -> Iterator[Iterator[Prepared | None]]:
    """Yield what is made for each version, in their order. None for one that takes the usual way."""
    places = [draft.place_of(version) if _stands_alone(version) else None for version in versions]
    if sum(map(bool, places)) < MANY:
        yield iter([None] * len(versions))
    elif cores() == 1:
        yield map(_prepare, versions, places)
    else:
        from loky import ProcessPoolExecutor  # unlike Python's own, it does not run the caller's script again

        pool = ProcessPoolExecutor(
            min(cores(), 16), initializer=_work_for, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
        )
        try:
            made = _made_in(pool, zip(versions, places, strict=True))
            yield (next(made, None) for _ in versions)
        finally:
            pool.shutdown(kill_workers=True)


def add(store: Store, version: Version, made: Prepared) -> tuple[int, list[str]]:
    """Store a version with what was prepared for it. Gives the number of its events, and any warnings."""
    for each in made.objects:
        store.objects.put_packed(each)
    version = store.history.add_version(version)
    if made.event_set is None:
        return 0, []
    store.event_sets.add(version, made.event_set)
    store.facts.add_packed(version.number, index.method(), made.facts or {})
    return made.event_set.count, [f"{version.path}: {warning}" for warning in made.event_set.warnings]


def _made_in(pool: Executor, jobs: Iterable[tuple[Version, Path | None]]) -> Iterator[Prepared | None]:
    """Yield the results in order, until a worker dies. The pool's own `map` prints a traceback if it is left early."""
    with suppress(BrokenExecutor):
        waiting = deque(pool.submit(_prepare_all, batch) for batch in batches(jobs, 8))
        while waiting:
            yield from waiting.popleft().result()


def _work_for(parent: int) -> None:
    """Leave Ctrl-C to the process that commits, and end with it, also when it is killed."""
    import psutil

    def follow() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


def _prepare_all(jobs: Iterable[tuple[Version, Path | None]]) -> list[Prepared | None]:
    return [_prepare(*job) for job in jobs]


def _stands_alone(version: Version) -> bool:
    plugin = formats.of(version.path)
    is_new = version.previous is None and version.authored is None and version.mode == "file"
    return is_new and (not is_part(version) or (plugin.self_contained and not plugin.reads_slowly))


def _prepare(version: Version, place: Path | None) -> Prepared | None:
    """Whatever is wrong with a file, the usual way says it."""
    try:
        if place is None or content_hash(data := place.read_bytes()) != version.file:
            return None
    except OSError:
        return None
    objects = [PackedObject(version.file, None, packed_alone(data, BULK))]
    if not is_part(version):
        return Prepared(objects)
    derived = derive(version, lambda: data, Model(), lambda _: None)
    if derived.error:
        return None
    objects.append(PackedObject(derived.event_set.events, None, packed_alone(derived.data, BULK)))
    return Prepared(objects, derived.event_set, packed_delta(index.delta(None, derived.model), BULK))
