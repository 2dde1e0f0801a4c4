"""What the evaluators of one build share: the part, the part before its edits, and the documents that it links to."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from partrev.base.cache import Cache, Entry
from partrev.geometry.document import Task
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Note


def header_of(key: str, entry: Entry) -> Any:
    """Unpack a cache entry that is only JSON."""
    return entry.header


@dataclass
class Session:
    """The cache, options and progress of one build."""

    cache: Cache = field(default_factory=Cache)
    plain: bool = False  # join tools one by one: the oracle for batches and patches, and their fall-back
    fatal: Mapping[Task, Note] = field(default_factory=dict)  # tasks that hung or crashed an earlier worker
    on_task: Callable[[Task | None], None] = lambda _: None
    reasons: dict[str, str] = field(default_factory=dict)  # why each builder ran, by the key of its record
    joins: list[str] = field(default_factory=list)  # how tools were joined, in words
    _loaded: dict[str, Any] = field(default_factory=dict)
    _tasks: list[Task] = field(default_factory=list)

    def load(self, key: str, unpack: Callable[[str, Entry], Any]) -> Any:
        """Give what is kept under a key, in memory or else on disk. None if there is nothing."""
        if key not in self._loaded and (entry := self.cache.get(key)):
            self._loaded[key] = unpack(key, entry)
        return self._loaded.get(key)

    def keep(self, key: str, value: Any, entry: Entry) -> None:
        """Keep a value in memory, and its entry on disk."""
        self._loaded[key] = value
        self.cache.put(key, entry)

    @contextmanager
    def working(self, task: Task) -> Iterator[None]:
        """Say what the kernel is busy with, so that a hang or crash is blamed on the right feature."""
        if task in self.fatal:
            raise BuildError(self.fatal[task].text, self.fatal[task].hint)
        self._tasks.append(task)
        self.on_task(task)
        try:
            yield
        finally:
            self._tasks.pop()
            self.on_task(self._tasks[-1] if self._tasks else None)
