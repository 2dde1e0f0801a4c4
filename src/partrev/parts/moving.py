"""What must be written so that files can move, or be copied, with every reference and export kept."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.text import Text
from partrev.parts import formats
from partrev.parts.exports import DECLARATIONS
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.repointing import Moves, repointed_text
from partrev.parts.sidecar import parts_annotated_by, sidecar_of


def with_sidecars(paths: Mapping[str, str], tree: FileTree, *, shared: bool = False) -> dict[str, str]:
    """Add each part's sidecar. One that a part which stays has too is added only with `shared`."""
    sidecars = {}
    for path in sorted(tree.files.keys() & set(map(sidecar_of, paths))):
        parts = parts_annotated_by(path, tree.files)
        if (going := [part for part in parts if part in paths]) and (shared or going == parts):
            sidecars[path] = sidecar_of(paths[going[0]])
    return sidecars | dict(paths)


def repointed_files(graph: Graph, moves: Moves, among: Iterable[str] | None = None) -> dict[str, bytes]:
    """Give the new bytes of each file whose references must be respelt, under its old path."""
    tree, found = graph.tree, {}
    for path in sorted(tree.files.keys() - tree.links.keys() if among is None else among):
        spellings, source = graph.spellings(path), tree.part(path)
        if path.endswith(DECLARATIONS):
            data = repointed_text(source.data, path, moves)
        elif spellings and any(moves.place(each) != each for each in (path, *spellings, *graph.uses(path, False))):
            data = formats.of(path).repointed(source, path, moves)
        else:
            continue
        if data != source.data:
            found[path] = data
    return found


def repointed_links(tree: FileTree, moves: Moves) -> dict[str, str]:
    """Give the new text of each symbolic link that needs one, under its old path."""
    return {link: new for link, text in tree.links.items() if (new := moves.respelt(text, link)) != text}


def moved_tree(tree: FileTree, moves: Moves, written: Mapping[str, bytes]) -> FileTree:
    """Give the tree after the moves. `written` is by old path."""
    tree = tree.with_files(written)
    old = {moves.place(path): path for path in tree.files}
    links = {moves.place(link): moves.respelt(text, link) for link, text in tree.links.items()}
    files = {new: tree.files[path] for new, path in old.items()}
    return replace(tree, files=files, read=lambda path: tree.read(old[path]), links=links)


def require_same_uses(old: Graph, new: Graph, moves: Moves, among: Iterable[str] | None = None) -> None:
    """Refuse moves after which a file would not use the same files as before."""
    for path in sorted(old.out if among is None else among):
        was = {moves.place(edge.target) for edge in old.out.get(path, ()) if not edge.state and edge.how != "export"}
        now = {edge.target for edge in new.out.get(moves.place(path), ()) if not edge.state}
        if lost := sorted(was - now):
            text = f"partrev cannot respell its reference to what would be {lost[0]}"
            raise PartrevError(text, "Nothing was done. Move that file by hand, and mend the reference.", path=path)


def declarations_for(old: Graph, new: Graph, moves: Moves) -> bytes | None:
    """Give the root's declarations, with the exports that their names no longer tie to the right parts, if any."""
    was = {moves.place(path): sorted(map(moves.place, parts)) for path, parts in _exports(old).items()}
    now = _exports(new)
    lines = [
        f"{json.dumps(path, ensure_ascii=False)} = {json.dumps(was.get(path, []), ensure_ascii=False)}\n"
        for path in sorted(was.keys() | now.keys())
        if was.get(path) != now.get(path)
    ]
    if not lines:
        return None
    text = Text.decode(new.tree.get(DECLARATIONS) or b"", DECLARATIONS)
    return text.encode(text.text + ("\n" if text.text[-1:] not in ("", "\n") else "") + "".join(lines))


def _exports(graph: Graph) -> dict[str, list[str]]:
    parts = {path: sorted(edge.target for edge in edges if edge.how == "export") for path, edges in graph.out.items()}
    return {path: each for path, each in parts.items() if each}


def variant_paths(graph: Graph, assembly: str, new: str, chosen: Iterable[str], suffix: str) -> dict[str, str]:
    """Name the copies for a variant: the assembly, the chosen files, and each of its files that uses one of those."""
    within = set(graph.uses(assembly))
    for path in chosen:
        if path not in within:
            raise PartrevError(
                f"{assembly} does not use it", f"`partrev uses {assembly}` lists those it does.", path=path
            )
    copied = within & {*chosen, *graph.walk(chosen)}
    stems = {path: formats.without_ending(path) for path in sorted(copied)}
    paths = {path: stem + suffix + path[len(stem) :] for path, stem in stems.items()}
    return with_sidecars({**paths, assembly: new}, graph.tree, shared=True)


def strayed(graph: Graph, renames: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """For each file with broken references: where each leads, and the file that it must mean.

    That is the one which `renames` gives, or else the only one of its name. `renames` may have moved the file itself.
    """
    moves, came_from = Moves(renames), {new: old for old, new in renames.items()}
    found: dict[str, dict[str, str]] = {}
    for edge in (edge for edges in graph.out.values() for edge in edges if edge.state):
        wanted = edge.written if edge.how == "export" else beside(edge.path, edge.written)
        meant = [moves.place(wanted), moves.place(beside(came_from.get(edge.path, edge.path), edge.written))]
        if target := next(filter(None, map(graph.tree.find, [*meant, edge.target])), None):
            holders = [edge.path] if edge.how != "export" else [p for p in graph.tree.files if p.endswith(DECLARATIONS)]
            for holder in holders:
                found.setdefault(holder, {})[wanted] = target
    return found
