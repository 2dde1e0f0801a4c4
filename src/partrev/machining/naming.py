"""What a plan calls some faces: by the annotations' names, or else by geometry, so that equal solids read alike."""

from collections.abc import Mapping, Sequence

from partrev.base.words import some
from partrev.machining.records import Place
from partrev.machining.tools import drill_for
from partrev.machining.workpiece import Workpiece, point_text, word_for
from partrev.recognition.features import BLENDS


class Namer:
    """Gives a group of faces its name in a plan."""

    def __init__(self, piece: Workpiece, names: Mapping[int, str]) -> None:
        self._piece, self._names = piece, names

    def __call__(self, faces: Sequence[int]) -> str:
        given = sorted({self._names[face] for face in faces if face in self._names})
        if given and all(len(name) == 1 for name in given):
            return "".join(given)
        return some(given, joint=" + ") if given else f"{self._title(faces)} at {point_text(self._piece.middle(faces))}"

    def _title(self, faces: Sequence[int]) -> str:
        piece = self._piece
        features = [piece.feature_of(face) for face in faces]
        if all(map(piece.hole_of, faces)):
            return drill_for(piece, faces)[0].replace("flat drill", "hole").replace("drill", "hole")
        named = sorted((each.family in BLENDS, each.title) for each in features if each)
        if all(piece.surfaces[face].same(piece.surfaces[faces[0]]) for face in faces[1:]):
            return named[0][1] if named and named[0][0] else piece.describe(faces[0])
        titles = list(dict.fromkeys(title for blend, title in named if not blend))
        if not titles:
            return f"{'outline' if piece.is_outside(faces) else 'contour'} of {len(faces)} faces"
        return titles[0] if len(titles) == 1 else some(titles, 2, " + ")


def place_text(place: Place) -> str:
    """Write a place as "mill, from +Z"."""
    return f"{place.machine}, from {word_for(place.direction)}"
