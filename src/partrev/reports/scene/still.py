"""A scene as a picture."""

from collections.abc import Sequence

from partrev.model.differences import STATED_FIELDS
from partrev.reports.palette import CLASSES, PLAIN, Paint
from partrev.reports.pictures import Figure, Panel, Picture, picture
from partrev.reports.scene.records import Scene
from partrev.reports.scene.rows import headline
from partrev.reports.scene.tags import Tag, has_changed, tags_of

_MOST_NOTES = 6


def label_of(scene: Scene, tag: Tag) -> tuple[str, str]:
    """Give the class and the words for a face that changed."""
    if tag.edit is not None:
        feature = scene.diff.features[tag.edit]
        return feature.class_, headline(feature)
    if tag.inside:
        return tag.letter, f"{scene.diff.features[tag.features[0]].label}: changed in its own file"
    edited = any(feature.class_ != "A" for feature in scene.diff.features)
    return tag.letter, "Faces that the edits moved or took away" if edited else "The same features, but another shape"


def marked(tags: Sequence[Sequence[Sequence[Tag]]]) -> set[Tag]:
    """Choose the tags to point at: for each edit, those of the faces that show it most directly."""

    def rank(tag: Tag) -> tuple[bool, ...]:
        return tag.moved, tag.edit in tag.features, not tag.follows

    changed = sorted({tag for side in tags for body in side for tag in set(body) if tag.letter != "A"}, key=rank)
    best = {tag.edit: rank(tag) for tag in changed}
    return {tag for tag in changed if rank(tag) == best[tag.edit]}


def still(scene: Scene, size: tuple[int, int] = (480, 360), *, bare: bool = False) -> Picture:
    """Draw a scene as a picture. `bare` leaves out the title, legend and notes."""
    tags = tags_of(scene)
    pointed, plain = marked(tags), Paint(CLASSES["A"].colour if len(scene.sides) > 1 else PLAIN)

    def paint(tag: Tag) -> Paint:
        if tag not in pointed:
            return Paint(_faint(tag.letter) if tag.follows else CLASSES[tag.letter].colour)
        return Paint(CLASSES[tag.letter].colour, " ".join(label_of(scene, tag)))

    changed = {tag for side in tags for body in side for tag in set(body) if tag.letter != "A"}
    paints = {tag: paint(tag) for tag in changed}
    panels = []
    for side, bodies in zip(scene.sides, tags, strict=True):
        figures = [
            Figure(placed.pieces, {at: paints[tag] for at, tag in enumerate(faces) if tag in paints}, plain)
            for placed, faces in zip(side.placed, bodies, strict=True)
        ]
        panels.append(Panel(side.title if len(tags) > 1 else "", figures, "no solid" if side.model else "no part"))
    if bare:
        return picture(panels, size=size)

    panels = [] if scene.empty else panels
    letters = sorted({"A", *(tag.letter for tag in changed)}) if len(panels) > 1 else []
    legend = [Paint(CLASSES[letter].colour, f"{letter} {CLASSES[letter].label}") for letter in letters]
    followed = sorted({tag.letter for tag in changed - pointed if tag.follows})
    legend += [Paint(_faint(letter), f"follows a {letter} change") for letter in followed]
    drawn = {at for tag in changed for at in (tag.edit, *tag.features)}
    edits = (f for at, f in enumerate(scene.diff.features) if at not in drawn and has_changed(f) and not f.derived)
    notes = [f"not compared: {text}" for text in scene.diff.not_compared] + scene.all_notes()
    notes += [f"{feature.class_} {headline(feature)}{' (no face to mark)' if panels else ''}" for feature in edits]
    notes += [f"C {change.text}" for change in scene.diff.document if change.field in STATED_FIELDS]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"and {len(notes) - _MOST_NOTES + 1} more changes or notes"]
    same = len(tags) > 1 and not scene.diff.changed and not changed
    title = scene.diff.path + (": no change" if same else f": {scene.diff.state}" if not panels else "")
    return picture(panels, title=title, legend=legend, notes=notes, size=size)


def _faint(letter: str) -> str:
    return "#" + bytes((part + 255) // 2 for part in bytes.fromhex(CLASSES[letter].colour[1:])).hex()
