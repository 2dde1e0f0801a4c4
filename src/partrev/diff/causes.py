"""Tells the author's edits from the changes that only follow from them, and gives each of those its cause."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from partrev.base.words import shorten
from partrev.diff.pairing import DiffFinding, FieldKey, Pairing
from partrev.model.differences import Cause
from partrev.model.feature import STATE, Feature

# What can change for any reason upstream. Every other field that a formula reads is followed exactly.
_RESULTS = ("Placement", "Shape", "Constraints")


def trace_causes(pairing: Pairing, features: dict[str, Feature], findings: dict[str, list[DiffFinding]]) -> None:
    """Mark each finding that is derived, and give it the edit that it goes back to."""
    _Tracer(pairing, features).trace([(name, finding) for name, found in findings.items() for finding in found])


class _Tracer:
    def __init__(self, pairing: Pairing, features: dict[str, Feature]) -> None:
        self.pairing, self.features = pairing, features

    def trace(self, findings: list[tuple[str, DiffFinding]]) -> None:
        for _, finding in findings:
            if finding.because is not None:
                _derive(finding, Cause(finding.because) if finding.because else None)
        readers: dict[FieldKey, list[tuple[str, DiffFinding]]] = defaultdict(list)
        changed = {(name, finding.key) for name, finding in findings}
        edits = []
        for name, finding in findings:
            if self.pairing.dialect.is_program and changed.isdisjoint(self.reads(name, finding.formulas)):
                finding.formulas = []  # the author edited a function or a module that the formula calls
            echoes = changed.intersection(
                self.pairing.dialect.echoed(self.pairing.new_tree, self.features[name], finding.key)
            )
            for field in sorted(self.reads(name, finding.formulas) | echoes):
                readers[field].append((name, finding))
            explained = echoes or finding.formulas or finding.follows or finding.change.derived
            if not explained and finding.change.aspect != "label":
                edits.append((name, finding, Cause(name, finding.change.field)))
        _follow(readers, edits)
        unexplained = [(name, f) for name, f in findings if (f.follows or f.formulas) and not f.change.derived]
        if not unexplained:
            return
        seeds = [(name, cause) for name, _, cause in edits]
        seeds += [(name, finding.change.cause) for name, finding in findings if finding.change.cause]
        seeds += [(name, Cause(name)) for name in self.pairing.new.by_name if name not in self.pairing.back]
        placed = self.pairing.joints_placing
        nudges = [(name, f) for name, f in unexplained if name in placed and f.key == "Placement" and not f.formulas]
        others = [(name, f) for name, f in unexplained if name not in placed or f.key != "Placement" or f.formulas]
        self.explain(others, seeds, {})
        if nudges:  # a joint whose connector has moved explains them best
            joints = {joint for each in placed.values() for joint in each}
            moved = [(name, f.change.cause or Cause(name, f.change.field)) for name, f in others if name in joints]
            self.explain(nudges, [*moved, *seeds], placed)

    def explain(
        self,
        unexplained: list[tuple[str, DiffFinding]],
        seeds: list[tuple[str, Cause]],
        joints: Mapping[str, Sequence[str]],
    ) -> None:
        """Give findings the nearest of these causes upstream. `joints` are those through which members move."""
        own = dict(reversed(seeds))
        # What nothing explains is a cause in its turn.
        upstream = self.spread([seeds, *([(name, Cause(name, f.change.field))] for name, f in unexplained)], joints)
        for name, finding in unexplained:
            if finding.formulas:
                sources = sorted(source for source, key in self.reads(name, finding.formulas) if key in _RESULTS)
                causes = (own.get(source) or upstream.get(source) for source in sources)
                self.derive_by_formula(name, finding, next(filter(None, causes), None))
            elif name in upstream and upstream[name].feature != name:
                _derive(finding, upstream[name])
            elif name in own and (finding.key == "Shape" or finding.key.endswith(STATE)):
                _derive(finding, own[name])

    def derive_by_formula(self, name: str, finding: DiffFinding, cause: Cause | None) -> None:
        _derive(finding, cause)
        if cause is None:  # it lies in another file, or the old one was saved without a recompute
            formulas = "; ".join(self.features[name].expressions[path] for path in finding.formulas)
            finding.change = replace(finding.change, text=f"{finding.change.text} (= {shorten(formulas)})")

    def reads(self, name: str, paths: Iterable[str]) -> set[FieldKey]:
        fields = (field for path in paths for field in self.pairing.resolvers[1].reads(self.features[name], path))
        return {(source, self.pairing.resolvers[1].unaliased(key)) for source, key in fields}

    def spread(self, waves: list[list[tuple[str, Cause]]], joints: Mapping[str, Sequence[str]]) -> dict[str, Cause]:
        """For each feature, the nearest cause of the first wave that reaches it through its inputs."""
        users: dict[str, list[str]] = defaultdict(list)
        for name, feature in self.features.items():
            sources = {link.feature for link in feature.links() if not link.file}
            if feature.kind != "spreadsheet":
                sources.update(source for source, key in self.reads(name, feature.expressions) if key in _RESULTS)
            for source in sorted(sources - {name}):
                users[source].append(name)
        for member, own in joints.items():
            users[member] += own
            for joint in own:
                users[joint].append(member)
        reached: dict[str, Cause] = {}
        for wave in waves:
            queue = deque(wave)
            while queue:
                name, cause = queue.popleft()
                for user in users.pop(name, ()):
                    if user not in reached:
                        reached[user] = cause
                        queue.append((user, cause))
        return reached


def _follow(
    readers: dict[FieldKey, list[tuple[str, DiffFinding]]], edits: list[tuple[str, DiffFinding, Cause]]
) -> None:
    queue = deque(edits)
    while queue:
        name, finding, cause = queue.popleft()
        for reader, found in readers.pop((name, finding.key), ()):
            if not found.change.derived:
                _derive(found, cause)
                queue.append((reader, found, cause))


def _derive(finding: DiffFinding, cause: Cause | None) -> None:
    finding.change = replace(finding.change, derived=True, cause=cause)
