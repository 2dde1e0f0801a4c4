"""The branch on which git keeps the ledger and the recorded operations. docs/storage.md has its format.

Its files are only ever added, so two states of it are joined by taking the files of both.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from itertools import groupby

from partrev.base.errors import PartrevError
from partrev.base.programs import ProgramError
from partrev.repo.git.program import Git, GitEntry
from partrev.storage.errors import DamageError, OvertakenError, UnreachableError
from partrev.storage.records import LedgerEntry, Version

NAME = "partrev-ledger"
REF = f"refs/heads/{NAME}"

# With a remote, this clone's own copy is no branch: it would lag behind, and `git push --all` would fail on it.
_COPY = "refs/partrev/ledger"
_ENTRIES = re.compile(r"entries/([0-9]{8})-([a-z]+)-[0-9a-f]{12}\.jsonl")
_OPERATIONS = re.compile(r"operations/((?:[0-9a-f]{64}|new)-[0-9a-f]{64})\.json")
_FILE = "100644"
_README = b"""# partrev's records

This branch holds the releases, change orders, locks and recorded operations of the parts in this repository.
Only partrev writes to it. Do not edit, merge or delete it: the release letters would be lost.
"""


def operations_key(earlier: Version | None, version: Version) -> str:
    """Name the operations from one version to the next by their bytes, which a rebase leaves as they are."""
    return f"{(earlier and earlier.file) or 'new'}-{version.file}"


class LedgerBranch:
    """The branch as it was when first read: the remote's as last seen, and what this clone has added."""

    def __init__(self, git: Git) -> None:
        self._git = git
        self._read: dict[str, list[LedgerEntry]] = {}

    @cached_property
    def remote(self) -> str | None:
        """The remote that decides who was first: the one that git's setting partrev.remote names, or else origin."""
        if self._git.is_bare:
            return None
        names = self._git.text("remote").split()
        if (chosen := self._git.setting("partrev.remote")) and chosen not in names:
            hint = "Name one with `git config partrev.remote NAME`."
            raise PartrevError(f"partrev.remote is {chosen}, and git has no such remote", hint, path=self._git.folder)
        return chosen or ("origin" if "origin" in names else next(iter(names), None))

    @cached_property
    def tips(self) -> list[str]:
        """The branch's commit on the remote as last seen, and here. Empty where there is no such branch."""
        return list(dict.fromkeys(filter(None, self._places)))

    @property
    def follows_remote(self) -> bool:
        """Whether `git fetch` brings the branch. It does not in a shallow clone, or one of a single branch."""
        if self.remote is None:
            return True
        return not self._git.cut and "refs/heads/*:" in self._git.setting(f"remote.{self.remote}.fetch", every=True)

    def entries(self, topic: str | None = None) -> list[LedgerEntry]:
        """List the entries of a topic, or all; oldest first. One that was overtaken on the remote is left out."""
        return [entry for entry, follows in self._chained(topic) if follows]

    def operations(self) -> dict[str, str]:
        """Give git's id of each file of recorded operations, by its `operations_key`."""
        return {found[1]: entry.blob for path, entry in self._files.items() if (found := _OPERATIONS.fullmatch(path))}

    def faults(self, earlier: "LedgerBranch") -> Iterator[str]:
        """Yield what is wrong with this state of the branch as the one that follows another."""
        for path, file in earlier._files.items():
            if self._files.get(path) != file:
                yield f"it changes or removes {path}"
        for entry in self._overtaken():
            yield f"a {entry.topic} entry about {_name(entry)} does not follow the one before"

    @classmethod
    def at(cls, git: Git, commit: str | None) -> "LedgerBranch":
        """Give the branch as one commit has it."""
        branch = cls(git)
        branch._places = None, commit
        return branch

    def fetched(self) -> "LedgerBranch":
        """Ask the remote, if there is one, and give the branch as it is then."""
        if self.remote:
            # With the star, it is no error that the remote has no such branch yet.
            refspec = f"+{REF}*:refs/remotes/{self.remote}/{NAME}*"
            fetch = ("fetch", "-q", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--no-auto-gc")
            try:
                self._git.run(*fetch, "--", self.remote, refspec)
            except ProgramError as error:
                if LedgerBranch(self._git).tips == self.tips:  # else another process here has just fetched it
                    raise self._unreachable("asked for", error) from error
        return LedgerBranch(self._git)

    def publish(self, entries: Sequence[LedgerEntry], operations: Mapping[str, bytes], author: str) -> None:
        """Add entries and recorded operations, and push the branch. Raises OvertakenError where it has moved."""
        theirs, ours = self._places
        unsent = bool(ours and ours != theirs and self.remote and not self._leads_to(ours, theirs))
        files = {f"operations/{key}.json": operations[key] for key in operations.keys() - self.operations().keys()}
        if not (entries or files or unsent):
            return
        for entry in self._overtaken() if unsent else ():
            text = f"its {entry.topic}s were recorded both here and on {self.remote}, each without the other's"
            raise PartrevError(text, f"Give up those here with `git update-ref -d {self._own_ref}`.", path=_name(entry))
        number = max((int(found[1]) for path in self._files if (found := _ENTRIES.fullmatch(path))), default=0) + 1
        for topic, group in groupby(sorted(entries, key=lambda entry: entry.topic), lambda entry: entry.topic):
            same = list(group)
            lines = (json.dumps(asdict(entry), sort_keys=True) + "\n" for entry in same)
            files[f"entries/{number:08}-{topic}-{same[0].id[:12]}.jsonl"] = "".join(lines).encode()
        revisions = [entry.revision for entry in entries if entry.revision]
        tips = (theirs, ours if unsent or not self.remote else None)
        commit = self._commit(files, revisions, _message(entries), author, tips)
        if self.remote is None:
            return self._move(commit)
        self._push(commit)
        with suppress(OvertakenError):  # another process here has pushed since
            self._move(commit)

    def _push(self, commit: str) -> None:
        assert self.remote
        try:
            self._git.run("push", "-q", "--no-follow-tags", "--no-recurse-submodules", self.remote, f"{commit}:{REF}")
        except ProgramError as error:
            now = self.fetched()._places[0]
            if now == self._places[0]:
                raise self._unreachable("given", error) from error
            if not self._leads_to(commit, now):  # else it arrived, and only the answer was lost
                raise OvertakenError(f"{self.remote}: someone else was first") from error
        else:
            with suppress(PartrevError):  # in a clone of one branch, git does not note where the others are
                self._git.run("update-ref", f"refs/remotes/{self.remote}/{NAME}", commit, self._places[0] or "")

    def _commit(
        self, new: Mapping[str, bytes], revisions: Sequence[str], message: str, author: str, tips: Sequence[str | None]
    ) -> str:
        """Make a commit of the tips' files and the new ones. As its parents, the revisions stay and travel with it."""
        git, parents = self._git, list(dict.fromkeys(filter(None, tips)))
        files = {path: entry for tip in reversed(parents) for path, entry in git.entries(tip).items()}
        for path, data in {"README.md": _README, **new}.items():
            if path not in files:
                files[path] = GitEntry(_FILE, git.text("hash-object", "-w", "--stdin", given=data))
        tree = git.write_tree(files)
        if revisions and not parents:  # so that first parents alone lead through the branch's own commits
            parents = [git.write_commit(git.write_tree({}), [], "Begin the ledger", author)]
        return git.write_commit(tree, list(dict.fromkeys([*parents, *revisions])), message, author)

    def _move(self, commit: str) -> None:
        try:
            self._git.run("update-ref", self._own_ref, commit, self._places[1] or "")
        except PartrevError as error:
            if LedgerBranch(self._git)._places[1] == self._places[1] and "File exists" not in error.message:
                raise
            raise OvertakenError(f"{NAME}: another process was first") from error

    def _leads_to(self, ancestor: str, commit: str | None) -> bool:
        return bool(commit) and not self._git.commits([ancestor], [commit or ""])

    def _unreachable(self, done: str, error: ProgramError) -> UnreachableError:
        cause = " ".join(error.said.split())[:400] or error.cause
        hint = f"It needs the rights to fetch and push the branch {NAME}. Nothing was recorded."
        return UnreachableError(f"{self.remote} could not be {done} the releases and locks ({cause})", hint)

    @cached_property
    def _places(self) -> tuple[str | None, str | None]:
        """The branch's commit on the remote as last seen, and here."""
        found = self._refs
        return (found.get(f"refs/remotes/{self.remote}/{NAME}"), found.get(self._own_ref)) if found else (None, None)

    @cached_property
    def _refs(self) -> dict[str, str]:
        return self._git.refs(REF, _COPY, f"refs/remotes/*/{NAME}")

    @property
    def _own_ref(self) -> str:
        return REF if REF in self._refs or not (self.remote or _COPY in self._refs) else _COPY

    @cached_property
    def _files(self) -> dict[str, GitEntry]:
        """The remote's files in the order of their names, then those that only this clone has."""
        found: dict[str, GitEntry] = {}
        for tip in self.tips:
            found |= {path: entry for path, entry in sorted(self._git.entries(tip).items()) if path not in found}
        return found

    def _overtaken(self) -> list[LedgerEntry]:
        return [entry for entry, follows in self._chained(None) if not follows]

    def _chained(self, topic: str | None) -> Iterator[tuple[LedgerEntry, bool]]:
        """Yield each entry, and whether it follows the last one about its subject."""
        last: dict[tuple[str, str], LedgerEntry] = {}
        for path in self._files:
            if (named := _ENTRIES.fullmatch(path)) and topic in (None, named[2]):
                for entry in self._entries_in(path):
                    before = last.get((entry.topic, entry.subject))
                    if follows := entry.previous == (before.id if before else None):
                        last[entry.topic, entry.subject] = entry
                    yield entry, follows

    def _entries_in(self, path: str) -> list[LedgerEntry]:
        if path not in self._read:
            try:
                lines = self._git.object(self._files[path].blob).splitlines()
                self._read[path] = [_entry(json.loads(line)) for line in lines]
            except (ValueError, TypeError, RecursionError) as error:
                hint = f"Only partrev writes to that branch. `git log {NAME} -- {path}` shows who changed it."
                raise DamageError(f"{path} on the branch {NAME} is damaged", hint) from error
        return self._read[path]


def _entry(fields: dict[str, object]) -> LedgerEntry:
    entry = LedgerEntry(**fields)  # type: ignore[arg-type]
    texts = entry.topic, entry.subject, entry.author, entry.time
    if not (isinstance(entry.data, dict) and all(isinstance(text, str) for text in texts)):
        raise TypeError
    if entry.revision is not None and not re.fullmatch("[0-9a-f]{40}|[0-9a-f]{64}", entry.revision):
        raise ValueError
    return entry


def _name(entry: LedgerEntry) -> str:
    return str(entry.data.get("path") or entry.subject)


def _message(entries: Sequence[LedgerEntry]) -> str:
    """Say what a step did, for those who read the branch on a forge."""
    lines = [
        " ".join(filter(None, (f"{_name(e)}:", e.data.get("event") or e.data.get("action"), e.data.get("letter"))))
        for e in entries
        if e.topic != "number"
    ]
    return "\n".join([lines[-1], "", *lines[:-1]]) if lines else "Add to the records"
