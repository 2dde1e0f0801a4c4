"""Compares any two parts, of any formats, face by face."""

from collections.abc import Sequence
from dataclasses import replace

from partrev.base.cache import Entry, digest_bytes
from partrev.diff.solids.bodies import compare_skins
from partrev.diff.solids.results import FaceDiff, Material
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Body
from partrev.geometry.skin import Patch
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.parts.part_source import PartSource
from partrev.parts.placing import bodies_of

BOOLEAN_TIMEOUT = 20.0  # seconds


def compare_faces(
    old: PartSource | None, new: PartSource | None, *, material: bool = False, timeout: float = BOOLEAN_TIMEOUT
) -> FaceDiff:
    """Tell which faces are the same, moved, resized, added or removed; with `material`, also the volumes."""
    (before, lacking), (after, missing) = (([], []) if part is None else bodies_of(part) for part in (old, new))
    found = compare_bodies(before, after, material=material, timeout=timeout)
    notes = [f"old: {note}" for note in lacking] + [f"new: {note}" for note in missing]
    return replace(found, not_compared=(*notes, *found.not_compared))


def compare_bodies(
    old: Sequence[Body], new: Sequence[Body], *, material: bool = False, timeout: float = BOOLEAN_TIMEOUT
) -> FaceDiff:
    """Compare two sets of bodies face by face.

    Only `material` takes booleans, only on the bodies that differ, and for `timeout` seconds at most.
    """
    compared = compare_skins(skins_of(old), skins_of(new))
    found = FaceDiff(tuple(old), tuple(new), compared.faces, compared.motion)
    if not material:
        return found
    if not found.changed:
        return replace(found, material=Material(0.0, 0.0))
    before, after = (
        [side[at] for at in differing] for side, differing in zip((old, new), compared.differing, strict=True)
    )
    try:
        return replace(found, material=_material(before, after, timeout))
    except BuildError as error:
        return replace(found, not_compared=(f"the material added and removed: {error.message}",))


def skins_of(bodies: Sequence[Body]) -> list[list[Patch]]:
    """Give the faces of each body as patches, which can be compared without the kernel."""

    def measure() -> Entry:
        entry: Entry = call("partrev.geometry.skinning:skins_of_bodies", bodies, timeout=600)
        return entry

    skins = cached(["skins", _digests(bodies)], measure).header if bodies else []
    return [[Patch.from_value(*patch) for patch in skin] for skin in skins]


def _material(old: Sequence[Body], new: Sequence[Body], timeout: float) -> Material:
    def cut() -> Entry:
        lumps = call("partrev.geometry.material:material_between", old, new, timeout=timeout)
        return Entry([volume for volume, _ in lumps], [body.data if body else b"" for _, body in lumps])

    entry = cached(["material", _digests(old), _digests(new)], cut)
    bodies = zip(("added", "removed"), entry.blobs, strict=True)
    added, removed = (Body(word, word, data) if data else None for word, data in bodies)
    return Material(entry.header[0], entry.header[1], added, removed)


def _digests(bodies: Sequence[Body]) -> list[str]:
    return [digest_bytes(body.data) for body in bodies]
