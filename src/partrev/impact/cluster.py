"""The builds of an impact, made on a cluster. What is done with their solids stays here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from partrev.base.cache import cache_for
from partrev.geometry.results import Note
from partrev.parts import formats
from partrev.parts.built_parts import BuiltPart, BuiltParts, built
from partrev.parts.consent import UNCOMPILED
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.pool import Failure, Files, Job, run_jobs
from partrev.parts.prepare import is_buildable
from partrev.parts.tree_documents import TreeDocuments


@dataclass(frozen=True)
class TreeToBuild:
    """The tree from before the change, or from after it, with the files to build in it."""

    version: TreeDocuments
    graph: Graph
    builds: BuiltParts
    paths: Iterable[str]  # the parts and assemblies whose solids will be asked for


# A side as a worker gets it: content ids by path, symbolic links, and settings.
_Told = tuple[dict[str, str], dict[str, str], Mapping[str, Sequence[str]]]


def build_on(
    scheduler: str, old: TreeToBuild, new: TreeToBuild, timeout: float, progress: Callable[[str], None] | None
) -> None:
    """Build the parts of both trees on a cluster, and give them to each tree's `builds`, which does the assemblies."""
    sides = {"old": old, "new": new}
    told = {
        word: (dict(side.version.tree.files), dict(side.version.tree.links), dict(side.version.settings))
        for word, side in sides.items()
    }
    cache = new.version.tree.cache

    def files(name: str) -> bytes | None:
        word, _, path = name.partition(" ")
        return sides[word].version.tree.get(path)

    jobs = []
    for word, side in sides.items():
        paths = dict.fromkeys(each for path in side.paths for each in _leaves(side, path))
        for path in paths:
            used = side.graph.uses(path)
            needs = [f"{each} {file}" for each in {"old", word} for file in (path, *used)]
            arguments = (word, path, told, cache and cache.parent, timeout)
            jobs.append(Job(f"{word} {path}", _shapes, files, arguments, needs, [f"{word} {file}" for file in used]))
    for name, result in run_jobs(jobs, scheduler=scheduler, progress=progress).items():
        word, _, path = name.partition(" ")
        if isinstance(result, Failure):
            result = BuiltPart(failures=[Note(result.as_error().cause_in(path))])
        if not any(UNCOMPILED.search(note.text) for note in result.failures):  # here, its recorded events may do
            sides[word].builds.take(path, result)


def _leaves(side: TreeToBuild, path: str) -> list[str]:
    paths = side.graph.uses(path) if formats.of(path).holds == "assembly" else [path]
    present = side.version.tree.files
    return [each for each in paths if each in present and is_buildable(each) and formats.of(each).holds != "assembly"]


def _shapes(files: Files, word: str, path: str, told: dict[str, _Told], home: Path | None, timeout: float) -> BuiltPart:
    cache = cache_for(home).folder if home else None

    def version(of: str, earlier: TreeDocuments | None) -> TreeDocuments:
        ids, links, settings = told[of]
        return TreeDocuments(
            FileTree(ids, lambda file: files(f"{of} {file}") or b"", of, cache, links), settings, earlier
        )

    before = version("old", None)
    return built(before if word == "old" else version("new", before), path, timeout)
