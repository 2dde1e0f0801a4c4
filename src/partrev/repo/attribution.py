"""Which revisions made each change of a net diff."""

from collections import defaultdict
from collections.abc import Iterator

from partrev.model.differences import Change, FeatureDiff, PartDiff
from partrev.repo.log import earlier_versions
from partrev.repo.part_history import PartHistory, Traced
from partrev.storage.ancestry import since
from partrev.storage.records import Version

Key = tuple[int, int | None]  # the places of a feature in the diff, and of its change; None for the whole feature


def attribute(part_history: PartHistory, old: Version, new: Version, diff: PartDiff) -> dict[Key, list[str]]:
    """List, for each change in the diff, the revisions that made it; oldest first.

    Revisions that lead only to `old` count too, since the diff undoes them.
    """
    found: dict[Key, dict[int, str]] = defaultdict(dict)
    for start, other, gone in ((new, old, "removed"), (old, new, "added")):
        within = set(since(part_history.store, start.revision, [other.revision]))
        if not within:
            continue
        wanted: dict[tuple[Key, bool], Traced] = {}
        absent: dict[str, Key] = {}
        for n, feature in enumerate(diff.features):
            name = feature.name if start is new else feature.old_name
            if feature.side == gone:
                absent[feature.name] = n, None
            elif name and feature.side:
                wanted[(n, None), True] = Traced(name)
            elif name:
                for m, change in enumerate(feature.changes):
                    wanted |= {((n, m), True): Traced(name, _field(feature, change)), ((n, m), False): Traced(name)}
        vague: dict[Key, dict[int, str]] = defaultdict(dict)
        for (key, exact), hit in part_history.trace(start, wanted, within=within):
            if key[1] is not None or hit.added:
                (found if exact else vague)[key][hit.version.number] = hit.version.revision
        # A change that no step names so, such as a dimension that is gone, goes to those that changed its feature.
        for key, revisions in vague.items():
            found[key] = found[key] or revisions
        for name, version in _removals(part_history, start, within) if absent else ():
            if name in absent:
                found[absent[name]][version.number] = version.revision
    return {key: [revision for _, revision in sorted(numbered.items())] for key, numbered in found.items()}


def _field(feature: FeatureDiff, change: Change) -> str:
    return "Geometry" if feature.kind == "sketch" and change.field.startswith("Geometry") else change.field


def _removals(part_history: PartHistory, start: Version, within: set[str]) -> Iterator[tuple[str, Version]]:
    """Yield each feature that these revisions removed, by its name before them, and the version that removed it."""
    between, waiting = set(), [start]
    while waiting:
        if (version := waiting.pop()).revision in within and version not in between:
            between.add(version)
            waiting += earlier_versions(part_history.store.history, version)
    names: dict[Version | None, dict[str, str]] = {}  # of each version: its names → those before
    seen = set()
    for version in sorted(between, key=lambda version: version.number):
        for step in part_history.steps(version) if part_history.reading(version) else ():
            before = names.get(step.earlier, {name: name for name in step.old.by_name})
            kept = {f.name: before[f.old_name] for f in step.features.values() if f.old_name and f.old_name in before}
            names[version] = kept | names.get(version, {})
            for feature in step.diff.features:
                if feature.side == "removed" and feature.name in before and before[feature.name] not in seen:
                    seen.add(before[feature.name])  # the merge that takes a removal over did not make it
                    yield before[feature.name], version
