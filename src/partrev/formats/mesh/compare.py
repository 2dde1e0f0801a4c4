"""What changed between two meshes: their size, their volume, and where the surface moved."""

import math
from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from partrev.base.words import decimal, point
from partrev.diff.words import Words
from partrev.formats.mesh.reader import surface_of
from partrev.formats.mesh.surface import TOLERANCE, Surface
from partrev.model.differences import Change, FeatureDiff, PartDiff, Side, gravest
from partrev.model.feature import Feature, Model
from partrev.parts.reading import Reading

_WORDS = Words()


def compare_meshes(old: Reading | None, new: Reading | None, path: str) -> PartDiff:
    """Compare two mesh files object by object. None stands for a file that is not there."""
    was, now = old or Reading(Model()), new or Reading(Model())
    features, notes, doubts = [], [], []
    for before, after in _pairs(was.model, now.model):
        if before and after:
            changes = []
            if before.value("surface") != after.value("surface"):
                if before.name in was.shapes and after.name in now.shapes:
                    surfaces = surface_of(was, before.name), surface_of(now, after.name)
                    changes = _shape_changes(before, after, *surfaces)
                    if not changes and _may_hide_a_gap(*surfaces):
                        doubts.append(f"{after.title}: it is not closed, and its area differs, but no place is found")
                    elif not changes:
                        notes.append(f"{after.title}: other triangles, within {TOLERANCE} mm of the same surface")
                else:  # only their models are at hand
                    changes = [_change(field, before, after) for field in after.parameters]
                    changes = [change for change in changes if change.old != change.new]
            if before.label and after.label and before.label != after.label:
                changes.append(Change("label", "Label", before.label, after.label, f'renamed from "{before.label}"'))
            features.append(_paired(before, after, changes))
        elif only := before or after:
            features.append(_unpaired(only, is_new=only is after))
    if old and new:
        earlier, later = (side.model.properties.get("unread", {}) for side in (old, new))
        doubts += [f"{what}, which differ" for what in earlier | later if earlier.get(what) != later.get(what)]
    state = "modified" if old and new else "added" if new else "removed"
    return PartDiff(path, tuple(features), (), tuple(doubts), state, compared=not doubts, notes=tuple(notes))


def _pairs(old: Model, new: Model) -> Iterator[tuple[Feature | None, Feature | None]]:
    """Pair objects that have the same triangles, then the same label, and then the one that is left on each side."""
    left, partners = dict(old.by_name), dict[str, Feature]()
    for key in (_digest, attrgetter("label")):
        waiting: dict[str, list[Feature]] = {}
        for feature in reversed(left.values()):
            waiting.setdefault(key(feature), []).append(feature)
        for feature in new.features:
            if feature.name not in partners and waiting.get(key(feature)):
                partners[feature.name] = left.pop(waiting[key(feature)].pop().name)
    unpaired = [feature.name for feature in new.features if feature.name not in partners]
    if len(left) == len(unpaired) == 1:
        partners[unpaired[0]] = left.popitem()[1]
    yield from ((partners.get(feature.name), feature) for feature in new.features)
    yield from ((feature, None) for feature in left.values())


def _digest(feature: Feature) -> str:
    return str(feature.value("surface")["digest"])


def _shape_changes(before: Feature, after: Feature, old: Surface, new: Surface) -> list[Change]:
    from partrev.formats.mesh.deviation import regions_between  # SciPy is slow to load

    resized = not np.allclose(before.value("size"), after.value("size"), rtol=0, atol=TOLERANCE)
    shift, changes = new.box[0] - old.box[0], []
    if not resized and np.abs(shift).max() > TOLERANCE:
        old, text = Surface(old.corners + shift), f"moved {_WORDS.shift(shift.round(3).tolist())}"
        changes.append(Change("frame", "Placement", (new.box[0] - shift).tolist(), new.box[0].tolist(), text, "mm"))
    regions = regions_between(old, new)
    if resized:
        changes.append(_change("size", before, after))
    if old.volume is None or new.volume is None:
        other_volume = old.volume != new.volume and bool(regions)
    else:  # with no region, a volume can only have been turned inside out
        other_volume = abs(new.volume - old.volume) > (1e-6 * abs(old.volume) if regions else TOLERANCE * old.area)
    if other_volume:
        changes.append(_change("volume", before, after))
    for region in regions:
        low, high = region.box.round(3).tolist()
        where = f"at {point(low)}" if low == high else f"between {point(low)} and {point(high)}"
        text = f"surface moved by up to {decimal(region.distance, 3)} mm, {where}"
        changes.append(
            Change("parameter", "surface", None, {"distance": region.distance, "box": [low, high]}, text, "mm")
        )
    return changes


def _may_hide_a_gap(old: Surface, new: Surface) -> bool:
    """A gap in a closed surface opens it. In an open one, it may lie between the points that were tried."""
    if old.volume is not None and new.volume is not None:
        return False
    return not math.isclose(old.area, new.area, rel_tol=1e-5)


def _change(field: str, before: Feature, after: Feature) -> Change:
    old, new = before.value(field), after.value(field)
    unit = (after.parameters.get(field) or before.parameters[field]).unit
    return Change("parameter", field, old, new, f"{field} {_WORDS.change(old, new, unit)}", unit)


def _paired(before: Feature, after: Feature, changes: list[Change]) -> FeatureDiff:
    text = f"{after.title}: {'; '.join(change.text for change in changes) or 'unchanged'}"
    return FeatureDiff(
        after.name, after.title, "mesh", gravest(changes), text, None, False, tuple(changes), before.name
    )


def _unpaired(feature: Feature, *, is_new: bool) -> FeatureDiff:
    side: Side = "added" if is_new else "removed"
    text = f"{feature.title}: {side} mesh of {_WORDS.value(feature.value('size'), 'mm')}"
    return FeatureDiff(feature.name, feature.title, "mesh", "X", text, side, old_name=None if is_new else feature.name)
