"""What the user's engine has made during one command, so that it is not started again for the same files.

Nothing is kept beyond that, since an add-on may have changed meanwhile.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, TypeAlias

from partrev.base.errors import PartrevError

if TYPE_CHECKING:
    from partrev.parts.documents import Documents
    from partrev.parts.engine import Engine, Resaved

_Files: TypeAlias = frozenset[tuple[str, bytes, tuple[str, ...]]]  # each by its path, its bytes and its settings


class _Results:
    def __init__(self) -> None:
        self.made: dict[tuple[Engine, _Files], dict[str, Resaved]] = {}
        self.failed: dict[tuple[Engine, _Files], PartrevError] = {}
        self.lock = threading.Lock()


_results: ContextVar[_Results | None] = ContextVar("engine results", default=None)


@contextmanager
def sharing_engine_results() -> Iterator[None]:
    """Let one run of the engine serve all the builds within. Inside another such block, it joins that one."""
    token = _results.set(_results.get() or _Results())
    try:
        yield
    finally:
        _results.reset(token)


def resaved_by(engine: Engine, documents: Documents, path: str) -> dict[str, Resaved]:
    """Have the engine recompute a document and all that it uses. It takes the `expected` ones along, for later."""
    results, paths = _results.get() or _Results(), documents.used_by(path)
    with results.lock:
        own = _files(documents, paths)
        if not any(maker == engine and own <= files for maker, files in results.made):
            with suppress(PartrevError):  # one of the others may be at fault
                _run(results, engine, documents, _with_expected(documents, paths))
        made = next((each for (maker, files), each in results.made.items() if maker == engine and own <= files), None)
        made = _run(results, engine, documents, paths) if made is None else made
    return {each: made[each] for each in paths if each in made}


def _run(results: _Results, engine: Engine, documents: Documents, paths: list[str]) -> dict[str, Resaved]:
    key = engine, _files(documents, paths)
    if key in results.failed:
        raise results.failed[key]
    try:
        results.made[key] = engine.recompute({each: documents.edited(each) for each in paths})
    except PartrevError as error:
        results.failed[key] = error
        raise
    return results.made[key]


def _with_expected(documents: Documents, paths: list[str]) -> list[str]:
    """A formula knows another document by its name, so two of one name must not be open together."""
    more = list(dict.fromkeys([*paths, *(each for path in documents.expected for each in documents.used_by(path))]))
    return more if len({PurePosixPath(each).stem.casefold() for each in more}) == len(more) else paths


def _files(documents: Documents, paths: Iterable[str]) -> _Files:
    sources = ((path, documents.source(path)) for path in paths)
    return frozenset((path, source.data, tuple(documents.settings.get(path, ()))) for path, source in sources if source)
