"""Histories with branches, for tests."""

import os


def on_disk(root):
    """Every file of the working copy; a link as its target."""
    found = {}
    for folder, inner, names in os.walk(root):
        inner[:] = [name for name in inner if name not in (".partrev", ".git")]
        for path in (root / folder / name for name in (*names, *inner)):
            if path.is_symlink() or path.is_file():
                found[path.relative_to(root).as_posix()] = os.readlink(path) if path.is_symlink() else path.read_bytes()
    return found


def edit(folder, files, message="Edit", author="Tester"):
    """Removals first, so that a file can become a folder and back."""
    for name in [name for name, data in files.items() if data is None]:
        (folder.root / name).unlink()
        for parent in (folder.root / name).parents:
            if parent == folder.root or any(parent.iterdir()):
                break
            parent.rmdir()
    folder.write({name: data for name, data in files.items() if data is not None})
    return folder.repository.commit(message, author=author).id


def diverge(folder, base, ours, theirs):
    """Leaves main checked out, and gives the three revisions."""
    first = edit(folder, base, "Base", "Ada")
    folder.repository.switch("side", create=True)
    other = edit(folder, theirs, "Theirs", "Cy")
    folder.repository.switch("main")
    return first, edit(folder, ours, "Ours", "Bo"), other


def open_ids(result):
    return [(each.path, each.conflict.id) for each in result.conflicts]
