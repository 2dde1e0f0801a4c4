"""Saved files as autosave revisions: a line of history of its own, which no branch holds and no push carries."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from partrev.base import config
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.base.root import on_disk
from partrev.parts import formats
from partrev.repo.contents import Content, contents_of
from partrev.repo.layout import open_store
from partrev.repo.record import record
from partrev.repo.working import WorkingCopy, working_copy
from partrev.storage.heads import AUTOSAVE
from partrev.storage.store import Store

_MOST_NAMED = 3  # files that a summary speaks of

Contents = Mapping[str, Content | None]

# Is given a file's path, and its bytes before and after; None where it was not there.
Summarise = Callable[[str, bytes | None, bytes | None], str]


@dataclass(frozen=True)
class Autosave:
    """An autosave revision that was recorded, or a warning."""

    revision: str | None  # None for a warning
    summary: str


class Autosaver:
    """Records the saves in a working copy: a file once two looks in a row find it the same, a part only if it reads."""

    def __init__(self, root: Path, summarise: Summarise) -> None:
        self._root, self._summarise = root, summarise
        self._author = config.author(root)
        self._seen: dict[str, Content | None] = {}
        self._unreadable: dict[str, Content] = {}
        self._troubles: dict[str, int] = {}  # each with the number of looks in a row that have met it
        self.unsettled = False  # another look is due, whether or not the folder changes

    def look(self) -> Iterator[Autosave]:
        """Look at the working copy once, and record what has settled.

        What goes wrong never ends the watch. It is told once, if it lasts: files come and go during a save.
        """
        troubles: list[str] = []
        self.unsettled = False
        try:
            with open_store(self._root) as store:
                yield from self._look(store, troubles)
        except PartrevError as error:
            troubles.append(f"nothing is kept for now: {error.message}. {error.hint}")
        self._troubles = {text: self._troubles.get(text, 0) + 1 for text in troubles}
        self.unsettled |= 1 in self._troubles.values()
        yield from (Autosave(None, text) for text, looks in self._troubles.items() if looks == 2)

    def _look(self, store: Store, troubles: list[str]) -> Iterator[Autosave]:
        tip, head = store.history.ref(AUTOSAVE), store.history.head()
        parent = tip or head.revision
        saved, committed = (contents_of(store.history.tree(each)) for each in (parent, head.revision))
        working, earlier = working_copy(self._root), self._seen
        present = working.scan({**saved, **committed})
        self._seen = {path: None for path in saved if path not in present}
        for path in present:
            try:
                if (content := working.content(path)) != saved.get(path):
                    self._seen[path] = content
            except PartrevError as error:
                troubles.append(f"{error.message}; it is not kept")
        self.unsettled = self._seen != earlier and bool(self._seen)
        files: dict[str, bytes | None] = {}
        yield from self._gather(working, dict(self._seen.items() & earlier.items()), committed, files)
        if not files:
            return
        summary = self._summary(store, files, saved, committed, head.branch)
        links = [path for path in files if (found := self._seen[path]) and found.mode == "link"]
        with store.writing():
            if store.history.ref(AUTOSAVE) != tip:  # another watcher was first
                self.unsettled = True
                return
            parents, author = [parent] if parent else [], self._author
            done = record(
                store, files, parents=parents, author=author, message=summary, ref=AUTOSAVE, links=links, as_blob=True
            )
        if done:
            yield Autosave(done.id, summary)

    def _gather(
        self, working: WorkingCopy, still: Contents, committed: Contents, files: dict[str, bytes | None]
    ) -> Iterator[Autosave]:
        """Fills `files`. A part that did not read gets another try with each save, since it may have lacked that."""
        for path in sorted(still, key=lambda path: (path in self._unreadable, path)):
            content = still[path]
            if content is None:
                files[path] = None
            elif files or content != self._unreadable.get(path):
                try:
                    files[path] = working.read(path) if content == committed.get(path) else self._whole(working, path)
                    self._unreadable.pop(path, None)
                except PartrevError as error:
                    if content != self._unreadable.get(path):
                        yield Autosave(None, f"{error.message}; it waits for the next save")
                    self._unreadable[path] = content

    def _summary(
        self, store: Store, files: Mapping[str, bytes | None], saved: Contents, committed: Contents, branch: str
    ) -> str:
        """Files that are as HEAD has them came by a switch, a pull or a restore, and are nobody's save."""
        edited = [path for path in files if files[path] is None or self._seen[path] != committed.get(path)]
        lines = []
        for path in edited[:_MOST_NAMED]:
            before = saved.get(path)
            lines.append(self._summarise(path, store.objects.get(before.file) if before else None, files[path]))
        if edited[_MOST_NAMED:]:
            lines.append(f"and {len(edited) - _MOST_NAMED} more")
        if others := [" ".join(path.split()) for path in sorted(files.keys() - set(edited))]:
            lines.append(f"{others[0] if len(others) == 1 else f'{len(others)} files'}: as on {branch}")
        return "; ".join(lines)

    def _whole(self, working: WorkingCopy, path: str) -> bytes:
        def neighbour(name: str) -> bytes | None:
            file = on_disk(self._root, beside(path, name))
            return file.read_bytes() if file.is_file() else None

        data = working.read(path)
        if (plugin := formats.of(path)).holds != "file" and working.content(path).mode == "file":
            try:
                if not plugin.reads_slowly or plugin.glance(io.BytesIO(data), path) is None:
                    formats.read(data, path, neighbour)
            except BadFileError:
                raise
            except PartrevError:  # our fault, or a program that is missing: the bytes are worth keeping
                pass
        return data
