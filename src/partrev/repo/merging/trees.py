"""The three-way merge of trees: which files there are, where, and with what in them. It writes nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial

from partrev.base.paths import PathIndex, beside, folders_of
from partrev.base.safe_paths import check_path
from partrev.merge.files import Merged
from partrev.model.conflicts import VALUE, Conflict, Decisions
from partrev.parts import formats
from partrev.repo.contents import Content, TreeFile
from partrev.repo.draft import TreeFiles
from partrev.repo.merging.contents import merge_disputed, whole
from partrev.repo.merging.file_merger import FileMerger
from partrev.repo.merging.outcomes import FileOutcome
from partrev.repo.merging.sides import MergeTree, PairedFiles, paired_files

_WITH_VALUE = ("ours", "theirs", "value")


class TreeMerge:
    """Merges three trees into `files`, with `outcomes` for those that needed more than taking a side.

    While a conflict is open, its file stays as we have it. `earlier` has the user's answers, by part.
    """

    def __init__(
        self,
        merger: FileMerger,
        base: MergeTree,
        ours: MergeTree,
        theirs: MergeTree,
        earlier: Mapping[str, FileOutcome] | None = None,
        *,
        only: Mapping[str, Sequence[str]] | None = None,
        rebuild: bool = True,
    ) -> None:
        self._merger, self._only, self._rebuild = merger, only, rebuild
        self._base, self._ours, self._theirs = base, ours, theirs
        self._blobs, self._earlier = ours.blobs, earlier or {}
        self.rows = {
            row.part: row._replace(theirs=row.base) if self._features(row) is None else row
            for row in paired_files(base, ours, theirs)
        }
        self.outcomes: dict[str, FileOutcome] = {}
        self._contents: dict[str, Content] = {}
        self._paths = {part: path for part, row in self.rows.items() if (path := self._path(row))}
        while clash := self._clash():
            self._settle(*clash)
        self._parts = {path: part for part, path in self._paths.items()}
        self._index = PathIndex(self._parts, self._link_target)
        self.files: TreeFiles = {part: TreeFile(path, *self._content(part)) for part, path in self._paths.items()}
        for part, outcome in self.outcomes.items():
            outcome.path = self._paths.get(part, outcome.path)

    def _features(self, row: PairedFiles) -> Sequence[str] | None:
        """Give the features to take from their file. An empty list takes all, and None takes nothing."""
        if self._only is None:
            return ()
        return next((self._only[f.path] for f in (row.base, row.theirs) if f and f.path in self._only), None)

    def _outcome(self, part: str) -> FileOutcome:
        if part not in self.outcomes:
            row = self.rows[part]
            was = self._earlier.get(part) or FileOutcome(next(file.path for file in (row.ours, row.theirs) if file))
            self.outcomes[part] = FileOutcome(was.path, was.answers, was.edited, memo=was.memo)
        return self.outcomes[part]

    def _ask(self, part: str, conflict: Conflict) -> str:
        outcome = self._outcome(part)
        answer = (decisions := Decisions(outcome.answers)).ask(conflict)
        outcome.conflicts += decisions.open.values()
        outcome.resolved += decisions.resolved.values()
        return answer

    def _path(self, row: PairedFiles) -> str | None:
        """Give the file's path in the result. None where the file goes."""
        base, ours, theirs = (file and file.path for file in (row.base, row.ours, row.theirs))
        edited = self._earlier[row.part].edited if row.part in self._earlier else None
        if edited is not None:
            path = self._outcome(row.part).path
            return path if edited else None
        if ours == theirs or (ours and self._features(row)):
            return ours
        if not (ours and theirs):
            kept = row.ours or row.theirs
            if not row.dispute and (row.base is None or kept == row.base):
                return None if row.base else ours or theirs
            assert kept
            did = "changed" if row.dispute or kept.path == base else "renamed"
            text = f"we {did} the file and they removed it" if ours else f"we removed the file and they {did} it"
            side = self._ask(row.part, Conflict("removed", "removed", "", "", base, ours, theirs, text))
            return theirs if side == "theirs" else ours
        if base in (ours, theirs) and not (row.dispute and row.dispute.path):
            return theirs if base == ours else ours
        text = f"we have the file at {ours} and they at {theirs}"
        answer = self._ask(row.part, Conflict("path", "path", "", "", base, ours, theirs, text, "", _WITH_VALUE))
        return {"ours": ours, "theirs": theirs}.get(answer) or _typed_path(answer)

    def _clash(self) -> tuple[str, str] | None:
        """A file that comes to a new path, and one that is in its way."""
        arriving = {part for part, path in self._paths.items() if self._ours.files.get(part, ("",))[0] != path}
        files: dict[str, str] = {}
        folders: dict[str, str] = {}
        for part, path in sorted(self._paths.items(), key=lambda item: (item[0] in arriving, item[1])):
            above = list(folders_of(path))
            other = files.get(path) or folders.get(path) or next(filter(None, map(files.get, above)), None)
            if other and part in arriving:
                return part, other
            files[path] = part
            folders.update(dict.fromkeys(above, part))
        return None

    def _settle(self, part: str, other: str) -> None:
        path, taken, ours = self._paths[part], self._paths[other], self.rows[part].ours
        text = f"they put a file at {path}, where we have {'another' if path == taken else taken}; theirs removes ours"
        conflict = Conflict(f"clash:{taken}", "path", "", "", None, taken, path, text, "", _WITH_VALUE)
        if conflict.id in (asked.id for asked in self._outcome(part).resolved):  # the path given is no better
            self._outcome(part).conflicts.append(conflict)
            answer = "ours"
        else:
            answer = self._ask(part, conflict)
        if answer == "theirs":
            del self._paths[other]
        elif answer != "ours":
            self._paths[part] = _typed_path(answer)
        elif ours:
            self._paths[part] = ours.path
        else:
            del self._paths[part]

    def _content(self, part: str) -> Content:
        if part not in self._contents:
            row = self.rows[part]
            base, ours, theirs = (file and file.content for file in (row.base, row.ours, row.theirs))
            at_hand = ours or theirs
            assert at_hand
            self._contents[part] = at_hand  # for a neighbour that leads back here meanwhile
            disputed = row.dispute and row.dispute.content
            if part in self.outcomes and (edited := self.outcomes[part].edited):
                self._contents[part] = Content(*edited)
            elif ours and theirs and ours != theirs and (disputed or theirs != base):
                simple = ours == base and not (disputed or self._features(row))
                self._contents[part] = theirs if simple else self._merged(row)
        return self._contents[part]

    def _merged(self, row: PairedFiles) -> Content:
        outcome = self._outcome(row.part)
        memo = outcome.memo
        if not memo or memo["answers"] != outcome.answers or any(self._hash(p) != h for p, h in memo["read"].items()):
            read: dict[str, str | None] = {}
            result = self._merge(row, outcome.answers, partial(self._read, read))
            memo = outcome.memo = {
                **{key: [asdict(c) for c in getattr(result, key)] for key in ("conflicts", "resolved")},
                "file": self._blobs.put(result.data),
                "verified": result.verified,
                "warnings": result.warnings,
                "renamed": dict(result.renamed),
                "answers": dict(outcome.answers),
                "read": read,
            }
        outcome.conflicts += map(Conflict.from_json, memo["conflicts"])
        outcome.resolved += map(Conflict.from_json, memo["resolved"])
        outcome.verified, outcome.warnings = memo["verified"], list(memo["warnings"])
        taken = (file.mode for file in (row.ours, row.theirs) if file and file.file == memo["file"])
        return Content(memo["file"], next(taken, "file"))

    def _merge(self, row: PairedFiles, answers: Mapping[str, str], files: Callable[[str], bytes | None]) -> Merged:
        assert row.ours and row.theirs
        ours, theirs = self._ours.source(row.ours), self._theirs.source(row.theirs)
        if "link" in (row.ours.mode, row.theirs.mode):
            return whole(ours, theirs, answers, "both sides changed it, and it is a symbolic link")
        among = (lambda name: files(beside(self._paths[row.part], name))) if self._rebuild else None
        if row.dispute and row.dispute.content:
            return merge_disputed(self._merger, row.dispute, ours, theirs, answers, among)
        base = self._base.source(row.base) if row.base and row.base.mode == "file" else None
        return self._merger.merge(base, ours, theirs, answers, self._features(row) or (), among)

    def _at(self, path: str) -> TreeFile | None:
        return TreeFile(path, *self._content(self._parts[path])) if path in self._parts else None

    def _hash(self, path: str) -> str | None:
        return file.file if (file := self._at(path)) else None

    def _link_target(self, path: str) -> str | None:
        file = self._at(path)
        return self._blobs.get(file.file).decode(errors="surrogateescape") if file and file.mode == "link" else None

    def _read(self, seen: dict[str, str | None], path: str) -> bytes | None:
        seen.update({step: self._hash(step) for step in sorted(self._index.steps(path))})
        digest = self._hash(self._index.find(path) or "")
        return self._blobs.get(digest) if digest else None

    def check_the_rest(self) -> None:
        """Rebuild a part that was edited by hand, or that meets files which neither side had it with."""
        result, sides = MergeTree(self.files, self._blobs), (self._ours, self._theirs)
        waiting = any(outcome.conflicts for outcome in self.outcomes.values())
        if waiting or any(result.by_path == side.by_path for side in sides):
            return
        parts = {
            file.path: part
            for part, file in self.files.items()
            if file.mode == "file"
            and formats.format_of(file.path)
            and (part not in self.outcomes or self.outcomes[part].verified is None)
        }
        self._check_names()
        for path, used in self._merger.uses(result, parts).items():
            row, file = self.rows[parts[path]], result.by_path[path]
            had = [(side, own) for side, own in zip(sides, (row.ours, row.theirs), strict=True) if own]
            as_before = (
                own.file == file.file and all(side.by_path.get(p) == result.by_path.get(p) for p in used)
                for side, own in had
            )
            if not any(as_before):
                self._check(row.part, result, had)

    def _check_names(self) -> None:
        """Ask about each of their files that still goes by a name which the merge has given to something of ours."""
        renamed = {
            row.theirs.path: outcome.memo["renamed"]
            for part, outcome in self.outcomes.items()
            if (row := self.rows[part]).theirs and outcome.memo and outcome.memo.get("renamed") and not outcome.edited
        }
        theirs = {
            row.theirs.path: part
            for part, row in (self.rows.items() if renamed else ())
            if part in self.files and row.theirs and row.theirs.mode == "file" and formats.format_of(row.theirs.path)
            if row.theirs != row.base and not (part in self._earlier and self._earlier[part].edited)
        }
        for path, used in self._merger.uses(self._theirs, theirs).items() if theirs else ():
            for target in sorted(renamed.keys() & set(used) - {path}):
                words = self._merger.names_from(self._theirs.source(self._theirs.by_path[path]), target)
                for old, new in ((old, new) for old, new in renamed[target].items() if old in words):
                    text = f"it uses their {old} of {target}, which is now {new}: {old} is ours. Edit it to use {new}"
                    conflict = Conflict(f"renamed:{old}", "renamed", "", "", None, old, new, text, choices=("accept",))
                    self._ask(theirs[path], conflict)

    def _check(self, part: str, result: MergeTree, had: list[tuple[MergeTree, TreeFile]]) -> None:
        outcome = self._outcome(part)
        outcome.path = self._paths[part]
        source = result.source(self.files[part])
        fault, doubt = self._merger.rebuild(source) if self._rebuild else (None, "it was not rebuilt")
        if fault and any(self._merger.rebuild(side.source(own))[0] == fault for side, own in had):
            fault, doubt = None, f"it failed to build before the merge too: {fault}"
        if fault:
            text = f"it does not build among the merged files: {fault}"
            self._ask(part, Conflict("fails", "fails", "", "", None, None, None, text, choices=("accept",)))
        flaws = []
        if not (fault or doubt or outcome.edited):
            base, (ours, theirs) = self.rows[part].base, (side.source(own) for side, own in (had[0], had[-1]))
            flaws = self._merger.flaws(source, base and self._base.source(base), ours, theirs)
        for flaw in flaws:
            self._ask(part, replace(flaw, choices=("accept",)))
        outcome.verified = not (fault or doubt or flaws)
        outcome.warnings += [f"not verified: {doubt}"] if doubt else []


def _typed_path(answer: str) -> str:
    check_path(path := answer.removeprefix(VALUE).strip())
    return path
