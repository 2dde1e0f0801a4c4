"""Whose saved shape is still right for each feature of a new model."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from partrev.diff.tolerance import same, same_frame, same_parameter
from partrev.merge.sketches import external_options
from partrev.model.feature import Feature, Model

_HARMLESS = ("Label2", "ShapeMaterial")


def stale_features(new: Iterable[Feature], saved: Model, suspects: Collection[str] = ()) -> set[str]:
    """Name the features that differ from what was saved, the suspects, and all that are built on them."""
    users: dict[str, list[str]] = defaultdict(list)
    front = list(suspects)
    for feature in new:
        if not _builds_alike(feature, saved.by_name.get(feature.name)):
            front.append(feature.name)
        for role, links in feature.inputs.items():
            for link in links if role != "Context" else ():
                steps = (step for path in link.elements for step in path.split(".")[:-1])
                for name in () if link.file else (link.feature, *steps):
                    users[name].append(feature.name)
    stale = set(front)
    for name in front:
        front += [user for user in users[name] if user not in stale]
        stale.update(users[name])
    return stale


def _builds_alike(new: Feature, old: Feature | None) -> bool:
    if old is None or (new.type, new.suppressed, new.inputs) != (old.type, old.suppressed, old.inputs):
        return False
    if not new.attached and not same_frame(new.frame, old.frame):
        return False
    if new.parameters == old.parameters:
        return True
    options = (external_options({key: item.value for key, item in each.parameters.items()}) for each in (new, old))
    if new.kind == "sketch" and next(options) != next(options):
        return False
    for key, item in new.parameters.items():
        was = old.parameters.get(key)
        if was is None or key in _HARMLESS or (item.computed and was.computed):
            continue
        if not same_parameter(was, item):
            return False
    return new.kind != "spreadsheet" or same(sorted(new.parameters), sorted(old.parameters))
