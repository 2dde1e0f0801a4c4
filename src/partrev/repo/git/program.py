"""Reading and writing a git repository, through git itself."""

import hashlib
import os
import re
import subprocess
import threading
import weakref
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple, Self

from partrev.base import zippey
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import is_same_file
from partrev.base.programs import ProgramError, output_of, typed_words
from partrev.base.root import git_folders, inside
from partrev.base.text import in_encoding
from partrev.parts import formats
from partrev.repo.git import lfs
from partrev.storage.errors import MAX_FILE, TooLargeError
from partrev.storage.heads import Head

LINK, SUBMODULE = "120000", "160000"

_PERSON = re.compile(r"(.*?) ?<(.*)> (-?\d+) ([-+])(\d\d)(\d\d)")
_ALTERNATES = "GIT_ALTERNATE_OBJECT_DIRECTORIES"
# git sets these for its hooks. They speak of the repository that the hook runs in, and would mislead it about another.
_OF_A_HOOK = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_QUARANTINE_PATH", _ALTERNATES)
_READING = ("cat-file", "ls-tree")  # the commands that also see the objects of submodules


class GitEntry(NamedTuple):
    """A file in one of git's trees."""

    mode: str
    blob: str


@dataclass(frozen=True)
class GitCommit:
    """A commit, with its text decoded."""

    id: str
    parents: tuple[str, ...]
    author: str
    time: datetime
    message: str


@dataclass(frozen=True)
class GitChange:
    """What a commit did to one file."""

    path: str
    entry: GitEntry | None  # None where it was removed
    old_path: str | None = None
    was_submodule: bool = False


class Git:
    """A git repository. Open it with `with`; threads may share it."""

    def __init__(self, folder: str | Path = ".") -> None:
        self.folder = Path(os.path.abspath(folder))
        self._words = ["git", "-C", str(self.folder), "--literal-pathspecs", "--no-replace-objects"]
        self._words += ["-c", "core.fsmonitor=false"]  # which would name a program to run
        self._reader: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        folders = git_folders(self.folder)
        self._hidden = _OF_A_HOOK if folders and not is_same_file(self.folder, ".") else ()
        self.common = folders.shared if folders else self.folder / self.text("rev-parse", "--git-common-dir")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the process that reads objects. The next read starts another."""
        with self._turn:
            if self._reader:
                _end(self._reader)
            self._reader = None

    def run(self, *words: str, given: bytes = b"") -> bytes:
        """Run a git command, and give what it prints."""
        try:
            return output_of([*self._words, *words], str(self.folder), given, self._environment(words[0]))
        except ProgramError as error:
            if "--add safe.directory" in error.said:
                allow = typed_words("git", "config", "--global", "--add", "safe.directory", self.folder.as_posix())
                error.hint = f"Another user owns it. If you trust them, run `{allow}`."
            raise

    def text(self, *words: str, given: bytes = b"") -> str:
        """Run a git command, and give what it prints as text, without the last line end."""
        return os.fsdecode(self.run(*words, given=given)).removesuffix("\n")

    def fields(self, *words: str, given: bytes = b"") -> Iterator[str]:
        """Run a git command that is given -z, and yield the fields that it prints."""
        return iter(self.run(*words, given=given).decode(errors="surrogateescape").split("\0")[:-1])

    def setting(self, key: str, *, every: bool = False) -> str:
        """Give the value of a setting, or ""; with `every`, all of its values, one on each line."""
        if not every:
            return self.text("config", "--default", "", "--get", key)
        with suppress(PartrevError):
            return self.text("config", "--get-all", key)
        return ""

    @cached_property
    def top(self) -> Path | None:
        """The top of the work tree; a bare repository has none."""
        inside = self.text("rev-parse", "--is-inside-work-tree") == "true"
        return Path(self.text("rev-parse", "--show-toplevel")) if inside else None

    @property
    def is_bare(self) -> bool:
        """Whether the folder that was named is git's own."""
        return self.folder.resolve() == self.common.resolve()

    @cached_property
    def cut(self) -> frozenset[str]:
        """The commits at which the history of a shallow clone ends, though they have parents."""
        file = self.common / "shallow"
        return frozenset(file.read_text().split() if file.is_file() else ())

    def head(self) -> Head:
        """Give the current branch, or "HEAD" where there is none, and its commit."""
        try:
            commit, ref = self.text("rev-parse", "HEAD^{commit}", "--symbolic-full-name", "HEAD", "--").split()[:2]
        except PartrevError:  # nothing is committed yet
            commit, ref = None, self.text("symbolic-ref", "HEAD")
        return Head(ref.removeprefix("refs/heads/"), commit)

    def refs(self, *patterns: str) -> dict[str, str]:
        """Give the commit of each ref that fits a pattern, or of each branch and tag, by its whole name."""
        form = "--format=%(refname) %(symref) %(objecttype) %(objectname) %(*objecttype) %(*objectname)"
        listing = self.text("for-each-ref", form, *patterns or ("refs/heads", "refs/remotes", "refs/tags"))
        found = {}
        for line in filter(None, listing.split("\n")):
            ref, alias, kind, target, inner_kind, inner = line.split(" ")
            commit = {kind: target, inner_kind: inner}.get("commit") or (inner_kind == "tag" and self.commit_id(inner))
            if commit and not alias:
                found[ref] = commit
        return found

    def ignores(self, folder: str) -> bool:
        """Tell whether git ignores a folder, and tracks nothing in it."""
        with suppress(PartrevError):  # the status is 1 where it does not
            return bool(self.run("--no-literal-pathspecs", "check-ignore", "--", f"./{folder}"))
        return False

    def has_as_committed(self, file: Path) -> bool:
        """Tell whether git would store a file as HEAD has it. Its bytes may differ, as by their line ends."""
        with suppress(PartrevError):
            path = inside(self.folder, file)
            return self.text("hash-object", "--", path) == self.text("rev-parse", "--verify", "--quiet", f"HEAD:{path}")
        return False

    def unmerged(self) -> list[str]:
        """List the files whose conflicts are open."""
        return list(dict.fromkeys(line.partition("\t")[2] for line in self.fields("ls-files", "--unmerged", "-z")))

    def commit_id(self, name: str) -> str | None:
        """Give the id of the commit that a name means, or None."""
        try:
            return self.text("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")
        except (PartrevError, ValueError):
            return None

    def commit(self, name: str) -> GitCommit:
        """Read the commit with this id."""
        head, _, body = self.object(name).partition(b"\n\n")
        fields = [line.partition(b" ")[::2] for line in head.split(b"\n")]
        encoding = dict(fields).get(b"encoding", b"utf-8").decode(errors="replace")
        parents = tuple(value.decode() for key, value in fields if key == b"parent")
        author, time = _person(in_encoding(dict(fields).get(b"author", b""), encoding))
        return GitCommit(name, parents, author, time, in_encoding(body, encoding).strip())

    def entries(self, tree: str, *, submodules: bool = False) -> dict[str, GitEntry]:
        """List every file of a commit or tree, by path."""
        found = {}
        for line in self.fields("ls-tree", "-r", "-z", "--full-tree", tree):
            facts, _, path = line.partition("\t")
            mode, _, blob = facts.split()
            if submodules or mode != SUBMODULE:
                found[path] = GitEntry(mode, blob)
        return found

    def changes_in(self, commits: Mapping[str, str | None]) -> dict[str, list[GitChange]]:
        """List what each commit changed since the parent that is given for it, with renames."""
        given = _lines(f"{commit} {parent or ''}".strip() for commit, parent in commits.items())
        options = ("-r", "-z", "-M", "-l1000", "--no-abbrev", "--root", "--always", "--ignore-submodules=none")
        fields = self.fields("diff-tree", "--stdin", *options, given=given)
        found: dict[str, list[GitChange]] = {}
        changes: list[GitChange] = []
        for facts in fields:
            if not facts.startswith(":"):
                changes = found[facts] = []
                continue
            was, mode, _, blob, status = facts[1:].split()
            old_path = next(fields) if status[0] == "R" else None
            entry = None if status == "D" else GitEntry(mode, blob)
            changes.append(GitChange(next(fields), entry, old_path, was == SUBMODULE))
        return found

    def commits(self, include: Sequence[str], exclude: Sequence[str] = (), path: str | None = None) -> list[str]:
        """List the ids of commits, parents first. With a path, only those that changed it, merges aside."""
        return self._listed(include, exclude, *(("--no-merges", "--full-history", "--", path) if path else ())).split()

    def parents(self, include: Collection[str], exclude: Collection[str]) -> dict[str, list[str]]:
        """Give the parents of the commits that `commits` lists. An excluded one may have been pruned since."""
        if exclude:
            found = self.text("cat-file", "--batch-check", given=_lines(exclude)).split("\n")
            exclude = [line.split()[0] for line in found if " commit " in line]
        rows = (line.split() for line in self._listed(include, exclude, "--parents").split("\n") if line)
        return {commit: list(dict.fromkeys(parents)) for commit, *parents in rows}

    def has(self, name: str) -> bool:
        """Tell whether the repository, or a submodule, has an object."""
        return not self.text("cat-file", "--batch-check", given=_lines([name])).endswith(" missing")

    def object(self, name: str) -> bytes:
        """Read an object."""
        with self._opened(name) as (size, stream):
            if size > MAX_FILE:
                raise TooLargeError(name[:12])
            return stream.read(size)

    def as_saved(self, stored: bytes, path: str) -> bytes:
        """Give the file that its author saved, where git holds a Git LFS pointer or Zippey's text for it."""
        if digest := lfs.pointed_at(stored):
            stored = lfs.read(self.large_file_folders, digest, path)
        return zippey.zipped(stored, path) if zippey.is_zippey(stored) and formats.of(path).is_zip else stored

    def saved_hash(self, blob: str, path: str) -> str:
        """Give the SHA-256 of what `as_saved` gives. Git LFS need not hold the file, nor memory a large one."""
        with self._opened(blob) as (size, stream):
            start = stream.read(min(size, 1 << 20))
            digest = hashlib.sha256(start)
            for at in range(len(start), size, 1 << 20):
                digest.update(stream.read(min(size - at, 1 << 20)))
        if zippey.is_zippey(start):
            with suppress(BadFileError):
                digest = hashlib.sha256(self.as_saved(self.object(blob), path))
        return lfs.pointed_at(start) or digest.hexdigest()

    def file_at(self, place: bytes) -> bytes:
        """Give the saved file at "BLOB PATH". What Git LFS lacks is fetched, as for a checkout, but not on a server.

        BLOB may be several with commas between them, as for a file that was moved into Git LFS.
        """
        blobs, _, path = place.decode(errors="surrogateescape").partition(" ")
        *newer, oldest = blobs.split(",")
        stored = self.object(next(filter(self.has, newer), oldest) if newer and not self.has(oldest) else oldest)
        if (digest := lfs.pointed_at(stored)) and not self.holds_large_file(digest) and not self.is_bare:
            with suppress(PartrevError):
                self.run("lfs", "smudge", "--", path, given=stored)
        return self.as_saved(stored, path)

    def holds_large_file(self, digest: str) -> bool:
        """Tell whether Git LFS has a file's content here."""
        return lfs.find(self.large_file_folders, digest) is not None

    def as_stored(self, saved: bytes, path: str) -> bytes:
        """Give a file as git would store it, through the filters for its path."""
        return self.object(self.text("hash-object", "-w", "--stdin", f"--path={path}", given=saved))

    def write_tree(self, files: Mapping[str, GitEntry]) -> str:
        """Store a tree of these files, and give its id. git's own index is left alone."""
        folders: dict[str, dict[str, GitEntry]] = defaultdict(dict)
        rows = []
        for path, entry in files.items():
            name, _, rest = path.partition("/")
            if rest:
                folders[name][rest] = entry
            else:
                rows.append(f"{entry.mode} blob {entry.blob}\t{name}\0")
        rows += [f"040000 tree {self.write_tree(inner)}\t{name}\0" for name, inner in folders.items()]
        return self.text("mktree", "-z", given="".join(rows).encode(errors="surrogateescape"))

    def write_commit(self, tree: str, parents: Sequence[str], message: str, author: str) -> str:
        """Store a commit by "Name <email>", and give its id. No branch moves, and no hook runs."""
        name, _, email = (re.sub(r"[<>\n\0]", "", each).strip() for each in author.partition("<"))
        now = datetime.now().astimezone()
        person = f"{name or 'unknown'} <{email}> {now.timestamp():.0f} {now:%z}"
        lines = [f"tree {tree}", *(f"parent {each}" for each in parents), f"author {person}", f"committer {person}"]
        text = "\n".join([*lines, "", message.replace("\0", "").strip(), ""])
        return self.text("hash-object", "-t", "commit", "-w", "--stdin", given=text.encode(errors="replace"))

    @cached_property
    def submodule_folders(self) -> list[Path]:
        """git's own folder of each submodule that has been fetched."""
        found = []
        for folder, inner, files in os.walk(self.common / "modules"):
            if "HEAD" in files and "objects" in inner:
                found.append(Path(folder))
                inner[:] = set(inner) & {"modules"}
        return found

    @cached_property
    def large_file_folders(self) -> list[Path]:
        """The folders in which Git LFS keeps files."""
        return [
            self.common / (self.setting("lfs.storage") or "lfs"),
            *(each / "lfs" for each in self.submodule_folders),
        ]

    def _listed(self, include: Collection[str], exclude: Collection[str], *options: str) -> str:
        given = _lines([*include, *(f"^{each}" for each in exclude)])
        return self.text("rev-list", "--reverse", "--topo-order", "--stdin", *options, given=given)

    def _environment(self, command: str) -> dict[str, str]:
        found = {name: value for name, value in os.environ.items() if name not in self._hidden}
        if command in _READING and self.submodule_folders:
            folders = [*(str(each / "objects") for each in self.submodule_folders), found.get(_ALTERNATES, "")]
            found[_ALTERNATES] = os.pathsep.join(filter(None, folders))
        return found

    @contextmanager
    def _opened(self, name: str) -> Iterator[tuple[int, IO[bytes]]]:
        """Yield an object's size and a stream from which to read all of it, through one process that stays."""
        with self._turn:
            if self._reader is None:
                words, pipe = [*self._words, "cat-file", "--batch"], subprocess.PIPE
                self._reader = subprocess.Popen(words, stdin=pipe, stdout=pipe, env=self._environment("cat-file"))
                weakref.finalize(self, _end, self._reader)
            reader = self._reader
            assert reader.stdin and reader.stdout
            try:
                reader.stdin.write(_lines([name]))
                reader.stdin.flush()
                facts = reader.stdout.readline().split()
                if len(facts) != 3:
                    hint = "Fetch it, or run `git fsck`."
                    raise PartrevError(f"git has no object {name[:12]}", hint, path=self.folder)
                yield int(facts[2]), reader.stdout
                if reader.stdout.read(1) != b"\n":
                    raise PartrevError(f"git's object {name[:12]} is damaged", "Run `git fsck`.", path=self.folder)
            except BaseException:
                self._reader = None
                reader.kill()
                _end(reader)
                raise


_SHARED: weakref.WeakValueDictionary[tuple[Path, ...], Git] = weakref.WeakValueDictionary()


def shared(folder: Path) -> Git:
    """Give a repository for reading objects, which all that hold it at one time share: each takes a process."""
    git = Git(folder)
    return _SHARED.setdefault((folder, *git.submodule_folders), git)


def _end(reader: subprocess.Popen[bytes]) -> None:
    if reader.stdout and not reader.stdout.closed:
        reader.communicate()


def _lines(texts: Iterable[str]) -> bytes:
    return "".join(f"{text}\n" for text in texts).encode()


def _person(line: str) -> tuple[str, datetime]:
    """Parse an author's line, also one from an old history that git would no longer write."""
    found = _PERSON.fullmatch(line)
    if found is None:
        return line.strip() or "unknown", datetime.fromtimestamp(0, UTC)
    name, email, seconds, sign, hours, minutes = found.groups()
    author = f"{name} <{email}>".strip() if email else name or "unknown"
    try:
        offset = timedelta(hours=int(sign + hours), minutes=int(sign + minutes))
        return author, datetime.fromtimestamp(int(seconds), timezone(offset))
    except (ValueError, OverflowError, OSError):
        return author, datetime.fromtimestamp(0, UTC)
