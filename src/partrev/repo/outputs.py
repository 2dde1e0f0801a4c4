"""Files that a command is told to write, such as the OUT of `-o OUT`.

An output may replace an earlier output, but no input and, in a repository, no work that is not committed.
"""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.files import require_place, write_whole
from partrev.base.paths import is_same_file
from partrev.base.root import data_folder, inside
from partrev.repo.guard import EDITING, Guard, hash_of
from partrev.repo.layout import open_store
from partrev.repo.trees import project_root
from partrev.storage.records import content_hash

_STEP = (".step", ".stp")  # what both partrev and other CAD systems write, and a supplier sends
# The kernel's name for each kind of file that it exports solids to.
_EXPORTS = dict.fromkeys(_STEP, "step") | {".brep": "brep", ".brp": "brep"}
_EXPORTS |= {".stl": "stl", ".3mf": "3mf", ".gltf": "gltf", ".glb": "glb"}

# How each kind of output begins. This tells an output of which no note was kept from a user's own file.
_BEGINNINGS = (
    rb"ISO-10303-21;\s+HEADER;\s+FILE_DESCRIPTION\(\('Open CASCADE Model'\).*'Open CASCADE STEP processor 8\.",
    rb"\nCASCADE Topology V",
    rb"partrev, mm ",  # STL
    rb'(glTF.{16})?\{"asset": \{"version": "2\.0", "generator": "partrev"',
    rb"PK\x03\x04\x14\0\0\0\x08\0\0\0!\0.{16}\[Content_Types\]",  # 3MF and xlsx, with the date that we give members
    rb"<!doctype html>\n.*Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'",
    rb'<svg xmlns="[^"]*" width="\d+" height="\d+" viewBox="[^"]*" role="img" font-family="system-ui',
    rb"\x89PNG.{8}IHDR\0\0\x03\xc0.{17}IDAT",  # 960 pixels wide, with no word of a camera or an editor
    rb"\xef\xbb\xbfFile,Kind,Why,Through,",
    rb"\xef\xbb\xbf(Level,)?Part number,Description,Revision,Quantity,Material,Mass,Total mass,",
    rb"\xef\xbb\xbfPart number,Description,Revision,Quantity before,",
    rb'\{\n  "title": "[^\n]*",\n  "ok": ',
    rb"## [^\n]*\.\n\n(What if |What depends on |From [^\n]+ to )[^\n]+\n\n",  # Markdown: the verdict, then the title
)


class Output:
    """A file to write. Make one before the work is done, so that a refusal comes early, and `write` it afterwards.

    `force` gives up what the file holds now, and `spare` the bytes with these hashes. Neither gives up a later save.
    """

    def __init__(self, file: Path, *, force: bool = False, spare: Collection[str] = ()) -> None:
        require_place(file)
        self.file, self._force = file, force
        self._root = project_root(file.absolute().parent)
        self._found = hash_of(file)
        if file.is_file() and not force and self._found not in spare and not self._is_replaceable():
            with self._guard() as guard:
                guard.check(file, [content_hash(b"")])

    def refuse_if_among(self, inputs: Iterable[str | Path]) -> None:
        """Refuse, unless forced, to replace one of the command's own inputs."""
        if not self._force and self.file.exists():
            for each in inputs:
                if os.path.exists(each) and self.file.samefile(each):
                    hint = "Give the output another name, or replace the input with --force."
                    raise PartrevError("that is one of the inputs", hint, path=self.file)

    def write(self, data: bytes) -> None:
        """Write the file, unless it has changed since this output was made."""
        if self.file.exists() and not self.file.is_file():  # a pipe or a device
            self.file.write_bytes(data)
            return
        EDITING.write(self.file, data, [self._found])
        if self._root:
            note_output(self._root, self.file, data)

    def _is_replaceable(self) -> bool:
        """Whether it is an earlier output. Outside a repository nothing is committed, so nearly any file counts."""
        if self._root is None:
            return not is_step(self.file.name) or not _is_foreign_step(self.file)
        if noted := noted_output(self._root, self.file):
            return noted == self._found
        return _looks_like_an_output(self.file) and not _is_tracked(self._root, self.file)

    @contextmanager
    def _guard(self) -> Iterator[Guard]:
        if self._root is None:
            yield Guard("another program wrote it", "Give the output another name, or replace it with --force.")
        else:
            with open_store(self._root) as store:
                hint = "Commit it first, give the output another name, or replace it with --force."
                yield Guard("it holds work that is not committed", hint, store=store)


def export_kind(target: Path, part: str) -> str:
    """Name the kind of export that the target's ending asks for, or refuse the target before any work is done."""
    if target.is_dir() or target.suffix.lower() not in _EXPORTS:
        cause = "a folder, not a file" if target.is_dir() else "not a kind of file that partrev writes"
        raise PartrevError(f"{target}: {cause}", "Name a file that ends in .step, .stl, .3mf, .brep, .gltf or .glb.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")
    if is_same_file(target, part):
        raise PartrevError(f"{target}: that is the part itself", "Give the output another name.")
    return _EXPORTS[target.suffix.lower()]


def is_step(path: str) -> bool:
    """Tell whether a file's ending is that of plain STEP, the form in which a supplier gets solids."""
    return path.lower().endswith(_STEP)


def note_output(root: Path, file: Path, data: bytes) -> None:
    """Remember that partrev, not a person, wrote these bytes there."""
    note = _note_of(root, file)
    with suppress(OSError, PartrevError):  # without the note, the next run is only more careful
        note.parent.mkdir(parents=True, exist_ok=True)
        write_whole(note, content_hash(data).encode(), durable=False)


def noted_output(root: Path, file: Path) -> str | None:
    """Give the hash of what partrev last wrote there as an output."""
    note = _note_of(root, file)
    return note.read_text(errors="replace") if note.is_file() else None


def _note_of(root: Path, file: Path) -> Path:
    return data_folder(root, of_work_tree=True) / "outputs" / content_hash(os.fsencode(inside(root, file)))


def _beginning(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(1024)


def _looks_like_an_output(file: Path) -> bool:
    beginning = _beginning(file)
    return any(re.match(pattern, beginning, re.DOTALL) for pattern in _BEGINNINGS)


def _is_foreign_step(file: Path) -> bool:
    return b"ISO-10303-21" in _beginning(file) and not _looks_like_an_output(file)


def _is_tracked(root: Path, file: Path) -> bool:
    path = inside(root, file)
    with open_store(root) as store:
        return any(version.path == path for version in store.history.tree(store.history.head().revision).values())


def replace_file(path: Path, old: bytes | None, new: bytes) -> None:
    """Write an edit of `old`, which is None where there was no file. A save that has landed since is not replaced."""
    target = writable(path) if new != old else path.resolve()
    spare = [] if old is None else [content_hash(old)]
    if new == old and target.is_file():
        EDITING.check(target, spare)
    else:
        EDITING.write(target, new, spare)


def writable(path: Path) -> Path:
    """Give the file that writing to a path would change. Raises PartrevError where that is read-only."""
    target = path.resolve()  # through a symbolic link, not over it
    if target.is_file() and not target.stat().st_mode & 0o222:
        raise PartrevError("the file is read-only", "Make it writable, or edit a copy.", path=path)
    return target
