"""Write committed files back to disk."""

from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folded, folders_of, is_under
from partrev.base.root import on_disk
from partrev.base.safe_paths import UnsafePathError, check_paths, target_in
from partrev.repo import pending
from partrev.repo.contents import Content
from partrev.repo.guard import Guard
from partrev.repo.layout import require_working_copy
from partrev.repo.operations.recorded import file_after, operation_in
from partrev.repo.revspec import locate, missing, split_operation
from partrev.storage.records import Version
from partrev.storage.store import Store


def restore(store: Store, root: Path, path: str, revision: str, output: Path | None, force: bool) -> list[Path]:
    """Write a file, or all in a folder. Nothing is written if any would replace work that history does not hold."""
    revision, number = split_operation(revision)
    targets = _targets(store, root, path, revision, output)
    if number is not None:
        named, revision = locate(store, path, revision)
        if named is None:
            raise PartrevError("a folder has no operations", "Name one part in it.", path=path or ".")
        operation_in(store, named, revision, number)
    hint = "Commit it first, write elsewhere with -o, or overwrite it with --force."
    guard = Guard("it holds work that is not committed", hint, root=root, store=store, force=force)
    spare = _written_by_a_merge(store, root)
    for target, version in targets.items():
        shown = target.relative_to(root) if target.is_relative_to(root) else target
        if target.is_dir() and not target.is_symlink():
            raise PartrevError(f"{shown}: a folder is in the way", "Move it, or write elsewhere with -o.")
        if target.is_file() or target.is_symlink():
            guard.check(target, {version.file, *spare.get(target, ())})
    for target, version in targets.items():
        assert version.file
        data = None if number is None else file_after(store, version, number)
        if target.exists() and not target.is_file() and not target.is_symlink():  # a pipe or a device
            with target.open("wb") as stream:
                stream.writelines(store.objects.pieces(version.file) if data is None else [data])
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        if data is None:
            guard.restore(target, store, Content(version.file, version.mode), spare.get(target, ()))
        else:
            guard.write(target, data, spare.get(target, ()))
    return list(targets)


def _targets(store: Store, root: Path, path: str, revision: str, output: Path | None) -> dict[Path, Version]:
    if output is None:
        require_working_copy(root)
    version, revision = locate(store, path, revision)
    if version:
        if output is None:
            return {target_in(root, path): version}
        return {target_in(output, path.rpartition("/")[2]) if output.is_dir() else output: version}
    inside = [version for version in store.history.tree(revision).values() if is_under(version.path, [path])]
    if not inside:
        raise missing(path, revision)
    depth = path.count("/") + 1 if path else 0
    check_paths(version.path for version in inside)
    links = {folded(version.path) for version in inside if version.mode == "link"}
    for version in inside:  # some disks take a link's name in any letter case
        if links.intersection(folders_of(folded(version.path))):
            raise UnsafePathError(version.path, "it lies beyond a symbolic link")
    return {target_in(output or root, v.path.split("/", depth if output else 0)[-1]): v for v in inside}


def _written_by_a_merge(store: Store, root: Path) -> dict[Path, set[str]]:
    """What a merge in progress has put at each place, and can work out again."""
    begun = pending.load(root, store.history.head())
    return {on_disk(root, path): hashes for path, hashes in begun.spare().items()} if begun else {}
