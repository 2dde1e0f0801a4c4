"""For a diff of two committed versions: which revision made each change, and how the tracked fields changed."""

from dataclasses import dataclass, replace
from typing import Any

from partrev.api.parts import PartSource
from partrev.api.sources import story_in
from partrev.diff.results import Change, PartDiff
from partrev.repo.attribution import Key, attribute
from partrev.repo.blame import Origin
from partrev.repo.layout import open_store


@dataclass(frozen=True)
class Provenance:
    diff: PartDiff  # with the changes to the part number and the description, between two releases
    made_by: dict[Key, list[str]]
    revisions: tuple[Origin, ...]  # all that are named, oldest first

    def to_json(self) -> dict[str, Any]:
        """The diff's own, with "revisions" in the part, each feature and each change."""
        part = self.diff.to_json()
        for n, feature in enumerate(part["features"]):
            for m, change in enumerate(feature["changes"]):
                change["revisions"] = self.made_by.get((n, m), [])
            named = {*self.made_by.get((n, None), ()), *(each for c in feature["changes"] for each in c["revisions"])}
            feature["revisions"] = [origin.id for origin in self.revisions if origin.id in named]
        return part | {"revisions": [origin.to_json() for origin in self.revisions]}

    def labelled(self) -> PartDiff:
        """The diff with the revisions in its texts."""

        def tag(key: Key) -> str:
            found = self.made_by.get(key)
            return f"  [{', '.join(revision[:12] for revision in found)}]" if found else ""

        features = []
        for n, feature in enumerate(self.diff.features):
            changes = (c if c.cause else replace(c, text=c.text + tag((n, m))) for m, c in enumerate(feature.changes))
            features.append(replace(feature, text=feature.text + tag((n, None)), changes=tuple(changes)))
        return replace(self.diff, features=tuple(features))

    def legend(self) -> list[str]:
        return [f"{o.id[:12]}  {o.time:%Y-%m-%d}  {o.author}  {o.message.splitlines()[0]}" for o in self.revisions]


def provenance(
    old: PartSource | None, new: PartSource | None, diff: PartDiff, *, always: bool = False
) -> Provenance | None:
    """None unless both are committed in one repository and, without `always`, one is named by a release letter."""
    if not (old and new and old.stored and new.stored) or old.stored.root != new.stored.root:
        return None
    (root, was, before), (_, now, after) = old.stored, new.stored
    if not (always or before or after):
        return None
    if before and after:
        fields = (("Part number", before.number, after.number), ("Description", before.description, after.description))
        changes = (Change("label", name, a, b, f'{name.lower()} "{a}" → "{b}"') for name, a, b in fields if a != b)
        diff = replace(diff, document=(*diff.document, *changes))
    with open_store(root) as store:
        story = story_in(root, store)
        made_by = attribute(story, was, now, diff) if story.reading(was) and story.reading(now) else {}
        named = sorted({revision for found in made_by.values() for revision in found}, key=store.history.number)
        return Provenance(diff, made_by, tuple(Origin.of(store.history, revision) for revision in named))
