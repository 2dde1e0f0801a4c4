"""Moving and copying files with their references, as one revision or not at all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folded, folders_of, is_under
from partrev.base.root import is_git, on_disk
from partrev.base.safe_paths import check_paths
from partrev.parts import formats, moving
from partrev.parts.exports import DECLARATIONS
from partrev.parts.graph import Graph
from partrev.parts.repointing import Moves
from partrev.repo import branches, transition
from partrev.repo import pending as journal
from partrev.repo.callbacks import NO_CALLBACKS, Callbacks
from partrev.repo.checkout import Checkout
from partrev.repo.commit import Commit, Signature, commit_with_git, proposed, write
from partrev.repo.contents import Content, TreeFile, contents_of
from partrev.repo.draft import GivenDraft, TreeFiles, entries_of
from partrev.repo.guard import EDITING, hash_of
from partrev.repo.pending import Pending
from partrev.repo.status import status
from partrev.repo.trees import versions_tree, working_tree
from partrev.storage.heads import BRANCH
from partrev.storage.records import content_hash, record_hash
from partrev.storage.store import Store

# Ends the message of a revision that changed references alone, and so saved no file again.
REFERENCES_ONLY = "\n\nReferences-only: yes"


class Rearranging:
    """One revision on top of HEAD that moves or copies its files. Paths count from the root."""

    def __init__(self, root: Path, store: Store, signature: Signature, callbacks: Callbacks, checked: bool) -> None:
        self._checked = checked  # for git's hooks, which take the place of the callbacks in a clone
        self._root, self._store, self._signature, self._callbacks = root, store, signature, callbacks
        self._head = store.history.head()
        journal.refuse_if_any(root, self._head)
        versions = store.history.tree(self._head.revision)
        self._entries: TreeFiles = entries_of(versions)
        self._parts = {entry.path: part for part, entry in self._entries.items()}
        self._graph = Graph(versions_tree(root, versions, "HEAD"))
        self._blobs: dict[str, bytes] = {}

    def move(self, asked: Mapping[str, str]) -> Commit:
        """Move these files and folders."""
        for source, target in asked.items():
            self._require_committed(source)
            if is_under(target, [source]):
                raise PartrevError("it cannot be moved onto itself, or into itself", "Name another place.", path=source)
        graph, moves = self._graph, Moves(asked)
        files = {path: moves.place(path) for path in self._parts if is_under(path, asked)}
        for old, new in files.items():
            if formats.format_of(old) not in (None, formats.format_of(new)):
                raise PartrevError(f"as {new} it would be another kind of file", "Keep its ending.", path=old)
        files = moving.with_sidecars(files, graph.tree)
        moves = Moves({**files, **asked})
        self._require_free(files.values(), self._parts.keys() - files.keys())
        self._require_no_edits(asked, files)
        written = moving.repointed_files(graph, moves)
        after = Graph(moving.moved_tree(graph.tree, moves, written))
        moving.require_same_uses(graph, after, moves)
        written |= {link: text.encode() for link, text in moving.repointed_links(graph.tree, moves).items()}
        for path in files.keys() | written.keys():
            self._put(self._parts[path], moves.place(path), written.get(path))
        if declarations := moving.declarations_for(graph, after, moves):
            self._put(self._parts.get(DECLARATIONS), DECLARATIONS, declarations)
        return self._commit(self._signature.message + REFERENCES_ONLY, self._mentions(asked, written))

    def copy(self, assembly: str, new: str, chosen: Sequence[str], suffix: str) -> Commit:
        """Copy an assembly and the chosen files. The copies refer to each other, and to the rest as before."""
        for path in (assembly, *chosen):
            if path not in self._graph.tree.files:
                raise PartrevError("no such committed file", "Name a file, and commit it first.", path=path)
        paths = moving.variant_paths(self._graph, assembly, new, chosen, suffix)
        self._require_free(paths.values(), self._parts)
        self._require_no_edits(paths, {})
        written = moving.repointed_files(self._graph, Moves(paths), paths)
        copies = {new: written.get(path) or self._graph.tree.read(path) for path, new in paths.items()}
        moving.require_same_uses(self._graph, Graph(self._graph.tree.with_files(copies)), Moves(paths), paths)
        for path, data in copies.items():
            self._put(None, path, data)
        return self._commit(self._signature.message, [])

    def _require_committed(self, source: str) -> None:
        if not source or not any(is_under(path, [source]) for path in self._parts):
            raise PartrevError(
                "no such committed file or folder", "Check the path, or commit it first.", path=source or "."
            )

    def _require_free(self, new: Iterable[str], staying: Iterable[str]) -> None:
        taken = {folded(each) for path in staying for each in (path, *folders_of(path))}
        for path in (new := list(new)):
            if folded(path) in taken:
                raise PartrevError("there is a file or folder of that name already", "Choose another.", path=path)
            taken.add(folded(path))
        check_paths([*new, *staying], self._parts)

    def _require_no_edits(self, sources: Iterable[str], moved: Iterable[str]) -> None:
        """A file that is not committed would be left behind, or keep its references as they are."""
        changed = [path for change in status(self._root).changes for path in (change.path, change.old_path) if path]
        users = Graph(working_tree(self._root)).walk(moved, deep=False) if changed else {}
        for path in changed:
            if path in users or is_under(path, sources):
                raise PartrevError(
                    "it has changes that are not committed", "Nothing was done. Commit it first.", path=path
                )

    def _mentions(self, asked: Mapping[str, str], written: Mapping[str, bytes]) -> list[str]:
        """Policies and stock lists name files too, by patterns that only their authors can mend."""
        tables = (path for path in self._graph.tree.files if path.lower().endswith((".toml", ".csv")))
        texts = (
            (path, written.get(path) or self._graph.tree.read(path)) for path in tables if path not in self._graph.out
        )
        return [f"{path} still names {old}" for path, text in texts for old in asked if old.encode() in text]

    def _put(self, part: str | None, path: str, data: bytes | None) -> None:
        """Give a part its path, and its new bytes if it has any. Without a part, add one."""
        _, file, mode = self._entries.get(part or "", TreeFile(path, "", "file"))
        if data is not None:
            self._blobs[file := content_hash(data)] = data
        part = part or record_hash("part", self._head.revision, self._signature.time, path, file)[:16]
        self._entries[part] = TreeFile(path, file, mode)

    def _commit(self, message: str, warnings: Sequence[str]) -> Commit:
        """Record the revision, and only then go to it: that is a fast-forward, which a kill cannot leave half done."""
        root, store, head = self._root, self._store, self._head
        assert head.revision
        draft = GivenDraft(store, head.revision, self._blobs).holding(self._entries)
        signature = self._signature._replace(message=message)
        if is_git(root):
            return replace(self._commit_with_git(draft, signature), warnings=tuple(warnings))
        action = proposed("commit", draft, [head.revision], signature, BRANCH + head.branch)
        for call in self._callbacks.before:
            call(store, action)
        with store.writing():
            made = write(store, replace(action, ref=None), NO_CALLBACKS, as_blob=True)
        pending = Pending("fast-forward", *head, made.id, made.id[:12])
        with store.writing():
            transition.begin(root, store, pending, self._entries)
            branches.finish(root, store, pending)
            for call in self._callbacks.within:
                call(store, action)
        journal.clear(root, pending)
        for call in self._callbacks.after:
            call(store, action)
        return replace(made, branch=head.branch, warnings=tuple(warnings))

    def _commit_with_git(self, draft: GivenDraft, signature: Signature) -> Commit:
        """Write the files and have git commit them. If it will not, put them back."""
        was, now = contents_of(draft.old_tree), contents_of(draft.tree)
        paths = {path for path in was.keys() | now.keys() if was.get(path) != now.get(path)}
        # A file that git has may differ from its committed bytes, as by its line ends.
        files = {path: on_disk(self._root, path) for path in paths & was.keys()}
        other_forms = {
            path: file.read_bytes()
            for path, file in files.items()
            if hash_of(file) not in (None, was[path].file) and self._store.has_in_another_form(file)
        }
        with self._store.writing():
            for data in self._blobs.values():
                self._store.objects.put(data)

        def go(start: Mapping[str, Content], end: Mapping[str, Content]) -> None:
            spare = {path: [start[path].file] for path in paths & start.keys()}
            for path in spare.keys() & other_forms.keys():
                spare[path].append(content_hash(other_forms[path]))
            checkout = Checkout(self._root, {path: end.get(path) for path in paths}, spare, start)
            checkout.check(self._store, end.keys() - paths)
            checkout.apply(self._store)

        go(was, now)
        try:
            changes = [change for change in draft.changes if change.path in paths]
            made = commit_with_git(self._root, signature, changes, checked=self._checked)
        except PartrevError:
            go(now, was)
            for path, data in other_forms.items():
                EDITING.write(files[path], data, [was[path].file])
            raise
        assert made
        return made
