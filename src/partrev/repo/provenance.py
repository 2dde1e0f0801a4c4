"""For a diff of committed versions: which revision made each change, and how a release's fields and pins did."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from partrev.model.differences import PIN, Change, PartDiff
from partrev.parts.part_source import PartSource
from partrev.repo.attribution import Key, attribute
from partrev.repo.blame import Origin
from partrev.repo.layout import open_store
from partrev.repo.releases import Pin, ReleaseEvent
from partrev.repo.sources import part_history_in, stored
from partrev.storage.records import content_hash


@dataclass(frozen=True)
class Provenance:
    """A diff, with the revisions that made each of its changes."""

    diff: PartDiff  # with the changes to a release's part number, description and pins
    made_by: dict[Key, list[str]]
    revisions: tuple[Origin, ...]  # all that are named, oldest first

    def to_json(self) -> dict[str, Any]:
        """Give the diff's JSON, with "revisions" in the part, each feature and each change."""
        part = self.diff.to_json()
        for n, feature in enumerate(part["features"]):
            for m, change in enumerate(feature["changes"]):
                change["revisions"] = self.made_by.get((n, m), [])
            named = {*self.made_by.get((n, None), ()), *(each for c in feature["changes"] for each in c["revisions"])}
            feature["revisions"] = [origin.id for origin in self.revisions if origin.id in named]
        return part | {"revisions": [origin.to_json() for origin in self.revisions]}

    def labelled(self) -> PartDiff:
        """Give the diff with the revisions in its texts."""

        def tag(*keys: Key) -> str:
            named = {revision for key in keys for revision in self.made_by.get(key, ())}
            found = [origin.id for origin in self.revisions if origin.id in named]
            return f"  [{', '.join(revision[:12] for revision in found)}]" if found else ""

        features = []
        for n, feature in enumerate(self.diff.features):
            changes = (c if c.cause else replace(c, text=c.text + tag((n, m))) for m, c in enumerate(feature.changes))
            # A recognised feature is told in one line, however many of its sizes changed.
            inner = range(len(feature.changes)) if feature.headline and not feature.derived else ()
            whole = tag((n, None), *((n, m) for m in inner))
            headline = feature.headline and feature.headline + whole
            features.append(replace(feature, text=feature.text + whole, headline=headline, changes=tuple(changes)))
        return replace(self.diff, features=tuple(features))

    def legend(self) -> list[str]:
        """Give a line for each revision that is named."""
        return [f"{o.id[:12]}  {o.time:%Y-%m-%d}  {o.author}  {o.message.splitlines()[0]}" for o in self.revisions]


def provenance(
    old: PartSource | None, new: PartSource | None, diff: PartDiff, *, always: bool = False
) -> Provenance | None:
    """Find which revisions made a diff's changes.

    None unless a side is named by a release letter or, with `always`, both are committed in one repository.
    """
    if not (old and new):
        return None
    then, now = stored(old), stored(new)
    before, after = then and then.release, now and now.release
    if before and after:
        fields = (("Part number", before.number, after.number), ("Description", before.description, after.description))
        changes = (Change("label", name, a, b, f'{name.lower()} "{a}" → "{b}"') for name, a, b in fields if a != b)
        diff = replace(diff, document=(*diff.document, *changes, *_between(before, after)))
    elif release := before or after:
        diff = replace(diff, document=(*diff.document, *_against(release, new if before else old, bool(before))))
    if not (then and now) or then.root != now.root:
        return Provenance(diff, {}, ()) if before or after else None
    if not (always or before or after):
        return None
    root, versions = then.root, (then.version, now.version)
    with open_store(root) as store:
        part_history = part_history_in(root, store)
        made_by = attribute(part_history, *versions, diff) if all(map(part_history.reading, versions)) else {}
        named = sorted({revision for found in made_by.values() for revision in found}, key=store.history.number)
        return Provenance(diff, made_by, tuple(Origin.of(store.history, revision) for revision in named))


def _between(before: ReleaseEvent, after: ReleaseEvent) -> Iterator[Change]:
    """An assembly's own bytes often stay as they were from one letter to the next."""
    gone = {pin.part: pin for pin in before.pins}
    at = {pin.path: pin.part for pin in before.pins if pin.part not in {each.part for each in after.pins}}
    for pin in after.pins:
        was = gone.pop(pin.part, None) or gone.pop(at.get(pin.path, ""), None)
        if was is None:
            yield Change("parameter", PIN, None, _named(pin), f"now pins {_named(pin)}")
        elif was.file != pin.file:
            yield Change("parameter", PIN, _named(was), _named(pin), f"pins {_named(was)} → {_named(pin)}")
    for pin in gone.values():
        yield Change("parameter", PIN, _named(pin), None, f"no longer pins {_named(pin)}")


def _against(release: ReleaseEvent, other: PartSource, forwards: bool) -> Iterator[Change]:
    """The pins that the files beside a version which is no release do not match."""
    folder = posixpath.dirname(place.version.path if (place := stored(other)) else release.path)
    for pin in release.pins:
        data = other.neighbour(posixpath.relpath(f"/{pin.path}", f"/{folder}"))
        if data is None or content_hash(data) != pin.file:
            ends = (_named(pin), None if data is None else pin.path)
            text = f"pins {_named(pin)}, which {'is not there' if data is None else 'differs'} on the other side"
            yield Change("parameter", PIN, ends[not forwards], ends[forwards], text)


def _named(pin: Pin) -> str:
    return f"{pin.path}@{pin.letter or pin.revision[:12]}"
