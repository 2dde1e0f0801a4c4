"""The instances of one target part: whether its own file can hold their cuts, or each needs a derived part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from partrev.base.errors import PartrevError
from partrev.links.assemblies import LinkSpec
from partrev.links.files import TracedFiles
from partrev.links.results import Edit, LinkState
from partrev.links.solids import Json, NeedsKernel, PartSolids, SolidCache, require_built
from partrev.links.targets import holds_all, open_target
from partrev.model.links.cuts import alike
from partrev.parts import formats
from partrev.parts.link_target import Blank, LinkFeature, LinkTarget, Site

_UNSOUND = ("pieces", "invalid")
_NO_CROSSING = "the reference does not meet the target, so the link makes nothing"


@dataclass
class Family:
    """One target part, with all its instances and the links to them."""

    part: str
    links: list[LinkSpec] = field(default_factory=list)
    # Every instance of it in the assemblies that have those links: the assembly, its name from there, and its site.
    places: list[tuple[str, str, Site]] = field(default_factory=list)
    derived: list[tuple[Site, str]] = field(default_factory=list)  # with no file where another site has a better claim


@dataclass
class FamilyOutcome:
    """The states of a family's links, and the edits that bring it up to date."""

    links: list[LinkState]
    edits: list[Edit] = field(default_factory=list)
    moves: dict[Site, str] = field(default_factory=dict)  # each instance's new derived part; "" for none
    read: Collection[str] = ()
    warnings: Sequence[str] = ()


def state_of(link: LinkSpec) -> LinkState:
    """Give a link's state before anything is worked out."""
    parts = tuple(dict.fromkeys(file for file, _ in link["sources"]))
    ends = (tuple(link["references"]), link["target"], parts, link["part"])
    return LinkState(link["assembly"], link["name"], link["rule"], *ends, "off" if link["off"] else "current")


class Settled:
    """Remembers the families that are up to date, so that later rounds need not ask the cache."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[Family, Mapping[str, str], FamilyOutcome]] = {}

    def recall(self, family: Family, files: TracedFiles) -> FamilyOutcome | None:
        """Give a family's outcome if it was up to date and none of its files has changed since."""
        files = files.traced()
        earlier, read, outcome = self._seen.get(family.part, (None, {}, None))
        if earlier == family and files.traced().holds(read):
            return outcome
        if (known := files.recall("family", vars(family))) is None:
            return None
        outcome = FamilyOutcome([LinkState.from_json(link) for link in known])
        self._seen[family.part] = family, files.read, outcome
        return outcome


def settle(family: Family, files: TracedFiles, shapes: SolidCache, assemblies: Collection[str]) -> FamilyOutcome:
    """Work out a family's cuts, and where they go. Only features of these `assemblies`, or of a lost one, change."""
    files = files.traced()
    states = [state_of(link) for link in family.links]
    try:
        answers = _answers(family, files, shapes)
        states = [_told(state, answer) for state, answer in zip(states, answers, strict=True)]
        if any(state.state != "current" for state in states):
            return _undecided(family, files, states, answers)
        made = [
            [LinkFeature(s.assembly, s.name, cut) for cut in (a or {})["cuts"]]
            for s, a in zip(states, answers, strict=True)
        ]
        writer = _Writer(family, files, shapes, assemblies, states)
        outcome = writer.outcome(made)
    except NeedsKernel:
        return FamilyOutcome([replace(state, state="unchecked") for state in states])
    except PartrevError as error:
        states = states or [LinkState(family.part, "", target_part=family.part)]
        return FamilyOutcome([replace(state, state="failed", text=error.message, hint=error.hint) for state in states])
    if not (outcome.edits or outcome.moves or writer.left):
        files.keep([vars(link) for link in outcome.links], "family", vars(family))
    return replace(outcome, read=files.read)


def _answers(family: Family, files: TracedFiles, shapes: SolidCache) -> list[Json | None]:
    if not family.links:
        return []
    target, known = shapes.of(files, family.part, bare=True), dict[str, PartSolids]()
    answers: list[Json | None] = [None] * len(family.links)
    jobs = {}
    for at, link in enumerate(family.links):
        try:
            sources = [(shapes.of(files, file), frame) for file, frame in link["sources"]]
        except NeedsKernel:
            continue
        except PartrevError as error:
            answers[at] = {"error": error.message, "hint": error.hint}
            continue
        known |= {solids.key: solids for solids, _ in sources}
        references = [(solids.key, frame) for solids, frame in sources]
        jobs[at] = {"references": references, "rule": link["rule"], "values": link["values"]}
    for at, answer in zip(jobs, shapes.ask("derive", target, list(jobs.values()), known), strict=True):
        answers[at] = answer
    return answers


def _told(state: LinkState, answer: Json | None) -> LinkState:
    if answer is None:
        return replace(state, state="unchecked")
    if "error" in answer:
        return replace(state, state="failed", text=answer["error"], hint=answer["hint"])
    warnings = tuple(answer["warnings"]) if answer["cuts"] else (*answer["warnings"], _NO_CROSSING)
    made = replace(state, text=answer["text"] or "nothing", features=len(answer["cuts"]))
    return replace(made, dimensions=answer["dimensions"], warnings=warnings)


def _undecided(
    family: Family, files: TracedFiles, states: list[LinkState], answers: Sequence[Json | None]
) -> FamilyOutcome:
    """Nothing can be written, but each link that has an answer can still be compared with its target."""
    derived = {tuple(site): file for site, file in family.derived}
    targets: dict[str, LinkTarget | None] = {}
    for at, (link, answer) in enumerate(zip(family.links, answers, strict=True)):
        if answer and "cuts" in answer:
            file = derived.get(tuple(link["site"])) or family.part
            if file not in targets:
                targets[file] = open_target(files, file) if files.id(file) else None
            is_there = holds_all(targets[file], answer["cuts"])
            states[at] = replace(states[at], state="current" if is_there else "stale", file=file)
    return FamilyOutcome(states)


class _Writer:
    def __init__(
        self,
        family: Family,
        files: TracedFiles,
        shapes: SolidCache,
        assemblies: Collection[str],
        states: list[LinkState],
    ) -> None:
        self._family, self._files, self._assemblies = family, files, assemblies
        self._builder = shapes.builder
        self._blank = shapes.of(files, family.part, bare=True).blank if family.links else Blank()
        self._states = {(state.assembly, state.name): state for state in states}
        self._derived = {(site[0], site[1]): file for site, file in family.derived}
        self._edits: list[Edit] = []
        self._touched: set[tuple[str, str]] = set()  # the links whose features change
        self.left = False  # whether features stay that a run over other assemblies might take out

    def outcome(self, made: Sequence[Sequence[LinkFeature]]) -> FamilyOutcome:
        family, wanted = self._family, self._by_site(made)
        target = open_target(self._files, family.part)
        parts = {site: self._derived_part(site) for site in wanted if self._derived.get(site)}
        theirs = {site for site, (_, is_added_to) in parts.items() if is_added_to}
        placed = [wanted[site] for site in dict.fromkeys((site[0], site[1]) for _, _, site in family.places)]
        agree = all(alike(_cuts(placed[0]), _cuts(other)) for other in placed[1:])
        shares = target is not None and target.takes(self._blank) and agree and not theirs
        if target:
            self._write(target, placed[0] if shares and placed else [])
        homes = {}
        for site, cuts in wanted.items():
            if site in theirs or (cuts and not shares):
                part, _ = parts.get(site) or self._derived_part(site)
                homes[site] = part.path
                self._write(part, cuts)
            elif site in parts and (old := self._files.get(parts[site][0].path)) is not None:
                self._edits.append(Edit(parts[site][0].path, None, old, {}, f"{site[1]} needs no part of its own"))
        moves = {site: homes.get(site, "") for site in wanted if homes.get(site) != self._derived.get(site)}
        states = []
        for link, own in zip(family.links, made, strict=True):
            key, site = (link["assembly"], link["name"]), (link["site"][0], link["site"][1])
            file = homes.get(site, family.part)
            # Where instances share the part, its features are named after the links of the first.
            stale = key in self._touched or site in moves or (site not in homes and not holds_all(target, _cuts(own)))
            states.append(replace(self._states[key], state="stale" if stale else "current", file=file))
        return FamilyOutcome(states, self._edits, moves, warnings=self._built())

    def _built(self) -> list[str]:
        """Each file must build as it will be written. Gives what the author should know of the new features."""
        files, warnings = self._files.with_files({edit.path: edit.data for edit in self._edits}), []
        for edit in self._edits:
            if self._builder and edit.data is not None:
                result, _ = self._builder.build(edit.path, edit.data, files.neighbour(edit.path), None)
                require_built(result, edit.path)
                new = (note for note in result.warnings if note.feature in edit.causes or note.code in _UNSOUND)
                warnings += [f"{edit.path}: {note.feature}: {note.text}" for note in new]
        return warnings

    def _by_site(self, made: Sequence[Sequence[LinkFeature]]) -> dict[Site, list[LinkFeature]]:
        at_place: dict[tuple[str, str], list[LinkFeature]] = defaultdict(list)
        for link, cuts in zip(self._family.links, made, strict=True):
            at_place[link["assembly"], link["target"]] += cuts
        wanted: dict[Site, list[LinkFeature]] = {}
        first: dict[tuple[str, Site], str] = {}
        for assembly, name, (home, instance) in self._family.places:
            other = first.setdefault((assembly, (home, instance)), name)
            if other == name:
                wanted.setdefault((home, instance), []).extend(at_place[assembly, name])
            elif not alike(_cuts(at_place[assembly, name]), _cuts(at_place[assembly, other])):
                problem = f"{other} and {name} need different cuts, but both are {instance} of {home}"
                raise PartrevError(f"{assembly}: {problem}", f"Give one of them a copy of {home}.")
        return wanted | {site: [] for site in self._derived if site not in wanted}

    def _derived_part(self, site: Site) -> tuple[LinkTarget, bool]:
        """The one that the instance has, with its base brought up to date, or else a new one."""
        files, maker = self._files, formats.of(site[0]).derived_parts()
        path = self._derived.get(site) or next(name for name in maker.names(site) if not files.id(name))
        return maker.open(site, path, files.get(path), files.neighbour(path), self._family.part, files.find)

    def _write(self, target: LinkTarget, wanted: Sequence[LinkFeature]) -> None:
        def is_ours(assembly: str) -> bool:
            """A part keeps what a vanished assembly made, until other links come to replace it."""
            return self._files.find(assembly) in self._assemblies or (not self._files.id(assembly) and bool(wanted))

        left = {made.name for made in target.held if not is_ours(made.assembly)}
        self.left |= bool(left)
        data, changed = target.holding(wanted, left, self._blank)
        if data != (old := self._files.get(target.path)):
            if old and self._builder:
                data = target.reshaped(data, self._builder.shown(target.path))
            self._touched |= {(made.assembly, made.link) for made in changed.values()}
            causes = {name: self._cause(made) for name, made in changed.items()}
            self._edits.append(Edit(target.path, data, old, causes, next(iter(causes.values()), "its base changed")))

    def _cause(self, made: LinkFeature) -> str:
        state = self._states.get((made.assembly, made.link))
        return state.cause if state else f"link {made.link} of {made.assembly} no longer makes it"


def _cuts(made: Iterable[LinkFeature]) -> list[Mapping[str, object]]:
    return [each.cut for each in made]
