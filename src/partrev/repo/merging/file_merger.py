"""What the merge of trees asks about single files: their merge, their rebuild, and what they use."""

import os
import posixpath
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.base.paths import beside
from partrev.merge.files import Merged, merge_versions
from partrev.model.conflicts import SIDES, Conflict, Decisions
from partrev.parts import formats
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource
from partrev.repo.deriving import Files
from partrev.repo.merging.sides import FileInTree, MergeTree


class FileMerger:
    """Opens the files of a merge's trees as parts. Its messages have paths as the repository has them."""

    def __init__(self, root: Path, progress: Callable[[str], None] | None = None) -> None:
        self._root = root
        self._progress = progress or (lambda _: None)

    def merge(
        self,
        base: FileInTree | None,
        ours: FileInTree,
        theirs: FileInTree,
        answers: Mapping[str, str],
        only: Sequence[str] = (),
        among: Callable[[str], bytes | None] | None = None,
    ) -> Merged:
        """Merge one file. The result is rebuilt `among` its neighbours in the merged tree, where those are given."""
        self._progress(ours.path)
        sides = base and self.part(base), self.part(ours), self.part(theirs)
        try:
            done = merge_versions(*sides, resolutions=answers, only=only or None, verify=bool(among), neighbour=among)
        except PartrevError as error:
            raise PartrevError(self._plain(error.message), self._plain(error.hint)) from error
        conflicts = tuple(replace(conflict, text=self._plain(conflict.text)) for conflict in done.conflicts)
        warnings = tuple(self._plain(text).removeprefix(f"{ours.path}: ") for text in done.warnings)
        return replace(done, conflicts=conflicts, warnings=warnings)

    def same(self, one: FileInTree, other: FileInTree) -> bool:
        """Whether two files are one design, whatever their bytes."""
        from partrev.diff.compare import compare_sources

        try:
            return one.data == other.data or not compare_sources(self.part(one), self.part(other)).changed
        except (BadFileError, ReaderError):
            return False

    def rebuild(self, source: FileInTree) -> tuple[str | None, str | None]:
        """Build a file. Gives why it fails, and why that cannot be told; None for each that does not apply."""
        from partrev.parts.build import build
        from partrev.parts.prepare import is_buildable

        self._progress(source.path)
        try:
            if not is_buildable(source.path) and self.part(source).reading:  # such as annotations: it need only read
                return None, None
            built = build(self.part(source))
        except PartrevError as error:
            cause = self._plain(error.message).removeprefix(f"{source.path}: ")
            return (None, cause) if isinstance(error, ReaderError) else (cause, None)
        if built.errors:
            return f"{built.errors[0].feature}: {built.errors[0].text}", None
        return None, f"partrev cannot rebuild {', '.join(built.stored)}" if built.stored else None

    def flaws(
        self, source: FileInTree, base: FileInTree | None, ours: FileInTree, theirs: FileInTree
    ) -> list[Conflict]:
        """Find what a part that builds has on neither side: a solid that falls apart, or a drowned feature."""
        from partrev.merge.trial_builds import pieces_of, trial_of
        from partrev.merge.verdict import judge

        if formats.of(source.path).holds == "assembly":
            return []  # each of its parts answers for itself
        decisions = Decisions()
        with suppress(PartrevError):  # a side that does not build is no measure
            sides = {side: trial_of(self.part(own)) for side, own in zip(SIDES, (ours, theirs), strict=True)}
            judge(trial_of(self.part(source)), sides, lambda: pieces_of(self.part(base)) if base else {}, decisions)
        return list(decisions.open.values())

    def names_from(self, source: FileInTree, path: str) -> Collection[str]:
        """Give the words by which a file may pick something from the one at that path."""
        if formats.of(source.path).is_text:
            text = source.data.decode(errors="ignore").replace("\0", "")
            return set(re.findall(r"\w+", text)) if posixpath.basename(path) in text else ()
        try:
            features = self.part(source).reading.model.features
        except (BadFileError, ReaderError):
            return ()
        links = (k for f in features for k in f.links() if k.file and beside(source.path, k.file) == path)
        texts = [text for link in links for text in (link.feature, *link.elements)]
        texts += [text for f in features for text in f.expressions.values() if "#" in text]
        return {word for text in texts for pattern in (r"\w+", r"<<(.*?)>>") for word in re.findall(pattern, text)}

    def uses(self, side: MergeTree, paths: Collection[str]) -> Mapping[str, Collection[str]]:
        """Give, for each of these files, all those that it takes something from."""
        from partrev.parts.graph import Graph
        from partrev.repo.trees import tree_of

        contents = {path: file.content for path, file in side.by_path.items()}
        graph = Graph(tree_of(contents, lambda path: side.blobs.get(contents[path].file), "", self._root))
        return {path: graph.walk([path], up=False) for path in paths}

    def part(self, source: FileInTree) -> PartSource:
        """Open a file as a part under the root, so that it is built with the repository's shape cache."""
        return open_bytes(os.path.join(self._root, source.path), lambda: source.data, _beside(source))

    def _plain(self, text: str) -> str:
        return text.replace(f"{self._root}{os.sep}", "")


def _beside(source: FileInTree) -> Files:
    return lambda name: source.files(beside(source.path, name))
