"""Which files were exported from which parts: by their names, or as `.partrevexports` declares."""

from __future__ import annotations

import posixpath
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside, folded
from partrev.base.text import decoded
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.references import Summary

DECLARATIONS = ".partrevexports"

DRAWN = (".pdf", ".dxf", ".dwg", ".svg")
_MESHES = (".stl", ".3mf", ".amf", ".obj", ".gltf", ".glb")
_SOURCES = tuple(ending for each in formats.every() for ending in each.source_endings)
_SAVERS = formats.endings_where(lambda each: each.saves_results)
# A file that records no features, as a STEP file does not, was most likely exported from one that does.
_EXPORTS = (*DRAWN, *_MESHES, *formats.endings_where(lambda each: not each.has_features))


def is_export(path: str) -> bool:
    """Tell whether a file is of a kind that parts are exported to."""
    return path.lower().endswith(_EXPORTS)


def around_copies(paths: Collection[str]) -> list[str]:
    """List the files that could be stale or declare exports, and the parts that an export may be named after."""
    endings = (*_SAVERS, DECLARATIONS, *_EXPORTS)
    copies = [path for path in paths if path.lower().endswith(endings)]
    names = (folded(stem_of(path)).split("-") for path in copies if path.lower().endswith(_EXPORTS))
    stems = {"-".join(words[: count + 1]) for words in names for count in range(len(words))}
    sources = [path for path in paths if path.lower().endswith(_SOURCES)] + _last_saves(paths) if stems else []
    return list(dict.fromkeys([*copies, *(path for path in sources if folded(stem_of(path)) in stems)]))


def by_name(tree: FileTree, summaries: Mapping[str, Summary]) -> Iterator[tuple[str, str]]:
    """Pair each export with the nearest parts of its name. A name such as "Document-Body.stl" counts too."""
    exports = [path for path in tree.files if path.lower().endswith(_EXPORTS)]
    parts = defaultdict(list)
    for path, summary in summaries.items() if exports else ():
        if (stem := stem_of(path)) and path.lower().endswith(_SOURCES):
            for name in dict.fromkeys((stem, *(f"{stem}-{body}" for body in summary.bodies))):
                parts[folded(name)].append(path)
    for path in _last_saves(tree.files) if exports else ():
        parts[folded(stem_of(path))].append(path)
    for export in exports:
        alike = parts.get(folded(stem_of(export)), ())
        readable = [path for path in alike if not formats.opaque(path)]
        nearness = {path: _nearness(export, path) for path in readable or alike}
        yield from ((export, path) for path, near in nearness.items() if near == max(nearness.values()))


def declared(tree: FileTree, path: str) -> dict[str, list[str]]:
    """Read a file of declarations: the parts of each export, from the root. An empty list says that it is no export."""
    from partrev.base.toml.parsing import parse

    hint = 'Write one line for each export, both names in quotes: "out/plate.dxf" = "plate.FCStd".'
    try:
        table = parse(decoded(tree.read(path)).replace("\\", "/"), path)  # no path holds an escape
    except BadFileError as error:
        raise PartrevError(error.cause_in(path), hint) from None
    found = {}
    for export, value in table.items():
        sources = value if isinstance(value, list) else [value]
        if not all(isinstance(source, str) for source in sources):
            raise PartrevError(f"{export} is not given a part's path", hint)
        if exported := tree.find(beside(path, export)):
            found[exported] = [beside(path, source) for source in sources]
    return found


def stem_of(path: str) -> str:
    """Give a file's name without its folder and its ending, which may be a double one."""
    name = posixpath.basename(path.rpartition(".")[0] if is_numbered_save(path) else path)
    ending = next((ending for ending in _SOURCES if name.lower().endswith(ending)), None)
    return name[: -len(ending)] if ending else posixpath.splitext(name)[0]


def is_numbered_save(path: str) -> bool:
    """Tell whether a file is one of Creo's saves, each of which is a new file: plate.prt.7."""
    return path[-1:].isdigit() and path.rpartition(".")[2].isdecimal() and formats.opaque(path) is not None


def _last_saves(paths: Collection[str]) -> list[str]:
    saves = sorted(filter(is_numbered_save, paths), key=lambda path: int(path.rpartition(".")[2]))
    return list({path.rpartition(".")[0]: path for path in saves}.values())


def _nearness(export: str, part: str) -> tuple[int, int]:
    ours, theirs = export.split("/")[:-1], part.split("/")[:-1]
    return len(posixpath.commonprefix([ours, theirs])), -len(theirs)
