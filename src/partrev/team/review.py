"""One file of a change order in 3D, from its last release to what was submitted, and the pins on it."""

import re
from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.diff.compare import compare_pairs, compare_sources
from partrev.diff.faces import compare_faces
from partrev.diff.file_pair import FilePair
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem
from partrev.lifecycle.register import Register
from partrev.model.differences import Diff, FeatureDiff
from partrev.repo.layout import open_store
from partrev.repo.models import Models
from partrev.repo.trees import revision_tree
from partrev.reports.diff import diff_trees
from partrev.reports.scene.page import Section
from partrev.reports.scene.tags import NAME_WORD
from partrev.reports.viewing.scenes import diff_scene
from partrev.storage.store import Store
from partrev.storage.team.comments import Pin
from partrev.team.jobs import Progress

_BY_POSITION = re.compile(r"/face\d+")  # of a shape with no history, which the next version may count otherwise


@dataclass(frozen=True)
class Place:
    """Where a pin is in one version."""

    label: str
    feature: str | None = None  # its name there; None where it is gone
    faces: tuple[int, ...] = ()  # as the viewer numbers them
    note: str = ""


@dataclass(frozen=True)
class ItemView:
    """What can be pinned in one version of an item."""

    part: str
    path: str
    revision: str
    before: tuple[str, str] | None  # the path and the revision that it is compared with
    features: tuple[FeatureDiff, ...]
    ids: dict[str, str]  # of its features, by name
    faces: list[tuple[str, ...]]  # the names of each, as the viewer numbers them; none for a face of another file

    def pin(self, feature: str, face: int | None) -> Pin:
        """Make a pin on a feature, or on one of its faces."""
        found = self._named(feature)
        if found is None or not (face is None or (0 <= face < len(self.faces) and self.faces[face])):
            raise PartrevError("there is no such feature or face in this file", "Pick it again.", path=self.path)
        names = () if face is None else self.faces[face]
        own_id = "" if found.side == "removed" else self.ids.get(feature, "")
        return Pin(self.part, self.path, self.revision, own_id, feature, found.label, names)

    def place(self, root: Path, pin: Pin) -> Place:
        """Find a pin that was made on this version of the file, or on an earlier one."""
        names = {own_id: name for name, own_id in self.ids.items()}
        found = self._named(names.get(pin.feature, "") if pin.feature else pin.name)
        if found is None:
            return Place(pin.label, note="That feature is no longer there.")
        if not pin.face:
            return Place(found.label, found.name)
        try:
            wanted = self._names_now(root, pin, names)
        except PartrevError as error:
            return Place(found.label, found.name, note=f"Could not tell which face that is now: {error.message}.")
        exact = tuple(at for at, each in enumerate(self.faces) if each and wanted == set(each))
        if faces := exact or tuple(at for at, each in enumerate(self.faces) if wanted.intersection(each)):
            return Place(found.label, found.name, faces)
        return Place(found.label, found.name, note="That face is no longer there.")

    def _names_now(self, root: Path, pin: Pin, names: dict[str, str]) -> set[str]:
        """The names that a pin's face has here: by how it was made, or for a shape with no history by its geometry."""
        if pin.revision == self.revision:
            return set(pin.face)
        if made := [name for name in pin.face if not _BY_POSITION.search(name)]:
            with open_store(root) as store:
                renamed = {name: names.get(own, "") for name, own in _ids(store, pin.revision, self.part).items()}
            return {NAME_WORD.sub(lambda word: renamed.get(word[0], word[0]), name) for name in made}
        compared = compare_faces(*(revision_tree(root, each.revision).part(each.path) for each in (pin, self)))
        for cause in compared.not_compared:
            raise PartrevError(cause)
        return {
            name
            for change in compared.faces
            if any(set(pin.face).intersection(compared.old[body].face_names[at]) for body, at in change.old)
            for body, at in change.new
            for name in compared.new[body].face_names[at]
        }

    def _named(self, name: str) -> FeatureDiff | None:
        fitting = (each for each in self.features if each.name == name)
        return min(fitting, key=lambda each: each.side == "removed", default=None)


def submitted_revision(store: Store, order: ChangeOrder) -> str | None:
    """Give the revision that was last submitted, even if that review has ended."""
    return store.ledger.among([order.review])[0].revision if order.review else None


def viewed(root: Path, order: ChangeOrder, item: OrderItem, progress: Progress) -> tuple[Section, ItemView]:
    """Build and compare the two versions of an item."""
    with open_store(root) as store:
        revision = submitted_revision(store, order)
        version = store.history.version_in(revision, item.part) if revision else None
        if revision is None or version is None:
            raise PartrevError("it has not been submitted yet", "Submit the order again.", path=item.path)
        release = Register(store, revision).record(version.path).releases.get(item.was)
        ids, since = _ids(store, revision, item.part), order.terms.since
        earlier = store.history.version_in(since, item.part) if since else None
    if release:
        before, title = (release.path, release.revision), f"Release {release.letter}"
    elif earlier:
        before, title = (earlier.path, since), f"Before · {since[:8]}"
    else:
        before, title = None, "Never released"
    old = revision_tree(root, before[1]).part(before[0]) if before else None
    new = revision_tree(root, revision).part(version.path)
    progress(f"comparing {version.path}")
    diff = compare_pairs([FilePair(version.path, None, "modified" if old else "added", old, new)])
    part = diff.parts[0] if diff.parts else compare_sources(new, new)
    scene = diff_scene(old, new, part, titles=(title, f"Submitted · {revision[:8]}"), progress=progress)
    faces = [
        tuple(placed.body.face_names[at]) if placed.own else ()
        for placed in scene.sides[1].placed
        for piece in placed.pieces
        for at in piece.faces
    ]
    section = Section.of(scene, diff_trees(Diff((part,)))[0])
    return section, ItemView(item.part, version.path, revision, before, tuple(scene.diff.features), ids, faces)


def _ids(store: Store, revision: str, part: str) -> dict[str, str]:
    model = Models(store).model(store.history.version_in(revision, part))
    return {feature.name: feature.id for feature in model.features} if model else {}
