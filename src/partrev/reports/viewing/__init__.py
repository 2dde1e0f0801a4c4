"""Parts and their changes to look at: as pictures, and as a web page."""

from collections.abc import Sequence

from partrev.model.differences import Diff
from partrev.parts.build import Progress
from partrev.parts.part_source import PartSource
from partrev.reports.pictures import Picture, picture
from partrev.reports.scene.records import Scene
from partrev.reports.scene.still import still
from partrev.reports.viewing.scenes import diff_scene, part_scene

Sides = tuple[PartSource | None, PartSource | None]
MOST_PARTS = 40  # in 3D, in one page or picture


def part_picture(source: PartSource, size: tuple[int, int] = (480, 360), *, bare: bool = False) -> Picture:
    """Draw one version of a part. A `bare` picture has no words, and may show the shapes that the file saved."""
    return still(part_scene(source, quick=bare), size, bare=bare)


def scenes_of(diff: Diff, sides: Sequence[Sides], *, material: bool = True, progress: Progress = None) -> list[Scene]:
    """Make a scene for each part of a diff, from its two versions."""
    scenes, drawn = [], 0
    for part, (old, new) in zip(diff.parts, sides, strict=True):
        if drawn < MOST_PARTS:
            scenes.append(diff_scene(old, new, part, material=material, progress=progress))
            drawn += 0 if scenes[-1].empty else 1
        else:
            scenes.append(Scene(part, [], notes=[f"Not drawn, since {MOST_PARTS} parts are: give its path to see it"]))
    return scenes


def picture_of(scenes: Sequence[Scene]) -> Picture:
    """Draw scenes one beneath the other. A file with nothing to draw gets its lines of text."""
    return Picture.stacked([*map(still, scenes)] or [picture([], title="No changes.")])
