"""Moving, copying and relinking files: a group of `Repository`'s methods."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from partrev.api.base import Paths, RepositoryBase
from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath, on_disk
from partrev.base.words import some

if TYPE_CHECKING:
    from partrev.repo.commit import Commit
    from partrev.repo.moving import Rearranging
    from partrev.repo.relinking import Relinked


class Moving(RepositoryBase):
    """The methods that keep references whole. With `checked` false, the gate and the pre- hooks are skipped."""

    def move(
        self,
        sources: Paths,
        target: AnyPath,
        message: str | None = None,
        *,
        author: str | None = None,
        checked: bool = True,
    ) -> Commit:
        """Move or rename committed files and folders, respell every reference to them, and commit that.

        They go into `target` where it is a folder, ends in a slash, or is given several sources.
        """
        paths, place = self._selection(sources), self._inside(target)
        is_folder = on_disk(self.root, place).is_dir() and [place.lower()] != [path.lower() for path in paths]
        is_into = is_folder or len(paths) > 1 or str(target).endswith(("/", "\\"))
        asked = {path: posixpath.join(place, posixpath.basename(path)) if is_into else place for path in paths}
        with self._rearranging(
            message or f"Move {some(paths)} to {place or 'the top folder'}", author, checked
        ) as work:
            return work.move(asked)

    def copy(
        self,
        assembly: AnyPath,
        target: AnyPath,
        parts: Paths = (),
        message: str | None = None,
        *,
        suffix: str | None = None,
        author: str | None = None,
        checked: bool = True,
    ) -> Commit:
        """Commit a variant of an assembly, with copies of the chosen `parts` and of all in it that uses those.

        Each copy lies beside its original, with a suffix: by default, what the new name adds to the old one.
        """
        from partrev.parts import formats

        old, new = self._inside(assembly), self._inside(target)
        if formats.of(old) is not formats.of(new):
            raise PartrevError(f"its ending is not that of {old}", "Give the new file's whole name.", path=new)
        names = [posixpath.basename(formats.without_ending(path)) for path in (old, new)]
        added = names[1].removeprefix(names[0]) if names[1].startswith(names[0]) else f"-{names[1]}"
        with self._rearranging(message or f"Copy {old} to {new}", author, checked) as work:
            return work.copy(old, new, self._selection(parts), suffix or added or "-copy")

    def relink(self, moved: Mapping[str, str] | None = None, *, write: bool = True) -> Relinked:
        """Mend the working copy's references to files that were moved by other means. Nothing is committed.

        `moved` gives the old and new paths of those that partrev cannot find by itself.
        """
        from partrev.repo.relinking import relink

        given = {self._inside(old): self._inside(new) for old, new in (moved or {}).items()}
        for new in given.values():
            if not on_disk(self.root, new).exists():
                raise PartrevError("no such file or folder", "Give the old path first, then the new one.", path=new)
        return relink(self.root, given, write=write)

    @contextmanager
    def _rearranging(self, message: str, author: str | None, checked: bool) -> Iterator[Rearranging]:
        from partrev.hooks.callbacks import callbacks_for
        from partrev.repo.commit import Signature
        from partrev.repo.moving import Rearranging

        signature, callbacks = Signature.of(self.root, message, author), callbacks_for(self.root, checked=checked)
        with self._store() as store:
            yield Rearranging(self.root, store, signature, callbacks, checked)
