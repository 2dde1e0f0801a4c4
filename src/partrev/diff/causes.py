"""One cause, with its consequences: which findings are the author's edits, and which only follow from them."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import replace

from partrev.diff.pairing import Finding, Pairing
from partrev.diff.results import Cause
from partrev.diff.words import shorten
from partrev.model.feature import Feature

Field = tuple[str, str]  # a feature's name, and a parameter's key


def trace_causes(pairing: Pairing, features: dict[str, Feature], findings: dict[str, list[Finding]]) -> None:
    """Mark each finding that is derived, with the edit that it goes back to."""
    every = [(name, finding) for name, found in findings.items() for finding in found]
    for _, finding in every:
        if finding.because is not None:
            _derive(finding, Cause(finding.because) if finding.because else None)
    readers: dict[Field, list[tuple[str, Finding]]] = defaultdict(list)
    for name, finding in every:
        for path in finding.formulas:
            for field in _reads(pairing, features[name], path):
                readers[field].append((name, finding))
    edits = [
        (name, finding)
        for name, finding in every
        if not (finding.formulas or finding.follows or finding.change.derived) and finding.change.aspect != "label"
    ]
    _follow_formulas(readers, [(name, found, Cause(name, found.change.field)) for name, found in edits])
    open_ = [(name, found) for name, found in every if (found.follows or found.formulas) and not found.change.derived]
    if not open_:
        return
    seeds = [(name, Cause(name, found.change.field)) for name, found in edits]
    seeds += [(name, found.change.cause) for name, found in every if found.change.cause]
    seeds += [
        (feature.name, Cause(feature.name)) for feature in pairing.new.features if feature.name not in pairing.back
    ]
    seeds += [(name, Cause(name, found.change.field)) for name, found in open_]  # causes only where none is upstream
    upstream = _upstream(pairing, features, seeds, len(seeds) - len(open_))
    own = {name: Cause(name, found.change.field) for name, found in reversed(edits)}
    for name, finding in open_:
        cause = upstream.get(name)
        if finding.formulas:
            _derive(finding, None if _reads_other_file(features[name], finding) else cause)
        elif cause and cause.feature != name:
            _derive(finding, cause)
        elif name in own and finding.key == "Shape":
            _derive(finding, own[name])
    for name, finding in open_:
        if finding.formulas and finding.change.cause is None:
            formula = shorten(features[name].expressions[finding.formulas[0]])
            finding.change = replace(finding.change, text=f"{finding.change.text} (= {formula})")


def _reads(pairing: Pairing, feature: Feature, path: str) -> set[Field]:
    return {
        (name, "Placement" if key == "LinkPlacement" else key)
        for name, key in pairing.resolvers[1].reads(feature, path)
    }


def _reads_other_file(feature: Feature, finding: Finding) -> bool:
    return any("#" in feature.expressions[path] for path in finding.formulas)


def _follow_formulas(
    readers: dict[Field, list[tuple[str, Finding]]], edits: Iterable[tuple[str, Finding, Cause]]
) -> None:
    queue = deque(edits)
    while queue:
        name, finding, cause = queue.popleft()
        for reader, found in readers.pop((name, finding.key), ()):
            if not found.change.derived:
                _derive(found, cause)
                queue.append((reader, found, cause))


def _upstream(
    pairing: Pairing, features: dict[str, Feature], seeds: list[tuple[str, Cause]], sure: int
) -> dict[str, Cause]:
    """For each feature, the nearest edit that reaches it through its inputs. The seeds past `sure` count last."""
    users: dict[str, list[str]] = defaultdict(list)
    for feature in features.values():
        sources = {link.feature for link in feature.links() if not link.file}
        # A cell or a dimension that changed is followed exactly; a placement or a shape may change for any reason.
        reads = (field for path in feature.expressions for field in _reads(pairing, feature, path))
        sources.update(name for name, key in reads if key in ("Placement", "Shape", "Constraints"))
        for source in sorted(sources - {feature.name}):
            users[source].append(feature.name)
    reached: dict[str, Cause] = {}
    for group in (seeds[:sure], *([seed] for seed in seeds[sure:])):
        queue = deque(group)
        while queue:
            name, cause = queue.popleft()
            for user in users.pop(name, ()):
                if user not in reached:
                    reached[user] = cause
                    queue.append((user, cause))
    return reached


def _derive(finding: Finding, cause: Cause | None) -> None:
    finding.change = replace(finding.change, derived=True, cause=cause)
