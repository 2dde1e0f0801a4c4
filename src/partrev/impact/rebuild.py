"""Builds what a change reaches, before and after, and says what became of each part."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, TypeAlias, get_args

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.diff.faces import compare_bodies
from partrev.diff.tolerance import same_frame
from partrev.diff.words import Words
from partrev.geometry.joints.joint import has_moved
from partrev.geometry.results import Solid
from partrev.impact.disposition import dispose, gravest
from partrev.impact.doubts import doubts_about, members_in_doubt, new_fault
from partrev.impact.drawings import DrawingInTree
from partrev.impact.limits import Limits
from partrev.impact.makeup import remade
from partrev.impact.masses import Scales
from partrev.impact.reach import Reach
from partrev.impact.results import Affected, Clash, Disposition, Impact, Move, Told, Verdict
from partrev.model.frame import Frame, motion
from partrev.parts import formats
from partrev.parts.built_parts import BuiltPart, BuiltParts
from partrev.parts.dimensions import DimensionState
from partrev.parts.engine_results import sharing_engine_results
from partrev.parts.graph import Graph
from partrev.parts.pool import Failure, Files, Job, run_jobs, workers_for
from partrev.parts.rebuilding import BY_ENGINE

Findings: TypeAlias = tuple[
    list[Clash], list[str]
]  # the clashes that a change makes in a part, and what is not checked

_MOST_DOUBTS = 3  # told of one part


class Rebuilder:
    """Judges the parts that a change reaches by building them. With `disposing`, it also judges their stock."""

    def __init__(self, reach: Reach, old_graph: Graph, limits: Limits, disposing: bool) -> None:
        self._old, self._new = (
            BuiltParts(reach.old, old_graph, limits.timeout),
            BuiltParts(reach.new, reach.graph, limits.timeout),
        )
        self._reach, self._limits, self._disposing = reach, limits, disposing
        self._old_graph = old_graph
        self._scales = Scales(reach.old, self._old), Scales(reach.new, self._new)

    def rebuild(self, impact: Impact, progress: Callable[[str], None] | None = None, told: Told | None = None) -> None:
        """Give each part of the impact its verdict, and tell of each as it comes."""
        parts = [part for part in impact.parts if part.kind not in ("export", "file") and not formats.opaque(part.path)]
        broken = {problem.path: problem.text for problem in impact.broken if problem.kind not in ("circular", "link")}
        if self._limits.scheduler:
            self._build_on(self._limits.scheduler, [part for part in parts if part.path not in broken], progress)
        for path, result in self._judged(parts, broken, progress, told).items():
            if isinstance(result, Failure):
                raise result.as_error().about(path)
            impact.clashes += result[0]
            impact.not_checked += [f"{path}: {text}" for text in result[1]]
        verdicts = {part.path: part.verdict for part in parts}
        for part in (part for part in parts if part.kind == "drawing" and part.verdict is None):
            # It shows what it uses, so it is the same where all of that is.
            is_same = bool(part.causes) and not part.dimensions and all(verdicts.get(c) == "same" for c in part.causes)
            part.verdict = "same" if is_same else "changes"
        same = {part.path for part in parts if part.verdict == "same" and not part.drawings}
        for part in impact.affected:
            if part.kind == "export" and same.issuperset(edge.target for edge in self._reach.graph.out[part.path]):
                part.stale, part.verdict, part.detail = False, "same", "its part rebuilds the same"

    def _judged(
        self,
        parts: list[Affected],
        broken: Mapping[str, str],
        progress: Callable[[str], None] | None,
        told: Told | None,
    ) -> dict[str, Any]:
        """Building and judging are jobs apart, so that no assembly waits for the collisions within its members."""
        reach, done = self._reach, count(1)
        settled = {part.path: self._plain(part, broken.get(part.path)) for part in parts}
        unsettled = [part for part in parts if settled[part.path] is None]
        reach.new.expected = [part.path for part in unsettled]

        def judge(_: Files, part: Affected) -> Findings:
            clashes, unknown = settled[part.path] or self._by_its_solids(part)
            return clashes, [*unknown, *self._follow_dimensions(part)]

        def build(_: Files, built: BuiltParts, path: str) -> None:
            built.shapes(path)

        def finished(job: Job, result: Any) -> None:
            if job.function is judge:
                if told and not isinstance(result, Failure):
                    told(job.arguments[0], result[0])
                if progress:
                    progress(f"{next(done)}/{len(parts)} {job.name}")

        jobs, files = [], reach.graph.tree.get
        for part in unsettled:
            used = reach.graph.uses(part.path, deep=False)
            for side, built, path in (("old", self._old, part.old_path or part.path), ("new", self._new, part.path)):
                # The new version goes second, so that what the two share is built once.
                after = [f"\0old {part.path}", *(f"\0{side} {each}" for each in used)]
                jobs.append(Job(f"\0{side} {part.path}", build, files, (built, path), after=after))
        jobs += [Job(p.path, judge, files, (p,), after=[f"\0old {p.path}", f"\0new {p.path}"]) for p in parts]
        with sharing_engine_results():
            results = run_jobs(jobs, workers=self._limits.workers or workers_for(len(parts)), finished=finished)
        return {part.path: results[part.path] for part in parts}

    def _plain(self, part: Affected, broken: str | None) -> Findings | None:
        """Give a part its verdict, where that takes no build."""
        reach, change = self._reach, self._reach.touched[part.path]
        if fault := broken or change.error:
            return self._settle(part, "fails", fault)
        if part.path not in reach.new.tree.files:
            part.verdict, part.detail = "changes", "it is gone"
            return [], []
        if part.kind == "drawing" and (part.old_path or part.path) not in reach.old.tree.files:
            part.verdict, part.detail = "changes", "it is new"
            return [], []
        if part.kind == "drawing" and part.drawings:
            return [], []
        if part.kind == "values":
            return [], []
        if not change.shaped:
            return self._settle(part, "same", "no feature of it follows the change")
        if (
            reach.old.tree.files.get(part.old_path) == reach.new.tree.files[part.path]
            and part.path not in reach.graph.out
        ):
            return self._settle(part, "same", "")
        return None

    def _by_its_solids(self, part: Affected) -> Findings:
        """Give a part its verdict from what its two versions build to."""
        reach, old_path = self._reach, part.old_path or part.path
        old, new = self._old.shapes(old_path), self._new.shapes(part.path)
        reasons = list(doubts_about(part, old, new, reach))
        doubts = list(dict.fromkeys(reason.text for reason in reasons if reason.text))
        if doubts[_MOST_DOUBTS + 1 :]:
            doubts[_MOST_DOUBTS:] = [f"and {len(doubts) - _MOST_DOUBTS} more reasons"]
        part.moves = tuple(_moves(old, new))
        if failure := new_fault(old, new):
            return self._settle(part, "fails", new.said(failure))
        try:
            changed = self._changed(old, new)
        except PartrevError as error:
            changed, doubts = [], [*doubts, f"its two versions could not be compared: {error.message}"]
        solids = [pair for pair in _paired(old, new) if pair[0] in old.own and pair[1] in new.own]
        others = list(dict.fromkeys(remade((reach.old, old_path), (reach.new, part.path), solids, new.labels)))
        part.remade = tuple(each.reason for each in others)
        if not doubts and not new.failures:
            part.shares = self._scales[0].shares(old_path), self._scales[1].shares(part.path)
        if not changed and not others:
            self._settle(part, "not checked" if doubts else "same", "; ".join(doubts[:1] or _credits(new)))
            return [], doubts
        part.verdict, part.same_shape = "changes", not changed and not doubts
        part.detail = _how(changed, old, new) if old_path in reach.old.tree.files else "it is new"
        part.detail = "; ".join(filter(None, (part.detail, *_credits(new))))
        if any(name in old.own or name in new.own for name in changed):
            part.bodies = [old.bodies[name] for name in old.own], [new.bodies[name] for name in new.own]
        if not doubts and not new.failures:
            part.volume = old.volume, new.volume
        if self._disposing and old.own:
            part.disposition = gravest([*others, self._disposition(old, new, changed, doubts)])
        if part.kind != "assembly":
            return [], doubts
        from partrev.impact.collisions import collisions

        clashes, unknown = collisions(
            part.path, old, new, changed, members_in_doubt(part.path, reasons, reach), self._limits
        )
        return clashes, [*doubts, *unknown]

    def _follow_dimensions(self, part: Affected) -> list[str]:
        """Give a file with drawings its changed dimensions. Returns what was not checked."""
        reach, old_path = self._reach, part.old_path or part.path
        if (
            not part.drawings
            or part.verdict == "fails"
            or not (old_path in reach.old.tree.files and part.path in reach.new.tree.files)
        ):
            return []
        reached = [feature.name for feature in reach.touched[part.path].features()]
        old = DrawingInTree(reach.old, old_path, self._limits.timeout)
        new = DrawingInTree(reach.new, part.path, self._limits.timeout)
        found = formats.of(part.path).dimension_changes(old, new, reached)
        part.dimensions = tuple(sorted(found, key=lambda each: get_args(DimensionState).index(each.state)))
        unknown = [each.text for each in found if each.state == "not checked"]
        return [some(unknown, 1, "; ", "; and ")] if unknown else []

    def _build_on(self, scheduler: str, parts: list[Affected], progress: Callable[[str], None] | None) -> None:
        from partrev.impact.cluster import TreeToBuild, build_on

        reach = self._reach
        shaped = [part for part in parts if (change := reach.touched[part.path]).shaped and not change.error]
        old = TreeToBuild(reach.old, self._old_graph, self._old, [part.old_path or part.path for part in shaped])
        new = TreeToBuild(reach.new, reach.graph, self._new, [part.path for part in shaped])
        build_on(scheduler, old, new, self._limits.timeout, progress)

    def _settle(self, part: Affected, verdict: Verdict, detail: str) -> Findings:
        part.verdict, part.detail = verdict, detail
        if self._disposing and part.kind in ("part", "assembly"):
            reason = {"same": "its shape is the same", "fails": "the new version does not build"}.get(verdict, detail)
            part.disposition = Disposition("use as is" if verdict == "same" else "unknown", reason)
        return [], [detail] if verdict == "not checked" else []

    def _changed(self, old: BuiltPart, new: BuiltPart) -> list[str]:
        """The solids that differ. Equal measures prove nothing, so the faces are compared then."""
        pairs = _paired(old, new)
        changed = sorted((_only_in(old, new) | _only_in(new, old)).difference(*pairs))
        for was, now in pairs:
            before, after = old.bodies[was], new.bodies[now]
            if (
                not _alike(old.solids[was], new.solids[now])
                or _moved(old.frames.get(was), new.frames.get(now))
                or (before.data != after.data and compare_bodies([before], [after]).changed)
            ):
                changed.append(now)
        return changed

    def _disposition(self, old: BuiltPart, new: BuiltPart, changed: list[str], doubts: list[str]) -> Disposition:
        names = [name for name in changed if name in old.own or name in new.own]
        if doubts:
            return Disposition("unknown", doubts[0])
        renamed = len(old.own) == len(new.own) == 1
        pairs = [(*old.own, *new.own)] if renamed and names else [(name, name) for name in names if name in old.own]
        sides = [
            [(side.bodies[n], side.own[n]) if n in side.own else None for side, n in zip((old, new), pair, strict=True)]
            for pair in pairs
        ]
        return dispose(sides, len(old.own) > 1, old.labels | new.labels, self._limits.tolerance, self._limits.timeout)


def _only_in(part: BuiltPart, other: BuiltPart) -> set[str]:
    return set() if other.failures else part.bodies.keys() - other.bodies.keys()


def _paired(old: BuiltPart, new: BuiltPart) -> list[tuple[str, str]]:
    """Each old solid with the new one of its name. Where just one is left over on each side, those are a pair too."""
    lost, gained = _only_in(old, new), _only_in(new, old)
    renamed = [(lost.pop(), gained.pop())] if len(lost) == len(gained) == 1 else []
    return [*((name, name) for name in new.bodies if name in old.bodies), *renamed]


def _credits(built: BuiltPart) -> list[str]:
    return [note.text for note in built.warnings if note.code == BY_ENGINE][:1]


def _moves(old: BuiltPart, new: BuiltPart) -> Iterator[Move]:
    free = {note.feature for note in new.warnings if note.code == "freedom"}
    for name, place in new.places.items():
        if name in old.places and has_moved(old.places[name], place):
            text = Words().move(old.places[name], place) + ("; its joints leave it free" if name in free else "")
            yield Move(new.title(name), *motion(old.places[name], place), name in free, text)


def _alike(old: Solid, new: Solid) -> bool:
    sizes = ((old.volume, new.volume), (old.area, new.area))
    near = math.dist(old.centroid, new.centroid) < 1e-4 + 1e-6 * math.dist(*old.box)
    return near and all(math.isclose(a, b, rel_tol=1e-5) for a, b in sizes)


def _moved(old: Frame | None, new: Frame | None) -> bool:
    return not same_frame(old or Frame(), new or Frame())


def _how(changed: list[str], old: BuiltPart, new: BuiltPart) -> str:
    """Only of a file with several solids: which of them."""
    titles = dict.fromkeys((new if name in new.bodies else old).title(name) for name in changed)
    return some(list(titles)) if len(old.bodies | new.bodies) > 1 else ""
