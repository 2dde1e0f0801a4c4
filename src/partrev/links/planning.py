"""What `propagate` would write. It reads any tree of files, and writes nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from partrev.base.errors import PartrevError
from partrev.base.paths import folded, nfc
from partrev.links.assemblies import LinkSpec, LinkSurvey, survey
from partrev.links.builder import LinkBuilder
from partrev.links.chains import Key, ordered, upstream_of
from partrev.links.families import Family, FamilyOutcome, Settled, settle, state_of
from partrev.links.files import TracedFiles
from partrev.links.marks import ASSEMBLY_ENDINGS
from partrev.links.results import Edit, LinkState, Propagation
from partrev.links.solids import SolidCache
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.link_target import Site
from partrev.parts.pool import in_parallel
from partrev.parts.reading import Neighbour

Progress = Callable[[str], None]

_SPARE_ROUNDS = 8  # for chains that go through other ties between files, such as an import


def plan_links(
    tree: FileTree,
    build: LinkBuilder | None = None,
    *,
    only: Collection[str] = (),
    outside: Neighbour = lambda _: None,
    progress: Progress | None = None,
) -> Propagation:
    """Work out the edits that bring every target up to date. `only` keeps to the links that touch these paths.

    Without `build` it uses only what the cache knows. Each round brings every target up to date with its references as
    they then are, until nothing changes. So a chain settles one link a round, and the result does not depend on what
    the targets held before.
    """
    start = files = TracedFiles(tree, outside)
    assemblies = sorted({path for path in (*tree.files, *only) if path.lower().endswith(ASSEMBLY_ENDINGS)})
    states: dict[Key, LinkState] = {}
    edits: dict[str, Edit] = {}
    sources: set[str] = set()
    warnings: dict[str, Sequence[str]] = {}
    settled = Settled()
    for done in count():
        current = _Round(files, assemblies, build, [*only, *edits] if only else (), settled, progress)
        stale = {key for key, state in states.items() if state.state == "stale"}
        states = {
            key: replace(state, state="stale") if key in stale and state.state == "current" else state
            for key, state in current.states.items()
        }
        for edit in current.edits:
            first = edits.get(edit.path, edit)
            edits[edit.path] = replace(edit, old=first.old, causes={**first.causes, **edit.causes})
        sources |= current.sources
        warnings |= current.warnings
        if not current.edits or build is None:
            break
        if done > current.depth + _SPARE_ROUNDS:
            text = "it never settles: its reference is made from its own target"
            moving = (key for key, state in current.states.items() if state.state == "stale")
            states |= {key: replace(states[key], state="failed", text=text, hint="Break that tie.") for key in moving}
            break
        files = files.with_files({edit.path: edit.data for edit in current.edits})
    start.cache.keep_within_limit()
    changed = tuple(edit for _, edit in sorted(edits.items()) if edit.data != edit.old)
    said = tuple(line for lines in warnings.values() for line in lines)
    return Propagation(tuple(states.values()), changed, tuple(sorted(sources)), said)


class _Round:
    def __init__(
        self,
        files: TracedFiles,
        paths: Sequence[str],
        build: LinkBuilder | None,
        only: Sequence[str],
        settled: Settled,
        progress: Progress | None,
    ) -> None:
        self._files, self._only = files, set(map(nfc, only))
        self.states: dict[Key, LinkState] = {}
        self.edits: list[Edit] = []
        self.sources: set[str] = set()
        self.warnings: dict[str, Sequence[str]] = {}  # by target part
        surveys, read = self._surveys(paths)
        links = {(link["assembly"], link["name"]): link for each in surveys.values() for link in each["links"]}
        upstream = upstream_of(links)
        order, self.depth, circular = ordered(upstream)
        families = [family for family in _families(surveys) if self._is_chosen(_paths_of(family))]
        shapes = SolidCache(files, build)

        def work(family: Family) -> FamilyOutcome:
            keys = [(link["assembly"], link["name"]) for link in family.links]
            if circular.keys() & keys:
                return FamilyOutcome([_in_cycle(links[key], circular.get(key)) for key in keys])
            if progress:
                progress(family.part)
            return settle(family, files, shapes, surveys)

        known = [None if circular else settled.recall(family, files) for family in families]
        rest = [family for family, outcome in zip(families, known, strict=True) if outcome is None]
        done = iter(in_parallel(work, rest) if build else map(work, rest))
        outcomes = [outcome or next(done) for outcome in known]
        found = {(state.assembly, state.name): state for outcome in outcomes for state in outcome.links}
        found |= {key: state_of(link) for key, link in links.items() if link["off"] and self._is_chosen([key[0]])}
        for key in order if build is None else ():  # its reference is about to change, to no one knows what
            earlier = (found[other].state for other in upstream[key] if other in found)
            if key in found and found[key].state == "current" and {"stale", "unchecked"} & set(earlier):
                found[key] = replace(found[key], state="unchecked")
        self.states |= {key: found[key] for key in order if key in found} | found
        self._collect(outcomes)
        for family, outcome in zip(families, outcomes, strict=True):
            if outcome.edits or outcome.moves:
                self.warnings[family.part] = outcome.warnings
                self.sources |= {*outcome.read, *(path for place in family.places for path in read[place[0]])}

    def _surveys(self, paths: Sequence[str]) -> tuple[dict[str, LinkSurvey], dict[str, Collection[str]]]:
        """Also the assemblies and variables that each was read from."""
        surveys, read = {}, dict[str, Collection[str]]()
        for path in paths:
            files = self._files.traced()
            try:
                surveys[path] = survey(files, path)
                read[path] = [file for file in files.read if formats.of(file).holds in ("assembly", "values")]
            except PartrevError as error:
                if self._is_chosen([path]):
                    self.states[path, ""] = LinkState(path, "", state="failed", text=error.message, hint=error.hint)
        return surveys, read

    def _is_chosen(self, paths: Iterable[str]) -> bool:
        steps = (nfc(path).split("/") for path in paths)
        return not self._only or any("/".join(each[:n]) in self._only for each in steps for n in range(len(each) + 1))

    def _collect(self, outcomes: Sequence[FamilyOutcome]) -> None:
        moves: dict[str, dict[str, str]] = defaultdict(dict)
        taken: set[str] = set()
        for outcome in outcomes:
            paths = [folded(edit.path) for edit in outcome.edits]
            if len(set(paths)) < len(paths):
                hint = "Give the instances names that differ by more than case or punctuation."
                raise PartrevError(f"{outcome.edits[-1].path}: two derived parts would have one name", hint)
            if taken.isdisjoint(paths):  # else the next round finds it another name
                taken.update(paths)
                self.edits += outcome.edits
                for (assembly, instance), file in outcome.moves.items():
                    moves[assembly][instance] = file
        self.edits += [_repointed(self._files, assembly, each) for assembly, each in moves.items()]


def _families(surveys: Mapping[str, LinkSurvey]) -> list[Family]:
    families: dict[str, Family] = {}

    def family(part: str) -> Family:
        return families.get(part) or families.setdefault(part, Family(part))

    claims: dict[str, list[tuple[Site, str]]] = defaultdict(list)
    for path, each in surveys.items():
        for link in each["links"]:
            if not link["off"]:
                family(link["part"]).links.append(link)
        for part, name, site in each["places"]:
            family(part).places.append((path, name, site))
        for name, part, derived in each["derived"]:
            claims[derived].append(((path, name), part))
    for derived, claimants in claims.items():  # an instance that was copied has its original's `derived`
        named_after = (
            site for site, _ in claimants if derived == next(formats.of(site[0]).derived_parts().names(site))
        )
        owner = next(named_after, claimants[0][0])
        for site, part in claimants:
            family(part).derived.append((site, derived if site == owner else ""))
    for part in sorted({part for each in surveys.values() for part in each["marked"]} - claims.keys()):
        family(part)
    return list(families.values())


def _paths_of(family: Family) -> set[str]:
    sources = (file for link in family.links for file, _ in link["sources"])
    derived = (path for (assembly, _), file in family.derived for path in (assembly, file) if path)
    return {family.part, *(assembly for assembly, _, _ in family.places), *sources, *derived}


def _in_cycle(link: LinkSpec, cycle: Sequence[Key] | None) -> LinkState:
    if cycle is None:
        return replace(state_of(link), state="unchecked", text="another link to its part is in a cycle")
    names = " → ".join(name if assembly == link["assembly"] else f"{assembly}#{name}" for assembly, name in cycle)
    hint = "Each needs the result of the one before it. Remove or suppress one of them."
    return replace(state_of(link), state="failed", text=f"a cycle of links: {names}", hint=hint)


def _repointed(files: TracedFiles, path: str, derived: Mapping[str, str]) -> Edit:
    old = files.get(path) or b""
    causes = {name: f"{name} needs {'a' if file else 'no'} part of its own" for name, file in derived.items()}
    data = formats.of(path).derived_parts().assign(path, old, derived)
    return Edit(path, data, old, causes, "its instances need other parts")
