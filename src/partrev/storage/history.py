"""Revisions, the versions of files in them, and the branches that point at them."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import NullType

from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError, OvertakenError
from partrev.storage.heads import BRANCH, RECEIVING, Head, head_of
from partrev.storage.objects import Objects
from partrev.storage.records import Revision, Tree, Version
from partrev.storage.schema import objects, parents, refs, revisions, snapshots, state, versions
from partrev.storage.snapshots import Snapshots

# A tree is snapshot once reading it takes this many rows more than it has files, or an eighth more.
TREE_SLACK = 256

_other, _file, _authored = revisions.alias(), objects.alias(), objects.alias()
_COLUMNS = (versions.c.part, versions.c.path, _file.c.hash, versions.c.mode, _other.c.hash, _authored.c.hash)
_VERSIONS = (
    # As the driver gives them: a tree has many rows, and `_as_versions` converts them in half the time.
    sa.select(
        *(sa.type_coerce(column, NullType()).label(None) for column in (*_COLUMNS, revisions.c.hash, versions.c.id))
    )
    .join_from(versions, revisions, versions.c.revision == revisions.c.id)
    .outerjoin(_file, versions.c.file == _file.c.id)
    .outerjoin(_other, versions.c.previous == _other.c.id)
    .outerjoin(_authored, versions.c.authored == _authored.c.id)
    .order_by(versions.c.id)  # a parent is stored before its child
)
_IS_WANTED = revisions.c.hash == sa.bindparam("wanted")
_OF_REVISION = _VERSIONS.where(_IS_WANTED)
_ONE_VERSION = _OF_REVISION.where(versions.c.part == sa.bindparam("of_part"))
_NUMBER = sa.select(revisions.c.id).where(_IS_WANTED)
_REVISIONS = (
    sa.select(revisions, parents.c.position, _other.c.hash.label("parent"))
    .outerjoin(parents, parents.c.revision == revisions.c.id)
    .outerjoin(_other, parents.c.parent == _other.c.id)
    .order_by(revisions.c.id, parents.c.position)
)
_earlier = versions.alias()
_PATHS_BEFORE = sa.select(versions.c.id, _earlier.c.path).join_from(
    versions, _earlier, (_earlier.c.revision == versions.c.previous) & (_earlier.c.part == versions.c.part)
)
_ONE_REVISION = _REVISIONS.where(_IS_WANTED)


def _line(until: Callable[[Any], Any] | None = None, *, merged: bool = False) -> Any:
    """The numbers of the wanted revision and its first parents, as far back as one of which `until` holds.

    With `merged`, of all its ancestors.
    """
    line = _NUMBER.correlate(None).cte("line", recursive=True)
    step = sa.select(parents.c.parent).where(parents.c.revision == line.c.id, parents.c.parent < line.c.id)
    step = step.where(~until(line.c.id)) if until else step
    line = line.union(step) if merged else line.union_all(step.where(parents.c.position == 0))
    return sa.select(line.c.id)


def _has_snapshot(number: Any) -> Any:
    own = revisions.alias()
    return sa.exists().where(own.c.id == number, snapshots.c.key == own.c.hash)


def _has_the_part(number: Any) -> Any:
    own = versions.alias()
    return sa.exists().where(own.c.revision == number, own.c.part == sa.bindparam("of_part"))


_AFTER_SNAPSHOT = versions.c.revision.in_(_line(_has_snapshot))
_SINCE_SNAPSHOT = _VERSIONS.where(_AFTER_SNAPSHOT)
_COUNTS = sa.select(sa.func.count(), sa.func.count(versions.c.part.distinct())).where(_AFTER_SNAPSHOT)
_LINE_END = sa.select(_other.c.hash, sa.exists().where(parents.c.revision == _other.c.id).label("has_parent")).where(
    _other.c.id == _line(_has_snapshot).order_by(sa.column("id")).limit(1).scalar_subquery()
)
_SINCE_START = _VERSIONS.where(versions.c.revision.in_(_line()))
_LAST_OF_PART = _VERSIONS.where(
    versions.c.revision.in_(_line(_has_the_part)), versions.c.part == sa.bindparam("of_part")
)


_TREES: ContextVar[dict[tuple[object, str], Tree] | None] = ContextVar("trees", default=None)
_MOST_TREES = 4


@contextmanager
def remembering_trees() -> Iterator[None]:
    """Read each revision's files only once within one answer, which may open the store many times."""
    token = _TREES.set({})
    try:
        yield
    finally:
        _TREES.reset(token)


class History:
    """The tables of revisions, versions and refs."""

    keeps_events = True  # events are made with each revision, and not only when they are asked for
    cut: frozenset[str] = frozenset()  # the revisions whose parents are not here, as in a shallow clone of git's

    def __init__(self, database: Connection, stored: Objects, cached: Snapshots) -> None:
        self._database = database
        self._objects = stored
        self._snapshots = cached

    def __contains__(self, revision: str) -> bool:
        return self._database.first(_NUMBER, wanted=revision) is not None

    def number(self, revision: str) -> int:
        """Give a revision's row, in this database only. A parent's is lower than its child's."""
        row = self._database.first(_NUMBER, wanted=revision)
        if row is None:
            raise DamageError(f"the revision {revision[:12]} is missing", path=self._database.file)
        return int(row.id)

    def refs(self, namespace: str = "") -> dict[str, str]:
        """Give all refs; or those of a namespace such as BRANCH, by their names within it."""
        found = self._database.rows(sa.select(refs))
        return {name.removeprefix(namespace): target for name, target in sorted(found) if name.startswith(namespace)}

    def ref(self, name: str) -> str | None:
        """Give the target of a ref, by its whole name."""
        row = self._database.first(sa.select(refs.c.target).where(refs.c.name == name))
        return None if row is None else str(row.target)

    def set_ref(self, name: str, target: str | None) -> None:
        """Point a ref at a target. None deletes it."""
        named = refs.c.name == name
        with self._database.writing():
            if target is None:
                self._database.run(refs.delete().where(named))
            elif not self._database.run(refs.update().where(named).values(target=target)).rowcount:
                self._database.run(refs.insert(), {"name": name, "target": target})
            if self._database.is_file and self.ref(self.ref("HEAD") or ""):
                self._database.run(state.delete().where(state.c.key == RECEIVING))

    def swap_ref(self, name: str, old: str | None, new: str | None) -> None:
        """Move a ref only if it is still at `old`, and else raise OvertakenError."""
        with self._database.writing():
            if self.ref(name) != old:
                raise OvertakenError(f"{name.removeprefix(BRANCH)}: someone else has moved it meanwhile")
            self.set_ref(name, new)

    def set_head(self, branch: str) -> None:
        """Make a branch the current one."""
        self.set_ref("HEAD", BRANCH + branch)

    def head(self) -> Head:
        """Give the current branch and its revision."""
        found = self.refs()
        if "HEAD" not in found:
            raise DamageError("damaged (HEAD is missing)", path=self._database.file)
        return head_of(found)

    def move_branch(self, name: str, revision: str) -> None:
        """Point a branch at a revision."""
        self.set_ref(BRANCH + name, revision)

    def matching(self, name: str) -> list[str]:
        """Find up to two revisions that a name other than a ref's may mean: those whose ids start so."""
        if not re.fullmatch("[0-9a-f]{4,64}", prefix := name.lower()):
            return []
        within = revisions.c.hash.between(prefix.ljust(64, "0"), prefix.ljust(64, "f"))
        return [digest for (digest,) in self._database.rows(sa.select(revisions.c.hash).where(within).limit(2))]

    def revision(self, revision: str) -> Revision:
        """Give a revision by its whole id. One that is missing is damage."""
        found = _revisions(self._database.rows(_ONE_REVISION, wanted=revision))
        if not found:
            raise DamageError(f"the revision {revision[:12]} is missing", path=self._database.file)
        return found[0]

    def revisions(self, wanted: Collection[str] | None = None) -> list[Revision]:
        """List all revisions, parents first; or those that it holds of the wanted."""
        if wanted is None:
            return _revisions(self._database.rows(_REVISIONS))
        return _revisions(self._database.rows_among(_REVISIONS, revisions.c.hash, wanted))

    def holding(self, wanted: Collection[str]) -> set[str]:
        """Pick the revisions that it has."""
        return {
            digest for (digest,) in self._database.rows_among(sa.select(revisions.c.hash), revisions.c.hash, wanted)
        }

    def versions(self, revision: str | None = None) -> list[Version]:
        """List the versions of one revision, or all; oldest first."""
        return self._versions(_VERSIONS) if revision is None else self._versions(_OF_REVISION, wanted=revision)

    def versions_numbered(self, numbers: Collection[int]) -> list[Version]:
        """List the versions in these rows."""
        return self._as_versions(self._database.rows_among(_VERSIONS, versions.c.id, sorted(numbers)))

    def versions_of(self, wanted: Collection[str]) -> list[Version]:
        """List the versions of several revisions."""
        return self._as_versions(self._database.rows_among(_VERSIONS, revisions.c.hash, wanted))

    def versions_under(self, path: str, revision: str, *, merged: bool = False) -> list[Version]:
        """List the versions at or under a path, oldest first: along first parents, or with `merged` along all."""
        under = (versions.c.path == path) | ((versions.c.path > f"{path}/") & (versions.c.path < f"{path}0"))
        before = (versions.c.revision + 0).in_(_line(merged=merged))  # "+ 0" makes SQLite use the index of paths
        return self._versions(_VERSIONS.where(under, before), wanted=revision)

    def version_in(self, revision: str, part: str) -> Version | None:
        """Give `tree(revision).get(part)`, quickly where the part was changed not long before."""
        found = self._versions(_LAST_OF_PART, wanted=revision, of_part=part)
        return found[-1] if found and found[-1].file else None

    def previous(self, version: Version) -> Version | None:
        """Give the same file's version before this one, along first parents."""
        if version.previous is None:
            return None
        found = self._versions(_ONE_VERSION, wanted=version.previous, of_part=version.part)
        if not found or 0 < version.number <= found[0].number:
            raise DamageError(f"an earlier version of {version.path} is missing", path=self._database.file)
        return found[0]

    def paths_before(self, later: Collection[Version]) -> dict[int, str]:
        """Give the path that each version's file had in the version before, by its number, where there is one."""
        following = [version for version in later if version.previous]
        found = dict(map(tuple, self._database.rows_among(_PATHS_BEFORE, versions.c.id, (v.number for v in following))))
        for version in (version for version in following if version.number not in found):
            raise DamageError(f"an earlier version of {version.path} is missing", path=self._database.file)
        return found

    def tree_from_the_start(self, revision: str) -> Tree:
        """Give the files of a revision without using any snapshot."""
        return applied({}, self._versions(_SINCE_START, wanted=revision))

    def tree(self, revision: str | None) -> Tree:
        """Give the files of a revision. None is the empty tree."""
        if revision is None:
            return {}
        if (remembered := _TREES.get()) is None:
            return self._tree(revision)
        if (found := remembered.get(key := (self._database.file, revision))) is None:
            if len(remembered) >= _MOST_TREES:
                remembered.clear()
            found = remembered[key] = self._tree(revision)
        return dict(found)

    def _tree(self, revision: str) -> Tree:
        if (numbers := self._snapshot_behind(revision)) is None:
            return self.tree_from_the_start(revision)
        return applied({}, self.versions_numbered(numbers) + self._versions(_SINCE_SNAPSHOT, wanted=revision))

    def snapshot_of(self, tree: Tree) -> bytes:
        """Encode a tree, as the rows of its versions."""
        return json.dumps(sorted(version.number for version in tree.values())).encode()

    def snapshot_if_due(self, revision: str) -> None:
        """Keep a snapshot of a revision's tree, if reading it has come to take many more rows than it has files."""
        rows, parts = self._database.first(_COUNTS, wanted=revision)
        listed = len(self._snapshot_behind(revision) or ()) if rows > TREE_SLACK else 0
        files = max(listed, parts)  # near enough, without reading the tree
        if rows + listed > files + max(files // 8, TREE_SLACK):
            self._snapshots.put(revision, self.snapshot_of(self.tree(revision)))

    def add_revision(self, revision: Revision) -> None:
        """Store a revision, once its parents are there."""
        number = self._database.insert(
            revisions, hash=revision.id, author=revision.author, time=revision.time, message=revision.message
        )
        for position, parent in enumerate(revision.parents):
            self._database.insert(parents, revision=number, position=position, parent=self.number(parent))

    def add_version(self, version: Version) -> Version:
        """Store a version, once its revision and bytes are there, and give it with its row number."""
        number = self._database.insert(
            versions,
            revision=self.number(version.revision),
            part=version.part,
            path=version.path,
            file=version.file and self._objects.number(version.file),
            mode=version.mode,
            previous=version.previous and self.number(version.previous),
            authored=version.authored and self._objects.number(version.authored),
        )
        return replace(version, number=number)

    def _snapshot_behind(self, revision: str) -> list[int] | None:
        """The versions in the nearest snapshot along first parents, if there is one; None if it is damaged."""
        row = self._database.first(_LINE_END, wanted=revision)
        if row is None:
            raise DamageError(f"the revision {revision[:12]} is missing", path=self._database.file)
        snapshot = self._snapshots.get(row.hash) if row.has_parent else b"[]"
        return None if snapshot is None else list(json.loads(snapshot))

    def _versions(self, query: Any, **values: Any) -> list[Version]:
        return self._as_versions(self._database.rows(query, **values))

    def _as_versions(self, rows: list[Any]) -> list[Version]:
        try:
            return [
                Version(
                    part.hex(),
                    path.decode(errors="surrogateescape"),
                    _hex(file),
                    mode,
                    _hex(previous),
                    _hex(authored),
                    revision.hex(),
                    number,
                )
                for part, path, file, mode, previous, authored, revision, number in rows
            ]
        except (AttributeError, TypeError) as error:
            raise DamageError("damaged (a value is not of its column's type)", path=self._database.file) from error


def applied(tree: Tree, changes: Iterable[Version]) -> Tree:
    """Apply versions to a tree in place, and give that tree."""
    for version in changes:
        if version.file is None:
            tree.pop(version.part, None)
        else:
            tree[version.part] = version
    return tree


def _hex(digest: bytes | None) -> str | None:
    return None if digest is None else digest.hex()


def _revisions(rows: list[Any]) -> list[Revision]:
    earlier: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row.position == len(earlier[row.hash]):  # with any other position, the id shows the damage
            earlier[row.hash].append(row.parent)
    once = {row.hash: row for row in rows}.values()
    return [Revision(row.hash, tuple(earlier[row.hash]), row.author, row.time, row.message) for row in once]
