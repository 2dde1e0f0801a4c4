"""Saved files as autosave revisions: a line of history of its own, which no branch holds and no push carries."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from partrev import formats
from partrev.model.errors import BadFileError, PartrevError
from partrev.model.paths import beside
from partrev.repo import config
from partrev.repo.layout import on_disk, open_store
from partrev.repo.record import record
from partrev.repo.working import Content, WorkingCopy, contents_of

REF = "autosave"

# Is given a file's path, and its bytes before and after; None where it was not there.
Summarise = Callable[[str, bytes | None, bytes | None], str]


@dataclass(frozen=True)
class Autosave:
    revision: str | None  # None for a file that stays unreadable
    summary: str


class Autosaver:
    """A file is recorded once two looks in a row find it the same, and a part only if it reads."""

    def __init__(self, root: Path, summarise: Summarise) -> None:
        self._root, self._summarise = root, summarise
        self._author = config.author(root)
        self._seen: dict[str, Content | None] = {}
        self._unreadable: dict[str, Content] = {}
        self.unsettled = False  # another look is due, whether or not the folder stirs

    def look(self) -> Iterator[Autosave]:
        with open_store(self._root) as store:
            parent = store.history.ref(REF) or store.history.head().revision
            saved = contents_of(store.history.tree(parent))
            working, earlier = WorkingCopy(self._root), self._seen
            try:
                present = working.scan(saved)
                now = {path: working.content(path) if path in present else None for path in {*present, *saved}}
            except PartrevError:  # a file went while we looked
                self.unsettled = True
                return
            self._seen = {path: content for path, content in now.items() if content != saved.get(path)}
            self.unsettled = self._seen != earlier and bool(self._seen)
            files: dict[str, bytes | None] = {}
            for path, content in sorted(self._seen.items() & earlier.items()):
                if content is None or content != self._unreadable.get(path):
                    try:
                        files[path] = content and self._whole(working, path, content)
                    except PartrevError as error:
                        assert content
                        self._unreadable[path] = content
                        yield Autosave(None, f"{error.message}; it waits for the next save")
            if files:
                before = {path: store.objects.get(saved[path].file) for path in list(files)[:3] if path in saved}
                lines = [self._summarise(path, before.get(path), files[path]) for path in list(files)[:3]]
                summary = "; ".join(lines) + f"; and {len(files) - 3} more" * (len(files) > 3)
                links = [path for path in files if (content := now[path]) and content.mode == "link"]
                parents = [parent] if parent else []
                done = record(
                    store,
                    files,
                    parents=parents,
                    author=self._author,
                    message=summary,
                    ref=REF,
                    links=links,
                    as_blob=True,
                )
                if done:
                    yield Autosave(done.id, summary)

    def _whole(self, working: WorkingCopy, path: str, content: Content) -> bytes:
        def neighbour(name: str) -> bytes | None:
            file = on_disk(self._root, beside(path, name))
            return file.read_bytes() if file.is_file() else None

        data = working.read(path)
        if formats.format_of(path) and content.mode == "file":
            try:
                formats.read(data, path, neighbour)
            except BadFileError:
                raise
            except PartrevError:  # our fault, or a program that is missing: the bytes are worth keeping
                pass
        return data
